"""Graph attributes in a table: in rows above its header, or on a sheet named `settings`."""

import re
from typing import Any

from netmodel.formats.builder import VERSION_KEY
from netmodel.formats.tables.cells import Cell, Row, cell_text
from netmodel.formats.tables.columns import LAYOUT_KEY, unspelt
from netmodel.formats.tables.conventions import DASHES, Conventions
from netmodel.formats.tables.reading import Table
from netmodel.formats.values import number_or_text
from netmodel.network.input.headings import likely_meant, recognise

SETTINGS_HEADER = ["setting", "value"]


def settings_of(table: Table, conventions: Conventions) -> list[tuple[str, Any]]:
    """Rows such as `crews | 2` and `crews = 2`, as keys and values. Titles give none."""
    found = [_split(row, table) for row in table.settings if row.cells != SETTINGS_HEADER]
    found += [pair for row in table.notes if _is_setting(*(pair := _split(row, table)))]
    return [_pair(key, cells, table, conventions) for key, cells in found if cells]


def other_value(key: str, cell: Cell, table: Table) -> Any:
    """The value of a cell that is not known to be a quantity."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, int | float) else cell_text(cell)
    if cell in DASHES:
        return None
    text = unspelt(cell_text(cell))
    # A workbook has told numbers from text already.
    return number_or_text(text) if table.separator and key != "label" else text


def _split(row: Row, table: Table) -> tuple[str, list[Cell]]:
    first, *rest = (cell for cell in row.cells if cell is not None)
    key = cell_text(first).lstrip("# ")
    if key.startswith(LAYOUT_KEY):
        return key, [*rest]
    if parts := re.fullmatch(r"([^=:]++)[=:]\s*+(.+)", key, re.DOTALL):
        # A separator inside the value has cut it into cells.
        return parts[1].strip(), [(table.separator or ";").join(map(cell_text, [parts[2], *rest]))]
    return key.rstrip("=: "), [*rest]


def _is_setting(key: str, cells: list[Cell]) -> bool:
    """A misspelt setting counts, and so does an element's figure, for the check to refuse."""
    if key == VERSION_KEY or key.startswith(LAYOUT_KEY):
        return True
    known = recognise(key)[0] or recognise(likely_meant(key) or "")[0]
    is_figure = len(cells) == 1 and cell_text(cells[0])[:1].isdigit()
    return known is not None and (known.is_setting or is_figure)


def _pair(key: str, cells: list[Cell], table: Table, conventions: Conventions) -> tuple[str, Any]:
    if key.startswith(LAYOUT_KEY):
        key = unspelt(key.removeprefix(LAYOUT_KEY))
    known, _ = recognise(key)
    if known and known.dimension:
        # Joined, so that a unit in the next cell, or the rest of a number, is not lost.
        joint = "," if table.separator == "," else " "
        cell = cells[0] if len(cells) == 1 else joint.join(map(cell_text, cells))
        return conventions.unit(key), conventions.plain(cell)
    if known and known.name == "outlets":
        return key, "; ".join(map(cell_text, cells))
    return key, other_value(key, cells[0], table)
