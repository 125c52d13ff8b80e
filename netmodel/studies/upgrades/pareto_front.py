"""The Pareto front of cost against throughput, over the sets of options tried so far."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from netmodel.engines.protocol import Outcome
from netmodel.studies.scenarios.variants import Scenario
from netmodel.studies.upgrades.option_sets import Choices


class Point(NamedTuple):
    cost: float
    mask: int
    outcome: Outcome

    @property
    def value(self) -> float:
        return self.outcome.throughput


class Frontier:
    """`points` rise in both cost and throughput. Of equal sets the cheapest stands for all."""

    def __init__(
        self, choices: Choices, solve: Callable[[Sequence[Scenario]], list[Outcome]]
    ) -> None:
        self.choices, self._solve = choices, solve
        self.points: list[Point] = []
        # Each set's t/h, or NaN if it failed.
        self.values: dict[int, float] = {}
        self.solved = 0
        self.is_exact = True
        # The least cost of a set whose figure is not exact.
        self.inexact_from = math.inf
        # The sets that could not be solved, and why.
        self.failed: dict[int, str] = {}
        # Differences below these, in t/h and in cost, are rounding.
        self.tie = 1e-10 * choices.variants.network.inflow
        self.cost_tie = 1e-13 * choices.cost(choices.everything) + 1e-300

    def solve(self, scenarios: Sequence[Scenario]) -> list[Outcome]:
        self.solved += len(scenarios)
        outcomes = self._solve(scenarios)
        self.is_exact &= all(outcome.certainty == "exact" or outcome.error for outcome in outcomes)
        return outcomes

    def outcomes_of(self, masks: Sequence[int]) -> list[Outcome]:
        return self.solve([self.choices.scenario(mask) for mask in masks])

    def ceilings_of(self, keys: Sequence[tuple[int, int]]) -> list[float]:
        """For each pair of options chosen and options open, t/h that no such set exceeds."""
        outcomes = self.solve([self.choices.optimistic(*key) for key in keys])
        return [math.inf if outcome.error else outcome.high for outcome in outcomes]

    def most_gains(self, open_: int) -> list[float]:
        return self.choices.most_gains(open_)

    def try_sets(self, masks: Iterable[int]) -> None:
        fresh = [mask for mask in dict.fromkeys(masks) if mask not in self.values]
        points = list(self.points)
        for mask, outcome in zip(fresh, self.outcomes_of(fresh), strict=True):
            self.values[mask] = outcome.throughput
            if outcome.error:
                self.failed[mask] = outcome.error
            else:
                points.append(Point(self.choices.cost(mask), mask, outcome))
                if outcome.certainty != "exact":
                    self.inexact_from = min(self.inexact_from, points[-1].cost)
        self.points = []
        for point in sorted(
            points, key=lambda tried: (tried.cost, tried.mask.bit_count(), tried.mask)
        ):
            if not self.points or point.value > self.points[-1].value + self.tie:
                if self.points and point.cost <= self.points[-1].cost + self.cost_tie:
                    self.points.pop()
                self.points.append(point)

    def value(self, mask: int) -> float:
        """Below all others if the set failed."""
        value = self.values[mask]
        return -1.0 if math.isnan(value) else value

    def can_afford(self, cost: float, budget: float) -> bool:
        return cost <= budget + self.cost_tie

    def best(self, budget: float) -> Point:
        return [point for point in self.points if self.can_afford(point.cost, budget)][-1]
