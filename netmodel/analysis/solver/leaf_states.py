"""The leaves' capacity states, for each question that is put to the same tree."""

from functools import lru_cache

from netmodel.analysis.distributions.convolution import REMOTE
from netmodel.analysis.solver.required_detail import CapacityStates
from netmodel.analysis.structure.flow_graph import FlowGraph, Leaf


@lru_cache(maxsize=256)
def _up_or_down(capacity: int, gamma: float, share_of_stops: float = 1.0) -> CapacityStates:
    if not gamma:
        return CapacityStates((capacity,), (1.0,))
    up = 1 / (1 + gamma)
    down = gamma * up
    return CapacityStates((0, capacity), (share_of_stops * down, up + (1 - share_of_stops) * down))


def as_built(flow_graph: FlowGraph, share_of_stops: float = 1.0) -> list[CapacityStates]:
    """The mine as it is, or with only a share of each line's time down."""
    return [
        _up_or_down(leaf.capacity, leaf.rates.gamma, share_of_stops) for leaf in flow_graph.leaves
    ]


def one_face_at_a_time(flow_graph: FlowGraph) -> list[CapacityStates]:
    """With no face sending, the gradient for one tick from a face is its chance of a route."""
    feed = CapacityStates((0, 1), (1.0, REMOTE))
    return [
        feed if leaf.is_feed else _up_or_down(1, leaf.rates.gamma) for leaf in flow_graph.leaves
    ]


def lifted_capacity(flow_graph: FlowGraph, leaf: Leaf) -> int:
    """A line's capacity without its tightest limit. It is no more if two limits are as tight."""
    if leaf.is_feed:
        return leaf.capacity
    network = flow_graph.network
    limits = sorted(network.elements[i].capacity for i in network.lines[leaf.line])
    if len(limits) < 2 or limits[1] >= network.inflow:
        return flow_graph.total
    return min(flow_graph.ticks.of_capacity(limits[1]), flow_graph.total)


def with_remote_lifts(flow_graph: FlowGraph) -> list[CapacityStates]:
    """The mine as it is, with each line's lifted capacity as a state of negligible probability."""
    leaves = as_built(flow_graph)
    for number, leaf in enumerate(flow_graph.leaves):
        if (lifted := lifted_capacity(flow_graph, leaf)) > leaf.capacity:
            capacities, chances = leaves[number]
            leaves[number] = CapacityStates((*capacities, lifted), (*chances, REMOTE))
    return leaves
