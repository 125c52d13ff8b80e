"""Runs of a checked network, for callers that compare designs run by run.

Two designs meet the same failures when their seed, hours and warm-up are the same.
"""

import math
from typing import NamedTuple

import numpy as np

from netmodel.network.input.units import HOURS_A_YEAR
from netmodel.network.model import Network
from netmodel.simulation.build.model import Model, build_model
from netmodel.simulation.replications.threads import play
from netmodel.simulation.replications.warmup import settle
from netmodel.simulation.replications.worker import Trial
from netmodel.support.flow_levels import Floats

DEFAULT_SEED = 1
# In units of `Trial.work`: about a second on one core.
USUAL_WORK = 1e7
FEWEST_RUNS, _MOST_RUNS = 20, 400
_DAY = 24.0
_MOST_YEARS = 50
# A single run is cut into this many parts, counted as one more period, to give it an interval.
PARTS = 20


class Effort(NamedTuple):
    """`runs` runs of `hours`, each after `warm_up` hours that are not counted."""

    hours: float
    runs: int
    warm_up: float


def year_of(network: Network) -> float:
    """The hours of a run that holds at least one working year."""
    return max(HOURS_A_YEAR, network.operating_hours)


def effort_for(model: Model, warm_up: float, work: float, hours: float | None = None) -> Effort:
    """Runs of whole years, unless the fewest of those would cost far more than `work`."""
    # Cheap events are priced up, since a few million are plenty. Counting shifts costs a little.
    affordable = work / (max(model.work_per_hour, 4 * model.events_per_hour) + 0.05)
    if hours is None:
        year = year_of(model.network)
        hours = year * min(max(affordable // (_MOST_RUNS * year), warm_up // year, 1), _MOST_YEARS)
        if FEWEST_RUNS * hours > 4 * affordable and hours > 4 * warm_up:
            hours = max(affordable / FEWEST_RUNS, 4 * warm_up)
            hours = _DAY * math.ceil(hours / _DAY) if hours > 1 else hours
    runs = min(max(int(affordable / (hours + warm_up)), FEWEST_RUNS), _MOST_RUNS)
    return Effort(hours, runs, warm_up)


def run_means(
    network: Network,
    *,
    hours: float,
    runs: int,
    warm_up: float | None = None,
    seed: int = DEFAULT_SEED,
    jobs: int | None = None,
    first_run: int = 0,
) -> Floats:
    """Each run's mean t/h. Asking again from `first_run` adds runs to those already made."""
    model = build_model(network)
    start = settle(model, jobs)
    if warm_up is not None:
        start = start._replace(warm_up=warm_up)
    trial = Trial(model, start, hours, range(first_run, first_run + runs), seed)
    return play(trial, jobs).tally.means


def interval(samples: Floats) -> tuple[float, float]:
    """The mean of two or more independent samples, and half the width of its 95% interval."""
    return float(samples.mean()), half_width(float(np.var(samples, ddof=1)), len(samples))


def half_width(variance: float, count: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, 0.975)) * math.sqrt(max(variance, 0.0) / count)
