"""For a simulated layout: the split of the shortfall, and how long stock outlasts a stop.

First, capacities and the timetable are charged what they turn away while nothing else goes wrong.
The rest is split in proportion to the gain from removing each cause alone.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

from netmodel.network.cargo import cargo_routes, has_cargo
from netmodel.network.model import Element, Network
from netmodel.results import Limits, Share, ShareCause
from netmodel.simulation.assembly.model import build_model
from netmodel.simulation.replications.experiment import Experiment
from netmodel.simulation.replications.run_length import FEWEST_RUNS
from netmodel.simulation.replications.threads import run_experiment
from netmodel.simulation.replications.warmup import find_warm_up
from netmodel.simulation.result import SimulationResult
from netmodel.support.frozen_record import Frozen

_Amounts = dict[tuple[str, ShareCause], float]

_TASK = "Splitting the shortfall"


def shortfall_shares(
    simulation: SimulationResult,
    limits: Limits,
    losses: Mapping[str, float],
    planned: Mapping[str, float],
) -> tuple[Share, ...]:
    """`losses` and `planned` are the gains from ending each one's failures and planned stops."""
    fixed = _turned_away(simulation, limits)
    weights = _labelled(losses, "failures") | _labelled(planned, "planned stops")
    weights |= _operation_gains(simulation)
    if not any(weights.values()):
        times = simulation.elements.items()
        weights = _labelled({name: t.failed + t.waiting for name, t in times}, "failures")
        weights |= _labelled({name: t.planned for name, t in times}, "planned stops")
    lost = simulation.inflow - math.fsum(fixed.values()) - simulation.throughput
    amounts = _scaled(weights, lost) | fixed
    shares = [Share(*culprit, amount) for culprit, amount in amounts.items()]
    return tuple(sorted(shares, key=lambda share: (-share.shortfall, share.element)))


def _labelled(amounts: Mapping[str, float], cause: ShareCause) -> _Amounts:
    return {(name, cause): amount for name, amount in amounts.items()}


def _scaled(weights: _Amounts, total: float) -> _Amounts:
    scale = total / (math.fsum(weights.values()) or 1)
    return {culprit: weight * scale for culprit, weight in weights.items() if weight and scale}


def _turned_away(simulation: SimulationResult, limits: Limits) -> _Amounts:
    base = simulation._experiment
    network = base.model.network
    by_capacity = _labelled(limits.turned_away, "capacity")
    shared = sorted(cargo_routes(network).shared) if has_cargo(network) else []
    if not shared and not (by_capacity and any(e.roster and e.inflow for e in network.elements)):
        return by_capacity
    # What is turned away then depends on the hour, so the flawless mine is simulated.
    flawless = _changed(
        network,
        lambda e: e.with_gamma(0)._replace(
            maintenance=None, cycle=None, startup_time=0.0, roster=e.roster if e.inflow else None
        ),
    )
    lost = max(network.inflow - _mean(base, flawless), 0.0)
    if lost < 1e-9 * network.inflow:
        return {}
    if not shared:
        return _scaled(by_capacity, lost)
    due_to_capacity = min(math.fsum(by_capacity.values()), lost)
    waiting = _scaled(
        {(network.elements[shared[0]].name, "campaigns"): 1.0}, lost - due_to_capacity
    )
    return _scaled(by_capacity, due_to_capacity) | waiting


def _operation_gains(simulation: SimulationResult) -> _Amounts:
    """The gains from steady faces, from instant starts, and from dropping each roster of belts."""
    base = simulation._experiment
    network, times = base.model.network, simulation.elements
    elements = network.elements
    cases: list[tuple[Callable[[Element], Element], _Amounts]] = []
    if cycling := [e for e in elements if e.cycle]:
        # Each is judged by the tonnes that it loses, and by how uneven it is.
        faces = simulation.faces
        weights = {
            e.name: max(faces[e.name].inflow - faces[e.name].taken, 0) * (1 - e.inflow / e.peak)
            for e in cycling
        }
        cases.append((lambda e: e._replace(cycle=None), _labelled(weights, "peaks")))
    if starting := [e.name for e in elements if e.startup_time]:
        weights = {name: simulation.idle[name].starting * times[name].carried for name in starting}
        cases.append((lambda e: e._replace(startup_time=0.0), _labelled(weights, "start-ups")))
    # Belts with one roster stop together, and dropping it from one alone would gain nothing.
    by_roster = defaultdict(list)
    for element in elements:
        if element.roster and not element.inflow and _stops_a_face(network, element):
            by_roster[element.roster].append(element.name)
    for names in by_roster.values():
        weights = {name: times[name].carried for name in names}
        cases.append((partial(_round_the_clock, names), _labelled(weights, "roster")))
    gains: _Amounts = {}
    before = _mean(base, network) if cases else 0.0
    for change, split in cases:
        gains |= _scaled(split, max(_mean(base, _changed(network, change)) - before, 0.0))
    return gains


def _round_the_clock(names: list[str], element: Element) -> Element:
    return element._replace(roster=None) if element.name in names else element


def _stops_a_face(network: Network, belt: Element) -> bool:
    """Whether a belt's time off can cost anything: a face works then, or a bunker could empty."""
    return any(e.stores or (e.inflow and e.roster != belt.roster) for e in network.elements)


def _changed(network: Network, change: Callable[[Element], Element]) -> Network:
    return replace(network, elements=tuple(map(change, network.elements)))


def _mean(base: Experiment, network: Network) -> float:
    """The t/h of `network` in some of the same runs, with common random numbers."""
    model = build_model(network)
    start = find_warm_up(model)
    start = start._replace(warm_up=max(start.warm_up, base.start.warm_up))
    runs = base.runs[: max(len(base.runs) // 4, FEWEST_RUNS // 2)]
    experiment = Experiment(model, start, base.hours, runs, base.seed, rare=base.rare)
    return float(run_experiment(experiment, None, _TASK).totals.means.mean())


def stock_hours(
    simulation: SimulationResult, names: Iterable[str]
) -> Mapping[str, tuple[float, float]]:
    """For those of `names` with bunkers after them, the hours of throughput in those bunkers."""
    network, bunkers = simulation._experiment.model.network, simulation.bunkers
    if not (bunkers and simulation.throughput):
        return Frozen({})
    after: list[frozenset[str]] = [frozenset()] * len(network.elements)
    for i in reversed(range(network.carrier_count)):
        heads = network.successors[i]
        next_ones = frozenset(network.elements[head].name for head in heads).intersection(bunkers)
        after[i] = next_ones.union(*(after[head] for head in heads))
    for i, targets in enumerate(network.targets, network.carrier_count):
        stopped = {network.elements[target].name for target in targets}
        # Only stock that lies past everything the cause stops can still leave.
        blocked = {name for name in bunkers if stopped & _route_from(network, name)}
        after[i] = frozenset().union(*(after[target] for target in targets)) - blocked
    hours = {}
    for name in sorted(names):
        if stocks := [bunkers[bunker] for bunker in after[network.index[name]]]:
            usual, full = (
                math.fsum(b.mean_level for b in stocks),
                math.fsum(b.storage for b in stocks),
            )
            hours[name] = usual / simulation.per_rostered_hour, full / simulation.per_rostered_hour
    return Frozen(hours)


def _route_from(network: Network, name: str) -> set[str]:
    found, waiting = {name}, [network.index[name]]
    while waiting:
        for head in network.successors[waiting.pop()]:
            if network.elements[head].name not in found:
                found.add(network.elements[head].name)
                waiting.append(head)
    return found
