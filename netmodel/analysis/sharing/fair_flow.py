"""The flow rule in a mesh, one state at a time.

The most delivery and the preferences are one minimum-cost flow, found by the primal-dual method
from the flow with everything working. Edges with a reduced cost are then fixed. The faces, and then
the branches, are evened out round the cycles that remain: Newton's (Dinkelbach's) method finds the
least θ at which flow ≤ θ·weight is feasible, the cut that proves it is fixed, and the rest go on.
Among flows with one total, the faces' least maxima are also their greatest minima.

Edge i is arc 2i, and arc 2i + 1 undoes its flow.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from netmodel.analysis.sharing.line_graph import LineGraph, StateFlows
from netmodel.analysis.structure.flow_graph import SINK, SOURCE
from netmodel.support.arrays import Floats
from netmodel.support.progress import report_progress

# For each vertex, the arcs out of it with their heads.
_Arcs = Mapping[int, list[tuple[int, int]]]


def mesh_flows(graph: LineGraph, capacities: Floats, feeds: Floats) -> StateFlows:
    mesh, count = _Mesh(graph), len(graph)
    capacities = capacities * _on_a_route(graph, capacities)
    limits = np.vstack([capacities, (feeds * (capacities > 0))[mesh.faces]]).T
    # States that differ only off the working routes have the same flows.
    known: dict[bytes, list[float]] = {}
    rows = []
    for done, state in enumerate(limits):
        if (key := state.tobytes()) not in known:
            report_progress("Following the flow", done / len(limits))
            known[key] = mesh.flows(state.tolist())
        rows.append(known[key])
    table = np.array(rows).T
    table[table <= graph.rounding] = 0
    intake = np.zeros_like(feeds)
    intake[mesh.faces] = table[count : count + len(mesh.faces)]
    return StateFlows(table[:count], intake, table[mesh.branches])


def _on_a_route(graph: LineGraph, capacities: Floats) -> Floats:
    works = capacities > 0
    for line, feeders in enumerate(graph.feeders):
        if not graph.feeds[line]:
            works[line] &= works[feeders].any(axis=0)
    for line in reversed(range(len(graph))):
        if ways := graph.ways[line]:
            works[line] &= works[ways].any(axis=0)
    return works.astype(float)


class _Mesh:
    """The edges are the lines, the feeds, the branches that are not lines, and a bypass."""

    def __init__(self, graph: LineGraph) -> None:
        self._total, self._rounding = float(graph.flow_graph.total), graph.rounding
        self.faces = [line for line, feed in enumerate(graph.feeds) if feed]
        gains = graph.gains
        # Line i starts at vertex 2i + 2, and if it splits it ends at 2i + 3.
        edges = [
            [2 * line + 2, 2 * ways[0] + 2 if len(ways) == 1 else 2 * line + 3 if ways else SINK, 0]
            for line, ways in enumerate(graph.ways)
        ]
        for edge, gain in zip(edges, gains.through, strict=True):
            edge[2] = -gain
        edges += [[SOURCE, 2 * face + 2, -gains.intake[face]] for face in self.faces]
        self._feeds = range(len(graph), len(edges))
        self.branches = []
        for (line, way), gain in zip(graph.branches, gains.along, strict=True):
            if graph.feeds[way] or len(graph.feeders[way]) > 1:
                self.branches.append(len(edges))
                edges.append([2 * line + 3, 2 * way + 2, -gain])
            else:
                self.branches.append(way)
                edges[way] = [2 * line + 3, edges[way][1], edges[way][2] - gain]
        self._weights = dict(zip(self.branches, graph.weights, strict=True))
        # What is not delivered goes round the mine, at more than any route costs.
        edges.append([SOURCE, SINK, 1 + sum(abs(cost) for _, _, cost in edges)])
        self._heads = [end for tail, head, _ in edges for end in (head, tail)]
        self._costs = [signed for _, _, cost in edges for signed in (cost, -cost)]
        self._arcs = self._arcs_of(range(len(edges)))
        self._unlimited = [2 * self._total] * (len(edges) - self._feeds.stop)
        # Each vertex's least cost to the sink.
        self._potentials = {SINK: 0}
        for vertex in sorted(self._arcs.keys() - {SINK}, reverse=True):
            self._potentials[vertex] = min(
                self._costs[arc] + self._potentials[head]
                for arc, head in self._arcs[vertex]
                if arc % 2 == 0
            )
        limits = [*graph.capacities, *(graph.feeds[face] for face in self.faces), *self._unlimited]
        self._room = [room for limit in limits for room in (float(limit), 0.0)]
        self._cheapest({SOURCE: self._total, SINK: -self._total}, self._potentials)
        self._all_working = self._room

    def flows(self, limits: list[float]) -> list[float]:
        """Each edge's flow, where the lines and feeds have these `limits`."""
        self._room = room = self._all_working.copy()
        excess: dict[int, float] = defaultdict(float)
        for edge, limit in enumerate(limits):
            if limit < room[2 * edge] + room[2 * edge + 1] - self._rounding:
                self._hold(edge, limit, excess)
        potentials, heads, costs = self._potentials.copy(), self._heads, self._costs
        self._cheapest(excess, potentials)
        free = [
            arc >> 1
            for arc in range(0, len(room) - 2, 2)
            if costs[arc] + potentials[heads[arc]] == potentials[heads[arc + 1]]
        ]
        zones = self._even_out(self._zones(free), {edge: limits[edge] for edge in self._feeds})
        self._even_out(zones, self._weights)
        return room[1::2]

    def _arcs_of(self, edges: Iterable[int]) -> _Arcs:
        arcs, heads = defaultdict(list), self._heads
        for edge in edges:
            head, tail = heads[2 * edge], heads[2 * edge + 1]
            arcs[tail].append((2 * edge, head))
            arcs[head].append((2 * edge + 1, tail))
        return arcs

    def _hold(self, edge: int, limit: float, excess: dict[int, float]) -> None:
        """Give an edge a new limit. Flow over it is left at its tail, and owed to its head."""
        room = self._room
        if (over := room[2 * edge + 1] - limit) > 0:
            excess[self._heads[2 * edge + 1]] += over
            excess[self._heads[2 * edge]] -= over
            room[2 * edge + 1] = limit
        room[2 * edge] = limit - room[2 * edge + 1]

    def _cheapest(self, excess: dict[int, float], potentials: dict[int, int]) -> None:
        """Move all the `excess` to where it is owed, at least cost."""
        room, costs, rounding = self._room, self._costs, self._rounding
        excess = defaultdict(float, excess)
        while stuck := {vertex for vertex, amount in excess.items() if amount > rounding}:
            queue = sorted((0, vertex) for vertex, amount in excess.items() if amount < -rounding)
            distances: dict[int, int] = {}
            distance, count = 0, len(stuck)
            while queue and stuck:
                onward, vertex = heapq.heappop(queue)
                if vertex in distances:
                    continue
                distances[vertex] = distance = onward
                stuck.discard(vertex)
                onward += potentials[vertex]
                for arc, tail in self._arcs[vertex]:
                    if room[arc ^ 1] > rounding and tail not in distances:
                        heapq.heappush(queue, (onward - costs[arc] - potentials[tail], tail))
            if len(stuck) == count:
                return  # what is left is rounding error
            for vertex, found in distances.items():
                potentials[vertex] += found - distance
            level = {
                vertex: [
                    (arc, head)
                    for arc, head in self._arcs[vertex]
                    if head in distances and costs[arc] + potentials[head] == potentials[vertex]
                ]
                for vertex in distances
            }
            self._push(level, excess)

    def _push(self, arcs: _Arcs, excess: dict[int, float]) -> dict[int, int]:
        """Move what `excess` can be moved, in waves. Returns the vertices that could take more."""
        room, rounding = self._room, self._rounding
        while True:
            queue = [v for v, amount in excess.items() if amount < -rounding and v in arcs]
            depths = dict.fromkeys(queue, 0)
            for vertex in queue:
                depth = depths[vertex] + 1
                for arc, tail in arcs[vertex]:
                    if tail not in depths and room[arc ^ 1] > rounding:
                        depths[tail] = depth
                        queue.append(tail)
            has_moved = False
            for vertex in reversed(queue):
                if (left := excess.get(vertex, 0)) > rounding:
                    has_moved, depth = True, depths[vertex]
                    for arc, head in arcs[vertex]:
                        if room[arc] > rounding and depths.get(head, depth) < depth:
                            amount = min(left, room[arc])
                            room[arc] -= amount
                            room[arc ^ 1] += amount
                            excess[head] += amount
                            if not (left := left - amount):
                                break
                    excess[vertex] = left
            if not has_moved:
                return depths

    def _even_out(self, zones: list[list[int]], weights: dict[int, float]) -> list[list[int]]:
        """Fix the flow of each edge that has a weight. Returns the zones that can still change."""
        rest = []
        while zones:
            zone = zones.pop()
            if even := {edge: weights[edge] for edge in zone if edge in weights}:
                fixed = self._lower_the_highest(zone, even)
                zones += self._zones([edge for edge in zone if edge not in fixed])
            else:
                rest.append(zone)
        return rest

    def _lower_the_highest(self, zone: list[int], weights: dict[int, float]) -> set[int]:
        """Make the greatest flow over weight least. Returns edges that this leaves no choice."""
        room, heads, rounding = self._room, self._heads, self._rounding
        arcs = self._arcs_of(zone)
        limits = {edge: room[2 * edge] + room[2 * edge + 1] for edge in weights}
        excess: dict[int, float] = defaultdict(float)
        level, fixed = 0.0, set(weights)
        while True:
            for edge, weight in weights.items():
                self._hold(edge, min(limits[edge], level * weight), excess)
            beyond = self._push(arcs, excess)
            cut = [
                edge
                for edge, weight in weights.items()
                if heads[2 * edge] in beyond
                and heads[2 * edge + 1] not in beyond
                and level * weight < limits[edge] - rounding
            ]
            owed = -sum(excess.get(vertex, 0) for vertex in beyond)
            if not cut or owed <= rounding:
                return fixed
            level += owed / sum(weights[edge] for edge in cut)
            fixed = set(cut)

    def _zones(self, edges: list[int]) -> list[list[int]]:
        """The edges round which flow can still move, by strong component (Kosaraju's algorithm)."""
        room, heads, rounding = self._room, self._heads, self._rounding
        edges = self._on_cycles([e for e in edges if room[2 * e] + room[2 * e + 1] > rounding])
        arcs = self._arcs_of(edges)
        finished, seen = [], set()
        for start in arcs:
            path = [] if start in seen else [(start, iter(arcs[start]))]
            seen.add(start)
            while path:
                for arc, head in path[-1][1]:
                    if head not in seen and room[arc] > rounding:
                        seen.add(head)
                        path.append((head, iter(arcs[head])))
                        break
                else:
                    finished.append(path.pop()[0])
        zone_of: dict[int, int] = {}
        for start in reversed(finished):
            queue = [] if start in zone_of else [start]
            zone_of.setdefault(start, start)
            for vertex in queue:
                for arc, tail in arcs[vertex]:
                    if tail not in zone_of and room[arc ^ 1] > rounding:
                        zone_of[tail] = start
                        queue.append(tail)
        zones = defaultdict(list)
        inside = [e for e in edges if zone_of[heads[2 * e]] == zone_of[heads[2 * e + 1]]]
        for edge in self._on_cycles(inside) if len(inside) < len(edges) else inside:
            zones[zone_of[heads[2 * edge]]].append(edge)
        return list(zones.values())

    def _on_cycles(self, edges: list[int]) -> list[int]:
        """Without the edges that lead to a dead end, whichever way they point."""
        arcs = self._arcs_of(edges)
        degrees = {vertex: len(near) for vertex, near in arcs.items()}
        ends = [vertex for vertex, degree in degrees.items() if degree == 1]
        dropped = set()
        for vertex in ends:
            for arc, head in arcs[vertex]:
                dropped.add(arc >> 1)
                degrees[head] -= 1
                if degrees[head] == 1:
                    ends.append(head)
        return [edge for edge in edges if edge not in dropped]
