"""The rows of an XLSX workbook, read straight from its XML.

In its fast mode openpyxl loses merged cells, trusts a wrong sheet size, and gives a blank for a
formula that was never calculated. Each of those would change a result in silence.
"""

import io
import posixpath
import re
import zipfile
import zlib
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property, lru_cache

from netmodel.errors import LayoutError
from netmodel.formats import limits
from netmodel.formats.tables.cells import Cell, Row
from netmodel.formats.tables.number_formats import Reading, reading_for
from netmodel.formats.xml_tree import Tag, parse_xml, xml_parser

_SAVE_AGAIN = "Save it from Excel or LibreOffice as .xlsx, with no password"
_ESCAPE = re.compile("_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_CHUNK = 1 << 16


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except LayoutError as error:
        raise LayoutError(re.sub(r"^line \d+: ", "", str(error))) from None
    except (
        ArithmeticError, EOFError, LookupError, OSError, RuntimeError, ValueError,
        zipfile.BadZipFile, zlib.error,
    ):  # fmt: skip
        raise LayoutError(
            f"this is not an .xlsx workbook, or it is damaged. {_SAVE_AGAIN}"
        ) from None


class Workbook:
    """`sheets` names every sheet, and `visible` those that are not hidden."""

    def __init__(self, content: bytes) -> None:
        with _damage_reported():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            # zipfile never gives more of a part than the size that the part declares.
            size = sum(part.file_size for part in self._archive.infolist())
            limits.within(size, limits.UNPACKED_BYTES, "bytes in a workbook, decompressed")
            main = next((t for _, kind, t in self._relations("") if kind == "officeDocument"), "")
            book, relations = self._part(main), self._relations(main)
            targets = {identity: target for identity, _, target in relations}
            self._parts = {kind: target for _, kind, target in relations}
            listed = list(book.descendants("sheet"))
            self.sheets = {
                sheet.get("name"): targets[value]
                for sheet in listed
                for key, value in sheet.attributes.items()
                if key.endswith(":id")
            }
            self.visible = [s.get("name") for s in listed if s.get("state", "visible") == "visible"]
            is_mac = any(p.get("date1904") in ("1", "true") for p in book.named("workbookPr"))
            self._epoch = datetime(1904, 1, 1) if is_mac else datetime(1899, 12, 30)

    def rows(self, sheet: str, most: int | None = None) -> list[Row]:
        """The rows of a sheet, or only the first `most` of them."""
        with _damage_reported():
            reader = _SheetReader(self._strings, self._readings)
            self._stream(self.sheets[sheet], reader, lambda: len(reader.rows) > (most or 1e99))
            reader.fill_merged()
            return reader.rows[:most]

    def _part(self, name: str) -> Tag:
        return parse_xml(self._archive.read(name))

    def _relations(self, part: str) -> list[tuple[str, str, str]]:
        """The id, kind and path of each part that `part` refers to."""
        folder, name = posixpath.split(part)
        return [
            (
                link.get("Id"),
                posixpath.basename(link.get("Type")),
                posixpath.normpath(posixpath.join(folder, link.get("Target"))).lstrip("/"),
            )
            for link in self._part(posixpath.join(folder, "_rels", f"{name}.rels")).children
        ]

    def _stream(self, part: str, reader: "_TextReader", is_done: Callable[[], bool]) -> None:
        with xml_parser() as parser, self._archive.open(part) as stream:
            parser.StartElementHandler = reader.start
            parser.EndElementHandler = reader.end
            parser.CharacterDataHandler = reader.pieces.append
            while chunk := stream.read(_CHUNK):
                parser.Parse(chunk, False)
                if is_done():
                    return
            parser.Parse(b"", True)

    @cached_property
    def _strings(self) -> list[str | None]:
        reader = _TextReader()
        if part := self._parts.get("sharedStrings"):
            self._stream(part, reader, lambda: False)
        return reader.strings

    @cached_property
    def _readings(self) -> dict[str, Reading]:
        """How to take a number, for each style under which it is more than a number."""
        if "styles" not in self._parts:
            return {}
        styles = self._part(self._parts["styles"])
        codes = {
            entry.get("numFmtId"): entry.get("formatCode")
            for group in styles.named("numFmts")
            for entry in group.children
        }
        ids = [xf.get("numFmtId") for group in styles.named("cellXfs") for xf in group.children]
        readings = {id_: reading_for(id_, codes.get(id_), self._epoch) for id_ in set(ids)}
        return {str(i): reading for i, id_ in enumerate(ids) if (reading := readings[id_])}


def _text(raw: str) -> str | None:
    if "_x" in raw:
        raw = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), raw)
    return raw.strip() or None


