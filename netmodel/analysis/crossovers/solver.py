"""A core as one part of the tree: distributions in, a bound or an exact flow out."""

import numpy as np

from netmodel.analysis.crossovers.flow_distribution import whole_flows
from netmodel.analysis.crossovers.min_cut_dp import Edge, Sweep, states_allowed
from netmodel.analysis.distributions.bounds import Side, coarsened
from netmodel.analysis.distributions.convolution import Distribution, merged
from netmodel.analysis.effort import OutOfReach, Resolution
from netmodel.analysis.structure.decomposition_tree import Core
from netmodel.analysis.structure.edge_order import Plan
from netmodel.analysis.structure.flow_graph import MOST_TICKS, SINK, SOURCE, WIRE
from netmodel.support.flow_levels import Floats

_FEW = 8


def core_ceiling(core: Core, ceilings: list[int], unlimited: int) -> int:
    """No flow through the core exceeds this: its cheapest cut straight across the flow."""
    change = [0] * core.vertex_count
    across = 0
    for tail, head, part in core.edges:
        capacity = unlimited if part == WIRE else ceilings[part]
        if tail == SOURCE:
            across += capacity
        else:
            change[tail] += capacity
        change[head] -= capacity
    cheapest = across
    for step in change[SINK + 1 :]:
        across += step
        cheapest = min(cheapest, across)
    return cheapest


class SolvedCore:
    """A core swept with its parts' distributions, coarsened towards `side` if they are long."""

    def __init__(
        self,
        core: Core,
        parts: dict[int, Distribution],
        limit: int,
        relative: bool,
        side: Side,
        resolution: Resolution,
    ) -> None:
        if core.plan is None:
            raise OutOfReach
        self._parts, self._limit = parts, limit
        self._entered = _short_enough(parts, states_allowed(core.plan.moves, resolution), side)
        self.has_exact_parts = all(self._entered[part] is own for part, own in parts.items())
        self._is_whole = all(own.is_whole for own in self._entered.values())
        # Levels between ticks get finer ticks, so that rounding them costs nothing.
        self._scale = 1 if self._is_whole else 1 << (MOST_TICKS // limit).bit_length()
        edges = {part: self._edge(own, side) for part, own in self._entered.items()}
        self.sweep = _better_sweep(core.plan, edges, limit * self._scale, relative, resolution)

    def _edge(self, own: Distribution, side: Side) -> Edge:
        flows = own.flows if own.flows[-1] <= self._limit else np.minimum(own.flows, self._limit)
        if self._scale > 1:
            flows = (np.floor if side == "low" else np.ceil)(flows * self._scale)
        return Edge(tuple(map(int, flows.tolist())), own.chances)

    def mean(self, side: Side) -> float:
        """For a relative sweep."""
        unknown = self.sweep.dropped * self._limit if side == "high" else 0.0
        return min(self.sweep.mean_taken / self._scale + unknown, self._limit)

    def distribution(self, side: Side, resolution: Resolution) -> tuple[Distribution, bool]:
        """The flow, and whether no levels of it had to be merged."""
        flows, chances, are_all_kept = whole_flows(self.sweep, resolution)
        flows = np.minimum(flows / self._scale, self._limit)
        if side == "middle":
            chances = chances / chances.sum()
        elif self.sweep.dropped:
            flows = np.append(flows, 0.0 if side == "low" else self._limit)
            chances = np.append(chances, self.sweep.dropped)
        return merged(flows, chances, self._is_whole and are_all_kept), are_all_kept

    def worth_for_mean(self, per_tick: float) -> dict[int, Floats]:
        return self._worth_of_parts(np.zeros(len(self.sweep.flows)), per_tick / self._scale)

    def worth_for_chance(self, of_any_flow: float) -> dict[int, Floats]:
        return self._worth_of_parts(np.where(self.sweep.flows > 0, of_any_flow, 0.0))

    def worth_for_stop(self) -> dict[int, Floats]:
        return self._worth_of_parts((self.sweep.flows == 0).astype(float))

    def worth_for_levels(self, result: Distribution, worth: Floats) -> dict[int, Floats]:
        at_flows = np.interp(self.sweep.flows / self._scale, result.flows, worth)
        return self._worth_of_parts(at_flows - worth[0])

    def _worth_of_parts(self, worth: Floats, per_tick: float = 0.0) -> dict[int, Floats]:
        worths = self.sweep.worth_of_edges(worth, per_tick)
        return {
            part: worths[part]
            if (entered := self._entered[part]) is own
            else np.interp(own.flows, entered.flows, worths[part])
            for part, own in self._parts.items()
        }


def _short_enough(
    parts: dict[int, Distribution], states: int, side: Side
) -> dict[int, Distribution]:
    """States multiply by the levels of each long part, of which about three are open at once."""
    long = sorted((len(own.flows), part) for part, own in parts.items() if len(own.flows) > _FEW)
    entered = dict(parts)
    room = float(states)
    for done, (length, part) in enumerate(long):
        still_to_come = len(long) - done
        most = max(int(room ** (1 / min(still_to_come, 3))), _FEW)
        if length > most:
            entered[part] = coarsened(parts[part], most, side)
        if still_to_come <= 3:
            room /= len(entered[part].flows)
    return entered


def _better_sweep(
    plan: Plan, edges: dict[int, Edge], limit: int, relative: bool, resolution: Resolution
) -> Sweep:
    """Which direction merges more states depends on where the faces lie, so try both, once."""
    try:
        sweep = Sweep(plan.moves, edges, limit, relative, resolution)
    except OutOfReach:
        if resolution.may_drop:
            raise
        return Sweep(plan.reversed_moves(), edges, limit, relative, resolution)
    if sweep.is_exact or plan.is_settled:
        return sweep
    backward = plan.reversed_moves()
    other = Sweep(backward, edges, limit, relative, resolution)
    plan.is_settled = True
    if other.dropped < sweep.dropped:
        plan.moves, plan.sequence = backward, plan.sequence[::-1]
        return other
    return sweep
