"""Reading a table of upgrades: their costs, and what each changes."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats.tables import (
    ColumnChoices,
    ColumnMap,
    Conventions,
    cell_text,
    column_map,
    read_table,
)
from netmodel.formats.tables.cells import UNSHOWN_ZERO
from netmodel.network.input.attributes import LARGEST, is_blank, plain_key
from netmodel.network.input.headings import DESCRIPTIVE, split_heading
from netmodel.network.input.units import Dimension, flow_period, to_number, unit_size
from netmodel.network.input.yearly_flows import hours_worked
from netmodel.network.model import HOURS_A_YEAR
from netmodel.studies.scenarios.variables import Variable, factor_in, subject_of
from netmodel.studies.scenarios.variants import Changes, Variants
from netmodel.support.atomic_write import FilePath

OptionRows = FilePath | Iterable[Mapping[str, Any] | Sequence[Any]]

MOST_OPTIONS = 200
_COLUMNS = {
    "option": ("вариант", "мероприятие", "варіант", "захід"),
    "cost": ("стоимость", "затраты", "вартість", "витрати"),
    "element": ("элемент", "елемент"),
    "attribute": ("атрибут", "параметр"),
    "value": ("значение", "значення"),
    "unit": ("units", "uom", "единица", "единицы", "единица_измерения", "ед._изм.",
             "ед._изм", "ед.изм.", "одиниця", "одиниці", "одиниця_виміру", "од._вим.",
             "од._виміру"),
}  # fmt: skip
OPTION_ROLES = tuple(_COLUMNS)
_REQUIRED = OPTION_ROLES[:-1]
_COLUMN_OF = {key: name for name, aliases in _COLUMNS.items() for key in (name, *aliases)}
_WANTED = "the columns option, cost, element, attribute and value"
_MULTIPLES = {"k": 1e3, "m": 1e6, "тыс": 1e3, "тис": 1e3, "млн": 1e6}
_MONEY = re.compile(rf"(.*\d)\s*({'|'.join(_MULTIPLES)})\.?", re.IGNORECASE)


class Option(NamedTuple):
    name: str
    cost: float
    # By element index.
    edits: dict[int, Changes]


class _Row(NamedTuple):
    place: str
    option: Any
    cost: Any
    element: Any
    attribute: Any
    value: Any
    unit: Any = None

    @property
    def target(self) -> str:
        return f"{'' if is_blank(self.element) else self.element}.{self.attribute}"


def money(typed: object, what: str) -> float:
    """An amount in any one currency, such as 250000, `$250k` or `1.2M`."""
    multiple = 1.0
    if isinstance(typed, str):
        typed = typed.strip("$€£₽₴₸ ")
        if found := _MONEY.fullmatch(typed):
            typed, multiple = found[1], _MULTIPLES[found[2].casefold()]
    try:
        amount = float(f"{to_number(typed, Dimension.NUMBER) * multiple:.15g}")
    except LayoutError as error:
        raise LayoutError(f"{what}: {error}") from None
    if not 0 <= amount <= LARGEST:
        raise LayoutError(f"{what}: {amount:g} must be from 0 to {LARGEST:g}")
    return amount


def read_options(
    table: OptionRows,
    variants: Variants,
    encoding: str | None,
    sheet: str | None,
    columns: ColumnChoices = None,
) -> tuple[list[Option], list[str]]:
    """The options in the table's order, and warnings."""
    file, warnings = "", list[str]()
    with column_map(columns, OPTION_ROLES, attributes=False) as mapped:
        if isinstance(table, str | os.PathLike):
            file, rows = os.fspath(table), _file_rows(table, encoding, sheet, mapped, warnings)
        else:
            rows = _given_rows(table, mapped, warnings)
    costs: dict[str, float | None] = {}
    edits: dict[str, dict[int, Changes]] = {}
    problems = []
    targets: dict[str, list[str]] = {}
    for row in rows:
        targets.setdefault(str(row.option).strip(), []).append(row.target)
    for row in rows:
        try:
            name = _take_cost(row, costs)
            warnings += _take_change(row, edits.setdefault(name, {}), variants, targets[name])
        except LayoutError as error:
            problems.append(f"{', '.join(filter(None, (file, row.place)))}: {error}")
    if not problems:
        problems = [
            ": ".join(filter(None, (file, problem))) for problem in _faults(costs, edits, variants)
        ]
    if problems:
        raise LayoutError(*problems)
    options = [Option(name, cost or 0.0, edits[name]) for name, cost in costs.items()]
    if idle := [option.name for option in options if _changes_nothing(option, variants)]:
        warnings.append(f"these options give values that the layout has already: {listed(idle)}")
    return options, warnings


def _file_rows(
    path: FilePath, encoding: str | None, sheet: str | None, mapped: ColumnMap, warnings: list[str]
) -> list[_Row]:
    table = read_table(
        path,
        lambda headings: set(_REQUIRED) <= set(map(_column, headings)),
        _WANTED,
        encoding=encoding,
        sheet=sheet,
        columns=mapped,
    )
    columns = [_column(heading) for heading in table.header]
    if repeated := [name for name in _COLUMNS if columns.count(name) > 1]:
        raise LayoutError(f"{table.file}: there are two columns for {listed(repeated)}")
    option, cost, element, attribute, value = map(columns.index, _REQUIRED)
    if split_heading(table.header[value])[1]:
        raise LayoutError(f"{table.file}: give each value its own unit, and the heading none")
    if unit := split_heading(table.header[cost])[1]:
        warnings.append(f"the budget and the value per tonne are taken to be in {quoted(unit)} too")
    table.drop_rows_struck_in(option)
    conventions = Conventions(table, (cost, value))
    rows = []
    for row in table.rows:
        try:
            amount, new = (conventions.plain(row.cells[i]) for i in (cost, value))
        except LayoutError as error:
            raise LayoutError(f"{table.file}, {row.place}: {error}") from None
        new = None if row.cells[value] is UNSHOWN_ZERO else new
        name, whose, what = (cell_text(row.cells[i]) for i in (option, element, attribute))
        unit = cell_text(row.cells[columns.index("unit")]) if "unit" in columns else ""
        rows.append(_Row(row.place, name, amount, whose, what, new, conventions.unit(unit)))
    filled = [h for i, h in enumerate(table.header) if any(row.cells[i] for row in table.rows)]
    warnings += [*table.warnings, *(f"{table.file}: {text}" for text in _unread(filled))]
    return rows


