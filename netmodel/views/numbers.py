"""How figures are written, the same in every view."""

import math


class Estimate(float):
    """A figure that is written with no more digits than its bounds support."""

    bounds: tuple[float, float]

    def __new__(cls, value: float, bounds: tuple[float, float]) -> "Estimate":
        estimate = super().__new__(cls, value)
        estimate.bounds = bounds
        return estimate

    def times(self, factor: float) -> "Estimate":
        return Estimate(self * factor, (self.bounds[0] * factor, self.bounds[1] * factor))


def _decimals(value: float, most: int) -> int:
    """To the first digit of the margin, or its second if the first is 1 or 2."""
    margin = (value.bounds[1] - value.bounds[0]) / 2 if isinstance(value, Estimate) else 0
    if not 0 < margin < math.inf:
        return most
    # A figure smaller than its margin still keeps one digit.
    first_digit = -math.floor(math.log10(abs(value))) if value else 0
    return min(max(-math.floor(math.log10(margin / 3)), first_digit), most)


def _fixed(value: float, decimals: int) -> str:
    """Spaces group thousands: a comma reads as a decimal mark."""
    return f"{round(value, decimals):,.{max(decimals, 0)}f}".replace(",", " ")


def flow(value: float) -> str:
    """Tonnes an hour, without the unit."""
    if value and abs(value) < 0.95:
        is_coarse = _decimals(value, 20) <= -math.floor(math.log10(abs(value)))
        return f"{value:.{1 if is_coarse else 2}g}"
    return _fixed(value, _decimals(value, 1))


def whole(value: float) -> str:
    """Tonnes, costs and counts."""
    return _fixed(value, _decimals(value, 0))


def ratio(value: float) -> str:
    """K_n and the like."""
    return _fixed(value, _decimals(value, 4))


def span(estimate: Estimate) -> str:
    """The bounds of a flow, rounded outwards so that they remain bounds."""
    low, high = estimate.bounds
    decimals = min(max(_decimals(Estimate(max(high, -low), estimate.bounds), 6), 0), 6)
    scale = 10**decimals
    ends = math.floor(low * scale) / scale, math.ceil(high * scale) / scale
    return " to ".join(_fixed(end + 0.0, decimals) for end in ends)


def percent(share: float) -> str:
    """A share, never rounded to 0% or 100% unless it is so."""
    if 0 < share < 0.0005:
        return f"{100 * share:.2g}%" if share >= 1e-6 else "<0.0001%"
    if 0.9995 <= share < 1 - 1e-12:
        return f"{100 * share:.3f}%" if share < 0.999995 else ">99.999%"
    return f"{100 * share:.1f}%"


def rate(value: float | None, digits: int = 4) -> str:
    """λ, μ, γ and other figures of any size; a dash where unknown."""
    if value is None or math.isnan(value):
        return "-"
    return whole(value) if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"
