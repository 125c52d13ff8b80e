"""The day on which each stop began, in a log that keeps dates apart from times of day."""

import numpy as np

from netmodel.fitting.reading.sheet import Sheet
from netmodel.fitting.reading.timestamps import Stamps
from netmodel.formats.tables import cell_text
from netmodel.support.arrays import Floats

# Fewer rows than these may be typing errors, and show no convention.
_FEWEST_BLANK, _FEWEST_OUT_OF_ORDER = 3, 6


def start_days(sheet: Sheet, dates: Stamps, clocks: Floats) -> Floats:
    """The hour of each row's last midnight, from the date column and the start's time of day."""
    days = _carried_down(sheet, dates, clocks)
    begins = 0.0 if "end date" in sheet.columns else _working_day_begins(sheet, days, clocks)
    if not begins:
        return days
    sheet.warn(
        "the order of the rows shows that each date stands for a working day that begins at "
        f"{int(begins):02}:{round(begins % 1 * 60):02}, so the times were read that way"
    )
    # A working day bears the date on which most of it falls.
    return days - 24.0 * (clocks >= begins) if begins > 12 else days + 24.0 * (clocks < begins)


def _carried_down(sheet: Sheet, dates: Stamps, clocks: Floats) -> Floats:
    """A date that is written once, or in merged cells, holds for the rows under it."""
    is_written = np.isfinite(dates.days) | dates.is_unreadable
    is_blank = ~is_written & np.isfinite(clocks)
    repeats = (np.diff(dates.days[is_written]) == 0).sum()
    if is_blank.sum() < max(repeats, _FEWEST_BLANK):
        return dates.days
    sheet.warn(f"{is_blank.sum()} rows have no date, and were given that of the row above")
    above = np.maximum.accumulate(np.arange(len(is_written)) * is_written)
    return np.where(is_blank, dates.days[above], dates.days)


def _working_day_begins(sheet: Sheet, days: Floats, clocks: Floats) -> float:
    """The hour from which each element's rows of one date are in order; 0 if none stands out."""
    names = np.array(list(map(cell_text, sheet.columns.cells("element"))), object)
    rows = np.flatnonzero(np.isfinite(days + clocks))
    rows = rows[np.argsort(names[rows], kind="stable")]
    is_same_element = names[rows[1:]] == names[rows[:-1]]
    first, second = rows[:-1][is_same_element], rows[1:][is_same_element]
    # Some logs have the newest row on top.
    if np.sign(days[second] - days[first]).sum() < 0:
        first, second = second, first
    is_pair = (days[first] == days[second]) & (clocks[first] != clocks[second])
    earlier, later = clocks[first[is_pair]], clocks[second[is_pair]]
    at_midnight = (earlier > later).sum()
    if at_midnight < _FEWEST_OUT_OF_ORDER:
        return 0.0
    hours = np.arange(0, 24, 0.5)
    wrong = np.array([((earlier - hour) % 24 > (later - hour) % 24).sum() for hour in hours])
    best = hours[wrong == wrong.min()]
    return float(best[len(best) // 2]) if 10 * wrong.min() <= at_midnight else 0.0
