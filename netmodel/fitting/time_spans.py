"""Sets of instants, as sorted time intervals that neither overlap nor touch."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netmodel.support.arrays import Floats

Integers = NDArray[np.intp]
Flags = NDArray[np.bool_]


class Spans(NamedTuple):
    starts: Floats
    ends: Floats

    @property
    def hours(self) -> float:
        return float((self.ends - self.starts).sum()) if len(self.starts) else 0.0

    def hours_before(self, timestamps: Floats) -> Floats:
        """How much of the set lies before each moment."""
        if not len(self.starts):
            return np.zeros_like(timestamps)
        totals = np.cumsum(self.ends - self.starts)
        last = np.searchsorted(self.starts, timestamps, side="right") - 1
        return np.where(last < 0, 0.0, totals[last] - np.maximum(self.ends[last] - timestamps, 0))

    def hours_within(self, starts: Floats, ends: Floats) -> Floats:
        """How much of the set lies in each of these intervals."""
        before = self.hours_before(np.concatenate([starts, ends]))
        return before[len(starts) :] - before[: len(starts)]

    def overlap(self, other: "Spans") -> float:
        return float(self.hours_within(*other).sum())

    def holds(self, timestamps: Floats, margin: float = 0.0) -> Flags:
        """Whether each moment lies inside the set, by more than `margin`."""
        if not len(self.starts):
            return np.zeros(len(timestamps), bool)
        last = np.searchsorted(self.starts + margin, timestamps) - 1
        return np.asarray((last >= 0) & (timestamps < self.ends[last] - margin))

    def only(self, chosen: Flags | Integers) -> "Spans":
        return Spans(self.starts[chosen], self.ends[chosen])

    def clipped(self, since: float, until: float) -> "Spans":
        cut = Spans(np.clip(self.starts, since, until), np.clip(self.ends, since, until))
        return cut.only(cut.ends > cut.starts)

    def without(self, other: "Spans") -> "Spans":
        if not len(self.starts) or not len(other.starts):
            return self
        gaps = Spans(np.r_[-np.inf, other.ends], np.r_[other.starts, np.inf])
        return intersection([self, gaps])


SECOND = 1 / 3600
# Moments that are this close are one.
HAIR = SECOND / 100
# Times that people round, or copy from different clocks, may differ by this much.
ROUNDING = 361 * SECOND

NEVER = Spans(np.empty(0), np.empty(0))


def between(since: float, until: float) -> Spans:
    return Spans(np.array([since]), np.array([until]))


def merged(starts: Floats, ends: Floats) -> Spans:
    """The moments that lie in any of the spans, which may come in any order."""
    return _covered(starts, ends, 1)


def union(sets: Iterable[Spans]) -> Spans:
    filled = [spans for spans in sets if len(spans.starts)]
    if len(filled) < 2:
        return filled[0] if filled else NEVER
    return _covered(*_together(filled), 1)


def intersection(sets: list[Spans]) -> Spans:
    """The moments common to one or more sets."""
    if not all(len(spans.starts) for spans in sets):
        return NEVER
    return sets[0] if len(sets) == 1 else _covered(*_together(sets), len(sets))


def hours_beyond(sets: list[Spans], allowed: int) -> float:
    """The sum over time of how many more than `allowed` of the sets hold the moment."""
    timestamps, depths = _depths(*_together(sets))
    return float((np.diff(timestamps) * np.maximum(depths[:-1] - allowed, 0)).sum())


def _together(sets: list[Spans]) -> tuple[Floats, Floats]:
    return np.concatenate([s.starts for s in sets]), np.concatenate([s.ends for s in sets])


def _depths(starts: Floats, ends: Floats) -> tuple[Floats, Integers]:
    """Every start and end in order, and how many spans are open after it. Starts come first."""
    timestamps = np.concatenate([starts, ends])
    order = np.argsort(timestamps, kind="stable")
    return timestamps[order], np.cumsum(np.where(order < len(starts), 1, -1))


def _covered(starts: Floats, ends: Floats, times: int) -> Spans:
    timestamps, depths = _depths(starts, ends)
    edges = timestamps[np.diff(depths >= times, prepend=False)]
    has_length = edges[1::2] > edges[::2]
    return Spans(edges[::2][has_length], edges[1::2][has_length])


def rows_by_owner(owners: Integers, count: int) -> list[Integers]:
    """For each of `count` owners, the places where it stands in `owners`, in order."""
    order = np.argsort(owners, kind="stable")
    bounds = np.searchsorted(owners[order], np.arange(count + 1))
    return [order[bounds[i] : bounds[i + 1]] for i in range(count)]
