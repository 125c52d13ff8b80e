"""A report as a workbook: a summary, a sheet for each table, and the layout as input."""

import io
import math
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from netmodel.formats.tables.layout_writer import layout_sheets
from netmodel.formats.tables.writing import check_fit, style_heading, xlsx_cell
from netmodel.network.input.source_location import Layout
from netmodel.views.report.document import (
    TEXT,
    Block,
    Facts,
    Note,
    Points,
    Section,
    Style,
    TableBlock,
)

_SUMMARY_WIDTHS = (48, 16, 16, 14)
_LETTERS_IN_A_LINE = 100
_NARROWEST, _WIDEST = 12, 70
_ROWS_MEASURED = 200


def workbook(layout: Layout, sections: Sequence[Section], title: str) -> bytes:
    tables = [
        block
        for section in sections
        for block in section.blocks
        if isinstance(block, TableBlock) and block.sheet and block.rows
    ]
    inputs = layout_sheets(layout)
    for rows in (*inputs.values(), *(table.rows for table in tables)):
        check_fit(rows)
    book = Workbook(write_only=True)
    _write_summary(book.create_sheet("summary"), sections, title)
    for table in tables:
        _write_table(book.create_sheet(table.sheet), table.columns, table.rows)
    for name, (headings, *rows) in inputs.items():
        _write_table(book.create_sheet(name), [(str(heading), TEXT) for heading in headings], rows)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _cell(sheet: Any, value: object, style: Style = TEXT) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    cell = xlsx_cell(sheet, value)
    if isinstance(value, str):
        # As text, so that Excel makes no date of a name such as `1-2` when it is edited.
        cell.number_format = "@" if len(value) < 256 else "General"
    elif cell is not None:
        cell.number_format = style.excel
    return cell


def _headings(sheet: Any, columns: Sequence[tuple[str, Style]]) -> list[Any]:
    cells = [_cell(sheet, heading) for heading, _ in columns]
    for cell, (_, style) in zip(cells, columns, strict=True):
        style_heading(cell)
        side = "left" if style is TEXT else "right"
        # The indent leaves room for the filter's button.
        cell.alignment = Alignment(side, "top", wrap_text=True, indent=2 * (side == "right"))
    return cells


def _cells(sheet: Any, columns: Sequence[tuple[str, Style]], row: Sequence[object]) -> list[Any]:
    return [_cell(sheet, value, style) for value, (_, style) in zip(row, columns, strict=False)]


def _write_table(
    sheet: Any, columns: Sequence[tuple[str, Style]], rows: Sequence[Sequence[object]]
) -> None:
    for number, (heading, _) in enumerate(columns):
        texts = (row[number] for row in rows[:_ROWS_MEASURED] if number < len(row))
        longest = max((len(text) for text in texts if isinstance(text, str)), default=0)
        width = min(max(longest + 3, len(heading) + 5, _NARROWEST), _WIDEST)
        sheet.column_dimensions[get_column_letter(number + 1)].width = width
    sheet.freeze_panes = "B2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(rows) + 1}"
    _fit_page(sheet, "landscape")
    sheet.append(_headings(sheet, columns))
    wrapped = Alignment(vertical="top", wrap_text=True)
    for row in rows:
        cells = _cells(sheet, columns, row)
        for cell, value in zip(cells, row, strict=False):
            if isinstance(value, str) and (len(value) > _WIDEST or "\n" in value):
                cell.alignment = wrapped
        sheet.append(cells)


def _fit_page(sheet: Any, orientation: str) -> None:
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_setup.orientation = orientation


def _write_summary(sheet: Any, sections: Sequence[Section], title: str) -> None:
    for number, width in enumerate(_SUMMARY_WIDTHS, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    sheet.sheet_view.showGridLines = False
    _fit_page(sheet, "portrait")
    sheet.append([_title(sheet, title, 16)])
    for section in sections:
        sheet.append([])
        sheet.append([_title(sheet, section.title, 13)])
        for block in section.blocks:
            for row in _summary_rows(sheet, block, section.title):
                sheet.append(row)


def _title(sheet: Any, text: str, size: int) -> Any:
    cell = _cell(sheet, text)
    cell.font = Font(name="Calibri", size=size, bold=True, color="1F4E79")
    return cell


def _summary_rows(sheet: Any, block: Block, subject: str) -> Iterator[list[Any]]:
    def lines(text: str) -> Iterator[list[Any]]:
        return ([_cell(sheet, line)] for line in textwrap.wrap(text, _LETTERS_IN_A_LINE))

    match block:
        case Note(text):
            yield from lines(text)
        case Facts(facts):
            for label, value, style, unit in facts:
                yield [_cell(sheet, label), _cell(sheet, value, style), _cell(sheet, unit or None)]
        case Points(title, points):
            yield from ([_title(sheet, title, 11)] for _ in range(bool(title)))
            for point in points:
                yield from lines(f"• {point}")
        case TableBlock(title, name, _, rows) if name and rows:
            yield from lines(f"{title or subject}: see the sheet '{name}'.")
        case TableBlock(title, _, columns, rows) if rows:
            yield from ([], [_title(sheet, title, 11)], _headings(sheet, columns))
            yield from (_cells(sheet, columns, row) for row in rows)
