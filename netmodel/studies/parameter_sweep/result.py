"""A sweep's result. Rows are kept as a few numbers each, and made into objects when asked for."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, get_args, overload

import numpy as np

from netmodel.engines.protocol import Outcome
from netmodel.errors import Notice
from netmodel.results import Certainty
from netmodel.studies.execution.interlocked_check import InterlockedCheck
from netmodel.studies.scenarios.outcomes import (
    PERFORMANCE_COLUMNS,
    Performance,
    StudyResult,
    weakest,
)
from netmodel.support.arrays import Floats
from netmodel.support.frozen_record import Record

_CERTAINTIES: tuple[Certainty, ...] = get_args(Certainty)


@dataclass(frozen=True)
class Axis(Record):
    """What was varied. `values` are in `unit`, unless they are factors of the present values."""

    name: str
    unit: str
    values: tuple[float, ...]
    are_factors: bool
    # Where the layout stands now, if that is one place.
    present: float | None


@dataclass(frozen=True)
class SweepRow(Record):
    """One scenario, with a value for each axis. If it failed, it has an `error` and no figures."""

    values: tuple[float, ...]
    k_n: float | None
    throughput: float | None
    annual_tonnes: float | None
    certainty: Certainty | None
    bounds: tuple[float, float] | None
    error: str | None

    @property
    def performance(self) -> Performance | None:
        """The figures together, unless the scenario failed."""
        figures: Any = self.k_n, self.throughput, self.annual_tonnes, self.certainty, self.bounds
        return None if self.error else Performance(*figures)


class Rows(Sequence[SweepRow]):
    """Every scenario, with the last axis moving fastest."""

    def __init__(self, axes: tuple[Axis, ...], operating_hours: float) -> None:
        self._axes, self._hours = axes, operating_hours
        self.shape = tuple(len(axis.values) for axis in axes)
        # Throughput, its two bounds, and inflow.
        self.numbers = np.empty((math.prod(self.shape), 4))
        # The certainty by its place in the list, or below 0 for the error by its place.
        self._codes = np.empty(len(self.numbers), np.int32)
        self.errors: list[str] = []
        self._error_codes: dict[str, int] = {}

    def put(self, start: int, outcomes: list[Outcome]) -> None:
        end = start + len(outcomes)
        self.numbers[start:end] = [outcome[:4] for outcome in outcomes]
        self._codes[start:end] = [
            self._code(outcome.error) if outcome.error else _CERTAINTIES.index(outcome.certainty)
            for outcome in outcomes
        ]

    def _code(self, error: str) -> int:
        if error not in self._error_codes:
            self._error_codes[error] = ~len(self.errors)
            self.errors.append(error)
        return self._error_codes[error]

    @property
    def failed(self) -> int:
        return int((self._codes < 0).sum())

    @property
    def certainty(self) -> Certainty:
        return weakest(
            *(certainty for i, certainty in enumerate(_CERTAINTIES) if (self._codes == i).any())
        )

    def __len__(self) -> int:
        return len(self.numbers)

    def __repr__(self) -> str:
        return f"<{len(self)} rows>"

    @overload
    def __getitem__(self, index: int) -> SweepRow: ...
    @overload
    def __getitem__(self, index: slice) -> list[SweepRow]: ...
    def __getitem__(self, index: int | slice) -> SweepRow | list[SweepRow]:
        if isinstance(index, slice):
            return [self[number] for number in range(len(self))[index]]
        rest, values = range(len(self))[index], []
        for axis in reversed(self._axes):
            rest, place = divmod(rest, len(axis.values))
            values.append(axis.values[place])
        values.reverse()
        code = self._codes.item(index)
        if code < 0:
            return SweepRow(tuple(values), None, None, None, None, None, self.errors[~code])
        mean, low, high, inflow = self.numbers[index].tolist()
        figures = mean / inflow, mean, mean * self._hours, _CERTAINTIES[code], (low, high)
        return SweepRow(tuple(values), *figures, None)


def header_for(axes: Sequence[Axis]) -> list[str]:
    units = ["factor" if axis.are_factors else axis.unit for axis in axes]
    names = [f"{a.name} ({unit})" if unit else a.name for a, unit in zip(axes, units, strict=True)]
    return [*names, *PERFORMANCE_COLUMNS, "error"]


def cells_of(rows: Sequence[SweepRow]) -> Iterator[list[Any]]:
    for row in rows:
        figures = row.k_n, row.throughput, row.annual_tonnes, row.certainty
        yield [*row.values, *figures, *(row.bounds or (None, None)), row.error]


@dataclass(frozen=True, eq=False)
class SweepResult(StudyResult):
    """`rows` has every scenario. `certainty` is that of the least certain one."""

    axes: tuple[Axis, ...]
    certainty: Certainty
    failed: int
    # The t/h by which cutting lines alike moved the layout as drawn.
    shift: float
    warnings: tuple[Notice, ...]
    _rows: Rows = field(repr=False)
    # The worst and best scenarios, if they differ in a crossover, bypass or bunker.
    interlocked: InterlockedCheck | None = None

    @property
    def rows(self) -> Sequence[SweepRow]:
        """Every scenario, with the last axis moving fastest."""
        return self._rows

    @property
    def throughput(self) -> Floats:
        """The t/h, with a dimension for each axis; NaN where a scenario failed."""
        return self._rows.numbers[:, 0].reshape(self._rows.shape).copy()

    @property
    def k_n(self) -> Floats:
        """K_n, with a dimension for each axis; NaN where a scenario failed."""
        return self.throughput / self._rows.numbers[:, 3].reshape(self._rows.shape)

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "rows": [row.to_dict() for row in self.rows]}

    def _table(self, name: str) -> list[list[Any]]:
        return [header_for(self.axes), *cells_of(self.rows)]
