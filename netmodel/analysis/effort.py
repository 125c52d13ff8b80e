"""How hard to try: what the user allows, and what one attempt may spend."""

import math
import time
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import NamedTuple

from netmodel.errors import LayoutError


class OutOfReach(Exception):
    """Ends an attempt that runs out of time, or meets a core too wide for it."""


@dataclass(frozen=True)
class Effort:
    """The user's limits. Each figure that is computed on first use gets the time limit anew."""

    tolerance: float = 1e-6  # the widest bounds wanted, as a share of the inflow
    time_limit: float = 30.0  # seconds
    memory_limit: float = 2.0  # GB
    seed: int = 1

    def __post_init__(self) -> None:
        problems = [
            f"{name} must be {wording}, not {value!r}"
            for name, low, high, wording in (
                ("tolerance", 0, 1, "from 0 to 1"),
                ("time_limit", 1e-9, 1e9, "a number of seconds above 0"),
                ("memory_limit", 0.01, 1e6, "at least 0.01 (GB)"),
            )
            if not (isinstance(value := getattr(self, name), Real) and low <= float(value) <= high)
        ]
        if not (isinstance(self.seed, Integral) and 0 <= self.seed < 2**63):
            problems.append(f"seed must be a whole number, 0 or more, not {self.seed!r}")
        if problems:
            raise LayoutError(*problems)

    def unusual(self) -> dict[str, float]:
        """The settings that differ from their defaults."""
        return {key: value for key, value in vars(self).items() if value != getattr(Effort, key)}


@dataclass(frozen=True)
class Clock:
    seconds: float = math.inf
    started: float = field(default_factory=time.monotonic)

    @property
    def spent(self) -> float:
        return time.monotonic() - self.started

    @property
    def left(self) -> float:
        return self.seconds - self.spent

    def check(self) -> None:
        if self.left < 0:
            raise OutOfReach


class Resolution(NamedTuple):
    """The sizes past which one attempt gives up exactness for bounds."""

    # Multiplies the levels kept in a distribution and the states kept in a sweep.
    zoom: float
    # Bytes that its tables may fill.
    memory: float
    clock: Clock = Clock()
    # Whether a sweep with too many states drops some, or gives up.
    may_drop: bool = True
    # Whether the distributions of parts below the root may be forgotten, to save memory.
    may_forget: bool = True
