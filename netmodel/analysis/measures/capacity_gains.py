"""The t/h gained by lifting each capacity limit alone."""

import math
from collections import defaultdict
from collections.abc import Mapping

from netmodel.analysis.solver.leaf_states import Lift
from netmodel.analysis.solver.loss_gradient import Gradients
from netmodel.analysis.structure.flow_graph import FlowGraph


def lift_gains(gradients: Gradients, lifts: list[Lift]) -> dict[int, float]:
    """In ticks by element. The mean is linear in the chances of a leaf's capacities."""
    gains: dict[int, float] = defaultdict(float)
    for leaf, element, lifted in lifts:
        states = gradients.solution.leaves[leaf]
        changes = dict(zip(*lifted, strict=True))
        rise = 0.0
        for step, capacity, chance in reversed(
            list(zip(gradients.steps(leaf), *states, strict=True))
        ):
            rise += changes.get(capacity, 0) - chance
            gains[element] += step * rise
    return gains


def capacity_gains(flow_graph: FlowGraph, ticks: Mapping[int, float]) -> dict[str, float]:
    """By element name, the largest first. `ticks` holds the gains by element index."""
    elements = flow_graph.network.elements
    gains = {e.name: 0.0 for e in flow_graph.original.elements if 0 < e.capacity < math.inf}
    for i, gain in ticks.items():
        # Anything smaller is the rounding error of a difference of equal sums.
        if gain > 1e-14 * flow_graph.total:
            gains[elements[i].name] = flow_graph.ticks.rate(gain)
    return dict(sorted(gains.items(), key=lambda gain: (-gain[1], gain[0]))) if ticks else gains
