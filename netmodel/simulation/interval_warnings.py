"""Warnings for when a confidence interval may be too narrow."""

import math
from typing import NamedTuple

from netmodel.errors import Notice, listed
from netmodel.reliability.time_distributions import TimeLaw, squared_skew
from netmodel.simulation.replications.experiment import Experiment
from netmodel.simulation.replications.rare_stops import rare_modes
from netmodel.simulation.replications.run_length import PARTS

# A total of fewer exponential stops than this is far from normal.
_FEW_STOPS = 20


class _Stops(NamedTuple):
    """One kind of stop: its hours in all the runs, and the effective length of one stop."""

    name: str
    hours: float
    lump: float


def run_warnings(experiment: Experiment, margin: float) -> list[Notice]:
    warnings = []
    if not experiment.start.is_settled:
        warnings.append(
            Notice(
                f"a warm-up of {experiment.start.warm_up:.0f} h is not enough for this "
                "layout to forget how it starts, as happens with a very large bunker, very long "
                "repairs or constant "
                "times. The figures may be off by more than the interval shows",
                "short-warm-up",
            )
        )
    if len(experiment.runs) == 1:
        warnings.append(
            Notice(
                f"with one run, the interval comes from cutting it into {PARTS} parts. It is too "
                "narrow unless a part is far longer than a repair, or than a bunker takes to fill",
                "single-run",
            )
        )
    if names := _too_rare(experiment, margin):
        warnings.append(
            Notice(
                f"{listed(names)}: too few stops were simulated for the interval to be trusted, "
                "given how long some of them last. Simulate for longer",
                "rare-stops",
                names,
            )
        )
    return warnings


def _too_rare(experiment: Experiment, margin: float) -> list[str]:
    rare = [stops for stops in _kinds_of_stop(experiment) if stops.hours < _FEW_STOPS * stops.lump]
    # Their total would be near normal if it were made of many like stops.
    down = math.fsum(stops.hours for stops in rare)
    is_lumpy = down**2 < _FEW_STOPS * math.fsum(stops.hours * stops.lump for stops in rare)
    matters = (
        down / (experiment.hours * len(experiment.runs)) * experiment.model.network.inflow
        > margin / 2
    )
    return list(dict.fromkeys(stops.name for stops in rare)) if is_lumpy and matters else []


def _kinds_of_stop(experiment: Experiment) -> list[_Stops]:
    elements, hours = experiment.model.network.elements, experiment.hours * len(experiment.runs)
    kinds, usual_skew = [], squared_skew(TimeLaw())
    forced = set(map(id, rare_modes(experiment)))
    for mode in (mode for mode in experiment.model.modes if id(mode) not in forced):
        # A law with a long tail acts like fewer and longer stops.
        tail = max(squared_skew(mode.repair) / usual_skew, 1)
        lump = tail / (mode.rates.mu or 1)
        down = (1 - mode.rates.availability) * hours
        kinds.append(_Stops(elements[mode.element].name, down, lump))
    # Runs shorter than a plan's cycle fall on its stops by chance.
    return kinds + [
        _Stops(
            element.name, plan.duration / plan.every * hours, min(plan.duration, experiment.hours)
        )
        for element in elements
        if (plan := element.maintenance) and plan.every > experiment.hours
    ]
