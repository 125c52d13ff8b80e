"""From idler records to lives: a row is one replacement, or else one idler's time in service."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from netmodel.fitting.reading.headings import IDLERS
from netmodel.fitting.reading.name_matching import WHOLE_MINE, look
from netmodel.fitting.reading.sheet import Form, Period, Sheet
from netmodel.fitting.reading.timestamps import is_blank
from netmodel.fitting.time_spans import Flags, Integers
from netmodel.formats.tables import cell_text
from netmodel.support.arrays import Floats


def _is_enough(found: Iterable[str]) -> bool:
    roles = set(found)
    return "replaced" in roles and bool(roles & {"position", "installed"})


RECORDS = Form(
    IDLERS,
    ("replaced", "installed"),
    _is_enough,
    "the columns position and replaced, or installed and replaced",
)


class Services(NamedTuple):
    """Each idler's belt and place, and when it came (NaN if unknown) and went (or infinity)."""

    owners: Integers
    places: Integers
    installed: Floats
    removed: Floats
    failed: Flags


def read_services(sheet: Sheet, owners: Integers, is_planned: Flags) -> tuple[Services, Period]:
    """The idlers that were in service at some time in the period."""
    row_account, stamps = sheet.row_account, sheet.time_line.stamps
    for role in RECORDS.timestamps:
        stamp = stamps(role)
        is_undated = np.isnan(stamp.days) & ~np.isnan(stamp.clocks)
        row_account.fault(stamp.is_unreadable | is_undated, f"'{role}' is not a date", role)
    row_account.fault(owners == WHOLE_MINE, "it names no one belt", "element")
    installed, removed = stamps("installed").hours, stamps("replaced").hours
    row_account.fault(
        removed < installed, "replaced before it was installed", "installed", "replaced"
    )
    places = _places(sheet, owners)
    row_account.settle_faults(sheet.warn)
    period = sheet.period(np.r_[installed[row_account.kept], removed[row_account.kept]])
    removed[np.isnan(removed)] = math.inf

    rows = np.flatnonzero(row_account.kept)
    rows = rows[np.lexsort((installed[rows], removed[rows], places[rows]))]
    follows = np.diff(places[rows], prepend=-1) == 0
    is_repeat = follows & (removed[rows] == np.roll(removed[rows], 1))
    row_account.leave_out(rows[is_repeat], "repeats another row")
    row_account.leave_out(removed == installed, "has no length")
    rows = rows[row_account.kept[rows]]
    if "installed" in sheet.columns:
        row_account.leave_out(
            (removed < period.since) | (installed > period.until), "outside the period"
        )
    else:
        row_account.leave_out(np.isfinite(removed) & (removed > period.until), "outside the period")
    listed = Services(owners[rows], places[rows], installed[rows], removed[rows], ~is_planned[rows])
    services = _chained(listed) if "position" in sheet.columns else listed
    is_watched = (services.removed >= period.since) & ~(services.installed > period.until)
    return Services(*(column[is_watched] for column in services)), period  # type: ignore[arg-type]


def _places(sheet: Sheet, owners: Integers) -> Integers:
    """A number for each position of each belt. With no such column, each row has its own."""
    if "position" not in sheet.columns:
        return np.arange(len(owners))
    texts = ["" if is_blank(cell) else cell_text(cell) for cell in sheet.columns.cells("position")]
    looks = {text: look(text) for text in set(texts)}
    sheet.row_account.fault(np.array([not text for text in texts]), "no position is named")
    numbers: dict[tuple[int, str], int] = {}
    keys = zip(owners.tolist(), map(looks.__getitem__, texts), strict=True)
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)


def _chained(listed: Services) -> Services:
    """Each replacement installs the next idler at its position, and the last is still there."""
    follows = np.diff(listed.places, prepend=-1) == 0
    installed = np.where(
        follows & np.isnan(listed.installed), np.roll(listed.removed, 1), listed.installed
    )
    last = np.flatnonzero(~np.roll(follows, -1) & np.isfinite(listed.removed))
    return Services(
        np.r_[listed.owners, listed.owners[last]],
        np.r_[listed.places, listed.places[last]],
        np.r_[installed, listed.removed[last]],
        np.r_[listed.removed, np.full(len(last), math.inf)],
        np.r_[listed.failed, np.zeros(len(last), bool)],
    )
