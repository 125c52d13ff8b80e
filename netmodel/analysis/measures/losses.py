"""Each element's loss: the t/h gained if it never failed (its improvement potential).

Mean throughput is linear in a line's availability A, with the line's Birnbaum importance as the
slope. So an element's loss is that slope times the rise in A when its own γ becomes 0. The same
holds for a cause, whether it is a failure mode in a line or has an availability of its own.
"""

import math
from collections.abc import Sequence

from netmodel.analysis.structure.flow_graph import FlowGraph


def element_losses(flow_graph: FlowGraph, slopes: Sequence[float]) -> list[float]:
    """In t/h by element index. `slopes` holds each component's Birnbaum importance, in ticks."""
    network, per_tick = flow_graph.network, flow_graph.ticks.rate(1)
    elements, independent = network.elements, network.failures == "independent"
    has_causes = bool(flow_graph.original.targets)
    losses = [0.0] * len(flow_graph.original.elements)
    for (line, _, _, rates), slope in zip(flow_graph.leaves, slopes, strict=False):
        if not rates.gamma or slope <= 0:
            continue
        for i in (members := network.lines[line]):
            own = elements[i].rates.gamma
            # The γ of all the modes that pause each other.
            together = own if independent else rates.gamma
            for j, gamma in flow_graph.modes_of(i) if has_causes else ((i, own),):
                others = together - gamma
                if gamma > 1 and gamma > others:
                    # The difference would lose the others beside a γ that is far greater.
                    modes = (flow_graph.modes_of(k) for k in ([i] if independent else members))
                    others = math.fsum(g for found in modes for k, g in found if k != j)
                losses[j] = slope * per_tick * (gamma / (1 + rates.gamma)) / (1 + others)
    for cause, slope in zip(flow_graph.causes, slopes[len(flow_graph.leaves) :], strict=True):
        rates = cause.element.rates
        losses[cause.number] = max(slope, 0) * per_tick * rates.gamma * rates.availability
    return losses
