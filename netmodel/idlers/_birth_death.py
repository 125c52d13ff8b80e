"""A birth-death queue of failed idlers: P_j = θʲ(1 − θ)/(1 − θⁿ⁺¹), with θ = λ/μ.

This is the survivability model of Smirnov and Manashkin, with its design formulas.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from netmodel.idlers._approximation import Approximation
from netmodel.idlers._checks import chance, line_problems, positive, refuse
from netmodel.idlers._numerics import root
from netmodel.idlers._repairable import RepairableLine
from netmodel.support.arrays import Floats
from netmodel.support.frozen_record import Record


@dataclass(frozen=True, kw_only=True)
class BirthDeath(RepairableLine):
    """Idlers fail at the steady pace n/`life` and are replaced at n·`mu`, both an hour.

    The belt stands while more than `tolerance` are waiting.

    >>> line = BirthDeath(idlers=1000, life=30_000, tolerance=9, mu=2 / 30_000)
    >>> line.probabilities()[:3].round(6).tolist(), round(1 / line.stop_chance())
    ([0.5, 0.25, 0.125], 1024)
    """

    model: ClassVar[str] = "birth-death"

    def _rates(self) -> tuple[Floats, Floats]:
        n = self.idlers
        return np.full(n, n / self.life), np.full(n, n * self.mu, dtype=float)

    @property
    def load(self) -> float:
        """θ = λ/μ."""
        return 1 / (self.life * self.mu)

    def approximations(self) -> Mapping[str, Approximation]:
        """`geometric`, the endless line, while repairs outpace failures."""
        return self._geometric("Smirnov and Manashkin (12), (15)")


@dataclass(frozen=True)
class RepairDesign(Record):
    """The pace of replacement that holds a birth-death line to a risk. Rates are an hour.

    The figures are the paper's, for an endless line, and err on the safe side. `exact_mu` is the
    least that the finite line needs.
    """

    risk: float
    survivability: float
    theta: float
    mu: float
    exact_mu: float
    mean_waiting: float
    shift: float
    # What the crew must be able to do, and the idlers that it really uses.
    replacements_per_shift: float
    failures_per_shift: float


def repair_design(
    *, idlers: int, life: float, tolerance: int, risk: float, shift: float = 8.0
) -> RepairDesign:
    """How fast idlers must be replaced for more than `tolerance` to wait only `risk` of the time.

    >>> design = repair_design(idlers=1000, life=4629.63, tolerance=50, risk=0.001)
    >>> round(design.replacements_per_shift, 4), round(design.mean_waiting, 3)
    (1.9786, 6.894)
    """
    problems = line_problems(idlers, life, tolerance)
    refuse(*problems, chance("the risk", risk), positive("the shift", shift))
    log_theta = math.log(risk) / (tolerance + 1)
    theta = math.exp(log_theta)

    def excess_log_risk(trial: float) -> float:
        above = (tolerance + 1) * trial + _log_geometric_sum(trial, idlers - tolerance)
        return above - _log_geometric_sum(trial, idlers + 1) - math.log(risk)

    return RepairDesign(
        risk=risk,
        survivability=tolerance / idlers,
        theta=theta,
        mu=1 / (life * theta),
        exact_mu=math.exp(-root(excess_log_risk, log_theta - 1, 40)) / life,
        mean_waiting=theta / -math.expm1(log_theta),
        shift=shift,
        replacements_per_shift=shift * idlers / (life * theta),
        failures_per_shift=shift * idlers / life,
    )


def _log_geometric_sum(log_theta: float, terms: int) -> float:
    """log(1 + θ + ... + θ^(terms − 1))."""
    if not log_theta:
        return math.log(terms)
    falling = -abs(log_theta)
    largest = max(log_theta, 0) * (terms - 1)
    return largest + math.log(math.expm1(terms * falling) / math.expm1(falling))
