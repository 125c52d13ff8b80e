"""Monte Carlo state sampling, for meshes too wide for the minimum-cut programme.

Each line is down with probability γ/(1 + γ). The estimate is the mean of the states' maximum flows,
with the normal interval ±z·s/√n.
"""

import math
from itertools import accumulate
from typing import Literal

import numpy as np

from netmodel.analysis.effort import Clock, Effort
from netmodel.analysis.monte_carlo import sampling_kernel as kernel
from netmodel.analysis.solver.leaf_states import lifted_capacity
from netmodel.analysis.structure.flow_graph import WIRE, FlowGraph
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
        residual = ResidualGraph(flow_graph.vertex_count, flow_graph.edges)
        leaves = [
            None if leaf == WIRE else flow_graph.leaves[leaf] for _, _, leaf in flow_graph.edges
        ]
        gammas = np.array([leaf.rates.gamma if leaf else 0.0 for leaf in leaves])
        whole = (
            [0, *accumulate(map(len, residual.arcs))],
            [arc for arcs in residual.arcs for arc in arcs],
            residual.heads,
            [leaf.capacity if leaf else flow_graph.total for leaf in leaves],
            [lifted_capacity(flow_graph, leaf) if leaf else flow_graph.total for leaf in leaves],
        )
        starts, arcs, heads, capacities, lifted = (np.array(row, np.int64) for row in whole)
        self._graph = kernel.Graph(starts, arcs, heads, capacities, lifted, gammas / (1 + gammas))
        # Compiled here, so that no clock counts it.
        report_progress("Preparing to sample states", 0)
        self._sample(kernel.FLOW_ONLY, np.random.default_rng(0), 0, np.zeros(len(leaves)))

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
        unused = np.zeros(len(self._graph.down))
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
        """For each leaf, the mean over the samples of its answer."""
        clock, random = Clock(self._effort.time_limit), np.random.default_rng(self._effort.seed)
        sums = np.zeros(len(self._graph.down))
        wanted = min(max(_WORK_FOR_DETAILS / len(sums), _ENOUGH_FOR_A_VARIANCE), 1e6)
        count = 0
        while not count or (count < wanted and clock.left > 0):
            count += len(
                self._sample(_QUESTIONS[question], random, self._batch(count, clock), sums)
            )
            report_progress("Sampling states for each element", min(count / wanted, 1))
        leaves = (leaf for _, _, leaf in self._flow_graph.edges)
        return [
            total / count for leaf, total in zip(leaves, sums.tolist(), strict=True) if leaf != WIRE
        ]
