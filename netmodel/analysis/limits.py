"""What the capacities allow while everything works, and where the rest is turned away."""

from collections import defaultdict

import networkx as nx

from netmodel.analysis.circuit import SINK, SOURCE, WIRE, Circuit, build_circuit
from netmodel.analysis.parts import Core, Pair, Tree
from netmodel.analysis.reduction import decompose
from netmodel.analysis.residual import Residual
from netmodel.network.model import Network
from netmodel.results import Limits


def limits_of(network: Network) -> Limits:
    circuit = build_circuit(network)
    return limits_in(circuit, decompose(circuit))


def limits_in(circuit: Circuit, tree: Tree) -> Limits:
    """Flow is turned away at the first limit that cannot pass it. Equal limits share it alike."""
    most, tightest = _most_flow(circuit, tree)
    fed = fed_parts(circuit, tree)
    held_back = _held_back(circuit, tree, most, fed)
    # By part: the ticks that it turns away, and whether it lies in a minimum cut of the whole.
    excess = [0.0] * len(tree.parts)
    is_tight = [False] * len(tree.parts)
    is_bottleneck = [False] * len(tree.parts)
    if tree.root is not None:
        is_tight[tree.root] = True
    for number in reversed(range(len(circuit.leaves), len(tree.parts))):
        part = tree.parts[number]
        assert part is not None
        own = excess[number]
        if fed[number]:
            own = sum(most[child] for child in part.children if fed[child]) - most[number]
        belts = [child for child in tightest[number] if not fed[child]]
        for child in tightest[number]:
            is_tight[child] = is_tight[number]
            # A limit is only a bottleneck if the faces behind it could send more.
            is_bottleneck[child] = is_tight[number] and (
                held_back[number] > 0 if fed[number] else is_bottleneck[number]
            )
        for child in belts:
            excess[child] = own / len(belts)

    turned_away: dict[str, float] = defaultdict(float, _stranded(circuit))
    bottleneck = list(turned_away)
    network = circuit.network
    for number, leaf in enumerate(circuit.leaves):
        if not leaf.is_feed and (excess[number] or is_bottleneck[number]):
            members = [network.elements[i] for i in network.lines[leaf.line]]
            least = min(element.capacity for element in members)
            names = [element.name for element in members if element.capacity == least]
            bottleneck += names if is_bottleneck[number] else []
            for name in names if excess[number] else ():
                turned_away[name] += circuit.ticks.rate(excess[number]) / len(names)
    all_working = 0 if tree.root is None else most[tree.root]
    return Limits(circuit.ticks.rate(all_working), tuple(bottleneck), dict(turned_away))


def fed_parts(circuit: Circuit, tree: Tree) -> list[bool]:
    """For each part, whether it starts at the faces, as against lying somewhere on the way."""
    fed = [leaf.is_feed for leaf in circuit.leaves]
    for part in tree.parts[len(fed) :]:
        assert part is not None
        fed.append(any(fed[child] for child in part.children))
    return fed


def _held_back(circuit: Circuit, tree: Tree, most: list[int], fed: list[bool]) -> list[int]:
    """For each part that starts at the faces, their inflow less its greatest flow."""
    inflow = [leaf.capacity * leaf.is_feed for leaf in circuit.leaves]
    for part in tree.parts[len(inflow) :]:
        assert part is not None
        inflow.append(sum(inflow[child] for child in part.children))
    return [(sent - flow) * is_fed for sent, flow, is_fed in zip(inflow, most, fed, strict=True)]


def _most_flow(circuit: Circuit, tree: Tree) -> tuple[list[int], list[list[int]]]:
    """Each part's greatest flow, and those of its children that lie in a minimum cut."""
    most = [leaf.capacity for leaf in circuit.leaves]
    tightest: list[list[int]] = [[] for _ in most]
    for part in tree.parts[len(most) :]:
        if isinstance(part, Pair):
            both = most[part.first], most[part.second]
            flow = min(both) if part.in_series else sum(both)
            tight = [child for child in part.children if not part.in_series or most[child] == flow]
        else:
            assert part is not None
            flow, tight = _core_flow(part, most, circuit.total)
        most.append(flow)
        tightest.append(tight)
    return most, tightest


def _core_flow(core: Core, most: list[int], total: int) -> tuple[int, list[int]]:
    graph = Residual(core.vertex_count, core.edges)
    graph.reset([total + 1 if part == WIRE else most[part] for _, _, part in core.edges])
    flow = graph.push(SOURCE, SINK, total + 1)
    # An edge is in some minimum cut when it is full and no cycle could take flow off it.
    spare: nx.DiGraph[int] = nx.DiGraph([(SINK, SOURCE)])
    spare.add_nodes_from(range(core.vertex_count))
    spare.add_edges_from(
        (graph.heads[arc ^ 1], graph.heads[arc]) for arc, room in enumerate(graph.room) if room
    )
    zones = nx.strongly_connected_components(spare)
    zone = {vertex: number for number, vertices in enumerate(zones) for vertex in vertices}
    return flow, [
        part
        for edge, (tail, head, part) in enumerate(core.edges)
        if part != WIRE and graph.flow(edge) == most[part] and zone[tail] != zone[head]
    ]


def _stranded(circuit: Circuit) -> dict[str, float]:
    """The inflow with no route at all, by the first elements in its way that are not built."""
    network = circuit.network
    arriving: dict[int, float] = defaultdict(float)
    for line, ways in zip(network.lines, circuit.onward, strict=True):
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
