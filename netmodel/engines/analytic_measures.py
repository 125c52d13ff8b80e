"""The figures beyond the mean, each by the best means that reaches it."""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np

from netmodel.analysis.effort import Clock, OutOfReach, Resolution
from netmodel.analysis.mean_throughput import Throughput
from netmodel.analysis.measures.bottleneck import limits_in
from netmodel.analysis.measures.capacity_gains import capacity_gains, lift_gains
from netmodel.analysis.measures.carried_flow import CarriedFlow, Flows
from netmodel.analysis.measures.explain import cause_steps, decomposition_steps
from netmodel.analysis.measures.losses import element_losses
from netmodel.analysis.measures.minimal_cut_sets import minimal_cut_sets
from netmodel.analysis.measures.outlet_use import outlet_use
from netmodel.analysis.measures.shapley_shares import among_members, failure_shares
from netmodel.analysis.solver.leaf_states import (
    lifts,
    one_face_at_a_time,
    routes_only,
    with_remote_lifts,
)
from netmodel.analysis.solver.loss_gradient import Gradients, birnbaum_importances
from netmodel.analysis.solver.refinement import LOOSE, first_resolution
from netmodel.analysis.solver.required_detail import (
    AVAILABILITY,
    DISTRIBUTION,
    MEAN,
    CapacityStates,
    required_detail,
)
from netmodel.analysis.solver.tree_solution import Solution
from netmodel.analysis.structure.conditioning import Conditioned, conditioned
from netmodel.analysis.structure.decomposition_tree import Tree
from netmodel.analysis.structure.flow_graph import FlowGraph, build_flow_graph
from netmodel.analysis.structure.graph_reduction import decompose
from netmodel.results import (
    Certainty,
    Change,
    Figures,
    Limits,
    Load,
    OutletUse,
    Review,
    Share,
    Step,
)
from netmodel.support.flow_levels import Levels, is_binned
from netmodel.support.frozen_record import Frozen


def _certainty(is_exact: bool) -> Certainty:
    # Only the throughput has proved bounds. What comes from the same approximation has none.
    return "exact" if is_exact else "estimated"


