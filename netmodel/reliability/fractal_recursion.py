"""The fractal recursion for the throughput coefficient K_n.

Level by level down the trunk, m⁽ⁱ⁾ = m⁽ⁱ⁻¹⁾/(1 + γ of the trunk) + mᵢ₊₁/(1 + γᵢ₊₁), and K_n is the
last m over the sum of the inflows. It is exact while no capacity binds. The solver applies the same
two steps, `through_line` and `at_merge`, to any series-parallel layout.

Source: Braginets and Mishchenko, "Determination of coefficient of carrying capacity of the systems
of underground conveyer transport of coal mines", equations (5) to (7).
"""

import math
from collections.abc import Sequence
from typing import TypeVar

from netmodel.errors import LayoutError
from netmodel.support.arrays import Floats

_Flow = TypeVar("_Flow", float, Floats)


def through_line(flow: _Flow, working: _Flow, of_total: float = 1.0) -> _Flow:
    """The mean flow after a line that works for `working` hours in every `of_total`: m·A."""
    return flow * working / of_total


def at_merge(one: _Flow, other: _Flow) -> _Flow:
    """The mean flow where two branches meet. Means add, whatever the distributions."""
    return one + other


def fractal_recursion(
    inflows: Sequence[float], line_gammas: Sequence[float], trunk_gammas: Sequence[float]
) -> float:
    """K_n of a trunk that gathers one more face at each level, with no capacity limits.

    Face i sends `inflows[i]` t/h down a line with `line_gammas[i]`. The first two lines meet at
    level 1, and `trunk_gammas` lead from each level to the next: two fewer than the faces. One
    more may be given, for a belt from the last level to the outlet.

    >>> round(fractal_recursion([250, 300, 350], [0.025, 0.05, 0.075], [0.05]), 6)
    0.922198
    """
    faces = len(inflows)
    if len(line_gammas) != faces or len(trunk_gammas) not in (faces - 2, faces - 1):
        raise LayoutError(
            f"{faces} inflows need {faces} line gammas and {max(faces - 2, 0)} trunk gammas, or "
            f"one more for a last belt; got {len(line_gammas)} and {len(trunk_gammas)}"
        )
    if not all(0 <= value < math.inf for value in (*inflows, *line_gammas, *trunk_gammas)):
        raise LayoutError("inflows and gammas must be finite, and 0 or more")
    if not any(inflows):
        raise LayoutError("no inflow: at least one face must send something")
    flow = through_line(inflows[0], 1.0, 1 + line_gammas[0])
    for level in range(1, faces):
        flow = at_merge(flow, through_line(inflows[level], 1.0, 1 + line_gammas[level]))
        if level <= len(trunk_gammas):
            flow = through_line(flow, 1.0, 1 + trunk_gammas[level - 1])
    return float(flow / math.fsum(inflows))
