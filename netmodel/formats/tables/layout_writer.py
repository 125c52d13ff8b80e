"""A layout as a table: a row for each element, and one for each arrow that needs it."""

from netmodel.formats import limits
from netmodel.formats.builder import VERSION_KEY, version_of
from netmodel.formats.tables.columns import LAYOUT_KEY, heading_for, spelt
from netmodel.formats.tables.layout_reader import parts_of
from netmodel.formats.tables.reading import LAYOUT_SHEET, SETTINGS_SHEET
from netmodel.formats.tables.settings import SETTINGS_HEADER
from netmodel.formats.tables.writing import csv_bytes, xlsx_bytes
from netmodel.formats.values import Data, as_scalar
from netmodel.network.input.attributes import ATTRIBUTES
from netmodel.network.input.source_location import LOOSE_ARROWS, Layout
from netmodel.network.input.spelling import appearance

_USUAL = ("kind", "inflow", "mtbf", "mttr", "capacity", "storage")
_RATES = ("lambda", "mu", "gamma", "availability")
_LONGEST_LIST = 1000


def write_csv(layout: Layout, separator: str = ",") -> bytes:
    rows = _rows(layout, with_units=False)
    width = len(rows[0])
    # A text table of format 1 has no stamp, and is a plain table to any other program.
    stamp = {VERSION_KEY: version} if (version := version_of(layout)) > 1 else {}
    rows_above = [*_settings(layout.graph), *map(list, stamp.items())]
    settings = [row + [None] * (width - len(row)) for row in rows_above]
    return csv_bytes([*settings, *rows], separator)


def write_tsv(layout: Layout) -> bytes:
    return write_csv(layout, "\t")


def write_xlsx(layout: Layout) -> bytes:
    return xlsx_bytes(
        {**layout_sheets(layout), "guide": _guide()},
        choices={name: a.choices for name, a in ATTRIBUTES.items() if a.choices},
        text_columns=("name", "from", "to"),
    )


def layout_sheets(layout: Layout) -> dict[str, list[list[object]]]:
    """The sheets that read back as `layout`, which must be `ready_to_save`."""
    unset = [name for name, a in ATTRIBUTES.items() if a.is_setting and name not in layout.graph]
    settings: list[list[object]] = [[*SETTINGS_HEADER], *_settings(layout.graph)]
    settings += [[name] for name in unset]
    settings.append([VERSION_KEY, version_of(layout)])
    return {LAYOUT_SHEET: _rows(layout, with_units=True), SETTINGS_SHEET: settings}


def _guide() -> list[list[str | None]]:
    return [
        ["heading", "unit", "meaning"],
        ["name", None, "the element's name; one row for each"],
        ["to", None, "the elements that it feeds, with ';' between them"],
        ["from", None, "only for a belt between two transfer points: where it starts"],
        *(
            [f"{name} (a setting)" if a.on_graph else name, a.unit or None, a.summary]
            for name, a in ATTRIBUTES.items()
        ),
    ]


def _settings(graph: Data) -> list[list[object]]:
    rows = []
    for key, value in graph.items():
        is_known = key in ATTRIBUTES and ATTRIBUTES[key].is_setting
        rows.append([key if is_known else LAYOUT_KEY + spelt(key), _cell(value)])
        if key == LOOSE_ARROWS:
            rows[-1].append("Delete this row once the table has these arrows")
    return rows


def _cell(value: object) -> object:
    scalar = None if value is None else as_scalar(value)
    return spelt(scalar) if isinstance(scalar, str) else scalar


def _rows(layout: Layout, *, with_units: bool) -> list[list[object]]:
    looks = {appearance(name) for name in layout}
    elements: list[tuple[list[str | None], Data]] = []
    arrows: list[tuple[list[str | None], Data]] = []
    for name, onward in layout.adjacency():
        bare = [head for head, arrow in onward.items() if not arrow]
        listed = _in_one_cell(bare, looks)
        elements.append(([name, None, listed], layout.nodes[name]))
        for head, arrow in onward.items():
            if arrow or listed is None:
                data = dict(arrow)
                label = data.pop("label") if isinstance(data.get("label"), str) else None
                arrows.append(([label, name, head], data))
    keys = _keys([data for _, data in elements + arrows])
    limits.within(len(keys) + 3, limits.COLUMNS, "columns")
    rows: list[list[object]] = [["name", "from", "to", *(_heading(k, with_units) for k in keys)]]
    rows += [[*map(_cell, [*ends, *map(data.get, keys)])] for ends, data in elements + arrows]
    return rows if arrows else [[row[0], *row[2:]] for row in rows]


def _in_one_cell(names: list[str], looks: set[str]) -> str | None:
    """The names as one cell, unless it would read back as something else."""
    if len(names) < 2:
        return names[0] if names else None
    cell = "; ".join(names)
    is_plain = len(cell) < _LONGEST_LIST and appearance(cell) not in looks
    return cell if is_plain and parts_of(cell)[0] == names else None


def _keys(rows: list[Data]) -> list[str]:
    """The columns in use and the usual ones, in the attribute table's order."""
    used = {key: None for data in rows for key in data}
    # Blank columns for mtbf and mttr would only invite a clash with rates given another way.
    has_rates = any(key in used for key in _RATES)
    usual = [key for key in _USUAL if not (has_rates and key in ("mtbf", "mttr"))]
    known = [key for key in ATTRIBUTES if key in used or key in usual]
    return known + [key for key in used if key not in ATTRIBUTES]


def _heading(key: str, with_unit: bool) -> str:
    unit = ATTRIBUTES[key].unit if with_unit and key in ATTRIBUTES else ""
    return f"{key} ({unit})" if unit else heading_for(key)