def _column(heading: str) -> str | None:
    return _COLUMN_OF.get(plain_key(split_heading(heading)[0]))


def _unread(headings: Iterable[str]) -> list[str]:
    others = [
        heading
        for heading in dict.fromkeys(headings)
        if heading and not _column(heading) and plain_key(heading) not in DESCRIPTIVE
    ]
    return [f"these columns of the options were not read: {listed(others)}"] if others else []


def _given_rows(table: Any, mapped: ColumnMap, warnings: list[str]) -> list[_Row]:
    rows, seen = [], []
    for number, row in enumerate(table.to_dict("records") if hasattr(table, "columns") else table):
        if isinstance(row, Mapping):
            mapped.meet(headings := list(map(str, row)))
            seen += (headings := mapped.renamed(headings))
            named = dict(zip(map(_column, headings), row.values(), strict=True))
            row = [named.get(name) for name in _COLUMNS]
        elif isinstance(row, str) or not isinstance(row, Sequence) or len(row) != len(_REQUIRED):
            raise LayoutError(f"row {number + 1} of the options must have {_WANTED}")
        # NaN is how pandas leaves a cell blank.
        rows.append(_Row(f"row {number + 1}", *(cell if cell == cell else None for cell in row)))
    warnings += _unread(seen)
    return rows


def _take_cost(row: _Row, costs: dict[str, float | None]) -> str:
    if is_blank(row.option):
        raise LayoutError("the option has no name")
    name = str(row.option).strip()
    earlier = costs.setdefault(name, None)
    if not is_blank(row.cost):
        costs[name] = cost = money(row.cost, "cost")
        if earlier not in (None, cost):
            raise LayoutError(
                f"{quoted(name)} costs {cost:.15g} here and {earlier:.15g} above. Each row of an "
                "option repeats the cost of the whole"
            )
    return name


def _take_change(
    row: _Row, edits: dict[int, Changes], variants: Variants, beside: list[str]
) -> list[str]:
    if is_blank(row.attribute) or is_blank(row.value):
        raise LayoutError(f"the {'attribute' if is_blank(row.attribute) else 'value'} is blank")
    variable, warnings = Variable.named(row.target, variants, beside), list[str]()
    if variable.attribute.dimension and (factor := factor_in(row.value)) is not None:
        variable, warnings = variable.scalable(variants)
        new = variable.edits(factor, is_factor=True)
    else:
        unit = _unit(row, variable)
        value = variable.attribute.parse(row.value, unit)
        is_flow = variable.attribute.dimension is Dimension.FLOW
        if is_flow and flow_period(row.value, unit) == HOURS_A_YEAR:
            hours = partial(hours_worked, variants.network)
            new = [
                (i, ((variable.attribute.name, value * (HOURS_A_YEAR / hours(i))),))
                for i, _ in variable.members
            ]
        else:
            new = variable.edits(value)
    for i, changes in new:
        [(attribute, value)] = changes
        if attribute == "kind" and value not in ("bunker", "conveyor", "junction"):
            raise LayoutError(f"an option cannot make an element's kind {value}")
        if clash(edits.get(i, ()), changes):
            raise LayoutError(f"{quoted(row.option)} has set this to another value already")
        edits[i] = tuple(sorted({*edits.get(i, ()), *changes}))
    return warnings


def _unit(row: _Row, variable: Variable) -> str:
    """The unit of a bare value: that of the `unit` column, or of an attribute like `mttr (min)`."""
    unit = "" if is_blank(row.unit) else str(row.unit).strip().strip("-–—")
    dimension = variable.attribute.dimension
    if not (unit and dimension):
        return variable.unit
    if variable.unit and unit_size(unit, dimension) != unit_size(variable.unit, dimension):
        raise LayoutError(f"the units {quoted(variable.unit)} and {quoted(unit)} disagree")
    return unit


def clash(first: Changes, second: Changes) -> bool:
    """Whether two sets of changes to one element say different things of one subject."""
    return any(
        subject_of(one[0]) == subject_of(other[0]) and one != other
        for one in first
        for other in second
    )


def _faults(
    costs: dict[str, float | None], edits: dict[str, dict[int, Changes]], variants: Variants
) -> list[str]:
    if not 1 <= len(costs) <= MOST_OPTIONS:
        return [f"there are {len(costs)} options; from 1 to {MOST_OPTIONS} are allowed"]
    faults = [f"{quoted(name)} has no cost" for name, cost in costs.items() if cost is None]
    for name, scenario in edits.items():
        try:
            variants.build(scenario)
        except LayoutError as error:
            faults += [f"with {quoted(name)}: {problem}" for problem in error.problems]
    return faults


def _changes_nothing(option: Option, variants: Variants) -> bool:
    return all(
        variants.present(i, attribute) == value
        for i, changes in option.edits.items()
        for attribute, value in changes
    )
