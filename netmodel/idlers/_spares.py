"""How many idlers to keep in store for a period."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from functools import reduce
from typing import Literal, NamedTuple

import numpy as np

from netmodel.idlers._checks import chance, positive, refuse, weibull_shape, whole
from netmodel.idlers._non_repairable import Weibull
from netmodel.support.arrays import Floats
from netmodel.support.frozen_record import Record

_MOST_LIVES = 50
_MOST_FAILURES = 5e6
_CELLS = 4096
_NEGLIGIBLE = 1e-30


@dataclass(frozen=True)
class Spares(Record):
    """`count` spares last a line that starts new for `period` hours, with that `confidence`.

    The fewest that do so lie within `bounds`. `mixed_ages` is the Poisson figure for a line long
    in service, whose idlers are of all ages; for shape 1 it is the same.
    """

    period: float
    confidence: float
    count: int
    certainty: Literal["exact", "bounded"]
    bounds: tuple[int, int]
    mixed_ages: int


def spares_needed(
    *,
    idlers: int,
    life: float,
    period: float,
    confidence: float = 0.95,
    shape: float = 1.0,
    renewal: float | None = None,
) -> Spares:
    """The spares for `period` running hours, if each idler that fails is changed at once.

    Every `renewal` hours the line is as new again; sound idlers changed then are not counted.

    >>> spares_needed(idlers=1000, life=30_000, period=1008, confidence=0.95).count
    43
    """
    refuse(
        whole("idlers", idlers, 1),
        positive("idler_life", life),
        positive("the period", period),
        chance("the confidence", confidence),
        weibull_shape(shape),
        None if renewal is None else positive("idler_renewal", renewal),
    )
    law = Weibull(life, shape)
    cycle = min(period, renewal or period)
    cycles, rest = divmod(period, cycle)
    failures = idlers * max(period / life, cycles * min(1, law.hazard(cycle).item()))
    if failures > _MOST_FAILURES or (shape != 1 and cycle > _MOST_LIVES * life):
        refuse(
            f"the period of {period:g} h is too long: the limits are {_MOST_FAILURES:.0f} failures "
            f"and, with a Weibull shape, {_MOST_LIVES} idler lives. Plan for a shorter one"
        )
    low = high = mixed_ages = _poisson_quantile(idlers * period / life, confidence)
    if shape != 1:
        spans = [(cycle, int(idlers) * int(cycles)), (rest, int(idlers))]
        low, high = (_quantile(law, spans, confidence, round_up=up) for up in (True, False))
    certainty: Literal["exact", "bounded"] = "exact" if low == high else "bounded"
    return Spares(period, confidence, high, certainty, (low, high), mixed_ages)


def _poisson_quantile(mean: float, confidence: float) -> int:
    from scipy.special import pdtrc

    counts = range(int(mean + 10 * math.sqrt(mean)) + 40)
    return bisect_left(counts, True, key=lambda k: float(pdtrc(k, mean)) <= 1 - confidence)


class _Count(NamedTuple):
    """The chances of `least`, `least` + 1, ... failures."""

    least: int
    chances: Floats

    def plus(self, other: "_Count") -> "_Count":
        chances = np.convolve(self.chances, other.chances)
        kept = np.flatnonzero(chances > _NEGLIGIBLE)
        chances = chances[kept[0] : kept[-1] + 1]
        return _Count(self.least + other.least + int(kept[0]), chances / chances.sum())

    def times(self, copies: int) -> "_Count":
        if copies == 1:
            return self
        doubled = self.plus(self).times(copies // 2)
        return doubled.plus(self) if copies % 2 else doubled


def _quantile(
    law: Weibull, spans: list[tuple[float, int]], confidence: float, *, round_up: bool
) -> int:
    """The quantile of the failures in all `spans`: so many hours from new, in so many places."""
    parts = [_in_one_place(law, hours, round_up).times(places) for hours, places in spans if hours]
    total = reduce(_Count.plus, parts)
    at_least = np.cumsum(total.chances[::-1])[::-1]
    return total.least + int((at_least[1:] > 1 - confidence).sum())


def _in_one_place(law: Weibull, hours: float, round_up: bool) -> _Count:
    """The failures in one place. Lives rounded up to a grid give too few, and down too many."""
    failed_by = -np.expm1(-law.hazard(np.linspace(0, hours, _CELLS + 1)))
    one_life = np.insert(np.diff(failed_by), 0 if round_up else _CELLS, 0)
    fitted_at = np.append(1.0, np.zeros(_CELLS))
    at_least = [1.0]
    while at_least[-1] > _NEGLIGIBLE:
        at_least.append(float(fitted_at @ failed_by[::-1]))
        fitted_at = np.convolve(fitted_at, one_life)[: _CELLS + 1].astype(float)
        fitted_at[fitted_at < _NEGLIGIBLE**2] = 0
    return _Count(0, np.maximum(-np.diff(at_least), 0))
