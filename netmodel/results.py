"""What an analysis returns. Costly parts are computed when first asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, Protocol, TypeVar

from netmodel.errors import Notice
from netmodel.network.cargo import by_cargo
from netmodel.network.export import layout_of
from netmodel.network.features import feature_names
from netmodel.network.input.source_location import Layout
from netmodel.network.model import Failures, Kind, Network, working_roster
from netmodel.support.flow_levels import Levels, binned, chance_of_at_least, is_binned
from netmodel.support.frozen_record import Frozen, Record
from netmodel.support.gc_pause import collector_paused
from netmodel.support.result_tables import TableRows, Tabular, table_of

if TYPE_CHECKING:
    from netmodel.idlers import LineResult
    from netmodel.simulation.result import SimulationResult

Certainty = Literal["exact", "bounded", "estimated"]
ShareCause = Literal[
    "failures", "capacity", "planned stops", "peaks", "start-ups", "roster", "campaigns"
]

_T = TypeVar("_T")


class Figures(NamedTuple, Generic[_T]):
    """Some figures, and how far they can be trusted."""

    values: _T
    certainty: Certainty


@dataclass(frozen=True)
class ElementResult(Record):
    """One element's rates (`None` where unknown) and the t/h gained if it never failed."""

    kind: Kind
    lambda_: float | None
    mu: float | None
    gamma: float
    availability: float
    loss: float
    # Equal when exact; otherwise bounds, or a 95% interval.
    loss_bounds: tuple[float, float]


@dataclass(frozen=True)
class Load(Record):
    """How hard one element is worked."""

    # The most t/h that it carries at any moment.
    peak: float
    # The share of time in which it carries all that its capacity allows.
    full: float
    # The share of time in which a face sends something, but less than it would.
    held_back: float


@dataclass(frozen=True)
class OutletUse(Record):
    """What one outlet gets. `fed` and `starved` are `None` if it has no capacity."""

    # The mean t/h, and a year's tonnes.
    delivered: float
    annual_tonnes: float
    # `delivered` over its capacity.
    fed: float | None
    # The share of time in which it could run and gets nothing.
    starved: float | None


@dataclass(frozen=True)
class IdlerStops(Record):
    """The stops that one element's idlers cause. They are part of that element's rates."""

    model: str
    lambda_: float | None
    mu: float | None
    gamma: float
    _attributes: tuple[tuple[str, float | str], ...] = field(repr=False)

    @cached_property
    def line(self) -> "LineResult":
        """The idler line's own figures and curves, as from `idlers.summarize`."""
        from netmodel.idlers._from_attributes import summary_of

        return summary_of(dict(self._attributes))


@dataclass(frozen=True)
class Step(Record):
    """One step of the decomposition: `parts` become the equivalent element `name`.

    A part is an element's name or an earlier step's. The rates are for being stopped altogether.
    """

    name: str
    rule: Literal[
        "size",
        "idlers",
        "modes",
        "cycle",
        "start-ups",
        "line",
        "series",
        "parallel",
        "core",
        "cause",
    ]
    parts: tuple[str, ...]
    lambda_: float | None
    mu: float | None
    gamma: float | None
    # Mean t/h out if all downstream took it; `None` inside a core, where it has no one value.
    offered: float | None
    # The arithmetic, for checking by hand.
    working: tuple[str, ...]


@dataclass(frozen=True)
class Share(Record):
    """The t/h of the shortfall that are due to one thing about one element."""

    element: str
    cause: ShareCause
    shortfall: float


@dataclass(frozen=True)
class Change(Record):
    """The t/h gained by ending an element's failures, lifting its limit or doubling its storage."""

    element: str
    change: Literal["failures", "capacity", "storage"]
    gain: float
    bounds: tuple[float, float]
    certainty: Certainty


@dataclass(frozen=True)
class Review(Record):
    """What a design review asks after K_n."""

    # t/h gained by lifting each capacity limit alone.
    capacity_gains: Mapping[str, float]
    # Largest first. They add up to inflow minus throughput.
    shares: tuple[Share, ...]
    # Elements whose failure alone cuts every route.
    critical_elements: tuple[str, ...]
    # Any one of the first group, with any one of the second, cuts every route.
    critical_pairs: tuple[tuple[tuple[str, ...], tuple[str, ...]], ...]
    # Of the gains and the shares. The critical elements and pairs are always exact.
    certainty: Certainty
    # For each critical element with bunkers after it, the hours for which their stock keeps up the
    # mean throughput: at their mean level, and when they are full.
    stock_hours: Mapping[str, tuple[float, float]] = field(default_factory=lambda: Frozen({}))


class Limits(NamedTuple):
    """What capacities allow while every element works."""

    all_working: float
    # The limits that hold it below the inflow, or that hold back the faces' peaks.
    bottleneck: tuple[str, ...]
    # Inflow minus `all_working`, by the limit at which it is turned away.
    turned_away: Mapping[str, float]


