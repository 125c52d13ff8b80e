"""What a table is made of."""

from datetime import datetime, timedelta
from typing import NamedTuple

# Text has no spaces at its ends, and a blank is None. Only a workbook has more than text.
Cell = str | int | float | bool | datetime | timedelta | None


class Row(NamedTuple):
    """A row that is not blank, and its number as a spreadsheet shows it."""

    number: int
    cells: list[Cell]

    @property
    def place(self) -> str:
        return f"row {self.number}"


class Formatted(str):
    """A workbook's number with the unit that its format shows. Its decimal mark is a point."""

    __slots__ = ()


class Uncalculated(str):
    """A formula with no saved result. It shows as itself, so it cannot pass for a blank."""

    __slots__ = ()


class _UnshownZero(int):
    __slots__ = ()


# A 0 that its format shows as a dash, or not at all.
UNSHOWN_ZERO: int = _UnshownZero()


def cell_text(cell: Cell) -> str:
    """A cell as a name or a heading: the number 12 is `12`, and a blank is empty."""
    if isinstance(cell, str):
        return str(cell)
    if isinstance(cell, float):
        return f"{cell:.15g}"
    return "" if cell is None or cell is UNSHOWN_ZERO else str(cell).removesuffix(" 00:00:00")


def column_letters(column: int) -> str:
    """A column's letters in a spreadsheet, from `A` for 0."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
