"""The parallel rule: independent parts, of which one working is enough.

The unavailabilities multiply, Q = Q₁Q₂ with Q = γ/(1 + γ). The first repair ends a stop, so
μ = μ₁ + μ₂ and λ = γμ. The parts' flows add, as in `fractal_recursion.at_merge`.
"""

from typing import TypeVar

from netmodel.reliability.rates import NEVER_FAILS, Rates
from netmodel.support.arrays import Floats

_Chance = TypeVar("_Chance", float, Floats)


def in_parallel(one: Rates, other: Rates) -> Rates:
    """The equivalent element, which counts as failed while both parts are."""
    if not one.gamma or not other.gamma:
        return NEVER_FAILS
    gamma = one.gamma / (1 + (1 + one.gamma) / other.gamma)
    if one.mu is None or other.mu is None:
        return Rates(None, None, gamma)
    return Rates(gamma * (one.mu + other.mu), one.mu + other.mu, gamma)


def parallel_chances(
    one: tuple[_Chance, _Chance], other: tuple[_Chance, _Chance]
) -> tuple[_Chance, _Chance]:
    """(A, Q) of two parts, from theirs: A = A₁ + Q₁A₂ and Q = Q₁Q₂."""
    (up, down), (other_up, other_down) = one, other
    return up + down * other_up, down * other_down
