"""What `size` returns."""

from dataclasses import dataclass, field
from typing import Literal

from netmodel.errors import Notice
from netmodel.results import Share
from netmodel.studies.execution.interlocked_check import InterlockedCheck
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
class SizePoint(Performance):
    """What the layout delivers with the attribute at `value`."""

    value: float
    # Of the outlet or cargo that the target names, if it names one.
    delivered: Delivery | None = None


@dataclass(frozen=True)
class SizeResult(Performance, StudyResult):
    """The `value` found, in `unit`, and the layout's figures there.

    If the target is `"out of reach"`, `value` is `None`, and the figures are those of the ceiling.
    If it is `"always reached"`, they are those of the meanest value tried.
    """

    name: str
    unit: str
    target: Target
    status: Literal["reached", "always reached", "out of reach"]
    value: float | None
    # The least and greatest that the true value may be, given `bounds`; `None` for an open end.
    value_bounds: tuple[float | None, float | None]
    present: float | None
    # Out of reach: the best that the attribute can give, and the chief causes of what is left.
    ceiling: SizePoint | None
    limited_by: tuple[Share, ...]
    curve: tuple[SizePoint, ...]
    # The t/h by which cutting lines alike moved the layout as drawn.
    shift: float
    warnings: tuple[Notice, ...]
    # Where more is not better: the best value tried, and the last that still reaches the target.
    best_value: float | None = None
    up_to: float | None = None
    delivered: Delivery | None = None
    # Where the answer turns on a crossover, bypass or bunker, and `failures` is not set.
    interlocked: InterlockedCheck | None = None
    interlocked_value: float | None = None
    _more_is_better: bool = field(default=True, repr=False)

    @property
    def more_is_better(self) -> bool:
        """Whether `value` is the least that will do, as against the greatest."""
        return self._more_is_better

    def _table(self, name: str) -> TableRows:
        noted = [(point, "size" * (point.value == self.value)) for point in self.curve]
        if self.ceiling:
            noted.append((self.ceiling, "ceiling"))
        return size_rows(self.name, self.unit, self.target, noted)


def size_rows(
    name: str, unit: str, target: Target, noted: list[tuple[SizePoint, str]]
) -> TableRows:
    named = [f"{target.of} (t/h)"] * bool(target.of)
    rows: TableRows = [[f"{name} ({unit})" if unit else name, *PERFORMANCE_COLUMNS, *named, "note"]]
    for point, note in noted:
        delivered = [point.delivered.throughput] if point.delivered else []
        rows.append([point.value, *performance_cells(point), *delivered, note])
    return rows
