"""The flow rule as a circulation: elements are arcs between points, and point 0 is the ground."""

import itertools
from typing import NamedTuple

import numpy as np

from netmodel.network.model import Network
from netmodel.simulation.kernel.state import ARC, POINT
from netmodel.support.arrays import RecordArray


class Circulation(NamedTuple):
    """Arcs are the elements, then inflows and stocks, then `links`, then one for each point."""

    arcs: RecordArray
    points: RecordArray
    links: dict[tuple[int, int], int]


NO_CIRCULATION = Circulation(np.zeros(0, ARC), np.zeros(0, POINT), {})


def circulation_of(network: Network, nodes: RecordArray) -> Circulation:
    """Also enters each inflow's and stock's arc in `nodes`."""
    intake, discharge = _points(network)
    # Each aim outweighs whatever the later ones can add up to round a cycle.
    face_gain = 2 * sum(element.stores for element in network.elements) + 2
    outlet_gain = 4 * face_gain
    ends = list(zip(intake, discharge, strict=True))
    gains = [
        element.stores + outlet_gain * (not heads)
        for element, heads in zip(network.elements, network.successors, strict=True)
    ]
    ranked = []
    for i in network.by_priority:
        ranked.append(i)
        for field, is_present, arc_ends, gain in (
            ("inflow_arc", network.elements[i].inflow > 0, (0, intake[i]), face_gain),
            ("stock_arc", network.elements[i].stores, (intake[i], 0), 0),
        ):
            if is_present:
                nodes[field][i] = len(ends)
                ranked.append(len(ends))
                ends.append(arc_ends)
                gains.append(gain)
    links = {}
    for tail, heads in enumerate(network.successors):
        for head in heads:
            if discharge[tail] != intake[head]:
                links[tail, head] = len(ends)
                ends.append((discharge[tail], intake[head]))
    real = len(ends)
    # The first spanning tree: every point hangs from the ground by an arc that can carry nothing.
    count = max(*intake, *discharge) + 1
    ends += [(point, 0) for point in range(1, count)]
    ranked += range(len(ranked), len(ends))

    arcs = np.zeros(len(ends), ARC)
    arcs["tail"], arcs["head"] = np.transpose(ends)
    arcs["gain"][: len(gains)] = gains
    arcs["weight"][ranked] = np.arange(len(ends), 0, -1)
    arcs["high"][list(links.values())] = nodes["capacity"][-1]
    arcs["basic"][real:] = arcs["stale"] = True
    points = np.zeros(count, POINT)
    points["arc"][1:] = np.arange(real, len(ends))
    points["weight"][1:] = arcs["weight"][real:]
    points["depth"][1:] = 1
    return Circulation(arcs, points, links)


def _points(network: Network) -> tuple[list[int], list[int]]:
    """Each element's two points. An arrow that carries all of one end's flow joins two into one."""
    fresh = itertools.count(1)
    splits = {i: next(fresh) for i, heads in enumerate(network.successors) if len(heads) > 1}
    intake = [
        splits[tails[0]]
        if len(tails) == 1 and tails[0] in splits and not (element.inflow or element.stores)
        else next(fresh)
        for element, tails in zip(network.elements, network.predecessors, strict=True)
    ]
    discharge = [
        splits.get(i, intake[heads[0]]) if heads else 0
        for i, heads in enumerate(network.successors)
    ]
    return intake, discharge
