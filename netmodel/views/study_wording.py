"""How the studies' figures are worded, the same in text and in charts."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from netmodel.studies import SizeResult, UncertaintyResult
from netmodel.studies.parameter_sweep.result import Axis
from netmodel.studies.scenarios.outcomes import Delivery, Gain, Performance
from netmodel.studies.scenarios.targets import Target
from netmodel.studies.uncertainty_analysis.tornado import UncertainInput
from netmodel.views.numbers import Estimate, around, decimals, flow, percent, rate, ratio, whole

Figure = Performance | Gain | Delivery
_MOST_HOURS = 8784


def amount(value: float) -> str:
    """Money, with its fractions if it is small, as it is when costs are in millions."""
    return whole(value) if abs(value) >= 1000 else f"{value:.6g}"


def setting(value: float, is_factor: bool = False) -> str:
    if is_factor:
        return f"×{value:.6g}"
    return whole(value) if value >= 10_000 and value % 1 == 0 else rate(value, 6)


def shown_unit(varied: Axis | SizeResult | UncertainInput) -> tuple[int, str]:
    """What to multiply values by, and their unit then. Start-ups and cycles go in minutes."""
    if getattr(varied, "are_factors", False):
        return 1, "factor"
    is_brief = varied.name.endswith((".startup_time", ".cycle_time"))
    return (60, "min") if is_brief else (1, varied.unit)


def axis_value(axis: Axis, value: float) -> str:
    return setting(shown_unit(axis)[0] * value, axis.are_factors)


def axis_title(axis: Axis | SizeResult) -> str:
    _, unit = shown_unit(axis)
    return f"{axis.name}, {unit}" if unit else axis.name


def target_text(target: Target) -> str:
    if target.figure == "k_n":
        return f"K_n {target.value:g}"
    whose = f"{target.of}: " if target.of else ""
    if target.figure == "throughput":
        return f"{whose}{flow(target.value)} t/h"
    return f"{whose}{whole(target.value)} t a year"


def signed(text: str, value: float) -> str:
    return f"+{text}" if value > 0 and text.strip("0. ") else text


def margin_of(figure: Figure) -> float:
    """How far the true t/h may be from those given."""
    low, high = figure.bounds
    return max(high - figure.throughput, figure.throughput - low) * (figure.certainty != "exact")


def trust(figure: Figure) -> str:
    """The certainty of a figure in t/h, with its bounds."""
    if figure.certainty == "exact":
        return "exact"
    return f"{figure.certainty} ± {rounded(round(margin_of(figure), 6), 2, up=True)} t/h"


def like(figure: Figure, value: float) -> Estimate:
    """`value`, which is in proportion to the figure's t/h, with as wide a margin for its size."""
    scale = abs(value / figure.throughput) if figure.throughput else 0.0
    return around(value, margin_of(figure) * scale)


def hourly(figure: Figure) -> str:
    return flow(around(figure.throughput, margin_of(figure)))


def yearly(figure: Figure) -> str:
    hours = abs(figure.annual_tonnes / figure.throughput) if figure.throughput else 0.0
    return whole(around(figure.annual_tonnes, margin_of(figure) * min(hours, _MOST_HOURS)))


def k_n_margin(figure: Performance) -> float:
    return margin_of(figure) * figure.k_n / figure.throughput if figure.throughput else 0.0


def k_n_text(figure: Performance) -> str:
    return ratio(around(figure.k_n, k_n_margin(figure)))


def rounded(value: float, digits: int, *, up: bool) -> str:
    short = Context(digits, ROUND_CEILING if up else ROUND_FLOOR).plus(Decimal(f"{value:.12g}"))
    return rate(float(short), max(digits, 3))


def size_value(result: SizeResult) -> str:
    """The value, rounded to the side on which it still reaches the target."""
    assert result.value is not None
    return sized(result, result.value, up=result.more_is_better)


def sized(result: SizeResult, value: float, *, up: bool) -> str:
    """A value of what was sized, with the digits that the result's own interval supports."""
    scale, unit = shown_unit(result)
    digits = 5
    if (result.delivered or result).certainty == "estimated":
        low, high = result.value_bounds
        digits = 3
        if low is not None and high is not None and value > 0:
            before_the_point = math.floor(math.log10(value)) + 1
            digits = min(max(before_the_point + decimals(Estimate(value, (low, high)), 9), 2), 4)
    return f"{rounded(scale * value, digits, up=up)} {unit}".strip()


def payback_text(years: float | None) -> str:
    if years is None or math.isinf(years):
        return "never"
    if 0 < years < 1 / 12:
        return "under a month"
    return f"{12 * years:.1f} months" if years < 2 else f"{years:.1f} years"


def chance_text(result: UncertaintyResult) -> str:
    assert result.chance is not None and result.chance_bounds
    least, most = result.chance_bounds
    is_rough = most - least > 0.05 and 0.01 <= result.chance <= 0.99
    return f"{result.chance:.0%}" if is_rough else percent(result.chance)


def range_text(item: UncertainInput) -> str:
    if item.are_factors:
        return f"×{item.low:.3g} to ×{item.high:.3g}"
    scale, unit = shown_unit(item)
    return f"{rate(scale * item.low, 3)} to {rate(scale * item.high, 3)} {unit}".strip()
