"""A k-within-consecutive-w-out-of-n system: too many failed idlers close together stop the belt.

Source: Dmitrieva and Sizin, equations (1) to (3) and (28) to (31).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from netmodel.idlers._approximation import Approximation, of_chances
from netmodel.idlers._checks import line_problems, refuse, store_as_int, weibull_shape, whole
from netmodel.idlers._non_repairable import NonRepairableLine, Weibull, one_time
from netmodel.idlers._numerics import Chances, at_most, from_log_running
from netmodel.idlers._transfer_matrix import MOST_WORK, is_solvable, section_chances, window_chances
from netmodel.support.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Window(NonRepairableLine):
    """A belt that stops when more than `tolerance` of any `window` neighbouring idlers have failed.

    `life` is one idler's mean life in hours, and `shape` its Weibull shape. A tolerance of one
    less than the window is "w in a row".

    >>> three_in_a_row = Window(idlers=1000, life=30_000, window=3, tolerance=2)
    >>> round(three_in_a_row.reliability(3000), 6)
    0.458211
    >>> round(three_in_a_row.approximations(3000)["in-a-row"].values["reliability"], 6)
    0.422251
    """

    model: ClassVar[str] = "window"

    idlers: int
    life: float
    window: int
    tolerance: int
    shape: float = 1.0

    def __post_init__(self) -> None:
        refuse(
            *line_problems(self.idlers, self.life, self.tolerance),
            whole("idler_window", self.window, 1),
            weibull_shape(self.shape),
        )
        store_as_int(self, "idlers", "window", "tolerance")
        refuse(self._window_problem())

    def _window_problem(self) -> str | None:
        window, tolerance = self.window, self.tolerance
        if window > self.idlers:
            return (
                f"idler_window is {window}, longer than the line of {self.idlers} idlers: "
                "shorten it, or use the k-out-of-n model for the whole line"
            )
        if tolerance >= window:
            return (
                f"idler_tolerance is {tolerance}, so a window of {window} would never stop the "
                f"belt: make it less than {window} ({window - 1} means {window} in a row)"
            )
        if self._is_binomial or is_solvable(window, tolerance):
            return None
        longest = tolerance
        while is_solvable(longest + 1, tolerance):
            longest += 1
        shorter = f"shorten idler_window to {longest} or less, " if longest > tolerance else ""
        return (
            f"a window of {window} with a tolerance of {tolerance} is too large to solve exactly "
            f"(the limit is w·C(w, k) ≤ {MOST_WORK}): {shorter}lower idler_tolerance, "
            "or use the k-out-of-n model"
        )

    @property
    def _is_binomial(self) -> bool:
        """Whether it makes no difference where the failed idlers are."""
        return self.window == self.idlers or not self.tolerance

    @property
    def _life(self) -> Weibull:
        return Weibull(self.life, self.shape)

    def _chances(self, hazard: Floats) -> Chances:
        if self._is_binomial:
            return at_most(self.tolerance, self.idlers, from_log_running(-hazard))
        chances = Chances(np.zeros_like(hazard), np.ones_like(hazard))
        can_run = self._ceilings(hazard).running > 0
        exact = window_chances(self.idlers, self.window, self.tolerance, hazard[can_run])
        chances.running[can_run], chances.stopped[can_run] = exact
        return chances

    def _ceilings(self, hazard: Floats) -> Chances:
        # Windows laid end to end are independent; and a stop needs some window to be over.
        section = self._section(hazard)
        running = np.exp(self.idlers // self.window * section.logs()[0])
        return Chances(running, (self.idlers - self.window + 1) * section.stopped)

    def _section(self, hazard: Floats) -> Chances:
        return at_most(self.tolerance, self.window, from_log_running(-hazard))

    def approximations(
        self, time: float, *, failed_sections: int = 0
    ) -> Mapping[str, Approximation]:
        """`independent-sections`; for w in a row also `in-a-row` and `in-a-row-early`.

        With `failed_sections` there is also `several-sections`: the belt runs while at most that
        many windows are over the tolerance.
        """
        refuse(whole("failed_sections", failed_sections, 0))
        hazard = self._life.hazard(one_time(time))
        exact, section = self._chances(hazard), self._section(hazard)
        independent = at_most(0, self.idlers, section)
        found = {"independent-sections": of_chances("(1)-(2)", independent, exact)}
        if failed_sections:
            found["several-sections"] = self._several_sections(int(failed_sections), hazard)
        if self.tolerance == self.window - 1:
            with np.errstate(over="ignore"):
                early = from_log_running(-self.idlers * hazard**self.window)
            found["in-a-row"] = of_chances("(28), (30)", independent, exact)
            found["in-a-row-early"] = of_chances("(29), (31)", early, exact)
        return found

    def _several_sections(self, allowed: int, hazard: Floats) -> Approximation:
        windows = self.idlers - self.window + 1
        if allowed >= windows:
            refuse(f"failed_sections is {allowed}: make it less than the line's {windows} windows")
        exact = section_chances(self.idlers, self.window, self.tolerance, allowed, hazard.item())
        return of_chances("(3)", at_most(allowed, self.idlers, self._section(hazard)), exact)
