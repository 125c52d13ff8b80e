"""The warm-up, which removes the bias of the initial state.

Every line starts in its stationary state, which needs no warm-up. Only what couples lines has to
settle: crews, interlocks, planned stops, and above all bunkers.
"""

import math

import numpy as np

from netmodel.network.features import BASIC, crews_are_scarce, features_of
from netmodel.network.model import Network
from netmodel.network.roster import WEEK
from netmodel.reliability.time_distributions import TimeLaw
from netmodel.simulation.assembly.model import Model
from netmodel.simulation.replications.experiment import Experiment, Start
from netmodel.simulation.replications.threads import totals_by_run, totals_of_each
from netmodel.support.arrays import Floats

_MOST_EVENTS, _MOST_HOURS = 5e5, 1e9
# The pairs of pilots that find a warm-up, and those that only confirm one.
_PILOT_RUNS, _CONFIRMING_RUNS = range(16), range(3)
# A bunker has nearly forgotten its start when pilots begun empty and full are this close.
_FORGOTTEN = 0.1
# And so many standard errors more, where chance alone keeps them apart.
_CHANCE = 2
# The warm-up, in multiples of the time that this takes.
_MARGIN = 4
_HORIZON = 2
_TASK = "Finding the warm-up"
# The hours that it takes to confirm each hour of a warm-up: two pilots run for half of it.
CONFIRMING_COST = len(_CONFIRMING_RUNS)


def find_warm_up(model: Model, jobs: int | None = None) -> Start:
    """The start for a model. It does not depend on the seed."""
    return _start_for(model, jobs, 0.0)


def start_with(
    model: Model, warm_up: float, jobs: int | None = None, *, may_lengthen: bool = False
) -> Start:
    """The start for one of several designs that share a warm-up, which may be too short for it."""
    start = _start_for(model, jobs, warm_up / 2)
    if may_lengthen and start.memory > warm_up / 2:
        return start._replace(warm_up=max(start.warm_up, warm_up))
    is_settled = start.is_settled and start.warm_up <= _MARGIN * max(warm_up, 1)
    return start._replace(warm_up=warm_up, is_settled=is_settled)


def _start_for(model: Model, jobs: int | None, ample: float) -> Start:
    """Bunkers are expected to forget their levels well within `ample` hours, unless that is 0."""
    if features_of(model.network) == BASIC:
        return Start(0.0, ())
    longest = _MOST_EVENTS / max(model.events_per_hour, _MOST_EVENTS / _MOST_HOURS)
    start = Start(max(_for_stops(model), _for_operation(model.network)), ())
    if len(model.tables.bunkers):
        bunkers = _for_bunkers(model, ample, longest / _MARGIN, jobs)
        # The pilots may miss a rare shutdown, yet a run can begin at the end of one.
        shutdown = model.tables.plans["duration"].max(initial=0.0)
        start = bunkers._replace(warm_up=max(bunkers.warm_up, 2 * shutdown, start.warm_up))
    # A power of two, so that similar designs get the same one.
    warm_up = 2.0 ** math.ceil(math.log2(min(max(start.warm_up, 1.0), longest)))
    is_settled = start.is_settled and start.warm_up <= max(warm_up, longest)
    return start._replace(warm_up=warm_up, is_settled=is_settled)


def replay_horizon(model: Model, start: Start) -> float:
    """The hours after a repair in which a mine forgets it.

    Most replays end far sooner, when their branches rejoin. Cycles never do, and the longer they
    run on the more noise they add, so there the horizon has no more to spare than it needs.
    """
    elements = model.network.elements
    if not len(model.tables.cycles):
        return max(start.warm_up, _for_stops(model))
    cycle = max(e.cycle.hours for e in elements if e.cycle)
    down = math.fsum(mode.rates.gamma for mode in model.modes)
    repair = math.fsum(mode.rates.gamma / (mode.rates.mu or 1) for mode in model.modes) / down
    return max(_HORIZON * start.memory, 8 * cycle, 8 * repair) + math.fsum(
        e.startup_time for e in elements
    )


def _residual_time(mean: float, law: TimeLaw) -> float:
    """The mean residual time, mean·(1 + cv²)/2, but no less than the mean."""
    return mean * max(1.0, (1 + law.cv**2) / 2)


