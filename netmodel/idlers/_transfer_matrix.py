"""The exact chances for overlapping windows, from a transfer matrix walked along the line.

With a tolerance of k in a window of w, all that matters about the idlers passed so far is how soon
each of the next k failures could be borne. That is a set of k places among the next w, kept as a
bit mask, so there are C(w, k) states. A failure uses up the place at hand and opens one w further
on; a working idler removes the first place that is not in the set.
"""

import math
from functools import lru_cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netmodel.idlers._numerics import Chances, from_log_running, log_chance
from netmodel.support.arrays import Floats
from netmodel.support.progress import report_progress

# The work for one time is about the number of states times the window.
MOST_WORK = 1_000_000

_BATCH_CELLS = 60_000
_SETTLED = 1e-13
_UNDERFLOW = -750.0
_MOST_SECTION_WORK = 3e8


class _Moves(NamedTuple):
    """States are numbered in the rising order of their masks."""

    # The state that each becomes past a working idler.
    after_working: NDArray[np.intp]
    # The states that can bear a failure, which turns them into the last states, in order.
    bearing: NDArray[np.intp]
    blocked: NDArray[np.intp]


def is_solvable(window: int, tolerance: int) -> bool:
    # Twenty from either end is already far too many, and spares a huge binomial coefficient.
    return math.comb(window, min(tolerance, window - tolerance, 20)) * window <= MOST_WORK


@lru_cache(maxsize=8)
def _moves(window: int, tolerance: int) -> _Moves:
    masks = sorted(map(sum, combinations([1 << place for place in range(window)], tolerance)))
    state = {mask: i for i, mask in enumerate(masks)}
    # mask + 1 sets the lowest zero bit, so the shift moves only the places beyond it.
    after_working = np.array([state[(mask | (mask + 1)) >> 1] for mask in masks])
    bears = np.array([mask & 1 for mask in masks])
    return _Moves(after_working, np.flatnonzero(bears), np.flatnonzero(1 - bears))


def window_chances(idlers: int, window: int, tolerance: int, hazard: Floats) -> Chances:
    """The chances that no window holds more than `tolerance` failed idlers, and that one does."""
    moves = _moves(window, tolerance)
    batch = max(1, _BATCH_CELLS // moves.after_working.size)
    log_running = np.empty_like(hazard)
    for start in range(0, hazard.size, batch):
        part = slice(start, start + batch)
        log_running[part] = _walk(moves, idlers, window, np.minimum(hazard[part], 700))
        if start:
            report_progress("solving the idler windows", start / hazard.size)
    return from_log_running(log_running)


def _walk(moves: _Moves, idlers: int, window: int, hazard: Floats) -> Floats:
    """log R for each hazard.

    The state's distribution, given no stop so far, settles within a few windows. From there each
    idler multiplies R by the same factor, so the rest of the line costs nothing.
    """
    log_running = np.zeros_like(hazard)
    rows = np.arange(hazard.size)
    states = np.zeros((hazard.size, moves.after_working.size))
    states[:, 0] = 1
    left = idlers
    while left and rows.size:
        steps = min(max(window, 8), left)
        left -= steps
        earlier = states
        states, log_factors = _advance(moves, states, hazard[rows], steps)
        log_running[rows] += log_factors.sum(axis=0)
        # Comparing across whole windows could mistake a cycle for rest, so the factors must agree.
        is_settled = (np.abs(states - earlier) <= _SETTLED * states + 1e-290).all(axis=1)
        is_settled &= np.ptp(log_factors, axis=0) <= -10 * _SETTLED * log_factors[-1] + 1e-290
        log_running[rows[is_settled]] += left * log_factors[-1, is_settled]
        goes_on = ~is_settled & (log_running[rows] > _UNDERFLOW)
        rows, states = rows[goes_on], states[goes_on]
    return log_running


def _advance(moves: _Moves, states: Floats, hazard: Floats, steps: int) -> tuple[Floats, Floats]:
    """The states some idlers further on, and the log chance of getting past each idler."""
    works, fails = from_log_running(-hazard)
    passed, stopped = np.empty((2, steps, hazard.size))
    targets = (moves.after_working + states.shape[1] * np.arange(hazard.size)[:, None]).ravel()
    for step in range(steps):
        failing = states.take(moves.bearing, axis=1)
        blocked, bearing = states.take(moves.blocked, axis=1).sum(axis=1), failing.sum(axis=1)
        stopped[step], passed[step] = fails * blocked, works * blocked + bearing
        states = states * (works / passed[step])[:, None]
        states = np.bincount(targets, states.ravel(), states.size).reshape(states.shape)  # type: ignore[assignment, unused-ignore]
        states[:, -moves.bearing.size :] = failing * (fails / passed[step])[:, None]
    return states, log_chance(passed, stopped)


def section_chances(
    idlers: int, window: int, tolerance: int, failed_sections: int, hazard: float
) -> Chances | None:
    """The chances that at most `failed_sections` windows are over the tolerance, and that more are.

    The state is the count of such windows and the last w − 1 idlers. `None` if that is too costly.
    """
    if window > 20 or idlers * ((failed_sections + 1) * 2**window + 2000) > _MOST_SECTION_WORK:
        return None
    each = np.array([math.exp(-hazard), -math.expm1(-hazard)])
    is_over = np.bitwise_count(np.arange(2**window)) > tolerance
    states = np.zeros((failed_sections + 1, 2 ** (window - 1)))
    states[0, 0], stopped = 1.0, 0.0
    for seen in range(1, idlers + 1):
        # The newest idler is the highest bit.
        windows = np.concatenate([states * each[0], states * each[1]], axis=1)
        if seen >= window:
            over = windows * is_over
            stopped += over[-1].sum()
            windows -= over
            windows[1:] += over[:-1]
        states = windows[:, ::2] + windows[:, 1::2]
    return Chances(np.array([states.sum()]), np.array([stopped]))
