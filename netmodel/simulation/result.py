"""What a simulation returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

from netmodel.errors import Notice
from netmodel.network.features import feature_names
from netmodel.network.model import Failures
from netmodel.results import Certainty, Load, OutletUse
from netmodel.simulation.replications.experiment import Experiment
from netmodel.simulation.replications.traces import Week, sample_week
from netmodel.support.frozen_record import Record
from netmodel.support.result_tables import Tabular


@dataclass(frozen=True)
class Tonnage(Record):
    """The tonnes delivered in `count` periods of `hours`. A tenth of them fall below `p10`.

    The percentiles are `None` when the runs are too short to hold one such period.
    """

    hours: float
    count: int
    mean: float
    p10: float | None
    p50: float | None
    p90: float | None
    _curve: tuple[float, ...] = field(repr=False)

    @property
    def curve(self) -> tuple[float, ...]:
        """The tonnes at every half percentile from 0 to 100."""
        return self._curve


@dataclass(frozen=True)
class FaceOutput(Record):
    """The mean t/h that an element could send in, the mean taken from it, and a year's tonnes."""

    inflow: float
    taken: float
    annual_tonnes: float


@dataclass(frozen=True)
class ElementTimes(Record):
    """Shares of time, which add up to 1, and the mean t/h carried.

    `failed` is time under repair or stopped by a cause, and `waiting` is time failed with no crew
    yet. A sound element that carries nothing is `blocked` if material is waiting for it or it is
    starting, and otherwise `starved`, as a face is in its pauses.
    """

    running: float
    failed: float
    waiting: float
    planned: float
    blocked: float
    starved: float
    carried: float


@dataclass(frozen=True)
class IdleTimes(Record):
    """Shares of time: `starting` is part of `blocked`, and `off_roster` is part of `planned`."""

    starting: float
    off_roster: float


@dataclass(frozen=True)
class BunkerUse(Record):
    """Storage and mean level in tonnes, and the shares of time full and empty."""

    storage: float
    mean_level: float
    full: float
    empty: float


@dataclass(frozen=True)
class CrewUse(Record):
    """The mean number of repairs in hand. The rest is `None` where crews are unlimited."""

    count: int | None
    busy: float
    utilisation: float | None


@dataclass(frozen=True)
class SimulationResult(Tabular):
    """The outcome of `runs` runs of `hours`, each after `warm_up` hours that are not counted.

    `bounds` is the 95% interval of `throughput`, in t/h. `events` counts the failures, repairs,
    starts and ends of planned stops, steps of cycles, finished start-ups, and bunkers becoming full
    or empty. `tonnes` has the keys `"shift"`, `"day"`, `"month"` and `"year"`; the other mappings
    go by name.
    """

    _TABLES = ("elements", "faces", "bunkers", "tonnes", "loads", "idle", "outlets", "cargo")

    k_n: float
    throughput: float
    inflow: float
    annual_tonnes: float
    certainty: Certainty
    bounds: tuple[float, float]
    failures: Failures
    method: str
    hours: float
    runs: int
    warm_up: float
    seed: int
    events: int
    operating_hours: float
    per_rostered_hour: float
    tonnes: Mapping[str, Tonnage] = field(repr=False)
    faces: Mapping[str, FaceOutput] = field(repr=False)
    elements: Mapping[str, ElementTimes] = field(repr=False)
    bunkers: Mapping[str, BunkerUse] = field(repr=False)
    loads: Mapping[str, Load] = field(repr=False)
    # Only for elements with a start-up time or a roster.
    idle: Mapping[str, IdleTimes] = field(repr=False)
    outlets: Mapping[str, OutletUse] = field(repr=False)
    # The t/h of each cargo that is named.
    cargo: Mapping[str, float] = field(repr=False)
    crews: CrewUse
    warnings: tuple[Notice, ...]
    _arrow_flows: Mapping[tuple[int, int], float] = field(repr=False)
    _experiment: Experiment = field(repr=False, compare=False)

    @cached_property
    def features(self) -> tuple[str, ...]:
        """What the layout has beyond steady flows and failures, such as `"face cycles"`."""
        return feature_names(self._experiment.model.network)

    @cached_property
    def week(self) -> Week:
        """A sample week of the delivered flow and the bunkers' levels."""
        return sample_week(self._experiment)
