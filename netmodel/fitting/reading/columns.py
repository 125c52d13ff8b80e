"""A table's columns by role."""

import math
import re
from collections.abc import Hashable, Sequence
from typing import TypeVar

import numpy as np

from netmodel.errors import LayoutError, Notice, listed, quoted
from netmodel.fitting.reading.contents import Holds, holds, is_blank, sample_of
from netmodel.fitting.reading.forms import Form
from netmodel.fitting.reading.guesses import Unread, propose
from netmodel.fitting.reading.headings import NOTES, are_alike, find_roles, is_among, name_and_unit
from netmodel.fitting.reading.name_matching import ElementNames
from netmodel.fitting.time_spans import Integers
from netmodel.formats.tables import Cell, Conventions, Table, cell_text
from netmodel.network.input.attributes import plain_key
from netmodel.network.input.units import Dimension, is_unit, unit_size
from netmodel.support.arrays import Floats

_T = TypeVar("_T", bound=Hashable)

# A signal is a column of one element's states, under that element's name.
_MAY_REPEAT = ("cause", "signal")


def coded(values: Sequence[_T]) -> tuple[Integers, list[_T]]:
    """A number for each value, and the distinct values in the order of their numbers."""
    codes = {value: code for code, value in enumerate(dict.fromkeys(values))}
    return np.fromiter(map(codes.__getitem__, values), np.intp, len(values)), list(codes)


