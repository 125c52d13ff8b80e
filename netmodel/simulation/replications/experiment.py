"""A simulation experiment: which replications to run, how they start, and the totals they yield."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netmodel.simulation.assembly.model import Model
from netmodel.support.arrays import Floats

PERIOD_NAMES = ("shift", "day", "month", "year")


class Start(NamedTuple):
    """How runs begin: the hours that are not counted, and the share of each bunker then filled."""

    warm_up: float
    fill: tuple[float, ...]
    # Whether the warm-up is long enough for the start to be forgotten.
    is_settled: bool = True
    # The hours in which the bunkers nearly forget their levels.
    memory: float = 0.0


class ReplayPlan(NamedTuple):
    """Whose failures are replayed, by element index, and at how many checkpoints of each run."""

    suspects: tuple[int, ...]
    checkpoints: int
    # In hours: between checkpoints, and from the end of a repair until a replay is cut off.
    spacing: float
    horizon: float
    # The hours that a checkpoint's replays are expected to take.
    cost: float


@dataclass(frozen=True, eq=False)
class Experiment:
    """Numbered runs of a model. A run's number and the seed decide all its random times."""

    model: Model
    start: Start
    hours: float
    runs: range
    seed: int
    # Whether the figures for each element are wanted, and those for routes.
    detailed: bool = False
    routes: bool = False
    # The lengths of the periods whose tonnage is counted. The first two are the shift and the day,
    # which keep to the calendar of planned stops.
    periods: tuple[float, ...] = ()
    # Whether every run starts at the hour `first_date` of the calendar, and not at a random one.
    from_day_one: bool = False
    first_date: float = 0.0
    # Whether exponential failures fall due on the calendar, which keeps paired runs in step.
    on_calendar: bool = False
    # The keys of the modes whose stops are sampled on purpose; see `rare_stops`.
    rare: frozenset[int] = frozenset()
    replays: ReplayPlan | None = None

    def plain(self) -> "Experiment":
        """The same runs, with nothing counted but what they deliver."""
        return Experiment(self.model, self.start, self.hours, self.runs, self.seed, rare=self.rare)

    @property
    def histograms(self) -> int:
        """How many of the first `periods` get one. A period far longer than a run needs none."""
        named = enumerate(self.periods[: len(PERIOD_NAMES)], 1)
        return max([count for count, hours in named if hours < 2 * self.hours], default=0)

    @property
    def hours_a_run(self) -> float:
        """All that is simulated for one run."""
        if plan := self.replays:
            return self.start.warm_up + plan.checkpoints * (plan.spacing + plan.cost)
        return (self.start.warm_up + self.hours) * (2 if self.rare else 1)

    @property
    def work(self) -> float:
        marks = sum(self.hours / length for length in self.periods)
        per_run = self.hours_a_run * self.model.work_per_hour + marks / 4
        return len(self.runs) * (per_run + len(self.model.node_of))


class Totals(NamedTuple):
    """Each run's mean t/h, and the kernel's other sums by field name, in its units.

    With replays, a run has a row of `means`, with the t/h that each suspect loses.
    """

    means: Floats
    sums: dict[str, Floats]

    def joined(self, later: "Totals") -> "Totals":
        sums = {name: total + later.sums[name] for name, total in self.sums.items()}
        if "peak" in sums:
            sums["peak"] = np.maximum(self.sums["peak"], later.sums["peak"])
        return Totals(np.concatenate([self.means, later.means]), sums)
