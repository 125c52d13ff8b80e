"""One thread's copy of a model, and the sums that its runs yield."""

import math
from contextlib import nullcontext
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netmodel.simulation.build.model import Model
from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.state import Memory, Output, Table, Tables
from netmodel.support.flow_levels import Floats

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
    # The lengths of the periods whose tonnage is counted. The first two are the shift and the day,
    # which keep to the calendar of planned stops.
    periods: tuple[float, ...] = ()
    # Whether every run starts on the first day of the calendar of planned stops.
    from_day_one: bool = False

    def plain(self) -> "Trial":
        """The same runs, with nothing counted but what they deliver."""
        return Trial(self.model, self.start, self.hours, self.runs, self.seed)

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
        self.tables = Tables(*(table.copy() for table in model.tables))
        self.memory = _memory(trial, before)
        self.tables.bunkers["start_level"] = self.tables.bunkers["storage"] * trial.start.fill
        slots = len(self.tables.timers) // 2
        self.settings = np.zeros(1, state.RUN)
        for name, value in {
            "seed": trial.seed % 2**64,
            "hours": trial.hours,
            "warm_up": trial.start.warm_up,
            "crews": model.network.crews or len(self.tables.groups),
            "timer_slots": slots,
            "ranks_per_hour": 2**61 / slots / max(trial.hours, trial.start.warm_up),
            "first_link": min(model.links.values(), default=0),
            "end_link": max(model.links.values(), default=-1) + 1,
            # An empty slot of the memory has the tag 0.
            "tag": 1,
            "remembers": model.remembers,
            "is_tree": model.is_tree,
            "interlocked": model.is_interlocked,
            "routes": trial.routes,
            "from_day_one": trial.from_day_one,
        }.items():
            self.settings[name] = value
        self.periods = np.zeros(len(trial.periods), state.PERIOD)
        self.periods["length"] = lengths = np.array(trial.periods)
        self.periods["on_calendar"][:2] = len(self.tables.plans) > 0
        stock = self.tables.bunkers["storage"].sum() * model.unit
        most = np.minimum(lengths * model.peak_flow, lengths * model.network.inflow + stock)
        self.periods["bins_per_tonne"] = state.TONNAGE_BINS * model.unit / most
        self.tonnage = np.zeros((len(lengths), state.TONNAGE_BINS + 1), state.TONNAGE_BIN)

    @property
    def share_of_run_done(self) -> float:
        warm_up = self.trial.start.warm_up
        return float(self.settings["now"][0] + warm_up) / (self.trial.hours + warm_up) % 1

    def play(self, runs: range, trace: Table | None = None) -> Tally:
        # Imported late: they load numba.
        from netmodel.simulation.kernel.compile_lock import first_call
        from netmodel.simulation.kernel.event_loop import play_runs

        delivered = np.zeros(len(runs))
        if trace is None:
            trace = np.zeros(0, state.TRACE)
        out = Output(self.periods, self.tonnage, trace, self.halt)
        with nullcontext() if play_runs.signatures else first_call(play_runs.stats.cache_path):
            play_runs(self.settings, runs.start, delivered, self.tables, self.memory, out)
        sums = {}
        own = self.tables
        for table in (self.settings, self.periods, own.nodes, own.bunkers, own.arcs):
            for name in state.sums_in(table.dtype):
                sums[name] = table[name].astype(float)
                table[name] = 0
        return Tally(delivered * (self.trial.model.unit / self.trial.hours), sums)

    def trace_of(self, run: int) -> Table:
        """All that happens in one run."""
        rows = int(4 * self.trial.model.events_per_hour * self.trial.hours) + 64
        while True:
            trace = np.empty(rows, state.TRACE)
            tally = self.play(range(run, run + 1), trace)
            rows = int(tally.sums["traced"][0])
            if rows <= len(trace):
                return trace[:rows]


def _memory(trial: Trial, before: Player | None) -> Memory:
    """Room for solved states. Designs that differ only in their stops can share it."""
    model, own = trial.model, trial.model.tables
    if before and not trial.detailed and _flow_problem(before.trial.model) == _flow_problem(model):
        return before.memory
    width = (len(model.names) + len(own.faces) + len(model.links)) * trial.detailed
    size = state.STATE.itemsize + 8 * (len(own.bunkers) + width)
    wanted = min(2 ** min(2 * model.state_bits + 9, 20), trial.work, _MEMORY_BYTES / size)
    rows = math.ceil(wanted) * model.remembers
    return Memory(
        states=np.zeros(rows, state.STATE),
        nets=np.zeros((rows, len(own.bunkers)), np.int64),
        flows=np.zeros((rows * trial.detailed, width), np.int64),
        listed=np.zeros(rows * trial.detailed, np.uint32),
    )


def _flow_problem(model: Model) -> list[object]:
    own = model.tables
    parts = (own.nodes["capacity"], own.nodes["inflow"], own.arrows, own.sources, own.arcs)
    return [
        model.remembers,
        model.names,
        *(part.tolist() for part in (*parts, own.bunkers["node"])),
    ]
