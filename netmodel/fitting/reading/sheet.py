"""What reading any kind of site record involves: its table, its names and its period."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from netmodel.errors import LayoutError, listed
from netmodel.fitting.rate_intervals import CONFIDENCE
from netmodel.fitting.reading.headings import Columns, Roles, find_roles
from netmodel.fitting.reading.name_matching import NAMELESS, UNKNOWN, Roster
from netmodel.fitting.reading.rejected_rows import Ledger
from netmodel.fitting.reading.timestamps import Moment, TimeLine
from netmodel.fitting.time_spans import Integers
from netmodel.formats.source import Source
from netmodel.formats.tables import cell_text
from netmodel.formats.tables.reading import table_in
from netmodel.network.input.attributes import ATTRIBUTES, plain_key
from netmodel.network.input.units import HOURS_A_YEAR
from netmodel.network.model import Network
from netmodel.support.flow_levels import Floats

_NOTE = re.compile(r"[#\s]*(since|until|operating.hours)\s*[:=,;\s]\s*(\S.*)", re.IGNORECASE)


class Form(NamedTuple):
    """A kind of record."""

    roles: Roles
    # The roles that hold moments. The first that is filled shows how they are all written.
    moments: Sequence[str]
    is_enough: Callable[[Iterable[str]], bool]
    wanted: str


class Reading(NamedTuple):
    """How the user asked for the records to be read."""

    since: Moment | None
    until: Moment | None
    dates: str | None
    operating_hours: float | str | None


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
        self.table = table_in(
            source, lambda header: form.is_enough(find_roles(header, form.roles)), form.wanted
        )
        if not self.table.rows:
            raise LayoutError("the table has a header but no rows")
        self.columns = Columns(self.table, form.roles)
        self.ledger = Ledger(self.columns)
        self.time_line = TimeLine(self.columns, form.moments, reading.dates)
        self.roster = Roster(list(network.index) if network else None)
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

    @property
    def working_share(self) -> float:
        return min(self.operating_hours / HOURS_A_YEAR, 1.0)

    def warn(self, doubt: str) -> None:
        separator = ", " if doubt.startswith("row ") else ": "
        self.table.warnings.append(f"{self.table.file}{separator}{doubt}")

    def owners(self, default: str = "") -> Integers:
        """Each row's element. Rows with no name, or with one the layout lacks, are left out."""
        names = [cell_text(cell) or default for cell in self.columns.cells("element")]
        # A row that is out already, such as a total, names nothing.
        names = [
            name * is_kept for name, is_kept in zip(names, self.ledger.kept.tolist(), strict=True)
        ]
        owners = self.roster.owners(names, self.warn)
        self.ledger.fault(owners == NAMELESS, "no element is named")
        self.ledger.leave_out(owners == UNKNOWN, "not in the layout")
        return owners

    def period(self, moments: Floats) -> Period:
        """The time that the records cover. Where it is not stated, that which `moments` span."""
        moments = moments[np.isfinite(moments)]
        if not len(moments) and None in (self.since, self.until):
            raise LayoutError("no row can be used")
        since = float(moments.min()) if self.since is None else self.since
        until = float(moments.max()) if self.until is None else self.until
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
        reasons = "; ".join(f"{entry.reason}: {entry.rows}" for entry in self.ledger.left_out)
        strangers = self.roster.strangers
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
            "rows": len(self.table.rows),
            "left_out": tuple(self.ledger.left_out),
            "only_in_log": tuple(self.roster.strangers),
        }

    def _bound(self, name: str, given: Moment | None, notes: dict[str, str]) -> float | None:
        moment = notes.get(name) if given is None else given
        return None if moment is None else self.time_line.bound(name, moment)

    def _notes(self) -> dict[str, str]:
        """Rows above the header such as `# since: 2025-01-01`."""
        lines = (" ".join(filter(None, map(cell_text, row.cells))) for row in self.table.notes)
        return {plain_key(note[1]): note[2] for line in lines if (note := _NOTE.fullmatch(line))}
