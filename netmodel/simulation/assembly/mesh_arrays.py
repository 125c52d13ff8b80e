"""The flow rule as a circulation: lines are arcs between points, and point 0 is the ground."""

import itertools
from collections import defaultdict

import numpy as np

from netmodel.network.model import Network
from netmodel.network.sharing import branch_weights, preferences
from netmodel.simulation.assembly.node_graph import NodeGraph
from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.state import Mesh
from netmodel.support.arrays import RecordArray, random_words

Links = dict[tuple[int, int], int]
# By arc, the gain from each unit of its flow.
_Gains = dict[int, int]

# The simplex method adds and subtracts a few sums of gains, in 64 bits.
_MOST_GAIN = 2**60


def mesh_of(
    network: Network, graph: NodeGraph, nodes: RecordArray, scale: float
) -> tuple[Mesh, Links]:
    """The mesh, and the arc of each arrow between nodes that has one of its own.

    Arcs are the lines of nodes, then inflows and stocks, then those links, then one for each
    point. The arc of each node, inflow and stock is entered in `nodes`.
    """
    faces = nodes["sends"].nonzero()[0].tolist()
    bunkers = [node for node, e in zip(graph.node_of, network.elements, strict=True) if e.stores]
    sources = {*faces, *bunkers}
    follows = [
        len(tails) == 1 and len(graph.successors[tails[0]]) == 1 and i not in sources
        for i, tails in enumerate(graph.predecessors)
    ]
    intake, discharge = _points(graph, sources, follows)
    ends: list[tuple[int, int]] = []
    node_arcs: list[int] = []
    for i, tails in enumerate(graph.predecessors):
        if follows[i]:
            node_arcs.append(arc := node_arcs[tails[0]])
            ends[arc] = ends[arc][0], discharge[i]
        else:
            node_arcs.append(len(ends))
            ends.append((intake[i], discharge[i]))
    inflow_arcs, stock_arcs = [-1] * len(follows), [-1] * len(follows)
    for i in faces:
        inflow_arcs[i] = len(ends)
        ends.append((0, intake[i]))
    for i in bunkers:
        stock_arcs[i] = len(ends)
        ends.append((intake[i], 0))
    rows = nodes[:-1]
    rows["arc"], rows["inflow_arc"], rows["stock_arc"] = node_arcs, inflow_arcs, stock_arcs
    rows["follows"], rows["delivers"] = follows, [not heads for heads in graph.successors]
    links = {}
    for tail, heads in enumerate(graph.successors):
        for head in heads:
            if discharge[tail] != intake[head]:
                links[tail, head] = len(ends)
                ends.append((discharge[tail], intake[head]))

    def arc_of(arrow: tuple[int, int]) -> int:
        entry = graph.entries[arrow]
        return links.get((graph.node_of[arrow[0]], entry), node_arcs[entry])

    aims: list[_Gains] = [
        {node_arcs[graph.node_of[i]]: 1 for i in network.outlets},
        {inflow_arcs[i]: 1 for i in faces},
        {node_arcs[i]: 1 for i in bunkers},
    ]
    for level in preferences(network):
        gains: _Gains = defaultdict(int)
        aims.append(gains)
        for arc_ids, by_element in (
            (node_arcs, level.flow), (inflow_arcs, level.inflow), (stock_arcs, level.stock)
        ):  # fmt: skip
            for i, gain in by_element.items():
                if gain:
                    gains[arc_ids[graph.node_of[i]]] += gain
        for arrow, gain in level.arrows.items():
            gains[arc_of(arrow)] += gain

    branches = {arc_of(arrow): max(w * scale, 1) for arrow, w in branch_weights(network).items()}
    turns = {inflow_arcs[i]: state.FACE_TURN for i in faces}
    turns |= {node_arcs[i]: state.BUNKER_TURN for i in bunkers}
    cycling = [node for node, e in zip(graph.node_of, network.elements, strict=True) if e.cycle]
    matter = {stock_arcs[i] for i in bunkers} | {inflow_arcs[i] for i in cycling}
    fair_arcs = _fair_arcs(ends, turns, branches, matter)
    count = max(*intake, *discharge) + 1
    stages = _stages(aims, len(ends))
    arcs, points = _first_trees(fair_arcs, count, len(stages))
    arcs["high"][:, len(ends) - len(links) : len(ends)] = nodes["capacity"][-1]
    arcs["gain"][:, : len(ends)] = stages
    mesh = Mesh(
        arcs=arcs,
        points=points,
        order=np.array([range(count)] * len(stages), np.uint32),
        fair_arcs=fair_arcs,
        fair_points=np.zeros(count, state.FAIR_POINT),
        scratch=np.zeros(2 * arcs.shape[1] + count, np.uint32),
    )
    return mesh, links


def _fair_arcs(
    ends: list[tuple[int, int]], turns: dict[int, int], branches: dict[int, float], matter: set[int]
) -> RecordArray:
    """`turns` are those of the faces and bunkers, and `branches` have their weights."""
    arcs, numbers = np.zeros(len(ends), state.FAIR_ARC), range(len(ends))
    arcs["tail"], arcs["head"] = zip(*ends, strict=True)
    arcs["turn"] = [state.BRANCH_TURN if a in branches else turns.get(a, 0) for a in numbers]
    arcs["weight"] = [branches.get(a, 0.0) for a in numbers]
    arcs["matters"] = [a in matter for a in numbers]
    arcs["label"] = random_words(len(ends)).view(np.int64)
    return arcs


def _stages(aims: list[_Gains], arcs: int) -> list[list[int]]:
    """The aims packed into as few objectives as will hold them, each aim outweighing the later."""
    stages, span = [[0] * arcs], 1
    for aim in aims:
        most = sum(map(abs, aim.values())) + 1
        if span * most > _MOST_GAIN:
            stages.append([0] * arcs)
            span = 1
        stages[-1] = [gain * most + aim.get(arc, 0) for arc, gain in enumerate(stages[-1])]
        span *= most
    return stages


def _first_trees(real: RecordArray, count: int, stages: int) -> tuple[RecordArray, RecordArray]:
    """Every point hangs from the ground by one more arc, which can carry nothing."""
    first, end = len(real), len(real) + count - 1
    arcs, points = np.zeros((stages, end), state.ARC), np.zeros((stages, count), state.POINT)
    arcs["tail"][:, :first], arcs["head"][:, :first] = real["tail"], real["head"]
    arcs["tail"][:, first:] = np.arange(1, count)
    arcs["weight"] = np.arange(end, 0, -1)
    arcs["basic"][:, first:] = arcs["stale"] = True
    points["arc"][:, 1:] = np.arange(first, end)
    points["weight"][:, 1:] = arcs["weight"][:, first:]
    points["depth"][:, 1:] = 1
    return arcs, points


def _points(
    graph: NodeGraph, sources: set[int], follows: list[bool]
) -> tuple[list[int], list[int]]:
    """Each node's two points. An arrow that carries all of one end's flow joins two into one.

    Within a line there is no point, which is written -1.
    """
    fresh = itertools.count(1)
    splits = {i: next(fresh) for i, heads in enumerate(graph.successors) if len(heads) > 1}
    intake = [
        splits[tails[0]]
        if len(tails) == 1 and tails[0] in splits and i not in sources
        else (-1 if follows[i] else next(fresh))
        for i, tails in enumerate(graph.predecessors)
    ]
    discharge = [
        splits.get(i, intake[heads[0]]) if heads else 0 for i, heads in enumerate(graph.successors)
    ]
    return intake, discharge
