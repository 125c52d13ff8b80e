"""Minimal cut sets of order 1 and 2: what cuts every route by failing, alone or in a pair."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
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
    singles, path = _single_cuts(graph, capacities)
    for edge in singles:
        capacities[edge] = _UNBREAKABLE
    graph.reset(capacities)
    pairs = _pairs(graph) if graph.augment(SOURCE, SINK, 3) == 2 else []
    named = [(_names(flow_graph, one), _names(flow_graph, other)) for one, other in pairs]
    causes, with_causes = _cuts_by_causes(flow_graph, graph, capacities) if path else ((), [])
    ordered = (sorted(pair) for pair in named + with_causes)
    return _names(flow_graph, singles) + causes, tuple(sorted((a, b) for a, b in ordered))


def _single_cuts(graph: ResidualGraph, capacities: list[int]) -> tuple[list[int], list[int]]:
    """The edges that each cut every route, and one route, which is empty if there is none."""
    graph.reset(capacities)
    if not (flow := graph.augment(SOURCE, SINK, 2)):
        return [], []
    (path,) = _paths(graph, 1)
    return [path[place] for place, _ in _cut_places(graph, path, [])] if flow == 1 else [], path


def _cuts_by_causes(
    flow_graph: FlowGraph, graph: ResidualGraph, capacities: list[int]
) -> tuple[Names, list[tuple[Names, Names]]]:
    """The shared causes that cut every route alone, and those that do with one more failure."""
    stopped: dict[int, set[int]] = defaultdict(set)
    for edge, (_, _, leaf) in enumerate(flow_graph.edges if flow_graph.effects else ()):
        for effect in flow_graph.effects.get(leaf, ()):
            if not effect.capacity:
                stopped[effect.cause].add(edge)

    def without(edges: set[int]) -> tuple[list[int], list[int]]:
        return _single_cuts(graph, [0 if e in edges else c for e, c in enumerate(capacities)])

    def names(causes: list[int]) -> Names:
        return tuple(flow_graph.causes[cause].element.name for cause in causes)

    left = {cause: without(stopped[cause]) for cause in sorted(stopped)}
    pairs = []
    for cause, (singles, path) in left.items():
        # A partner must cut the route that is left.
        partners = [
            other
            for other, (_, other_path) in left.items()
            if other > cause
            and not (stopped[other].isdisjoint(path) or stopped[cause].isdisjoint(other_path))
            and not without(stopped[cause] | stopped[other])[1]
        ]
        if singles or partners:
            pairs.append((names([cause]), _names(flow_graph, singles) + names(partners)))
    return names([cause for cause, (_, path) in left.items() if not path]), pairs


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
    failing = (j for line in lines for i in line for j, _ in flow_graph.modes_of(i))
    return tuple(flow_graph.original.elements[j].name for j in failing)
