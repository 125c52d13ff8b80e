"""How much time and memory the analysis may spend, in all and on one attempt."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from netmodel.network.run_options import (
    DEFAULT_MEMORY_LIMIT,
    DEFAULT_SEED,
    DEFAULT_TIME_LIMIT,
    DEFAULT_TOLERANCE,
)


class OutOfReach(Exception):
    """Ends an attempt that runs out of time, or meets a block too wide for it."""


@dataclass(frozen=True)
class Effort:
    """The user's limits. Each figure that is computed on first use gets the time limit anew."""

    # The widest bounds wanted, as a share of the inflow.
    tolerance: float = DEFAULT_TOLERANCE
    # In seconds and in GB.
    time_limit: float = DEFAULT_TIME_LIMIT
    memory_limit: float = DEFAULT_MEMORY_LIMIT
    seed: int = DEFAULT_SEED

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Effort":
        """From `checked_options`. Those that are not limits are passed over."""
        return cls(**{name: options[name] for name in cls.__annotations__ if name in options})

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
    """The table sizes past which one attempt gives bounds in place of an exact answer."""

    # Multiplies the levels kept in a distribution and the states kept in the minimum-cut programme.
    zoom: float
    # Bytes that its tables may fill.
    memory: float
    clock: Clock = Clock()
    # Whether that programme, with too many states, drops the least likely or gives up.
    may_drop: bool = True
    # Whether the distributions of parts below the root may be discarded and recomputed later.
    may_discard: bool = True
