"""The rows of a stoppage log, as arrays."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netmodel.errors import LayoutError, quoted
from netmodel.fitting.reading.days import start_days
from netmodel.fitting.reading.headings import STOPPAGES
from netmodel.fitting.reading.sheet import Form, Sheet
from netmodel.fitting.reading.timestamps import after, is_blank
from netmodel.formats.tables import Cell, Conventions
from netmodel.network.input.units import Dimension, unit_size
from netmodel.support.arrays import Floats

# Ends and durations that are rounded apart may differ by this many hours, or this share.
_ROUNDING_HOURS, _ROUNDING_SHARE = 0.11, 0.02
_LONGEST_STOP = 1e6
_FEWEST_TO_JUDGE = 10


def _is_enough(found: Iterable[str]) -> bool:
    roles = set(found)
    needs = ({"element"}, {"start", "start date"}, {"end", "end date", "duration"})
    return all(roles & need for need in needs)


LOG = Form(
    STOPPAGES,
    ("start date", "start", "end date", "end", "repair start"),
    _is_enough,
    "the columns element, start, and end or duration (for idler records, add --idlers)",
)


class Times(NamedTuple):
    """Each row's moments. A stop that is still open ends at infinity."""

    starts: Floats
    ends: Floats
    # When the wait for a crew was over; the start, unless the log says.
    arrivals: Floats
    # False for a log of dates and durations alone.
    has_clock: bool


def read_times(sheet: Sheet) -> Times:
    """Faulty rows go to the ledger."""
    row_account, stamps = sheet.row_account, sheet.time_line.stamps
    for role in LOG.timestamps:
        row_account.fault(stamps(role).is_unreadable, f"the {role} is not a date or a time", role)
    day, start = stamps("start date"), stamps("start")
    clocks = np.where(np.isnan(start.clocks), day.clocks, start.clocks)
    days = start.days
    if "start date" in sheet.columns:
        dated = start_days(sheet, day, np.where(np.isnan(days), start.clocks, math.nan))
        days = np.where(np.isnan(days), dated, days)
    starts = after(days, np.nan_to_num(clocks))
    row_account.fault(np.isnan(starts), "the start has no date", "start")
    if "start date" in sheet.columns and "start" in sheet.columns and sheet.time_line.has_dates:
        row_account.fault(
            np.isnan(clocks) & np.isnan(start.days), "the start has no time", "start date"
        )

    ends = _later(sheet, "end", days, starts)
    row_account.fault(ends < starts, "it ends before it starts", "start", "end date", "end")
    is_undated = sheet.time_line.has_dates and not np.nan_to_num(clocks).any()
    has_clock = not (is_undated and "duration" in sheet.columns)
    if is_undated and has_clock and (ends == starts).any():
        raise LayoutError(
            "the stops have dates but no times of day, so their lengths are unknown. Add the "
            "times, or a column 'duration'"
        )
    if "duration" in sheet.columns:
        lengths = _durations(sheet)
        row_account.fault(
            (lengths > _LONGEST_STOP) | (lengths < 0), "the duration is not a time", "duration"
        )
        if has_clock:
            _warn_of_disagreement(sheet, ends - starts, lengths)
        ends = np.where(np.isnan(ends) | (not has_clock), after(starts, lengths), ends)
    ends[np.isnan(ends)] = math.inf

    arrivals = starts
    if "repair start" in sheet.columns and has_clock:
        stated = _later(sheet, "repair start", days, starts)
        row_account.fault(
            (stated < starts) | (stated > ends),
            "the repair starts outside the stop",
            "repair start",
        )
        arrivals = np.where(np.isnan(stated), np.where(np.isinf(ends), ends, starts), stated)
    return Times(starts, ends, arrivals, has_clock)


def _later(sheet: Sheet, role: str, start_days: Floats, starts: Floats) -> Floats:
    """The moments of `role`. A time of day with no date is the next such time after the start."""
    stamps, day = sheet.time_line.stamps(role), sheet.time_line.stamps(f"{role} date")
    days = np.where(np.isnan(stamps.days), day.days, stamps.days)
    clocks = np.where(np.isnan(stamps.clocks), day.clocks, stamps.clocks)
    same_day = after(start_days, clocks)
    is_next_day = np.isnan(days) & (same_day < starts)
    if is_next_day.sum() > max(_FEWEST_TO_JUDGE, 0.75 * len(starts)):
        sheet.warn(
            f"in most rows the {role} is earlier in the day than the start, and was taken to be "
            "on the next day. Check that the columns are not swapped"
        )
    timestamps = np.where(
        np.isnan(days),
        after(same_day, np.where(is_next_day, 24.0, 0.0)),
        after(days, np.nan_to_num(clocks)),
    )
    if role in sheet.columns:
        timestamps[np.isnan(stamps.days) & np.isnan(stamps.clocks)] = math.nan
    return timestamps


def _durations(sheet: Sheet) -> Floats:
    """NaN where blank, and infinity where unreadable."""
    columns = sheet.columns
    conventions = Conventions(sheet.table, [columns.index("duration")])
    heading, unit = quoted(columns.heading("duration")), columns.unit("duration")
    # A heading such as `h:mm` shows a format.
    unit = "" if ":" in unit else conventions.unit(unit)
    try:
        unit_size(unit or "h", Dimension.TIME)
    except LayoutError as error:
        raise LayoutError(f"{heading}: {error}") from None

    def hours(cell: Cell) -> float:
        try:
            return math.nan if is_blank(cell) else conventions.number(cell, Dimension.TIME, unit)
        except LayoutError as error:
            if error.problems[0].code == "ambiguous":
                raise error.within(heading) from None
            return math.inf

    cells = columns.cells("duration")
    known = {cell: hours(cell) for cell in dict.fromkeys(cells)}
    if not unit and any(str(cell).replace(",", "").replace(".", "").isdigit() for cell in known):
        sheet.warn(
            f"the bare numbers under {heading} were read as hours. "
            "A unit in the heading, as in 'duration (min)', says otherwise"
        )
    return np.array([known[cell] for cell in cells])


def _warn_of_disagreement(sheet: Sheet, spanned: Floats, stated: Floats) -> None:
    differs = np.abs(spanned - stated) > np.maximum(_ROUNDING_HOURS, _ROUNDING_SHARE * spanned)
    rows = sheet.row_account.numbers[differs & sheet.row_account.kept]
    if len(rows):
        more = f", as in {len(rows) - 1} more rows" if len(rows) > 1 else ""
        sheet.warn(f"row {rows[0]}: the end and the duration disagree{more}. The end was used")
