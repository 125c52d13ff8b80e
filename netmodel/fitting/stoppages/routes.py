"""What a layout makes of the times at which its elements were down."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import networkx as nx

from netmodel.fitting.reading.sheet import Period
from netmodel.fitting.time_spans import NEVER, Spans, between, intersection, merged, union
from netmodel.network.causes import SharedCause, is_private
from netmodel.network.model import Network


class Routes:
    """Lists go by element. Those that are returned cover the carriers, and not the causes."""

    def __init__(self, network: Network, period: Period) -> None:
        self.network, self.period = network, period
        self.count = network.carrier_count
        self.lines = [line for line in network.lines if line[0] < self.count]
        self._line_of = {i: k for k, line in enumerate(self.lines) for i in line}
        self._always = between(*period)

    def is_private(self, cause: int) -> bool:
        return is_private(SharedCause(cause, self.network.elements[cause], self.targets(cause)))

    def targets(self, cause: int) -> tuple[int, ...]:
        return self.network.targets[cause - self.count]

    def with_private_causes(self, groups: Iterable[tuple[int, ...]]) -> list[tuple[int, ...]]:
        """Sets of elements that stop together, each joined by the causes that are its modes."""
        modes: dict[int, list[int]] = {}
        for cause in filter(self.is_private, range(self.count, len(self.network.elements))):
            modes.setdefault(self.targets(cause)[0], []).append(cause)
        return [
            (*group, *(cause for i in group for cause in modes.get(i, ())))
            for group in groups
            if group[0] < self.count or not self.is_private(group[0])
        ]

    def with_causes(self, spans: Sequence[Spans], *, shared: bool = True) -> list[Spans]:
        """Each carrier's spans, with those of the causes that stop it."""
        sets = [[each] for each in spans[: self.count]]
        for cause in range(self.count, len(spans)):
            if not self.network.elements[cause].derated_to and (shared or self.is_private(cause)):
                for i in self.targets(cause):
                    sets[i].append(spans[cause])
        return [union(each) for each in sets]

    def cut_off(self, down: Sequence[Spans], *, bunkers_help: bool) -> list[Spans]:
        """When each element's line is down, cut off from every face, or from every outlet.

        If `bunkers_help`, each always has both stock and room; if not, it never has either.
        """
        network, elements = self.network, self.network.elements
        by_line = self._by_line(down)
        is_buffer = [bunkers_help and elements[line[0]].stores for line in self.lines]
        starved: list[Spans] = []
        gives_nothing: list[Spans] = []
        for k, line in enumerate(self.lines):
            feeds = [gives_nothing[self._line_of[i]] for i in network.predecessors[line[0]]]
            starved.append(
                NEVER if elements[line[0]].inflow else intersection(feeds or [self._always])
            )
            gives_nothing.append(by_line[k] if is_buffer[k] else union([by_line[k], starved[k]]))
        blocked, takes_nothing = self._blocked(by_line, is_buffer)
        cut = [
            union([by_line[k], intersection([starved[k], blocked[k]])])
            if is_buffer[k]
            else union([takes_nothing[k], starved[k]])
            for k in range(len(self.lines))
        ]
        return [cut[self._line_of[i]] for i in range(self.count)]

    def without_route(self, down: Sequence[Spans]) -> dict[int, Spans]:
        """When each face is down, or has no working route to an outlet."""
        _, takes_nothing = self._blocked(self._by_line(down), [False] * len(self.lines))
        return {i: takes_nothing[self._line_of[i]] for i in self.faces}

    def starting(self, down: Sequence[Spans]) -> list[Spans]:
        """The start-ups after these stops. An element starts once it has something to feed."""
        starting, takes_nothing = [NEVER] * self.count, [NEVER] * self.count
        for i in reversed(range(self.count)):
            element, onward = self.network.elements[i], self.network.successors[i]
            standing = halted = union(
                [down[i], intersection([takes_nothing[j] for j in onward] or [NEVER])]
            )
            if not element.capacity:
                standing = self._always
            elif element.startup_time:
                ready = halted.ends + element.startup_time
                standing = merged(halted.starts, ready).clipped(*self.period)
                starting[i] = standing.without(halted)
            takes_nothing[i] = NEVER if element.stores else standing
        return starting

    @cached_property
    def faces(self) -> list[int]:
        return [i for i, element in enumerate(self.network.elements) if element.inflow]

    @cached_property
    def indispensable(self) -> set[int]:
        """The elements that some face cannot do without: its post-dominators."""
        backwards = self._graph.reverse()
        backwards.add_edges_from((-1, i) for i in self.network.outlets)
        nearest, found = nx.immediate_dominators(backwards, -1), {-1}
        for i in self.faces:
            while i not in found:
                found.add(i)
                i = nearest.get(i, -1)
        return found - {-1}

    def upstream_of(self, i: int) -> set[int]:
        return set(nx.ancestors(self._graph, i))

    def in_line_with(self, i: int) -> set[int]:
        """All that is upstream or downstream of an element, and itself."""
        return {i, *nx.ancestors(self._graph, i), *nx.descendants(self._graph, i)}

    def share_a_line(self, elements: Iterable[int]) -> bool:
        return len({self._line_of[i] for i in elements}) == 1

    @cached_property
    def _graph(self) -> "nx.DiGraph[int]":
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(range(self.count))
        elements = self.network.elements
        graph.add_edges_from(
            (i, j)
            for i, onward in enumerate(self.network.successors)
            for j in onward
            if elements[i].capacity and elements[j].capacity
        )
        return graph

    def _by_line(self, down: Sequence[Spans]) -> list[Spans]:
        elements = self.network.elements
        return [
            union(down[i] for i in line)
            if all(elements[i].capacity for i in line)
            else self._always
            for line in self.lines
        ]

    def _blocked(
        self, by_line: list[Spans], is_buffer: list[bool]
    ) -> tuple[list[Spans], list[Spans]]:
        """For each line, when nothing takes from it, and when it takes nothing."""
        blocked, takes_nothing = [NEVER] * len(self.lines), [NEVER] * len(self.lines)
        for k in reversed(range(len(self.lines))):
            onward = self.network.successors[self.lines[k][-1]]
            blocked[k] = intersection([takes_nothing[self._line_of[i]] for i in onward] or [NEVER])
            takes_nothing[k] = NEVER if is_buffer[k] else union([by_line[k], blocked[k]])
        return blocked, takes_nothing
