"""A checked layout: the only input that the engines see."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from netmodel.errors import LayoutError, Notice
from netmodel.network.belt_size import BeltSize
from netmodel.network.roster import Roster
from netmodel.reliability.rates import NEVER_FAILS, Rates
from netmodel.reliability.series_rule import in_series
from netmodel.reliability.time_distributions import TimeLaw

HOURS_A_YEAR = 8760.0
# Anything that repeats more often than this, in hours, has too many events to simulate.
SHORTEST_CYCLE = 10 / 3600

Kind = Literal["face", "conveyor", "bunker", "junction", "outlet", "cause"]
Failures = Literal["line", "independent", "interlocked"]


class Maintenance(NamedTuple):
    """A planned stop of `duration` hours at `start`, `start + every`, and so on."""

    every: float
    duration: float
    start: float


class Cycle(NamedTuple):
    """A face's repeating steps as (hours, t/h), when nothing holds it back, and their scatter."""

    steps: tuple[tuple[float, float], ...]
    cv: float

    @property
    def hours(self) -> float:
        return math.fsum(hours for hours, _ in self.steps)

    @property
    def mean(self) -> float:
        return math.fsum(hours * rate for hours, rate in self.steps) / self.hours

    @property
    def peak(self) -> float:
        return max(rate for _, rate in self.steps)


class Timetable(NamedTuple):
    """Campaigns as (cargo, hours), each followed by `changeover`, repeating from hour 0."""

    campaigns: tuple[tuple[str, float], ...]
    changeover: float

    @property
    def hours(self) -> float:
        return math.fsum(hours + self.changeover for _, hours in self.campaigns)


class FailureMode(NamedTuple):
    """One way in which an element fails. An element's modes pause each other."""

    # `OWN`, `IDLERS`, or a cause's name. It names the mode in a log, and picks its random numbers.
    cause: str
    rates: Rates
    uptime: TimeLaw = TimeLaw()
    repair: TimeLaw = TimeLaw()
    # For rates that a model works out: its arithmetic in words, and the attributes that it used.
    description: str = ""
    values: tuple[tuple[str, float | str], ...] = ()
    # The index of the cause that it came from, in a network from `causes.carriers`.
    source: int | None = None
    # For a belt that fails by the kilometre: its other λ, its λ for each km, and its metres.
    by_length: tuple[float, float, float] | None = None


OWN, IDLERS = "failure", "idlers"
NO_FAILURES = (FailureMode(OWN, NEVER_FAILS),)


class Element(NamedTuple):
    """One element, in hours and tonnes. One that is not built has no failures or planned stops."""

    name: str
    kind: Kind
    inflow: float
    capacity: float
    # The first is always the mode that the element's own λ and μ describe.
    modes: tuple[FailureMode, ...] = NO_FAILURES
    # All the modes in series. `with_modes` keeps the two in step.
    rates: Rates = NEVER_FAILS
    priority: float = 0.0
    # `capacity` already allows for it.
    size: BeltSize | None = None
    storage: float = 0.0
    maintenance: Maintenance | None = None
    # `inflow` is its mean.
    cycle: Cycle | None = None
    startup_time: float = 0.0
    roster: Roster | None = None
    # A share of the storage if it is at most 1, and otherwise tonnes.
    resume_level: float = 1.0
    cargo: str = ""
    # For a cause: the share of its targets' capacity and inflow that is left.
    derated_to: float = 0.0

    @property
    def own(self) -> FailureMode:
        return self.modes[0]

    @property
    def idlers(self) -> FailureMode | None:
        return next((mode for mode in self.modes if mode.values), None)

    @property
    def stores(self) -> bool:
        """Whether this is a bunker that is built and can hold something."""
        return self.storage > 0 and self.capacity > 0

    @property
    def peak(self) -> float:
        """The most t/h that enter here at any moment."""
        return self.cycle.peak if self.cycle else self.inflow

    @property
    def rostered_inflow(self) -> float:
        """The mean inflow over calendar time."""
        return self.inflow * self.roster.share if self.roster else self.inflow

    @property
    def resume_tonnes(self) -> float:
        """The level to which a bunker that has filled must fall before it takes any more."""
        return self.resume_level * (self.storage if self.resume_level <= 1 else 1)

    def with_modes(self, *modes: FailureMode) -> "Element":
        rates = in_series([mode.rates for mode in modes]) if len(modes) > 1 else modes[0].rates
        # Studies make thousands of these, and `_replace` is slow.
        return tuple.__new__(Element, (*self[:_MODES], modes, rates, *self[_MODES + 2 :]))

    def not_built(self) -> "Element":
        """With no capacity, and so with no failures, stops or start-ups."""
        idle = self.with_gamma(0)
        return idle._replace(capacity=0.0, maintenance=None, startup_time=0.0)

    def with_gamma(self, gamma: float) -> "Element":
        """With one mode that has no time scale. For a `gamma` of 0, it never fails."""
        return self.with_modes(FailureMode(OWN, Rates(None, None, gamma) if gamma else NEVER_FAILS))


_MODES = Element._fields.index("modes")


@dataclass(frozen=True, eq=False)
class Network:
    """Elements go branch by branch with the flow, ties by name: file order leaves no trace.

    Causes come last. They have no successors or predecessors, and each is a line of its own.
    """

    elements: tuple[Element, ...]
    successors: tuple[tuple[int, ...], ...]
    predecessors: tuple[tuple[int, ...], ...]
    # Each line's elements, in the direction of flow. Every element is in exactly one.
    lines: tuple[tuple[int, ...], ...]
    outlets: tuple[int, ...]
    failures: Failures = "line"
    crews: int | None = None
    operating_hours: float = HOURS_A_YEAR
    file: str = ""
    warnings: tuple[Notice, ...] = ()
    # For each cause, in order, the elements that it points at.
    targets: tuple[tuple[int, ...], ...] = ()
    timetable: Timetable | None = None
    # The layout's density, angles and fill, for belts that state none.
    belt_defaults: tuple[tuple[str, float], ...] = ()

    @cached_property
    def inflow(self) -> float:
        """K_n's denominator: the mean t/h over calendar time that the faces could send."""
        return total_inflow(self.elements)

    @property
    def carrier_count(self) -> int:
        """The number of elements before the first cause."""
        return len(self.elements) - len(self.targets)

    @cached_property
    def index(self) -> dict[str, int]:
        return {element.name: i for i, element in enumerate(self.elements)}

    @property
    def stop_groups(self) -> tuple[tuple[int, ...], ...]:
        """Sets of elements of which no more than one can be failed at a time."""
        if self.failures == "independent":
            return tuple((i,) for i in range(len(self.elements)))
        return self.lines

    def refusal(self, *problems: str) -> LayoutError:
        """An error whose problems name the layout's file."""
        return LayoutError(*problems).within(self.file)


def total_inflow(elements: Iterable[Element]) -> float:
    return math.fsum([element.rostered_inflow for element in elements if element.inflow])


def working_roster(network: Network) -> Roster | None:
    """The hours in which some face is rostered; `None` if one always is."""
    rosters = [element.roster for element in network.elements if element.inflow]
    if not rosters or None in rosters:
        return None
    roster = Roster.of(window for each in rosters if each for window in each.windows)
    return roster if roster.share < 1 else None
