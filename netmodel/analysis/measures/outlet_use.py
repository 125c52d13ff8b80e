"""What each outlet gets, and how long it is starved."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netmodel.analysis.distributions.convolution import REMOTE
from netmodel.analysis.effort import Effort
from netmodel.analysis.mean_throughput import Throughput
from netmodel.analysis.measures.carried_flow import FEWEST_STATES, CarriedFlow
from netmodel.analysis.sharing.greedy_flow import rough_flows
from netmodel.analysis.sharing.line_graph import LineGraph
from netmodel.analysis.sharing.states import States
from netmodel.analysis.solver.leaf_states import up_and_down
from netmodel.analysis.solver.loss_gradient import birnbaum_importances
from netmodel.analysis.structure.decomposition_tree import Pair
from netmodel.analysis.structure.flow_graph import FlowGraph, line_rates
from netmodel.network.model import Network
from netmodel.reliability.parallel_rule import parallel_chances
from netmodel.reliability.series_rule import series_chances
from netmodel.results import Figures, OutletUse
from netmodel.support.gc_pause import collector_paused

# Past this many lines the whole flow rule takes too long for a figure that every result shows.
_MOST_LINES = 500
# States times lines for the rough rule.
_ROUGH_WORK = 1_000_000

# By element index, and whether exact.
_ByOutlet = tuple[dict[int, float], bool]


@collector_paused()
def outlet_use(answer: Throughput, carried: CarriedFlow) -> Figures[dict[str, OutletUse]]:
    flow_graph = answer.flow_graph
    network = flow_graph.network
    limited = {i for i in network.outlets if 0 < network.elements[i].capacity < math.inf}
    (delivered, is_exact), (running, are_chances_exact) = _tonnes_and_time(
        answer, carried, bool(limited)
    )
    could_run = _chances_of_being_able(flow_graph, limited)
    uses = {}
    for i in network.outlets:
        outlet, flow = network.elements[i], delivered.get(i, 0.0)
        uses[outlet.name] = OutletUse(
            flow,
            flow * network.operating_hours,
            flow / outlet.capacity if i in limited else None,
            max(could_run[i] - running.get(i, 0.0), 0.0) if i in limited else None,
        )
    return Figures(uses, "exact" if is_exact and are_chances_exact else "estimated")


def _tonnes_and_time(
    answer: Throughput, carried: CarriedFlow, needs_time: bool
) -> tuple[_ByOutlet, _ByOutlet]:
    """Each outlet's mean t/h and, if it `needs_time`, its chance of any flow."""
    flow_graph = answer.flow_graph
    unasked: _ByOutlet = ({}, True)
    ends = [
        line[-1]
        for line, ways in zip(flow_graph.network.lines, flow_graph.onward, strict=True)
        if ways == ()
    ]
    if len(ends) <= 1:
        tonnes = dict.fromkeys(ends, answer.mean), answer.certainty == "exact"
        if not needs_time:
            return tonnes, unasked
        chance, is_exact = _chance_of_any_flow(answer)
        return tonnes, (dict.fromkeys(ends, chance), is_exact)
    if answer.bracket and _are_apart(carried.graph):
        apart = _each_alone(flow_graph.original, answer.effort)
        time = _each_alone(_one_tonne(flow_graph), answer.effort) if needs_time else unasked
        if apart and time:
            return apart, time
    return _from_states(answer, carried, ends)


def _chance_of_any_flow(answer: Throughput) -> tuple[float, bool]:
    if answer.tree.blocks or answer.flow_graph.effects:
        unit = Throughput(_one_tonne(answer.flow_graph), answer.effort)
        return unit.mean, unit.certainty == "exact"
    # The series and parallel rules alone, on the tree that is already there.
    chances = [up_and_down(leaf.rates.gamma) for leaf in answer.flow_graph.leaves]
    for part in answer.tree.parts[len(chances) :]:
        assert isinstance(part, Pair)
        rule = series_chances if part.in_series else parallel_chances
        chances.append(rule(chances[part.first], chances[part.second]))
    return 0.0 if answer.tree.root is None else chances[answer.tree.root][0], True


