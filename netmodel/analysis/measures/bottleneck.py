"""What the capacities allow while everything works, and where the rest is turned away."""

from collections import defaultdict

import networkx as nx

from netmodel.analysis.structure.decomposition_tree import Block, Pair, Tree
from netmodel.analysis.structure.flow_graph import SINK, SOURCE, WIRE, FlowGraph, build_flow_graph
from netmodel.analysis.structure.graph_reduction import decompose
from netmodel.analysis.structure.max_flow import ResidualGraph
from netmodel.network.model import Network
from netmodel.results import Limits


def limits_of(network: Network) -> Limits:
    """With each face at the mean of its cycle, and everything on its roster."""
    flow_graph = build_flow_graph(network, with_shared_causes=False)
    return limits_in(flow_graph, decompose(flow_graph))


def limits_in(flow_graph: FlowGraph, tree: Tree) -> Limits:
    most, tightest = _most_flow(flow_graph, tree)
    fed = fed_parts(flow_graph, tree)
    excess = _excess(tree, most, tightest, fed)
    is_bottleneck = _in_binding_cut(tree, tightest, fed, _held_back(flow_graph, tree, most, fed))
    turned_away = _stranded(flow_graph)
    bottleneck = list(turned_away)
    network, ticks = flow_graph.network, flow_graph.ticks
    for number, leaf in enumerate(flow_graph.leaves):
        if leaf.is_feed or not (excess[number] or is_bottleneck[number]):
            continue
        arriving = most[number] + excess[number]
        for element in (network.elements[i] for i in network.lines[leaf.line]):
            if element.capacity < network.inflow:
                capacity = ticks.of_capacity(element.capacity)
                if capacity < arriving:
                    turned_away[element.name] = ticks.rate(arriving - capacity)
                    arriving = capacity
                if capacity == most[number] and is_bottleneck[number]:
                    bottleneck.append(element.name)
    all_working = 0 if tree.root is None else most[tree.root]
    return Limits(ticks.rate(all_working), tuple(bottleneck), turned_away)


def _excess(tree: Tree, most: list[int], tightest: list[list[int]], fed: list[bool]) -> list[float]:
    """What each part turns away: in series the first that must, and in parallel in proportion."""
    excess = [0.0] * len(tree.parts)
    for number, part in reversed(list(enumerate(tree.parts))):
        if part is None:
            continue
        turned_away = excess[number]
        if fed[number]:
            turned_away = sum(most[child] for child in part.children if fed[child]) - most[number]
        if isinstance(part, Pair) and part.in_series and not fed[number]:
            # In this order, no rounding is left over for a second part that turns nothing away.
            excess[part.first] = max(turned_away - (most[part.first] - most[number]), 0)
            excess[part.second] = turned_away - excess[part.first]
        elif turned_away:
            belts = [child for child in tightest[number] if not fed[child]]
            share = turned_away / sum(most[child] for child in belts)
            for child in belts:
                excess[child] = most[child] * share
    return excess


def _in_binding_cut(
    tree: Tree, tightest: list[list[int]], fed: list[bool], held_back: list[int]
) -> list[bool]:
    """The parts in a minimum cut of the whole, behind which the faces could send more."""
    binds = [False] * len(tree.parts)
    if tree.root is not None:
        binds[tree.root] = held_back[tree.root] > 0
    for number in reversed(range(len(tree.parts))):
        for child in tightest[number] if binds[number] else ():
            binds[child] = held_back[child] > 0 or not fed[child]
    return binds


def fed_parts(flow_graph: FlowGraph, tree: Tree) -> list[bool]:
    """For each part, whether it starts at the faces, as against lying somewhere on the way."""
    fed = [leaf.is_feed for leaf in flow_graph.leaves]
    for part in tree.parts[len(fed) :]:
        assert part is not None
        fed.append(any(fed[child] for child in part.children))
    return fed


def _held_back(flow_graph: FlowGraph, tree: Tree, most: list[int], fed: list[bool]) -> list[int]:
    """For each part that starts at the faces, their inflow less its greatest flow."""
    inflow = [leaf.capacity * leaf.is_feed for leaf in flow_graph.leaves]
    for part in tree.parts[len(inflow) :]:
        assert part is not None
        inflow.append(sum(inflow[child] for child in part.children))
    return [(sent - flow) * is_fed for sent, flow, is_fed in zip(inflow, most, fed, strict=True)]


def _most_flow(flow_graph: FlowGraph, tree: Tree) -> tuple[list[int], list[list[int]]]:
    """Each part's greatest flow, and those of its children that lie in a minimum cut."""
    most = [leaf.capacity for leaf in flow_graph.leaves]
    tightest: list[list[int]] = [[] for _ in most]
    for part in tree.parts[len(most) :]:
        if isinstance(part, Pair):
            both = most[part.first], most[part.second]
            flow = min(both) if part.in_series else sum(both)
            tight = [child for child in part.children if not part.in_series or most[child] == flow]
        else:
            assert isinstance(part, Block)
            flow, tight = _block_flow(part, most, flow_graph.total)
        most.append(flow)
        tightest.append(tight)
    return most, tightest


def _block_flow(block: Block, most: list[int], total: int) -> tuple[int, list[int]]:
    graph = ResidualGraph(block.vertex_count, block.edges)
    graph.reset([total + 1 if part == WIRE else most[part] for _, _, part in block.edges])
    flow = graph.augment(SOURCE, SINK, total + 1)
    # An edge is in some minimum cut when it is full and no cycle could take flow off it.
    spare: nx.DiGraph[int] = nx.DiGraph()
    spare.add_edge(SINK, SOURCE)
    spare.add_nodes_from(range(block.vertex_count))
    spare.add_edges_from(
        (graph.heads[arc ^ 1], graph.heads[arc]) for arc, room in enumerate(graph.room) if room
    )
    zones = nx.strongly_connected_components(spare)
    zone = {vertex: number for number, vertices in enumerate(zones) for vertex in vertices}
    return flow, [
        part
        for edge, (tail, head, part) in enumerate(block.edges)
        if part != WIRE and graph.flow(edge) == most[part] and zone[tail] != zone[head]
    ]


def _stranded(flow_graph: FlowGraph) -> dict[str, float]:
    """The inflow with no route at all, by the first elements in its way that are not built."""
    network = flow_graph.network
    arriving: dict[int, float] = defaultdict(float)
    for line, ways in zip(network.lines, flow_graph.onward, strict=True):
        if ways is None:
            arriving[line[0]] = network.elements[line[0]].inflow
    stranded = {}
    for i, element in enumerate(network.elements if arriving else ()):
        if arriving.get(i) and not element.capacity:
            stranded[element.name] = arriving[i]
        elif arriving.get(i):
            for head in network.successors[i]:
                arriving[head] += arriving[i] / len(network.successors[i])
    return stranded
