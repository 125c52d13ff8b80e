"""The lines on a route, numbered in the direction of flow, with what the flow rule needs."""

from functools import cached_property
from typing import NamedTuple

from netmodel.analysis.structure.flow_graph import FlowGraph
from netmodel.network.sharing import branch_weights, preferences
from netmodel.support.arrays import Floats

# Flows this close, as a share of the inflow, are equal.
_ROUNDING = 1e-12


class StateFlows(NamedTuple):
    """In ticks, with a column for each state."""

    # A row for each line: all that it carries, and what it takes from its own face.
    through: Floats
    intake: Floats
    # A row for each of `LineGraph.branches`.
    along: Floats


class Gains(NamedTuple):
    """All the preferences as one whole number for a tick, in which each outweighs the later."""

    through: list[int]
    intake: list[int]
    along: list[int]


class LineGraph:
    def __init__(self, flow_graph: FlowGraph) -> None:
        self.flow_graph, self.rounding = flow_graph, _ROUNDING * flow_graph.total
        live = {line: ways for line, ways in enumerate(flow_graph.onward) if ways is not None}
        self.place = {line: place for place, line in enumerate(live)}
        self.members = [flow_graph.network.lines[line] for line in live]
        self.ways = [[self.place[way] for way in ways] for ways in live.values()]
        self.outlets = [line for line, ways in enumerate(self.ways) if not ways]
        # The arrows out of splits.
        self.branches = [
            (line, way) for line, ways in enumerate(self.ways) if len(ways) > 1 for way in ways
        ]
        self.capacities, self.feeds = [flow_graph.total] * len(live), [0] * len(live)
        self.gammas = [0.0] * len(live)
        for leaf in flow_graph.leaves:
            line = self.place[leaf.line]
            if leaf.is_feed:
                self.feeds[line] = leaf.capacity
            else:
                self.capacities[line], self.gammas[line] = leaf.capacity, leaf.rates.gamma

    def __len__(self) -> int:
        return len(self.ways)

    @cached_property
    def feeders(self) -> list[list[int]]:
        feeders: list[list[int]] = [[] for _ in self.ways]
        for line, ways in enumerate(self.ways):
            for way in ways:
                feeders[way].append(line)
        return feeders

    @cached_property
    def effects(self) -> list[tuple[int, bool, int, int]]:
        """(line, whether on its feed, cause, ticks left) for each effect of a shared cause."""
        leaves = self.flow_graph.leaves
        return [
            (self.place[leaves[leaf].line], leaves[leaf].is_feed, effect.cause, effect.capacity)
            for leaf, effects in self.flow_graph.effects.items()
            for effect in effects
        ]

    def arrow(self, line: int, way: int) -> tuple[int, int]:
        """The two elements that join these lines."""
        return self.members[line][-1], self.members[way][0]

    @cached_property
    def weights(self) -> list[float]:
        """For each of `branches`."""
        weights = branch_weights(self.flow_graph.network)
        return [weights[self.arrow(*branch)] for branch in self.branches]

    @cached_property
    def gains(self) -> Gains:
        gains = Gains([0] * len(self), [0] * len(self), [0] * len(self.branches))
        lines = {members[0]: line for line, members in enumerate(self.members)}
        branches = {self.arrow(*branch): number for number, branch in enumerate(self.branches)}
        scale = 1
        for level in reversed(preferences(self.flow_graph.network)):
            found = [(gains.through, lines.get(i), gain) for i, gain in level.flow.items()]
            found += [(gains.intake, lines.get(i), gain) for i, gain in level.inflow.items()]
            found += [(gains.along, branches.get(ends), g) for ends, g in level.arrows.items()]
            for row, place, gain in found:
                if place is not None:
                    row[place] += scale * gain
            scale *= 1 + sum(abs(gain) for _, _, gain in found)
        return gains
