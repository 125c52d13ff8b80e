"""Reading a price list: for each element and attribute, the values to choose from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from netmodel.errors import LayoutError, Notice, listed, quoted
from netmodel.network.input.attributes import is_blank, plain_key
from netmodel.network.input.units import Dimension, flow_period, is_unit, split_quantity, unit_size
from netmodel.network.model import HOURS_A_YEAR
from netmodel.studies.scenarios.input_tables import InputTable, Row, TableForm
from netmodel.studies.scenarios.variables import Variable, factor_in, subject_of
from netmodel.studies.scenarios.variants import WHOLE, Variants
from netmodel.studies.upgrades.options_table import edits_in, money, unit_of

CHOICES = TableForm("choices", ("element", "attribute", "value", "cost"), ("per", "unit"))
MOST_ELEMENTS, MOST_COMBINATIONS = 200, 1000
_EACH_UNIT = ("unit", "единицу", "ед", "одиницю", "од")


class Offer(NamedTuple):
    """One value of one attribute, in hours, tonnes and metres, and its whole cost."""

    attribute: str
    value: Any
    cost: float


# By element index and attribute, the offers of which exactly one is taken.
Offers = dict[int, dict[str, list[Offer]]]


def read_choices(
    table: InputTable, drawn: Variants, periods: Sequence[Variants]
) -> tuple[Offers, list[str]]:
    """Prices by the metre are for the greatest length that a belt has in any of `periods`."""
    found: dict[int, dict[str, dict[Any, Offer]]] = {}
    warnings, problems, repeated = list(table.warnings), [], []
    if unit := table.units.get("cost"):
        warnings.append(f"costs and the budget are taken to be in {quoted(unit)}")
    beside = list(dict.fromkeys(row.changed for row in table.rows))
    by_length: set[int] = set()
    for row in table.rows:
        try:
            for i, offer in _offers(row, drawn, periods, beside, warnings):
                offers = found.setdefault(i, {}).setdefault(offer.attribute, {})
                earlier = offers.setdefault(offer.value, offer)
                if earlier.cost != offer.cost:
                    repeated.append(label(drawn, i, offer.attribute))
                    offers[offer.value] = min(earlier, offer, key=lambda each: each.cost)
                _refuse_too_many(found, i, drawn)
                if offer.attribute != "length" and is_unit(_per(row), Dimension.LENGTH):
                    by_length.add(i)
        except LayoutError as error:
            problems.append(Notice(f"{row.place}: {error}", error.problems[0].code))
            if error.problems[0].code == "too-many-choices":
                break
    if problems:
        raise LayoutError(*problems)
    if faults := _faults(found, by_length, drawn):
        raise LayoutError(*faults).within(table.file)
    if repeated:
        names = listed(dict.fromkeys(repeated))
        warnings.append(f"one value has two prices, and the lower was taken, for {names}")
    return {
        i: {key: list(offers.values()) for key, offers in sorted(found[i].items())}
        for i in sorted(found)
    }, warnings


def label(variants: Variants, i: int, attribute: str) -> str:
    return attribute if i == WHOLE else f"{variants.network.elements[i].name}.{attribute}"


def _offers(
    row: Row, drawn: Variants, periods: Sequence[Variants], beside: list[str], warnings: list[str]
) -> list[tuple[int, Offer]]:
    row.refuse_blank_change()
    if is_blank(row.cost):
        raise LayoutError("the cost is blank. For what costs nothing, write 0")
    variable, price = Variable.named(row.changed, drawn, beside), money(row.cost, "cost")
    unit, values = unit_of(row, variable), [row.value]
    if variable.attribute.dimension and isinstance(row.value, str) and row.value.count(":") == 2:
        numbers, are_factors = replace(variable, unit=unit).stepped(row.value, MOST_COMBINATIONS)
        values = [f"x{number!r}" if are_factors else number for number in numbers]
        is_flow = variable.attribute.dimension is Dimension.FLOW and not are_factors
        if is_flow and HOURS_A_YEAR in (flow_period(end, unit) for end in row.value.split(":")):
            # These are shared among the hours that are worked.
            values = [f"{number * HOURS_A_YEAR:.15g} t/y" for number in numbers]
        unit = ""
    offers = []
    for typed in values:
        for i, ((attribute, value),) in edits_in(typed, unit, variable, drawn, warnings):
            lengths = [] if i == WHOLE else [each.present(i, "length") for each in periods]
            quantity = _quantity(row, variable, value, lengths)
            if quantity is None:
                name = quoted(drawn.network.elements[i].name) if i != WHOLE else "the layout"
                raise LayoutError(f"the price is by the metre, but {name} has no length")
            offers.append((i, Offer(attribute, value, float(f"{price * quantity:.15g}"))))
    return offers


def _per(row: Row) -> str:
    return "" if is_blank(row.per) else str(row.per).strip().strip("-–—./ ")


def _quantity(
    row: Row, variable: Variable, value: Any, lengths: list[float | None]
) -> float | None:
    """How many times the price is paid."""
    if not (per := _per(row)):
        return 1.0
    dimension = variable.attribute.dimension
    if is_unit(per, Dimension.LENGTH):
        if variable.attribute.name == "length":
            return float(value / unit_size(per, Dimension.LENGTH))
        known = [length for length in lengths if length]
        return max(known) / unit_size(per, Dimension.LENGTH) if known else None
    is_each = plain_key(per) in _EACH_UNIT
    if not dimension or not (is_each or is_unit(per, dimension)):
        allowed = "blank for a lump sum, 'm' for each metre of length, or 'unit' for each unit"
        raise LayoutError(f"per: {quoted(per)} must be {allowed} of a value that is a number")
    if not 0 <= value < float("inf"):
        raise LayoutError(f"a value of {value:g} has no price by the unit")
    if not is_each:
        return float(value / unit_size(per, dimension))
    typed = {split_quantity(p)[1] for p in str(row.value).split(":") if factor_in(p) is None}
    for unit in filter(None, typed | {unit_of(row, variable)}):
        if unit_size(unit, dimension) != 1:
            raise LayoutError(
                f"per: 'unit' is ambiguous for a value in {quoted(unit)}: name the unit that the "
                "price is for",
                code="ambiguous",
            )
    return float(value)


def _refuse_too_many(
    found: dict[int, dict[str, dict[Any, Offer]]], i: int, drawn: Variants
) -> None:
    count = 1
    for offers in found[i].values():
        count *= len(offers)
    if count > MOST_COMBINATIONS:
        names = listed(label(drawn, i, attribute) for attribute in found[i])
        cause = f"there are more than {MOST_COMBINATIONS} ways to choose {names}: take larger steps"
        raise LayoutError(cause, code="too-many-choices")
    if len(found) > MOST_ELEMENTS:
        cause = f"more than {MOST_ELEMENTS} elements have choices: design a district at a time"
        raise LayoutError(cause, code="too-many-choices")


def _faults(
    found: dict[int, dict[str, dict[Any, Offer]]], by_length: set[int], drawn: Variants
) -> list[str]:
    faults = [] if found else ["there are no choices"]
    for i, attributes in found.items():
        names = listed(label(drawn, i, attribute) for attribute in attributes)
        if len(set(map(subject_of, attributes))) < len(attributes):
            faults.append(f"{names} state one thing in two ways: keep one")
        if i in by_length and "length" in attributes:
            faults.append(
                f"{names}: a length cannot be chosen where it sets another choice's price"
            )
    return faults
