"""Minimal cut sets of order 1 and 2: the elements, and pairs, whose failure cuts every route."""

from bisect import bisect_left, bisect_right
from itertools import groupby

from netmodel.analysis.structure.flow_graph import SINK, SOURCE, WIRE, FlowGraph, build_flow_graph
from netmodel.analysis.structure.max_flow import ResidualGraph
from netmodel.network.model import Network

Names = tuple[str, ...]

# Wider than any cut that is looked for.
_UNBREAKABLE = 4


def minimal_cut_sets(network: Network) -> tuple[Names, tuple[tuple[Names, Names], ...]]:
    """Critical elements, and pairs of groups: any one of the first with any one of the second.

    With a capacity of 1 on each line that can fail, these are the minimum cuts of size 1 and 2.
    Such a cut takes one line from each path of a maximum flow.
    """
    flow_graph = build_flow_graph(network)
    graph = ResidualGraph(flow_graph.vertex_count, flow_graph.edges)
    capacities = [
        1 if leaf != WIRE and flow_graph.leaves[leaf].rates.gamma else _UNBREAKABLE
        for _, _, leaf in flow_graph.edges
    ]
    singles: list[int] = []
    graph.reset(capacities)
    if graph.augment(SOURCE, SINK, 2) == 1:
        (path,) = _paths(graph, 1)
        singles = [path[place] for place, _ in _cut_places(graph, path, [])]
        for edge in singles:
            capacities[edge] = _UNBREAKABLE
    graph.reset(capacities)
    pairs = _pairs(graph) if graph.augment(SOURCE, SINK, 3) == 2 else []
    named = [sorted((_names(flow_graph, one), _names(flow_graph, other))) for one, other in pairs]
    return _names(flow_graph, singles), tuple(sorted((one, other) for one, other in named))


def _paths(graph: ResidualGraph, count: int) -> list[list[int]]:
    left = graph.room[1::2]
    paths = []
    for _ in range(count):
        path, vertex = [], SOURCE
        while vertex != SINK:
            arc = next(arc for arc in graph.arcs[vertex] if arc % 2 == 0 and left[arc // 2])
            left[arc // 2] -= 1
            path.append(arc // 2)
            vertex = graph.heads[arc]
        paths.append(path)
    return paths


def _cut_places(graph: ResidualGraph, path: list[int], other: list[int]) -> list[tuple[int, int]]:
    """Each place on `path` where a minimum cut can cross, with the earliest for it on `other`."""
    reached: set[int] = set()
    places, earliest = [], 0
    for place, edge in enumerate(path):
        head, tail = graph.heads[2 * edge : 2 * edge + 2]
        graph.spread(tail, reached)
        if SINK in reached:
            break
        while earliest < len(other) and graph.heads[2 * other[earliest]] in reached:
            earliest += 1
        if head not in reached:
            places.append((place, earliest))
    return places


def _pairs(graph: ResidualGraph) -> list[tuple[list[int], list[int]]]:
    one, other = _paths(graph, 2)
    across = _cut_places(graph, other, one)
    places, earliest_on_one = [place for place, _ in across], [first for _, first in across]

    def partners(cut: tuple[int, int]) -> tuple[int, int]:
        return bisect_left(places, cut[1]), bisect_right(earliest_on_one, cut[0])

    return [
        ([one[place] for place, _ in group], [other[place] for place in places[start:stop]])
        for (start, stop), group in groupby(_cut_places(graph, one, other), partners)
        if start < stop
    ]


def _names(flow_graph: FlowGraph, edges: list[int]) -> Names:
    network = flow_graph.network
    lines = (network.lines[flow_graph.leaves[flow_graph.edges[edge][2]].line] for edge in edges)
    members = (network.elements[i] for line in lines for i in line)
    return tuple(element.name for element in members if element.rates.gamma)
