"""The mean flow that really passes each element and arrow, under the flow rule."""

import itertools

import numpy as np
from numpy.typing import NDArray

from netmodel.analysis.structure.flow_graph import SINK, SOURCE, FlowGraph, line_rates
from netmodel.analysis.structure.max_flow import ResidualGraph
from netmodel.errors import LayoutError
from netmodel.results import Figures
from netmodel.support.arrays import Floats
from netmodel.support.progress import report_progress

# States times edges that may be worked through, and the states allowed however that falls out.
_WORK, _FEWEST_STATES, _MOST_STATES = 150_000, 64, 4096
MOST_LINES = 5000

Flows = tuple[list[float], dict[tuple[int, int], float]]
_ByLine = tuple[dict[int, float], dict[tuple[int, int], float]]
_States = NDArray[np.bool_]


def carried_flows(
    flow_graph: FlowGraph, is_limited: bool, mean: float, seed: int
) -> Figures[Flows]:
    """`is_limited` says that a capacity binds while everything works; `mean` is the throughput."""
    network = flow_graph.network
    is_exact = True
    is_tree = all(len(ways) <= 1 for ways in flow_graph.onward if ways)
    if not flow_graph.edges or (is_tree and not is_limited):
        by_line, between = _in_free_tree(flow_graph)
    else:
        (by_line, between), is_exact = _over_states(flow_graph, mean, seed)
    through = [0.0] * len(network.elements)
    along = {(tail, head): 0.0 for tail, heads in enumerate(network.successors) for head in heads}
    for line, flow in by_line.items():
        for i in network.lines[line]:
            through[i] = flow
        along.update(dict.fromkeys(itertools.pairwise(network.lines[line]), flow))
    for (line, way), flow in between.items():
        along[network.lines[line][-1], network.lines[way][0]] = flow
    return Figures((through, along), "exact" if is_exact else "estimated")


def _in_free_tree(flow_graph: FlowGraph) -> _ByLine:
    """What a line is offered, times the chance that the one route onward works."""
    network = flow_graph.network
    live = {line: ways for line, ways in enumerate(flow_graph.onward) if ways is not None}
    up = {line: line_rates(network, network.lines[line]).availability for line in live}
    offered = {line: network.elements[network.lines[line][0]].inflow for line in live}
    for line, ways in live.items():
        offered[line] *= up[line]
        for way in ways:
            offered[way] += offered[line]
    onward: dict[int, float] = {}
    for line, ways in reversed(live.items()):
        onward[line] = onward[ways[0]] * up[ways[0]] if ways else 1.0
    flows = {line: offered[line] * onward[line] for line in live}
    return flows, {(line, way): flows[line] for line, ways in live.items() for way in ways}


