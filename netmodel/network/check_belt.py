"""Checking what follows from a belt's dimensions: its capacity, and its failures by length."""

from netmodel.errors import LayoutError
from netmodel.network.belt_size import NEEDED, SIZE_KEYS, BeltSize
from netmodel.network.input.attribute_values import Values
from netmodel.network.input.findings import Findings
from netmodel.network.model import Element, FailureMode
from netmodel.reliability.rates import Rates

_EXAMPLES = {"belt_width": "1.2 m", "belt_speed": "3.15 m/s", "density": "0.9 t/m³"}


def with_size(element: Element, values: Values, defaults: Values, findings: Findings) -> Element:
    """With the capacity that its size gives, if that is lower. `defaults` are the layout's."""
    if SIZE_KEYS.isdisjoint(values):
        return element
    name, given = element.name, defaults | {k: v for k, v in values.items() if k in SIZE_KEYS}
    if missing := [key for key in NEEDED if key not in given]:
        wanted = " and ".join(f"{key} (as in {_EXAMPLES[key]})" for key in missing)
        text = f"part of a belt's size sets no capacity. For one, add {wanted}"
        findings.warn("half-a-size", text, name, missing[0])
        return element
    size = BeltSize(**given)
    if abs(size.incline) > size.surcharge_angle or not size.capacity:
        cause = (
            f"an incline of {abs(size.incline):g}° is too steep for a surcharge_angle of "
            f"{size.surcharge_angle:g}°, so the load would roll back. For a belt with cleats, "
            "give its capacity in place of its size"
        )
        findings.refuse("bad-belt-size", cause, name if "incline" in values else None, "incline")
        return element
    if "capacity" in values and size.capacity < element.capacity:
        text = "the belt's size carries less than its stated capacity, and the lower holds"
        findings.warn("size-below-capacity", text, name, "capacity")
    return element._replace(capacity=min(element.capacity, size.capacity), size=size)


def with_failures_by_length(mode: FailureMode, values: Values) -> FailureMode:
    """With `lambda_per_km` added, at the same μ."""
    other, mu, _ = mode.rates
    if "length" not in values:
        raise LayoutError("failures by the kilometre need the belt's length")
    if mu is None or other is None:
        raise LayoutError("failures by the kilometre need the belt's mttr, or its mu")
    per_km, length = values["lambda_per_km"], values["length"]
    lambda_ = other + per_km * length / 1000
    return mode._replace(rates=Rates(lambda_, mu, lambda_ / mu), by_length=(other, per_km, length))
