"""Each element's loss: the t/h gained if it never failed (its improvement potential).

Mean throughput is linear in a line's availability A, with the line's Birnbaum importance as the
slope. So an element's loss is that slope times the rise in A when its own γ becomes 0.
"""

import math
from collections.abc import Sequence

from netmodel.analysis.structure.flow_graph import FlowGraph


def element_losses(flow_graph: FlowGraph, slopes: Sequence[float]) -> list[float]:
    """In t/h by element index. `slopes` holds each leaf's Birnbaum importance, in ticks."""
    elements, independent = (
        flow_graph.network.elements,
        flow_graph.network.failures == "independent",
    )
    per_tick = flow_graph.ticks.rate(1)
    losses = [0.0] * len(elements)
    for (line, _, _, rates), slope in zip(flow_graph.leaves, slopes, strict=True):
        if rates.gamma and slope > 0:
            for i in (members := flow_graph.network.lines[line]):
                gamma = elements[i].rates.gamma
                others = 0.0 if independent else rates.gamma - gamma
                if not independent and gamma > max(others, 1):
                    # The difference would lose the others beside a γ that is far greater.
                    others = math.fsum(elements[j].rates.gamma for j in members if j != i)
                losses[i] = slope * per_tick * (gamma / (1 + rates.gamma)) / (1 + others)
    return losses
