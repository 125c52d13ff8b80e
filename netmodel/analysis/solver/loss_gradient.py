"""The gradient of the mean throughput, by reverse-mode differentiation of the tree.

One backward pass gives ∂E[T]/∂p for every leaf. For a line with two states this is the Birnbaum
importance of the mean flow, E[T | working] − E[T | failed], from which every loss follows.

A part's adjoint is the derivative of E[T] with respect to what is known of that part: its
availability, its mean flow, or the probability of each of its levels.
"""

from bisect import bisect_right
from itertools import accumulate, pairwise
from operator import mul
from typing import Any

import numpy as np

from netmodel.analysis.distributions import bounds, convolution
from netmodel.analysis.solver.leaf_states import local_limits, up_and_down
from netmodel.analysis.solver.required_detail import AVAILABILITY, DISTRIBUTION, MEAN
from netmodel.analysis.solver.tree_solution import Solution
from netmodel.analysis.structure.conditioning import Conditioned
from netmodel.analysis.structure.decomposition_tree import Mixture, Pair
from netmodel.support.arrays import Floats


def birnbaum_importances(
    mine: Conditioned, solution: Solution, share_of_stops: float = 1.0
) -> list[float]:
    """For each component, the mean ticks gained by its being up and not down."""
    flow_graph, gradients = mine.flow_graph, Gradients(solution)
    count, gammas = len(flow_graph.leaves), flow_graph.gammas
    slopes = [
        0.0 if number in mine.copies else gradients.top_step(number)
        for number in range(min(len(gammas), len(solution.leaves)))
    ]
    slopes += [0.0] * (len(gammas) - len(slopes))
    for number, copy in mine.copies.items():
        # A limit that is in force loses each step above it, for as long as that step is reached.
        capacities, chances = solution.leaves[number]
        reached = accumulate(reversed(chances))
        lost = [0.0, *accumulate(map(mul, reversed(gradients.steps(number)), reached))]
        limits = {count + cause: left for cause, left in local_limits(copy).items()}
        for component, left in (limits | {copy.leaf: 0}).items():
            up, _ = up_and_down(gammas[component], share_of_stops)
            slopes[component] += lost[len(capacities) - bisect_right(capacities, left)] / up
    return slopes


