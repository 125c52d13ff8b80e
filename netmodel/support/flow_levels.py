"""A flow's distribution, in the form that every engine hands to its results."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netmodel.support.arrays import Floats

MOST_LEVELS_SHOWN = 2000
# Bins by flow. As many again are for the quantiles, and for the levels between those.
_BINS = MOST_LEVELS_SHOWN // 3
# Flows this close, relative to the largest, are one level that rounding has split.
_ROUNDING = 1e-11


class Levels(NamedTuple):
    """Rising flows and the chance of each."""

    flows: Floats
    chances: Floats


def chance_of_at_least(levels: Levels, demand: float) -> float:
    flows, chances = levels
    least = max(demand - _ROUNDING * flows[-1], demand / 2)
    return min(float(chances[flows >= least].sum()), 1.0)


def is_binned(levels: Levels) -> bool:
    """Whether `binned` merges levels that differ, so that its chances are no longer exact."""
    return bool(_level_starts(levels.flows[levels.chances > 0]).sum() > MOST_LEVELS_SHOWN)


def _level_starts(flows: Floats) -> NDArray[np.bool_]:
    starts: NDArray[np.bool_] = np.diff(flows, prepend=-np.inf) > _ROUNDING * flows[-1]
    return starts


def binned(levels: Levels) -> tuple[tuple[float, float], ...]:
    """At most 2,000 (flow, chance) pairs with the same mean. Both ends stay as they are.

    The chance of any flow or more that they imply is within 0.0016 of the true one.
    """
    possible = levels.chances > 0
    flows, chances = levels.flows[possible], levels.chances[possible]
    starts = _level_starts(flows)
    if starts.sum() > MOST_LEVELS_SHOWN:
        bins = np.ceil(flows / flows[-1] * _BINS)
        bins[flows >= flows[-1] * (1 - _ROUNDING)] = _BINS + 1
        # The level at each quantile stands alone, so no bin of several holds more than 1/_BINS.
        level = np.cumsum(starts)
        quantiles = level[
            np.searchsorted(chances.cumsum(), np.arange(1, _BINS) / _BINS * chances.sum())
        ]
        is_apart = np.isin(level, quantiles) | np.isin(level - 1, quantiles)
        starts = (np.diff(bins, prepend=-1) > 0) | (starts & is_apart)
    first = np.flatnonzero(starts)
    mass = np.add.reduceat(chances, first)
    # Measured from each bin's first flow, so that a bin of one level keeps it to the last digit.
    above = flows - flows[first][np.cumsum(starts) - 1]
    means = flows[first] + np.add.reduceat(above * chances, first) / mass
    return tuple(zip(means.tolist(), mass.tolist(), strict=True))
