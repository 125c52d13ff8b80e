"""Splitting what failures cost among the lines, so that the shares add up.

Let every line's time down grow in step from none to what it is. A line's Aumann–Shapley share is
the throughput lost along the way through its own stops, which is also its Shapley value. A shared
cause counts as one more line.
"""

import math

import numpy as np

from netmodel.analysis.effort import OutOfReach, Resolution
from netmodel.analysis.solver.leaf_states import with_causes
from netmodel.analysis.solver.loss_gradient import birnbaum_importances
from netmodel.analysis.solver.required_detail import MEAN, required_detail
from netmodel.analysis.solver.tree_solution import Solution
from netmodel.analysis.structure.conditioning import Conditioned
from netmodel.analysis.structure.flow_graph import FlowGraph
from netmodel.support.arrays import Floats
from netmodel.support.progress import report_progress, watching

_FIRST_POINTS, _MOST_POINTS = 6, 768


def failure_shares(
    mine: Conditioned, lost: float, resolution: Resolution
) -> tuple[list[float], bool] | None:
    """Each component's share of the `lost` ticks, and whether exact. `None` if out of time."""
    flow_graph = mine.flow_graph
    gammas = np.array(flow_graph.gammas)
    # The integrand is a polynomial, which this many Gauss points integrate exactly.
    enough = max(math.ceil(np.count_nonzero(gammas) / 2), 1)
    points, clock, best = min(_FIRST_POINTS, enough), resolution.clock, None
    while True:
        try:
            gradients, is_exact = _mean_gradients(mine, points, resolution)
        except OutOfReach:
            return best
        shares = np.maximum(gradients, 0) * (gammas / (1 + gammas))
        miss = abs(shares.sum() - lost) / flow_graph.total
        is_settled = points >= enough or miss <= (1e-12 if is_exact else 1e-4)
        best = shares.tolist(), is_exact and is_settled
        if is_settled or points >= _MOST_POINTS or clock.left < 2 * clock.spent:
            return best
        points = min(2 * points, enough)


def _mean_gradients(mine: Conditioned, points: int, resolution: Resolution) -> tuple[Floats, bool]:
    """Each component's gradient, averaged along the path by Gauss quadrature, and whether exact."""
    flow_graph, tree = mine.flow_graph, mine.tree
    required = required_detail(tree, with_causes(mine), flow_graph.total, MEAN, trim=True)
    gradients, is_exact = np.zeros(len(flow_graph.gammas)), True
    nodes, weights = np.polynomial.legendre.leggauss(points)
    for done, (node, weight) in enumerate(zip(nodes.tolist(), weights.tolist(), strict=True)):
        report_progress("Splitting the shortfall", done / points)
        with watching(None):
            solution = Solution(tree, with_causes(mine, (node + 1) / 2), required, resolution)
            gradients += np.array(birnbaum_importances(mine, solution, (node + 1) / 2)) * weight / 2
        is_exact &= not solution.inexact
        del solution
    return gradients, is_exact


def among_members(flow_graph: FlowGraph, component: int) -> dict[str, float]:
    """The part of a component's stops that is due to each of its elements and causes."""
    if component >= len(flow_graph.leaves):
        return {flow_graph.causes[component - len(flow_graph.leaves)].element.name: 1.0}
    network, weights = flow_graph.network, {}
    for i in network.lines[flow_graph.leaves[component].line]:
        whole = network.elements[i].rates.gamma
        weight = whole if network.failures == "line" else math.log1p(whole)
        for j, gamma in flow_graph.modes_of(i):
            weights[flow_graph.original.elements[j].name] = weight * (gamma / whole)
    total = math.fsum(weights.values())
    return {name: weight / total for name, weight in weights.items()}
