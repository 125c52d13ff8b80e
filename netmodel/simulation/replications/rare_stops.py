"""Rare, long stops, sampled on purpose: importance sampling of a marked Poisson process.

Each run is made twice. The calm twin Y₀ has none of the rare stops. The forced twin Y₁ has those
that come by themselves, and one more, picked in proportion to its size w: its hours within the run,
plus a constant. By Mecke's formula, Y₀ + (Y₁ − Y₀)·E[Σw]/Σw has exactly the mean of a plain run.
Since Y₁ − Y₀ is at most in proportion to Σw, it is also bounded, and is near enough normal.
"""

import math
from dataclasses import replace

from netmodel.simulation.assembly.stop_arrays import Mode
from netmodel.simulation.replications.experiment import Experiment

# A rare mode runs at least this many hours between stops, and stops at most so often in a run.
_LONG_UPTIME, _MOST_IN_A_RUN = 2000.0, 2.0
# This many like stops in all the runs need no help.
_PLENTY = 200
# It matters if it gives this share of the variance of the time down, or if its stops are so many
# times the usual length that it may be all that bunkers let through.
_VARIANCE_SHARE, _FAR_LONGER = 0.05, 10
# The warm-up is this many stops long, since one may begin in it, and at most so many events.
_STOPS_OF_WARM_UP, _MOST_EVENTS = 8, 5e5


def with_rare_stops(experiment: Experiment) -> Experiment:
    """The experiment with its rare stops forced. The same object if it has none."""
    if len(experiment.runs) < 2:
        return experiment
    model, hours = experiment.model, experiment.hours * len(experiment.runs)
    rare = {
        key: mode
        for key, mode in zip(model.tables.modes["key"].tolist(), model.modes, strict=True)
        if mode.uptime.name == "exponential"
        and _rate(mode) * max(_LONG_UPTIME, experiment.hours / _MOST_IN_A_RUN) <= 1
        and _down(mode) * hours < _PLENTY * _lump(mode)
        and _STOPS_OF_WARM_UP * _lump(mode) * model.events_per_hour <= _MOST_EVENTS
    }
    if not rare:
        return experiment
    chosen = set(map(id, rare.values()))
    usual = [mode for mode in model.modes if id(mode) not in chosen]
    usual_lump = _variance(usual) / (math.fsum(map(_down, usual)) or math.inf) or math.inf
    least = _VARIANCE_SHARE * _variance(model.modes)
    rare = {
        key: mode
        for key, mode in rare.items()
        if _variance([mode]) >= least or _lump(mode) >= _FAR_LONGER * usual_lump
    }
    modes = list(rare.values())
    if not rare or math.fsum(map(_down, modes)) ** 2 * hours >= _PLENTY * _variance(modes):
        return experiment
    start = experiment.start
    if start.warm_up < (needed := _STOPS_OF_WARM_UP * max(map(_lump, modes))):
        start = start._replace(warm_up=2.0 ** math.ceil(math.log2(needed)))
    return replace(experiment, start=start, rare=frozenset(rare))


def rare_modes(experiment: Experiment) -> list[Mode]:
    model = experiment.model
    keyed = zip(model.tables.modes["key"].tolist(), model.modes, strict=True)
    return [mode for key, mode in keyed if key in experiment.rare]


def calm_chance(experiment: Experiment) -> float:
    """The chance that no rare stop falls due so as to reach into a run."""
    modes = rare_modes(experiment)
    return math.exp(-math.fsum(_rate(m) * experiment.hours + m.rates.gamma for m in modes))


def _rate(mode: Mode) -> float:
    return mode.rates.lambda_ or 0.0


def _down(mode: Mode) -> float:
    return 1 - mode.rates.availability


def _lump(mode: Mode) -> float:
    """The mean residual repair time, but no less than the mean."""
    return max((1 + mode.repair.cv**2) / 2, 1) / (mode.rates.mu or 1)


def _variance(modes: list[Mode]) -> float:
    return math.fsum(_down(mode) * _lump(mode) for mode in modes)
