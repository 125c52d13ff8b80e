"""The series rule: a system that works only while all its parts do.

If a failed part pauses the others (suspended animation), γ = Σγᵢ. If parts fail independently,
1 + γ = Π(1 + γᵢ). Either way λ = Σλᵢ and μ = λ/γ. The first form is that of Braginets and
Mishchenko, "Determination of coefficient of carrying capacity of the systems of underground
conveyer transport of coal mines".
"""

import math
from collections.abc import Iterable, Sequence

from netmodel.reliability.rates import NEVER_FAILS, Rates
from netmodel.support.arrays import Floats


def in_series(parts: Sequence[Rates], independent: bool = False) -> Rates:
    """The equivalent element. Unless `independent`, a failed part pauses the others."""
    if len(parts) == 1:
        return parts[0]
    if independent:
        # Past e^700 a float overflows, and the availability is 0 either way.
        gamma = math.expm1(min(math.fsum(math.log1p(part.gamma) for part in parts), 700))
    else:
        gamma = math.fsum([part.gamma for part in parts])
    known = [part.lambda_ for part in parts if part.lambda_ is not None]
    if len(known) < len(parts):
        return Rates(None, None, gamma)
    lambda_ = math.fsum(known)
    return Rates(lambda_, lambda_ / gamma, gamma) if gamma else NEVER_FAILS


def series_availability(gammas: Iterable[Floats], independent: bool) -> Floats | float:
    """The availability of `in_series`, for many variants at once: each γ is an array."""
    if independent:
        return math.prod(1 / (1 + gamma) for gamma in gammas)
    return 1 / (1 + sum(gammas))


def series_chances(one: tuple[float, float], other: tuple[float, float]) -> tuple[float, float]:
    """(A, Q) of two independent parts, from theirs: A = A₁A₂ and Q = Q₁ + A₁Q₂.

    The unavailability Q is carried apart, because 1 − A would lose its digits.
    """
    (up, down), (other_up, other_down) = one, other
    return up * other_up, down + up * other_down
