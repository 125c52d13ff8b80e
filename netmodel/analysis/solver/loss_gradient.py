"""The gradient of the mean throughput, by reverse-mode differentiation of the tree.

One backward pass gives ∂E[T]/∂p for every leaf. For a line with two states this is the Birnbaum
importance of the mean flow, E[T | working] − E[T | failed], from which every loss follows.

A part's adjoint is the derivative of E[T] with respect to what is known of that part: its
availability, its mean flow, or the probability of each of its levels.
"""

from typing import Any

from netmodel.analysis.distributions import bounds, convolution
from netmodel.analysis.solver.required_detail import AVAILABILITY, DISTRIBUTION, MEAN
from netmodel.analysis.solver.tree_solution import Solution
from netmodel.analysis.structure.decomposition_tree import Block, Pair
from netmodel.support.arrays import Floats


def leaf_gradients(solution: Solution) -> list[float]:
    """For each leaf, the mean ticks gained by having its highest capacity, not the next below."""
    backward = _BackwardPass(solution)
    if (root := solution.tree.root) is not None:
        backward.seed(root, 1.0)
        backward.pass_down(root)
    return [backward.at_leaf(leaf) for leaf in range(len(solution.leaves))]


class _BackwardPass:
    def __init__(self, solution: Solution) -> None:
        self.solution, self.flow, self.detail = solution, solution.flow, solution.detail
        self.adjoints: list[Any] = [None] * len(solution.flow)
        self._discarded = set(solution.discards.values())

    def pass_down(self, root: int) -> None:
        waiting = [root]
        while waiting:
            part = self.solution.tree.parts[number := waiting.pop()]
            if part is None:
                continue
            if isinstance(part, Block):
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
            self.adjoints[child] = adjoint

    def at_leaf(self, leaf: int) -> float:
        adjoint = self.adjoints[leaf]
        capacities, detail = self.solution.leaves[leaf].capacities, self.detail[leaf]
        if not detail or len(capacities) < 2:
            return 0.0
        if detail == MEAN:
            return float(adjoint * (capacities[-1] - capacities[-2]))
        if detail == AVAILABILITY:
            return 0.0 if capacities[-2] else float(adjoint)
        return float(adjoint[-1] - adjoint[-2]) if len(adjoint) == len(capacities) else 0.0
