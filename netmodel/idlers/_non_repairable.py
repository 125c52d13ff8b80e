"""The base of non-repairable idler lines, which start new and run until too many have failed."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import ClassVar, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from netmodel.errors import LayoutError
from netmodel.idlers._approximation import Approximation
from netmodel.idlers._checks import chance, positive, refuse
from netmodel.idlers._numerics import LOG_ZERO, Chances, root
from netmodel.idlers._quadrature import FIRST_LOG_HAZARD, LAST_LOG_HAZARD, RunningTime
from netmodel.support.arrays import Floats

_LEAST_LOG_HAZARD = -700.0


class Weibull(NamedTuple):
    """A life that outlasts t with the chance exp(−hazard), where hazard = (t/scale)^shape."""

    mean: float
    shape: float = 1.0

    @property
    def scale(self) -> float:
        return self.mean / math.gamma(1 + 1 / self.shape)

    def hazard(self, hours: ArrayLike) -> Floats:
        """The cumulative hazard at each time, as a flat array."""
        with np.errstate(over="ignore"):
            hazard: Floats = (checked_times(hours).ravel() / self.scale) ** self.shape
        return np.minimum(hazard, -LOG_ZERO)

    def time(self, log_hazard: float) -> float:
        return self.scale * math.exp(log_hazard / self.shape)


def checked_times(hours: ArrayLike) -> Floats:
    try:
        times = np.asarray(hours, dtype=float)
    except (TypeError, ValueError):
        times = np.array(math.nan)
    if not (times >= 0).all():
        raise LayoutError("a time must be a number of hours, 0 or more")
    return times


def one_time(hours: float) -> float:
    if (times := checked_times(hours)).size != 1:
        raise LayoutError("give one time here, not a list of them")
    return times.item()


class NonRepairableLine(ABC):
    """A line that starts new and runs until too many idlers have failed. Times are in hours."""

    model: ClassVar[str]

    @property
    @abstractmethod
    def _life(self) -> Weibull:
        """The law whose cumulative hazard `_chances` takes."""

    @abstractmethod
    def _chances(self, hazard: Floats) -> Chances: ...

    def _ceilings(self, hazard: Floats) -> Chances:
        """Upper bounds on both chances, for a line whose exact ones are costly."""
        return self._chances(hazard)

    @abstractmethod
    def approximations(self, time: float) -> Mapping[str, Approximation]:
        """The published formulas that fit this line, by name, beside the exact figures."""

    @overload
    def reliability(self, time: float) -> float: ...
    @overload
    def reliability(self, time: Sequence[float] | Floats) -> Floats: ...
    def reliability(self, time: float | Sequence[float] | Floats) -> float | Floats:
        """R(t), the chance of running for `time` from new without a stop."""
        return _shaped_like(time, self._chances(self._life.hazard(time)).running)

    @overload
    def stop_chance(self, time: float) -> float: ...
    @overload
    def stop_chance(self, time: Sequence[float] | Floats) -> Floats: ...
    def stop_chance(self, time: float | Sequence[float] | Floats) -> float | Floats:
        """1 − R(t), accurate however small it is."""
        return _shaped_like(time, self._chances(self._life.hazard(time)).stopped)

    @property
    def mttf(self) -> float:
        """The mean running time from new to the first stop."""
        return self._life.scale * self._running_time.total

    def quantile(self, risk: float) -> float:
        """The time by which the line has stopped with the chance `risk`.

        This is also the longest renewal interval with that risk of a stop between renewals.
        """
        refuse(chance("the risk", risk))
        wanted = math.log(risk) - math.log1p(-risk)

        def excess_log_odds(log_hazard: float) -> float:
            log_running, log_stopped = self._chances(np.exp([log_hazard])).logs()
            return float(log_stopped[0] - log_running[0]) - wanted

        return self._life.time(root(excess_log_odds, 2 * FIRST_LOG_HAZARD, LAST_LOG_HAZARD))

    def stop_rate(self, *, renewal: float | None = None) -> float:
        """λ, the stops per running hour, if each stop and each `renewal` leaves the line as new."""
        if renewal is None:
            return 1 / self.mttf
        return self.stop_chance(renewal) / self.running_time(renewal)

    def running_time(self, renewal: float) -> float:
        """The mean time from new to a stop or to the age `renewal`, whichever is first: ∫R."""
        refuse(positive("idler_renewal", renewal))
        scale, shape = self._life.scale, self._life.shape
        return scale * self._running_time.until(shape * math.log(renewal / scale))

    def longest_renewal(self, *, mtbf: float) -> float:
        """The longest renewal interval that keeps `mtbf` running hours between stops on average.

        It is infinite if the line meets the target with no renewals.
        """
        refuse(positive("the target mtbf", mtbf))
        if self.mttf >= mtbf:
            return math.inf

        def excess_log_rate(log_hazard: float) -> float:
            log_stopped = self._chances(np.exp([log_hazard])).logs()[1].item()
            running = self._life.scale * self._running_time.until(log_hazard)
            return log_stopped + math.log(mtbf) - math.log(running)

        earliest = max(_LEAST_LOG_HAZARD, 2 * FIRST_LOG_HAZARD * self._life.shape)
        if excess_log_rate(earliest) > 0:
            raise LayoutError(
                f"no renewal interval gives {mtbf:g} h between stops; the line gives "
                f"{self.mttf:.6g} h without renewals. Raise idler_tolerance or idler_life"
            )
        return self._life.time(root(excess_log_rate, earliest, LAST_LOG_HAZARD))

    @cached_property
    def _running_time(self) -> RunningTime:
        return RunningTime(self._chances, self._ceilings, self._life.shape)


def _shaped_like(time: ArrayLike, values: Floats) -> float | Floats:
    return values.reshape(np.shape(time)) if np.ndim(time) else float(values[0])
