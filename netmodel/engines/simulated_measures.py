"""The figures beyond the mean for a simulated layout: losses, flow levels, routes and shares."""

import math
from dataclasses import replace
from functools import cached_property

from netmodel.analysis.measures.bottleneck import limits_of
from netmodel.analysis.measures.explain import line_steps
from netmodel.analysis.measures.minimal_cut_sets import minimal_cut_sets
from netmodel.engines.peak_limits import limits_with_peaks
from netmodel.engines.simulated_review import shortfall_shares, stock_hours
from netmodel.results import Change, Figures, Limits, Load, OutletUse, Review, Step
from netmodel.simulation.gains import Allowance, losses, planned_stop_gains, sizing_gains
from netmodel.simulation.replications.threads import run_experiment, using_cores
from netmodel.simulation.replications.traces import flow_levels
from netmodel.simulation.result import SimulationResult
from netmodel.support.flow_levels import Levels
from netmodel.support.frozen_record import Frozen

_FEWEST_FOR_ROUTES = 8


class SimulationDetails:
    """`results.Details` from the runs behind `simulation`, and from others paired with them."""

    def __init__(
        self, simulation: SimulationResult, work: float, precision: float | None, jobs: int | None
    ) -> None:
        self._precision, self._jobs = precision, jobs
        # A large layout's fewest runs may be far more precise than was asked.
        margin, asked = simulation.bounds[1] - simulation.throughput, precision or 0.0
        slack = margin / (asked * simulation.throughput) if asked * simulation.throughput else 1.0
        self._allowance = Allowance(work, min(2 * slack**2, 1.0), bool(precision))
        self.simulation = simulation
        self._experiment = simulation._experiment
        self._network = self._experiment.model.network

    def settings(self) -> dict[str, float]:
        precision = {"precision": self._precision} if self._precision else {}
        return {"seed": self.simulation.seed, **precision}

    def limits(self) -> Limits:
        return limits_with_peaks(self._network, self._jobs)

    def steps(self) -> tuple[Step, ...]:
        return line_steps(self._network)

    def losses(self) -> Figures[list[float]]:
        found = map(self._losses.get, self._network.index)
        return Figures([loss.gain if loss else 0.0 for loss in found], "estimated")

    def loss_bounds(self) -> list[tuple[float, float]]:
        found = map(self._losses.get, self._network.index)
        return [loss.bounds if loss else (0.0, 0.0) for loss in found]

    def loads(self) -> Figures[list[Load]]:
        return Figures(list(self.simulation.loads.values()), "estimated")

    def outlets(self) -> Figures[dict[str, OutletUse]]:
        return Figures(dict(self.simulation.outlets), "estimated")

    def levels(self) -> Figures[Levels]:
        with using_cores(self._jobs):
            return Figures(flow_levels(self._experiment), "estimated")

    def routes(self) -> Figures[dict[str, float]]:
        # Tracing every route at every event is slow, and chances need fewer runs than tonnes.
        runs = self._experiment.runs[: max(len(self._experiment.runs) // 4, _FEWEST_FOR_ROUTES)]
        experiment = replace(self._experiment.plain(), runs=runs, routes=True)
        hours = run_experiment(experiment, self._jobs, "Timing the routes").totals.sums[
            "routed_area"
        ]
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
        lost = {name: max(loss.gain, 0.0) for name, loss in self._losses.items()}
        with using_cores(self._jobs):
            planned = planned_stop_gains(self._experiment, self._allowance)
            shares = shortfall_shares(self.simulation, limits_of(self._network), lost, planned)
        singles, pairs = minimal_cut_sets(self._network)
        critical = {*singles, *(name for pair in pairs for group in pair for name in group)}
        return Review(
            gains, shares, singles, pairs, "estimated", stock_hours(self.simulation, critical)
        )

    def sizing_gains(self) -> list[Change]:
        return self._sizing_gains

    @cached_property
    def _losses(self) -> dict[str, Change]:
        with using_cores(self._jobs):
            return {loss.element: loss for loss in losses(self.simulation, self._allowance)}

    @cached_property
    def _sizing_gains(self) -> list[Change]:
        with using_cores(self._jobs):
            return sizing_gains(self.simulation, self._allowance, list(self._losses.values()))

    def _capacity_gains(self) -> dict[str, float]:
        gains = {e.name: 0.0 for e in self._network.elements if 0 < e.capacity < math.inf}
        gains |= {c.element: c.gain for c in self._sizing_gains if c.change == "capacity"}
        return dict(sorted(gains.items(), key=lambda gain: (-gain[1], gain[0])))
