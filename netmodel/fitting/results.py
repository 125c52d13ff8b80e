"""What a fit returns, and how it becomes attributes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, Literal, Protocol

from netmodel.errors import LayoutError, Notice, listed
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.formats.tables import write_table
from netmodel.network.check import check
from netmodel.network.input.overrides import overridden, with_changes
from netmodel.network.input.source_location import Layout
from netmodel.support.atomic_write import FilePath
from netmodel.support.frozen_record import Frozen, Record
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
    """A cause, how it was taken, and for a stoppage log its hours and stops, over all elements.

    It is taken as "failure", "idlers", "waiting", "planned", "knock-on", "outside", "off-roster",
    "start-up", "running" or "no-data".
    """

    cause: str
    taken_as: str
    rows: int
    hours: float | None = None
    stops: int | None = None


@dataclass(frozen=True)
class Hours(Record):
    """Where one element's hours went. They add up to the period. `waiting` is for a crew."""

    running: float
    failed: float
    waiting: float
    planned: float
    starting: float
    stopped_by_others: float
    off_roster: float
    not_covered: float


@dataclass(frozen=True)
class Trend(Record):
    """Laplace's U, its chance at a steady rate, and λ in each half of the running time."""

    laplace: float
    chance: float
    first_half: float
    second_half: float


@dataclass(frozen=True)
class Compared(Record):
    """A figure from the records, the fitted model's, and the difference that chance allows."""

    logged: float
    modelled: float
    margin: float

    @property
    def agrees(self) -> bool:
        return abs(self.logged - self.modelled) <= self.margin


@dataclass(frozen=True)
class LostHours(Record):
    logged: float
    modelled: float


@dataclass(frozen=True)
class TonnesTest(Record):
    """The mean and the standard deviation of the tonnes in `count` days or shifts of `hours`."""

    period: str
    hours: float
    count: int
    mean: Compared
    spread: Compared | None


@dataclass(frozen=True)
class BackTest(Record):
    """The share of the period with flow, in the log and in the fitted model.

    A log does not show what bunkers held, so with bunkers `measure` is a working route through
    them. `certainty` is that of `modelled`. `lost` has the hours without flow, by reason, and
    `faces` the same share for each of several faces. `agrees` covers these and `tonnes`. Figures
    are `None` if there could be no test, and a warning says why.
    """

    logged: float | None
    modelled: float | None
    margin: float | None
    agrees: bool | None
    measure: str
    certainty: str | None
    lost: Mapping[str, LostHours] = field(default_factory=dict)
    faces: Mapping[str, Compared] = field(default_factory=dict)
    tonnes: TonnesTest | None = None
    warnings: tuple[Notice, ...] = ()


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
    trend: Trend | None = None

    @property
    def mtbf(self) -> float | None:
        return 1 / self.lambda_ if self.lambda_ else None

    @property
    def mttr(self) -> float | None:
        return 1 / self.mu if self.mu else None


@dataclass(frozen=True, kw_only=True)
class FittedCause(ElementFit):
    """A cause that `apply` adds: a delay from outside the layout, or one of an element's own.

    `targets` are the elements that it stops; `"*"` is all of them.
    """

    targets: tuple[str, ...]
    from_outside: bool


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
    _warnings: tuple[Notice, ...] = field(repr=False)
    # What to set on each element: in a layout, and in a table, which can add no causes.
    _changes: Mapping[str, Mapping[str, float | str | None]] = field(repr=False)
    _rows: Mapping[str, Mapping[str, float | str | None]] = field(repr=False)

    _TABLES: ClassVar[tuple[str, ...]] = ("elements", "left_out", "causes")
    _COLUMNS: ClassVar[tuple[str, ...]]

    @property
    def warnings(self) -> tuple[Notice, ...]:
        return self._warnings

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return {"format": self.format, **self._plain_fields("warnings")}

    def apply(self, layout: AnyLayout) -> Layout:
        """A copy of `layout` with the fitted attributes. Elements with no estimate keep theirs."""
        return with_changes(as_layout(layout), self._changes)

    def write(self, path: FilePath) -> None:
        """Save the fitted attributes as a `.csv`, `.tsv` or `.xlsx` table that `--data` reads."""
        rows = [[name, *map(values.get, self._COLUMNS)] for name, values in self._rows.items()]
        write_table(path, [["name", *self._COLUMNS], *rows], sheet="fitted")


class _Details(Protocol):
    def account(self) -> dict[str, Hours]: ...
    def back_test(self, result: "FitResult") -> BackTest | None: ...


@dataclass(frozen=True, kw_only=True)
class FitResult(_Fit):
    """The rates in a stoppage log, under the assumption `failures`."""

    failures: str
    elements: Mapping[str, ElementFit]
    fitted_causes: Mapping[str, FittedCause]
    _details: _Details = field(repr=False, compare=False)

    _TABLES = (*_Fit._TABLES, "account", "fitted_causes")
    _COLUMNS = (
        "lambda", "mu", "lambda_low", "lambda_high", "mu_low", "mu_high", "repair_law", "repair_cv",
    )  # fmt: skip

    @cached_property
    def account(self) -> Mapping[str, Hours]:
        """Where each element's hours went."""
        return Frozen(self._details.account())

    @cached_property
    def backtest(self) -> BackTest | None:
        """The fitted layout against the log, worked out on first use; `None` with no layout."""
        return self._details.back_test(self)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Those of the back-test included."""
        return (*self._warnings, *(self.backtest.warnings if self.backtest else ()))

    def to_dict(self) -> dict[str, Any]:
        """The result as `--json` prints it."""
        return {"format": self.format, **self._plain_fields("account", "backtest", "warnings")}

    def apply(self, layout: AnyLayout) -> Layout:
        """A copy of `layout` with the fitted attributes, and with `fitted_causes` added to it."""
        fitted = super().apply(layout)
        nodes = {str(node): node for node in fitted}
        for name, cause in self.fitted_causes.items():
            targets = cause.targets
            if targets == ("*",) and "*" not in nodes:
                network = check(as_layout(layout))
                targets = tuple(network.index)[: network.carrier_count]
            if missing := [target for target in targets if target not in nodes]:
                raise LayoutError(f"no element is named {listed(missing)}", code="no-such-element")
            node = nodes.get(name, name)
            data = overridden(fitted.nodes.get(node, {}), attributes_of(cause, self._COLUMNS))
            fitted.remove_nodes_from([node])
            fitted.add_nodes_from([(node, {"kind": "cause"} | data)])
            fitted.add_edges_from((node, nodes[target]) for target in targets)
        return fitted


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
