"""The figures beyond the mean, each by the best means that reaches it."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np

from netmodel.analysis.effort import Clock, OutOfReach, Resolution
from netmodel.analysis.mean_throughput import Throughput
from netmodel.analysis.measures.bottleneck import limits_in
from netmodel.analysis.measures.carried_flow import Flows, carried_flows
from netmodel.analysis.measures.explain import decomposition_steps
from netmodel.analysis.measures.minimal_cut_sets import critical_sets
from netmodel.analysis.measures.shapley_shares import among_members, failure_shares
from netmodel.analysis.solver.leaf_states import (
    lifted_capacity,
    one_face_at_a_time,
    with_remote_lifts,
)
from netmodel.analysis.solver.refinement import LOOSE, first_resolution
from netmodel.analysis.solver.required_detail import CHANCE, LEVELS, MEAN, Chances, plan_needs
from netmodel.analysis.solver.tree_solution import Solution
from netmodel.results import Certainty, Figures, Limits, Review, Share, Step
from netmodel.support.flow_levels import Levels
from netmodel.support.frozen_record import Frozen


def _certainty(is_exact: bool) -> Certainty:
    # Only the throughput has proved bounds. What comes from the same approximation has none.
    return "exact" if is_exact else "estimated"


class AnalysisDetails:
    """`results.Details` for a network that is solved without simulating time."""

    def __init__(self, answer: Throughput) -> None:
        self.answer, self.circuit, self.tree = answer, answer.circuit, answer.tree
        self.network, self.effort, self.bracket = (
            self.circuit.network,
            answer.effort,
            answer.bracket,
        )

    def _resolution(self) -> Resolution:
        reached = self.bracket.resolution if self.bracket else first_resolution(self.effort)
        # Without cores the work is bounded already, and nothing could stand in for it.
        return reached._replace(
            clock=Clock(self.effort.time_limit if self.tree.cores else math.inf)
        )

    @cached_property
    def _limits(self) -> Limits:
        return limits_in(self.circuit, self.tree)

    def settings(self) -> dict[str, float]:
        return {**self.effort.unusual(), "seed": self.effort.seed}

    def limits(self) -> Limits:
        return self._limits

    def losses(self) -> Figures[list[float]]:
        """Throughput is linear in a line's chance of working, so one slope serves its elements."""
        leaves = self.circuit.leaves
        if self.bracket:
            slopes = self.bracket.low.rises()
        else:
            gains = zip(self.answer.sampler.means("restored"), leaves, strict=True)
            slopes = [gain and gain * (1 + 1 / leaf.rates.gamma) for gain, leaf in gains]
        elements, independent = self.network.elements, self.network.failures == "independent"
        per_tick = self.circuit.ticks.rate(1)
        losses = [0.0] * len(elements)
        for (line, _, _, rates), slope in zip(leaves, slopes, strict=True):
            if rates.gamma and slope > 0:
                for i in (members := self.network.lines[line]):
                    gamma = elements[i].rates.gamma
                    others = 0.0 if independent else rates.gamma - gamma
                    if not independent and gamma > max(others, 1):
                        # The difference would lose the others beside a γ that is far greater.
                        others = math.fsum(elements[j].rates.gamma for j in members if j != i)
                    losses[i] = slope * per_tick * (gamma / (1 + rates.gamma)) / (1 + others)
        return Figures(losses, _certainty(self.answer.certainty == "exact"))

    def levels(self) -> Figures[Levels]:
        if self.tree.root is None:
            return Figures(Levels(np.zeros(1), np.ones(1)), "exact")
        if solution := self._solution_with_levels():
            flows, chances, _ = solution.flow[self.tree.root]
            is_exact = not solution.inexact
        else:
            samples = self.answer.samples
            if samples is None:
                samples, _ = self.answer.sampler.flows(self.effort.time_limit)
            flows, counts = np.unique(samples, return_counts=True)
            chances, is_exact = counts / len(samples), False
        return Figures(Levels(self.circuit.ticks.rate(flows), chances), _certainty(is_exact))

    def _solution_with_levels(self) -> Solution | None:
        if self.bracket is None or self.tree.root is None or self.answer.samples is not None:
            return None
        low = self.bracket.low
        if self.bracket.is_exact and low.need[self.tree.root] == LEVELS:
            return low
        needs = plan_needs(self.tree, low.leaves, self.circuit.total, LEVELS, trim=True)
        try:
            solution = Solution(self.tree, low.leaves, needs, self._resolution(), "middle", low)
        except OutOfReach:
            return None
        return solution if solution.dropped <= LOOSE else None

    def _rises(self, leaves: list[Chances], total: int, need: int) -> Figures[list[float]] | None:
        """For leaves with remote levels, which a sweep that drops any state would drop first."""
        if self.bracket is None:
            return None
        needs = plan_needs(self.tree, leaves, total, need, trim=True)
        resolution = self._resolution()._replace(may_drop=False)
        # Remote levels add states, so a sweep gets more room than it had for the mean.
        if self.tree.cores:
            resolution = resolution._replace(zoom=max(resolution.zoom, 4 * min(resolution.zoom, 1)))
        try:
            solution = Solution(self.tree, leaves, needs, resolution)
        except OutOfReach:
            return None
        return Figures(solution.rises(), _certainty(not solution.inexact))

    def routes(self) -> Figures[dict[str, float]]:
        chances, certainty = self._rises(one_face_at_a_time(self.circuit), 1, CHANCE) or Figures(
            self.answer.sampler.means("route"), _certainty(False)
        )
        elements = self.network.elements
        routes = {element.name: 0.0 for element in elements if element.inflow}
        for leaf, chance in zip(self.circuit.leaves, chances, strict=True):
            if leaf.is_feed:
                routes[elements[self.network.lines[leaf.line][0]].name] = min(chance, 1.0)
        return Figures(routes, certainty)

    def flows(self) -> Figures[Flows]:
        is_limited = bool(self._limits.turned_away)
        return carried_flows(self.circuit, is_limited, self.answer.mean, self.effort.seed)

    def steps(self) -> tuple[Step, ...]:
        return decomposition_steps(self.circuit, self.tree, self._resolution(), bool(self.bracket))

    def review(self) -> Review:
        gains, shares = self._capacity_gains(), self._shares()
        certainty = _certainty(gains.certainty == shares.certainty == "exact")
        return Review(Frozen(gains.values), shares.values, *critical_sets(self.network), certainty)

    def _capacity_gains(self) -> Figures[dict[str, float]]:
        circuit, elements = self.circuit, self.network.elements
        gains = {element.name: 0.0 for element in elements if 0 < element.capacity < math.inf}
        liftable = {
            number: leaf
            for number, leaf in enumerate(circuit.leaves)
            if lifted_capacity(circuit, leaf) > leaf.capacity
        }
        if not liftable:
            return Figures(gains, "exact")
        if solved := self._rises(with_remote_lifts(circuit), circuit.total, MEAN):
            rises = zip(solved.values, circuit.leaves, strict=True)
            ticks = [rise * leaf.rates.availability for rise, leaf in rises]
        else:
            ticks = self.answer.sampler.means("lifted")
        for number, leaf in liftable.items():
            tightest = min(self.network.lines[leaf.line], key=lambda i: elements[i].capacity)
            # What is left of a difference of equal sums is rounding.
            if ticks[number] > 1e-14 * circuit.total:
                gains[elements[tightest].name] = circuit.ticks.rate(ticks[number])
        ranked = dict(sorted(gains.items(), key=lambda gain: (-gain[1], gain[0])))
        return Figures(ranked, solved.certainty if solved else "estimated")

    def _shares(self) -> Figures[tuple[Share, ...]]:
        circuit, bracket = self.circuit, self.bracket
        lost = max(self._limits.all_working - self.answer.mean, 0.0)
        solved = None
        # The integral takes a dozen solutions or more, so it is only for those that come easily.
        if bracket and (not bracket.low.dropped or bracket.came_easily):
            clock = Clock(self.effort.time_limit)
            resolution = bracket.resolution._replace(clock=clock, may_forget=False)
            solved = failure_shares(circuit, self.tree, lost / circuit.ticks.rate(1), resolution)
        ticks, is_exact = solved or (self.answer.sampler.means("share"), False)
        # Whatever the approximations left over is spread in proportion.
        scale = lost / (math.fsum(ticks) or 1)
        stops: dict[str, float] = defaultdict(float)
        for leaf, own in zip(circuit.leaves, ticks, strict=True):
            for name, part in among_members(circuit, leaf.line).items() if own else ():
                stops[name] += own * scale * part
        shares = [Share(name, "failures", own) for name, own in stops.items()]
        shares += [Share(name, "capacity", own) for name, own in self._limits.turned_away.items()]
        shares.sort(key=lambda share: (-share.shortfall, share.element))
        return Figures(tuple(shares), _certainty(is_exact))
