"""The leaves' capacity states, for each question that is put to the same tree."""

from collections import defaultdict
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from netmodel.analysis.distributions.convolution import REMOTE
from netmodel.analysis.solver.required_detail import CapacityStates
from netmodel.analysis.structure.conditioning import Conditioned, LeafCopy
from netmodel.analysis.structure.flow_graph import NO_ELEMENT, FlowGraph, Leaf


class Lift(NamedTuple):
    """The states that a leaf would have without the capacity of one of its elements."""

    leaf: int
    element: int
    states: CapacityStates


def up_and_down(gamma: float, share_of_stops: float = 1.0) -> tuple[float, float]:
    up = 1 / (1 + gamma)
    down = gamma * up
    return up + (1 - share_of_stops) * down, share_of_stops * down


@lru_cache(maxsize=256)
def _up_or_down(capacity: int, gamma: float, share_of_stops: float = 1.0) -> CapacityStates:
    if not gamma:
        return CapacityStates((capacity,), (1.0,))
    return CapacityStates((0, capacity), up_and_down(gamma, share_of_stops)[::-1])


def as_built(flow_graph: FlowGraph, share_of_stops: float = 1.0) -> list[CapacityStates]:
    """The mine with no shared cause down, and with all or a share of each line's time down."""
    return [
        _up_or_down(leaf.capacity, leaf.rates.gamma, share_of_stops) for leaf in flow_graph.leaves
    ]


def with_causes(mine: Conditioned, share_of_stops: float = 1.0) -> list[CapacityStates]:
    """The mine as it is, or with only a share of each component's time down."""
    flow_graph = mine.flow_graph
    leaves = as_built(flow_graph, share_of_stops)
    if mine.tree.origins:
        leaves += [_up_or_down(1, c.element.rates.gamma, share_of_stops) for c in flow_graph.causes]
        leaves += leaves[:1] * (mine.tree.origins.leaf_count - len(leaves))
    for number, copy in mine.copies.items():
        capacity = flow_graph.leaves[copy.leaf].capacity
        leaves[number] = _derated(flow_graph, copy, capacity, share_of_stops)
    return leaves


def _derated(
    flow_graph: FlowGraph, copy: LeafCopy, capacity: int, share_of_stops: float = 1.0
) -> CapacityStates:
    """The lowest limit that is in force holds."""
    for effect in copy.certain:
        capacity = min(capacity, effect.capacity)
    if not capacity:
        return CapacityStates((0,), (1.0,))
    gamma = flow_graph.leaves[copy.leaf].rates.gamma
    limits = [(0, gamma)] if gamma else []
    for cause, left in local_limits(copy).items():
        if left < capacity:
            limits.append((left, flow_graph.causes[cause].element.rates.gamma))
    chances: dict[int, float] = defaultdict(float)
    none_so_far = 1.0
    for left, gamma in limits:
        up, down = up_and_down(gamma, share_of_stops)
        chances[left] += none_so_far * down
        none_so_far *= up
    return CapacityStates((*chances, capacity), (*chances.values(), none_so_far))


def local_limits(copy: LeafCopy) -> dict[int, int]:
    """For each cause that touches only this leaf, the ticks that it leaves. The lowest is first."""
    limits: dict[int, int] = {}
    for cause, capacity, _ in sorted(copy.local, key=lambda effect: effect.capacity):
        limits.setdefault(cause, capacity)
    return limits


def routes_only(flow_graph: FlowGraph) -> FlowGraph:
    """With every capacity one tick, and so with no deratings."""
    effects = {
        leaf: stops
        for leaf, found in flow_graph.effects.items()
        if (stops := [effect for effect in found if not effect.capacity])
    }
    leaves = [Leaf(line, is_feed, 1, rates) for line, is_feed, _, rates in flow_graph.leaves]
    return replace(flow_graph, leaves=leaves, total=1, effects=effects)


def one_face_at_a_time(mine: Conditioned) -> list[CapacityStates]:
    """With no face sending, the gradient for one tick from a face is its chance of a route."""
    leaves, feed = with_causes(mine), CapacityStates((0, 1), (1.0, REMOTE))
    for number, leaf in enumerate(mine.flow_graph.leaves):
        if leaf.is_feed:
            leaves[number] = feed
    return leaves


def tightest_limits(flow_graph: FlowGraph, leaf: Leaf) -> list[tuple[int, int]]:
    """The two lowest (ticks, element) that limit a leaf while nothing is derated."""
    unlimited = [(flow_graph.total, NO_ELEMENT)] * 2
    if leaf.is_feed:
        return [(leaf.capacity, NO_ELEMENT), unlimited[0]]
    limits = [(flow_graph.capacity_of(i), i) for i in flow_graph.network.lines[leaf.line]]
    return sorted(limits + unlimited)[:2]


def lifts(mine: Conditioned) -> list[Lift]:
    """Those that change a leaf. None does if another limit in its line is always as tight."""
    flow_graph, found = mine.flow_graph, []
    for number, leaf in enumerate(flow_graph.leaves):
        if leaf.capacity < flow_graph.total and not leaf.is_feed and number not in mine.copies:
            (least, element), (lifted, _) = tightest_limits(flow_graph, leaf)
            if lifted > least:
                found.append(Lift(number, element, _up_or_down(lifted, leaf.rates.gamma)))
    for number, copy in mine.copies.items():
        (least, tightest), (second, _) = tightest_limits(flow_graph, flow_graph.leaves[copy.leaf])
        as_it_is = _derated(flow_graph, copy, least)
        for element in {tightest, *(e.element for e in copy.certain + copy.local)} - {NO_ELEMENT}:
            certain, local = ([e for e in effects if e.element != element] for effects in copy[1:])
            capacity = second if element == tightest else least
            states = _derated(flow_graph, LeafCopy(copy.leaf, certain, local), capacity)
            if states != as_it_is:
                found.append(Lift(number, element, states))
    return found


def with_remote_lifts(mine: Conditioned, lifted: list[Lift]) -> list[CapacityStates]:
    """The mine as it is, with each lifted capacity as a state of negligible probability."""
    leaves = with_causes(mine)
    for number, _, states in lifted:
        chances = dict.fromkeys(states.capacities, REMOTE) | dict(zip(*leaves[number], strict=True))
        capacities = tuple(sorted(chances))
        leaves[number] = CapacityStates(capacities, tuple(map(chances.__getitem__, capacities)))
    return leaves
