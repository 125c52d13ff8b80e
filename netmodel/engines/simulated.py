"""`analyze` for layouts that only simulation can solve."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Literal

from netmodel.analysis.measures.bottleneck import limits_of
from netmodel.analysis.measures.explain import line_steps
from netmodel.analysis.measures.minimal_cut_sets import critical_sets
from netmodel.network.features import why_simulate
from netmodel.network.model import Network
from netmodel.results import Figures, Limits, Result, Review, Share, Step
from netmodel.simulation.api import simulate_network
from netmodel.simulation.build.validation import limits_that_can_bind
from netmodel.simulation.paired_gains import loss_warnings, losses, paired_gains, planned_stop_gains
from netmodel.simulation.replications.run_length import DEFAULT_SEED, FEWEST_RUNS, USUAL_WORK
from netmodel.simulation.replications.threads import play
from netmodel.simulation.replications.traces import flow_levels
from netmodel.simulation.result import SimulationResult
from netmodel.support.flow_levels import Levels
from netmodel.support.frozen_record import Frozen

# A lifted limit, in inflows. It stays finite so that a bunker behind it has a discharge.
_LIFTED = 1000


def estimate(network: Network, *, seed: int = DEFAULT_SEED, work: float = USUAL_WORK) -> Result:
    simulation = simulate_network(network, seed=seed, work=work)
    reason = why_simulate(network)
    return Result(
        k_n=simulation.k_n,
        throughput=simulation.throughput,
        inflow=simulation.inflow,
        annual_tonnes=simulation.annual_tonnes,
        certainty=simulation.certainty,
        bounds=simulation.bounds,
        failures=simulation.failures,
        method=simulation.method + (f", because the layout has {reason}" if reason else ""),
        warnings=(*simulation.warnings, *loss_warnings(simulation._trial)),
        _network=network,
        _details=SimulationDetails(simulation),
    )


class SimulationDetails:
    """`results.Details` from the runs behind `simulation`, and from others paired with them."""

    def __init__(self, simulation: SimulationResult) -> None:
        self.simulation = simulation
        self._trial = simulation._trial
        self._network = self._trial.model.network

    def settings(self) -> dict[str, float]:
        return {"seed": self.simulation.seed}

    def limits(self) -> Limits:
        return limits_of(self._network)

    def steps(self) -> tuple[Step, ...]:
        return line_steps(self._network)

    def losses(self) -> Figures[list[float]]:
        return Figures([self._losses.get(name, 0.0) for name in self._network.index], "estimated")

    def levels(self) -> Figures[Levels]:
        return Figures(flow_levels(self._trial), "estimated")

    def routes(self) -> Figures[dict[str, float]]:
        # Tracing every route at every event is slow, and chances need fewer runs than tonnes.
        runs = self._trial.runs[: max(len(self._trial.runs) // 4, FEWEST_RUNS)]
        trial = replace(self._trial.plain(), runs=runs, routes=True)
        hours = play(trial, None, "Timing the routes").tally.sums["routed_area"]
        chances = (hours / (trial.hours * len(runs))).clip(0, 1)
        routes = {
            element.name: float(chances[node])
            for element, node in zip(self._network.elements, self._trial.model.node_of, strict=True)
            if element.inflow
        }
        return Figures(routes, "estimated")

    def flows(self) -> Figures[tuple[list[float], dict[tuple[int, int], float]]]:
        carried = [times.carried for times in self.simulation.elements.values()]
        return Figures((carried, dict(self.simulation._arrow_flows)), "estimated")

    def review(self) -> Review:
        gains = Frozen(self._capacity_gains())
        return Review(gains, self._shares(), *critical_sets(self._network), "estimated")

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
        gains |= paired_gains(self._trial, changes, "Lifting each capacity")
        return dict(sorted(gains.items(), key=lambda gain: (-gain[1], gain[0])))

    def _shares(self) -> tuple[Share, ...]:
        """What stops cost in all is split in proportion to the gain from removing each kind."""
        limits = self.limits()
        weights = _by_cause(self._losses, planned_stop_gains(self._trial))
        if not any(weights.values()):
            weights = self._time_down_by_cause()
        lost = limits.all_working - self.simulation.throughput
        scale = lost / (math.fsum(weights.values()) or 1)
        shares = [Share(*culprit, weight * scale) for culprit, weight in weights.items() if weight]
        shares += [Share(name, "capacity", own) for name, own in limits.turned_away.items()]
        return tuple(sorted(shares, key=lambda share: (-share.shortfall, share.element)))

    def _time_down_by_cause(self) -> "_ByCause":
        times = self.simulation.elements
        return _by_cause(
            {name: own.failed + own.waiting for name, own in times.items()},
            {name: own.planned for name, own in times.items()},
        )


_ByCause = dict[tuple[str, Literal["failures", "planned stops"]], float]


def _by_cause(failures: dict[str, float], planned: dict[str, float]) -> _ByCause:
    weights: _ByCause = {(name, "failures"): weight for name, weight in failures.items()}
    weights.update({(name, "planned stops"): weight for name, weight in planned.items()})
    return weights