def _for_stops(model: Model) -> float:
    network = model.network
    repairs = [_residual_time(1 / (mode.rates.mu or 1), mode.repair) for mode in model.modes]
    hours = 12 * max(repairs, default=0.0)
    if network.crews and crews_are_scarce(network):
        hours += 8 * math.fsum(repairs) / network.crews
    elif not (model.is_interlocked or len(model.tables.plans) or len(model.tables.controls)):
        # Bunkers alone do not disturb the failures.
        return hours
    # Running times that are not exponential carry a disturbance on through several cycles.
    cycles = [
        _residual_time(1 / (mode.rates.lambda_ or 1), mode.uptime)
        for mode in model.modes
        if mode.uptime.name != "exponential"
    ]
    return hours + 3 * max(cycles, default=0.0)


def _for_operation(network: Network) -> float:
    """Cycles that are held back fall into a pattern, and a calendar repeats."""
    elements = network.elements
    cycles = [
        _residual_time(e.cycle.hours, TimeLaw("gamma", e.cycle.cv)) for e in elements if e.cycle
    ]
    hours = 16 * max(cycles, default=0.0) + 4 * math.fsum(e.startup_time for e in elements)
    calendars = [WEEK for element in elements if element.roster]
    return max(hours, network.timetable.hours if network.timetable else 0.0, *calendars)


def _for_bunkers(model: Model, ample: float, longest: float, jobs: int | None) -> Start:
    """Lengthen two pilots, one begun empty and one full, until they meet."""
    storage = model.tables.bunkers["storage"]

    def fills_after(hours: float, runs: range) -> Floats:
        """By pilot, run and bunker. Unless failures are interlocked, the runs' mean will do."""
        starts = (Start(0.0, (fill,) * len(storage)) for fill in (0.0, 1.0))
        pilots = [Experiment(model, start, hours, runs, seed=0) for start in starts]
        if model.is_interlocked:
            totals = [totals_by_run(pilot, jobs, _TASK) for pilot in pilots]
        else:
            totals = [[each] for each in totals_of_each(pilots, _TASK, jobs)]
        levels = [[t.sums["end_level_sum"] / len(t.means) for t in pilot] for pilot in totals]
        return np.asarray(levels / storage)

    # If a bunker's level has not moved once every kind of stop has occurred, it never will.
    cycles = [1 / (mode.rates.lambda_ or 1) for mode in model.modes]
    cycles.append(_for_operation(model.network))
    patience = min(max([0.0, *cycles, *model.tables.plans["every"]]), longest)
    hours = min(max(storage.max() * model.unit / model.peak_flow, 8.0, ample), longest)
    runs = _CONFIRMING_RUNS if hours <= ample else _PILOT_RUNS
    while True:
        from_empty, from_full = fills_after(hours, runs)
        gaps = from_full - from_empty
        risen, moved = from_empty.mean(axis=0), 1 - gaps.mean(axis=0)
        is_idle = moved < 1e-12
        has_met = moved > 1 - _FORGOTTEN - _CHANCE * _error_of_mean(gaps)
        is_settled = bool(np.all(has_met | (is_idle & (hours >= patience))))
        if is_settled or (hours >= longest and runs is _PILOT_RUNS):
            break
        hours, runs = min(2 * hours, longest), _PILOT_RUNS
    # Where they met, this is their level. A bunker too large for that starts where it is heading.
    fill = np.clip(risen / np.where(is_idle, 1, moved), 0, 1)
    return Start(_MARGIN * hours, tuple(fill.tolist()), is_settled, hours)


def _error_of_mean(gaps: Floats) -> Floats:
    """The standard error of each bunker's mean gap, or 0 if its pilots keep their order.

    Interlocked clocks drift apart, so such pilots forget their start but never coincide. The sign
    of that is a run in which the pilot begun empty ends above the one begun full.
    """
    if len(gaps) == 1:
        return np.zeros(gaps.shape[1])
    have_crossed = (gaps < -_FORGOTTEN).any(axis=0)
    return np.asarray(have_crossed * gaps.std(axis=0) / math.sqrt(len(gaps) - 1))
