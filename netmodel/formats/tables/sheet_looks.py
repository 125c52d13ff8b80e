"""Where a sheet's look bears on its table: merged columns, and what is struck out or hidden."""

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from netmodel.errors import listed, quoted
from netmodel.formats.source import Source
from netmodel.formats.tables.cells import Row, cell_text, column_letters

if TYPE_CHECKING:
    from netmodel.formats.tables.sheet_xml import Sheet

_MOST_WARNINGS = 8


def across_merged_columns(sheet: "Sheet", header: Row, body: list[Row], source: Source) -> Row:
    """The header, repeated over the filled columns that it spans. Cells move under a heading."""
    wide = [area for area in sheet.merged if area.right > area.left]
    if not wide:
        return header
    widest = max(len(row.cells) for row in (header, *body))
    headings = header.cells + [None] * (widest - len(header.cells))
    filled = {i for row in body for i, cell in enumerate(row.cells) if cell is not None}
    starts = defaultdict(list)
    for area in wide:
        if area.top <= header.number <= area.bottom:
            for i in filled.intersection(range(area.left + 1, min(area.right + 1, widest))):
                headings[i] = headings[i] or headings[area.left]
        else:
            starts[area.top].append(area)
    by_number = {row.number: row for row in body}
    for row in body:
        for _, bottom, left, right in starts.get(row.number, ()):
            spanned = [i for i in range(left, min(right + 1, widest)) if headings[i]]
            if not spanned or left >= len(row.cells) or (value := row.cells[left]) is None:
                continue
            if spanned[0] != left:
                for number in range(row.number, min(bottom, body[-1].number) + 1):
                    if other := by_number.get(number):
                        other.cells.extend([None] * (spanned[0] + 1 - len(other.cells)))
                        other.cells[left], other.cells[spanned[0]] = None, value
            names = list(dict.fromkeys(cell_text(headings[i]) for i in spanned))
            if len(names) > 1 and cell_text(value)[:1].isdigit():
                text = f"{quoted(cell_text(value))} is merged across {listed(names)}"
                source.warn(f"{text}, and was read only under the first", row.place)
    while headings and headings[-1] is None:
        headings.pop()
    return Row(header.number, headings)


def warn_of_looks(sheet: "Sheet", source: Source, name: str = "") -> None:
    """`name` is given for a sheet other than the table's."""
    lead = f"sheet {quoted(name)}, " if name else ""
    for number, column, doubt in sheet.doubts[:_MOST_WARNINGS]:
        source.warn(doubt, f"{lead}cell {column_letters(column)}{number}")
    if rest := sheet.doubts[_MOST_WARNINGS:]:
        cells = _some(f"{column_letters(column)}{number}" for number, column, _ in rest)
        source.warn(f"{lead}more cells have struck-out text or footnote marks: {cells}")
    numbers = {row.number for row in sheet.rows}
    if rows := sorted({number for number, _ in sheet.struck} - numbers):
        source.warn(f"{lead}struck-out rows were left out: {_some(rows)}")
    if struck := [f"{column_letters(c)}{n}" for n, c in sheet.struck if n in numbers]:
        source.warn(f"{lead}struck-out cells were read as blank: {_some(struck)}")
    if sheet.has_striking_rule:
        source.warn(f"{lead}cells that a conditional format strikes out were read like any other")
    if hidden := [number for number in sheet.hidden_rows if number in numbers]:
        source.warn(f"{lead}hidden rows were read too: {_some(hidden)}")
    if sheet.hidden_columns:
        filled = {i for row in sheet.rows for i, cell in enumerate(row.cells) if cell is not None}
        if hidden := [i for i in sorted(filled) if any(i in s for s in sheet.hidden_columns)]:
            source.warn(f"{lead}hidden columns were read too: {_some(map(column_letters, hidden))}")


def _some(items: Iterable[object]) -> str:
    return listed(items).replace("'", "")
