"""The figures beyond the mean for a simulated layout: losses, flow levels, routes and shares."""

import math
from dataclasses import replace
from functools import cached_property

from netmodel.analysis.measures.bottleneck import limits_of
from netmodel.analysis.measures.explain import line_steps
from netmodel.analysis.measures.minimal_cut_sets import minimal_cut_sets
from netmodel.engines.simulated_review import shortfall_shares, stock_hours
from netmodel.results import Figures, Limits, Load, OutletUse, Review, Step
from netmodel.simulation.assembly.validation import limits_that_can_bind
from netmodel.simulation.paired_gains import losses, paired_gains, planned_stop_gains
from netmodel.simulation.replications.run_length import FEWEST_RUNS
from netmodel.simulation.replications.threads import run_experiment
from netmodel.simulation.replications.traces import flow_levels
from netmodel.simulation.result import SimulationResult
from netmodel.support.flow_levels import Levels
from netmodel.support.frozen_record import Frozen

# A lifted limit, in inflows. It stays finite so that a bunker behind it has a discharge.
_LIFTED = 1000


class SimulationDetails:
    """`results.Details` from the runs behind `simulation`, and from others paired with them."""

    def __init__(self, simulation: SimulationResult) -> None:
        self.simulation = simulation
        self._experiment = simulation._experiment
        self._network = self._experiment.model.network

    def settings(self) -> dict[str, float]:
        return {"seed": self.simulation.seed}

    def limits(self) -> Limits:
        return limits_of(self._network)

    def steps(self) -> tuple[Step, ...]:
        return line_steps(self._network)

    def losses(self) -> Figures[list[float]]:
        return Figures([self._losses.get(name, 0.0) for name in self._network.index], "estimated")

    def loss_bounds(self) -> list[tuple[float, float]]:
        return [
            (0.0, self._network.inflow if e.rates.gamma else 0.0) for e in self._network.elements
        ]

    def loads(self) -> Figures[list[Load]]:
        return Figures(list(self.simulation.loads.values()), "estimated")

    def outlets(self) -> Figures[dict[str, OutletUse]]:
        return Figures(dict(self.simulation.outlets), "estimated")

    def levels(self) -> Figures[Levels]:
        return Figures(flow_levels(self._experiment), "estimated")

    def routes(self) -> Figures[dict[str, float]]:
        # Tracing every route at every event is slow, and chances need fewer runs than tonnes.
        runs = self._experiment.runs[: max(len(self._experiment.runs) // 4, FEWEST_RUNS)]
        experiment = replace(self._experiment.plain(), runs=runs, routes=True)
        hours = run_experiment(experiment, None, "Timing the routes").totals.sums["routed_area"]
        chances = (hours / (experiment.hours * len(runs))).clip(0, 1)
        routes = {
            element.name: float(chances[node])
            for element, node in zip(
                self._network.elements, self._experiment.model.node_of, strict=True
            )
            if element.inflow
        }
        return Figures(routes, "estimated")

    def flows(self) -> Figures[tuple[list[float], dict[tuple[int, int], float]]]:
        carried = [times.carried for times in self.simulation.elements.values()]
        return Figures((carried, dict(self.simulation._arrow_flows)), "estimated")

    def review(self) -> Review:
        gains = Frozen(self._capacity_gains())
        planned = planned_stop_gains(self._experiment)
        shares = shortfall_shares(self.simulation, self.limits(), self._losses, planned)
        singles, pairs = minimal_cut_sets(self._network)
        critical = {*singles, *(name for pair in pairs for group in pair for name in group)}
        return Review(
            gains, shares, singles, pairs, "estimated", stock_hours(self.simulation, critical)
        )

    @cached_property
    def _losses(self) -> dict[str, float]:
        return losses(self.simulation)

    def _capacity_gains(self) -> dict[str, float]:
        elements, lifted = self._network.elements, _LIFTED * self._network.inflow
        changes = [
            elements[i]._replace(capacity=lifted)
            for i in sorted(limits_that_can_bind(self._network))
            if elements[i].capacity < lifted
        ]
        gains = {element.name: 0.0 for element in elements if 0 < element.capacity < math.inf}
        gains |= paired_gains(self._experiment, changes, "Lifting each capacity")
        return dict(sorted(gains.items(), key=lambda gain: (-gain[1], gain[0])))
