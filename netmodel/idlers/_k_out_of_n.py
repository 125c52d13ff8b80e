"""A k-out-of-n system with loaded redundancy: R = P(Binomial(n, q) ≤ k).

Source: Dmitrieva and Sizin, equations (4) to (18).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from netmodel.idlers._approximation import Approximation
from netmodel.idlers._checks import line_problems, refuse, store_as_int, weibull_shape
from netmodel.idlers._non_repairable import NonRepairableLine, Weibull
from netmodel.idlers._numerics import Chances, at_most, from_log_running
from netmodel.support.arrays import Floats
from netmodel.support.frozen_record import Frozen


@dataclass(frozen=True, kw_only=True)
class KOutOfN(NonRepairableLine):
    """A belt that stops when more than `tolerance` of its `idlers` have failed, anywhere.

    `life` is one idler's mean life in hours, and `shape` its Weibull shape.

    >>> line = KOutOfN(idlers=1000, life=30_000, tolerance=20)
    >>> round(line.mttf, 1), round(line.reliability(500), 4), round(line.quantile(0.1), 1)
    (636.4, 0.8385, 466.2)
    """

    model: ClassVar[str] = "k-out-of-n"

    idlers: int
    life: float
    tolerance: int
    shape: float = 1.0

    def __post_init__(self) -> None:
        refuse(*line_problems(self.idlers, self.life, self.tolerance), weibull_shape(self.shape))
        store_as_int(self, "idlers", "tolerance")

    @property
    def _life(self) -> Weibull:
        return Weibull(self.life, self.shape)

    def _chances(self, hazard: Floats) -> Chances:
        return at_most(self.tolerance, self.idlers, from_log_running(-hazard))

    @property
    def mttf(self) -> float:
        """The mean running time from new to the first stop."""
        if self.shape != 1:
            return super().mttf
        return self.life * float((1 / (self.idlers - np.arange(self.tolerance + 1))).sum())

    def approximations(self, time: float | None = None) -> Mapping[str, Approximation]:
        """`linear-mttf` for shape 1 and `gamma-mttf` for shape 2. Neither depends on `time`."""
        if self.shape == 1:
            name, equation = "linear-mttf", "after (11)"
            mttf = self.life * (self.tolerance + 1) / self.idlers
        elif self.shape == 2:
            name, equation, mttf = "gamma-mttf", "(18)", self._gamma_mttf()
        else:
            return {}
        source = f"Dmitrieva and Sizin {equation}, mended"
        return {name: Approximation(source, Frozen({"mttf": mttf}), Frozen({"mttf": self.mttf}))}

    def _gamma_mttf(self) -> float:
        n = self.idlers
        front = math.lgamma(n + 1) - math.lgamma(n + 0.5)
        terms = (
            math.exp(front + math.lgamma(i + 0.5) - math.lgamma(i + 1)) / (n - i)
            for i in range(self.tolerance + 1)
        )
        return self._life.scale / 2 * math.fsum(terms)
