"""What `plan` returns."""

from collections.abc import Sequence
from dataclasses import dataclass

from netmodel.errors import Notice
from netmodel.studies.scenarios.outcomes import (
    PERFORMANCE_COLUMNS,
    Delivery,
    Performance,
    StudyResult,
    performance_cells,
)
from netmodel.studies.scenarios.targets import Target
from netmodel.support.result_tables import TableRows


@dataclass(frozen=True)
class Period(Performance):
    """The mine in one period. With no face at work, `k_n` is NaN."""

    name: str
    years: float
    inflow: float
    tonnes: float
    # The elements whose capacity holds the faces back, or their peaks, when everything works.
    bottleneck: tuple[str, ...]
    # With a target: the tonnes that it asks for in this period, and whether they are delivered.
    target: Target | None
    target_tonnes: float | None
    meets_target: bool | None
    # Of the outlet or cargo that the target names, if it names one.
    delivered: Delivery | None


@dataclass(frozen=True)
class PlanResult(Performance, StudyResult):
    """The mine through its life. `k_n`, `throughput` and `annual_tonnes` are means over it."""

    periods: tuple[Period, ...]
    total_tonnes: float
    # The name of the first period that falls short of its target, if any does.
    first_miss: str | None
    warnings: tuple[Notice, ...]

    def _table(self, name: str) -> TableRows:
        return period_rows(self.periods)


def period_rows(periods: Sequence[Period]) -> TableRows:
    header = ["period", "years", "inflow", *PERFORMANCE_COLUMNS, "tonnes", "target_tonnes"]
    has_parts = any(p.delivered for p in periods)
    header += ["target_of", "delivered_tonnes"] * has_parts
    rows: TableRows = [[*header, "bottleneck", "note"]]
    for p in periods:
        cells = [cell if cell == cell else None for cell in performance_cells(p)]
        cells += [p.tonnes, p.target_tonnes]
        if part := p.delivered:
            cells += [part.name, part.annual_tonnes * p.years]
        elif has_parts:
            cells += ["", None]
        ending = ["; ".join(p.bottleneck), "misses its target" * (p.meets_target is False)]
        rows.append([p.name, p.years, p.inflow, *cells, *ending])
    return rows
