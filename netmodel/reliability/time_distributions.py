"""From a law's mean and cv to the scale and shape that the kernel draws with."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

EXPONENTIAL, CONSTANT, NORMAL, LOGNORMAL, WEIBULL, GAMMA = range(6)

# A normal law cut at zero tends to the exponential, whose cv is 1, and never reaches it.
WIDEST_NORMAL = 0.95
# Beyond this the mean rests on times so rare that no run of any length meets them.
WIDEST_LAW = 20.0
_NARROWEST_LAW = 1e-6


class TimeLaw(NamedTuple):
    """The shape of a random time; its mean comes from λ or μ."""

    name: str = "exponential"
    cv: float = 1.0


def law_row(law: TimeLaw, mean: float) -> tuple[int, float, float]:
    """The kind, scale and shape."""
    kind, scale, shape = _with_mean_one(law)
    return kind, scale * mean, shape


@lru_cache(maxsize=1024)
def squared_skew(law: TimeLaw) -> float:
    """That of the total of a Poisson number of such times, with one expected."""
    kind, scale, shape = _with_mean_one(law)
    second = 1 + min(law.cv, WIDEST_NORMAL if kind == NORMAL else WIDEST_LAW) ** 2
    if kind == LOGNORMAL:
        third = second**3
    elif kind == WEIBULL:
        third = scale**3 * math.gamma(1 + 3 / shape)
    else:
        # The gamma law's, which is near enough for a normal one.
        third = second * (2 * second - 1)
    return float(third**2 / second**3)


@lru_cache(maxsize=1024)
def _with_mean_one(law: TimeLaw) -> tuple[int, float, float]:
    name, cv = law
    if name == "exponential":
        return EXPONENTIAL, 1.0, 0.0
    if cv < _NARROWEST_LAW:
        return CONSTANT, 1.0, 0.0
    if name == "gamma":
        return GAMMA, cv**2, cv**-2
    log_variance = math.log1p(cv**2)
    if name == "lognormal":
        return LOGNORMAL, math.exp(-log_variance / 2), math.sqrt(log_variance)
    if name == "weibull":
        power = _root(
            lambda x: math.lgamma(1 + 2 * x) - 2 * math.lgamma(1 + x) - log_variance, 0, 9
        )
        return WEIBULL, 1 / math.gamma(1 + power), 1 / power
    centre = _root(lambda x: min(cv, WIDEST_NORMAL) - _cut_normal(x)[1], -6, 2 / cv)
    return NORMAL, 1 / _cut_normal(centre)[0], centre


def _cut_normal(centre: float) -> tuple[float, float]:
    """The mean and cv of a normal of deviation 1, given that it is positive."""
    hazard = math.sqrt(2 / math.pi) * math.exp(-(centre**2) / 2) / math.erfc(-centre / math.sqrt(2))
    mean = centre + hazard
    return mean, math.sqrt(1 - hazard * mean) / mean


def _root(rising: Callable[[float], float], low: float, high: float) -> float:
    # By bisection: importing scipy.optimize would take longer than most simulations.
    for _ in range(80):
        middle = (low + high) / 2
        low, high = (low, middle) if rising(middle) > 0 else (middle, high)
    return high
