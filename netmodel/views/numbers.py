"""How figures are written, the same in every view."""

import math


def flow(value: float) -> str:
    """Tonnes an hour, without the unit. Spaces group thousands: a comma reads as a decimal mark."""
    if value and abs(value) < 0.95:
        return f"{value:.2g}"
    return f"{value:,.1f}".replace(",", " ")


def whole(value: float) -> str:
    """Tonnes, costs and counts."""
    return f"{value:,.0f}".replace(",", " ")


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