def _one_tonne(flow_graph: FlowGraph) -> Network:
    """With every rate 1 t/h and no deratings, an outlet's mean flow is its chance of any."""
    network = flow_graph.original
    elements = [
        e._replace(inflow=float(e.inflow > 0), capacity=float(e.capacity > 0))
        if e.inflow or e.capacity < math.inf
        else e.with_gamma(0)
        if e.derated_to
        else e
        for e in network.elements
    ]
    for i in network.outlets:
        elements[i] = elements[i]._replace(capacity=float(elements[i].capacity > 0))
    return replace(network, elements=tuple(elements))


def _are_apart(graph: LineGraph) -> bool:
    """Whether every line leads to only one outlet."""
    outlet = list(range(len(graph)))
    for line in reversed(range(len(graph))):
        if reached := {outlet[way] for way in graph.ways[line]}:
            outlet[line] = reached.pop()
        if reached:
            return False
    return True


def _each_alone(network: Network, effort: Effort) -> _ByOutlet | None:
    """An outlet that no other can stand in for delivers what would be lost by stopping it."""
    elements = list(network.elements)
    for i in network.outlets:
        if not elements[i].rates.gamma:
            elements[i] = elements[i].with_gamma(REMOTE)
    answer = Throughput(replace(network, elements=tuple(elements)), effort)
    if answer.bracket is None:
        return None
    flow_graph = answer.flow_graph
    slopes = birnbaum_importances(answer.bracket.mine, answer.bracket.low)
    flows = {
        network.lines[leaf.line][-1]: flow_graph.ticks.rate(slope) * leaf.rates.availability
        for leaf, slope in zip(flow_graph.leaves, slopes, strict=False)
        if not leaf.is_feed and not flow_graph.onward[leaf.line]
    }
    return flows, answer.certainty == "exact"


def _from_states(
    answer: Throughput, carried: CarriedFlow, ends: Sequence[int]
) -> tuple[_ByOutlet, _ByOutlet]:
    graph, flow_graph = carried.graph, answer.flow_graph
    if len(graph) <= _MOST_LINES:
        states, (through, _, _) = carried.over_states
        arriving, is_exact = through[graph.outlets], states.is_exact
    else:
        count = max(_ROUGH_WORK // len(graph), FEWEST_STATES)
        states = States(graph, count, count, answer.effort.seed)
        arriving = rough_flows(graph, states.capacities, states.feeds)[graph.outlets]
        is_exact = False
    colours = [states.colours[line] for line in graph.outlets]
    means = arriving @ states.weights
    tonnes = states.pooled(means * (answer.mean / (means.sum() or 1)), colours)
    # The outlet's own line is open for a known share of the time. Only the rest is sampled.
    is_open = states.capacities[graph.outlets] > 0
    fed = (
        (arriving > graph.rounding) @ states.weights / np.maximum(is_open @ states.weights, REMOTE)
    )
    stoppers = _stoppers(flow_graph)
    running = [
        chance
        * line_rates(flow_graph.network, members).availability
        * math.prod({c: up for i in members for c, up in stoppers.get(i, {}).items()}.values())
        for line, chance in zip(graph.outlets, states.pooled(fed, colours), strict=True)
        for members in [graph.members[line]]
    ]
    return (dict(zip(ends, tonnes, strict=True)), is_exact), (
        dict(zip(ends, running, strict=True)),
        is_exact,
    )


def _stoppers(flow_graph: FlowGraph) -> dict[int, dict[int, float]]:
    """By element, the availability of each shared cause that stops it."""
    stoppers: dict[int, dict[int, float]] = {}
    for number, cause, targets in flow_graph.causes:
        for i in () if cause.derated_to else targets:
            stoppers.setdefault(i, {})[number] = cause.rates.availability
    return stoppers


def _chances_of_being_able(flow_graph: FlowGraph, outlets: set[int]) -> dict[int, float]:
    """The chance that each outlet has not failed itself, and that no cause stops it."""
    network, stoppers, chances = flow_graph.network, _stoppers(flow_graph), {}
    for line in network.lines if outlets else ():
        if (i := line[-1]) in outlets:
            paused = line_rates(network, (i,) if network.failures == "independent" else line)
            failed = network.elements[i].rates.gamma * paused.availability
            chances[i] = (1 - failed) * math.prod(stoppers.get(i, {}).values())
    return chances
