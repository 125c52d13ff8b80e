"""Checking the numbers that say how much to simulate."""

from numbers import Real

from netmodel.errors import LayoutError, quoted
from netmodel.network.input.units import Dimension, to_number

MOST_RUNS = 10_000_000
_RANGES = {
    "hours": (Dimension.TIME, 1e-3, 1e10, "from 0.001 to 1e10 hours"),
    "shift": (Dimension.TIME, 0.25, 24, "from 15 minutes to 24 hours"),
    "precision": (Dimension.RATIO, 1e-9, 0.1, "a share of at most 10%, such as 0.001 or '0.1%'"),
}
_WHOLE_RANGES = {"runs": (1, MOST_RUNS), "jobs": (1, 4096), "seed": (0, 2**64 - 1)}


def quantity(name: str, value: float | str) -> float:
    dimension, low, high, wording = _RANGES[name]
    try:
        number = to_number(value, dimension)
    except LayoutError as error:
        raise LayoutError(f"{name}: {error}") from None
    if not low <= number <= high * (1 + 1e-9):
        raise LayoutError(f"{name} must be {wording}, not {quoted(value)}")
    return number


def whole_number(name: str, value: object) -> int:
    low, high = _WHOLE_RANGES[name]
    if isinstance(value, Real) and not isinstance(value, bool):
        number: float = value  # type: ignore[assignment]
        if low <= number <= high and number == int(number):
            return int(number)
    raise LayoutError(f"{name} must be a whole number from {low} to {high}, not {quoted(value)}")
