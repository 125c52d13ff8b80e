"""The recursion of Braginets and Mishchenko, as they state it."""

import math
from collections.abc import Sequence

from netmodel.errors import LayoutError


def fractal_recursion(
    inflows: Sequence[float], line_gammas: Sequence[float], trunk_gammas: Sequence[float]
) -> float:
    """K_n of a trunk that gathers one more face at each level, with no capacity limits.

    Face i sends `inflows[i]` t/h down a line with `line_gammas[i]`. The first two lines meet at
    level 1, and `trunk_gammas` lead from each level to the next: two fewer than the faces. One
    more may be given, for a belt from the last level to the outlet.

    >>> round(fractal_recursion([250, 300, 350], [0.025, 0.05, 0.075], [0.05]), 6)
    0.922198

    This is equations (5) to (7) of "Determination of coefficient of carrying capacity of the
    systems of underground conveyer transport of coal mines".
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
    flow = inflows[0] / (1 + line_gammas[0])
    for level in range(1, faces):
        flow += inflows[level] / (1 + line_gammas[level])
        if level <= len(trunk_gammas):
            flow /= 1 + trunk_gammas[level - 1]
    return float(flow / math.fsum(inflows))
