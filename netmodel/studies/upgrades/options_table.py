"""Reading a table of upgrades: their costs, and what each changes."""

import re
from functools import partial
from typing import NamedTuple

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats.tables import (
    ColumnChoices,
)
from netmodel.network.input.attributes import LARGEST, is_blank
from netmodel.network.input.units import Dimension, flow_period, to_number, unit_size
from netmodel.network.input.yearly_flows import hours_worked
from netmodel.network.model import HOURS_A_YEAR
from netmodel.studies.scenarios.input_tables import InputRows, Row, TableForm, read_input_table
from netmodel.studies.scenarios.variables import Variable, factor_in, subject_of
from netmodel.studies.scenarios.variants import Changes, Variants

OptionRows = InputRows

MOST_OPTIONS = 200
_OPTIONS = TableForm("options", ("option", "cost", "element", "attribute", "value"), ("unit",))
OPTION_ROLES = _OPTIONS.roles
_MULTIPLES = {"k": 1e3, "m": 1e6, "тыс": 1e3, "тис": 1e3, "млн": 1e6}
_MONEY = re.compile(rf"(.*\d)\s*({'|'.join(_MULTIPLES)})\.?", re.IGNORECASE)


class Option(NamedTuple):
    name: str
    cost: float
    # By element index.
    edits: dict[int, Changes]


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
    file, rows, units, warnings = read_input_table(table, _OPTIONS, encoding, sheet, columns)
    if unit := units.get("cost"):
        warnings.append(f"the budget and the value per tonne are taken to be in {quoted(unit)} too")
    costs: dict[str, float | None] = {}
    edits: dict[str, dict[int, Changes]] = {}
    problems = []
    targets: dict[str, list[str]] = {}
    for row in rows:
        targets.setdefault(str(row.option).strip(), []).append(row.changed)
    for row in rows:
        try:
            name = _take_cost(row, costs)
            warnings += _take_change(row, edits.setdefault(name, {}), variants, targets[name])
        except LayoutError as error:
            problems.append(f"{row.place}: {error}")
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


def _take_cost(row: Row, costs: dict[str, float | None]) -> str:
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
    row: Row, edits: dict[int, Changes], variants: Variants, beside: list[str]
) -> list[str]:
    row.refuse_blank_change()
    variable, warnings = Variable.named(row.changed, variants, beside), list[str]()
    new = edits_in(row.value, unit_of(row, variable), variable, variants, warnings)
    for i, changes in new:
        if clash(edits.get(i, ()), changes):
            raise LayoutError(f"{quoted(row.option)} has set this to another value already")
        edits[i] = tuple(sorted({*edits.get(i, ()), *changes}))
    return warnings


def edits_in(
    typed: object, unit: str, variable: Variable, variants: Variants, warnings: list[str]
) -> list[tuple[int, Changes]]:
    """What a cell's value or factor does to each of the variable's elements."""
    if variable.attribute.dimension and (factor := factor_in(typed)) is not None:
        variable, left_out = variable.scalable(variants)
        warnings += left_out
        return variable.edits(factor, is_factor=True)
    name, value = variable.attribute.name, variable.attribute.parse(typed, unit)
    if name == "kind" and value not in ("bunker", "conveyor", "junction"):
        raise LayoutError(f"an option cannot make an element's kind {value}")
    if variable.attribute.dimension is Dimension.FLOW and flow_period(typed, unit) == HOURS_A_YEAR:
        hours = partial(hours_worked, variants.network)
        return [(i, ((name, value * (HOURS_A_YEAR / hours(i))),)) for i, _ in variable.members]
    return variable.edits(value)


def unit_of(row: Row, variable: Variable) -> str:
    """The unit of a bare value: that of the `unit` column, or of an attribute like `mttr (min)`."""
    unit, dimension = row.stated_unit, variable.attribute.dimension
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
