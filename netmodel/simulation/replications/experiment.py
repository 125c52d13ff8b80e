"""A simulation experiment: which replications to run, how they start, and the totals they yield."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netmodel.simulation.assembly.model import Model
from netmodel.support.arrays import Floats


class Start(NamedTuple):
    """How runs begin: the hours that are not counted, and the share of each bunker then filled."""

    warm_up: float
    fill: tuple[float, ...]
    # Whether the warm-up is long enough for the start to be forgotten.
    is_settled: bool = True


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

    def plain(self) -> "Experiment":
        """The same runs, with nothing counted but what they deliver."""
        return Experiment(self.model, self.start, self.hours, self.runs, self.seed)

    @property
    def work(self) -> float:
        marks = sum(self.hours / length for length in self.periods)
        per_run = (self.start.warm_up + self.hours) * self.model.work_per_hour + marks / 4
        return len(self.runs) * (per_run + len(self.model.node_of))


class Totals(NamedTuple):
    """Each run's mean t/h, and the kernel's other sums by field name, in its units."""

    means: Floats
    sums: dict[str, Floats]

    def joined(self, later: "Totals") -> "Totals":
        sums = {name: total + later.sums[name] for name, total in self.sums.items()}
        sums["peak"] = np.maximum(self.sums["peak"], later.sums["peak"])
        return Totals(np.concatenate([self.means, later.means]), sums)
