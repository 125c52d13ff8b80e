"""One thread's copy of a model, and the sums that its runs yield."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netmodel.levels import Floats
from netmodel.simulation import tables
from netmodel.simulation.model import Model
from netmodel.simulation.tables import Table, Tables

_MEMORY_BYTES = 32 << 20


class Start(NamedTuple):
    """How runs begin: the hours that are not counted, and the share of each bunker then filled."""

    warm_up: float
    fill: tuple[float, ...]
    # Whether the warm-up is long enough for the start to be forgotten.
    is_settled: bool = True


@dataclass(frozen=True, eq=False)
class Trial:
    """Numbered runs of a model. A run's number and the seed decide all its random times."""

    model: Model
    start: Start
    hours: float
    runs: range
    seed: int
    # Whether the figures for each element are wanted, and those for routes.
    detailed: bool = False
    routes: bool = False
    # The lengths of the periods whose tonnage is counted.
    periods: tuple[float, ...] = ()
    # Whether every run starts on the first day of the calendar of planned stops.
    from_day_one: bool = False

    @property
    def work(self) -> float:
        marks = sum(self.hours / length for length in self.periods)
        per_run = (self.start.warm_up + self.hours) * self.model.work_per_hour + marks / 4
        return len(self.runs) * (per_run + len(self.model.node_of))


class Tally(NamedTuple):
    """Each run's mean t/h, and the kernel's other sums by field name, in its units."""

    means: Floats
    sums: dict[str, Floats]

    def joined(self, later: "Tally") -> "Tally":
        sums = {name: total + later.sums[name] for name, total in self.sums.items()}
        return Tally(np.concatenate([self.means, later.means]), sums)


class Player:
    """Plays blocks of one trial's runs. Another thread stops it by setting `halt[0]`."""

    def __init__(self, trial: Trial, halt: Table, before: "Player | None" = None) -> None:
        model = trial.model
        self.trial, self.halt = trial, halt
        self.tables = Tables(*(table.copy() for table in model.tables))._replace(
            memory=_memory(trial, before)
        )
        self.tables.bunkers["start_level"] = self.tables.bunkers["storage"] * trial.start.fill
        self.settings = np.zeros(1, tables.RUN)
        for name, value in {
            "seed": trial.seed % 2**64,
            "hours": trial.hours,
            "warm_up": trial.start.warm_up,
            "crews": model.network.crews or len(self.tables.groups),
            "is_tree": model.is_tree,
            "interlocked": model.is_interlocked,
            "detailed": trial.detailed,
            "routes": trial.routes,
            "from_day_one": trial.from_day_one,
        }.items():
            self.settings[name] = value
        self.periods = np.zeros(len(trial.periods), tables.PERIOD)
        self.periods["length"] = lengths = np.array(trial.periods)
        stock = self.tables.bunkers["storage"].sum() * model.unit
        most = np.minimum(lengths * model.peak_flow, lengths * model.network.inflow + stock)
        self.periods["bins_per_tonne"] = tables.TONNAGE_BINS * model.unit / most
        self.tonnage = np.zeros((len(lengths), tables.TONNAGE_BINS + 1), tables.TONNAGE_BIN)

    @property
    def share_of_run_done(self) -> float:
        warm_up = self.trial.start.warm_up
        return float(self.settings["now"][0] + warm_up) / (self.trial.hours + warm_up) % 1

    def play(self, runs: range, trace: Table | None = None) -> Tally:
        # Imported late: it loads numba.
        from netmodel.simulation.kernel.loop import play_runs

        delivered = np.zeros(len(runs))
        if trace is None:
            trace = np.zeros(0, tables.TRACE)
        outputs = (delivered, self.halt, self.periods, self.tonnage, trace)
        play_runs(self.settings, runs.start, *outputs, *self.tables)
        sums = {}
        own = self.tables
        for table in (self.settings, self.periods, own.nodes, own.bunkers, own.arcs):
            for name in tables.sums_in(table.dtype):
                sums[name] = table[name].astype(float)
                table[name] = 0
        return Tally(delivered * (self.trial.model.unit / self.trial.hours), sums)

    def traced(self, run: int) -> tuple[Tally, Table]:
        """One run, and all that happens in it."""
        rows = int(4 * self.trial.model.events_per_hour * self.trial.hours) + 64
        while True:
            trace = np.empty(rows, tables.TRACE)
            tally = self.play(range(run, run + 1), trace)
            rows = int(tally.sums["traced"][0])
            if rows <= len(trace):
                return tally, trace[:rows]


def _memory(trial: Trial, before: Player | None) -> Table:
    """Room for solved states. Designs that differ only in their stops can share it."""
    own = trial.model.tables
    if trial.model.is_tree:
        return own.memory
    if before is not None and all(
        np.array_equal(getattr(own, name), getattr(before.trial.model.tables, name))
        for name in ("nodes", "arcs")
    ):
        return before.tables.memory
    width = len(own.key) + 1 + len(own.arcs) - (len(own.points) - 1)
    states = 4 << (len(own.nodes) + 2 * len(own.bunkers))
    rows = max(min(states, int(trial.work), _MEMORY_BYTES // (8 * width)), 1)
    return np.zeros((1 << (rows.bit_length() - 1), width), np.int64)
