"""One thread's copy of a model, on which it runs its share of the replications."""

import math
import statistics
from contextlib import nullcontext
from functools import reduce

import numpy as np

from netmodel.network.model import working_roster
from netmodel.network.roster import WEEK
from netmodel.simulation.assembly.model import Model
from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.state import FlowCache, Mesh, Output, Tree
from netmodel.simulation.replications.experiment import Experiment, Totals
from netmodel.simulation.replications.rare_stops import calm_chance
from netmodel.simulation.replications.working_copy import copy_of, working_copy
from netmodel.support.arrays import Floats, RecordArray

_CACHE_BYTES = 32 << 20
_FEWEST_SAMPLES = 4000
# A mesh's fair shares are sampled once in this many events, unless its states are so few.
_MESH_GAP, _FEW_STATE_BITS = 32, 3
# In a large layout whose stops overlap, one event changes little. So even its short runs keep a gap
# of one event for so many nodes, as long as that leaves this many samples.
_NODES_A_GAP, _FEWEST_SHORT_SAMPLES = 32, 50
# What a weight of 1 counts as in the histogram. Whole numbers add up alike in any order.
_WHOLE_TALLY = 2**20
# Sums that count what was simulated, and so take no weights.
_UNWEIGHTED = ("events", "tallied_tonnes", "tallies")
# Whether the kernel is ready, by whether it has a mesh to solve and whether it has replays.
_loaded: set[tuple[bool, bool]] = set()


