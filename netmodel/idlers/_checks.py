"""What makes a line's numbers acceptable. Messages use the names of the layout's attributes."""

import math
from numbers import Real

from netmodel.errors import LayoutError, quoted

MOST_IDLERS = 1_000_000
_SMALLEST, _LARGEST = 1e-30, 1e30
_LEAST_SHAPE = 0.1


def _number(value: object) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return float(max(-1e300, min(value, 1e300))) if is_number else math.nan  # type: ignore[call-overload]


def _shown(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else quoted(value)


def whole(name: str, value: object, least: int) -> str | None:
    """The problem with a count, if it has one."""
    number = _number(value)
    if least <= number <= MOST_IDLERS and number.is_integer():
        return None
    return f"{name} is {_shown(value)}; it must be a whole number from {least} to {MOST_IDLERS}"


def positive(name: str, value: object) -> str | None:
    """The problem with a time or a rate, if it has one."""
    if _SMALLEST <= _number(value) <= _LARGEST:
        return None
    return f"{name} is {_shown(value)}; it must be a number from {_SMALLEST:g} to {_LARGEST:g}"


def chance(name: str, value: object) -> str | None:
    """The problem with a risk or a confidence, if it has one."""
    if _SMALLEST <= _number(value) < 1:
        return None
    return f"{name} is {_shown(value)}; it must be between 0 and 1, such as 0.05 or 0.95"


def weibull_shape(value: object) -> str | None:
    if _LEAST_SHAPE <= _number(value) <= _LARGEST:
        return None
    return f"idler_shape is {_shown(value)}; it must be {_LEAST_SHAPE} or more (1 means no ageing)"


def line_problems(idlers: int, life: float, tolerance: int) -> list[str | None]:
    """The problems with what every line of working idlers has."""
    counts = [whole("idlers", idlers, 1), whole("idler_tolerance", tolerance, 0)]
    if not any(counts) and tolerance >= idlers:
        counts.append(
            f"idler_tolerance is {tolerance:.0f}, so a line of {idlers:.0f} idlers would never "
            f"stop: make it less than {idlers:.0f}"
        )
    return [*counts, positive("idler_life", life)]


def refuse(*problems: str | None) -> None:
    """Raise all the problems together, if there are any."""
    if any(problems):
        raise LayoutError(*filter(None, problems))


def store_as_int(line: object, *fields: str) -> None:
    """Let a frozen line take counts such as 1e5."""
    for field in fields:
        object.__setattr__(line, field, int(getattr(line, field)))
