"""The uncertain inputs and the range of each: from flags, the layout, or one spread."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from netmodel.errors import LayoutError, listed, quoted
from netmodel.network.input.attributes import ATTRIBUTES
from netmodel.network.input.stated_rates import QUANTITY_OF
from netmodel.network.input.units import Dimension, flow_period, to_number
from netmodel.network.input.yearly_flows import hours_worked
from netmodel.network.model import HOURS_A_YEAR
from netmodel.reliability.confidence_intervals import NORMAL_QUANTILE
from netmodel.studies.scenarios.variables import Variable, factor_in, named_pairs, subject_of
from netmodel.studies.scenarios.variants import IDLER_RATES, Changes, Variants
from netmodel.support.arrays import Floats

_EXAMPLE = "trunk.mttr=1:3"
_WIDEST_SPREAD = 99


@dataclass(frozen=True)
class InputRange:
    """One input. Each half of its range is log-normal, or normal where it reaches to 0."""

    variable: Variable
    low: float
    middle: float
    high: float
    are_factors: bool = False

    def values(self, deviations: Floats) -> Floats:
        """The value at so many standard deviations from the middle."""
        share = np.abs(deviations) / NORMAL_QUANTILE
        below, above = (self._towards(end, share) for end in (self.low, self.high))
        values = np.where(deviations < 0, below, above)
        if self.are_factors:
            return np.maximum(values, 0.0)
        least, most, _, is_whole = self.variable.attribute.allowed
        return np.clip(values.round() if is_whole else values, least, most)

    def _towards(self, end: float, share: Floats) -> Floats:
        middle = self.middle
        if self._is_availability and max(end, middle) < 1:
            gamma, end_gamma = 1 / middle - 1, 1 / end - 1
            return np.asarray(1 / (1 + gamma * (end_gamma / gamma) ** share))
        if min(end, middle) > 0:
            return np.asarray(middle * (end / middle) ** share)
        return middle + (end - middle) * share

    @property
    def _is_availability(self) -> bool:
        return self.variable.attribute.name == "availability" and not self.are_factors

    def edits(self, value: float) -> list[tuple[int, Changes]]:
        if self.variable.attribute.dimension in (Dimension.FLOW, Dimension.MASS):
            # Flows with few digits keep the exact engine on a coarse grid.
            value = (
                float(f"{value:.4g}") if value not in (self.low, self.middle, self.high) else value
            )
        return self.variable.edits(value, self.are_factors)


def parse_spread(typed: float | str) -> float:
    """From 0.3, `30%` or `x1.3`."""
    try:
        factor = factor_in(typed)
        spread = to_number(typed, Dimension.RATIO) if factor is None else factor - 1
    except LayoutError as error:
        raise LayoutError(f"spread: {error}") from None
    is_bare = factor is None and "%" not in str(typed)
    if not 0 < spread <= (1 if is_bare else _WIDEST_SPREAD):
        raise LayoutError(
            f"spread: {quoted(typed)} must be a share such as 0.3 or 30%, or a factor from 1 to "
            f"{_WIDEST_SPREAD + 1} such as x2"
        )
    return spread


def given_ranges(ranges: object, variants: Variants) -> tuple[list[InputRange], list[str]]:
    """The ranges asked for, then those that the layout states for anything else; and warnings."""
    input_ranges: list[InputRange] = []
    warnings: list[str] = []
    taken: set[tuple[int, str]] = set()
    for target, typed in named_pairs(ranges or (), _EXAMPLE):
        try:
            variable = Variable.named(target, variants)
            ends = typed.split(":") if isinstance(typed, str) else typed
            ends = list(ends) if isinstance(ends, Iterable) else [ends]
            values, are_factors = variable.numbers(ends)
            if are_factors:
                variable, left_out = variable.scalable(variants)
                warnings += left_out
            elif variable.attribute.dimension is Dimension.FLOW:
                values = list(map(partial(_over_working_hours, variable, variants), ends, values))
            if taken & variable.subjects:
                raise LayoutError("an earlier range covers the same thing")
            input_ranges.append(_input_range(variable, values, are_factors, warnings))
        except LayoutError as error:
            raise LayoutError(f"range {quoted(target)}: {error}") from None
        taken |= variable.subjects
    for i, stated in enumerate(variants.values):
        for name in dict.fromkeys(key.rpartition("_")[0] for key in stated if _is_end(key)):
            if (i, subject_of(name)) not in taken:
                input_ranges.append(_stated_range(variants, i, name, warnings))
    return input_ranges, warnings


def _over_working_hours(
    variable: Variable, variants: Variants, typed: object, flow: float
) -> float:
    """Tonnes a year are shared among the hours that are worked, as they are in a layout."""
    if flow_period(typed, variable.unit) != HOURS_A_YEAR:
        return flow
    hours = {hours_worked(variants.network, i) for i, _ in variable.members}
    if len(hours) > 1:
        raise LayoutError("these elements work different hours, so give t/h, not tonnes a year")
    return flow * (HOURS_A_YEAR / min(hours))


def _is_end(key: str) -> bool:
    return key.endswith(("_low", "_high"))


def _variable(variants: Variants, i: int, name: str) -> Variable:
    label = f"{variants.network.elements[i].name}.{name}"
    attribute = ATTRIBUTES.get(name) or replace(ATTRIBUTES["mu"], name=name)
    return Variable(label, attribute, "", ((i, variants.present(i, name)),))


def _stated_range(variants: Variants, i: int, name: str, warnings: list[str]) -> InputRange:
    variable, stated = _variable(variants, i, name), variants.values[i]
    try:
        if not (f"{name}_low" in stated and f"{name}_high" in stated):
            raise LayoutError(f"a range needs both {name}_low and {name}_high")
        for other in (key.removesuffix("_low") for key in stated if _is_end(key)):
            if other != name and subject_of(other) == subject_of(name):
                raise LayoutError(f"give a range for {name} or for {other}, not for both")
        return _input_range(
            variable, [stated[f"{name}_low"], stated[f"{name}_high"]], False, warnings
        )
    except LayoutError as error:
        raise LayoutError(f"{quoted(variants.network.elements[i].name)}: {error}") from None


def _input_range(
    variable: Variable, ends: list[float], are_factors: bool, warnings: list[str]
) -> InputRange:
    if len(ends) != 2 or not 0 <= ends[0] <= ends[1] < math.inf:
        raise LayoutError("a range is LOW:HIGH, both finite, with the lower first")
    low, high = ends if are_factors else map(variable.attribute.parse, ends)
    middle = 1.0 if are_factors else variable.present
    if middle is None or not low <= middle <= high:
        if middle is not None:
            warnings.append(
                f"{variable.name} is now outside its range, so the range's own middle is taken"
            )
        middle = math.sqrt(low * high) or high / 2
        middle = float(round(middle)) if variable.attribute.allowed.whole else middle
    return InputRange(variable, low, middle, high, are_factors)


def spread_ranges(spread: float, variants: Variants, given: list[InputRange]) -> list[InputRange]:
    """A range about each rate that has none."""
    return [
        InputRange(variable, now / (1 + spread), now, now * (1 + spread))
        for variable in free_rates(variants, given)
        if (now := variable.present)
    ]


def free_rates(variants: Variants, given: list[InputRange]) -> list[Variable]:
    """The rates that `given` leaves alone, each in the form in which the layout states it."""
    taken: dict[int, set[str]] = {}
    for input_range in given:
        for i, subject in input_range.variable.subjects:
            taken.setdefault(i, set()).add(subject)
    rates = []
    for i, element in enumerate(variants.network.elements):
        covered = taken.get(i, set())
        if len(covered & {"lambda", "mu", "gamma"}) == 3:
            raise LayoutError(f"{quoted(element.name)}: give ranges for two of its rates at most")
        forms = {QUANTITY_OF[key]: key for key in variants.values[i] if key in QUANTITY_OF}
        names = []
        if element.own.rates.gamma and "gamma" not in covered:
            quantities = ("lambda", "mu") if element.own.rates.lambda_ else ("gamma",)
            names = [forms.get(name, name) for name in quantities if name not in covered]
        if variants.values[i].get("lambda_per_km") and element.capacity:
            names = [name for name in names if variants.present(i, name)]
            names += ["lambda_per_km"] * ("lambda_per_km" not in covered)
        if element.idlers and element.idlers.rates.gamma:
            repairs = covered & {"idler_stop", "idler_mu"}
            lives = any(subject.startswith("idler") for subject in covered - repairs)
            names += [
                name for name, has in zip(IDLER_RATES, (lives, repairs), strict=True) if not has
            ]
        rates += [_variable(variants, i, "gamma" if n == "availability" else n) for n in names]
    return rates


def held_fixed(rates: list[Variable], variants: Variants) -> list[str]:
    names = dict.fromkeys(variants.network.elements[rate.members[0][0]].name for rate in rates)
    warning = "these have rates with no range, taken as certain; a spread would cover them: "
    return [warning + listed(names)] if names else []