class Worker:
    """Runs blocks of one experiment's runs. Another thread stops it by setting `halt[0]`."""

    def __init__(
        self, experiment: Experiment, halt: RecordArray, before: "Worker | None" = None
    ) -> None:
        model = experiment.model
        self.experiment, self.halt = experiment, halt
        self.settings, self.tables, self.replays = working_copy(experiment)
        self.tree = Tree(*map(copy_of, model.tree)) if model.is_tree else model.tree
        self.mesh = model.mesh if model.is_tree else Mesh(*map(copy_of, model.mesh))
        self.cache = _flow_cache(experiment, before)
        self._fill_bunkers()
        gap = sample_gap(experiment)
        for name, value in {
            "seed": experiment.seed % 2**64,
            "hours": experiment.hours,
            "warm_up": experiment.start.warm_up,
            "crews": model.network.crews or len(self.tables.groups),
            "timer_slots": len(self.tables.timers) // 3,
            "ranks_per_hour": 2**61 / max(experiment.hours, experiment.start.warm_up),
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
            "face_sources": len(self.tables.faces),
            "bunker_slot": len(self.tables.groups),
            "is_basic": not (
                len(self.tables.controls) or model.is_interlocked or experiment.routes
            ),
            "counts_levels": experiment.detailed,
            "times_flows": experiment.detailed and not model.uses_cache,
            "shares_faces": experiment.detailed or len(self.tables.cycles) > 0,
            "is_fair": experiment.detailed and (model.is_tree or not gap),
            "has_arcs_that_matter": len(self.tables.bunkers) + len(self.tables.cycles) > 0,
            "sample_hours": _sample_hours(experiment, gap),
            "on_calendar": np.count_nonzero(self.tables.groups["on_calendar"]) > 0,
            "tally": 1,
            "whole_tally": _WHOLE_TALLY,
        }.items():
            self.settings[name] = value
        self.periods, self.windows = _periods(experiment)
        self.tonnage = np.zeros((experiment.histograms, state.TONNAGE_BINS + 1), state.TONNAGE_BIN)
        self.spans = np.zeros(state.SPANS + state.LOOK_AHEAD, state.SPAN)
        self.span_starts = np.zeros(len(self.spans))
        self.frame = np.zeros(0, np.int64)
        self.references: list[object] = []

    def turned_to(self, experiment: Experiment) -> "Worker":
        """A worker for `experiment`: this one, if nothing differs but how full bunkers start."""
        if experiment is not self.experiment:
            start = self.experiment.start._replace(fill=experiment.start.fill)
            if vars(experiment) != vars(self.experiment) | {"start": start}:
                return Worker(experiment, self.halt, self)
            self.experiment = experiment
            self._fill_bunkers()
        return self

    def _fill_bunkers(self) -> None:
        bunkers = self.tables.bunkers
        bunkers["start_level"] = bunkers["storage"] * self.experiment.start.fill

    @property
    def share_of_run_done(self) -> float:
        warm_up, plan = self.experiment.start.warm_up, self.experiment.replays
        if plan:
            return (1 - float(self.replays.progress["left"][0]) / plan.checkpoints) % 1
        return float(self.settings["now"][0] + warm_up) / (self.experiment.hours + warm_up) % 1

    def run(self, runs: range) -> Totals:
        experiment = self.experiment
        if experiment.replays:
            return self._replayed(runs, experiment.replays.checkpoints)
        if not (experiment.rare and runs):
            return self._stratum(runs, state.NATURAL)[0]
        if not (experiment.detailed or experiment.routes):
            calm, _ = self._stratum(runs, state.CALM)
            forced, weights = self._stratum(runs, state.FORCED)
            return Totals(calm.means + weights * (forced.means - calm.means), {})
        return reduce(Totals.joined, map(self._weighted, runs))

    def traces_of(self, run: int) -> list[tuple[RecordArray, float]]:
        """All that happens in one run, with a weight of 1; or in its calm and forced twins."""
        if not self.experiment.rare:
            return [(self._trace(run, state.NATURAL)[0], 1.0)]
        forced, weight = self._trace(run, state.FORCED)
        return [(self._trace(run, state.CALM)[0], 1 - weight), (forced, weight)]

    def frames(self, most_rows: int) -> RecordArray | None:
        """The trace of a single detailed run, with its frames. `None` if it has too many rows."""
        model, trace = self.experiment.model, np.empty(most_rows, state.TRACE)
        columns = model.flow_columns + len(self.tables.nodes) + len(self.tables.groups)
        self.settings["sample_hours"] = 0.0
        # No column holds this, so the first frame is recorded whole.
        self.frame = np.full(columns, state.STOPPED - 1, np.int64)
        rows = int(self._stratum(self.experiment.runs, state.NATURAL, trace)[0].sums["traced"][0])
        return trace[:rows] if rows <= most_rows else None

    def _trace(self, run: int, stratum: int) -> tuple[RecordArray, float]:
        rows = int(4 * self.experiment.model.events_per_hour * self.experiment.hours) + 64
        while True:
            trace = np.empty(rows, state.TRACE)
            totals, weights = self._stratum(range(run, run + 1), stratum, trace)
            rows = int(totals.sums["traced"][0])
            if rows <= len(trace):
                return trace[:rows], float(weights[0])

    def _weighted(self, run: int) -> Totals:
        # A histogram can take no negative weight, so there the calm run gets its plain chance.
        self.settings["tally"] = max(round(calm_chance(self.experiment) * _WHOLE_TALLY), 1)
        calm, _ = self._stratum(range(run, run + 1), state.CALM)
        forced, (weight,) = self._stratum(range(run, run + 1), state.FORCED)
        sums = calm.joined(forced).sums
        for name in sums.keys() - {*_UNWEIGHTED, "peak"}:
            sums[name] = calm.sums[name] + weight * (forced.sums[name] - calm.sums[name])
        return Totals(calm.means + weight * (forced.means - calm.means), sums)

    def _replayed(self, runs: range, checkpoints: int) -> Totals:
        suspects, scale = self.replays.suspects, self.experiment.model.unit / checkpoints
        lost = self._call(runs, max(len(suspects), 2))[:, : len(suspects)]
        sums = {"hours": suspects["hours"].copy(), "held": suspects["held"] * scale}
        suspects["hours"] = suspects["held"] = 0
        return Totals(lost * scale, sums)

    def _call(self, runs: range, columns: int, trace: RecordArray | None = None) -> Floats:
        by_run = np.zeros((len(runs), columns))
        if trace is None:
            trace = np.zeros(0, state.TRACE)
        # Imported late: they load numba.
        from netmodel.simulation.kernel.compile_lock import first_call
        from netmodel.simulation.kernel.event_loop import run_replications
        from netmodel.simulation.kernel.flow_rule_mesh import mesh_solver
        from netmodel.simulation.kernel.references import Reference
        from netmodel.simulation.kernel.replays import replayer

        if not self.references:
            parts = self.tables, self.tree, self.mesh, self.cache, self.replays
            self.references = [Reference(arrays) for arrays in parts]
        out = Reference(
            Output(
                self.periods,
                self.tonnage,
                self.spans,
                self.span_starts,
                self.windows,
                trace,
                self.frame,
                self.halt,
            )
        )
        kind = is_mesh, has_replays = _plug_ins_of(self.experiment)
        with nullcontext() if kind in _loaded else first_call(run_replications.stats.cache_path):
            plug_ins = mesh_solver(is_mesh), replayer(has_replays)
            run_replications(self.settings, runs.start, by_run, *self.references, out, *plug_ins)
        _loaded.add(kind)
        return by_run

    def _stratum(
        self, runs: range, stratum: int, trace: RecordArray | None = None
    ) -> tuple[Totals, Floats]:
        """The totals of one kind of run, and if they are forced, each run's weight."""
        self.settings["stratum"] = stratum
        delivered, weights = self._call(runs, 2, trace).T
        sums = {"tallies": self.settings["tally"] * float(len(runs))}
        counted = [self.settings, self.tables.bunkers]
        if self.experiment.detailed or self.experiment.routes:
            counted += self.periods, self.tables.nodes, self.tables.modes, self.mesh.fair_arcs
        for table in counted:
            for name in state.sums_in(table.dtype):
                column = table[name]
                sums[name] = column.astype(float)
                column.fill(0)
        if self.settings["sample_hours"][0] == math.inf:
            # Every hour is counted. These runs may be joined to others that are sampled.
            sums["sampled_area"] += self.experiment.hours * len(runs)
        means = delivered * (self.experiment.model.unit / self.experiment.hours)
        return Totals(means, sums), weights