def _over_states(flow_graph: FlowGraph, mean: float, seed: int) -> tuple[_ByLine, bool]:
    rule = _FlowRule(flow_graph)
    failing = np.flatnonzero(rule.down)
    down = rule.down[failing]
    affordable = min(max(_WORK // len(rule.capacities), _FEWEST_STATES), _MOST_STATES)
    is_exact = 2 ** len(failing) <= affordable
    if is_exact:
        states = np.arange(2 ** len(failing))[:, None] >> np.arange(len(failing)) & 1 == 1
        weights, certain = np.where(states, down, 1 - down).prod(axis=1), len(states)
    else:
        states, weights, certain = _likely_and_sampled(down, affordable, seed)
    table = np.empty((len(states), len(rule.capacities)))
    for row, state in enumerate(states):
        report_progress("Following the flow", row / len(states))
        table[row] = rule.flows(failing[state].tolist())
    table = flow_graph.ticks.rate(table)
    if not is_exact:
        delivered = table[:, rule.to_sink].sum(axis=1)
        wanted = mean - weights[:certain] @ delivered[:certain]
        weights[certain:] = _tilted(weights[certain:], delivered[certain:], wanted)
    flows = (weights @ table).tolist()
    by_line = dict(zip(rule.lines, flows, strict=False))
    return (by_line, dict(zip(rule.arrows, flows[len(by_line) :], strict=False))), is_exact


class _FlowRule:
    """Deliver the most; then give the most to each element, and to its own inflow, in turn."""

    def __init__(self, flow_graph: FlowGraph) -> None:
        network, self._total = flow_graph.network, flow_graph.total
        self.lines = [line for line, ways in enumerate(flow_graph.onward) if ways is not None]
        if len(self.lines) > MOST_LINES:
            raise LayoutError(
                f"carried flows need at most {MOST_LINES} lines where capacities bind or routes "
                f"split, and this layout has {len(self.lines)}"
            )
        edge_of = {line: edge for edge, line in enumerate(self.lines)}
        self.arrows = [(line, way) for line in self.lines for way in flow_graph.onward[line] or ()]
        leaf_of = {leaf.line: leaf for leaf in flow_graph.leaves if not leaf.is_feed}
        # Line number i of `lines` runs from vertex 2i + 2 to 2i + 3.
        edges = [
            (2 * edge + 2, 2 * edge + 3, leaf_of[line].capacity if line in leaf_of else self._total)
            for line, edge in edge_of.items()
        ]
        edges += [(2 * edge_of[u] + 3, 2 * edge_of[v] + 2, self._total) for u, v in self.arrows]
        feeds = [leaf for leaf in flow_graph.leaves if leaf.is_feed]
        feed_at = {network.lines[leaf.line][0]: len(edges) + n for n, leaf in enumerate(feeds)}
        edges += [(SOURCE, 2 * edge_of[leaf.line] + 2, leaf.capacity) for leaf in feeds]
        self.to_sink = [edge for line, edge in edge_of.items() if not flow_graph.onward[line]]
        edges += [(2 * edge + 3, SINK, self._total) for edge in self.to_sink]
        self.capacities = [capacity for _, _, capacity in edges]
        gammas = np.array(
            [leaf_of[line].rates.gamma if line in leaf_of else 0 for line in self.lines]
        )
        self.down = gammas / (1 + gammas)
        self._graph = ResidualGraph(2 * len(self.lines) + 2, edges)
        edge_at = {i: edge for line, edge in edge_of.items() for i in network.lines[line]}
        turns = (at[i] for i in network.by_priority for at in (edge_at, feed_at) if i in at)
        self._turns = list(dict.fromkeys(turns))

    def flows(self, failed: list[int]) -> list[int]:
        """Each edge's flow: the lines, then the arrows, then the rest."""
        capacities = self.capacities.copy()
        for edge in failed:
            capacities[edge] = 0
        self._graph.reset(capacities)
        self._graph.augment(SOURCE, SINK, self._total)
        fixed = {edge: self._graph.fill_and_fix(edge) for edge in self._turns}
        return [fixed.get(edge, flow) for edge, flow in enumerate(self._graph.room[1::2])]


def _likely_and_sampled(down: Floats, count: int, seed: int) -> tuple[_States, Floats, int]:
    """States with their weights. The first few, with no failure or one, are not sampled."""
    count_failed = 1 if 2 * len(down) <= count else 0
    states = np.vstack(
        [np.zeros(len(down), bool), np.eye(len(down), dtype=bool)][: count_failed + 1]
    )
    weights = np.where(states, down, 1 - down).prod(axis=1)
    # Failures are made common enough that most samples are of use, and weighted back.
    drawn = np.maximum(np.minimum(down * max(2 / down.sum(), 1), 0.5), down)
    samples = np.random.default_rng(seed).random((4 * count, len(down))) < drawn
    samples = samples[samples.sum(axis=1) > count_failed][: count - len(states)]
    with np.errstate(divide="ignore", invalid="ignore"):
        odds = np.where(samples, np.log(down / drawn), np.log1p(-down) - np.log1p(-drawn)).sum(
            axis=1
        )
    sampled = np.exp(odds - odds.max(initial=-np.inf))
    sampled *= max(1 - weights.sum(), 0) / max(sampled.sum(), 1)
    return np.vstack([states, samples]), np.append(weights, sampled), len(states)


def _tilted(weights: Floats, delivered: Floats, wanted: float) -> Floats:
    """The nearest weights, with the same sum, under which the samples deliver what they should."""
    if not weights.any() or not np.ptp(delivered):
        return weights
    scaled = (delivered - delivered.min()) / np.ptp(delivered)
    low, high, tilted = -30.0, 30.0, weights
    for _ in range(60):
        tilt = (low + high) / 2
        tilted = weights * np.exp(tilt * scaled)
        tilted *= weights.sum() / tilted.sum()
        low, high = (tilt, high) if tilted @ delivered < wanted else (low, tilt)
    return tilted
