"""Choosing the distribution of repair times, by maximum likelihood.

The exponential stands unless a likelihood-ratio test prefers one with two parameters.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from netmodel.fitting.results import Curve, LawFit
from netmodel.reliability.time_distributions import WIDEST_LAW, WIDEST_NORMAL, TimeLaw, law_row
from netmodel.support.arrays import Floats

FEWEST_REPAIRS = 10
# Twice the gain in log-likelihood that a second parameter must bring. Exponential times bring
# this much, to the best of the four other laws, about once in twenty.
_GAIN_NEEDED = 6.0
_SAME_LENGTH = 1e-3
_POINTS = 200

_Function = Callable[[Floats], Floats]


class _Law(NamedTuple):
    name: str
    cv: float
    log_density: _Function
    survival: _Function


class Repairs(NamedTuple):
    """The laws tried, the chosen one first, and the curves to judge them by."""

    laws: tuple[LawFit, ...]
    curves: tuple[Curve, ...]


def fit_laws(lengths: Floats) -> Repairs:
    """Nothing, for fewer times than can tell one law from another."""
    if len(lengths) < FEWEST_REPAIRS:
        return Repairs((), ())
    times = np.sort(lengths)
    observed = _observed(times)
    if times.std() < _SAME_LENGTH * times.mean():
        step = Curve("constant", (0.0, *[float(times.mean())] * 2), (1.0, 1.0, observed.shares[-1]))
        return Repairs((LawFit("constant", 0.0, math.inf, 0.0),), (observed, step))
    laws = [make(times) for make in (_exponential, _lognormal, _weibull, _gamma, _normal)]
    scored = [(law, float(law.log_density(times).sum())) for law in laws if law]
    scored.sort(key=lambda pair: _GAIN_NEEDED * (pair[0].name != "exponential") - 2 * pair[1])
    grid = np.linspace(0, 1.05 * times[-1], _POINTS)
    return Repairs(
        tuple(
            LawFit(law.name, min(law.cv, WIDEST_LAW), score, _distance(times, law.survival))
            for law, score in scored
        ),
        (
            observed,
            *(
                Curve(law.name, tuple(grid.tolist()), (1.0, *law.survival(grid[1:]).tolist()))
                for law, _ in scored
            ),
        ),
    )


def _observed(times: Floats) -> Curve:
    """The share of repairs longer than each, thinned evenly in its logarithm."""
    longer = np.unique(np.geomspace(1, len(times), _POINTS).round().astype(int))[::-1]
    shares = (longer - 0.5) / len(times)
    return Curve("observed", tuple(times[-longer].tolist()), tuple(shares.tolist()))


def _distance(times: Floats, survival: _Function) -> float:
    """The Kolmogorov-Smirnov distance between the observed and the fitted distribution."""
    gaps = 1 - survival(times) - np.arange(len(times)) / len(times)
    return float(max(gaps.max(), 1 / len(times) - gaps.min()))


def _exponential(times: Floats) -> _Law:
    mean = float(times.mean())
    return _Law(
        "exponential", 1.0, lambda t: -math.log(mean) - t / mean, lambda t: np.exp(-t / mean)
    )


def _lognormal(times: Floats) -> _Law:
    centre, spread = float(np.log(times).mean()), float(np.log(times).std())
    return _Law(
        "lognormal",
        math.sqrt(math.expm1(min(spread**2, 100))),
        lambda t: _log_bell((np.log(t) - centre) / spread) - np.log(t * spread),
        lambda t: special.ndtr((centre - np.log(t)) / spread),
    )


def _weibull(times: Floats) -> _Law:
    logs = np.log(times / times[-1])

    def score(shape: float) -> tuple[float, float]:
        weights = special.softmax(shape * logs)
        centre = (weights * logs).sum()
        return centre - logs.mean() - 1 / shape, (weights * (logs - centre) ** 2).sum() + shape**-2

    shape = _newton(score, 1.28 / float(logs.std()))
    scale = float(times[-1] * np.exp(shape * logs).mean() ** (1 / shape))
    log_moment = math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape)
    return _Law(
        "weibull",
        math.sqrt(math.expm1(log_moment)),
        lambda t: np.log(shape / t) + shape * np.log(t / scale) - (t / scale) ** shape,
        lambda t: np.exp(-((t / scale) ** shape)),
    )


def _gamma(times: Floats) -> _Law:
    gap = float(np.log(times.mean()) - np.log(times).mean())
    shape = _newton(
        lambda k: (gap + special.digamma(k) - math.log(k), special.zeta(2, k) - 1 / k), 0.5 / gap
    )
    scale = float(times.mean()) / shape
    return _Law(
        "gamma",
        shape**-0.5,
        lambda t: shape * np.log(t / scale) - t / scale - np.log(t) - math.lgamma(shape),
        lambda t: np.asarray(special.gammaincc(shape, t / scale)),
    )


def _normal(times: Floats) -> _Law | None:
    """Cut at zero, as it is simulated. Its likeliest mean and variance are the sample's."""
    cv = float(times.std() / times.mean())
    if cv > WIDEST_NORMAL:
        return None
    _, spread, centre = law_row(TimeLaw("normal", cv), float(times.mean()))
    kept = float(special.ndtr(centre))
    return _Law(
        "normal",
        cv,
        lambda t: _log_bell(t / spread - centre) - math.log(spread * kept),
        lambda t: special.ndtr(centre - t / spread) / kept,
    )


def _log_bell(z: Floats) -> Floats:
    return -(z**2 + math.log(2 * math.pi)) / 2


def _newton(value_and_slope: Callable[[float], tuple[float, float]], guess: float) -> float:
    """The positive root of a rising function. scipy.optimize takes longer to import than a fit."""
    for _ in range(60):
        value, slope = value_and_slope(guess)
        step = min(float(value / slope), guess / 2)
        guess -= step
        if abs(step) < 1e-9 * guess:
            break
    return guess
