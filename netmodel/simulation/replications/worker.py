"""One thread's copy of a model, on which it runs its share of the replications."""

import math
import statistics
from contextlib import nullcontext

import numpy as np

from netmodel.network.model import working_roster
from netmodel.network.roster import WEEK
from netmodel.simulation.assembly.model import Model
from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.state import FlowCache, Mesh, Output, Tables
from netmodel.simulation.replications.experiment import Experiment, Totals
from netmodel.support.arrays import Floats, RecordArray

_CACHE_BYTES = 32 << 20
_FEWEST_SAMPLES = 4000
# Whether the kernel is ready for trees (False) and for meshes (True).
_loaded: set[bool] = set()


class Worker:
    """Runs blocks of one experiment's runs. Another thread stops it by setting `halt[0]`."""

    def __init__(
        self, experiment: Experiment, halt: RecordArray, before: "Worker | None" = None
    ) -> None:
        model = experiment.model
        self.experiment, self.halt = experiment, halt
        self.tables = Tables(*(table.copy() for table in model.tables))
        self.mesh = Mesh(*(table.copy() for table in model.mesh))
        self.cache = _flow_cache(experiment, before)
        self.tables.bunkers["start_level"] = self.tables.bunkers["storage"] * experiment.start.fill
        slots = len(self.tables.timers) // 2
        self.settings = np.zeros(1, state.RUN)
        for name, value in {
            "seed": experiment.seed % 2**64,
            "hours": experiment.hours,
            "warm_up": experiment.start.warm_up,
            "crews": model.network.crews or len(self.tables.groups),
            "timer_slots": slots,
            "ranks_per_hour": 2**61 / slots / max(experiment.hours, experiment.start.warm_up),
            "first_link": model.links.start,
            "end_link": model.links.stop,
            # An empty slot of the cache has the tag 0.
            "tag": 1,
            "uses_cache": model.uses_cache,
            "operates": len(model.tables.controls) > 0,
            "is_tree": model.is_tree,
            "interlocked": model.is_interlocked,
            "routes": experiment.routes,
            "from_day_one": experiment.from_day_one,
            "first_date": experiment.first_date,
            "routed_groups": model.routed_groups,
            "last_turn": state.BRANCH_TURN if experiment.detailed else model.last_turn_needed,
            "sample_gap": _sample_gap(experiment),
        }.items():
            self.settings[name] = value
        self.periods = np.zeros(len(experiment.periods), state.PERIOD)
        self.periods["length"] = lengths = np.array(experiment.periods)
        self.periods["on_calendar"][:2] = len(self.tables.plans) > 0
        roster = working_roster(model.network)
        windows = roster.windows if roster else ()
        rows = [{"start": a + week, "end": b + week} for week in (0, WEEK) for a, b in windows]
        self.windows = state.records(state.WINDOW, rows)
        if roster:
            # Shifts and days start when work most often does.
            self.periods["offset"][:2] = statistics.mode(start % 24 for start, _ in roster.spells)
        stock = self.tables.bunkers["storage"].sum() * model.unit
        most = np.minimum(lengths * model.peak_flow, lengths * model.peak_inflow + stock)
        self.periods["bins_per_tonne"] = state.TONNAGE_BINS * model.unit / most
        self.tonnage = np.zeros((len(lengths), state.TONNAGE_BINS + 1), state.TONNAGE_BIN)

    @property
    def share_of_run_done(self) -> float:
        warm_up = self.experiment.start.warm_up
        return float(self.settings["now"][0] + warm_up) / (self.experiment.hours + warm_up) % 1

    def run(self, runs: range, trace: RecordArray | None = None) -> Totals:
        delivered = np.zeros(len(runs))
        if trace is None:
            trace = np.zeros(0, state.TRACE)
        out = Output(self.periods, self.tonnage, self.windows, trace, self.halt)
        _call_kernel(self.settings, runs.start, delivered, self.tables, self.mesh, self.cache, out)
        sums = {}
        tables = self.tables
        for table in (
            self.settings,
            self.periods,
            tables.nodes,
            tables.bunkers,
            tables.modes,
            self.mesh.fair_arcs,
        ):
            for name in state.sums_in(table.dtype):
                sums[name] = table[name].astype(float)
                table[name] = 0
        return Totals(delivered * (self.experiment.model.unit / self.experiment.hours), sums)

    def trace_of(self, run: int) -> RecordArray:
        """All that happens in one run."""
        rows = int(4 * self.experiment.model.events_per_hour * self.experiment.hours) + 64
        while True:
            trace = np.empty(rows, state.TRACE)
            totals = self.run(range(run, run + 1), trace)
            rows = int(totals.sums["traced"][0])
            if rows <= len(trace):
                return trace[:rows]


def _call_kernel(
    settings: RecordArray,
    first_run: int,
    delivered: Floats,
    tables: Tables,
    mesh: Mesh,
    *rest: object,
) -> None:
    # Imported late: they load numba.
    from netmodel.simulation.kernel.compile_lock import first_call
    from netmodel.simulation.kernel.event_loop import run_replications
    from netmodel.simulation.kernel.flow_rule_mesh import mesh_solver

    is_mesh = bool(len(mesh.fair_arcs))
    with nullcontext() if is_mesh in _loaded else first_call(run_replications.stats.cache_path):
        run_replications(settings, first_run, delivered, tables, mesh, mesh_solver(is_mesh), *rest)
    _loaded.add(is_mesh)


def _sample_gap(experiment: Experiment) -> int:
    """The mean number of events between samples of the loads; 0 if none are needed."""
    model = experiment.model
    if model.uses_cache or not experiment.detailed:
        return 0
    events = model.events_per_hour * experiment.hours * len(experiment.runs)
    return max(min(3 * len(model.names), int(events / _FEWEST_SAMPLES)), 1)


def _flow_cache(experiment: Experiment, before: Worker | None) -> FlowCache:
    """An empty flow cache, or that of `before` if the designs differ only in their stops."""
    model, tables = experiment.model, experiment.model.tables
    if (
        before
        and not (experiment.detailed or before.experiment.detailed)
        and _flow_problem(before.experiment.model) == _flow_problem(model)
    ):
        return before.cache
    width = (len(model.names) + len(tables.faces) + len(model.links)) * experiment.detailed
    rates = len(tables.bunkers) + len(tables.cycles)
    size = state.STATE.itemsize + 8 * (rates + width)
    wanted = min(2 ** min(2 * model.state_bits + 9, 20), experiment.work, _CACHE_BYTES / size)
    rows = math.ceil(wanted) * model.uses_cache
    return FlowCache(
        states=np.zeros(rows, state.STATE),
        rates=np.zeros((rows, rates), np.int64),
        flows=np.zeros((rows * experiment.detailed, width), np.int64),
        listed=np.zeros(rows * experiment.detailed, np.uint32),
    )


def _flow_problem(model: Model) -> list[object]:
    tables = model.tables
    parts = (
        tables.nodes["capacity"],
        tables.nodes["inflow"],
        tables.arrows,
        tables.sources,
        tables.nodes["weight"],
        tables.controls[["capacity", "derated_to", "first_target", "first_cause"]],
        tables.neighbours,
        tables.steps["rate"],
        tables.cycles[["node", "first_step"]],
        model.mesh.arcs,
        model.mesh.fair_arcs,
    )
    return [
        model.uses_cache,
        model.names,
        *(part.tolist() for part in (*parts, tables.bunkers["node"])),
    ]
