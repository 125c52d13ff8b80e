"""The figures beyond the mean, each by the best means that reaches it."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np

from netmodel.analysis.effort import Clock, OutOfReach, Resolution
from netmodel.analysis.mean_throughput import Throughput
from netmodel.analysis.measures.bottleneck import limits_in
from netmodel.analysis.measures.capacity_gains import capacity_gains, liftable_leaves
from netmodel.analysis.measures.carried_flow import Flows, carried_flows
from netmodel.analysis.measures.explain import decomposition_steps
from netmodel.analysis.measures.losses import element_losses
from netmodel.analysis.measures.minimal_cut_sets import minimal_cut_sets
from netmodel.analysis.measures.shapley_shares import among_members, failure_shares
from netmodel.analysis.solver.leaf_states import (
    one_face_at_a_time,
    with_remote_lifts,
)
from netmodel.analysis.solver.loss_gradient import leaf_gradients
from netmodel.analysis.solver.refinement import LOOSE, first_resolution
from netmodel.analysis.solver.required_detail import (
    AVAILABILITY,
    DISTRIBUTION,
    MEAN,
    CapacityStates,
    required_detail,
)
from netmodel.analysis.solver.tree_solution import Solution
from netmodel.results import Certainty, Figures, Limits, Review, Share, Step
from netmodel.support.flow_levels import Levels
from netmodel.support.frozen_record import Frozen


def _certainty(is_exact: bool) -> Certainty:
    # Only the throughput has proved bounds. What comes from the same approximation has none.
    return "exact" if is_exact else "estimated"


class AnalysisDetails:
    """`results.Details` for a network that is solved without simulating time."""

    simulation = None

    def __init__(self, answer: Throughput) -> None:
        self.answer, self.flow_graph, self.tree = answer, answer.flow_graph, answer.tree
        self.network, self.effort, self.bracket = (
            self.flow_graph.network,
            answer.effort,
            answer.bracket,
        )

    def _resolution(self) -> Resolution:
        reached = self.bracket.resolution if self.bracket else first_resolution(self.effort)
        # Without blocks the work is short and sampling is no fallback, so it is not timed.
        return reached._replace(
            clock=Clock(self.effort.time_limit if self.tree.blocks else math.inf)
        )

    @cached_property
    def _limits(self) -> Limits:
        return limits_in(self.flow_graph, self.tree)

    def settings(self) -> dict[str, float]:
        return {**self.effort.unusual(), "seed": self.effort.seed}

    def limits(self) -> Limits:
        return self._limits

    def losses(self) -> Figures[list[float]]:
        leaves = self.flow_graph.leaves
        if self.bracket:
            slopes = leaf_gradients(self.bracket.low)
        else:
            gains = zip(self.answer.sampler.means("restored"), leaves, strict=True)
            slopes = [gain and gain * (1 + 1 / leaf.rates.gamma) for gain, leaf in gains]
        losses = element_losses(self.flow_graph, slopes)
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
        return Figures(Levels(self.flow_graph.ticks.rate(flows), chances), _certainty(is_exact))

    def _solution_with_levels(self) -> Solution | None:
        if self.bracket is None or self.tree.root is None or self.answer.samples is not None:
            return None
        low = self.bracket.low
        if self.bracket.is_exact and low.detail[self.tree.root] == DISTRIBUTION:
            return low
        required = required_detail(
            self.tree, low.leaves, self.flow_graph.total, DISTRIBUTION, trim=True
        )
        try:
            solution = Solution(self.tree, low.leaves, required, self._resolution(), "middle", low)
        except OutOfReach:
            return None
        return solution if solution.dropped <= LOOSE else None

    def _gradients(
        self, leaves: list[CapacityStates], total: int, detail: int
    ) -> Figures[list[float]] | None:
        """For leaves with states of negligible probability, so no state may be dropped."""
        if self.bracket is None:
            return None
        required = required_detail(self.tree, leaves, total, detail, trim=True)
        resolution = self._resolution()._replace(may_drop=False)
        # Remote levels add states, so the programme gets more room than it had for the mean.
        if self.tree.blocks:
            resolution = resolution._replace(zoom=max(resolution.zoom, 4 * min(resolution.zoom, 1)))
        try:
            solution = Solution(self.tree, leaves, required, resolution)
        except OutOfReach:
            return None
        return Figures(leaf_gradients(solution), _certainty(not solution.inexact))

    def routes(self) -> Figures[dict[str, float]]:
        chances, certainty = self._gradients(
            one_face_at_a_time(self.flow_graph), 1, AVAILABILITY
        ) or Figures(self.answer.sampler.means("route"), _certainty(False))
        elements = self.network.elements
        routes = {element.name: 0.0 for element in elements if element.inflow}
        for leaf, chance in zip(self.flow_graph.leaves, chances, strict=True):
            if leaf.is_feed:
                routes[elements[self.network.lines[leaf.line][0]].name] = min(chance, 1.0)
        return Figures(routes, certainty)

    def flows(self) -> Figures[Flows]:
        is_limited = bool(self._limits.turned_away)
        return carried_flows(self.flow_graph, is_limited, self.answer.mean, self.effort.seed)

    def steps(self) -> tuple[Step, ...]:
        return decomposition_steps(
            self.flow_graph, self.tree, self._resolution(), bool(self.bracket)
        )

    def review(self) -> Review:
        gains, shares = self._capacity_gains(), self._shares()
        certainty = _certainty(gains.certainty == shares.certainty == "exact")
        return Review(
            Frozen(gains.values), shares.values, *minimal_cut_sets(self.network), certainty
        )

    def _capacity_gains(self) -> Figures[dict[str, float]]:
        flow_graph = self.flow_graph
        if not liftable_leaves(flow_graph):
            return Figures(capacity_gains(flow_graph, []), "exact")
        if solved := self._gradients(with_remote_lifts(flow_graph), flow_graph.total, MEAN):
            gradients = zip(solved.values, flow_graph.leaves, strict=True)
            ticks = [gradient * leaf.rates.availability for gradient, leaf in gradients]
        else:
            ticks = self.answer.sampler.means("lifted")
        return Figures(
            capacity_gains(flow_graph, ticks), solved.certainty if solved else "estimated"
        )

    def _shares(self) -> Figures[tuple[Share, ...]]:
        flow_graph, bracket = self.flow_graph, self.bracket
        lost = max(self._limits.all_working - self.answer.mean, 0.0)
        solved = None
        # The integral takes a dozen solutions or more, so it is only for those that come easily.
        if bracket and (not bracket.low.dropped or bracket.came_easily):
            clock = Clock(self.effort.time_limit)
            resolution = bracket.resolution._replace(clock=clock, may_discard=False)
            solved = failure_shares(
                flow_graph, self.tree, lost / flow_graph.ticks.rate(1), resolution
            )
        ticks, is_exact = solved or (self.answer.sampler.means("share"), False)
        # Whatever the approximations left over is spread in proportion.
        scale = lost / (math.fsum(ticks) or 1)
        stops: dict[str, float] = defaultdict(float)
        for leaf, amount in zip(flow_graph.leaves, ticks, strict=True):
            for name, part in among_members(flow_graph, leaf.line).items() if amount else ():
                stops[name] += amount * scale * part
        shares = [Share(name, "failures", amount) for name, amount in stops.items()]
        shares += [
            Share(name, "capacity", amount) for name, amount in self._limits.turned_away.items()
        ]
        shares.sort(key=lambda share: (-share.shortfall, share.element))
        return Figures(tuple(shares), _certainty(is_exact))
