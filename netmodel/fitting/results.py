"""What a fit returns, and how it becomes attributes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal

from netmodel.errors import Notice
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.formats.tables import write_table
from netmodel.network.input.overrides import with_changes
from netmodel.network.input.source_location import Layout
from netmodel.support.atomic_write import FilePath
from netmodel.support.frozen_record import Record
from netmodel.support.result_tables import Tabular

_DIGITS = 6


@dataclass(frozen=True)
class LeftOut(Record):
    """How many rows were left out for one reason, and the numbers of the first few."""

    reason: str
    rows: int
    first_rows: tuple[int, ...]


@dataclass(frozen=True)
class Cause(Record):
    """A cause, taken as "failure", "idlers", "waiting", "planned" or "knock-on"."""

    cause: str
    taken_as: str
    rows: int


@dataclass(frozen=True)
class LawFit(Record):
    """One law for repair times. `distance` is its widest gap from the observed distribution."""

    law: str
    cv: float
    log_likelihood: float
    distance: float


@dataclass(frozen=True)
class Curve:
    """The share of times that are longer than each of `times`."""

    label: str
    times: tuple[float, ...]
    shares: tuple[float, ...]


class _Fitted(Record):
    """What a chart needs to show how well a distribution fits."""

    _curves: tuple[Curve, ...]
    _records: int

    @property
    def curves(self) -> tuple[Curve, ...]:
        """The observed survival curve, then each fitted one. Empty if the records are too few."""
        return self._curves

    @property
    def records(self) -> int:
        """The number of repairs, or of idler lives, behind `curves`."""
        return self._records


@dataclass(frozen=True)
class ElementFit(_Fitted):
    """One element's rates per hour, with 95% intervals. `None` is what the log cannot tell.

    `stops` and the hours are the element's own. In a `pool`, the rates are the whole pool's.
    """

    lambda_: float
    lambda_low: float
    lambda_high: float
    mu: float | None
    mu_low: float | None
    mu_high: float | None
    gamma: float | None
    gamma_low: float | None
    gamma_high: float | None
    repair_law: str | None
    repair_cv: float | None
    stops: int
    running_hours: float
    repair_hours: float
    pool: str | None
    laws: tuple[LawFit, ...]
    _curves: tuple[Curve, ...] = field(repr=False)
    _dispersion: float = field(repr=False)
    _records: int = field(repr=False)

    @property
    def mtbf(self) -> float | None:
        return 1 / self.lambda_ if self.lambda_ else None

    @property
    def mttr(self) -> float | None:
        return 1 / self.mu if self.mu else None


@dataclass(frozen=True)
class IdlerLife(_Fitted):
    """The Weibull law of one belt's idlers, in running hours, with 95% intervals.

    `idler_life` is the mean. The counts are the belt's own, also in a `pool`.
    """

    idler_life: float | None
    idler_life_low: float | None
    idler_life_high: float | None
    idler_shape: float | None
    idler_shape_low: float | None
    idler_shape_high: float | None
    scale: float | None
    scale_low: float | None
    scale_high: float | None
    positions: int
    failed: int
    removed_working: int
    in_service: int
    of_unknown_age: int
    pool: str | None
    _curves: tuple[Curve, ...] = field(repr=False)
    _records: int = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class _Fit(Tabular):
    certainty: Literal["estimated"] = "estimated"
    confidence: float
    since: str
    until: str
    hours: float
    operating_hours: float
    rows: int
    left_out: tuple[LeftOut, ...]
    causes: tuple[Cause, ...]
    only_in_log: tuple[str, ...]
    only_in_layout: tuple[str, ...]
    warnings: tuple[Notice, ...]
    # What to set on each element.
    _changes: Mapping[str, Mapping[str, float | str]] = field(repr=False)

    _TABLES = ("elements", "left_out", "causes")
    _COLUMNS: ClassVar[tuple[str, ...]]

    def apply(self, layout: AnyLayout) -> Layout:
        """A copy of `layout` with the fitted attributes. Elements with no estimate keep theirs."""
        return with_changes(as_layout(layout), self._changes)

    def write(self, path: FilePath) -> None:
        """Save the fitted attributes as a `.csv`, `.tsv` or `.xlsx` table that `--data` reads."""
        rows = [[name, *map(values.get, self._COLUMNS)] for name, values in self._changes.items()]
        write_table(path, [["name", *self._COLUMNS], *rows], sheet="fitted")


@dataclass(frozen=True, kw_only=True)
class FitResult(_Fit):
    """The rates in a stoppage log, under the assumption `failures`."""

    failures: str
    elements: Mapping[str, ElementFit]

    _COLUMNS = (
        "lambda", "mu", "lambda_low", "lambda_high", "mu_low", "mu_high", "repair_law", "repair_cv",
    )  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class IdlerFitResult(_Fit):
    """The idler lives in replacement records."""

    elements: Mapping[str, IdlerLife]

    _COLUMNS = (
        "idler_life", "idler_shape", "idler_life_low", "idler_life_high", "idler_shape_low",
        "idler_shape_high",
    )  # fmt: skip


def attributes_of(element: Record, columns: tuple[str, ...]) -> dict[str, float | str]:
    """Those of `columns` that are known and finite, without digits that mean nothing."""
    values = element.to_dict()
    return {
        key: float(f"{value:.{_DIGITS}g}") if isinstance(value, float) else value
        for key in columns
        if (value := values[key]) is not None
    }
