"""One sheet of a workbook, from its XML to the cells that its author sees."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

from netmodel.formats import limits
from netmodel.formats.rich_text import Run, shown_text
from netmodel.formats.tables.cells import UNSHOWN_ZERO, Cell, Row, Uncalculated, cell_text
from netmodel.formats.tables.number_formats import Reading

_ESCAPE = re.compile("_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_AREA = re.compile(r"([A-Z]+)(\d+):([A-Z]+)(\d+)")
_CLOCK = re.compile(r"T?(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?Z?")
_DURATION = re.compile(r"P(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")
_SHIFTS = {"superscript": 1, "subscript": -1}
OFF = ("0", "false")

# Text in runs. One with no style of its own is a bare `str`, and takes its cell's.
RichText = tuple[Run | str, ...]


class Area(NamedTuple):
    """Merged cells: rows by number, and columns from 0."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class Looks:
    """What the workbook as a whole says of its cells. Styles go by their numbers."""

    epoch: datetime
    # Whether the file asks to be calculated when opened, as those written by scripts do.
    awaits_calculation: bool = False
    readings: dict[str, Reading] = field(default_factory=dict)
    struck: set[str] = field(default_factory=set)
    # The conditional formats that strike text out.
    striking_rules: set[str] = field(default_factory=set)


@dataclass
class Sheet:
    """The rows, and what else shows or hides. Cells go by row number and column."""

    rows: list[Row] = field(default_factory=list)
    merged: list[Area] = field(default_factory=list)
    # The cells that are struck out whole, with their text.
    struck: dict[tuple[int, int], str] = field(default_factory=dict)
    doubts: list[tuple[int, int, str]] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    has_striking_rule: bool = False
    formulas: int = 0
    zero_formulas: int = 0


def _unescaped(raw: str) -> str:
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), raw) if "_x" in raw else raw