class AnalysisDetails:
    """`results.Details` for a network that is solved without simulating time."""

    simulation = None

    def __init__(self, answer: Throughput) -> None:
        self.answer, self.flow_graph, self.tree = answer, answer.flow_graph, answer.tree
        self.network, self.effort = self.flow_graph.original, answer.effort
        self.bracket = answer.bracket

    def _resolution(self) -> Resolution:
        reached = self.bracket.resolution if self.bracket else first_resolution(self.effort)
        # Without blocks the work is short and sampling is no fallback, so it is not timed.
        return reached._replace(
            clock=Clock(self.effort.time_limit if self.tree.blocks else math.inf)
        )

    @cached_property
    def _without_shared_causes(self) -> tuple[FlowGraph, Tree]:
        if not self.flow_graph.causes:
            return self.flow_graph, self.tree
        flow_graph = build_flow_graph(self.network, with_shared_causes=False)
        return flow_graph, decompose(flow_graph)

    @cached_property
    def _limits(self) -> Limits:
        return limits_in(*self._without_shared_causes)

    def settings(self) -> dict[str, float]:
        return {**self.effort.unusual(), "seed": self.effort.seed}

    def limits(self) -> Limits:
        return self._limits

    @cached_property
    def _importances(self) -> tuple[list[float], list[float] | None]:
        """Each component's Birnbaum importance in ticks, and if sampled its 95% half-width."""
        if self.bracket:
            return birnbaum_importances(self.bracket.mine, self.bracket.low), None
        return self.answer.sampler.importances()

    @cached_property
    def _losses(self) -> list[float]:
        return element_losses(self.flow_graph, self._importances[0])

    def losses(self) -> Figures[list[float]]:
        return Figures(self._losses, _certainty(self.answer.certainty == "exact"))

    def loss_bounds(self) -> list[tuple[float, float]]:
        if self.answer.certainty == "exact":
            return [(loss, loss) for loss in self._losses]
        half_widths = self._importances[1]
        if half_widths is None:
            # The lower bound falls short by A·(its error while up) + (1 − A)·(that while down),
            # and neither is negative. A slope's error is their difference.
            gap = (self.answer.bounds[1] - self.answer.bounds[0]) / self.flow_graph.ticks.rate(1)
            gammas = self.flow_graph.gammas
            half_widths = [gamma and gap * (1 + max(gamma, 1 / gamma)) for gamma in gammas]
        margins = element_losses(self.flow_graph, half_widths)
        return [
            (max(loss - margin, 0.0), loss + margin)
            for loss, margin in zip(self._losses, margins, strict=True)
        ]

    def levels(self) -> Figures[Levels]:
        if self.tree.root is None:
            return Figures(Levels(np.zeros(1), np.ones(1)), "exact")
        if solution := self._solution_with_levels():
            flows, chances, _ = solution.flow[solution.tree.root or 0]
            is_exact = not solution.inexact
        else:
            samples = self.answer.samples
            if samples is None:
                samples, _ = self.answer.sampler.flows(self.effort.time_limit)
            flows, counts = np.unique(samples, return_counts=True)
            chances, is_exact = counts / len(samples), False
        levels = Levels(self.flow_graph.ticks.rate(flows), chances)
        return Figures(levels, _certainty(is_exact and not is_binned(levels)))

    def _solution_with_levels(self) -> Solution | None:
        if self.bracket is None or self.answer.samples is not None:
            return None
        low = self.bracket.low
        if self.bracket.is_exact and low.detail[low.tree.root or 0] == DISTRIBUTION:
            return low
        required = required_detail(
            low.tree, low.leaves, self.flow_graph.total, DISTRIBUTION, trim=True
        )
        try:
            solution = Solution(low.tree, low.leaves, required, self._resolution(), "middle", low)
        except OutOfReach:
            return None
        return solution if solution.dropped <= LOOSE else None

    def _gradients(
        self, mine: Conditioned, leaves: list[CapacityStates], detail: int
    ) -> Figures[Gradients] | None:
        """For leaves with states of negligible probability, so no state may be dropped."""
        if self.bracket is None:
            return None
        required = required_detail(mine.tree, leaves, mine.flow_graph.total, detail, trim=True)
        resolution = self._resolution()._replace(may_drop=False)
        # Remote levels add states, so the programme gets more room than it had for the mean.
        if self.tree.blocks:
            resolution = resolution._replace(zoom=max(resolution.zoom, 4 * min(resolution.zoom, 1)))
        try:
            solution = Solution(mine.tree, leaves, required, resolution)
        except OutOfReach:
            return None
        return Figures(Gradients(solution), _certainty(not solution.inexact))

    def _conditioned(self, flow_graph: FlowGraph) -> Conditioned:
        return conditioned(flow_graph, self.tree, self._resolution()._replace(clock=Clock()))

    def routes(self) -> Figures[dict[str, float]]:
        mine = self._conditioned(routes_only(self.flow_graph))
        solved = self._gradients(mine, one_face_at_a_time(mine), AVAILABILITY)
        chance_at = (
            solved.values.top_step if solved else self.answer.sampler.means("route").__getitem__
        )
        elements = self.network.elements
        routes = {element.name: 0.0 for element in elements if element.inflow}
        for number, leaf in enumerate(self.flow_graph.leaves):
            if leaf.is_feed:
                routes[elements[self.network.lines[leaf.line][0]].name] = min(
                    chance_at(number), 1.0
                )
        return Figures(routes, solved.certainty if solved else "estimated")

    @cached_property
    def _carried(self) -> CarriedFlow:
        return CarriedFlow(self.flow_graph, self.answer.mean, self.effort.seed)

    def flows(self) -> Figures[Flows]:
        return self._carried.flows()

    def loads(self) -> Figures[list[Load]]:
        return self._carried.loads()

    def outlets(self) -> Figures[dict[str, OutletUse]]:
        return outlet_use(self.answer, self._carried)

    def steps(self) -> tuple[Step, ...]:
        flow_graph, tree = self._without_shared_causes
        steps = decomposition_steps(flow_graph, tree, self._resolution(), bool(self.bracket))
        if not self.flow_graph.causes:
            return steps
        return (*steps, *cause_steps(self.flow_graph, self._importances[0], self.answer.mean))

    def review(self) -> Review:
        gains, shares = self._capacity_gains[0], self._shares()
        certainty = _certainty(gains.certainty == shares.certainty == "exact")
        return Review(
            Frozen(gains.values), shares.values, *minimal_cut_sets(self.network), certainty
        )

    def sizing_gains(self) -> list[Change]:
        (gains, certainty), margins = self._capacity_gains
        changes = []
        for name, gain in gains.items():
            margin = margins.get(name, 0.0)
            bounds = max(gain - margin, 0.0), gain + margin
            changes.append(Change(name, "capacity", gain, bounds, certainty))
        return changes

    @cached_property
    def _capacity_gains(self) -> tuple[Figures[dict[str, float]], dict[str, float]]:
        """The gains by name, and the margin of each that is not exact."""
        flow_graph = self.flow_graph
        mine = self.bracket.mine if self.bracket else self._conditioned(flow_graph)
        if not (lifted := lifts(mine)):
            return Figures(capacity_gains(flow_graph, {}), "exact"), {}
        if solved := self._gradients(mine, with_remote_lifts(mine, lifted), MEAN):
            gains = capacity_gains(flow_graph, lift_gains(solved.values, lifted))
            # A gain is a difference of two means, each about as uncertain as the throughput.
            gap = 2 * (self.answer.bounds[1] - self.answer.bounds[0])
            margins = {} if solved.certainty == "exact" else dict.fromkeys(gains, gap)
            return Figures(gains, solved.certainty), margins
        gains, margins = (
            capacity_gains(flow_graph, dict(enumerate(ticks)))
            for ticks in self.answer.sampler.lift_gains()
        )
        return Figures(gains, "estimated"), margins

    def _shares(self) -> Figures[tuple[Share, ...]]:
        flow_graph, bracket = self.flow_graph, self.bracket
        lost = max(self._limits.all_working - self.answer.mean, 0.0)
        solved = None
        # The integral takes a dozen solutions or more, so it is only for those that come easily.
        if bracket and (not bracket.low.dropped or bracket.came_easily):
            clock = Clock(self.effort.time_limit)
            resolution = bracket.resolution._replace(clock=clock, may_discard=False)
            solved = failure_shares(bracket.mine, lost / flow_graph.ticks.rate(1), resolution)
        ticks, is_exact = solved or (self.answer.sampler.means("share"), False)
        # Whatever the approximations left over is spread in proportion.
        scale = lost / (math.fsum(ticks) or 1)
        stops: dict[str, float] = defaultdict(float)
        for component, amount in enumerate(ticks):
            for name, part in among_members(flow_graph, component).items() if amount else ():
                stops[name] += amount * scale * part
        shares = [Share(name, "failures", amount) for name, amount in stops.items()]
        shares += [
            Share(name, "capacity", amount) for name, amount in self._limits.turned_away.items()
        ]
        shares.sort(key=lambda share: (-share.shortfall, share.element))
        return Figures(tuple(shares), _certainty(is_exact))
