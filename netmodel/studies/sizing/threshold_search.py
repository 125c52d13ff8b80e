"""Root bracketing: the least generous value at which a figure reaches its target.

The figure may rise to one peak and fall again. A peak is found by halving the gaps beside the best
value tried.
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

from netmodel.engines.protocol import Outcome
from netmodel.studies.scenarios.outcomes import gain

_STRIDE = 4
_EXACT_DIGITS, _INEXACT_DIGITS = 8, 4
# A search ends when its two ends differ by this share of the width of their bounds.
_WITHIN_NOISE = 0.1
_ROUNDING = 1e-12
# A fall of less than this share of the inflow makes no peak.
_NEGLIGIBLE = 1e-4
# The most halvings of the value on the way down to a peak, and of the gaps beside it.
_DESCENTS, _REFINEMENTS = 10, 4


class Scale(NamedTuple):
    """The values that may be tried, from the meanest to the most generous."""

    meanest: float
    start: float
    most_generous: float
    is_whole: bool = False
    # Whether `meanest` is only where the search gives up, and no value that anyone would choose.
    is_open: bool = False
    # Whether too much of it often does harm, so that a peak is worth looking for.
    may_peak: bool = False
    # The only values to be had, if it comes in standard sizes.
    series: tuple[float, ...] = ()

    @property
    def sign(self) -> int:
        return 1 if self.most_generous >= self.meanest else -1

    def step(self, value: float, end: float) -> float:
        far = min(value * _STRIDE, end) if end > value else max(value / _STRIDE, end)
        return self.nearest(far)

    def nearest(self, value: float) -> float:
        return min(self.series, key=lambda size: abs(size - value), default=value)


class Threshold:
    """Remembers every value tried, so that searches by the mean and by each bound share them."""

    def __init__(
        self,
        scale: Scale,
        solve: Callable[[float], Outcome],
        needed: Callable[[Outcome], float],
    ) -> None:
        self._scale, self._solve, self._needed = scale, solve, needed
        self.tried: dict[float, Outcome] = {}

    def at(self, value: float) -> Outcome:
        if value not in self.tried:
            self.tried[value] = self._solve(value)
        return self.tried[value]

    def bracket(self, figure: str) -> tuple[float | None, float | None]:
        """Close values at which `figure` falls short and reaches; `None` where there is none."""
        scale = self._scale
        self.at(scale.start)
        while True:
            short, enough = self._known(figure)
            if enough is None and short is not None and short != scale.most_generous:
                self.at(scale.step(short, scale.most_generous))
            elif short is None and enough is not None and enough != scale.meanest:
                self.at(scale.step(enough, scale.meanest) if scale.meanest else 0.0)
            elif short is None or enough is None:
                return short, enough
            else:
                return self._narrowed(short, enough, figure)

    def in_order(self) -> list[float]:
        """The values tried, from the meanest."""
        return sorted(self.tried, reverse=self._scale.sign < 0)

    @property
    def peak(self) -> float | None:
        """The best value tried, if a more generous one is clearly worse."""
        values = self.in_order()
        best = max(values, key=lambda value: self.tried[value].throughput)
        beyond = values[values.index(best) + 1 :]
        return best if any(self._is_worse(value, best) for value in beyond) else None

    def look_for_peak(self) -> None:
        """Try values about where a peak would be, until one reaches the target."""
        for _ in range(_DESCENTS):
            meanest = self.in_order()[0]
            if self._shoulder() != meanest or meanest == self._scale.meanest:
                break
            lower = sorted((self._scale.meanest, meanest / 2**self._scale.sign, meanest))[1]
            self.at(self._rounded(lower, self.at(meanest)))
        for _ in range(_REFINEMENTS):
            if self._known("throughput")[1] is not None:
                return
            values, pivot = self.in_order(), self.peak or self._shoulder()
            place = values.index(pivot)
            for beside in values[max(place - 1, 0) : place + 2]:
                middle = math.sqrt(pivot * beside) or (pivot + beside) / 2
                if beside != pivot:
                    self.at(self._rounded(middle, self.at(pivot)))

    def last_enough(self) -> float | None:
        """The most generous value that reaches the target, if one beyond it clearly falls short."""
        enough = None
        for value in self.in_order():
            if self._surplus(value, "throughput") >= 0:
                enough = value
            elif enough is not None and self._is_worse(value, self.peak or enough):
                return self._narrowed(value, enough, "throughput")[1]
        return None

    def _shoulder(self) -> float:
        """The meanest value that is not clearly worse than the best."""
        best = max(self.tried, key=lambda value: self.tried[value].throughput)
        return next(value for value in self.in_order() if not self._is_worse(value, best))

    def _is_worse(self, value: float, other: float) -> bool:
        """By twice the margin of the difference, since many pairs are compared."""
        lead = gain(self.tried[value], self.tried[other], 0, 0)
        margin = lead.bounds[1] - lead.bounds[0]
        return lead.throughput > margin + _NEGLIGIBLE * self.tried[value].inflow

    def _surplus(self, value: float, figure: str) -> float:
        outcome = self.at(value)
        return float(getattr(outcome, figure)) - self._needed(outcome) * (1 - _ROUNDING)

    def _known(self, figure: str) -> tuple[float | None, float | None]:
        short = None
        for value in self.in_order():
            if self._surplus(value, figure) >= 0:
                return short, value
            short = value
        return short, None

    def _narrowed(self, short: float, enough: float, figure: str) -> tuple[float, float]:
        # Interpolation is quick on a smooth curve, and halving in turn is sure on any.
        for interpolates in itertools.cycle((True, False)):
            below, above = self._surplus(short, figure), self._surplus(enough, figure)
            outcome = self.at(enough)
            is_close = abs(enough - short) <= 0.05 * max(short, enough)
            if is_close and above - below <= _WITHIN_NOISE * (outcome.high - outcome.low):
                break
            share = min(max(below / (below - above), 0.02), 0.98) if interpolates else 0.5
            middle = self._rounded(short + share * (enough - short), outcome)
            if min(short, enough) < middle < max(short, enough):
                if self._surplus(middle, figure) >= 0:
                    enough = middle
                else:
                    short = middle
            elif not interpolates:
                break
        return short, enough

    def _rounded(self, value: float, near: Outcome) -> float:
        if self._scale.series:
            return self._scale.nearest(value)
        if self._scale.is_whole:
            return float(round(value))
        digits = _INEXACT_DIGITS if near.certainty == "estimated" else _EXACT_DIGITS
        # A search towards 0 ends at a millionth of where it began.
        is_nothing = not self._scale.meanest and value < 1e-6 * self._scale.start
        return 0.0 if is_nothing else float(f"{value:.{digits}g}")
