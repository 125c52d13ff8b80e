"""Exact arithmetic on flow distributions: the universal generating function method.

With u(z) = Σ p·z^flow, parts in parallel combine by adding exponents (a convolution), and parts in
series by taking their minimum. Each operation has an adjoint for the backward pass. A level's
adjoint is the mean throughput given that level, up to a constant.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netmodel.support.arrays import Floats

# A probability too small to change any sum. It keeps its level in the distribution, so that the
# level gets an adjoint. The product of two underflows to 0, which drops such joint states.
REMOTE = 1e-200

# Shifted copies beat a convolution for this few levels, unless they span very few ticks.
_FEW, _SHORT = 24, 8


class Distribution(NamedTuple):
    """Rising flows, in ticks, and their chances."""

    flows: Floats
    chances: Floats
    is_whole: bool = True

    @property
    def mean(self) -> float:
        return float(self.flows @ self.chances)

    @property
    def up_and_down(self) -> tuple[float, float]:
        """The chances of some flow, and of none."""
        if self.flows[0]:
            return 1.0, 0.0
        return float(self.chances[1:].sum()), float(self.chances[0])


def run_starts(values: NDArray[Any]) -> NDArray[np.bool_]:
    """Where each run of equal values starts."""
    is_new = np.empty(len(values), dtype=bool)
    is_new[0] = True
    np.not_equal(values[1:], values[:-1], out=is_new[1:])
    return is_new


def merged(flows: Floats, chances: Floats, is_whole: bool) -> Distribution:
    """The distribution of `flows`, which may repeat and come in any order."""
    order = flows.argsort(kind="stable")
    flows = flows[order]
    first = run_starts(flows).nonzero()[0]
    return _possible(flows[first], np.add.reduceat(chances[order], first), is_whole)


def _possible(flows: Floats, chances: Floats, is_whole: bool) -> Distribution:
    if np.count_nonzero(chances) < len(chances):
        kept = chances.nonzero()[0]
        flows, chances = flows[kept], chances[kept]
    return Distribution(flows, chances, is_whole)


def gated(a: Distribution, up: float, down: float) -> Distribution:
    """`a` in series with something that passes all of it or nothing."""
    if not down:
        return a
    flows, chances, is_whole = a
    has_no_zero = flows.item(0) > 0
    if has_no_zero and len(flows) == 1:
        return _all_or_nothing(flows.item(), up, down, is_whole)
    chances = chances * up
    if has_no_zero:
        return Distribution(np.append(0.0, flows), np.append(down, chances), is_whole)
    chances[0] += down
    return Distribution(flows, chances, is_whole)


@lru_cache(maxsize=256)
def _all_or_nothing(flow: float, up: float, down: float, is_whole: bool) -> Distribution:
    return Distribution(np.array((0.0, flow)), np.array((down, up)), is_whole)


def mixed(a: Distribution, chance: float, b: Distribution, other_chance: float) -> Distribution:
    """`a` with the one chance, and `b` with the other."""
    chances = np.concatenate((a.chances * chance, b.chances * other_chance))
    return merged(np.concatenate((a.flows, b.flows)), chances, a.is_whole and b.is_whole)


def minimum(a: Distribution, b: Distribution) -> Distribution:
    """The distribution of min(A, B), for independent A and B."""
    # On a tie the level counts for `a`.
    from_a = a.chances * _tail(b.chances)[b.flows.searchsorted(a.flows, "left")]
    from_b = b.chances * _tail(a.chances)[a.flows.searchsorted(b.flows, "right")]
    flows, chances = np.concatenate((a.flows, b.flows)), np.concatenate((from_a, from_b))
    return merged(flows, chances, a.is_whole and b.is_whole)


def minimum_adjoint(
    a: Distribution, b: Distribution, result: Distribution, adjoint: Floats
) -> Floats:
    """The adjoint of each level of `a`, where `result` is its minimum with `b`."""
    below = b.flows.searchsorted(a.flows, "left")
    when_b_limits = np.append(0.0, (b.chances * np.interp(b.flows, result.flows, adjoint)).cumsum())
    when_a_limits: Floats = _tail(b.chances)[below] * np.interp(a.flows, result.flows, adjoint)
    when_a_limits += when_b_limits[below]
    return when_a_limits


def _tail(chances: Floats) -> Floats:
    """The chance of each level or a higher one, then 0."""
    tail = np.zeros(len(chances) + 1)
    chances[::-1].cumsum(out=tail[-2::-1])
    return tail


def sum_of_pairs(a: Distribution, b: Distribution, limit: float) -> Distribution:
    """The sum, held to `limit`. Quickest with the longer distribution as `a`."""
    flows = np.minimum(b.flows[:, None] + a.flows, limit).ravel()
    return merged(flows, (b.chances[:, None] * a.chances).ravel(), a.is_whole and b.is_whole)


def pairs_adjoints(
    a: Distribution, b: Distribution, result: Distribution, adjoint: Floats
) -> tuple[Floats, Floats]:
    table = np.interp(b.flows[:, None] + a.flows, result.flows, adjoint)
    return b.chances @ table, table @ a.chances


def sum_on_lattice(a: Distribution, b: Distribution, limit: float) -> Distribution:
    """The sum, held to `limit`, of whole numbers. Quickest with the longer distribution as `a`."""
    cells = _cells(a)
    if b.flows.item(-1) < _SHORT:
        total = np.correlate(cells, _cells(b)[::-1], "full")
    elif len(b.flows) <= _FEW:
        total = np.zeros(len(cells) + int(b.flows[-1]))
        for shift, chance in zip(b.flows.tolist(), b.chances.tolist(), strict=True):
            total[int(shift) : int(shift) + len(cells)] += cells * chance
    else:
        total = convolved(cells, _cells(b))
    top = int(limit)
    if len(total) > top + 1:
        total[top] += total[top + 1] if len(total) == top + 2 else total[top + 1 :].sum()
        total = total[: top + 1]
    return _possible(np.arange(float(len(total))), total, True)


def lattice_adjoints(
    a: Distribution, b: Distribution, result: Distribution, adjoint: Floats
) -> tuple[Floats, Floats]:
    cells = _cells(a)
    span = len(cells) + int(b.flows[-1])
    if len(adjoint) == result.flows[-1] + 1:
        spread = np.full(max(span, len(adjoint)), adjoint[-1])
        spread[: len(adjoint)] = adjoint
    else:
        spread = np.interp(np.arange(float(span)), result.flows, adjoint)
    if len(b.flows) <= _FEW:
        shifted = np.array([spread[int(s) : int(s) + len(cells)] for s in b.flows.tolist()])
        for_a, for_b = b.chances @ shifted, shifted @ cells
    else:
        for_a = correlated(spread[:span], _cells(b))
        for_b = correlated(spread[:span], cells)[b.flows.astype(np.intp)]
    return (for_a if len(for_a) == len(a.flows) else for_a[a.flows.astype(np.intp)]), for_b


def _cells(a: Distribution) -> Floats:
    size = int(a.flows.item(-1)) + 1
    if size == len(a.flows):
        return a.chances
    cells = np.zeros(size)
    cells[a.flows.astype(np.intp)] = a.chances
    return cells


def convolved(one: Floats, other: Floats) -> Floats:
    """The convolution of two arrays with no negative entry. Rounding adds or drops no level."""
    if len(one) * len(other) <= 2e7:
        return np.convolve(one, other)
    is_possible = _by_fft((one > 0).astype(float), (other > 0).astype(float)) > 0.5
    total = np.where(is_possible, np.maximum(_by_fft(one, other), REMOTE), 0.0)
    # The transform's rounding would swamp the small chance of a standstill.
    total[0], total[-1] = one[0] * other[0], one[-1] * other[-1]
    return total


def correlated(values: Floats, weights: Floats) -> Floats:
    """For each shift that fits, the sum of `weights` times `values` shifted."""
    if len(values) * len(weights) <= 2e7:
        return np.correlate(values, weights, "valid")
    return _by_fft(values, weights[::-1])[len(weights) - 1 : len(values)]


def _by_fft(one: Floats, other: Floats) -> Floats:
    size = len(one) + len(other) - 1
    padded = 1 << size.bit_length()
    return np.fft.irfft(np.fft.rfft(one, padded) * np.fft.rfft(other, padded), padded)[:size]
