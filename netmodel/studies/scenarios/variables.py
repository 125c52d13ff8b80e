"""What a study varies, and the values that users type for it."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from netmodel.errors import LayoutError, listed, quoted
from netmodel.network.belt_size import NEEDED, SIZE_KEYS
from netmodel.network.input.attributes import ATTRIBUTES, Attribute
from netmodel.network.input.headings import canonical, recognise
from netmodel.network.input.overrides import (
    applies_to,
    campaign_named,
    matching,
    split_target,
    with_campaign,
)
from netmodel.network.input.stated_rates import QUANTITY_OF
from netmodel.network.input.units import Dimension, split_quantity, to_number
from netmodel.studies.scenarios.variants import CAMPAIGN, WHOLE, Changes, Variants

_FACTOR = re.compile(r"[x×х*]\s*(\S.*)|(.*[\d%])\s*[x×х]", re.IGNORECASE)
# Attributes that state one thing in two ways.
_SUBJECT = {**QUANTITY_OF, "idler_lambda": "idler_life", "idler_spacing": "idlers"}
_GIVEN_BY_STEPS = ("inflow", "peak_inflow", "cycle_time")


def subject_of(attribute: str) -> str:
    return _SUBJECT.get(attribute, attribute)


def factor_in(value: object) -> float | None:
    """The 1.5 in `x1.5` or `1.5x`; `None` for anything else."""
    found = _FACTOR.fullmatch(value.strip()) if isinstance(value, str) else None
    return to_number(found[1] or found[2], Dimension.RATIO) if found else None


class Numbers(NamedTuple):
    """Values in hours and tonnes, or factors of the present ones."""

    values: list[float]
    are_factors: bool


@dataclass(frozen=True)
class Variable:
    """One attribute of a group of elements, which a study moves together."""

    name: str
    attribute: Attribute
    # The unit given with the attribute's name, as in `mttr (min)`.
    unit: str
    # Each element's index and present value.
    members: tuple[tuple[int, float | None], ...]

    @classmethod
    def named(cls, target: str, variants: Variants, beside: Iterable[str] = ()) -> "Variable":
        """From `NAME.ATTRIBUTE`, or the layout's `crews`, `changeover` or `campaigns[.CARGO]`.

        `beside` are the targets that are set with it.
        """
        target, beside = str(target).strip(), list(beside)
        if on_the_whole := _of_the_whole(target.removeprefix("."), variants):
            whole, unit = on_the_whole
            return cls(whole.name, whole, unit, ((WHOLE, variants.present(WHOLE, whole.name)),))
        if "=" in target and recognise(target.rpartition(".")[2])[0] is None:
            raise LayoutError("give NAME.ATTRIBUTE alone, with no values")
        pattern, key = split_target(target)
        attribute, unit = recognise(key)
        assert attribute is not None
        index = variants.network.index
        found = [index[name] for name in matching(pattern, index)]
        elements = variants.network.elements
        found = [
            i for i in found if applies_to(attribute.name, is_cause=elements[i].kind == "cause")
        ] or found
        if attribute.name in _GIVEN_BY_STEPS:
            _refuse_faces_with_steps(attribute.name, found, beside, variants)
        if attribute.name in QUANTITY_OF:
            found = _given_a_rate(pattern, found, [target, *beside], variants)
        elif attribute.name.startswith("idler"):
            found = [i for i in found if "idler_model" in variants.values[i]] or found
        elif attribute.name in ("peak_inflow", "cycle_time", "cycle_cv"):
            found = [i for i in found if elements[i].inflow] or found
        elif attribute.name in SIZE_KEYS:
            found = [i for i in found if _may_have_a_size(variants, i)] or found
        elif attribute.name == "lambda_per_km":
            found = [i for i in found if "length" in variants.values[i]] or found
        elif attribute.name == "resume_level":
            found = [i for i in found if elements[i].kind == "bunker"] or found
        members = tuple((i, variants.present(i, attribute.name)) for i in found)
        return cls(f"{pattern}.{attribute.name}", attribute, unit, members)

    @property
    def subjects(self) -> set[tuple[int, str]]:
        return {(i, subject_of(self.attribute.name)) for i, _ in self.members}

    @property
    def is_of_elements(self) -> bool:
        return self.members[0][0] != WHOLE

    @property
    def present(self) -> float | None:
        """The present value, if all the elements have the same one."""
        values = {value for _, value in self.members}
        return values.pop() if len(values) == 1 else None

    def numbers(self, typed: Iterable[object]) -> Numbers:
        """If the first of `typed` is a factor, all are."""
        if self.attribute.dimension is None:
            raise LayoutError(f"{self.attribute.name} is not a number, so it cannot be varied")
        items = list(typed)
        if not items:
            raise LayoutError("there are no values")
        factors = [factor_in(item) for item in items]
        if factors[0] is not None:
            pairs = zip(items, factors, strict=True)
            return Numbers(
                [to_number(i, Dimension.RATIO) if f is None else f for i, f in pairs], True
            )
        if any(factor is not None for factor in factors):
            raise LayoutError("factors such as x1.5 cannot be mixed with values")
        values = [self.attribute.number(item, self.unit) for item in items]
        if not self.unit:
            _refuse_mixed_units(items, values)
        return Numbers(values, False)

    def stepped(self, typed: str, most: int) -> Numbers:
        """From `START:STOP:STEP`. More than `most` values are refused."""
        ends, are_factors = self.numbers(typed.split(":"))
        if not all(map(math.isfinite, ends)) or not ends[2]:
            raise LayoutError("START and STOP must be finite, and STEP must not be 0")
        # In decimals, so that three steps of 0.1 make 0.3.
        start, stop, step = (Decimal(repr(end)) for end in ends)
        step = step.copy_sign(stop - start)
        count = int((stop - start) / step + Decimal("1e-9")) + 1
        if count > most:
            many = f"{Decimal(count):.3g} scenarios"
            raise LayoutError(f"that is {many}, and the limit is {most}: take larger steps")
        return Numbers([float(f"{start + i * step:.15g}") for i in range(count)], are_factors)

    def scalable(self, variants: Variants) -> tuple["Variable", list[str]]:
        """Without the elements that have no value to multiply, and a warning that names them."""
        members = tuple(member for member in self.members if member[1] is not None)
        if not members:
            raise LayoutError(f"there is no present {self.attribute.name} for a factor to multiply")
        elements = variants.network.elements
        left = [elements[i].name for i, value in self.members if value is None]
        warning = f"{self.name}: these have no value to multiply, and stay as they are: "
        return replace(self, members=members), [warning + listed(left)] * bool(left)

    def edits(self, value: object, is_factor: bool = False) -> list[tuple[int, Changes]]:
        name = self.attribute.name
        if not is_factor:
            changes = ((name, value),)
            return [(i, changes) for i, _ in self.members]
        assert isinstance(value, float)
        return [(i, ((name, self._scaled(now or 0.0, value)),)) for i, now in self.members]

    def _scaled(self, now: float, factor: float) -> float:
        if now == math.inf:
            return now
        # Rounded, so that 1.1 times 900 t/h is 990 and keeps the flows on a coarse grid.
        value = float(f"{now * factor:.14g}")
        return float(round(value)) if self.attribute.allowed.whole and value < math.inf else value


def _may_have_a_size(variants: Variants, i: int) -> bool:
    """A crusher is a conveyor too, so one that has a capacity and no size is left as it is."""
    network, values = variants.network, variants.values[i]
    is_belt = network.elements[i].kind == "conveyor" and bool(network.predecessors[i])
    return not values.keys().isdisjoint(NEEDED[:2]) or (is_belt and "capacity" not in values)


def _of_the_whole(target: str, variants: Variants) -> tuple[Attribute, str] | None:
    """The attribute, and the unit in its name, if `target` belongs to the layout as a whole."""
    timetable = variants.network.timetable
    if cargo := campaign_named(target, variants.network.index):
        # This refuses a cargo that has no campaign.
        with_campaign(timetable.campaigns if timetable else (), cargo, 0)
        return replace(ATTRIBUTES["changeover"], name=CAMPAIGN + cargo), ""
    attribute, unit = recognise(target)
    if attribute is None or not attribute.is_setting:
        return None
    if attribute.has_default:
        raise LayoutError(f"to give every element this {attribute.name}, name the element *")
    if attribute.name not in ("crews", "campaigns", "changeover"):
        raise LayoutError(f"{attribute.name} cannot be varied in a study: compare two layouts")
    if attribute.name == "changeover" and not timetable:
        raise LayoutError("changeover has no effect, since the layout has no campaigns")
    return attribute, unit


def _refuse_faces_with_steps(
    attribute: str, found: list[int], beside: list[str], variants: Variants
) -> None:
    has_new_steps = any(
        canonical(str(other).rpartition(".")[2]) == "cycle_steps" for other in beside
    )
    names = [
        variants.network.elements[i].name for i in found if "cycle_steps" in variants.values[i]
    ]
    if names and not has_new_steps:
        raise LayoutError(
            f"the {attribute} of {listed(names)} follows from cycle_steps. Give other steps in "
            "compare or upgrade, or state the cycle by inflow, peak_inflow and cycle_time"
        )


def _given_a_rate(
    pattern: str, found: list[int], targets: list[str], variants: Variants
) -> list[int]:
    """As with --set, a wildcard passes over what it would leave with λ or μ alone.

    `*` alone passes over every element that has no rates.
    """
    rated = {i for i in found if not variants.values[i].keys().isdisjoint(QUANTITY_OF)}
    if len(rated) in (0, len(found)):
        return found
    index = variants.network.index
    given: dict[int, set[str]] = {i: set() for i in found}
    for target in targets:
        # A target that makes no sense is refused in its own turn.
        with suppress(LayoutError):
            other, key = split_target(str(target).strip())
            if "*" not in (pattern, other) and (quantity := QUANTITY_OF.get(canonical(key))):
                for name in matching(other, index):
                    given.get(index[name], set()).add(quantity)
    return [i for i in found if i in rated or "gamma" in given[i] or len(given[i]) > 1]


def _refuse_mixed_units(items: list[object], values: list[float]) -> None:
    """In `30:90:15 min`, the 30 would be hours."""
    bare, converted = [], []
    for item, value in zip(items, values, strict=True):
        if isinstance(item, str) and ":" not in item and 0 < value < math.inf:
            number, unit = split_quantity(item)
            if not unit:
                bare.append(item)
            elif unit == "%" and max(values) <= 1:
                continue
            elif number != value:
                converted.append(item)
    if bare and converted:
        raise LayoutError(
            f"{quoted(converted[0].strip())} has a unit and {quoted(bare[0].strip())} has none: "
            "give each value its unit"
        )


def named_pairs(given: object, example: str) -> list[tuple[str, object]]:
    """From `NAME.ATTRIBUTE=VALUES`, a list of those, or a mapping."""
    if hasattr(given, "items"):
        return list(given.items())
    pairs: list[tuple[str, object]] = []
    for text in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        target, equals, values = str(text).rpartition("=")
        if not equals:
            raise LayoutError(f"{quoted(text)} must have a form like {example}")
        pairs.append((target, values))
    return pairs
