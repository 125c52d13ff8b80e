"""Monte Carlo state sampling, for meshes too wide for the minimum-cut programme.

Each line or shared cause is down with probability γ/(1 + γ). The estimate is the mean of the
states' maximum flows, with the normal interval ±z·s/√n.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import Literal

import numpy as np

from netmodel.analysis.effort import Clock, Effort
from netmodel.analysis.monte_carlo import sampling_kernel as kernel
from netmodel.analysis.solver.leaf_states import tightest_limits
from netmodel.analysis.structure.flow_graph import NO_ELEMENT, WIRE, FlowGraph
from netmodel.analysis.structure.max_flow import ResidualGraph
from netmodel.reliability.confidence_intervals import NORMAL_QUANTILE
from netmodel.support.arrays import Floats
from netmodel.support.progress import report_progress

# The 95% interval aimed for, either side, as a share of the throughput.
PRECISION = 5e-4
_Z_95 = round(NORMAL_QUANTILE, 6)
_FIRST_BATCH, _ENOUGH_FOR_A_VARIANCE, _MOST_SAMPLES = 25, 20_000, 20_000_000
# Samples times edges spent on a figure that every element has.
_WORK_FOR_DETAILS = 3e7

Question = Literal["restored", "share", "lifted", "route"]
_QUESTIONS = {
    "restored": kernel.RESTORED,
    "share": kernel.SHARE,
    "lifted": kernel.LIFTED,
    "route": kernel.ROUTE,
}


class StateSampler:
    """Draws the same states for every question (common random numbers)."""

    def __init__(self, flow_graph: FlowGraph, effort: Effort) -> None:
        self._flow_graph, self._effort = flow_graph, effort
        self._graph = _arrays(flow_graph)
        self._width = max(len(self._graph.down), len(flow_graph.network.elements))
        # Compiled here, so that no clock counts it.
        report_progress("Preparing to sample states", 0)
        self._sample(kernel.FLOW_ONLY, np.random.default_rng(0), 0, np.zeros((2, 0)))

    def _sample(
        self, question: int, random: np.random.Generator, count: int, sums: Floats
    ) -> Floats:
        flows = np.empty(count, np.int64)
        kernel.sample_states(self._graph, question, random, flows, sums)
        return flows.astype(float)

    def flows(self, seconds: float) -> tuple[Floats, float]:
        """Sampled flows in ticks, and the half-width of the 95% interval for their mean."""
        clock, random = Clock(seconds), np.random.default_rng(self._effort.seed)
        most = min(_MOST_SAMPLES, int(self._effort.memory_limit * 1e9 / 64))
        unused = np.zeros((2, 0))
        batches: list[Floats] = []
        count, total, squares, wanted, half_width = 0, 0.0, 0.0, _ENOUGH_FOR_A_VARIANCE, math.inf
        while not count or (count < wanted and clock.left > 0):
            batches.append(
                self._sample(kernel.FLOW_ONLY, random, self._batch(count, clock), unused)
            )
            count += len(batches[-1])
            centred = batches[-1] - batches[0][0]
            total, squares = total + centred.sum(), squares + centred @ centred
            deviation = math.sqrt(max(squares - total**2 / count, 0) / (count - 1))
            # The rule of three: an event that no sample met may still have a chance of 3/n.
            unseen = 3 * self._flow_graph.total
            half_width = max(_Z_95 * deviation / math.sqrt(count), unseen / count)
            mean = batches[0][0] + total / count
            aim = max(PRECISION * mean, self._effort.tolerance * self._flow_graph.total / 2, 1e-300)
            needed = max(min(_Z_95 * deviation / aim, most) ** 2, unseen / aim)
            wanted = int(min(max(needed, _ENOUGH_FOR_A_VARIANCE), most))
            report_progress("Sampling states", min(max(count / wanted, clock.spent / seconds), 1))
        return np.concatenate(batches), half_width

    def _batch(self, done: int, clock: Clock) -> int:
        in_time = done * clock.left / (clock.spent + 1e-6)
        return max(int(min(done, 3_000_000 // len(self._graph.down), in_time)), _FIRST_BATCH)

    def means(self, question: Question) -> list[float]:
        """The mean answer for each component."""
        means: list[float] = self._answers(question)[0].tolist()
        return means

    def lift_gains(self) -> tuple[list[float], list[float]]:
        """Each element's gain in ticks with no limit, and its 95% interval's half-width."""
        means, errors, _ = self._answers("lifted")
        return means.tolist(), (_Z_95 * errors).tolist()

    def importances(self) -> tuple[list[float], list[float]]:
        """Each component's Birnbaum importance in ticks, and its 95% interval's half-width."""
        means, errors, count = self._answers("restored")
        flow_graph = self._flow_graph
        # By the rule of three, a gain that no sample met may still be there.
        most = [leaf.capacity for leaf in flow_graph.leaves]
        most += [flow_graph.total] * len(flow_graph.causes)
        half_widths = np.maximum(_Z_95 * errors, 3 * np.array(most) / count)
        gammas = np.array(flow_graph.gammas)
        per_stop = np.divide(1 + gammas, gammas, out=np.zeros(len(gammas)), where=gammas > 0)
        return (means * per_stop).tolist(), (half_widths * per_stop).tolist()

    def _answers(self, question: Question) -> tuple[Floats, Floats, int]:
        """The means, their standard errors, and the number of samples."""
        clock, random = Clock(self._effort.time_limit), np.random.default_rng(self._effort.seed)
        sums = np.zeros((2, self._width))
        wanted = min(max(_WORK_FOR_DETAILS / len(self._graph.down), _ENOUGH_FOR_A_VARIANCE), 1e6)
        count = 0
        while not count or (count < wanted and clock.left > 0):
            count += len(
                self._sample(_QUESTIONS[question], random, self._batch(count, clock), sums)
            )
            report_progress("Sampling states for each element", min(count / wanted, 1))
        if question != "lifted":
            edges = self._flow_graph.edges
            with_leaves = [edge for edge, (_, _, leaf) in enumerate(edges) if leaf != WIRE]
            sums = sums[:, [*with_leaves, *range(len(edges), len(self._graph.down))]]
        means, squares = sums / count
        return means, np.sqrt(np.maximum(squares - means**2, 0) / (count - 1)), count


def _arrays(flow_graph: FlowGraph) -> kernel.Graph:
    edges, always = flow_graph.edges, -1
    residual = ResidualGraph(flow_graph.vertex_count, edges)
    limits: list[list[tuple[int, int, int]]] = []
    touched = [[edge] for edge in range(len(edges))] + [[] for _ in flow_graph.causes]
    for edge, (_, _, leaf) in enumerate(edges):
        tightest = [(flow_graph.total, NO_ELEMENT)]
        if leaf != WIRE:
            tightest += tightest_limits(flow_graph, flow_graph.leaves[leaf])
        limits.append([(0, edge, NO_ELEMENT), *((ticks, always, i) for ticks, i in tightest)])
        for cause, capacity, element in flow_graph.effects.get(leaf, ()):
            limits[edge].append((capacity, len(edges) + cause, element))
            touched[len(edges) + cause].append(edge)
    gammas = flow_graph.gammas
    of_edges = [0.0 if leaf == WIRE else gammas[leaf] for _, _, leaf in edges]
    odds = np.array(of_edges + gammas[len(flow_graph.leaves) :])
    return kernel.Graph(
        *_packed(residual.arcs),
        np.array(residual.heads, np.int64),
        *_packed(limits),
        *_packed(touched),
        odds / (1 + odds),
    )


def _packed(rows: Sequence[Sequence[object]]) -> tuple[kernel.Whole, kernel.Whole]:
    """Where each row starts, and all the rows end to end."""
    starts = np.array([0, *accumulate(map(len, rows))], np.int64)
    return starts, np.array([entry for row in rows for entry in row], np.int64)
