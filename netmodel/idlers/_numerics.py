"""Chances that keep their relative accuracy, and the searches that the schemes share."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netmodel.support.arrays import Floats

# Stands for log 0: its exponential is 0, but it can be multiplied by 0.
LOG_ZERO = -1e4


class Chances(NamedTuple):
    """R and 1 − R. Each is computed in its own right, since either may be tiny."""

    running: Floats
    stopped: Floats

    def logs(self) -> tuple[Floats, Floats]:
        return log_chance(self.running, self.stopped), log_chance(self.stopped, self.running)


def log_chance(chance: Floats, complement: Floats) -> Floats:
    """The logarithm of a chance, accurate near 0 and near 1."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.maximum(np.where(chance < 0.5, np.log(chance), np.log1p(-complement)), LOG_ZERO)


def from_log_running(log_running: Floats) -> Chances:
    return Chances(np.exp(log_running), 0.0 - np.expm1(log_running))


def at_most(tolerance: int, count: int, each: Chances) -> Chances:
    """The chances that at most `tolerance` of `count` independent parts have failed, and more.

    SciPy has these binomial tails, but importing it takes longer than analyzing a mine.
    """
    span = 40 + int(10 * math.sqrt(min(tolerance, count - tolerance) + 1))
    first, last = max(0, tolerance - span), min(count, tolerance + 1 + span)
    failed = np.arange(first, last + 1)
    steps = np.log((count - failed[:-1]) / failed[1:])
    log_ways = _log_choose(count, first) + np.concatenate([[0.0], np.cumsum(steps)])
    log_p, log_q = each.logs()
    terms = np.exp(log_ways + np.outer(log_q, failed) + np.outer(log_p, count - failed))
    split = tolerance + 1 - first
    lower, upper = terms[:, :split].sum(axis=1), terms[:, split:].sum(axis=1)
    # Only the tail that leads away from the mean has died out within the span.
    is_early = count * each.stopped <= tolerance + 0.5
    return Chances(np.where(is_early, 1 - upper, lower), np.where(is_early, upper, 1 - lower))


def _log_choose(count: int, chosen: int) -> float:
    # A difference of log-gammas would lose five digits on a long line.
    taken = np.arange(min(chosen, count - chosen))
    return float(np.log((count - taken) / (taken + 1)).sum())


def root(rising: Callable[[float], float], low: float, high: float) -> float:
    """Where a function that is negative at `low` and positive at `high` crosses zero."""
    from scipy.optimize import brentq

    return float(brentq(rising, low, high, xtol=1e-13, maxiter=500))
