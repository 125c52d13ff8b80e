"""Root bracketing: the least generous value at which a rising figure reaches its target."""

import itertools
from collections.abc import Callable
from typing import NamedTuple

from netmodel.engines.protocol import Outcome

_STRIDE = 4
_EXACT_DIGITS, _INEXACT_DIGITS = 8, 4
# A search ends when its two ends differ by this share of the width of their bounds.
_WITHIN_NOISE = 0.1
_ROUNDING = 1e-12


class Scale(NamedTuple):
    """The values that may be tried, from the meanest to the most generous."""

    meanest: float
    start: float
    most_generous: float
    is_whole: bool = False

    @property
    def sign(self) -> int:
        return 1 if self.most_generous >= self.meanest else -1

    def step(self, value: float, end: float) -> float:
        return min(value * _STRIDE, end) if end > value else max(value / _STRIDE, end)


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

    def _surplus(self, value: float, figure: str) -> float:
        outcome = self.at(value)
        return float(getattr(outcome, figure)) - self._needed(outcome) * (1 - _ROUNDING)

    def _known(self, figure: str) -> tuple[float | None, float | None]:
        short = None
        for value in sorted(self.tried, reverse=self._scale.sign < 0):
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
        if self._scale.is_whole:
            return float(round(value))
        digits = _INEXACT_DIGITS if near.certainty == "estimated" else _EXACT_DIGITS
        # A search towards 0 ends at a millionth of where it began.
        is_nothing = not self._scale.meanest and value < 1e-6 * self._scale.start
        return 0.0 if is_nothing else float(f"{value:.{digits}g}")
