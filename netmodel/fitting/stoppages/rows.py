"""When each row of a stoppage log begins and ends, and how many stops it stands for."""

import math
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from netmodel.errors import LayoutError, quoted
from netmodel.fitting.reading.days import start_days
from netmodel.fitting.reading.sheet import Sheet
from netmodel.fitting.reading.timestamps import after
from netmodel.fitting.time_spans import Flags
from netmodel.network.input.units import Dimension
from netmodel.support.arrays import Floats

# Ends and durations that are rounded apart may differ by this many hours, or this share.
_ROUNDING_HOURS, _ROUNDING_SHARE = 0.11, 0.02
_LONGEST_STOP = 1e6
_MOST_STOPS = 10_000_000
_FEWEST_TO_JUDGE = 10
_MOST_SHIFTS = 4


class Times(NamedTuple):
    """Each row's moments. A stop that is still open ends at infinity."""

    starts: Floats
    ends: Floats
    # When the wait for a crew was over; the start, unless the log says.
    arrivals: Floats
    counts: Floats
    # Rows that may have begun earlier, since nothing was logged just before them.
    is_unseen: Flags
    # In a log of totals, the hours from its start in which each row's stops lie somewhere.
    windows: Floats | None = None

    @property
    def has_clock(self) -> bool:
        return self.windows is None


def has_ends(roles: Container[str]) -> bool:
    return any(role in roles for role in ("end", "end date", "duration"))


def read_times(sheet: Sheet) -> Times:
    """Faulty rows go to the ledger. A row with two ways to tell its end needs only one."""
    row_account, columns = sheet.row_account, sheet.columns
    days, clocks = _days_and_clocks(sheet)
    starts = after(days, np.nan_to_num(clocks))
    ends = _later(sheet, "end", days, starts)
    lengths = columns.lengths("duration") if "duration" in columns else ends * math.nan
    is_no_length = (lengths > _LONGEST_STOP) | (lengths < 0)
    lengths[is_no_length] = math.nan
    for role in ("end date", "end"):
        is_unreadable = sheet.time_line.stamps(role).is_unreadable
        _fault(sheet, is_unreadable, np.isfinite(lengths), role, "a date or a time", "the duration")
        ends[is_unreadable] = math.nan
    row_account.fault(ends < starts, "it ends before it starts", "start", "end date", "end")
    counts = _counts(sheet, lengths)
    windows = _windows(sheet, starts, ends, lengths, clocks)
    has_end = np.isfinite(ends) & (windows is None)
    _fault(sheet, is_no_length, has_end, "duration", "a time", "the end")
    # A row that sums up several stops may give the time that they were spread over.
    has_end &= (counts == 1) | np.isnan(lengths)
    _warn_of_disagreement(sheet, np.where(has_end, ends - starts, math.nan), lengths)
    ends = np.where(has_end, ends, after(starts, np.where(counts, lengths, np.nan_to_num(lengths))))
    ends[np.isnan(ends)] = math.inf
    arrivals = starts if windows is not None else _arrivals(sheet, days, starts, ends)
    return Times(starts, ends, arrivals, counts, np.zeros(len(starts), bool), windows)


def _days_and_clocks(sheet: Sheet) -> tuple[Floats, Floats]:
    row_account, stamps = sheet.row_account, sheet.time_line.stamps
    for role in ("start date", "start"):
        row_account.fault(stamps(role).is_unreadable, f"the {role} is not a date or a time", role)
    day, start = stamps("start date"), stamps("start")
    clocks = np.where(np.isnan(start.clocks), day.clocks, start.clocks)
    days = start.days
    if "start date" in sheet.columns:
        dated = start_days(sheet, day, np.where(np.isnan(days), start.clocks, math.nan))
        days = np.where(np.isnan(days), dated, days)
    row_account.fault(np.isnan(days), "the start has no date", "start")
    if "start date" in sheet.columns and "start" in sheet.columns and sheet.time_line.has_dates:
        row_account.fault(
            np.isnan(clocks) & np.isnan(start.days), "the start has no time", "start date"
        )
    return days, clocks