def load_kernel(experiment: Experiment) -> None:
    """Compile or load all that the experiment needs, unless that is done."""
    if _plug_ins_of(experiment) not in _loaded:
        Worker(experiment, np.zeros(1, np.bool_)).run(range(0))


def _plug_ins_of(experiment: Experiment) -> tuple[bool, bool]:
    return not experiment.model.is_tree, bool(experiment.replays)


def sample_gap(experiment: Experiment) -> int:
    """The mean number of events from one of the kernel's `samples` to the next, or 0 for none."""
    model = experiment.model
    if not experiment.detailed or (model.is_tree and model.uses_cache):
        return 0
    events = model.events_per_hour * experiment.hours * len(experiment.runs)
    least = min(model.state_bits / _FEW_STATE_BITS, len(model.names) / _NODES_A_GAP)
    gap = int(max(events / _FEWEST_SAMPLES, min(least, events / _FEWEST_SHORT_SAMPLES)))
    if model.is_tree:
        return max(min(gap, 3 * len(model.names)), 1)
    # Runs that count no periods are paired or played back, and need every state's own flows.
    is_worth_it = gap > 1 and model.state_bits > _FEW_STATE_BITS and experiment.periods
    return min(gap, _MESH_GAP) if is_worth_it else 0


def _sample_hours(experiment: Experiment, gap: int) -> float:
    """The length of the samples' strata, which fit a run exactly."""
    if gap <= 1:
        return 0.0 if gap else math.inf
    return experiment.hours / math.ceil(experiment.model.events_per_hour * experiment.hours / gap)


def _periods(experiment: Experiment) -> tuple[RecordArray, RecordArray]:
    """The periods that are counted, and the windows in which some face is rostered."""
    model = experiment.model
    roster = working_roster(model.network) if experiment.periods else None
    # Shifts and days start when work most often does.
    offset = statistics.mode(start % 24 for start, _ in roster.spells) if roster else 0.0
    stock = sum(model.tables.bunkers["storage"].tolist()) * model.unit

    def most_tonnes(hours: float) -> float:
        return min(hours * model.peak_flow, hours * model.peak_inflow + stock)

    periods = [
        {
            "length": hours,
            "on_calendar": p < 2 and len(model.tables.plans) > 0,
            "offset": offset * (p < 2),
            "bins_per_tonne": state.TONNAGE_BINS * model.unit / most_tonnes(hours),
        }
        for p, hours in enumerate(experiment.periods)
    ]
    windows = roster.windows if roster else ()
    weeks = [{"start": a + week, "end": b + week} for week in (0, WEEK) for a, b in windows]
    return state.records(state.PERIOD, periods), state.records(state.WINDOW, weeks)


def _flow_cache(experiment: Experiment, before: Worker | None) -> FlowCache:
    """An empty flow cache, or that of `before` if the designs differ only in their stops."""
    model, tables = experiment.model, experiment.model.tables
    if (
        before
        and not (experiment.detailed or before.experiment.detailed)
        and _flow_problem(before.experiment.model) == _flow_problem(model)
    ):
        return before.cache
    width = model.flow_columns * experiment.detailed
    rates = len(tables.bunkers) + len(tables.cycles)
    size = state.STATE.itemsize + 8 * (rates + width)
    wanted = min(2 ** min(2 * model.state_bits + 9, 20), experiment.work, _CACHE_BYTES / size)
    rows = math.ceil(wanted) * model.uses_cache
    return FlowCache(
        states=np.zeros(rows, state.STATE),
        rates=np.empty((rows, rates), np.int64),
        flows=np.empty((rows * experiment.detailed, width), np.int64),
        listed=np.empty(rows * experiment.detailed, np.uint32),
    )


def _flow_problem(model: Model) -> list[object]:
    tables = model.tables
    parts = (
        tables.nodes["capacity"],
        tables.nodes["inflow"],
        tables.arrows,
        model.tree.sources,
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
