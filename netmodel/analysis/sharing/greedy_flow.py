"""A rough flow rule for very large meshes, in all states at once and in linear time.

Each line is offered what its feeders send, and sends it down the best branches that have room.
Routes that meet again may count the same room twice, so this is an estimate.
"""

from collections import defaultdict

import numpy as np

from netmodel.analysis.sharing.line_graph import LineGraph
from netmodel.support.arrays import Floats


def rough_flows(graph: LineGraph, capacities: Floats, feeds: Floats) -> Floats:
    """What each line is left with, in ticks. Only the outlets' rows are flows that arrive."""
    room, gains = capacities.copy(), graph.gains
    along = dict(zip(graph.branches, gains.along, strict=True))
    weights = dict(zip(graph.branches, graph.weights, strict=True))
    best = gains.through.copy()
    for line in reversed(range(len(graph))):
        if ways := graph.ways[line]:
            np.minimum(room[line], sum(room[way] for way in ways), out=room[line])
            best[line] += max(best[way] + along.get((line, way), 0) for way in ways)
    flows = feeds.copy()
    for line, ways in enumerate(graph.ways):
        left = flows[line] = np.minimum(flows[line], room[line])
        if len(ways) == 1:
            flows[ways[0]] += left
            continue
        classes = defaultdict(list)
        for way in ways:
            classes[best[way] + along[line, way]].append(way)
        for _, equals in sorted(classes.items(), reverse=True):
            widths = np.array([[weights[line, way]] for way in equals])
            for _ in range(min(len(equals), 3)):
                spare = np.maximum(room[equals] - flows[equals], 0)
                open_widths = widths * (spare > graph.rounding)
                sent = np.minimum(left * open_widths / (open_widths.sum(axis=0) + 1e-300), spare)
                flows[equals] += sent
                left = left - sent.sum(axis=0)
    return flows