def _fault(
    sheet: Sheet, is_bad: Flags, has_other: Flags, role: str, wanted: str, other: str
) -> None:
    """A bad cell costs its row only if no other cell tells the same."""
    sheet.row_account.fault(is_bad & ~has_other, f"the {role} is not {wanted}", role)
    _warn_of_rows(sheet, is_bad, f"the {role} is not {wanted}", f"So {other} was used")


def _warn_of_rows(sheet: Sheet, is_odd: Flags, what: str, outcome: str) -> None:
    rows = sheet.row_account.numbers[is_odd & sheet.row_account.kept]
    if len(rows):
        more = f", as in {len(rows) - 1} more rows" if len(rows) > 1 else ""
        sheet.warn(f"row {rows[0]}: {what}{more}. {outcome}")


def _counts(sheet: Sheet, lengths: Floats) -> Floats:
    if "stops" not in sheet.columns:
        return np.ones(len(lengths))
    counts = sheet.columns.numbers("stops", Dimension.NUMBER)
    is_bad = ~np.isnan(counts) & (
        (counts < 0) | (counts > _MOST_STOPS) | (counts != counts.round())
    )
    sheet.row_account.fault(is_bad, "the count of stops is not a whole number", "stops")
    is_empty = ~(lengths > 0) & ("end" not in sheet.columns)
    _warn_of_rows(sheet, np.isnan(counts) & ~is_empty, "there is no count", "It was taken as 1")
    counts = np.where(is_bad, 0.0, np.where(np.isnan(counts), ~is_empty, counts))
    if counts.sum() > _MOST_STOPS:
        raise LayoutError(
            f"the counts under {quoted(sheet.columns.heading('stops'))} come to more than the "
            f"limit of {_MOST_STOPS:,} stops"
        )
    if len(counts) > _FEWEST_TO_JUDGE and (np.diff(counts) == 1).mean() > 0.9:
        sheet.warn(f"{quoted(sheet.columns.heading('stops'))} numbers the rows, and was not used")
        return np.ones(len(lengths))
    return counts


def _windows(
    sheet: Sheet, starts: Floats, ends: Floats, lengths: Floats, clocks: Floats
) -> Floats | None:
    """If the rows are totals, the length of each one's day, shift or month."""
    is_undated = sheet.time_line.has_dates and not np.nan_to_num(clocks).any()
    if "duration" not in sheet.columns:
        if is_undated and (ends == starts).any():
            raise LayoutError(
                "the stops have dates but no times of day, so their lengths are unknown. Add the "
                "times, or a column 'duration'"
            )
        return None
    if "stops" not in sheet.columns:
        return np.full(len(starts), 24.0) if is_undated else None
    marks = np.unique(starts[np.isfinite(starts)])
    spans = ends - starts
    if np.isfinite(spans).any():
        if not is_undated and (spans > lengths + _ROUNDING_HOURS).mean() <= 0.5:
            return None
        # A last day is included, unless the next row begins on it.
        spans += 24 * (is_undated and not np.isin(ends[spans > 0], marks).any())
        return np.asarray(np.where(spans > 0, spans, 24.0))
    if len(np.unique(marks % 24)) > min(_MOST_SHIFTS, max(len(marks) // 2, 1)):
        return None
    steps = np.diff(marks)
    step = float(steps.min()) if len(steps) else 24.0
    is_regular = len(steps) > 1 and (steps < 1.15 * step).mean() > 0.8
    return np.full(len(starts), float(np.median(steps)) if is_regular else min(step, 24.0))


def _arrivals(sheet: Sheet, days: Floats, starts: Floats, ends: Floats) -> Floats:
    if "repair start" not in sheet.columns:
        return starts
    stated = _later(sheet, "repair start", days, starts)
    is_bad = sheet.time_line.stamps("repair start").is_unreadable
    is_bad = is_bad | (stated < starts) | (stated > ends)
    what = "the repair start is not a time within the stop"
    _warn_of_rows(sheet, is_bad, what, "The repair was taken to begin at once")
    return np.where(np.isnan(stated) | is_bad, np.where(np.isinf(ends), ends, starts), stated)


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


def _warn_of_disagreement(sheet: Sheet, spanned: Floats, stated: Floats) -> None:
    differs = np.abs(spanned - stated) > np.maximum(_ROUNDING_HOURS, _ROUNDING_SHARE * spanned)
    _warn_of_rows(sheet, differs, "the end and the duration disagree", "The end was used")
