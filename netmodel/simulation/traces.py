"""Reading the event-by-event record of a run."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from netmodel.levels import Floats, Levels
from netmodel.records import Frozen, Record
from netmodel.simulation.player import Tally, Trial
from netmodel.simulation.pool import read_traces
from netmodel.simulation.tables import DELIVERY, LEVEL, Table

_WEEK = 168.0

Curve = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Week(Record):
    """(hour, t/h) at each step of the flow, and (hour, tonnes) at each turn of a bunker's level."""

    flow: Curve
    levels: Mapping[str, Curve]


def first_run_trace(trial: Trial) -> Table:
    """The first run, from the first day of the calendar of planned stops."""
    single = Trial(trial.model, trial.start, trial.hours, range(1), trial.seed, from_day_one=True)
    return read_traces(single, 1, lambda _, trace: trace)[0]


def sample_week(trial: Trial) -> Week:
    model, trace = trial.model, first_run_trace(replace(trial, hours=_WEEK))

    def curve(kind: int, subject: int) -> Curve:
        rows = trace[(trace["kind"] == kind) & (trace["subject"] == subject)]
        return tuple(zip(rows["time"].tolist(), (rows["value"] * model.unit).tolist(), strict=True))

    levels = {model.names[node]: curve(LEVEL, node) for node in model.tables.bunkers["node"]}
    return Week(curve(DELIVERY, 0), Frozen(levels))


def levels_and_routes(trial: Trial) -> tuple[Levels, Floats]:
    """Play the same runs again for the delivered flow's distribution, and each node's routes."""

    def time_at_each(flows: Floats, spans: Floats) -> tuple[Floats, Floats]:
        levels, which = np.unique(flows, return_inverse=True)
        return levels, np.bincount(which, spans).astype(float)

    def read(tally: Tally, trace: Table) -> tuple[Floats, Floats, Floats]:
        steps = trace[trace["kind"] == DELIVERY]
        return *time_at_each(steps["value"][:-1], np.diff(steps["time"])), tally.sums["routed_area"]

    again = replace(trial, detailed=False, routes=True, periods=())
    flows, spans, routed = zip(
        *read_traces(again, None, read, "Timing the flow levels"), strict=True
    )
    levels, hours = time_at_each(np.concatenate(flows), np.concatenate(spans))
    total = trial.hours * len(trial.runs)
    return Levels(levels * trial.model.unit, hours / total), np.sum(routed, axis=0) / total
