"""From idler records to lives: a row is one replacement, one idler's time in service, or an age."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from netmodel.errors import LayoutError
from netmodel.fitting.reading.contents import Holds, is_blank
from netmodel.fitting.reading.forms import Form, Hint
from netmodel.fitting.reading.headings import IDLERS
from netmodel.fitting.reading.name_matching import WHOLE_MINE, look
from netmodel.fitting.reading.sheet import Period, Sheet
from netmodel.fitting.stoppages.causes import Kind
from netmodel.fitting.time_spans import Flags, Integers
from netmodel.formats.tables import cell_text
from netmodel.network.input.units import Dimension
from netmodel.support.arrays import Floats

_LONGEST_LIFE = 1e8
_MOST_IDLERS = 10_000_000
_DATES = (Holds.DATES, Holds.MOMENTS)


def _is_dated(roles: Collection[str]) -> bool:
    return "replaced" in roles and ("position" in roles or "installed" in roles)


def _is_enough(roles: Collection[str]) -> bool:
    return _is_dated(roles) or "age" in roles


def _is_unmarked(roles: Collection[str]) -> bool:
    return "status" not in roles and "censored" not in roles


RECORDS = Form(
    IDLERS,
    ("replaced", "installed"),
    _is_enough,
    "the columns position and replaced, installed and replaced, or age and status",
    (
        Hint(
            "position",
            r"posit|frame|station|locat|позиц|мест|місц|опор",
            [Holds.TEXT, Holds.NUMBERS],
        ),
        Hint(
            "installed",
            r"instal|\bfit|mount|start|\bin\b|устан|встан",
            _DATES,
            is_needed=lambda roles: not _is_enough(roles) and "position" not in roles,
        ),
        Hint(
            "replaced",
            r"replac|remov|fail|chang|\bend|\bout\b|замен|снят|замін|знят",
            _DATES,
            is_needed=lambda roles: not _is_enough(roles),
        ),
        Hint("censored", r"censor|suspen|ценз", [Holds.FLAGS], _is_unmarked),
        Hint(
            "status",
            r"fail|event|status|отказ|відмов",
            [Holds.FLAGS],
            _is_unmarked,
            telltale=[Holds.MARKS],
        ),
        Hint(
            "age",
            r"\bage|life|time|hours|days|наработ|напрац|срок|термін",
            [Holds.NUMBERS],
            lambda roles: not _is_dated(roles),
            lambda roles: not _is_enough(roles),
        ),
        Hint(
            "cause",
            r"cause|reason|причин",
            [Holds.TEXT, Holds.STATES],
            telltale=[Holds.KINDS],
            repeats=True,
        ),
        Hint("element", r"conveyor|belt|equip|конве", [Holds.TEXT, Holds.NUMBERS]),
    ),
    uses={
        "age": lambda roles: not _is_dated(roles),
        "count": lambda roles: "age" in roles,
        **dict.fromkeys(("replaced", "installed", "position"), lambda roles: "age" not in roles),
    },
    aliases=("life", "removed", "failed", "suspended"),
)


class Services(NamedTuple):
    """Each idler's belt and place, and when it came (NaN if unknown) and went (or infinity)."""

    owners: Integers
    places: Integers
    installed: Floats
    removed: Floats
    failed: Flags
    # Whether `removed` is only when it was last seen, still working.
    is_suspended: Flags


def read_ages(sheet: Sheet, owners: Integers, kinds: Integers) -> tuple[Services, Period]:
    """Each age as a service that began at 0."""
    row_account, columns = sheet.row_account, sheet.columns
    ages, counts = columns.lengths("age"), np.ones(len(owners))
    row_account.fault(~((ages >= 0) & (ages <= _LONGEST_LIFE)), "the age is not a time", "age")
    if "count" in columns:
        counts = np.nan_to_num(columns.numbers("count", Dimension.NUMBER), nan=1, posinf=-1)
        row_account.fault(
            (counts < 0) | (counts % 1 > 0), "the count is not a whole number", "count"
        )
    row_account.fault(owners == WHOLE_MINE, "it names no one belt", "element")
    row_account.settle_faults(sheet.warn, owners, sheet.element_names.names)
    row_account.leave_out((ages == 0) | (counts == 0), "has no length")
    rows = np.flatnonzero(row_account.kept)
    if not len(rows):
        raise sheet.nothing_left()
    if counts[rows].sum() > _MOST_IDLERS:
        raise LayoutError(f"the counts come to more than the limit of {_MOST_IDLERS:,} idlers")
    rows = np.repeat(rows, counts[rows].astype(np.intp))
    failed, is_suspended = kinds[rows] == Kind.FAILURE, kinds[rows] == Kind.RUNNING
    if failed.all():
        sheet.warn(
            "every idler is taken to have failed. If those still in service were left out, the "
            "life is too short: add them, with a column 'status' of F or S"
        )
    places = np.arange(len(rows))
    services = Services(owners[rows], places, np.zeros(len(rows)), ages[rows], failed, is_suspended)
    return services, Period(0.0, float(ages[rows].max()))


def read_services(sheet: Sheet, owners: Integers, kinds: Integers) -> tuple[Services, Period]:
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
    row_account.settle_faults(sheet.warn, owners, sheet.element_names.names)
    if not row_account.kept.any():
        raise sheet.nothing_left()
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
    listed = Services(
        owners[rows],
        places[rows],
        installed[rows],
        removed[rows],
        kinds[rows] == Kind.FAILURE,
        kinds[rows] == Kind.RUNNING,
    )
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
    is_last = ~np.roll(follows, -1)
    installed = np.where(
        follows & np.isnan(listed.installed), np.roll(listed.removed, 1), listed.installed
    )
    last = np.flatnonzero(is_last & np.isfinite(listed.removed) & ~listed.is_suspended)
    return Services(
        np.r_[listed.owners, listed.owners[last]],
        np.r_[listed.places, listed.places[last]],
        np.r_[installed, listed.removed[last]],
        np.r_[listed.removed, np.full(len(last), math.inf)],
        np.r_[listed.failed, np.zeros(len(last), bool)],
        np.r_[listed.is_suspended & is_last, np.zeros(len(last), bool)],
    )
