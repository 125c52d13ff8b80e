"""Confidence intervals for a mean and for a share. Every interval in netmodel is at 95%."""

import math
from statistics import NormalDist

import numpy as np

from netmodel.support.arrays import Floats

CONFIDENCE = 0.95
# The probability left out at each end, and the quantile of the upper end.
TAIL = (1 - CONFIDENCE) / 2
UPPER = (1 + CONFIDENCE) / 2
NORMAL_QUANTILE = NormalDist().inv_cdf(UPPER)


def mean_interval(samples: Floats) -> tuple[float, float]:
    """The mean of two or more independent samples, and the half-width of its t interval."""
    return float(samples.mean()), t_half_width(float(np.var(samples, ddof=1)), len(samples))


def t_half_width(variance: float, count: int) -> float:
    """Student's interval: t·s/√n, with n − 1 degrees of freedom."""
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, UPPER)) * math.sqrt(max(variance, 0.0) / count)


def wilson_interval(successes: int, count: int) -> tuple[float, float]:
    """Wilson's score interval for a share: (k + z²/2 ± z·√(k(n − k)/n + z²/4)) / (n + z²)."""
    z = NORMAL_QUANTILE
    middle = successes + z**2 / 2
    half = z * math.sqrt(successes * (count - successes) / count + z**2 / 4)
    low, high = (float((middle + sign * half) / (count + z**2)) for sign in (-1, 1))
    return low if successes else 0.0, high if successes < count else 1.0
