"""How figures are written, the same in every view."""

import math

# A gram an hour. Less is what rounding leaves when two equal flows are subtracted.
_DUST = 1e-6


class Estimate(float):
    """A figure that is written with no more digits than its bounds support."""

    bounds: tuple[float, float]

    def __new__(cls, value: float, bounds: tuple[float, float]) -> "Estimate":
        estimate = super().__new__(cls, value)
        estimate.bounds = bounds
        return estimate

    def times(self, factor: float) -> "Estimate":
        return Estimate(self * factor, (self.bounds[0] * factor, self.bounds[1] * factor))


def around(value: float, margin: float) -> Estimate:
    return Estimate(value, (value - margin, value + margin))


def decimals(value: float, most: int) -> int:
    """How many to write, up to `most`. Below zero, whole digits are rounded off too.

    An estimate is written to the first digit of its margin, or the second if the first is 1 or 2.
    """
    margin = (value.bounds[1] - value.bounds[0]) / 2 if isinstance(value, Estimate) else 0
    if not 0 < margin < math.inf:
        return most
    # A margin of 0.3 may have come out of the bounds as 0.29999.
    supported = -math.floor(math.log10(margin / 3) + 1e-6)
    # A figure smaller than its margin still keeps one digit.
    first_digit = -math.floor(math.log10(abs(value))) if value else 0
    return min(max(supported, first_digit), most)


def fixed(value: float, most: int) -> str:
    """With `most` decimals, or fewer for an estimate.

    Spaces group thousands, since a comma reads as a decimal mark.
    """
    places = decimals(value, most)
    # Adding zero turns -0.0 into 0.0.
    return f"{round(value, places) + 0.0:,.{max(places, 0)}f}".replace(",", " ")


def flow(value: float) -> str:
    """Tonnes an hour, without the unit."""
    if abs(value) < _DUST:
        return "0.0"
    if abs(value) < 0.95:
        is_coarse = decimals(value, 20) <= -math.floor(math.log10(abs(value)))
        return f"{value:.{1 if is_coarse else 2}g}"
    return fixed(value, 1)


def whole(value: float) -> str:
    """Tonnes, costs and counts."""
    return fixed(value, 0)


def ratio(value: float) -> str:
    """K_n and the like."""
    return fixed(value, 4)


def span(estimate: Estimate, joined_by: str = "to") -> str:
    """The bounds of a flow, rounded outwards so that they remain bounds."""
    low, high = estimate.bounds
    places = max(decimals(Estimate(max(high, -low), estimate.bounds), 6), 0)
    if high - low < _DUST:
        low, high, places = round(low, 6), round(high, 6), 1
    scale = 10**places
    ends = math.floor(low * scale) / scale, math.ceil(high * scale) / scale
    return f" {joined_by} ".join(fixed(end, places) for end in ends)


def percent(share: float) -> str:
    """A share, never rounded to 0% or 100% unless it is so."""
    if 1e-12 < share < 0.0005:
        return f"{100 * share:.2g}%" if share >= 1e-6 else "<0.0001%"
    if 0.9995 <= share < 1 - 1e-12:
        return f"{100 * share:.3f}%" if share < 0.999995 else ">99.999%"
    return f"{round(100 * share, 1) + 0.0:.1f}%"


def in_minutes(hours: float) -> str | None:
    """As in `4 min`, for a time of under an hour that is round in minutes."""
    is_round = 0 < hours < 1 and abs(round(60 * hours, 1) - 60 * hours) < 1e-9
    return f"{60 * hours:.10g} min" if is_round else None


def rate(value: float | None, digits: int = 4) -> str:
    """λ, μ, γ and other figures of any size; a dash where unknown."""
    if value is None or math.isnan(value):
        return "-"
    return whole(value) if 10**digits <= abs(value) < 1e12 else f"{value:.{digits}g}"
