"""Finding good sets of options quickly, and proving that there are no better ones."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netmodel.studies.upgrades.option_sets import members
from netmodel.studies.upgrades.pareto_front import Frontier
from netmodel.support.arrays import Floats

_MOST_EXCHANGES = 6
_NODES_AT_ONCE = 4096


def try_every_set(frontier: Frontier) -> None:
    masks, rivals = [0], frontier.choices.rivals
    for number, excluded in enumerate(rivals):
        masks += [mask | 1 << number for mask in masks if not mask & excluded]
    frontier.try_sets(masks)


def buy_in_order(frontier: Frontier) -> None:
    """A cheap first guess: the options in order of what each gains alone, for its cost."""
    choices = frontier.choices
    numbers = range(len(choices.options))
    frontier.try_sets(1 << number for number in numbers)
    rates = {
        number: gain / max(choices.options[number].cost, frontier.cost_tie)
        for number in numbers
        if (gain := frontier.value(1 << number) - frontier.value(0)) > frontier.tie
    }
    in_order = sorted(rates, key=rates.__getitem__, reverse=True)
    frontier.try_sets(itertools.accumulate(in_order, choices.with_option, initial=0))


def explore(frontier: Frontier, budget: float) -> None:
    """Greedy search, upward and downward: adding alone misses options that pay only together."""
    choices = frontier.choices
    numbers = range(len(choices.options))

    def more(mask: int) -> list[int]:
        return [choices.with_option(mask, n) for n in numbers if not mask >> n & 1]

    def fewer(mask: int) -> list[int]:
        return [mask ^ 1 << number for number in members(mask)]

    _walk(frontier, 0, more, is_adding=True)
    fullest = 0
    for number in sorted(numbers, key=lambda n: (frontier.value(1 << n), choices.options[n].cost)):
        fullest = choices.with_option(fullest, number)
    frontier.try_sets([fullest])
    _walk(frontier, fullest, fewer, is_adding=False)
    for _ in range(_MOST_EXCHANGES):
        best = frontier.best(budget).mask
        near = [mask for base in (best, *fewer(best)) for mask in (base, *more(base))]
        frontier.try_sets(m for m in near if frontier.can_afford(choices.cost(m), budget))
        if frontier.best(budget).mask == best:
            break


def _walk(
    frontier: Frontier, mask: int, moves: Callable[[int], list[int]], *, is_adding: bool
) -> None:
    """Take the move that gains most for its cost, or loses least for its saving, until none is."""
    cost = frontier.choices.cost
    while options := moves(mask):
        frontier.try_sets(options)
        gains = {move: frontier.value(move) - frontier.value(mask) for move in options}
        if is_adding:
            gains = {move: gain for move, gain in gains.items() if gain > frontier.tie}
        if not gains:
            return
        rates = {
            move: gain / max(abs(cost(move) - cost(mask)), frontier.cost_tie)
            for move, gain in gains.items()
        }
        mask = max(rates, key=rates.__getitem__)


class _Node(NamedTuple):
    """A node of the search: the options chosen, and those that are still open."""

    mask: int
    cost: float
    # No set that it stands for gives more.
    ceiling: float
    # The open options that clash with it.
    barred: int = 0


class Proof:
    """Branch and bound over the options `open_`, a level at a time so as to solve in batches."""

    def __init__(self, frontier: Frontier, open_: int) -> None:
        self._frontier, self._choices, self._open = frontier, frontier.choices, open_
        self._gains = frontier.most_gains(open_)
        # By the options chosen and those open. One proof needs many of the last one's.
        self._ceilings: dict[tuple[int, int], float] = {}
        self._target: float | None = None
        # Settling the options that may matter most tightens the bounds soonest.
        self._order = sorted(members(open_), key=lambda number: -self._gains[number])

    def run(self, budget: float | None, most_solved: float, target: float | None = None) -> bool:
        """Prove the best set within `budget`, or with `None` the whole frontier.

        With a `target`, the best is the cheapest that gives so many t/h. False if the proof would
        take the count of scenarios solved past `most_solved`.
        """
        self._target = target
        frontier, choices = self._frontier, self._choices
        nodes, open_ = [_Node(0, 0.0, math.inf)], self._open
        for number in self._order:
            bit, cost, rivals = 1 << number, choices.options[number].cost, choices.rivals[number]
            open_ ^= bit
            taking = [
                _Node(node.mask | bit, node.cost + cost, node.ceiling, node.barred | rivals)
                for node in nodes
                if not node.barred & bit
                and (budget is None or frontier.can_afford(node.cost + cost, budget))
            ]
            if frontier.solved + len(taking) + len(nodes) > most_solved:
                return False
            frontier.try_sets(node.mask for node in taking)
            if open_:
                leaving = self._with_ceilings(self._hopeful(nodes, open_, budget), open_)
                nodes = self._hopeful(taking + leaving, open_, budget)
        return True

    def _with_ceilings(self, nodes: list[_Node], open_: int) -> list[_Node]:
        keys = [(node.mask, open_ & ~node.barred) for node in nodes]
        fresh = [key for key in keys if key not in self._ceilings]
        self._ceilings.update(zip(fresh, self._frontier.ceilings_of(fresh), strict=True))
        return [
            node._replace(ceiling=min(node.ceiling, self._ceilings[key]))
            for node, key in zip(nodes, keys, strict=True)
        ]

    def _hopeful(self, nodes: list[_Node], open_: int, budget: float | None) -> list[_Node]:
        """The nodes whose upper bound still beats the best known set at some cost."""
        spend, to_beat = self._marks(budget)
        most_for = self._knapsack(open_)
        cheapest = min(self._choices.options[number].cost for number in members(open_))
        values = self._frontier.values
        is_hopeful: list[NDArray[np.bool_]] = []
        for start in range(0, len(nodes), _NODES_AT_ONCE):
            part = nodes[start : start + _NODES_AT_ONCE]
            rows = np.array([(node.cost, values[node.mask], node.ceiling) for node in part])
            cost, value, ceiling = rows.T[:, :, None]
            spare = spend - cost
            # A set that failed has the value NaN, which leaves the ceiling as its only bound.
            bound = np.fmin(value + most_for(spare), ceiling)
            is_hopeful.append(((spare >= cheapest) & (bound > to_beat)).any(axis=1))
        return list(itertools.compress(nodes, itertools.chain.from_iterable(is_hopeful)))

    def _marks(self, budget: float | None) -> tuple[Floats, Floats]:
        """Costs, and for each the t/h that a set at no more than that cost must beat to matter."""
        frontier = self._frontier
        tie, cost_tie = frontier.tie, frontier.cost_tie
        if self._target is not None:
            least = self._target - tie
            spend = next((point.cost for point in frontier.points if point.value >= least), budget)
            return np.array([math.inf if spend is None else spend - cost_tie]), np.array([least])
        if budget is None:
            costs = [point.cost - cost_tie for point in frontier.points[1:]]
            values = [point.value + tie for point in frontier.points]
            return np.array([*costs, math.inf]), np.array(values)
        best = frontier.best(budget)
        costs = [budget + 2 * cost_tie, best.cost - cost_tie]
        return np.array(costs), np.array([best.value + tie, best.value - tie])

    def _knapsack(self, open_: int) -> Callable[[Floats], Floats]:
        """The fractional knapsack bound: the most gained if options can be bought in part."""
        offers = [(self._choices.options[n].cost, self._gains[n]) for n in members(open_)]
        free = sum(gain for cost, gain in offers if not cost)
        priced = sorted(
            (offer for offer in offers if offer[0]), key=lambda offer: -offer[1] / offer[0]
        )
        costs, gains = np.cumsum([(0.0, free), *priced], axis=0).T
        return lambda spare: np.interp(spare, costs, gains)
