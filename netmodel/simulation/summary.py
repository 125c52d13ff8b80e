"""From the kernel's sums to a result."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from netmodel.network.cargo import by_cargo
from netmodel.network.model import Network, working_roster
from netmodel.reliability.confidence_intervals import mean_interval, t_half_width
from netmodel.results import Load, OutletUse
from netmodel.simulation.assembly.model import Model
from netmodel.simulation.assembly.validation import layout_warnings
from netmodel.simulation.interval_warnings import run_warnings
from netmodel.simulation.kernel.state import TONNAGE_BIN
from netmodel.simulation.replications.experiment import PERIOD_NAMES, Experiment, Totals
from netmodel.simulation.replications.run_length import PARTS
from netmodel.simulation.replications.threads import ExperimentOutput
from netmodel.simulation.result import (
    BunkerUse,
    CrewUse,
    ElementTimes,
    FaceOutput,
    IdleTimes,
    SimulationResult,
    Tonnage,
)
from netmodel.support.arrays import Floats, RecordArray
from netmodel.support.frozen_record import Frozen

_NO_BINS = np.zeros(0, TONNAGE_BIN)
_CURVE_POINTS = 201
_POINTS = np.arange(float(_CURVE_POINTS))

_Means = Mapping[str, Floats]


def summarise(experiment: Experiment, output: ExperimentOutput) -> SimulationResult:
    model, network, totals = experiment.model, experiment.model.network, output.totals
    run_hours = experiment.hours * len(experiment.runs)
    means = {name: total / run_hours for name, total in totals.sums.items()}
    throughput, margin = _interval(experiment, totals)
    elements = _element_times(model, means)
    busy = max(0.0, round(float(means["down_area"].sum() - means["queued_area"][0]), 12))
    roster = working_roster(network)
    tonnes, tally = {}, float(totals.sums["tallies"][0]) / len(experiment.runs)
    for p, (name, hours) in enumerate(zip(PERIOD_NAMES, experiment.periods, strict=False)):
        bins = output.tonnage[p] if p < len(output.tonnage) else _NO_BINS
        mean = throughput * hours
        if roster and name in ("shift", "day"):
            # Only periods in which a face is rostered are counted.
            counted = int(bins["count"].sum())
            total = totals.sums["tallied_tonnes"][p] * model.unit
            mean = float(total / counted) if counted else mean / roster.share
        tonnes[name] = _tonnage(hours, mean, bins, model.unit, tally)
    faces = _faces(model, means)
    runs = f"{len(experiment.runs)} run{'s' * (len(experiment.runs) > 1)}"
    return SimulationResult(
        k_n=throughput / network.inflow,
        throughput=throughput,
        inflow=network.inflow,
        annual_tonnes=throughput * network.operating_hours,
        certainty="estimated",
        bounds=(max(throughput - margin, 0.0), throughput + margin),
        failures=network.failures,
        method=f"simulation, {runs} of {experiment.hours:.10g} h"
        + " with rare stops forced and weighted" * bool(experiment.rare),
        hours=experiment.hours,
        runs=len(experiment.runs),
        warm_up=experiment.start.warm_up,
        seed=experiment.seed,
        events=int(totals.sums["events"][0]),
        operating_hours=network.operating_hours,
        tonnes=Frozen(tonnes),
        per_rostered_hour=throughput / (roster.share if roster else 1),
        faces=faces,
        loads=_loads(experiment, totals),
        idle=_idle_times(model, means),
        outlets=_outlets(network, elements),
        cargo=by_cargo(network, {name: face.taken for name, face in faces.items()}),
        elements=elements,
        bunkers=_bunkers(model, means),
        crews=CrewUse(network.crews, busy, busy / network.crews if network.crews else None),
        warnings=(*network.warnings, *layout_warnings(network), *run_warnings(experiment, margin)),
        _arrow_flows=_arrow_flows(model, means),
        _experiment=experiment,
    )


def _interval(experiment: Experiment, totals: Totals) -> tuple[float, float]:
    if len(experiment.runs) > 1:
        return mean_interval(totals.means)
    mean = float(totals.means[0])
    mean_square = (
        totals.sums["squares"][-1] / PARTS * (experiment.model.unit / experiment.periods[-1]) ** 2
    )
    return mean, t_half_width((mean_square - mean**2) * PARTS / (PARTS - 1), PARTS)


def _shares(values: Floats) -> Any:
    """As floats, without the rounding errors that long sums leave in what should be 0 or 1."""
    # Adding 0 turns -0 into 0.
    return (np.minimum(np.maximum(values.round(12), 0.0), 1.0) + 0.0).tolist()


def _element_times(model: Model, means: _Means) -> Mapping[str, ElementTimes]:
    failed, waiting, planned = (means[f"{name}_area"] for name in ("repair", "waiting", "planned"))
    stopped = failed + waiting + planned
    leads = model.tables.nodes["lead"]
    moving, offering = means["moving_area"][leads], means["offering_area"]
    if not model.is_tree:
        # Samples say how the time in which each node could work was spent.
        sound, sampled = 1 - stopped - means["starting_area"], means["sound_area"]
        scale = np.divide(sound, sampled, out=np.zeros(len(sound)), where=sampled > 0)
        moving, offering = moving * scale, offering * scale
    offering = offering + means["starting_area"]
    blocked, starved = offering - moving, 1 - offering - stopped
    shares = np.array([moving, failed, waiting, planned, blocked, starved]).T
    carried = np.maximum(means["flow_area"][leads] * model.unit, 0).tolist()
    count = model.network.carrier_count
    for mode, down in zip(model.modes, means["down_area"].tolist(), strict=True):
        # A cause that is one of its target's modes never stops its own node.
        if mode.element >= count and not (row := shares[model.node_of[mode.element]])[1:4].any():
            row[1] = down
    for node in model.node_of[count:]:
        shares[node, [0, 5]] = 1 - shares[node, 1:4].sum(), 0
    rows = [(*row, flow) for row, flow in zip(_shares(shares), carried, strict=True)]
    return Frozen({model.names[node]: ElementTimes(*rows[node]) for node in model.node_of})


def _loads(experiment: Experiment, totals: Totals) -> Mapping[str, Load]:
    model, sums = experiment.model, totals.sums
    hours = sums["sampled_area"][0]
    full, held = _shares(np.array([sums["full_area"], sums["held_area"]]) / hours)
    peaks = (sums["peak"] * model.unit).tolist()
    carriers = model.network.elements[: model.network.carrier_count]
    return Frozen(
        {
            element.name: Load(float(f"{peaks[node]:.10g}"), full[node], held[node])
            for element, node in zip(carriers, model.node_of, strict=False)
        }
    )


def _idle_times(model: Model, means: _Means) -> Mapping[str, IdleTimes]:
    idle = {}
    for element, node in zip(model.network.elements, model.node_of, strict=True):
        if element.startup_time or element.roster:
            off = 1 - element.roster.share if element.roster else 0.0
            starting, planned = (
                _shares(means[f"{name}_area"][node]) for name in ("starting", "planned")
            )
            idle[element.name] = IdleTimes(
                starting, min(planned, off) if element.maintenance else planned
            )
    return Frozen(idle)


def _outlets(network: Network, elements: Mapping[str, ElementTimes]) -> Mapping[str, OutletUse]:
    uses = {}
    for outlet in (network.elements[i] for i in network.outlets):
        times, has_limit = elements[outlet.name], 0 < outlet.capacity < math.inf
        uses[outlet.name] = OutletUse(
            times.carried,
            times.carried * network.operating_hours,
            times.carried / outlet.capacity if has_limit else None,
            times.starved if has_limit else None,
        )
    return Frozen(uses)


def _faces(model: Model, means: _Means) -> Mapping[str, FaceOutput]:
    network, taken = model.network, np.maximum(means["taken_area"] * model.unit, 0).tolist()
    return Frozen(
        {
            face.name: FaceOutput(
                face.rostered_inflow, taken[node], taken[node] * network.operating_hours
            )
            for face, node in zip(network.elements, model.node_of, strict=True)
            if face.inflow
        }
    )


def _bunkers(model: Model, means: _Means) -> Mapping[str, BunkerUse]:
    network, uses = model.network, dict[str, BunkerUse]()
    if not len(model.tables.bunkers):
        return Frozen(uses)
    full, empty = _shares(np.array([means["filled_area"], means["empty_area"]]))
    for b, node in enumerate(model.tables.bunkers["node"].tolist()):
        name = model.names[node]
        storage = network.elements[network.index[name]].storage
        level = min(float(means["level_area"][b] * model.unit), storage)
        uses[name] = BunkerUse(storage, level, full[b], empty[b])
    return Frozen(uses)


def _arrow_flows(model: Model, means: _Means) -> Mapping[tuple[int, int], float]:
    by_arc = means["carried_area"].tolist()
    by_node = means["flow_area"][model.tables.nodes["lead"]].tolist()
    flows = {
        (tail, head): 0.0 for tail, heads in enumerate(model.network.successors) for head in heads
    }
    flows |= {arrow: by_arc[arc] for arrow, arc in model.arrow_arcs.items()}
    flows |= {arrow: by_node[node] for arrow, node in model.arrow_nodes.items()}
    return Frozen({arrow: max(flow * model.unit, 0.0) for arrow, flow in flows.items()})


def _tonnage(hours: float, mean: float, bins: RecordArray, unit: float, tally: float) -> Tonnage:
    """A period counts `tally` times in the `bins`, on average."""
    used = bins.take((bins["count"] > 0).nonzero()[0])
    if not len(used):
        return Tonnage(hours, 0, mean, None, None, None, ())
    below = used["count"].cumsum()
    ranks = int(below[-1]) * _POINTS / (_CURVE_POINTS - 1)
    tonnes = used["largest"][below.searchsorted(ranks)] * unit
    # Seven digits of the greatest, which drops what rounding left in a difference of large totals.
    curve = tonnes.round(7 - math.ceil(math.log10(tonnes[-1] or 1))).tolist()
    p10, p50, p90 = (curve[(_CURVE_POINTS - 1) * share // 100] for share in (10, 50, 90))
    return Tonnage(hours, round(int(below[-1]) / tally), mean, p10, p50, p90, tuple(curve))
