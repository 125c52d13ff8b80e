"""The flow that really passes each element and arrow under the flow rule, and how hard it works."""

import itertools
import math
from collections import defaultdict
from functools import cached_property

import numpy as np

from netmodel.analysis.sharing.fair_flow import mesh_flows
from netmodel.analysis.sharing.line_graph import LineGraph, StateFlows
from netmodel.analysis.sharing.states import States
from netmodel.analysis.sharing.water_filling import tree_flows
from netmodel.analysis.structure.flow_graph import FlowGraph
from netmodel.errors import LayoutError
from netmodel.results import Certainty, Figures, Load

# States times lines and arrows that may be worked through, and the most states however few those.
_MESH_WORK, _MOST_MESH_STATES = 150_000, 4096
_TREE_WORK, _MOST_TREE_STATES = 1_500_000, 16384
# Evening out a branch costs as much as this many lines. Only a sample is made smaller for it.
_BRANCH_WORK = 3
FEWEST_STATES = 64
MOST_LINES = 5000
# A flow within this share of a capacity fills it.
_FULL = 1 - 1e-9

Flows = tuple[list[float], dict[tuple[int, int], float]]
_IDLE = Load(0.0, 0.0, 0.0)


class CarriedFlow:
    """`mean` is the throughput, which sampled states are weighted to deliver."""

    def __init__(self, flow_graph: FlowGraph, mean: float, seed: int) -> None:
        self._flow_graph, self._mean, self._seed = flow_graph, mean, seed

    @cached_property
    def graph(self) -> LineGraph:
        return LineGraph(self._flow_graph)

    def flows(self) -> Figures[Flows]:
        graph, original = self.graph, self._flow_graph.original
        if self._is_free(with_room=False):
            by_line, by_branch, is_exact = self._in_free_tree(), [], True
        else:
            states, flows = self.over_states
            colours, is_exact = states.colours, states.is_exact
            means = (self._flow_graph.ticks.rate(rows @ states.weights) for rows in flows[::2])
            by_line = states.pooled(next(means), colours[: len(graph)])
            by_branch = states.pooled(
                next(means), [(colours[line], colours[way]) for line, way in graph.branches]
            )
        through = [0.0] * len(original.elements)
        along = {
            (tail, head): 0.0 for tail, heads in enumerate(original.successors) for head in heads
        }
        for line, (members, flow) in enumerate(zip(graph.members, by_line, strict=True)):
            for i in members:
                through[i] = flow
            along.update(dict.fromkeys(itertools.pairwise(members), flow))
            along.update({graph.arrow(line, way): flow for way in graph.ways[line]})
        for branch, flow in zip(graph.branches, by_branch, strict=True):
            along[graph.arrow(*branch)] = flow
        return Figures((through, along), _certainty(is_exact))

    def loads(self) -> Figures[list[Load]]:
        graph, flow_graph = self.graph, self._flow_graph
        loads = [_IDLE] * len(flow_graph.original.elements)
        if self._is_free(with_room=bool(flow_graph.causes)):
            self._free_loads(loads)
            return Figures(loads, "exact")
        states, flows = self.over_states
        colours, through = states.colours[: len(graph)], flow_graph.ticks.rate(flows.through)
        peaks = states.pooled(through.max(axis=1), colours, highest=True)
        is_held = (flows.intake > graph.rounding) & (flows.intake < states.feeds * _FULL)
        held = states.pooled(is_held @ states.weights, colours)
        spots = [(line, n, i) for line, m in enumerate(graph.members) for n, i in enumerate(m)]
        full = np.zeros(len(spots))
        for spot, (line, _, i) in enumerate(spots):
            if (capacity := flow_graph.network.elements[i].capacity) < math.inf:
                limits = np.full(len(states.weights), capacity)
                for cause, share in self._deratings.get(i, ()):
                    np.minimum(
                        limits, capacity * share, out=limits, where=states.causes_down[cause]
                    )
                full[spot] = (through[line] >= limits * _FULL) @ states.weights
        pooled = states.pooled(full, [(colours[line], place) for line, place, _ in spots])
        for (line, place, i), share in zip(spots, pooled, strict=True):
            loads[i] = Load(peaks[line], min(share, 1.0), 0.0 if place else min(held[line], 1.0))
        return Figures(loads, _certainty(states.is_exact))

    @cached_property
    def over_states(self) -> tuple[States, StateFlows]:
        graph = self.graph
        if len(graph) > MOST_LINES:
            raise LayoutError(
                f"carried flows need at most {MOST_LINES} lines where capacities bind or routes "
                f"split, and this layout has {len(graph)}"
            )
        size = sum(
            1 + (len(w) or 1) + bool(f) for w, f in zip(graph.ways, graph.feeds, strict=True)
        )
        if graph.branches:
            rule, listed = mesh_flows, min(_MESH_WORK // size, _MOST_MESH_STATES)
            sampled = min(_MESH_WORK // (size + _BRANCH_WORK * len(graph.branches)), listed)
        else:
            rule, listed = tree_flows, min(_TREE_WORK // size, _MOST_TREE_STATES)
            sampled = listed
        states = States(graph, max(listed, FEWEST_STATES), max(sampled, FEWEST_STATES), self._seed)
        flows = rule(graph, states.capacities, states.feeds)
        delivered = flows.through[graph.outlets].sum(axis=0)
        states.calibrate(self._flow_graph.ticks.rate(delivered), self._mean)
        return states, flows

    @cached_property
    def _deratings(self) -> dict[int, list[tuple[int, float]]]:
        """By element, each (cause, share left) that slows it without stopping it."""
        deratings = defaultdict(list)
        for place, cause in enumerate(self._flow_graph.causes):
            for i in cause.targets if cause.element.derated_to else ():
                deratings[i].append((place, cause.element.derated_to))
        return deratings

    @cached_property
    def _most(self) -> list[int]:
        """In a tree, the inflow behind each line."""
        most = self.graph.feeds.copy()
        for line, ways in enumerate(self.graph.ways):
            for way in ways:
                most[way] += most[line]
        return most

    def _is_free(self, with_room: bool) -> bool:
        """Whether this is a tree in which no capacity binds or, `with_room`, is ever reached."""
        graph, flow_graph = self.graph, self._flow_graph
        if graph.branches:
            return False
        if with_room:
            for members, most in zip(graph.members, self._most, strict=True):
                for i in members:
                    least = min((share for _, share in self._deratings.get(i, ())), default=1)
                    capacity = least * flow_graph.network.elements[i].capacity
                    if capacity * _FULL <= flow_graph.ticks.rate(most):
                        return False
        limits = [*enumerate(graph.capacities)]
        limits += [(line, left) for line, is_feed, _, left in graph.effects if left and not is_feed]
        return all(self._most[line] <= limit for line, limit in limits)

    def _in_free_tree(self) -> list[float]:
        """Each face sends its mean inflow while the one route onward works."""
        graph, elements = self.graph, self._flow_graph.network.elements
        ups = [cause.element.rates.availability for cause in self._flow_graph.causes]
        stoppers = defaultdict(set)
        for line, _, cause, left in graph.effects:
            if not left:
                stoppers[line].add(cause)
        chances = [1 / (1 + gamma) for gamma in graph.gammas]
        counted: list[frozenset[int]] = [frozenset()] * len(graph)
        flows = [0.0] * len(graph)
        for line in reversed(range(len(graph))):
            for way in graph.ways[line]:
                chances[line] *= chances[way]
                counted[line] = counted[way]
            if line in stoppers:
                chances[line] *= math.prod(ups[cause] for cause in stoppers[line] - counted[line])
                counted[line] |= stoppers[line]
            if graph.feeds[line]:
                face, mean_share = graph.members[line][0], 1.0
                # The lowest derating holds, so it is applied last.
                for cause, share in sorted(self._deratings.get(face, ()), key=lambda d: -d[1]):
                    mean_share = ups[cause] * mean_share + (1 - ups[cause]) * share
                flows[line] = elements[face].inflow * mean_share * chances[line]
        for line, ways in enumerate(graph.ways):
            for way in ways:
                flows[way] += flows[line]
        return flows

    def _free_loads(self, loads: list[Load]) -> None:
        """A line that its whole inflow just fills is full while all of that comes."""
        graph, flow_graph = self.graph, self._flow_graph
        behind = [1 / (1 + gamma) for gamma in graph.gammas]
        onward = [1.0] * len(graph)
        for line in reversed(range(len(graph))):
            for way in graph.ways[line]:
                onward[line] = onward[way] * behind[way]
        for line, members in enumerate(graph.members):
            for way in graph.ways[line]:
                behind[way] *= behind[line]
            peak = flow_graph.ticks.rate(self._most[line])
            with_room = Load(peak, 0.0, 0.0)
            for i in members:
                is_filled = flow_graph.network.elements[i].capacity * _FULL <= peak
                loads[i] = Load(peak, behind[line] * onward[line], 0.0) if is_filled else with_room


def _certainty(is_exact: bool) -> Certainty:
    return "exact" if is_exact else "estimated"