class _TextReader:
    """Gathers the workbook's shared strings, each of which may come in several runs."""

    def __init__(self) -> None:
        self.pieces: list[str] = []
        self.runs: list[str] = []
        self.strings: list[str | None] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.pieces.clear()

    def end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        if name == "t":
            self.runs.append("".join(self.pieces))
        elif name == "rPh":
            # A guide to pronunciation is no part of the text.
            del self.runs[-1:]
        elif name == "si":
            limits.within(len(self.strings), limits.VALUES, "values")
            self.strings.append(self.take_text())

    def take_text(self) -> str | None:
        text = _text("".join(self.runs))
        self.runs.clear()
        return text


class _SheetReader(_TextReader):
    def __init__(self, strings: list[str | None], readings: dict[str, Reading]) -> None:
        super().__init__()
        self.strings = strings
        self.readings = readings
        self.rows: list[Row] = []
        self.merged: list[str] = []
        self.cells: list[Cell] = []
        self.cell: dict[str, str] = {}
        self.number = self.column = self.count = 0
        self.value = self.formula = ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        self.pieces.clear()
        if ":" in name:
            name = name.rpartition(":")[2]
        if name == "c":
            self.cell, self.value, self.formula = attributes, "", ""
        elif name == "row":
            self.number = int(attributes.get("r") or self.number + 1)
            self.cells, self.column = [], -1
        elif name == "mergeCell":
            self.merged.append(attributes["ref"])

    def end(self, name: str) -> None:
        if ":" in name:
            name = name.rpartition(":")[2]
        if name == "v":
            self.value = "".join(self.pieces)
        elif name == "c":
            address = self.cell.get("r")
            self.column = _column(address.rstrip("0123456789")) if address else self.column + 1
            if (content := self.content()) is not None:
                self.put(self.cells, self.column, content)
        elif name == "f":
            self.formula = "=" + "".join(self.pieces)
        elif name == "row":
            if self.cells:
                self.rows.append(Row(self.number, self.cells))
                self.spend(len(self.cells))
        else:
            super().end(name)

    def content(self) -> Cell:
        kind, value = self.cell.get("t", "n"), self.value
        if kind == "inlineStr":
            return self.take_text()
        if not value:
            # A formula with no saved result shows as itself, so it cannot pass for a blank.
            return self.formula if self.formula and kind != "str" else None
        if kind == "s":
            return self.strings[int(value)]
        if kind == "n":
            if reading := self.readings.get(self.cell.get("s", "0")):
                return reading(float(value))
            return int(value) if value.isdecimal() and len(value) < 19 else float(value)
        if kind == "d" and "-" in value:
            return datetime.fromisoformat(value)
        return value == "1" if kind == "b" else _text(value)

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

    def fill_merged(self) -> None:
        """A cell merged down a column gives its value to every row that it spans."""
        numbers = [row.number for row in self.rows]
        for area in self.merged:
            if corners := re.fullmatch(r"([A-Z]+)(\d+):\1(\d+)", area):
                column, top = _column(corners[1]), int(corners[2])
                rows = self.rows[bisect_left(numbers, top) : bisect_right(numbers, int(corners[3]))]
                self.spend(len(rows) * (column + 1))
                if rows and rows[0].number == top and column < len(rows[0].cells):
                    for row in rows[1:]:
                        self.put(row.cells, column, rows[0].cells[column])


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise ValueError(letters)
    return sum((ord(c) - ord("@")) * 26**i for i, c in enumerate(reversed(letters))) - 1
