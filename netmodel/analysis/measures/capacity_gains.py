"""The t/h gained by lifting each capacity limit alone."""

import math
from collections.abc import Sequence

from netmodel.analysis.solver.leaf_states import lifted_capacity
from netmodel.analysis.structure.flow_graph import FlowGraph, Leaf


def liftable_leaves(flow_graph: FlowGraph) -> dict[int, Leaf]:
    """By number, the lines whose capacity would rise if their tightest limit were lifted."""
    return {
        number: leaf
        for number, leaf in enumerate(flow_graph.leaves)
        if lifted_capacity(flow_graph, leaf) > leaf.capacity
    }


def capacity_gains(flow_graph: FlowGraph, ticks: Sequence[float]) -> dict[str, float]:
    """By element name, the largest first. `ticks` holds the gain of each liftable leaf."""
    network, elements = flow_graph.network, flow_graph.network.elements
    gains = {element.name: 0.0 for element in elements if 0 < element.capacity < math.inf}
    if not (liftable := liftable_leaves(flow_graph)):
        return gains
    for number, leaf in liftable.items():
        tightest = min(network.lines[leaf.line], key=lambda i: elements[i].capacity)
        # Anything smaller is the rounding error of a difference of equal sums.
        if ticks[number] > 1e-14 * flow_graph.total:
            gains[elements[tightest].name] = flow_graph.ticks.rate(ticks[number])
    return dict(sorted(gains.items(), key=lambda gain: (-gain[1], gain[0])))