class Columns:
    """Roles that were guessed, and columns that fill none, are named in warnings."""

    def __init__(self, table: Table, form: Form, names: ElementNames, is_named: bool) -> None:
        """`is_named` says that the user has named the element of every row."""
        self.table = table
        rows = sample_of(table.rows)
        self._samples = [[row.cells[i] for row in rows] for i in range(len(table.header))]
        self._holds = [holds(sample) for sample in self._samples]
        flags = {
            i
            for i, heading in enumerate(table.header)
            if self._holds[i] in (Holds.FLAGS, Holds.MARKS) and not name_and_unit(heading)[1]
        }
        self._places = find_roles(table.header, form.roles, flags)
        if is_named and "element" in self:
            raise LayoutError(
                f"--element would have no effect: the column {quoted(self.heading('element'))} "
                "names the elements"
            )
        for role, places in self._places.items():
            if role not in _MAY_REPEAT:
                if any(are_alike(table.header[i], self.heading(role)) for i in places[1:]):
                    raise LayoutError(f"two columns are headed {listed([self.heading(role)])}")
                del places[1:]
        self._guess(form, names, is_named)
        for role, is_used in form.uses.items():
            if not is_used(self._places):
                self._places.pop(role, None)
        if unread := [table.header[i] for i in self._unread()]:
            self._warn(
                f"columns that were not read: {listed(unread)}. --column gives one a role",
                "unread-columns",
            )

    def __contains__(self, role: object) -> bool:
        return role in self._places

    def index(self, role: str) -> int:
        return self._places[role][0]

    def places(self, role: str) -> list[int]:
        return self._places.get(role, [])

    def heading(self, role: str) -> str:
        return self.table.header[self.index(role)]

    def unit(self, role: str) -> str:
        """What follows the heading's name: a unit, or a hint such as `dd.mm.yyyy`."""
        return name_and_unit(self.heading(role))[1]

    def cells(self, role: str) -> list[Cell]:
        if role not in self:
            return [None] * len(self.table.rows)
        column = self.index(role)
        return [row.cells[column] for row in self.table.rows]

    def texts(self, places: Sequence[int]) -> tuple[Integers, list[tuple[str, ...]]]:
        """The distinct words in these columns, and which of them each row has."""
        columns = [[row.cells[i] for row in self.table.rows] for i in places]
        if not columns:
            return np.zeros(len(self.table.rows), np.intp), [()]
        codes, distinct = coded(list(zip(*columns, strict=True)))
        again, texts = coded([tuple(map(cell_text, cells)) for cells in distinct])
        return again[codes], texts

    def time_unit(self, role: str) -> str:
        """The unit of a column of lengths of time, wherever in its heading that stands."""
        unit = self.unit(role)
        words = re.findall(r"[^\W\d_]{3,}", self.heading(role).casefold())
        # A heading such as `h:mm` shows a format.
        return "" if ":" in unit else unit or next(filter(_is_plural_unit, words), "")

    def lengths(self, role: str) -> Floats:
        """A column of times, in hours: NaN where blank, and infinity where unreadable."""
        conventions = Conventions(self.table, [self.index(role)])
        heading, unit = quoted(self.heading(role)), conventions.unit(self.time_unit(role))
        try:
            unit_size(unit or "h", Dimension.TIME)
        except LayoutError as error:
            raise LayoutError(f"{heading}: {error}") from None
        codes, cells = coded(self.cells(role))
        if not unit and any(re.fullmatch(r"[\d.,]+", str(cell)) for cell in cells):
            self._warn(
                f"the bare numbers under {heading} were read as hours. "
                f"A unit in the heading, as in '{role} (min)', says otherwise",
                "records",
            )
        return self._quantities(role, cells, conventions, Dimension.TIME, unit)[codes]

    def numbers(self, role: str, dimension: Dimension, unit: str = "") -> Floats:
        """The same, for any other quantity."""
        codes, cells = coded(self.cells(role))
        conventions = Conventions(self.table, [self.index(role)])
        return self._quantities(role, cells, conventions, dimension, unit)[codes]

    def _quantities(
        self, role: str, cells: list[Cell], ways: Conventions, dimension: Dimension, unit: str
    ) -> Floats:
        def value(cell: Cell) -> float:
            try:
                return math.nan if is_blank(cell) else ways.number(cell, dimension, unit)
            except LayoutError as error:
                if error.problems[0].code == "ambiguous":
                    raise error.within(quoted(self.heading(role))) from None
                return math.inf

        return np.array([value(cell) for cell in cells])

    def _unread(self) -> list[int]:
        used = {i for places in self._places.values() for i in places}
        return [
            i
            for i, heading in enumerate(self.table.header)
            if heading and i not in used and not is_among(heading, NOTES)
        ]

    def _guess(self, form: Form, names: ElementNames, is_named: bool) -> None:
        header = self.table.header
        if "state" in form.roles and not is_named and self._take_signals(form):
            return
        unread = {i: Unread(header[i], self._holds[i], self._samples[i]) for i in self._unread()}
        filled = [*self._places, *["element"] * is_named]
        guess = propose(form.hints, filled, unread, lambda text: names.find(text) >= 0)
        self._places |= {role: self.places(role) + more for role, more in guess.places.items()}
        guessed = sorted((i, role) for role, places in guess.places.items() for i in places)
        flags = " ".join(
            f'--column "{plain_key(role)}={quoted(header[i])[1:-1]}"' for i, role in guessed
        )
        if guess.doubtful or not form.is_enough(self._places):
            proposal = f"From what they hold, try {flags}" if flags else "Name them with --column"
            doubt = f", but check {' and '.join(guess.doubtful)}" if guess.doubtful else ""
            if "element" in guess.doubtful:
                doubt += ". For records of one machine, give --element"
            raise LayoutError(
                f"cannot tell from the headings {listed(filter(None, header), 20)} which are "
                f"{form.wanted}. {proposal}{doubt}",
                code="unknown-columns",
            )
        if flags:
            self._warn(
                f"some headings are unknown, so columns were taken by what they hold, as if by "
                f"{flags}. Check that, and give the flags to settle it",
                "guessed-columns",
            )

    def _take_signals(self, form: Form) -> bool:
        """Whether the table is times, and beside them a column of states for each element."""
        others = [i for i, heading in enumerate(self.table.header) if heading]
        if set(self._places) - {"start", "start date"}:
            return False
        signals = [i for i in others if self._holds[i] in (Holds.FLAGS, Holds.STATES)]
        rest = [i for i in self._unread() if i not in signals]
        times = [i for i in rest if self._holds[i] == Holds.MOMENTS]
        has_names = any(self._holds[i] == Holds.TEXT for i in rest)
        if not signals or len(times) != (not self._places) or (has_names and len(signals) < 2):
            return False
        role = "start date" if "start date" in self and "start" not in self else "start"
        self._places |= {"signal": signals} | ({"start": times} if times else {})
        self._warn(
            f"{listed(self.table.header[i] for i in signals)} taken to be elements, each with its "
            f"state at the time in {quoted(self.heading(role))}",
            "guessed-columns",
        )
        return True

    def _warn(self, warning: str, code: str) -> None:
        self.table.warnings.append(Notice(f"{self.table.file}: {warning}", code))


def _is_plural_unit(word: str) -> bool:
    """As in `Minutes lost`, and not as in `Day total` or `Shift delay`."""
    return (word.endswith("s") or word in ("min", "мин", "минут", "часов")) and is_unit(
        word, Dimension.TIME
    )
