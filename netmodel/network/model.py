"""A checked layout: the only input that the engines see."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from netmodel.network.input.units import HOURS_A_YEAR

Kind = Literal["face", "conveyor", "bunker", "junction", "outlet"]
Failures = Literal["line", "independent", "interlocked"]


class Rates(NamedTuple):
    """λ, μ and γ. With γ alone there is no time scale, and λ and μ are `None`."""

    lambda_: float | None
    mu: float | None
    gamma: float

    @property
    def availability(self) -> float:
        return 1 / (1 + self.gamma)


NEVER_FAILS = Rates(0.0, None, 0.0)


def in_series(parts: list[Rates], independent: bool = False) -> Rates:
    """The equivalent of parts that must all work. Unless `independent`, they pause each other."""
    if len(parts) == 1:
        return parts[0]
    if independent:
        # Past e^700 a float overflows, and the chance of working is 0 either way.
        gamma = math.expm1(min(math.fsum(math.log1p(part.gamma) for part in parts), 700))
    else:
        gamma = math.fsum(part.gamma for part in parts)
    known = [part.lambda_ for part in parts if part.lambda_ is not None]
    if len(known) < len(parts):
        return Rates(None, None, gamma)
    lambda_ = math.fsum(known)
    return Rates(lambda_, lambda_ / gamma, gamma) if gamma else NEVER_FAILS


class TimeLaw(NamedTuple):
    """The shape of a random time; its mean comes from λ or μ."""

    name: str = "exponential"
    cv: float = 1.0


class Maintenance(NamedTuple):
    """A planned stop of `duration` hours at `start`, `start + every`, and so on."""

    every: float
    duration: float
    start: float


class IdlerMode(NamedTuple):
    """The stops that an element's idlers cause."""

    rates: Rates
    description: str
    # The idler attributes that it came from.
    values: tuple[tuple[str, float | str], ...]


class Element(NamedTuple):
    """One element, in hours and tonnes. One that is not built has no failures or planned stops."""

    name: str
    kind: Kind
    inflow: float
    capacity: float
    rates: Rates  # `own` and `idlers` in series
    own: Rates
    idlers: IdlerMode | None = None
    storage: float = 0.0
    priority: float = 0.0
    uptime: TimeLaw = TimeLaw()
    repair: TimeLaw = TimeLaw()
    maintenance: Maintenance | None = None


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
    warnings: tuple[str, ...] = ()

    @cached_property
    def inflow(self) -> float:
        return math.fsum(element.inflow for element in self.elements)

    @cached_property
    def index(self) -> dict[str, int]:
        return {element.name: i for i, element in enumerate(self.elements)}

    @cached_property
    def by_priority(self) -> tuple[int, ...]:
        """Who gets scarce capacity first: highest priority, then by name."""
        keys = [(-element.priority, element.name) for element in self.elements]
        return tuple(sorted(range(len(keys)), key=keys.__getitem__))