class Gradients:
    """The backward pass."""

    def __init__(self, solution: Solution) -> None:
        self.solution, self.flow, self.detail = solution, solution.flow, solution.detail
        self.adjoints: list[Any] = [None] * len(solution.flow)
        self._discarded = set(solution.discards.values())
        if (root := solution.tree.root) is not None:
            self.seed(root, 1.0)
            (self._pass_down_copies if solution.tree.origins else self._pass_down)(root)

    def _pass_down_copies(self, root: int) -> None:
        """A part with several parents has the sum of their adjoints."""
        adjoints = self.adjoints
        for number in range(root, -1, -1):
            if (part := self.solution.tree.parts[number]) is None or adjoints[number] is None:
                continue
            so_far = [(child, adjoints[child]) for child in part.children]
            if isinstance(part, Mixture):
                self._mixture_down(number, part)
            elif not isinstance(part, Pair):
                self._block_down(number)
            elif self.detail[number] != DISTRIBUTION:
                self._scalar_down(number, part)
            else:
                self._levels_down(number, part)
            for child, adjoint in so_far:
                if adjoint is not None:
                    adjoints[child] = adjoints[child] + adjoint
            adjoints[number] = None

    def _pass_down(self, root: int) -> None:
        waiting = [root]
        while waiting:
            part = self.solution.tree.parts[number := waiting.pop()]
            if part is None:
                continue
            if not isinstance(part, Pair):
                self._block_down(number)
            elif self.detail[number] != DISTRIBUTION:
                self._scalar_down(number, part)
            else:
                self.solution.rebuild(number)
                self._levels_down(number, part)
            self.adjoints[number] = None
            # A discarded child comes next, so that one stretch is in memory at a time.
            if (
                number in self.solution.discards
                and self.solution.discards[number] == part.children[0]
            ):
                waiting += part.children[::-1]
            else:
                waiting += part.children
            if number in self._discarded:
                self.flow[number] = None

    def seed(self, part: int, per_tick: float) -> None:
        """Set the adjoint of a part's mean, even if its whole distribution is known."""
        self.adjoints[part] = (
            per_tick * self.flow[part].flows if self.detail[part] == DISTRIBUTION else per_tick
        )

    def _scalar_down(self, number: int, pair: Pair) -> None:
        in_series, first, second = pair
        adjoint = self.adjoints[number]
        if self.detail[number] == AVAILABILITY:
            # In series a part matters while the other is up; side by side, while it is down.
            state = 0 if in_series else 1
            self.adjoints[first] = adjoint * self.solution.chances_of(second)[state]
            self.adjoints[second] = adjoint * self.solution.chances_of(first)[state]
        elif in_series and (gate := self.solution.gate_of(pair)):
            self.adjoints[gate[0]] = adjoint * self.solution.mean_of(gate[1])
            self.seed(gate[1], adjoint * self.solution.chances_of(gate[0])[0])
        else:
            self.seed(first, adjoint)
            self.seed(second, adjoint)

    def _levels_down(self, number: int, pair: Pair) -> None:
        in_series, first, second = pair
        adjoint, result = self.adjoints[number], self.flow[number]
        if in_series and (gate := self.solution.gate_of(pair)):
            passed = self.flow[gate[1]]
            at_passed = adjoint[len(adjoint) - len(passed.flows) :] - adjoint[0]
            self.adjoints[gate[0]] = float(at_passed @ passed.chances)
            self.adjoints[gate[1]] = at_passed * self.solution.chances_of(gate[0])[0]
            return
        if len(self.flow[first].flows) < len(self.flow[second].flows):
            first, second = second, first
        a, b = self.flow[first], self.flow[second]
        both: tuple[Floats, Floats]
        if in_series:
            both = (
                convolution.minimum_adjoint(a, b, result, adjoint),
                convolution.minimum_adjoint(b, a, result, adjoint),
            )
        elif (method := self.solution.sum_method(a, b)) == "lattice":
            both = convolution.lattice_adjoints(a, b, result, adjoint)
        elif method == "pairs":
            both = convolution.pairs_adjoints(a, b, result, adjoint)
        else:
            both = bounds.grid_adjoints(a, b, result, adjoint, self.solution.most_levels)
        self.adjoints[first], self.adjoints[second] = both

    def _block_down(self, number: int) -> None:
        solved = self.solution.blocks[number]
        if self.detail[number] == MEAN:
            by_child = solved.adjoints_for_mean(self.adjoints[number])
        elif self.detail[number] == AVAILABILITY:
            by_child = solved.adjoints_for_availability(self.adjoints[number])
        else:
            by_child = solved.adjoints_for_distribution(self.flow[number], self.adjoints[number])
        for child, adjoint in by_child.items():
            is_switch = self.detail[child] == AVAILABILITY
            self.adjoints[child] = adjoint[1] - adjoint[0] if is_switch else adjoint

    def _mixture_down(self, number: int, mixture: Mixture) -> None:
        adjoint, detail = self.adjoints[number], self.detail[number]
        values = []
        sides = self.solution.sides_of(mixture)
        for copy, flow, chance in zip(mixture[1:], sides, self.flow[mixture.switch], strict=True):
            if detail == DISTRIBUTION:
                at_levels = np.interp(flow.flows, self.flow[number].flows, adjoint)
                values.append(float(at_levels @ flow.chances))
            else:
                at_levels = adjoint
                values.append(adjoint * (flow if detail == MEAN else flow[0]))
            if copy is not None:
                self.adjoints[copy] = chance * at_levels
        self.adjoints[mixture.switch] = values[0] - values[1]

    def top_step(self, leaf: int) -> float:
        """The last of `steps`, quickly."""
        adjoint = self.adjoints[leaf]
        capacities, detail = self.solution.leaves[leaf].capacities, self.detail[leaf]
        if adjoint is None or len(capacities) < 2:
            return 0.0
        if detail == MEAN:
            return float(adjoint * (capacities[-1] - capacities[-2]))
        if detail == AVAILABILITY:
            return 0.0 if capacities[-2] else float(adjoint)
        return float(adjoint[-1] - adjoint[-2]) if len(adjoint) == len(capacities) else 0.0

    def steps(self, leaf: int) -> list[float]:
        """The mean ticks gained by each of a leaf's capacities over the one below, if any."""
        adjoint = self.adjoints[leaf]
        capacities, detail = self.solution.leaves[leaf].capacities, self.detail[leaf]
        if adjoint is None:
            steps = []
        elif detail == MEAN:
            steps = [float(adjoint) * (high - low) for low, high in pairwise(capacities)]
        elif detail == AVAILABILITY:
            steps = [0.0 if capacities[0] else float(adjoint)]
        else:
            steps = [high - low for low, high in pairwise(adjoint.tolist())]
        return [0.0, *steps, *[0.0] * len(capacities)][: len(capacities)]
