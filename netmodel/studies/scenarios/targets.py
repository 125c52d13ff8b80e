"""A target, typed as a K_n, as t/h or as tonnes a year. It may name an outlet or a cargo."""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal

from netmodel.errors import LayoutError, Notice, listed, quoted
from netmodel.network.input.sequence_text import cargo_name
from netmodel.network.input.units import Dimension, is_unit, split_quantity, to_number, unit_size
from netmodel.network.model import HOURS_A_YEAR, Network
from netmodel.support.frozen_record import Record

_FORMS = "a K_n such as 0.85 or 85%, a flow such as '1700 t/h', or a year's tonnes such as '10 Mt'"


@dataclass(frozen=True)
class Target(Record):
    """The least `k_n`, `throughput` or `annual_tonnes` that will do."""

    figure: Literal["k_n", "throughput", "annual_tonnes"]
    value: float
    # The outlet or cargo that it is for; `None` for the whole mine.
    of: str | None = None


def throughput_needed(target: Target, inflow: float, operating_hours: float) -> float:
    per_unit = {"k_n": inflow, "throughput": 1, "annual_tonnes": 1 / operating_hours}
    return target.value * per_unit[target.figure]


def parse_target(typed: float | str) -> Target:
    name, _, amount = str(typed).rpartition(":")
    try:
        target = _parsed(amount.strip())
    except LayoutError as error:
        raise LayoutError(f"target: {error}") from None
    if target is None or not 0 < target.value <= (1 if target.figure == "k_n" else 1e15):
        raise LayoutError(f"target: {quoted(typed)} must be {_FORMS}")
    if name.strip() and target.figure == "k_n":
        raise LayoutError(
            f"target: {quoted(typed)}: K_n is the whole mine's. For an outlet or a cargo, give t/h "
            "or tonnes a year"
        )
    return replace(target, of=name.strip() or None)


def check_target(target: Target | None, network: Network) -> None:
    """Refuse one that names neither an outlet nor a cargo."""
    if target and target.of and not measured_elements(network, target.of):
        outlets = [network.elements[i].name for i in network.outlets]
        cargoes = sorted({element.cargo for element in network.elements if element.inflow} - {""})
        raise network.refusal(
            Notice(
                f"target: {quoted(target.of)} is neither an outlet nor a cargo that a face sends. "
                f"Choose from {listed([*outlets, *cargoes])}",
                "no-such-element",
            )
        )


def measured_elements(network: Network, name: str) -> tuple[int, ...]:
    """The outlet of that name, or failing that the faces that send that cargo."""
    if network.index.get(name) in network.outlets:
        return (network.index[name],)
    cargo = cargo_name(name)
    return tuple(i for i, e in enumerate(network.elements) if e.inflow and e.cargo == cargo)


def _parsed(typed: str) -> Target | None:
    number, unit = split_quantity(typed)
    unit = re.sub(r"^(?:Mt|million t(?:onnes)?)\b", "млнт", unit.strip())
    unit = re.sub(r"\s+a year$", "/y", unit)
    if not unit or is_unit(unit, Dimension.RATIO):
        return Target("k_n", to_number(number, Dimension.RATIO, unit))
    if is_unit(unit, Dimension.MASS):
        return Target("annual_tonnes", to_number(number, Dimension.MASS, unit))
    if not is_unit(unit, Dimension.FLOW):
        return None
    size = unit_size(unit, Dimension.FLOW)
    # Tonnes a year are shared among the operating hours, which a plain conversion would ignore.
    if _is_power_of_ten(size * HOURS_A_YEAR):
        return Target("annual_tonnes", number * 10.0 ** round(math.log10(size * HOURS_A_YEAR)))
    if any(_is_power_of_ten(size / per_hour) for per_hour in (1, 60, 3600)):
        return Target("throughput", number * size)
    return None


def _is_power_of_ten(number: float) -> bool:
    return math.isclose(number, 10.0 ** round(math.log10(number)))
