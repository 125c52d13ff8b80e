"""One run's stops, as a dispatcher would have written them down."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from netmodel.errors import LayoutError, Notice, quoted
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.network.check import check
from netmodel.network.model import HOURS_A_YEAR
from netmodel.network.run_options import DEFAULT_SEED, checked_options
from netmodel.simulation.assembly.model import Model, build_model
from netmodel.simulation.assembly.validation import layout_warnings
from netmodel.simulation.kernel import state
from netmodel.simulation.replications.experiment import Experiment
from netmodel.simulation.replications.traces import trace_of
from netmodel.simulation.replications.warmup import find_warm_up
from netmodel.support.arrays import RecordArray
from netmodel.support.atomic_write import FilePath

DEFAULT_START = "2025-01-01"
_MOST_STOPS = 2_000_000


class Stop(NamedTuple):
    """`cause` is "failure", "idlers", "planned", "off roster" or "start-up".

    A repair begins when a crew is free. `end` and `repair_start` are `None` if they fall after
    the log's end.
    """

    element: str
    start: datetime
    end: datetime | None
    cause: str
    repair_start: datetime | None


@dataclass(frozen=True)
class StoppageLog:
    """The stops that began between `start` and `end`, in order, timed to the second."""

    start: datetime
    end: datetime
    stops: tuple[Stop, ...]
    warnings: tuple[Notice, ...]

    def write(self, path: FilePath) -> None:
        """Save the stops as a `.csv`, `.tsv` or `.xlsx` table, with ISO dates.

        Four rows that begin with `#` tell `fit` the period, and that the mine never rested.
        """
        from netmodel.formats.tables import write_table

        rows = [
            [cell.isoformat(" ") if isinstance(cell, datetime) else cell for cell in stop]
            for stop in self.stops
        ]
        notes = [
            ["# Synthetic: written by netmodel simulate"],
            [f"# since: {self.start}"],
            [f"# until: {self.end}"],
            ["# operating_hours: 8760"],
        ]
        write_table(path, [*notes, Stop._fields, *rows], sheet="simulated stops")


def stoppage_log(
    layout: AnyLayout,
    *,
    hours: float | str = HOURS_A_YEAR,
    seed: int = DEFAULT_SEED,
    start: date | str = DEFAULT_START,
    failures: str | None = None,
    crews: int | None = None,
    outlets: str | Iterable[str] | None = None,
) -> StoppageLog:
    """Simulate `hours` of the calendar from the date `start`, and list every stop.

    An element that is only blocked or starved has not stopped, and gets no row.

    >>> import networkx as nx
    >>> mine = nx.DiGraph([("face", "shaft")])
    >>> mine.nodes["face"].update(inflow=500, maintenance_every=24, maintenance_for=6)
    >>> [f"{stop.cause} until {stop.end}" for stop in stoppage_log(mine, hours=48).stops]
    ['planned until 2025-01-01 06:00:00', 'planned until 2025-01-02 06:00:00']
    """
    options = checked_options({"hours": hours, "seed": seed})
    hours, seed = options.get("hours", HOURS_A_YEAR), options.get("seed", DEFAULT_SEED)
    assert not isinstance(hours, str)
    first = _moment(start)
    network = check(as_layout(layout), failures=failures, crews=crews, outlets=outlets)
    model = build_model(network)
    if (count := (model.events_per_hour - model.steps_per_hour) * hours / 2) > _MOST_STOPS:
        raise network.refusal(
            f"a log of {hours:g} h would have about {count:.2g} rows, and the limit is "
            f"{_MOST_STOPS:.0e}. Ask for fewer hours",
        )
    try:
        last = first + timedelta(seconds=round(hours * 3600))
    except OverflowError:
        raise LayoutError(f"a log of {hours:g} h would run past the year 9999") from None
    # A roster's hour 0 is a Monday's midnight.
    monday = datetime.combine(first.date() - timedelta(first.weekday()), time(), first.tzinfo)
    has_roster = any(element.roster for element in network.elements)
    weekday = (first - monday) / timedelta(hours=1) if has_roster else 0.0
    trace = trace_of(
        Experiment(
            model, find_warm_up(model), hours, range(1), seed, from_day_one=True, first_date=weekday
        )
    )
    warnings = (*network.warnings, *layout_warnings(network))
    return StoppageLog(first, last, _stops(model, trace, first), warnings)


def _moment(start: date | str) -> datetime:
    try:
        return datetime.fromisoformat(str(start).strip())
    except ValueError:
        raise LayoutError(
            f"the log's start must be a date such as 2025-01-31 or '2025-01-31 08:00', "
            f"not {quoted(start)}"
        ) from None


def _stops(model: Model, trace: RecordArray, first: datetime) -> tuple[Stop, ...]:
    stops: list[Stop] = []
    is_roster = dict(model.tables.plans[["slot", "is_roster"]].tolist())
    # The row of the latest stop of each mode, plan and start-up.
    latest: dict[tuple[str, float], int] = {}
    for hours, slot, kind, subject in trace[trace["kind"] < state.DELIVERY].tolist():
        moment = first + timedelta(seconds=round(hours * 3600))
        if kind <= state.REPAIRED:
            mode = model.modes[subject]
            key, name, cause = (
                ("mode", subject),
                model.network.elements[mode.element].name,
                mode.cause,
            )
        elif kind <= state.PLAN_ENDED:
            key, name = ("plan", slot), model.names[subject]
            cause = "off roster" if is_roster[slot] else "planned"
        else:
            key, name, cause = ("start", subject), model.names[subject], "start-up"
        if kind in (state.FAILED, state.PLAN_BEGAN, state.START_BEGAN):
            # Waiting for a campaign stops an inlet, which is no element.
            if name:
                latest[key] = len(stops)
                stops.append(Stop(name, moment, None, cause, None))
        elif (row := latest.get(key)) is not None:
            if kind == state.REPAIR_BEGAN:
                stops[row] = stops[row]._replace(repair_start=moment)
            else:
                stops[row] = stops[row]._replace(end=moment)
    return tuple(stop for stop in stops if stop.cause != "start-up" or stop.end != stop.start)
