"""From the kernel's sums to a result."""

import math
from collections.abc import Mapping

import numpy as np

from netmodel.reliability.confidence_intervals import mean_interval, t_half_width
from netmodel.simulation.assembly.model import Model
from netmodel.simulation.assembly.validation import layout_warnings
from netmodel.simulation.interval_warnings import run_warnings
from netmodel.simulation.replications.experiment import Experiment, Totals
from netmodel.simulation.replications.run_length import PARTS
from netmodel.simulation.replications.threads import ExperimentOutput
from netmodel.simulation.result import (
    BunkerUse,
    CrewUse,
    ElementTimes,
    FaceOutput,
    SimulationResult,
    Tonnage,
)
from netmodel.support.arrays import Floats, RecordArray
from netmodel.support.frozen_record import Frozen

PERIOD_NAMES = ("shift", "day", "month", "year")
_CURVE_POINTS = 201

_Means = Mapping[str, Floats]


def summarise(experiment: Experiment, output: ExperimentOutput) -> SimulationResult:
    model, network, totals = experiment.model, experiment.model.network, output.totals
    means = {
        name: total / (experiment.hours * len(experiment.runs))
        for name, total in totals.sums.items()
    }
    throughput, margin = _interval(experiment, totals)
    elements = _element_times(model, means)
    busy = _share(means["busy_area"][0], most=math.inf)
    tonnes = {
        name: _tonnage(hours, throughput, bins, model.unit)
        for name, hours, bins in zip(PERIOD_NAMES, experiment.periods, output.tonnage, strict=False)
    }
    runs = f"{len(experiment.runs)} run{'s' * (len(experiment.runs) > 1)}"
    return SimulationResult(
        k_n=throughput / network.inflow,
        throughput=throughput,
        inflow=network.inflow,
        annual_tonnes=throughput * network.operating_hours,
        certainty="estimated",
        bounds=(max(throughput - margin, 0.0), throughput + margin),
        failures=network.failures,
        method=f"simulation, {runs} of {experiment.hours:.10g} h",
        hours=experiment.hours,
        runs=len(experiment.runs),
        warm_up=experiment.start.warm_up,
        seed=experiment.seed,
        events=int(totals.sums["events"][0]),
        operating_hours=network.operating_hours,
        tonnes=Frozen(tonnes),
        faces=_faces(model, means),
        elements=elements,
        bunkers=_bunkers(model, means),
        crews=CrewUse(network.crews, busy, busy / network.crews if network.crews else None),
        warnings=(*network.warnings, *layout_warnings(network), *run_warnings(experiment, margin)),
        _arrow_flows=_arrow_flows(model, means, [times.carried for times in elements.values()]),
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


def _share(value: float, most: float = 1.0) -> float:
    """Without the rounding errors that long sums leave in what should be 0 or 1."""
    return min(max(0.0, round(float(value), 12)), most)


def _element_times(model: Model, means: _Means) -> Mapping[str, ElementTimes]:
    stopped = [means[f"{name}_area"] for name in ("repair", "waiting", "planned")]
    leads = model.tables.nodes["lead"]
    moving, offering = means["moving_area"][leads], means["offering_area"]
    shares = np.transpose([moving, *stopped, offering - moving, 1 - offering - sum(stopped)])
    carried = np.maximum(means["flow_area"][leads] * model.unit, 0).tolist()
    times = {}
    for node in model.node_of:
        running, failed, waiting, planned, blocked, starved = map(_share, shares[node])
        times[model.names[node]] = ElementTimes(
            running, failed, waiting, planned, blocked, starved, carried[node]
        )
    return Frozen(times)


def _faces(model: Model, means: _Means) -> Mapping[str, FaceOutput]:
    network, taken = model.network, np.maximum(means["taken_area"] * model.unit, 0).tolist()
    return Frozen(
        {
            face.name: FaceOutput(face.inflow, taken[node], taken[node] * network.operating_hours)
            for face, node in zip(network.elements, model.node_of, strict=True)
            if face.inflow
        }
    )


def _bunkers(model: Model, means: _Means) -> Mapping[str, BunkerUse]:
    network, uses = model.network, {}
    for b, node in enumerate(model.tables.bunkers["node"]):
        name = model.names[node]
        storage = network.elements[network.index[name]].storage
        level = min(float(means["level_area"][b] * model.unit), storage)
        full, empty = _share(means["full_area"][b]), _share(means["empty_area"][b])
        uses[name] = BunkerUse(storage, level, full, empty)
    return Frozen(uses)


def _arrow_flows(
    model: Model, means: _Means, carried: list[float]
) -> Mapping[tuple[int, int], float]:
    flows = {}
    for tail, heads in enumerate(model.network.successors):
        for head in heads:
            if (tail, head) in model.links:
                flow = max(float(means["carried_area"][model.links[tail, head]] * model.unit), 0.0)
            else:
                flow = carried[tail if len(heads) == 1 else head]
            flows[tail, head] = flow
    return Frozen(flows)


def _tonnage(hours: float, throughput: float, bins: RecordArray, unit: float) -> Tonnage:
    used = bins[bins["count"] > 0]
    if not len(used):
        return Tonnage(hours, 0, throughput * hours, None, None, None, ())
    below = np.cumsum(used["count"])
    ranks = below[-1] * np.arange(_CURVE_POINTS) / (_CURVE_POINTS - 1)
    tonnes = used["largest"][np.searchsorted(below, ranks)] * unit
    # Seven digits of the greatest, which drops what rounding left in a difference of large totals.
    curve = np.round(tonnes, 7 - math.ceil(math.log10(tonnes[-1] or 1))).tolist()
    p10, p50, p90 = (curve[(_CURVE_POINTS - 1) * share // 100] for share in (10, 50, 90))
    return Tonnage(hours, int(below[-1]), throughput * hours, p10, p50, p90, tuple(curve))