class TextReader:
    """Gathers the workbook's shared strings, each of which may come in several runs."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.runs: list[Run | str] = []
        self.style: Run | None = None
        self.strings: list[str | RichText | None] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.pieces.clear()
        name = name.rpartition(":")[2]
        if name == "rPr":
            self.style = Run("")
        elif self.style is not None and name == "strike":
            self.style = self.style._replace(is_struck=attributes.get("val") not in OFF)
        elif self.style is not None and name == "vertAlign":
            self.style = self.style._replace(shift=_SHIFTS.get(attributes.get("val", ""), 0))

    def end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        if name == "t":
            text = _unescaped("".join(self.pieces))
            self.runs.append(text if self.style is None else self.style._replace(text=text))
            self.style = None
        elif name == "rPh":
            # A guide to pronunciation is no part of the text.
            del self.runs[-1:]
        elif name == "si":
            limits.within(len(self.strings), limits.VALUES, "values")
            self.strings.append(self.take_text())

    def take_text(self) -> str | RichText | None:
        runs, self.runs = self.runs, []
        if len(runs) == 1 and isinstance(runs[0], str):
            return runs[0].strip() or None
        return tuple(runs) or None


class SheetReader(TextReader):
    def __init__(self, strings: list[str | RichText | None], looks: Looks) -> None:
        super().__init__()
        self.strings = strings
        self.looks = looks
        self.sheet = Sheet()
        self.cells: list[Cell] = []
        self.cell: dict[str, str] = {}
        self.number = self.column = self.count = 0
        self.value = self.formula = ""
        self.shows_zeros = True

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.pieces.clear()
        if ":" in name:
            name = name.rpartition(":")[2]
        if name == "c":
            self.cell, self.value, self.formula = attributes, "", ""
        elif name in ("v", "is", "t"):
            return
        elif name == "row":
            self.number = int(attributes.get("r") or self.number + 1)
            self.cells, self.column = [], -1
            if attributes.get("hidden", "0") not in OFF:
                self.sheet.hidden_rows.append(self.number)
        elif name == "mergeCell":
            if corners := _AREA.fullmatch(attributes["ref"].replace("$", "")):
                left, top, right, bottom = corners.groups()
                self.sheet.merged.append(Area(int(top), int(bottom), _column(left), _column(right)))
        elif name == "col" and attributes.get("hidden", "0") not in OFF:
            columns = range(int(attributes["min"]) - 1, int(attributes["max"]))
            self.sheet.hidden_columns.append(columns)
        elif name == "sheetView":
            self.shows_zeros = attributes.get("showZeros") not in OFF
        elif name == "cfRule":
            self.sheet.has_striking_rule |= attributes.get("dxfId") in self.looks.striking_rules
        else:
            super().start(name, attributes)

    def end(self, name: str) -> None:
        if ":" in name:
            name = name.rpartition(":")[2]
        if name == "v":
            self.value = "".join(self.pieces)
        elif name == "c":
            address = self.cell.get("r")
            self.column = _column(address.rstrip("0123456789")) if address else self.column + 1
            content = self.content()
            if type(content) is tuple or self.looks.struck:
                content = self.unstruck(content)
            if content is not None:
                self.put(self.cells, self.column, content)  # type: ignore[arg-type]
        elif name == "f":
            self.formula = "=" + "".join(self.pieces)
        elif name == "row":
            if self.cells:
                self.sheet.rows.append(Row(self.number, self.cells))
                self.spend(len(self.cells))
        else:
            super().end(name)

    def content(self) -> Cell | RichText:
        kind, value = self.cell.get("t", "n"), self.value
        if kind == "inlineStr":
            return self.take_text()
        if self.formula and self.is_uncalculated(kind):
            return Uncalculated(self.formula)
        if not value:
            return None
        if kind == "s":
            return self.strings[int(value)]
        if kind == "n":
            if not self.shows_zeros and not float(value):
                return UNSHOWN_ZERO
            if reading := self.looks.readings.get(self.cell.get("s", "0")):
                return reading(float(value))
            return int(value) if value.isdecimal() and len(value) < 19 else float(value)
        if kind == "d":
            return _date_or_time(value.strip(), self.looks.epoch)
        return value == "1" if kind == "b" else _unescaped(value).strip() or None

    def is_uncalculated(self, kind: str) -> bool:
        """A program that cannot calculate saves a formula with no result, or with 0."""
        is_zero = kind != "s" and self.value in ("0", "0.0")
        self.sheet.formulas += 1
        self.sheet.zero_formulas += is_zero
        if self.looks.awaits_calculation:
            return is_zero or not self.value
        return not self.value and kind != "str"

    def unstruck(self, content: Cell | RichText) -> Cell:
        """What is left of a cell without its struck-out text and footnote marks."""
        is_struck = self.cell.get("s", "0") in self.looks.struck
        if not isinstance(content, tuple):
            if is_struck and content is not None:
                self.sheet.struck[self.number, self.column] = cell_text(content)
            return None if is_struck else content
        self.spend(len(content))
        runs = [Run(run, is_struck) if isinstance(run, str) else run for run in content]
        text, doubts = shown_text(runs)
        if text.strip():
            self.sheet.doubts += [(self.number, self.column, doubt) for doubt in doubts]
        elif doubts:
            self.sheet.struck[self.number, self.column] = "".join(r.text for r in runs).strip()
        return text.strip() or None

    def put(self, cells: list[Cell], column: int, content: Cell) -> None:
        if column >= limits.COLUMNS:
            limits.within(column + 1, limits.COLUMNS, "columns")
        if column == len(cells):
            cells.append(content)
        else:
            cells += [None] * (column + 1 - len(cells))
            cells[column] = content

    def spend(self, count: int) -> None:
        self.count += count
        limits.within(self.count, limits.VALUES, "values")

    def finish(self) -> Sheet:
        """Merged cells give their value to each row that they span, and cover any other value."""
        sheet = self.sheet
        numbers = [row.number for row in sheet.rows]
        for top, bottom, left, right in sheet.merged:
            rows = sheet.rows[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
            self.spend(len(rows) * (min(right, limits.COLUMNS) + 1))
            has_value = rows and rows[0].number == top and left < len(rows[0].cells)
            value = rows[0].cells[left] if has_value else None
            for row in rows:
                row.cells[left : right + 1] = [None] * len(row.cells[left : right + 1])
                if value is not None:
                    self.put(row.cells, left, value)
                elif (top, left) in sheet.struck:
                    sheet.struck[row.number, left] = sheet.struck[top, left]
        if sheet.merged:
            sheet.rows = [r for r in sheet.rows if any(cell is not None for cell in r.cells)]
        return sheet


def _date_or_time(text: str, epoch: datetime) -> Cell:
    """A cell of a strict workbook, which writes dates and times as ISO 8601 does."""
    if parts := _CLOCK.fullmatch(text) or _DURATION.fullmatch(text):
        *days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        total = ((24 * sum(days) + hours) * 60 + minutes) * 60 + seconds
        return timedelta(milliseconds=round(1000 * total))
    if "-" not in text[1:]:
        return text
    moment = datetime.fromisoformat(text)
    # Programs disagree by a day on the dates just after this one, so those stay dates.
    return moment.replace(tzinfo=None) - epoch if moment.date() == epoch.date() else moment


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(c) - ord("@")) * 26**i for i, c in enumerate(reversed(letters))) - 1
