"""Simulating a scenario so that it lines up with its neighbours, simulated or exact.

All scenarios meet the same failures. Each is also run stripped of what needs simulation. The exact
mean of that twin is known, so its luck in these runs is too, and is taken off as a control variate.
A small bunker thus comes out just above the exact figure for none, and never below it by chance.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netmodel.analysis.effort import Effort
from netmodel.analysis.mean_throughput import Throughput
from netmodel.analysis.solver.vectorised import mean_throughputs
from netmodel.errors import LayoutError
from netmodel.network.model import Network
from netmodel.simulation.build.model import build_model
from netmodel.simulation.build.validation import layout_warnings
from netmodel.simulation.replications.run_length import USUAL_WORK, effort_for, interval, run_means
from netmodel.simulation.replications.warmup import settle
from netmodel.studies.scenarios.outcomes import Outcome
from netmodel.support.flow_levels import Floats

# Of `USUAL_WORK`: what a whole study may take, and the least that one scenario gets.
_STUDY_WORK, _LEAST_WORK = 8, 0.02
# With fewer runs, the twin's weight cannot be judged.
_FEWEST_FOR_CONTROL = 10
# Twin runs that differ by less than this share of the inflow differ only by rounding.
_ROUNDING = 1e-11


class Runs(NamedTuple):
    hours: float
    runs: int
    warm_up: float


def plan_runs(
    networks: Sequence[Network], scenarios: int, hours: float | None, runs: int | None
) -> tuple[Runs | None, list[str]]:
    """Runs that suit all `networks` and a study of that many `scenarios`, and any warnings."""
    models = []
    for network in networks:
        try:
            models.append(build_model(network))
        except LayoutError:
            # It is refused again, as a scenario, in its turn.
            continue
    if not models:
        return None, []
    starts = [settle(model) for model in models]
    warm_up = max(start.warm_up for start in starts)
    work = USUAL_WORK * min(max(_STUDY_WORK / scenarios, _LEAST_WORK), 1) / 2
    usual = effort_for(max(models, key=lambda model: model.work_per_hour), warm_up, work, hours)
    warnings = [warning for model in models for warning in layout_warnings(model.network)]
    if not all(start.is_settled for start in starts):
        warnings.append(
            "a very large bunker or a very long repair outlasts the warm-up, so some figures may "
            "be off by more than their intervals show"
        )
    return Runs(usual.hours, runs or usual.runs, warm_up), warnings


def simulated(network: Network, runs: Runs | None, effort: Effort, jobs: int | None) -> Outcome:
    if runs is None:
        build_model(network)
        runs, _ = plan_runs([network], _STUDY_WORK**2, None, None)
        assert runs is not None
    means = run_means(network, **runs._asdict(), seed=effort.seed, jobs=jobs)
    if runs.runs >= _FEWEST_FOR_CONTROL and (luck := _luck(network, runs, effort, jobs)).any():
        means = _controlled(means, luck)
    mean, margin = interval(means)
    low, high = max(mean - margin, 0.0), min(mean + margin, network.inflow)
    mean = min(max(mean, 0.0), network.inflow)
    return Outcome(mean, low, high, network.inflow, "estimated", tuple(means.tolist()))


def _controlled(means: Floats, luck: Floats) -> Floats:
    centred = luck - luck.mean()
    adjusted = means - luck * (centred * means).sum() / (centred * centred).sum()
    # The weight came from these same runs, which makes them look steadier than they are.
    widening = math.sqrt((len(means) - 1) / (len(means) - 3))
    return np.asarray(adjusted.mean() + (adjusted - adjusted.mean()) * widening)


# Neighbouring scenarios, such as the sizes of one bunker, often have the same twin.
_last_luck: list[tuple[object, Floats]] = [(None, np.zeros(0))]


def _luck(network: Network, runs: Runs, effort: Effort, jobs: int | None) -> Floats:
    """How far each of the twin's runs lies above its exact mean; zeros if that is not known."""
    twin = replace(
        network,
        elements=tuple(e._replace(storage=0.0, maintenance=None) for e in network.elements),
        failures="independent" if network.failures == "independent" else "line",
        crews=None,
    )
    key = (twin.elements, twin.successors, twin.lines, twin.failures, runs, effort)
    last_key, luck = _last_luck[0]
    if key != last_key:
        luck = np.zeros(runs.runs)
        if (mean := _exact_mean(twin, effort)) is not None:
            means = run_means(twin, **runs._asdict(), seed=effort.seed, jobs=jobs)
            if np.ptp(means) > _ROUNDING * twin.inflow:
                luck = means - mean
        _last_luck[0] = key, luck
    return luck


def _exact_mean(network: Network, effort: Effort) -> float | None:
    if (means := mean_throughputs(network, [{}])) is not None:
        return float(means[0])
    answer = Throughput(network, effort)
    low, high = answer.bounds
    is_known = answer.certainty != "estimated" and high - low <= 2e-6 * network.inflow
    return answer.mean if is_known else None
