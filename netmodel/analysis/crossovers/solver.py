"""An irreducible block as one part of the tree: its parts' distributions in, its flow out."""

from collections.abc import Mapping

import numpy as np

from netmodel.analysis.crossovers.flow_distribution import whole_flows
from netmodel.analysis.crossovers.min_cut_dp import Edge, MinCutDP, states_allowed
from netmodel.analysis.distributions.bounds import Side, coarsened
from netmodel.analysis.distributions.convolution import Distribution, merged
from netmodel.analysis.effort import OutOfReach, Resolution
from netmodel.analysis.structure.decomposition_tree import Block, Variants
from netmodel.analysis.structure.edge_order import Plan
from netmodel.analysis.structure.flow_graph import MOST_TICKS, SINK, SOURCE, WIRE
from netmodel.support.arrays import Floats

_FEW = 8


def block_ceiling(block: Block, ceilings: list[int], unlimited: int) -> int:
    """An upper bound on a block's flow: its cheapest cut straight across the flow order."""
    change = [0] * block.vertex_count
    across = 0
    for tail, head, part in block.edges:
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


class SolvedBlock:
    """A block solved with its parts' distributions, coarsened towards `side` if they are long."""

    def __init__(
        self,
        block: Block,
        parts: dict[int, Distribution],
        limit: int,
        relative: bool,
        side: Side,
        resolution: Resolution,
        variants: Mapping[int, Variants] | None = None,
    ) -> None:
        """With `variants`, the `parts` are their copies, and their switches with flows 0 and 1."""
        if block.plan is None:
            raise OutOfReach
        self._parts, self._limit = parts, limit
        self._entered = _short_enough(parts, states_allowed(block.plan.moves, resolution), side)
        self.has_exact_parts = all(self._entered[part] is levels for part, levels in parts.items())
        self._is_whole = all(levels.is_whole for levels in self._entered.values())
        # Levels between ticks get finer ticks, so that rounding them costs nothing.
        self._scale = 1 if self._is_whole else 1 << (MOST_TICKS // limit).bit_length()
        edges = {part: self._edge(levels, side) for part, levels in self._entered.items()}
        self._edges, self._variants = edges, variants
        if variants:
            # A switch's number is negated, to keep it apart from the block's own numbers.
            switches = {WIRE - 1 - s: edges[s] for each in variants.values() for s in each.switches}
            edges = {child: self._switched(each) for child, each in variants.items()} | switches
        self.dp = _better_direction(block.plan, edges, limit * self._scale, relative, resolution)

    def _edge(self, levels: Distribution, side: Side) -> Edge:
        flows = (
            levels.flows
            if levels.flows[-1] <= self._limit
            else np.minimum(levels.flows, self._limit)
        )
        if self._scale > 1:
            flows = (np.floor if side == "low" else np.ceil)(flows * self._scale)
        return Edge(tuple(map(int, flows.tolist())), levels.chances)

    def _switched(self, variants: Variants) -> Edge:
        if not variants.switches:
            return self._edges[variants.copies[0]]
        capacities, rows = self._levels_of(variants)
        chances = np.zeros((len(capacities), len(rows)))
        for column, copy in enumerate(variants.copies):
            np.add.at(chances[:, column], rows[column], self._edges[copy].chances)
        return Edge(capacities, chances, tuple(WIRE - 1 - switch for switch in variants.switches))

    def _levels_of(self, variants: Variants) -> tuple[tuple[int, ...], list[list[int]]]:
        """The capacities of all the copies, and the places of each copy's among them."""
        each = [self._edges[copy].capacities for copy in variants.copies]
        places = {capacity: place for place, capacity in enumerate(sorted(set().union(*each)))}
        return tuple(places), [[places[capacity] for capacity in found] for found in each]

    def mean(self, side: Side) -> float:
        """The mean flow. The programme must have been `relative`."""
        unknown = self.dp.dropped * self._limit if side == "high" else 0.0
        return min(self.dp.mean_taken / self._scale + unknown, self._limit)

    def distribution(self, side: Side, resolution: Resolution) -> tuple[Distribution, bool]:
        """The flow, and whether no levels of it had to be merged."""
        flows, chances, are_all_kept = whole_flows(self.dp, resolution)
        flows = np.minimum(flows / self._scale, self._limit)
        if side == "middle":
            chances = chances / chances.sum()
        elif self.dp.dropped:
            flows = np.append(flows, 0.0 if side == "low" else self._limit)
            chances = np.append(chances, self.dp.dropped)
        return merged(flows, chances, self._is_whole and are_all_kept), are_all_kept

    def adjoints_for_mean(self, per_tick: float) -> dict[int, Floats]:
        return self._part_adjoints(np.zeros(len(self.dp.flows)), per_tick / self._scale)

    def adjoints_for_availability(self, of_any_flow: float) -> dict[int, Floats]:
        return self._part_adjoints(np.where(self.dp.flows > 0, of_any_flow, 0.0))

    def adjoints_for_stop(self) -> dict[int, Floats]:
        return self._part_adjoints((self.dp.flows == 0).astype(float))

    def adjoints_for_distribution(self, result: Distribution, adjoint: Floats) -> dict[int, Floats]:
        at_flows = np.interp(self.dp.flows / self._scale, result.flows, adjoint)
        return self._part_adjoints(at_flows - adjoint[0])

    def _part_adjoints(self, adjoint: Floats, per_tick: float = 0.0) -> dict[int, Floats]:
        adjoints = self.dp.edge_adjoints(adjoint, per_tick)
        if self._variants:
            by_child, adjoints = adjoints, {}
            for child, each in self._variants.items():
                adjoints |= {switch: by_child[WIRE - 1 - switch] for switch in each.switches}
                if not each.switches:
                    adjoints[each.copies[0]] = by_child[child]
                    continue
                for column, rows in enumerate(self._levels_of(each)[1]):
                    adjoints[each.copies[column]] = by_child[child][rows, column]
        return {
            part: adjoints[part]
            if (entered := self._entered[part]) is levels
            else np.interp(levels.flows, entered.flows, adjoints[part])
            for part, levels in self._parts.items()
        }


def _short_enough(
    parts: dict[int, Distribution], states: int, side: Side
) -> dict[int, Distribution]:
    """Coarsen long distributions: their levels multiply the states, about three at a time."""
    long = sorted(
        (len(levels.flows), part) for part, levels in parts.items() if len(levels.flows) > _FEW
    )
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


def _better_direction(
    plan: Plan, edges: dict[int, Edge], limit: int, relative: bool, resolution: Resolution
) -> MinCutDP:
    """Which direction merges more states depends on where the faces lie, so try both, once."""
    try:
        dp = MinCutDP(plan.moves, edges, limit, relative, resolution)
    except OutOfReach:
        if resolution.may_drop:
            raise
        return MinCutDP(plan.reversed_moves(), edges, limit, relative, resolution)
    if dp.is_exact or plan.is_settled:
        return dp
    backward = plan.reversed_moves()
    other = MinCutDP(backward, edges, limit, relative, resolution)
    plan.is_settled = True
    if other.dropped < dp.dropped:
        plan.moves, plan.sequence = backward, plan.sequence[::-1]
        return other
    return dp
