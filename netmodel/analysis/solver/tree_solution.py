"""The forward pass: the flow of every part, from the leaves up to the root.

Where means are enough this is the fractal recursion. Elsewhere parts in series take the minimum of
their flow distributions, parts in parallel the sum, and the copies of a part a mixture.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, cast

import numpy as np

from netmodel.analysis.crossovers.solver import SolvedBlock
from netmodel.analysis.distributions import bounds, convolution
from netmodel.analysis.distributions.bounds import Side
from netmodel.analysis.distributions.convolution import Distribution
from netmodel.analysis.effort import Clock, Resolution
from netmodel.analysis.solver.checkpoints import plan_checkpoints
from netmodel.analysis.solver.required_detail import (
    AVAILABILITY,
    DISTRIBUTION,
    MEAN,
    CapacityStates,
    RequiredDetail,
)
from netmodel.analysis.structure.decomposition_tree import Block, BlockCopy, Mixture, Pair, Tree
from netmodel.reliability.fractal_recursion import at_merge, through_line
from netmodel.reliability.parallel_rule import parallel_chances
from netmodel.reliability.series_rule import series_chances
from netmodel.support.progress import report_progress

_UNTIMED = Clock()
_NO_FLOW = {
    AVAILABILITY: (0.0, 1.0),
    MEAN: 0.0,
    DISTRIBUTION: Distribution(np.zeros(1), np.ones(1)),
}


class Solution:
    """The flow of every part. If it is not exact, it is a bound on the given `side`."""

    def __init__(
        self,
        tree: Tree,
        leaves: Sequence[CapacityStates],
        required: RequiredDetail,
        resolution: Resolution,
        side: Side = "low",
        other_side: "Solution | None" = None,
    ) -> None:
        self.tree, self.leaves, self.side = tree, leaves, side
        self.detail, self.limit = required
        self._resolution, self._other_side = resolution, other_side
        self.most_levels, self._keeps_whole, self.discards = plan_checkpoints(
            tree, required, resolution
        )
        # By the detail required: a part's chances (up, down), its mean, or its Distribution.
        self.flow: list[Any] = [None] * len(tree.parts)
        self.inexact: set[int] = set()
        self.blocks: dict[int, SolvedBlock] = {}
        self._pass_up()
        # Recomputing for the backward pass does not count against this attempt's time.
        self._resolution = resolution._replace(clock=_UNTIMED)

    @property
    def mean(self) -> float:
        return 0.0 if self.tree.root is None else self.mean_of(self.tree.root)

    @property
    def dropped(self) -> float:
        """The probability of the states that conditioning and the minimum-cut sweeps left out."""
        left_out = self.tree.origins.left_out if self.tree.origins else 0.0
        return left_out + sum(solved.dp.dropped for solved in self.blocks.values())

    def mean_of(self, part: int) -> float:
        """A part's mean flow, or its availability if that is all that is known of it."""
        known, detail = self.flow[part], self.detail[part]
        mean: float = (
            known if detail == MEAN else known.mean if detail == DISTRIBUTION else known[0]
        )
        return mean

    def chances_of(self, part: int) -> tuple[float, float]:
        """A part's availability and unavailability."""
        if self.detail[part] == AVAILABILITY:
            chances: tuple[float, float] = self.flow[part]
            return chances
        known: Distribution = self.flow[part]
        return known.up_and_down

    def _pass_up(self) -> None:
        flow, detail, inexact, discards = self.flow, self.detail, self.inexact, self.discards
        for number, (capacities, chances) in enumerate(self.leaves):
            if detail[number] == AVAILABILITY:
                flow[number] = (1.0, 0.0) if capacities[0] else (sum(chances[1:]), chances[0])
            elif detail[number] == MEAN:
                flow[number] = sum([c * p for c, p in zip(capacities, chances, strict=True)])
            elif detail[number]:
                flow[number] = _leaf_levels(self.leaves[number], self.limit[number])
        for number in range(len(self.leaves), len(flow)):
            part, wanted = self.tree.parts[number], detail[number]
            if not wanted or part is None:
                continue
            if not isinstance(part, Pair):
                flow[number] = (
                    self._mixture(number, part)
                    if isinstance(part, Mixture)
                    else self._block(number, part)
                )
                continue
            if inexact and (part.first in inexact or part.second in inexact):
                inexact.add(number)
            flow[number] = self._pair(number, part)
            if number in discards:
                flow[discards[number]] = None

    def _pair(self, number: int, pair: Pair) -> object:
        flow, wanted = self.flow, self.detail[number]
        in_series, first, second = pair
        if wanted == AVAILABILITY:
            rule = series_chances if in_series else parallel_chances
            return rule(self.chances_of(first), self.chances_of(second))
        if not in_series:
            if wanted == MEAN:
                return at_merge(self.mean_of(first), self.mean_of(second))
            return self._sum(number, flow[first], flow[second])
        if not (gate := self.gate_of(pair)):
            return convolution.minimum(flow[first], flow[second])
        up, down = flow[gate[0]]
        if wanted == MEAN:
            return through_line(self.mean_of(gate[1]), up)
        return convolution.gated(flow[gate[1]], up, down)

    def gate_of(self, pair: Pair) -> tuple[int, int] | None:
        """If one of two parts in series passes all the other's flow or none: it, and the other."""
        if self.detail[pair.second] == AVAILABILITY:
            return pair.second, pair.first
        return (pair.first, pair.second) if self.detail[pair.first] == AVAILABILITY else None

    def _sum(self, number: int, a: Distribution, b: Distribution) -> Distribution:
        if len(a.flows) < len(b.flows):
            a, b = b, a
        limit, most = self.limit[number], self.most_levels
        if len(a.flows) > 2000 or not number % 512:
            self._resolution.clock.check()
            report_progress("Adding up flows", number / len(self.flow))
        method = self.sum_method(a, b)
        if method == "lattice":
            total = convolution.sum_on_lattice(a, b, limit)
        elif method == "pairs":
            total = convolution.sum_of_pairs(a, b, limit)
        else:
            total = bounds.sum_on_grid(a, b, limit, most, self.side)
            self.inexact.add(number)
        return total if len(total.flows) <= most else self._shortened(number, total)

    def _shortened(self, number: int, levels: Distribution) -> Distribution:
        if len(levels.flows) <= self.most_levels or (self._keeps_whole and levels.is_whole):
            return levels
        self.inexact.add(number)
        return bounds.coarsened(levels, self.most_levels, self.side)

    def _mixture(self, number: int, mixture: Mixture) -> object:
        if not number % 16:
            self._resolution.clock.check()
        if mixture.down is None or not self.inexact.isdisjoint(mixture.children):
            self.inexact.add(number)
        up, down = self.flow[mixture.switch]
        a, b = self.sides_of(mixture)
        if self.detail[number] == AVAILABILITY:
            return up * a[0] + down * b[0], up * a[1] + down * b[1]
        if self.detail[number] == MEAN:
            return up * a + down * b
        return self._shortened(number, convolution.mixed(a, up, b, down))

    def sides_of(self, mixture: Mixture) -> tuple[Any, Any]:
        """The flows while its switch is up, and down. States left out are given their bound."""
        while_up = self.flow[mixture.up]
        if mixture.down is not None:
            return while_up, self.flow[mixture.down]
        return while_up, _NO_FLOW[self.detail[mixture.up]] if self.side == "low" else while_up

    def sum_method(self, a: Distribution, b: Distribution) -> str:
        """How to add: in an array with a cell for each tick, pair by pair, or on a coarse grid."""
        pairs = len(a.flows) * len(b.flows)
        are_few = pairs <= 16 * self.most_levels
        if a.is_whole and b.is_whole:
            span = a.flows.item(-1) + b.flows.item(-1)
            if self._keeps_whole or span < self.most_levels:
                return "pairs" if are_few and span > 4 * pairs else "lattice"
        return "pairs" if are_few else "grid"

    def _block(self, number: int, part: Block | BlockCopy) -> object:
        block, variants = (part, {}) if isinstance(part, Block) else part
        detail, limit = self.detail[number], self.limit[number]
        has_exact_parts = self.inexact.isdisjoint(children := part.children)
        other = self._other_side
        solved = other.blocks.get(number) if other and other.limit[number] == limit else None
        if solved is None or not (solved.has_exact_parts and has_exact_parts):
            parts = {child: self.flow[child] for child in children}
            for switch in {switch for each in variants.values() for switch in each.switches}:
                parts[switch] = Distribution(np.arange(2.0), np.array(parts[switch][::-1]))
            memory = self._resolution.memory * len(block.edges) / self._block_edges
            relative = detail == MEAN or self.side == "middle"
            resolution = self._resolution._replace(memory=memory)
            solved = SolvedBlock(block, parts, limit, relative, self.side, resolution, variants)
            solved.has_exact_parts &= has_exact_parts
        self.blocks[number] = solved
        is_exact = solved.has_exact_parts and solved.dp.is_exact
        flow: object
        if detail == MEAN:
            flow = solved.mean(self.side)
        else:
            levels, are_all_kept = solved.distribution(self.side, self._resolution)
            flow = levels if detail == DISTRIBUTION else levels.up_and_down
            is_exact &= are_all_kept
        if not is_exact:
            self.inexact.add(number)
        return flow

    @cached_property
    def _block_edges(self) -> int:
        return sum(len(block.edges) for block in self.tree.blocks)

    def rebuild(self, number: int) -> None:
        """Recompute, from the nearest checkpoint, the discarded distributions that a part needs."""
        stretch = []
        while number in self.discards and self.flow[number := self.discards[number]] is None:
            stretch.append(number)
        for number in reversed(stretch):
            self.flow[number] = self._pair(number, cast(Pair, self.tree.parts[number]))


@lru_cache(maxsize=256)
def _leaf_levels(leaf: CapacityStates, limit: int) -> Distribution:
    capacities, chances = leaf
    while len(capacities) > 1 and capacities[-2] >= limit:
        capacities, chances = capacities[:-1], (*chances[:-2], chances[-2] + chances[-1])
    if capacities[-1] > limit:
        capacities = (*capacities[:-1], limit)
    return Distribution(np.array(capacities, float), np.array(chances))
