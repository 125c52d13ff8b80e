"""What one cell leaves open and the rest of its table settles: the decimal mark, and 'год'."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta

from netmodel.errors import LayoutError, quoted
from netmodel.formats.tables.cells import Cell, Formatted, cell_text
from netmodel.formats.tables.reading import Table
from netmodel.network.input.languages import language_of
from netmodel.network.input.units import HOUR_OR_YEAR, Dimension, to_number

_EITHER_WAY = re.compile(
    r"([-+−]?[1-9]\d{0,2})([.,])(\d{3})(?![\d.,]|[eе][-+]?\d)(.*)", re.I | re.S
)
_DIGITS = re.compile(r"[-+−]?((?:[\d.,]|[\s'’](?=\d{3}))+)")
DASHES = frozenset("-–—−")


class Conventions:
    """Reads the quantities in `columns` of a table. Its warnings join the table's warnings."""

    def __init__(self, table: Table, columns: Iterable[int]) -> None:
        self._table = table
        texts = {
            cell for i in columns for row in table.rows if type(cell := row.cells[i]) is str
        }  # fmt: skip
        marks = {mark for text in texts if (mark := _decimal_mark(text))}
        if not marks and table.separator == ",":
            # Where commas separate the cells, a point is decimal; a comma is still in doubt.
            self._meanings = {".": "."}
        elif len(marks) == 1:
            self._meanings = {mark: "." if mark in marks else "" for mark in ".,"}
        else:
            self._meanings = {}
        units = {text.lstrip("0123456789., ") for text in texts}
        self._language = language_of([*table.header, *units])

    def number(self, cell: Cell, dimension: Dimension, unit: str = "") -> float:
        """A cell in hours, tonnes and metres. `unit` is the header's."""
        return to_number(self.plain(cell), dimension, self.unit(unit))

    def plain(self, cell: Cell) -> str | int | float | None:
        """A cell rewritten so that it means the same without its table. A dash is a blank."""
        if isinstance(cell, Formatted):
            return self.unit(str(cell))
        if isinstance(cell, str):
            if cell in DASHES:
                return None
            ambiguous = _EITHER_WAY.fullmatch(cell)
            return self.unit(self._settled(ambiguous) if ambiguous else cell)
        if isinstance(cell, timedelta):
            return f"{cell / timedelta(hours=1)!r} h"
        if isinstance(cell, datetime):
            raise LayoutError(
                f"the cell holds the date {cell_text(cell)}. Spreadsheets make dates of numbers "
                "such as 1.5: format the cell as a number and type it again"
            )
        return cell

    def unit(self, text: str) -> str:
        """`text` with 'год' as an hour or a year, if the table's language is plain."""
        if text.isascii() or not self._language or not HOUR_OR_YEAR.search(text):
            return text
        if self._language == "ru":
            self._warn("'год' was read as a year, because the table is in Russian")
        return HOUR_OR_YEAR.sub("y" if self._language == "ru" else "h", text)

    def _settled(self, ambiguous: re.Match[str]) -> str:
        whole, mark, rest, unit = ambiguous.groups()
        if mark not in self._meanings:
            raise LayoutError(
                f"{quoted(ambiguous[0])} is ambiguous, and the other cells do not settle the "
                f"decimal mark: write {whole}{rest} or {whole}{mark}{rest}0",
                code="ambiguous",
            )
        if not self._meanings[mark]:
            other = "comma" if mark == "." else "point"
            self._warn(
                f"numbers such as 1{mark}200 were read as thousands, because other cells have "
                f"a decimal {other}"
            )
        return whole + self._meanings[mark] + rest + unit

    def _warn(self, warning: str) -> None:
        if (warning := f"{self._table.file}: {warning}") not in self._table.warnings:
            self._table.warnings.append(warning)


def _decimal_mark(text: str) -> str:
    """The decimal mark that `text` proves, if any."""
    digits = _DIGITS.match(text)
    marks = re.findall("[.,]", digits[1].rstrip(".,")) if digits else []
    if not marks or _EITHER_WAY.fullmatch(text):
        return ""
    last: str = marks[-1]
    return last if marks.count(last) == 1 else {".": ",", ",": "."}[last]
