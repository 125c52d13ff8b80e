"""A checked layout: the only input that the engines see."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from netmodel.errors import LayoutError, Notice
from netmodel.reliability.rates import NEVER_FAILS, Rates
from netmodel.reliability.series_rule import in_series
from netmodel.reliability.time_distributions import TimeLaw

HOURS_A_YEAR = 8760.0

Kind = Literal["face", "conveyor", "bunker", "junction", "outlet"]
Failures = Literal["line", "independent", "interlocked"]


class Maintenance(NamedTuple):
    """A planned stop of `duration` hours at `start`, `start + every`, and so on."""

    every: float
    duration: float
    start: float


class FailureMode(NamedTuple):
    """One way in which an element fails. An element's modes pause each other."""

    # `OWN` or `IDLERS`. It names the mode in a stoppage log, and picks its random numbers.
    cause: str
    rates: Rates
    uptime: TimeLaw = TimeLaw()
    repair: TimeLaw = TimeLaw()
    # For rates that a model works out: its arithmetic in words, and the attributes that it used.
    description: str = ""
    values: tuple[tuple[str, float | str], ...] = ()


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
    storage: float = 0.0
    maintenance: Maintenance | None = None

    @property
    def own(self) -> FailureMode:
        return self.modes[0]

    @property
    def idlers(self) -> FailureMode | None:
        return next((mode for mode in self.modes if mode.cause == IDLERS), None)

    @property
    def stores(self) -> bool:
        """Whether this is a bunker that is built and can hold something."""
        return self.storage > 0 and self.capacity > 0

    def with_modes(self, *modes: FailureMode) -> "Element":
        return self._replace(modes=modes, rates=in_series([mode.rates for mode in modes]))

    def with_gamma(self, gamma: float) -> "Element":
        """With one mode that has no time scale. For a `gamma` of 0, it never fails."""
        return self.with_modes(FailureMode(OWN, Rates(None, None, gamma) if gamma else NEVER_FAILS))


@dataclass(frozen=True, eq=False)
class Network:
    """Elements go branch by branch with the flow, ties by name: file order leaves no trace."""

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

    @cached_property
    def inflow(self) -> float:
        return math.fsum(element.inflow for element in self.elements)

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

    @cached_property
    def by_priority(self) -> tuple[int, ...]:
        """Who gets scarce capacity first: highest priority, then by name."""
        keys = [(-element.priority, element.name) for element in self.elements]
        return tuple(sorted(range(len(keys)), key=keys.__getitem__))
