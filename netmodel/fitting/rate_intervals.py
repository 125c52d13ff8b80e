"""95% intervals for a failure rate, a mean repair time and their product.

With exponential times these are the usual chi-square and F intervals. Other times get an effective
sample size n/cv²: the number of exponential times whose sum has the same relative variance.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from netmodel.reliability.confidence_intervals import TAIL
from netmodel.support.arrays import Floats

_FEWEST_GAPS = 20
_TOTALS_IN_A_BIN, _MOST_BINS = 5, 100


class EffectiveCount(NamedTuple):
    """An effective sample size, as a number of exponential times."""

    effective: float
    # The chance left in each tail. Less than usual where the size is itself an estimate.
    tail: float = TAIL


def dispersion(gaps: Floats) -> float:
    """The index of dispersion of the failure count: 1, unless the gaps plainly show more."""
    if len(gaps) < _FEWEST_GAPS or not gaps.any():
        return 1.0
    ratio = float(gaps.var(ddof=1) / gaps.mean() ** 2)
    # For exponential gaps the ratio's deviation is 2/√n.
    return ratio if ratio > 1 + 3 * 2 / math.sqrt(len(gaps)) else 1.0


def dispersion_of_totals(ages: Floats, counts: Floats) -> float:
    """The same from totals, at `ages` between 0 and 1: the variance over the mean, in bins."""
    bins = min(len(counts) // _TOTALS_IN_A_BIN, _MOST_BINS)
    if bins < 4 or not counts.any():
        return 1.0
    binned = np.histogram(ages, bins, (0, 1), weights=counts)[0]
    # A bin's edge may fall either side of a whole row, which adds scatter of its own.
    ratio = float((binned.var(ddof=1) - counts.mean() ** 2 / 3) / binned.mean())
    return ratio if ratio > 1 + 3 * math.sqrt(2 / (bins - 1)) else 1.0


def count_bounds(count: int, dispersion: float) -> tuple[float, float]:
    """Garwood's exact Poisson interval for the expected count, widened for overdispersion."""
    effective = count / dispersion
    low = special.gammaincinv(effective, TAIL) if count else 0.0
    return dispersion * float(low), dispersion * float(special.gammaincinv(effective + 1, 1 - TAIL))


def effective_repairs(count: int, cv: float | None) -> EffectiveCount:
    """`cv` is `None` for times taken to be exponential."""
    if cv is None:
        return EffectiveCount(count)
    student = special.stdtrit(count - 1, TAIL)
    return EffectiveCount(count / max(cv**2, 1e-9), float(special.ndtr(student)))


def mu_factors(repairs: EffectiveCount) -> tuple[float, float]:
    """The bounds on μ, over its estimate."""
    low, high = (
        special.gammaincinv(repairs.effective, [repairs.tail, 1 - repairs.tail]) / repairs.effective
    )
    return float(low), float(high)


def gamma_factors(failures: float, repairs: EffectiveCount) -> tuple[float, float]:
    """The F bounds on γ, over its estimate. `failures` is their effective number."""
    low = special.fdtri(2 * failures, 2 * repairs.effective, TAIL)
    high = special.fdtri(2 * failures + 2, 2 * repairs.effective, 1 - TAIL) * (1 + 1 / failures)
    return float(low), float(high)


def chance_if_alike(counts: Floats, hours: Floats) -> float:
    """The p-value of the chi-square test that these elements share one failure rate."""
    counts, hours = counts[hours > 0], hours[hours > 0]
    if len(counts) < 2 or not counts.any():
        return 1.0
    expected = hours * counts.sum() / hours.sum()
    return float(special.chdtrc(len(counts) - 1, ((counts - expected) ** 2 / expected).sum()))
