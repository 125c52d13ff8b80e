"""The base of repairable idler lines, whose idlers are replaced while the belt runs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import ClassVar

import numpy as np

from netmodel.idlers._approximation import Approximation
from netmodel.idlers._checks import line_problems, positive, refuse, store_as_int, whole
from netmodel.idlers._markov import log_weights, stationary, transient
from netmodel.idlers._non_repairable import one_time
from netmodel.support.arrays import Floats
from netmodel.support.frozen_record import Frozen


@dataclass(frozen=True, kw_only=True)
class RepairableLine(ABC):
    """A belt that stands while more than `tolerance` failed idlers wait to be replaced.

    Figures are for the long run, or for `time` hours after new where that is given.
    """

    model: ClassVar[str]

    idlers: int
    life: float
    tolerance: int
    mu: float

    def __post_init__(self) -> None:
        problems = line_problems(self.idlers, self.life, self.tolerance)
        refuse(*problems, positive("idler_mu", self.mu))
        store_as_int(self, "idlers", "tolerance")

    @abstractmethod
    def _rates(self) -> tuple[Floats, Floats]:
        """The rates from j failed idlers to j + 1, and back, for j from 0 to n − 1."""

    @property
    @abstractmethod
    def load(self) -> float:
        """θ: a sound line's failures over the most replacements that can be made."""

    @abstractmethod
    def approximations(self) -> Mapping[str, Approximation]:
        """The published formulas that fit this line, by name, beside the exact figures."""

    def probabilities(self, time: float | None = None) -> Floats:
        """The chances that 0, 1, ..., n idlers are waiting."""
        if time is None:
            return self._stationary.copy()
        return _transient(self, one_time(time)).copy()

    def at_most(self, failed: int, time: float | None = None) -> float:
        """The chance that no more than `failed` idlers are waiting."""
        refuse(whole("the number failed", failed, 0))
        return min(1.0, float(self.probabilities(time)[: int(failed) + 1].sum()))

    def stop_chance(self, time: float | None = None) -> float:
        """The chance that the belt is standing, accurate however small it is."""
        return min(1.0, float(self.probabilities(time)[self.tolerance + 1 :].sum()))

    def mean_waiting(self, time: float | None = None) -> float:
        """The mean number of failed idlers, counting those being replaced."""
        return float(self.probabilities(time) @ np.arange(self.idlers + 1))

    def mean_working(self, time: float | None = None) -> float:
        """The mean number of sound idlers."""
        return float(self.probabilities(time) @ np.arange(self.idlers, -1, -1))

    def stop_rate(self) -> float:
        """λ, the stops per running hour."""
        (up, down), k = self._rates(), self.tolerance
        return float(up[k]) * _share_of_anchor(log_weights(up[:k], down[:k], anchor=k))

    def restart_rate(self) -> float:
        """μ, one over the mean length of a stop."""
        (up, down), k = self._rates(), self.tolerance
        return float(down[k]) * _share_of_anchor(log_weights(up[k + 1 :], down[k + 1 :], anchor=0))

    @cached_property
    def _stationary(self) -> Floats:
        return stationary(*self._rates())

    def _geometric(self, source: str) -> Mapping[str, Approximation]:
        """The papers' endless line with constant rates, which has a long run only if θ < 1."""
        if (theta := self.load) >= 1:
            return {}
        waiting = theta / (1 - theta)
        keys = ("stop_chance", "mean_waiting", "mean_working")
        printed = (theta ** (self.tolerance + 1), waiting, self.idlers - waiting)
        exact = (self.stop_chance(), self.mean_waiting(), self.mean_working())
        figures = [Frozen(dict(zip(keys, values, strict=True))) for values in (printed, exact)]
        return {"geometric": Approximation(source, *figures)}


@lru_cache(maxsize=1)
def _transient(line: RepairableLine, time: float) -> Floats:
    # Several figures are usually asked for at one time.
    return transient(*line._rates(), time, line._stationary)


def _share_of_anchor(logs: Floats) -> float:
    largest = float(logs.max())
    return math.exp(-largest) / float(np.exp(logs - largest).sum())
