"""The figures beyond the mean for a simulated layout: losses, flow levels, routes and shares."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Literal

from netmodel.analysis.measures.bottleneck import limits_of
from netmodel.analysis.measures.explain import line_steps
from netmodel.analysis.measures.minimal_cut_sets import minimal_cut_sets
from netmodel.results import Figures, Limits, Review, Share, Step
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
        return Review(gains, self._shares(), *minimal_cut_sets(self._network), "estimated")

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

    def _shares(self) -> tuple[Share, ...]:
        """What stops cost in all is split in proportion to the gain from removing each kind."""
        limits = self.limits()
        weights = _by_cause(self._losses, planned_stop_gains(self._experiment))
        if not any(weights.values()):
            weights = self._time_down_by_cause()
        lost = limits.all_working - self.simulation.throughput
        scale = lost / (math.fsum(weights.values()) or 1)
        shares = [Share(*culprit, weight * scale) for culprit, weight in weights.items() if weight]
        shares += [Share(name, "capacity", amount) for name, amount in limits.turned_away.items()]
        return tuple(sorted(shares, key=lambda share: (-share.shortfall, share.element)))

    def _time_down_by_cause(self) -> "_ByCause":
        times = self.simulation.elements
        return _by_cause(
            {name: shares.failed + shares.waiting for name, shares in times.items()},
            {name: shares.planned for name, shares in times.items()},
        )


_ByCause = dict[tuple[str, Literal["failures", "planned stops"]], float]


def _by_cause(failures: dict[str, float], planned: dict[str, float]) -> _ByCause:
    weights: _ByCause = {(name, "failures"): weight for name, weight in failures.items()}
    weights.update({(name, "planned stops"): weight for name, weight in planned.items()})
    return weights
