"""How the studies' figures are worded, the same in text and in charts."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from netmodel.studies import SizeResult
from netmodel.studies.parameter_sweep.result import Axis
from netmodel.studies.scenarios.outcomes import Gain, Performance
from netmodel.studies.scenarios.targets import Target
from netmodel.studies.uncertainty_analysis.study import UncertainInput
from netmodel.views.numbers import flow, rate, whole


def amount(value: float) -> str:
    """Money, with its fractions if it is small, as it is when costs are in millions."""
    return whole(value) if abs(value) >= 1000 else f"{value:.6g}"


def setting(value: float, is_factor: bool = False) -> str:
    if is_factor:
        return f"×{value:.6g}"
    return whole(value) if value >= 10_000 and value % 1 == 0 else rate(value, 6)


def axis_title(axis: Axis) -> str:
    unit = "factor" if axis.are_factors else axis.unit
    return f"{axis.name}, {unit}" if unit else axis.name


def target_text(target: Target) -> str:
    if target.figure == "k_n":
        return f"K_n {target.value:g}"
    if target.figure == "throughput":
        return f"{flow(target.value)} t/h"
    return f"{whole(target.value)} t a year"


def signed(text: str, value: float) -> str:
    return f"+{text}" if value > 0 else text


def trust(figure: Performance | Gain) -> str:
    """The certainty of a figure in t/h, with its bounds."""
    low, high = figure.bounds
    margin = max(high - figure.throughput, figure.throughput - low)
    if figure.certainty == "exact":
        return "exact"
    return f"{figure.certainty} ± {rounded(margin, 2, up=True)} t/h"


def rounded(value: float, digits: int, *, up: bool) -> str:
    short = Context(digits, ROUND_CEILING if up else ROUND_FLOOR).plus(Decimal(f"{value:.12g}"))
    return rate(float(short), max(digits, 3))


def size_value(result: SizeResult) -> str:
    """The value, rounded to the side on which it still reaches the target."""
    assert result.value is not None
    digits = 4 if result.certainty == "estimated" else 5
    return f"{rounded(result.value, digits, up=more_is_better(result))} {result.unit}".strip()


def more_is_better(result: SizeResult) -> bool:
    return not result.name.endswith((".mttr", ".lambda", ".gamma", ".idler_stop"))


def payback_text(years: float | None) -> str:
    if years is None or math.isinf(years):
        return "never"
    if 0 < years < 1 / 12:
        return "under a month"
    return f"{12 * years:.1f} months" if years < 2 else f"{years:.1f} years"


def range_text(item: UncertainInput) -> str:
    if item.are_factors:
        return f"×{item.low:.3g} to ×{item.high:.3g}"
    return f"{rate(item.low, 3)} to {rate(item.high, 3)} {item.unit}".strip()
