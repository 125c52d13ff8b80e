"""Reading a study's table of options, choices or periods, from a file or from rows in Python."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from netmodel.errors import LayoutError, listed
from netmodel.formats.tables import (
    ColumnChoices,
    ColumnMap,
    Conventions,
    cell_text,
    column_map,
    read_table,
)
from netmodel.formats.tables.cells import UNSHOWN_ZERO
from netmodel.network.input.attributes import is_blank, plain_key
from netmodel.network.input.headings import DESCRIPTIVE, split_heading
from netmodel.support.atomic_write import FilePath

InputRows = FilePath | Iterable[Mapping[str, Any] | Sequence[Any]]

_ALIASES = {
    "option": ("вариант", "мероприятие", "варіант", "захід"),
    "cost": ("стоимость", "затраты", "вартість", "витрати"),
    "element": ("элемент", "елемент"),
    "attribute": ("атрибут", "параметр"),
    "value": ("значение", "значення"),
    "unit": ("units", "uom", "единица", "единицы", "единица_измерения", "ед._изм.",
             "ед._изм", "ед.изм.", "одиниця", "одиниці", "одиниця_виміру", "од._вим.",
             "од._виміру"),
    "per": ("за",),
    "period": ("период", "період"),
    "duration": ("длительность", "продолжительность", "тривалість"),
    "target": ("цель", "план", "ціль"),
}  # fmt: skip
_ROLE_OF = {key: name for name, aliases in _ALIASES.items() for key in (name, *aliases)}
_NUMERIC = ("cost", "value", "duration", "target")


class TableForm(NamedTuple):
    """A kind of table. A row that is a plain sequence has its cells in the order of `roles`."""

    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...]

    @property
    def roles(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)

    @property
    def wanted(self) -> str:
        return f"the columns {', '.join(self.required[:-1])} and {self.required[-1]}"

    def role_of(self, heading: str) -> str | None:
        role = _ROLE_OF.get(plain_key(split_heading(heading)[0]))
        return role if role in self.roles else None


class Row(NamedTuple):
    """Its place, with the file's name, and its cells. Those that a table lacks are `None`."""

    place: str
    option: Any = None
    period: Any = None
    element: Any = None
    attribute: Any = None
    value: Any = None
    unit: Any = None
    cost: Any = None
    per: Any = None
    duration: Any = None
    target: Any = None

    @property
    def changed(self) -> str:
        """As `NAME.ATTRIBUTE`, with no name for the layout as a whole."""
        return f"{'' if is_blank(self.element) else self.element}.{self.attribute}"

    @property
    def stated_unit(self) -> str:
        return "" if is_blank(self.unit) else str(self.unit).strip().strip("-–—")

    def refuse_blank_change(self) -> None:
        if is_blank(self.attribute) or is_blank(self.value):
            raise LayoutError(
                f"the {'attribute' if is_blank(self.attribute) else 'value'} is blank"
            )


class InputTable(NamedTuple):
    file: str
    rows: list[Row]
    # By role, the unit in its heading.
    units: dict[str, str]
    warnings: list[str]


def read_input_table(
    table: InputRows,
    form: TableForm,
    encoding: str | None,
    sheet: str | None,
    columns: ColumnChoices,
) -> InputTable:
    with column_map(columns, form.roles, attributes=False) as mapped:
        if isinstance(table, str | os.PathLike):
            found = _from_file(table, form, encoding, sheet, mapped)
        else:
            found = _from_rows(table, form, mapped)
    if found.units.get("value"):
        raise LayoutError("give each value its own unit, and the heading none").within(found.file)
    return found


def _from_file(
    path: FilePath, form: TableForm, encoding: str | None, sheet: str | None, mapped: ColumnMap
) -> InputTable:
    table = read_table(
        path,
        lambda headings: set(form.required) <= set(map(form.role_of, headings)),
        form.wanted,
        encoding=encoding,
        sheet=sheet,
        columns=mapped,
    )
    roles = [form.role_of(heading) for heading in table.header]
    if repeated := [name for name in form.roles if roles.count(name) > 1]:
        raise LayoutError(f"{table.file}: there are two columns for {listed(repeated)}")
    column = {role: i for i, role in enumerate(roles) if role}
    table.drop_rows_struck_in(column[form.required[0]])
    conventions = Conventions(table, [i for role, i in column.items() if role in _NUMERIC])
    rows = []
    for row in table.rows:
        place, cells = f"{os.fspath(path)}, {row.place}", dict[str, Any]()
        for role, i in column.items():
            try:
                cell = row.cells[i]
                cells[role] = conventions.plain(cell) if role in _NUMERIC else cell_text(cell)
            except LayoutError as error:
                raise LayoutError(f"{place}: {error}") from None
        if row.cells[column["value"]] is UNSHOWN_ZERO:
            cells["value"] = None
        cells["unit"] = conventions.unit(cells.get("unit", ""))
        rows.append(Row(place, **cells))
    units = {r: conventions.unit(split_heading(table.header[i])[1]) for r, i in column.items()}
    filled = [h for i, h in enumerate(table.header) if any(row.cells[i] for row in table.rows)]
    unread = (f"{table.file}: {text}" for text in _unread(filled, form))
    return InputTable(os.fspath(path), rows, units, [*table.warnings, *unread])


def _from_rows(table: Any, form: TableForm, mapped: ColumnMap) -> InputTable:
    rows, seen = [], list[str]()
    for number, row in enumerate(table.to_dict("records") if hasattr(table, "columns") else table):
        if isinstance(row, Mapping):
            mapped.meet(headings := list(map(str, row)))
            seen += (headings := mapped.renamed(headings))
            pairs = zip(map(form.role_of, headings), row.values(), strict=True)
        elif (
            isinstance(row, str)
            or not isinstance(row, Sequence)
            or not len(form.required) <= len(row) <= len(set(form.roles) - {"unit"})
        ):
            raise LayoutError(f"row {number + 1} of the {form.name} must have {form.wanted}")
        else:
            pairs = zip(form.roles, row, strict=False)
        # NaN is how pandas leaves a cell blank.
        cells = {role: cell for role, cell in pairs if role and cell == cell}
        rows.append(Row(f"row {number + 1}", **cells))
    units = {role: split_heading(h)[1] for h in seen if (role := form.role_of(h))}
    return InputTable("", rows, units, _unread(seen, form))


def _unread(headings: Iterable[str], form: TableForm) -> list[str]:
    others = [
        heading
        for heading in dict.fromkeys(headings)
        if heading and not form.role_of(heading) and plain_key(heading) not in DESCRIPTIVE
    ]
    return [f"these columns of the {form.name} were not read: {listed(others)}"] if others else []