class Details(Protocol):
    """The costly parts of a result, as an engine supplies them. Sequences go by element index."""

    @property
    def simulation(self) -> "SimulationResult | None": ...
    def settings(self) -> Mapping[str, float]: ...
    def limits(self) -> Limits: ...
    def losses(self) -> Figures[list[float]]: ...
    def loss_bounds(self) -> list[tuple[float, float]]: ...
    def sizing_gains(self) -> list[Change]: ...
    def levels(self) -> Figures[Levels]: ...
    def loads(self) -> Figures[list[Load]]: ...
    def outlets(self) -> Figures[dict[str, OutletUse]]: ...
    def routes(self) -> Figures[dict[str, float]]: ...
    def flows(self) -> Figures[tuple[list[float], dict[tuple[int, int], float]]]: ...
    def steps(self) -> tuple[Step, ...]: ...
    def review(self) -> Review: ...


Figure = Literal["loss", "distribution", "chances", "routes", "carried", "loads", "outlets"]


@dataclass(frozen=True, eq=False)
class Result(Tabular):
    """A layout's long-run throughput, in t/h, and where the rest is lost.

    `certainty` and `bounds` describe `throughput`; `certainty_of` describes the other figures.
    """

    k_n: float
    throughput: float
    inflow: float
    annual_tonnes: float
    certainty: Certainty
    bounds: tuple[float, float]
    failures: Failures
    method: str
    warnings: tuple[Notice, ...]
    _network: Network = field(repr=False)
    _details: Details = field(repr=False)

    _TABLES = (
        "elements",
        "distribution",
        "routes",
        "carried",
        "steps",
        "shares",
        "capacity_gains",
        "ranking",
        "loads",
        "outlets",
        "cargo",
    )

    @property
    def operating_hours(self) -> float:
        """The hours a year behind `annual_tonnes`."""
        return self._network.operating_hours

    @property
    def file(self) -> str:
        """The file that the layout was read from; empty for one made in Python."""
        return self._network.file

    @property
    def layout(self) -> Layout:
        """A new copy of the layout as analysed: in flow order, and in hours and tonnes."""
        return layout_of(self._network)

    @cached_property
    def features(self) -> tuple[str, ...]:
        """What the layout has beyond steady flows and failures, such as `"face cycles"`."""
        return feature_names(self._network)

    @property
    def lines(self) -> tuple[tuple[str, ...], ...]:
        """The chains of elements with no split, merge, inflow or bunker, each in flow order."""
        elements = self._network.elements
        return tuple(tuple(elements[i].name for i in line) for line in self._network.lines)

    @property
    def settings(self) -> Mapping[str, float]:
        """The keywords of `analyze` that repeat the result: the seed, and any limit set."""
        return self._details.settings()

    @property
    def simulation(self) -> "SimulationResult | None":
        """The simulation behind the figures, if the layout needed one."""
        return self._details.simulation

    @cached_property
    def idler_stops(self) -> Mapping[str, IdlerStops]:
        """For each element with an idler model, the stops that it causes."""
        return Frozen(
            {
                # The arithmetic after the colon is in `steps`.
                element.name: IdlerStops(
                    mode.description.partition(": ")[0], *mode.rates, mode.values
                )
                for element in self._network.elements
                if (mode := element.idlers)
            }
        )

    @cached_property
    @collector_paused()
    def elements(self) -> Mapping[str, ElementResult]:
        """Each element's rates and loss, by name."""
        return Frozen(
            {
                element.name: ElementResult(
                    element.kind, *element.rates, element.rates.availability, loss, bounds
                )
                for element, loss, bounds in zip(
                    self._network.elements,
                    self._losses.values,
                    self._details.loss_bounds(),
                    strict=True,
                )
            }
        )

    @cached_property
    def distribution(self) -> tuple[tuple[float, float], ...]:
        """(t/h, probability), rising. Past 2,000 levels it is binned, with its mean kept."""
        return binned(self._levels.values)

    @property
    def all_working(self) -> float:
        """The t/h delivered while nothing has failed."""
        return self._limits.all_working

    @property
    def bottleneck(self) -> tuple[str, ...]:
        """The elements whose capacity holds the faces back, or their peaks, with all working."""
        return self._limits.bottleneck

    @property
    def full_flow(self) -> float:
        """The share of time at `all_working` or above."""
        return self.chance_of(self.all_working)

    @property
    def standstill(self) -> float:
        """The share of time with nothing delivered."""
        flows, chances = self._levels.values
        return float(chances[flows <= 0].sum())

    def chance_of(self, demand: float) -> float:
        """The share of time in which at least `demand` t/h are delivered."""
        return chance_of_at_least(self._levels.values, demand)

    @cached_property
    def routes(self) -> Mapping[str, float]:
        """For each element with an inflow, the chance that it and a route to an outlet work."""
        return Frozen(self._routes.values)

    @cached_property
    def carried(self) -> Mapping[str, float]:
        """The mean t/h that really pass through each element."""
        through, _ = self._flows.values
        return Frozen(dict(zip(self._network.index, through, strict=True)))

    @cached_property
    def arrow_flows(self) -> Mapping[tuple[str, str], float]:
        """The mean t/h along each arrow."""
        names = list(self._network.index)
        _, along = self._flows.values
        return Frozen({(names[tail], names[head]): flow for (tail, head), flow in along.items()})

    @cached_property
    def loads(self) -> Mapping[str, Load]:
        """Each carrier's peak load, its time full, and for a face its time held back."""
        names = list(self._network.index)[: self._network.carrier_count]
        return Frozen(dict(zip(names, self._loads.values, strict=False)))

    @cached_property
    def outlets(self) -> Mapping[str, OutletUse]:
        """What each outlet gets, and how well it is fed."""
        return Frozen(self._outlets.values)

    @cached_property
    def cargo(self) -> Mapping[str, float]:
        """The mean t/h of each cargo that the faces name."""
        elements = self._network.elements
        if self.simulation:
            return self.simulation.cargo
        if not any(element.cargo and element.inflow for element in elements):
            return Frozen({})
        taken = dict(self.carried)
        for (_, head), flow in self.arrow_flows.items():
            taken[head] -= flow
        return by_cargo(self._network, taken)

    @property
    def per_rostered_hour(self) -> float:
        """The t/h over the hours in which some face is rostered."""
        roster = working_roster(self._network)
        return self.throughput / (roster.share if roster else 1)

    @cached_property
    def ranking(self) -> tuple[Change, ...]:
        """Every single change that would gain something, the largest gain first."""
        certainty = self.certainty_of("loss")
        changes = [
            Change(name, "failures", element.loss, element.loss_bounds, certainty)
            for name, element in self.elements.items()
        ]
        changes += self._details.sizing_gains()
        changes.sort(key=lambda change: (-round(change.gain, 9), change.element, change.change))
        return tuple(change for change in changes if change.gain > _LEAST_GAIN * self.inflow)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The decomposition, step by step."""
        return self._details.steps()

    @cached_property
    def review(self) -> Review:
        """Capacity gains, the split of the shortfall, and what can stop everything."""
        return self._details.review()

    def certainty_of(self, figure: Figure) -> Certainty:
        """How far a figure beyond the throughput, such as `"loss"`, can be trusted.

        `"chances"` are those of `chance_of`, `full_flow` and `standstill`, which are never binned.
        """
        if figure not in _SOURCES:
            raise ValueError(f"figure must be one of {', '.join(_SOURCES)}")
        if figure == "distribution" and is_binned(self._levels.values):
            return "estimated"
        figures: Figures[object] = getattr(self, _SOURCES[figure])
        return figures.certainty

    def to_dict(self) -> dict[str, Any]:
        """The result as `netmodel analyze --json` prints it."""
        more = (
            "operating_hours",
            "all_working",
            "bottleneck",
            "full_flow",
            "standstill",
            "per_rostered_hour",
            "outlets",
            "cargo",
        )
        return {
            "format": self.format,
            **self._plain_fields(*more, "routes", "elements", "distribution"),
            "certainty_of": {
                figure: self.certainty_of(figure)
                for figure in ("loss", "distribution", "routes", "outlets")
            },
        }

    def _table(self, name: str) -> TableRows:
        if name == "distribution":
            return [["flow", "probability"], *map(list, self.distribution)]
        owner = self.review if name in ("shares", "capacity_gains") else self
        column = {
            "routes": "chance",
            "carried": "flow",
            "cargo": "flow",
            "capacity_gains": "gain",
        }.get(name, "")
        return table_of(getattr(owner, name), column)

    def _shown_table(self) -> TableRows:
        header, *rows = self.to_rows()
        return [header, *sorted(rows, key=lambda row: -row[header.index("loss")])]

    @cached_property
    def _limits(self) -> Limits:
        return self._details.limits()

    @cached_property
    def _losses(self) -> Figures[list[float]]:
        return self._details.losses()

    @cached_property
    def _levels(self) -> Figures[Levels]:
        return self._details.levels()

    @cached_property
    def _loads(self) -> Figures[list[Load]]:
        return self._details.loads()

    @cached_property
    def _outlets(self) -> Figures[dict[str, OutletUse]]:
        return self._details.outlets()

    @cached_property
    def _routes(self) -> Figures[dict[str, float]]:
        return self._details.routes()

    @cached_property
    def _flows(self) -> Figures[tuple[list[float], dict[tuple[int, int], float]]]:
        return self._details.flows()


_SOURCES = {
    "loss": "_losses",
    "distribution": "_levels",
    "chances": "_levels",
    "routes": "_routes",
    "carried": "_flows",
    "loads": "_loads",
    "outlets": "_outlets",
}
# Smaller gains, as a share of the inflow, are rounding.
_LEAST_GAIN = 1e-12
