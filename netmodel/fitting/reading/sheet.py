"""What reading any kind of site record involves: its table, its names and its period."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from netmodel.errors import LayoutError, listed, reworded
from netmodel.fitting.reading.columns import Columns, coded
from netmodel.fitting.reading.forms import Form, table_of
from netmodel.fitting.reading.name_matching import NAMELESS, UNKNOWN, ElementNames
from netmodel.fitting.reading.rejected_rows import RowAccount
from netmodel.fitting.reading.timestamps import Moment, TimeLine
from netmodel.fitting.time_spans import Integers
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.formats.source import Source
from netmodel.formats.tables import cell_text
from netmodel.network.check import check
from netmodel.network.check_operation import roster_from
from netmodel.network.input.attributes import ATTRIBUTES, Attribute, plain_key
from netmodel.network.input.units import Dimension
from netmodel.network.model import HOURS_A_YEAR, Network
from netmodel.network.roster import Roster
from netmodel.reliability.confidence_intervals import CONFIDENCE
from netmodel.support.arrays import Floats

_NOTE = re.compile(r"[#\s]*(since|until|operating.hours)\s*[:=,;\s]\s*(\S.*)", re.IGNORECASE)


class Reading(NamedTuple):
    """How the user asked for the records to be read."""

    since: Moment | None
    until: Moment | None
    dates: str | None
    operating_hours: float | str | None = None
    # The element of every row, in a table that names none.
    element: str | None = None
    # That of every element, where there is no layout.
    roster: str | None = None


class Period(NamedTuple):
    since: float
    until: float

    @property
    def hours(self) -> float:
        return self.until - self.since


class Sheet:
    """An open table of records. Errors name the row; the caller adds the file."""

    def __init__(
        self, source: Source, form: Form, reading: Reading, network: Network | None
    ) -> None:
        self.table = table_of(source, form)
        if source.columns:
            source.columns.refuse_unused()
        if not self.table.rows:
            raise LayoutError("the table has a header but no rows")
        self.element_names = ElementNames(list(network.index) if network else None)
        self.element = reading.element
        self.columns = Columns(self.table, form, self.element_names, bool(self.element))
        self.row_account = RowAccount(self.columns)
        self.time_line = TimeLine(self.columns, form.timestamps, reading.dates)
        notes = self._notes()
        self.since = self._bound("since", reading.since, notes)
        self.until = self._bound("until", reading.until, notes)
        hours = [reading.operating_hours, notes.get("operating_hours")]
        hours += [network.operating_hours if network else HOURS_A_YEAR]
        try:
            self.operating_hours: float = ATTRIBUTES["operating_hours"].parse(
                next(value for value in hours if value is not None)
            )
        except LayoutError as error:
            raise LayoutError(f"operating_hours: {error}") from None
        self._roster = None if network else _roster(reading.roster)
        has_roster = self._roster or (network and any(e.roster for e in network.elements))
        if has_roster and self.working_share < 1:
            raise LayoutError("a roster and operating_hours would take the same hours off twice")

    @property
    def working_share(self) -> float:
        return min(self.operating_hours / HOURS_A_YEAR, 1.0)

    def rosters(self, network: Network | None) -> list[Roster | None]:
        """By element."""
        if network:
            return [element.roster for element in network.elements]
        return [self._roster] * len(self.element_names.names)

    def warn(self, warning: str) -> None:
        separator = ", " if warning.startswith("row ") else ": "
        self.table.warnings.append(reworded(warning, f"{self.table.file}{separator}{warning}"))

    def owners(self, default: str = "") -> Integers:
        """Each row's element. Rows with no name, or with one the layout lacks, are left out."""
        cells = self.columns.cells("element")
        codes, distinct = coded(cells)
        return self.owners_of(codes, [cell_text(cell) or default for cell in distinct])

    def owners_of(self, codes: Integers, names: list[str]) -> Integers:
        """The same, for rows whose names are `names[code]`."""
        # A row that is out already, such as a total, names nothing.
        is_named = np.bincount(codes, self.row_account.kept, len(names)) > 0
        names = [name if is_named[code] else "" for code, name in enumerate(names)]
        owners = self.element_names.owners(names, self.warn)[codes]
        self.row_account.fault(owners == NAMELESS, "no element is named")
        self.row_account.leave_out(owners == UNKNOWN, "not in the layout")
        return owners

    def period(self, timestamps: Floats) -> Period:
        """The time that the records cover. Where it is not stated, that which `timestamps` span."""
        timestamps = timestamps[np.isfinite(timestamps)]
        if not len(timestamps) and None in (self.since, self.until):
            raise LayoutError("no row can be used")
        since = float(timestamps.min()) if self.since is None else self.since
        until = float(timestamps.max()) if self.until is None else self.until
        shown = f"from {self.time_line.shown(since)} to {self.time_line.shown(until)}"
        if until <= since:
            raise LayoutError(f"the period {shown} is empty: check --since and --until")
        if unstated := [f"--{end}" for end in ("since", "until") if getattr(self, end) is None]:
            self.warn(
                f"the records were taken to run {shown}, as far as their rows show. "
                f"If they cover more, give {' and '.join(unstated)}"
            )
        return Period(since, until)

    def nothing_left(self) -> LayoutError:
        reasons = "; ".join(f"{entry.reason}: {entry.rows}" for entry in self.row_account.left_out)
        strangers = self.element_names.strangers
        hint = f". The layout has no {listed(strangers)}" if strangers else ""
        return LayoutError(f"every row was left out ({reasons}){hint}")

    def account(self, period: Period) -> dict[str, Any]:
        """The fields that all results share."""
        return {
            "confidence": CONFIDENCE,
            "since": self.time_line.shown(period.since),
            "until": self.time_line.shown(period.until),
            "hours": period.hours,
            "operating_hours": self.operating_hours,
            "rows": len(self.row_account.kept),
            "left_out": tuple(self.row_account.left_out),
            "only_in_log": tuple(self.element_names.strangers),
        }

    def _bound(self, name: str, given: Moment | None, notes: dict[str, str]) -> float | None:
        timestamp = notes.get(name) if given is None else given
        return None if timestamp is None else self.time_line.bound(name, timestamp)

    def _notes(self) -> dict[str, str]:
        """Rows above the header such as `# since: 2025-01-01`."""
        lines = (" ".join(filter(None, map(cell_text, row.cells))) for row in self.table.notes)
        return {plain_key(note[1]): note[2] for line in lines if (note := _NOTE.fullmatch(line))}


def _roster(text: str | None) -> Roster | None:
    try:
        return None if text is None else roster_from(text)
    except LayoutError as error:
        raise LayoutError(f"--roster: {error}") from None


def several(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else [str(item) for item in given]


def time_option(name: str, value: float | str | None) -> float | None:
    try:
        return None if value is None else float(Attribute(name, "", Dimension.TIME).parse(value))
    except LayoutError as error:
        raise LayoutError(f"--{name}: {error}") from None


def network_of(layout: AnyLayout | None, **settings: object) -> Network | None:
    return None if layout is None else check(as_layout(layout), **settings)


def layout_warnings(network: Network | None) -> list[str]:
    """Those that matter here: missing rates are what a fit is for."""
    warnings = network.warnings if network else ()
    return [warning for warning in warnings if warning.code != "no-rates"]
