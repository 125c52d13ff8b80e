"""R(t) for several tolerances, ready to be drawn."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netmodel.errors import LayoutError
from netmodel.idlers._equivalent_element import Line
from netmodel.idlers._non_repairable import NonRepairableLine
from netmodel.idlers._repairable import RepairableLine
from netmodel.idlers._standby import Stages
from netmodel.idlers._window import Window
from netmodel.support.arrays import Floats

_POINTS = 80
# Curves that were not asked for are left out if they would be slow.
_QUICK_STATES = 3000


class Curve(NamedTuple):
    """R at `times`, for one tolerance. `is_own` marks that of the line itself."""

    tolerance: int
    is_own: bool
    times: Floats
    reliability: Floats


def reliability_curves(line: Line, tolerances: Sequence[int]) -> tuple[Curve, ...]:
    """The line's own curve, with those for `tolerances` or else for some near its own."""
    if isinstance(line, RepairableLine):
        return ()
    variants = {k: _with_tolerance(line, k) for k in tolerances} or _neighbours(line)
    variants[line.tolerance] = line
    return tuple(_curve(variants[k], k, k == line.tolerance) for k in sorted(variants))


def _with_tolerance(line: Line, tolerance: int) -> NonRepairableLine:
    assert isinstance(line, NonRepairableLine)
    if not isinstance(line, Stages):
        return replace(line, tolerance=tolerance)
    if not 0 <= tolerance <= line.tolerance:
        raise LayoutError(f"the stage rates given allow tolerances from 0 to {line.tolerance}")
    return Stages(rates=line.rates[: tolerance + 1])


def _neighbours(line: Line) -> dict[int, NonRepairableLine]:
    step = max(1, line.tolerance // 4)
    found = {}
    for tolerance in range(line.tolerance - 2 * step, line.tolerance + 3 * step, step):
        try:
            variant = _with_tolerance(line, tolerance)
        except LayoutError:
            continue
        if not isinstance(line, Window) or math.comb(line.window, tolerance) <= _QUICK_STATES:
            found[tolerance] = variant
    return found


def _curve(line: NonRepairableLine, tolerance: int, is_own: bool) -> Curve:
    times = np.append(0.0, np.linspace(line.quantile(0.001), line.quantile(0.998), _POINTS))
    return Curve(tolerance, is_own, times, line.reliability(times))
