"""One pass up the tree for the throughput, and one pass down for what each leaf is worth."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, cast

import numpy as np

from netmodel.analysis.crossovers.solver import SolvedCore
from netmodel.analysis.distributions import bounds, convolution
from netmodel.analysis.distributions.bounds import Side
from netmodel.analysis.distributions.convolution import Distribution
from netmodel.analysis.effort import Clock, Resolution
from netmodel.analysis.solver.checkpoints import plan_storage
from netmodel.analysis.solver.required_detail import CHANCE, LEVELS, MEAN, Chances, Needs
from netmodel.analysis.structure.decomposition_tree import Core, Pair, Tree
from netmodel.support.flow_levels import Floats
from netmodel.support.progress import report_progress


class Solution:
    """The flow of every part. If it is not exact, it is a bound on the given `side`."""

    def __init__(
        self,
        tree: Tree,
        leaves: Sequence[Chances],
        needs: Needs,
        resolution: Resolution,
        side: Side = "low",
        other_side: "Solution | None" = None,
    ) -> None:
        self.tree, self.leaves, self.side = tree, leaves, side
        self.need, self.limit = needs
        self._resolution, self._other_side = resolution, other_side
        self._most_levels, self._keeps_whole, self._forgets = plan_storage(tree, needs, resolution)
        # By each part's need: its chances (up, down), its mean, or its Distribution.
        self.flow: list[Any] = [None] * len(tree.parts)
        self.inexact: set[int] = set()
        self.cores: dict[int, SolvedCore] = {}
        self._pass_up()
        # What is rebuilt later is not part of this attempt.
        self._resolution = resolution._replace(clock=Clock())

    @property
    def mean(self) -> float:
        return 0.0 if self.tree.root is None else self.mean_of(self.tree.root)

    @property
    def dropped(self) -> float:
        """The chance of the states that sweeps left out."""
        return sum(solved.sweep.dropped for solved in self.cores.values())

    def mean_of(self, part: int) -> float:
        """For a part whose need is only its chance of passing anything, that chance."""
        own, need = self.flow[part], self.need[part]
        mean: float = own if need == MEAN else own.mean if need == LEVELS else own[0]
        return mean

    def chances_of(self, part: int) -> tuple[float, float]:
        """The chances that a part passes something, and nothing."""
        if self.need[part] == CHANCE:
            chances: tuple[float, float] = self.flow[part]
            return chances
        own: Distribution = self.flow[part]
        return own.up_and_down

    def _pass_up(self) -> None:
        flow, need, inexact, forgets = self.flow, self.need, self.inexact, self._forgets
        for number, (capacities, chances) in enumerate(self.leaves):
            if need[number] == CHANCE:
                flow[number] = (1.0, 0.0) if capacities[0] else (sum(chances[1:]), chances[0])
            elif need[number] == MEAN:
                flow[number] = sum([c * p for c, p in zip(capacities, chances, strict=True)])
            elif need[number]:
                flow[number] = _leaf_levels(self.leaves[number], self.limit[number])
        for number in range(len(self.leaves), len(flow)):
            part, wanted = self.tree.parts[number], need[number]
            if not wanted or part is None:
                continue
            if isinstance(part, Core):
                flow[number] = self._core(number, part)
                continue
            if inexact and (part.first in inexact or part.second in inexact):
                inexact.add(number)
            flow[number] = self._pair(number, part)
            if number in forgets:
                flow[forgets[number]] = None

    def _pair(self, number: int, pair: Pair) -> object:
        flow, wanted = self.flow, self.need[number]
        in_series, first, second = pair
        if wanted == CHANCE:
            (up, down), (other_up, other_down) = self.chances_of(first), self.chances_of(second)
            if in_series:
                return up * other_up, down + up * other_down
            return up + down * other_up, down * other_down
        if not in_series:
            if wanted == MEAN:
                return self.mean_of(first) + self.mean_of(second)
            return self._sum(number, flow[first], flow[second])
        if not (gate := self._gate(pair)):
            return convolution.minimum(flow[first], flow[second])
        up, down = flow[gate[0]]
        if wanted == MEAN:
            return self.mean_of(gate[1]) * up
        return convolution.gated(flow[gate[1]], up, down)

    def _gate(self, pair: Pair) -> tuple[int, int] | None:
        """Of two parts in series, the one that is only a gate, and the other."""
        if self.need[pair.second] == CHANCE:
            return pair.second, pair.first
        return (pair.first, pair.second) if self.need[pair.first] == CHANCE else None

    def _sum(self, number: int, a: Distribution, b: Distribution) -> Distribution:
        if len(a.flows) < len(b.flows):
            a, b = b, a
        limit, most = self.limit[number], self._most_levels
        if len(a.flows) > 2000 or not number % 512:
            self._resolution.clock.check()
            report_progress("Adding up flows", number / len(self.flow))
        method = self._method(a, b)
        if method == "lattice":
            total = convolution.sum_on_lattice(a, b, limit)
        elif method == "pairs":
            total = convolution.sum_of_pairs(a, b, limit)
        else:
            total = bounds.sum_on_grid(a, b, limit, most, self.side)
            self.inexact.add(number)
        if len(total.flows) > most and not (self._keeps_whole and total.is_whole):
            total = bounds.coarsened(total, most, self.side)
            self.inexact.add(number)
        return total

    def _method(self, a: Distribution, b: Distribution) -> str:
        """How to add: in an array with a cell for each tick, pair by pair, or on a coarse grid."""
        pairs = len(a.flows) * len(b.flows)
        are_few = pairs <= 16 * self._most_levels
        if a.is_whole and b.is_whole:
            span = a.flows.item(-1) + b.flows.item(-1)
            if self._keeps_whole or span < self._most_levels:
                return "pairs" if are_few and span > 4 * pairs else "lattice"
        return "pairs" if are_few else "grid"

    def _core(self, number: int, core: Core) -> object:
        need, limit = self.need[number], self.limit[number]
        has_exact_parts = self.inexact.isdisjoint(core.children)
        other = self._other_side
        solved = other.cores.get(number) if other and other.limit[number] == limit else None
        if solved is None or not (solved.has_exact_parts and has_exact_parts):
            parts = {child: self.flow[child] for child in core.children}
            memory = self._resolution.memory * len(core.edges) / self._core_edges
            relative = need == MEAN or self.side == "middle"
            resolution = self._resolution._replace(memory=memory)
            solved = SolvedCore(core, parts, limit, relative, self.side, resolution)
            solved.has_exact_parts &= has_exact_parts
        self.cores[number] = solved
        is_exact = solved.has_exact_parts and solved.sweep.is_exact
        flow: object
        if need == MEAN:
            flow = solved.mean(self.side)
        else:
            levels, are_all_kept = solved.distribution(self.side, self._resolution)
            flow = levels if need == LEVELS else levels.up_and_down
            is_exact &= are_all_kept
        if not is_exact:
            self.inexact.add(number)
        return flow

    @cached_property
    def _core_edges(self) -> int:
        return sum(len(core.edges) for core in self.tree.cores)

    def rises(self) -> list[float]:
        """For each leaf, the mean ticks gained by having its last capacity, not the one before."""
        # By each part's need: the worth of passing anything, of a tick, or of each level.
        worth: list[Any] = [None] * len(self.flow)
        if (root := self.tree.root) is not None:
            self._give(worth, root, 1.0)
            self._pass_down(worth, root)
        return [self._rise(leaf, worth[leaf]) for leaf in range(len(self.leaves))]

    def _pass_down(self, worth: list[Any], root: int) -> None:
        waiting = [root]
        while waiting:
            part = self.tree.parts[number := waiting.pop()]
            if part is None:
                continue
            if isinstance(part, Core):
                self._core_down(worth, number)
            elif self.need[number] != LEVELS:
                self._scalar_down(worth, number, part)
            else:
                self._recall(number)
                self._levels_down(worth, number, part)
            worth[number] = None
            # A forgotten child comes next, so that one stretch is in memory at a time.
            if number in self._forgets and self._forgets[number] == part.children[0]:
                waiting += part.children[::-1]
            else:
                waiting += part.children
            if number in self._forgotten:
                self.flow[number] = None

    @cached_property
    def _forgotten(self) -> set[int]:
        return set(self._forgets.values())

    def _recall(self, number: int) -> None:
        """Rebuild the stretch of forgotten distributions that leads to a part."""
        stretch = []
        while number in self._forgets and self.flow[number := self._forgets[number]] is None:
            stretch.append(number)
        for number in reversed(stretch):
            self.flow[number] = self._pair(number, cast(Pair, self.tree.parts[number]))

    def _give(self, worth: list[Any], part: int, per_tick: float) -> None:
        """Set the worth of a part's mean, even if its whole distribution is known."""
        worth[part] = per_tick * self.flow[part].flows if self.need[part] == LEVELS else per_tick

    def _scalar_down(self, worth: list[Any], number: int, pair: Pair) -> None:
        in_series, first, second = pair
        own = worth[number]
        if self.need[number] == CHANCE:
            # In series a part matters while the other is up; side by side, while it is down.
            state = 0 if in_series else 1
            worth[first] = own * self.chances_of(second)[state]
            worth[second] = own * self.chances_of(first)[state]
        elif in_series and (gate := self._gate(pair)):
            worth[gate[0]] = own * self.mean_of(gate[1])
            self._give(worth, gate[1], own * self.chances_of(gate[0])[0])
        else:
            self._give(worth, first, own)
            self._give(worth, second, own)

    def _levels_down(self, worth: list[Any], number: int, pair: Pair) -> None:
        in_series, first, second = pair
        own, result = worth[number], self.flow[number]
        if in_series and (gate := self._gate(pair)):
            passed = self.flow[gate[1]]
            at_passed = own[len(own) - len(passed.flows) :] - own[0]
            worth[gate[0]] = float(at_passed @ passed.chances)
            worth[gate[1]] = at_passed * self.chances_of(gate[0])[0]
            return
        if len(self.flow[first].flows) < len(self.flow[second].flows):
            first, second = second, first
        a, b = self.flow[first], self.flow[second]
        both: tuple[Floats, Floats]
        if in_series:
            both = (
                convolution.worth_in_minimum(a, b, result, own),
                convolution.worth_in_minimum(b, a, result, own),
            )
        elif (method := self._method(a, b)) == "lattice":
            both = convolution.worth_on_lattice(a, b, result, own)
        elif method == "pairs":
            both = convolution.worth_in_pairs(a, b, result, own)
        else:
            both = bounds.worth_on_grid(a, b, result, own, self._most_levels)
        worth[first], worth[second] = both

    def _core_down(self, worth: list[Any], number: int) -> None:
        solved = self.cores[number]
        if self.need[number] == MEAN:
            worths = solved.worth_for_mean(worth[number])
        elif self.need[number] == CHANCE:
            worths = solved.worth_for_chance(worth[number])
        else:
            worths = solved.worth_for_levels(self.flow[number], worth[number])
        for child, own in worths.items():
            worth[child] = own

    def _rise(self, leaf: int, worth: Any) -> float:
        capacities, need = self.leaves[leaf].capacities, self.need[leaf]
        if not need or len(capacities) < 2:
            return 0.0
        if need == MEAN:
            return float(worth * (capacities[-1] - capacities[-2]))
        if need == CHANCE:
            return 0.0 if capacities[-2] else float(worth)
        return float(worth[-1] - worth[-2]) if len(worth) == len(capacities) else 0.0


@lru_cache(maxsize=256)
def _leaf_levels(leaf: Chances, limit: int) -> Distribution:
    capacities, chances = leaf
    while len(capacities) > 1 and capacities[-2] >= limit:
        capacities, chances = capacities[:-1], (*chances[:-2], chances[-2] + chances[-1])
    if capacities[-1] > limit:
        capacities = (*capacities[:-1], limit)
    return Distribution(np.array(capacities, float), np.array(chances))
