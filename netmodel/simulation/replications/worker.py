"""One thread's copy of a model, on which it runs its share of the replications."""

import math
from contextlib import nullcontext

import numpy as np

from netmodel.simulation.assembly.model import Model
from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.state import FlowCache, Output, Tables
from netmodel.simulation.replications.experiment import Experiment, Totals
from netmodel.support.arrays import RecordArray

_CACHE_BYTES = 32 << 20


class Worker:
    """Runs blocks of one experiment's runs. Another thread stops it by setting `halt[0]`."""

    def __init__(
        self, experiment: Experiment, halt: RecordArray, before: "Worker | None" = None
    ) -> None:
        model = experiment.model
        self.experiment, self.halt = experiment, halt
        self.tables = Tables(*(table.copy() for table in model.tables))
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
            "first_link": min(model.links.values(), default=0),
            "end_link": max(model.links.values(), default=-1) + 1,
            # An empty slot of the cache has the tag 0.
            "tag": 1,
            "uses_cache": model.uses_cache,
            "is_tree": model.is_tree,
            "interlocked": model.is_interlocked,
            "routes": experiment.routes,
            "from_day_one": experiment.from_day_one,
        }.items():
            self.settings[name] = value
        self.periods = np.zeros(len(experiment.periods), state.PERIOD)
        self.periods["length"] = lengths = np.array(experiment.periods)
        self.periods["on_calendar"][:2] = len(self.tables.plans) > 0
        stock = self.tables.bunkers["storage"].sum() * model.unit
        most = np.minimum(lengths * model.peak_flow, lengths * model.network.inflow + stock)
        self.periods["bins_per_tonne"] = state.TONNAGE_BINS * model.unit / most
        self.tonnage = np.zeros((len(lengths), state.TONNAGE_BINS + 1), state.TONNAGE_BIN)

    @property
    def share_of_run_done(self) -> float:
        warm_up = self.experiment.start.warm_up
        return float(self.settings["now"][0] + warm_up) / (self.experiment.hours + warm_up) % 1

    def run(self, runs: range, trace: RecordArray | None = None) -> Totals:
        # Imported late: they load numba.
        from netmodel.simulation.kernel.compile_lock import first_call
        from netmodel.simulation.kernel.event_loop import run_replications

        delivered = np.zeros(len(runs))
        if trace is None:
            trace = np.zeros(0, state.TRACE)
        out = Output(self.periods, self.tonnage, trace, self.halt)
        with (
            nullcontext()
            if run_replications.signatures
            else first_call(run_replications.stats.cache_path)
        ):
            run_replications(self.settings, runs.start, delivered, self.tables, self.cache, out)
        sums = {}
        tables = self.tables
        for table in (self.settings, self.periods, tables.nodes, tables.bunkers, tables.arcs):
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


def _flow_cache(experiment: Experiment, before: Worker | None) -> FlowCache:
    """An empty flow cache, or that of `before` if the designs differ only in their stops."""
    model, tables = experiment.model, experiment.model.tables
    if (
        before
        and not experiment.detailed
        and _flow_problem(before.experiment.model) == _flow_problem(model)
    ):
        return before.cache
    width = (len(model.names) + len(tables.faces) + len(model.links)) * experiment.detailed
    size = state.STATE.itemsize + 8 * (len(tables.bunkers) + width)
    wanted = min(2 ** min(2 * model.state_bits + 9, 20), experiment.work, _CACHE_BYTES / size)
    rows = math.ceil(wanted) * model.uses_cache
    return FlowCache(
        states=np.zeros(rows, state.STATE),
        nets=np.zeros((rows, len(tables.bunkers)), np.int64),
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
        tables.arcs,
    )
    return [
        model.uses_cache,
        model.names,
        *(part.tolist() for part in (*parts, tables.bunkers["node"])),
    ]
