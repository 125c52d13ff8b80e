"""Whether failures grow more or less frequent through the log: the Laplace test.

With n failures at running times tᵢ in a total of T, U = (Σtᵢ/n − T/2) / (T/√(12n)) is normal if
the rate is steady. Where failures come in bunches, U is divided by the gaps' coefficient of
variation, as in the Lewis–Robinson test. That is taken from successive differences, which a trend
hardly affects.
"""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy import special

from netmodel.errors import Notice, listed, quoted
from netmodel.fitting.results import Trend
from netmodel.support.arrays import Floats

FEWEST_FAILURES = 10
# The share of logs with no trend that get a warning.
FALSE_ALARMS = 0.05
_FEWEST_ROWS, _MOST_BINS = 8, 50
_MOST_SHOWN = 5


def trend_of(ages: Floats, counts: Floats | None, hours: float) -> Trend | None:
    """`ages` are shares of the `hours` of running time. `counts` are the failures at each, or 1."""
    weights = np.ones(len(ages)) if counts is None else counts
    count = float(weights.sum())
    if count < FEWEST_FAILURES or len(ages) < _FEWEST_ROWS or hours <= 0:
        return None
    scatter = _scatter(ages) if counts is None else _scatter_of_totals(ages, counts)
    laplace = float((ages @ weights / count - 0.5) * math.sqrt(12 * count / scatter))
    early = float(weights[ages < 0.5].sum())
    chance = 2 * float(special.ndtr(-abs(laplace)))
    return Trend(laplace, chance, 2 * early / hours, 2 * (count - early) / hours)


def _scatter(ages: Floats) -> float:
    """The gaps' cv², if it is plainly more than the 1 ± 2.2/√n of exponential gaps."""
    gaps = np.diff(np.sort(ages))
    ratio = float((np.diff(gaps) ** 2).mean() / (2 * gaps.mean() ** 2)) if gaps.any() else 1.0
    return ratio if ratio > 1 + 4.5 / math.sqrt(len(ages)) else 1.0


def _scatter_of_totals(ages: Floats, counts: Floats) -> float:
    """The variance of the count over its mean, from the differences between successive bins."""
    bins = min(len(ages) // 3, _MOST_BINS)
    if bins < _FEWEST_ROWS:
        return max(float(counts.var(ddof=1) / counts.mean()), 1.0)
    binned = np.histogram(ages, bins, (0, 1), weights=counts)[0]
    ratio = float(((np.diff(binned) ** 2).mean() / 2 - counts.mean() ** 2 / 2) / binned.mean())
    return ratio if ratio > 1 + 2 / math.sqrt(bins) else 1.0


def trend_warnings(trends: Mapping[str, Trend], of_the_rest: Trend | None) -> Iterator[Notice]:
    """`of_the_rest` is for all the elements with too few failures to be tested alone."""
    tests = [(quoted(name), [name], trend) for name, trend in trends.items()]
    tests += [("the elements with few failures, together", [], of_the_rest)] if of_the_rest else []
    # Šidák's correction, so that the stated chance is that of the whole log.
    level = 1 - (1 - FALSE_ALARMS) ** (1 / max(len(tests), 1))
    found = sorted((test for test in tests if test[2].chance < level), key=lambda t: t[2].chance)
    for subject, names, trend in found[:_MOST_SHOWN]:
        yield Notice(
            f"a trend in {subject}: failures become {'more' if trend.laplace > 0 else 'less'} "
            f"frequent, from {trend.first_half:.3g} per h in the first half of the running time "
            f"to {trend.second_half:.3g} in the second (Laplace U {trend.laplace:.1f}; one log in "
            f"{1 / FALSE_ALARMS:.0f} gets such a warning by chance). The fitted rate is the mean: "
            "--since fits the recent part",
            "trend",
            names,
        )
    if more := [name for _, names, _ in found[_MOST_SHOWN:] for name in names]:
        yield Notice(f"a trend also in {listed(more)}", "trend", more)
