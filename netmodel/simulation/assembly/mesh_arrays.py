"""The flow rule as a circulation: lines are arcs between points, and point 0 is the ground."""

import itertools
from collections import Counter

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
    faces = np.flatnonzero(nodes["sends"]).tolist()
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
    nodes["arc"][:-1], nodes["follows"][:-1] = node_arcs, follows
    nodes["delivers"][:-1] = [not heads for heads in graph.successors]
    nodes["inflow_arc"][faces] = len(ends) + np.arange(len(faces))
    ends += [(0, intake[i]) for i in faces]
    nodes["stock_arc"][bunkers] = len(ends) + np.arange(len(bunkers))
    ends += [(intake[i], 0) for i in bunkers]
    links = {}
    for tail, heads in enumerate(graph.successors):
        for head in heads:
            if discharge[tail] != intake[head]:
                links[tail, head] = len(ends)
                ends.append((discharge[tail], intake[head]))

    def arc_of(arrow: tuple[int, int]) -> int:
        entry = graph.entries[arrow]
        return links.get((graph.node_of[arrow[0]], entry), node_arcs[entry])

    inflow_arcs, stock_arcs = nodes["inflow_arc"].tolist(), nodes["stock_arc"].tolist()
    aims: list[_Gains] = [
        Counter(node_arcs[graph.node_of[i]] for i in network.outlets),
        Counter(inflow_arcs[i] for i in faces),
        Counter(node_arcs[i] for i in bunkers),
    ]
    for level in preferences(network):
        gains = Counter[int]()
        aims.append(gains)
        for arc_ids, by_element in (
            (node_arcs, level.flow), (inflow_arcs, level.inflow), (stock_arcs, level.stock)
        ):  # fmt: skip
            for i, gain in by_element.items():
                if gain:
                    gains[arc_ids[graph.node_of[i]]] += gain
        gains.update({arc_of(arrow): gain for arrow, gain in level.arrows.items()})

    fair_arcs = np.zeros(len(ends), state.FAIR_ARC)
    fair_arcs["tail"], fair_arcs["head"] = zip(*ends, strict=True)
    fair_arcs["label"] = random_words(len(ends)) >> 1
    fair_arcs["turn"][nodes["inflow_arc"][faces]] = state.FACE_TURN
    fair_arcs["turn"][nodes["arc"][bunkers]] = state.BUNKER_TURN
    cycling = [node for node, e in zip(graph.node_of, network.elements, strict=True) if e.cycle]
    fair_arcs["matters"][[*nodes["stock_arc"][bunkers], *nodes["inflow_arc"][cycling]]] = True
    weights = {arc_of(arrow): max(w * scale, 1) for arrow, w in branch_weights(network).items()}
    fair_arcs["turn"][list(weights)] = state.BRANCH_TURN
    fair_arcs["weight"][list(weights)] = list(weights.values())
    count = max(*intake, *discharge) + 1
    stages = _stages(aims)
    arcs, points = _first_trees(fair_arcs, count, len(stages))
    arcs["high"][:, list(links.values())] = nodes["capacity"][-1]
    for row, gains in zip(arcs, stages, strict=True):
        row["gain"][list(gains)] = list(gains.values())
    mesh = Mesh(
        arcs=arcs,
        points=points,
        order=np.array([range(count)] * len(stages), np.uint32),
        fair_arcs=fair_arcs,
        fair_points=np.zeros(count, state.FAIR_POINT),
        scratch=np.zeros(2 * arcs.shape[1] + count, np.uint32),
    )
    return mesh, links


def _stages(aims: list[_Gains]) -> list[_Gains]:
    """The aims packed into as few objectives as will hold them, each aim outweighing the later."""
    stages: list[_Gains] = [{}]
    span = 1
    for aim in aims:
        most = sum(map(abs, aim.values())) + 1
        if span * most > _MOST_GAIN:
            stages.append({})
            span = 1
        earlier = stages[-1]
        stages[-1] = {arc: earlier.get(arc, 0) * most + aim.get(arc, 0) for arc in {*earlier, *aim}}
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
