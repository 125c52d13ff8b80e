"""The leaves' chances for each question that is put to the same tree."""

from functools import lru_cache

from netmodel.analysis.distributions.convolution import REMOTE
from netmodel.analysis.solver.required_detail import Chances
from netmodel.analysis.structure.flow_graph import Circuit, Leaf


@lru_cache(maxsize=256)
def _up_or_down(capacity: int, gamma: float, share_of_stops: float = 1.0) -> Chances:
    if not gamma:
        return Chances((capacity,), (1.0,))
    up = 1 / (1 + gamma)
    down = gamma * up
    return Chances((0, capacity), (share_of_stops * down, up + (1 - share_of_stops) * down))


def as_built(circuit: Circuit, share_of_stops: float = 1.0) -> list[Chances]:
    """The mine as it is, or with only a share of each line's time down."""
    return [_up_or_down(leaf.capacity, leaf.rates.gamma, share_of_stops) for leaf in circuit.leaves]


def one_face_at_a_time(circuit: Circuit) -> list[Chances]:
    """With no face sending, the worth of one unit from a face is its chance of a route."""
    feed = Chances((0, 1), (1.0, REMOTE))
    return [feed if leaf.is_feed else _up_or_down(1, leaf.rates.gamma) for leaf in circuit.leaves]


def lifted_capacity(circuit: Circuit, leaf: Leaf) -> int:
    """A line's capacity without its tightest limit. It is no more if two limits are as tight."""
    if leaf.is_feed:
        return leaf.capacity
    network = circuit.network
    limits = sorted(network.elements[i].capacity for i in network.lines[leaf.line])
    if len(limits) < 2 or limits[1] >= network.inflow:
        return circuit.total
    return min(circuit.ticks.of_capacity(limits[1]), circuit.total)


def with_remote_lifts(circuit: Circuit) -> list[Chances]:
    """The mine as it is, with each line's lifted capacity as one more level that never happens."""
    leaves = as_built(circuit)
    for number, leaf in enumerate(circuit.leaves):
        if (lifted := lifted_capacity(circuit, leaf)) > leaf.capacity:
            capacities, chances = leaves[number]
            leaves[number] = Chances((*capacities, lifted), (*chances, REMOTE))
    return leaves
