"""What `summarize` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from netmodel.errors import Notice
from netmodel.idlers._approximation import Approximation
from netmodel.idlers._birth_death import RepairDesign
from netmodel.idlers._curves import Curve, reliability_curves
from netmodel.idlers._equivalent_element import Line
from netmodel.idlers._spares import Spares
from netmodel.support.frozen_record import Record
from netmodel.support.result_tables import Tabular


@dataclass(frozen=True)
class Survival(Record):
    """How long a new line runs before its first stop."""

    mttf: float
    # (risk, hours by which the line has stopped with that chance)
    quantiles: tuple[tuple[float, float], ...]
    time: float
    reliability: float
    stop_chance: float


@dataclass(frozen=True)
class Backlog(Record):
    """The failed idlers waiting at `time` hours after new, or in the long run if it is `None`."""

    time: float | None
    stop_chance: float
    mean_waiting: float
    mean_working: float
    # (j, chance of exactly j, chance of at most j), for each j with a chance of 1e-18 or more.
    distribution: tuple[tuple[int, float, float], ...]

    @property
    def likely(self) -> range:
        """The numbers waiting, less a chance of 1 in 10,000 at either end."""
        first = next(j for j, _, at_most in self.distribution if at_most > 1e-4)
        last = next(j for j, _, at_most in self.distribution if at_most > 1 - 1e-4)
        return range(first, last + 1)


@dataclass(frozen=True)
class RenewalPlan(Record):
    """The longest `interval` that meets the targets given; infinite if none is needed."""

    risk: float | None
    mtbf: float | None
    interval: float


@dataclass(frozen=True)
class CrewPlan(Record):
    """The fewest `crews` with which the belt stands at most `risk` of the time."""

    risk: float
    crews: int


@dataclass(frozen=True, kw_only=True)
class LineResult(Tabular):
    """One idler line's figures. Those that the model lacks, or that were not asked, are `None`."""

    model: str
    parameters: Mapping[str, float | tuple[float, ...]]
    title: str
    # Of everything but the approximations and the spares, which have their own.
    certainty: Literal["exact"] = "exact"
    lambda_: float
    mu: float | None
    gamma: float | None
    availability: float | None
    renewal: float | None
    approximations: Mapping[str, Approximation]
    spares: Spares | None
    survival: Survival | None = None
    renewal_plan: RenewalPlan | None = None
    long_run: Backlog | None = None
    transient: Backlog | None = None
    repair_design: RepairDesign | None = None
    crew_plan: CrewPlan | None = None
    warnings: tuple[Notice, ...]
    _line: Line = field(repr=False)
    _tolerances: tuple[int, ...] = field(repr=False)

    _TABLES = ("approximations",)

    @property
    def tolerance(self) -> int:
        """The most failed idlers with which the belt still runs."""
        return self._line.tolerance

    @cached_property
    def curves(self) -> tuple[Curve, ...]:
        """R(t) for the line's own tolerance and some others; empty for a line with repairs."""
        return reliability_curves(self._line, self._tolerances)
