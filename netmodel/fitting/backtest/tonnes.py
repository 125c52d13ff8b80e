"""Tonnes by the day or the shift, against the fitted model's: their mean and their spread."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from netmodel.errors import LayoutError, Notice, notices
from netmodel.fitting.backtest.modelled import SEED
from netmodel.fitting.reading.columns import coded
from netmodel.fitting.reading.contents import Holds
from netmodel.fitting.reading.forms import Form, Hint
from netmodel.fitting.reading.headings import TONNES
from netmodel.fitting.reading.sheet import Period, Reading, Sheet
from netmodel.fitting.results import Compared, TonnesTest
from netmodel.fitting.stoppages import calendars
from netmodel.fitting.stoppages.exposure import Mine
from netmodel.fitting.time_spans import HAIR, intersection
from netmodel.formats.source import Source
from netmodel.network.input.units import Dimension, is_unit
from netmodel.network.model import Network
from netmodel.reliability.confidence_intervals import TAIL
from netmodel.support.arrays import Floats

_FEWEST_PERIODS = 5
_MOST_SHIFTS = 4
# A share of the usual simulation.
_WORK = 0.2
# A difference that is too small to matter, as a share of the mean.
_SLIGHT = 0.005

TONNES_FORM = Form(
    TONNES,
    ("date",),
    lambda roles: "date" in roles and "tonnes" in roles,
    "the columns date and tonnes",
    (
        Hint("date", "date|day|дат", [Holds.DATES, Holds.MOMENTS], is_needed=lambda _: True),
        Hint("shift", "shift|смен|змін", [Holds.TEXT, Holds.NUMBERS]),
        Hint("tonnes", r"tonn|\btons|тонн", [Holds.NUMBERS], is_needed=lambda _: True),
    ),
)


class LoggedTonnes(NamedTuple):
    """The tonnes of each shift, in order. Shifts with a date alone all start at its midnight."""

    starts: Floats
    tonnes: Floats
    shifts_a_day: int
    warnings: tuple[Notice, ...]


def read_tonnes(source: Source, log: Sheet, period: Period, dates: str | None) -> LoggedTonnes:
    """Rows of one shift, such as those of several faces, are added up."""
    sheet = Sheet(source, TONNES_FORM, Reading(None, None, dates or log.time_line.order), None)
    if sheet.time_line.has_dates != log.time_line.has_dates:
        raise LayoutError("the tonnes and the log must both have dates, or both count time")
    columns, row_account = sheet.columns, sheet.row_account
    unit = columns.unit("tonnes")
    if unit and not is_unit(unit, Dimension.MASS):
        raise LayoutError(f"the tonnes are in {unit!r}: give those of each day or shift, in t")
    starts, tonnes = (
        sheet.time_line.stamps("date").hours,
        columns.numbers("tonnes", Dimension.MASS, unit),
    )
    row_account.fault(np.isnan(starts), "it has no date", "date")
    row_account.leave_out(np.isnan(tonnes), "blank")
    row_account.fault(np.isinf(tonnes) | (tonnes < 0), "the tonnes are not a mass", "tonnes")
    row_account.settle_faults(sheet.warn, np.full(len(starts), -1), [])
    # A date stands for a working day, which may begin some hours after midnight.
    is_outside = (starts < period.since - 12) | (starts >= period.until)
    row_account.leave_out(is_outside, "outside the log's period")
    for entry in row_account.left_out:
        if entry.reason in ("blank", "outside the log's period"):
            sheet.warn(f"{entry.rows} rows are {entry.reason}, and were left out")
    rows = np.flatnonzero(row_account.kept)
    rows = rows[np.argsort(starts[rows], kind="stable")]
    shifts, _ = columns.texts(columns.places("shift"))
    which, keys = coded(list(zip(starts[rows].tolist(), shifts[rows].tolist(), strict=True)))
    if len(keys) < _FEWEST_PERIODS:
        raise LayoutError(f"fewer than {_FEWEST_PERIODS} days or shifts lie in the log's period")
    if len(keys) < len(rows):
        sheet.warn(f"{len(rows)} rows were added up into {len(keys)} days or shifts")
    firsts = np.array([start for start, _ in keys])
    days, counts = np.unique((firsts - firsts[0]) // 24, return_counts=True)
    if len(days) > 1 and np.diff(days).min() > 1:
        raise LayoutError("no two rows are of successive days: give the tonnes by day or by shift")
    return LoggedTonnes(
        firsts,
        np.bincount(which, tonnes[rows]).astype(float),
        int(np.median(counts)),
        notices(source.warnings, "records"),
    )


def compared_tonnes(
    logged: LoggedTonnes, mine: Mine, network: Network, monday: float
) -> TonnesTest:
    """Shifts are added up into days unless the mine works round the clock."""
    from netmodel.simulation.api import simulate_network
    from netmodel.simulation.replications.run_length import USUAL_WORK

    faces = [element for element in network.elements if element.inflow]
    is_rostered = any(face.roster for face in faces)
    starts, tonnes, shifts = logged[:3]
    by_shift = 1 < shifts <= _MOST_SHIFTS and not is_rostered and mine.working_share == 1
    hours = 24 / shifts if by_shift else 24.0
    if not by_shift:
        # Days run from the commonest time at which the earliest shift of a date begins.
        first = starts[0] // 24 * 24 + (starts % 24).min()
        days, which = np.unique((starts - first + HAIR) // 24, return_inverse=True)
        starts, tonnes = first // 24 * 24 + 24 * days, np.bincount(which, tonnes).astype(float)
    if is_rostered:
        period = Period(starts[0], starts[-1] + 24)
        off = intersection([calendars.off_roster(face.roster, period, monday) for face in faces])
        tonnes = tonnes[off.hours_within(starts, starts + 24) < 24 - HAIR]
    elif mine.working_share < 1:
        # Days that the table lacks are among the idle ones.
        tonnes = np.bincount(np.round((starts - starts[0]) / 24).astype(np.intp), tonnes).astype(
            float
        )
    if len(tonnes) < _FEWEST_PERIODS:
        raise LayoutError(f"the tonnes cover fewer than {_FEWEST_PERIODS} working days")
    simulation = simulate_network(network, shift=hours, seed=SEED, work=_WORK * USUAL_WORK)
    model = simulation.tonnes["shift" if by_shift else "day"]
    curve = np.array(model.curve)
    curve = (curve[1:] + curve[:-1]) / 2
    count = _effective_count(tonnes)
    quantile = -float(special.stdtrit(count - 1, TAIL / 2))
    mean, spread = model.mean * mine.working_share, float(curve.std())
    error = max(spread, float(tonnes.std(ddof=1))) / math.sqrt(count)
    means = Compared(float(tonnes.mean()), mean, max(quantile * error, _SLIGHT * mean))
    spreads = None
    # operating_hours do not say how the idle time falls among the days.
    if mine.working_share == 1:
        kurtosis = float(((curve - curve.mean()) ** 4).mean()) / spread**4 if spread else 3.0
        kurtosis = max(kurtosis, 3.0)
        margin = quantile * spread * math.sqrt((kurtosis - 1) / (4 * count))
        spreads = Compared(float(tonnes.std(ddof=1)), spread, max(margin, _SLIGHT * mean))
    return TonnesTest("shift" if by_shift else "day", hours, len(tonnes), means, spreads)


def _effective_count(values: Floats) -> float:
    """A long stop spoils several periods in a row, so they are worth fewer independent ones."""
    centred = values - values.mean()
    if not centred.any():
        return len(values)
    correlation = max(float(centred[1:] @ centred[:-1] / (centred @ centred)), 0.0)
    return max(len(values) * (1 - correlation) / (1 + correlation), 3.0)


def tonnes_warnings(test: TonnesTest, time_agrees: bool) -> Iterator[Notice]:
    mean, spread = test.mean, test.spread
    if not mean.agrees:
        advice = "The time with flow agrees, so check the inflows and capacities"
        yield Notice(
            f"the back-test fails: a {test.period} gave {mean.logged:.0f} t on average, and the "
            f"fitted model gives {mean.modelled:.0f}, where chance allows ±{mean.margin:.0f}. "
            + (advice if time_agrees else "The time with flow differs too")
        )
    if spread and not spread.agrees:
        advice = "The faces' rates may vary, or stops come in bunches: its P10 is too hopeful"
        yield Notice(
            f"the back-test fails: the tonnes of a {test.period} have a standard deviation of "
            f"{spread.logged:.0f} t, and the fitted model gives {spread.modelled:.0f}, where "
            f"chance allows ±{spread.margin:.0f}. "
            + (advice if spread.logged > spread.modelled else "Check for bunkers that it lacks")
        )
