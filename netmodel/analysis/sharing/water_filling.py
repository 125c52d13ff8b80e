"""The flow rule where no route splits, in all states at once.

Faces are served in classes, from the most preferred. Within a class, each full line lowers a common
ceiling on the share that the faces behind it may send: the level θ at which
Σ wᵢ·min(fᵢ, θ) is its capacity. That is water-filling, and it is weighted max-min fair.
"""

import numpy as np

from netmodel.analysis.sharing.line_graph import LineGraph, StateFlows
from netmodel.support.arrays import Floats


def tree_flows(graph: LineGraph, capacities: Floats, feeds: Floats) -> StateFlows:
    room, intake = capacities.copy(), np.zeros_like(feeds)
    through = np.zeros_like(feeds)
    for faces in _classes(graph):
        spans = _spans(graph, faces)
        faces.sort(key=lambda face: spans[face].start)
        intake[faces] = _fair_intakes(graph, spans, faces, room, feeds)
        passed = {face: intake[face] for face in faces}
        for line in spans:
            flow = passed.pop(line)
            through[line] += flow
            room[line] -= flow
            for way in graph.ways[line]:
                passed[way] = passed.get(way, 0) + flow
    return StateFlows(through, intake, through[:0])


def _classes(graph: LineGraph) -> list[list[int]]:
    """Faces whose routes gain alike, the best first."""
    gains = graph.gains
    onward = gains.through.copy()
    classes: dict[int, list[int]] = {}
    for line in reversed(range(len(graph))):
        onward[line] += sum(onward[way] for way in graph.ways[line])
        if graph.feeds[line]:
            classes.setdefault(onward[line] + gains.intake[line], []).append(line)
    return [classes[gain] for gain in sorted(classes, reverse=True)]


def _spans(graph: LineGraph, faces: list[int]) -> dict[int, slice]:
    """For each line that `faces` use, in flow order, the run of rows of the faces behind it."""
    counts = dict.fromkeys(faces, 1)
    lines = faces.copy()
    for line in lines:
        for way in graph.ways[line]:
            if way not in counts:
                counts[way] = 0
                lines.append(way)
    lines.sort()
    # A line's own face takes its first row.
    free_row = counts.copy()
    for line in lines:
        for way in graph.ways[line]:
            counts[way] += counts[line]
    starts, outlet = {}, -1
    free_row[outlet] = 0
    for line in reversed(lines):
        [way] = graph.ways[line] or [outlet]
        starts[line] = free_row[way]
        free_row[way] += counts[line]
        free_row[line] += starts[line]
    return {line: slice(starts[line], starts[line] + counts[line]) for line in lines}


def _fair_intakes(
    graph: LineGraph, spans: dict[int, slice], faces: list[int], room: Floats, feeds: Floats
) -> Floats:
    # The least room on the way to the outlet. A line with no less than that decides nothing.
    least: dict[int, Floats] = {}
    is_tightest = {}
    unlimited = np.full(room.shape[1], np.inf)
    for line in reversed(spans):
        after = least[graph.ways[line][0]] if graph.ways[line] else unlimited
        is_tightest[line], least[line] = room[line] < after, np.minimum(room[line], after)
    wanted = feeds[faces] * (np.array([least[face] for face in faces]) > graph.rounding)
    shares = np.ones_like(wanted)
    supplies = dict(zip(faces, wanted.copy(), strict=True))
    for line, span in spans.items():
        supply = supplies.pop(line)
        is_over = is_tightest[line] & (supply > np.maximum(room[line], 0) + graph.rounding)
        if is_over.any():
            supply[is_over] = room[line, is_over]
            behind = shares[span, is_over]
            level = _level(wanted[span, is_over], behind, supply[is_over])
            shares[span, is_over] = np.minimum(behind, level)
        for way in graph.ways[line]:
            supplies[way] = supplies.get(way, 0) + supply
    intakes: Floats = wanted * shares
    return intakes


def _level(weights: Floats, shares: Floats, room: Floats) -> Floats:
    """θ for each column, by Newton's method from below, which ends on the exact value."""
    level: Floats = room / weights.sum(axis=0)
    while True:
        held = weights * (shares < level)
        higher = (room - (held * shares).sum(axis=0)) / (weights - held).sum(axis=0)
        if not (higher > level).any():
            return level
        level = np.maximum(level, higher)
