"""95% intervals for a failure rate, a mean repair time and their product.

With exponential times these are the usual chi-square and F intervals. Times that scatter more, or
less, are worth as many exponential ones as would give their sum the same relative variance.
"""

import math
from typing import NamedTuple

from scipy import special

from netmodel.support.flow_levels import Floats

CONFIDENCE = 0.95
TAIL = (1 - CONFIDENCE) / 2

_FEWEST_GAPS = 20


class Evidence(NamedTuple):
    """What a count or a sum is worth, as a number of exponential times."""

    worth: float
    # The chance left in each tail. Less than usual where the worth is itself an estimate.
    tail: float = TAIL


def bunching(gaps: Floats) -> float:
    """The variance of a count of failures over its mean: 1, unless the gaps plainly show more."""
    if len(gaps) < _FEWEST_GAPS or not gaps.any():
        return 1.0
    ratio = float(gaps.var(ddof=1) / gaps.mean() ** 2)
    # For exponential gaps the ratio's deviation is 2/√n.
    return ratio if ratio > 1 + 3 * 2 / math.sqrt(len(gaps)) else 1.0


def count_bounds(count: int, bunching: float) -> tuple[float, float]:
    """On the number of failures to be expected (Garwood's interval)."""
    worth = count / bunching
    low = special.gammaincinv(worth, TAIL) if count else 0.0
    return bunching * float(low), bunching * float(special.gammaincinv(worth + 1, 1 - TAIL))


def repair_evidence(count: int, cv: float | None) -> Evidence:
    """`cv` is `None` for times taken to be exponential."""
    if cv is None:
        return Evidence(count)
    student = special.stdtrit(count - 1, TAIL)
    return Evidence(count / max(cv**2, 1e-9), float(special.ndtr(student)))


def mu_factors(repairs: Evidence) -> tuple[float, float]:
    """The bounds on μ, over its estimate."""
    low, high = special.gammaincinv(repairs.worth, [repairs.tail, 1 - repairs.tail]) / repairs.worth
    return float(low), float(high)


def gamma_factors(failures: float, repairs: Evidence) -> tuple[float, float]:
    """The bounds on γ, over its estimate. `failures` is their worth."""
    low = special.fdtri(2 * failures, 2 * repairs.worth, TAIL)
    high = special.fdtri(2 * failures + 2, 2 * repairs.worth, 1 - TAIL) * (1 + 1 / failures)
    return float(low), float(high)


def chance_if_alike(counts: Floats, hours: Floats) -> float:
    """How often elements with one rate would differ in their counts as much as these do."""
    counts, hours = counts[hours > 0], hours[hours > 0]
    if len(counts) < 2 or not counts.any():
        return 1.0
    expected = hours * counts.sum() / hours.sum()
    return float(special.chdtrc(len(counts) - 1, ((counts - expected) ** 2 / expected).sum()))
