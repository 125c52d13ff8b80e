"""The machine-repair model: with j failed, failures at (n − j)λ and repairs at min(j, crews)·μ.

This is the general Kolmogorov chain of Dmitrieva, Dzyuin, Tsoj and Nazarov.
"""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from netmodel.errors import LayoutError
from netmodel.idlers._approximation import Approximation
from netmodel.idlers._checks import chance, refuse, store_as_int, whole
from netmodel.idlers._repairable import RepairableLine
from netmodel.support.arrays import Floats


@dataclass(frozen=True, kw_only=True)
class Crews(RepairableLine):
    """Each sound idler fails at 1/`life`, and each busy crew replaces `mu` idlers an hour.

    One crew repairs one idler at a time. As many `crews` as `idlers` repair all at the same time.
    The belt stands while more than `tolerance` are waiting.

    >>> line = Crews(idlers=1000, life=30_000, tolerance=5, mu=0.04, crews=2)
    >>> round(line.mean_working(), 2), round(line.at_most(2), 4)
    (998.99, 0.8984)
    """

    model: ClassVar[str] = "crews"

    crews: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        refuse(whole("idler_crews", self.crews, 1))
        store_as_int(self, "crews")

    def _rates(self) -> tuple[Floats, Floats]:
        failed = np.arange(self.idlers, dtype=float)
        return (self.idlers - failed) / self.life, np.minimum(failed + 1, self.crews) * self.mu

    @property
    def load(self) -> float:
        """θ = nλ/(crews·μ)."""
        return self.idlers / (self.life * min(self.crews, self.idlers) * self.mu)

    def approximations(self) -> Mapping[str, Approximation]:
        """`geometric`, the endless line, for one crew that outpaces the failures."""
        return self._geometric("Dmitrieva and others (6)-(11)") if self.crews == 1 else {}


def crews_needed(*, idlers: int, life: float, tolerance: int, mu: float, risk: float) -> int:
    """The fewest crews with which more than `tolerance` idlers wait at most `risk` of the time.

    >>> crews_needed(idlers=1000, life=30_000, tolerance=5, mu=0.04, risk=0.001)
    4
    """
    line = Crews(idlers=idlers, life=life, tolerance=tolerance, mu=mu, crews=idlers)
    refuse(chance("the risk", risk))
    if (least := line.stop_chance()) > risk:
        raise LayoutError(
            f"no number of crews meets a risk of {risk:g}: with every failed idler in hand at once "
            f"it is still {least:.3g}. Raise idler_mu or idler_tolerance"
        )
    choices = range(1, line.idlers + 1)
    return choices[
        bisect_left(
            choices, True, key=lambda crews: replace(line, crews=crews).stop_chance() <= risk
        )
    ]
