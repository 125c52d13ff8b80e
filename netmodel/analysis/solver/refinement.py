"""Solving at finer and finer resolution, until the answer is exact or tight enough."""

import math
from typing import NamedTuple

from netmodel.analysis.effort import Clock, Effort, OutOfReach, Resolution
from netmodel.analysis.solver.leaf_states import with_causes
from netmodel.analysis.solver.required_detail import MEAN, required_detail
from netmodel.analysis.solver.tree_solution import Solution
from netmodel.analysis.structure.conditioning import Conditioned, conditioned
from netmodel.analysis.structure.decomposition_tree import Tree
from netmodel.analysis.structure.flow_graph import FlowGraph

# Bounds looser than this share of the throughput are worse than what sampling gives.
LOOSE = 1e-3
_ZOOM_STEP = 4
_NEXT_TO_NOTHING = 1e-10
# A first attempt takes a second or two; under a shorter limit than this it is made smaller.
_AMPLE_SECONDS = 10
# Both bounds, both edge orders and the previous attempt can be in memory together.
_MEMORY_SHARE = 0.3


class Bracket(NamedTuple):
    """The solution that bounds the mean from below, and the bound from above, in ticks."""

    low: Solution
    high: float
    resolution: Resolution
    mine: Conditioned

    @property
    def is_exact(self) -> bool:
        return not self.low.inexact

    @property
    def came_easily(self) -> bool:
        return self.resolution.zoom <= _ZOOM_STEP and self.low.dropped < 1e-6

    @property
    def gap(self) -> float:
        return max(self.high - self.low.mean, 0.0)


def first_resolution(effort: Effort) -> Resolution:
    zoom = min(effort.time_limit / _AMPLE_SECONDS, 1.0)
    return Resolution(zoom, effort.memory_limit * 1e9 * _MEMORY_SHARE)


def refine(flow_graph: FlowGraph, whole: Tree, effort: Effort, seconds: float) -> Bracket | None:
    """The tightest bounds within the limits, or `None` if a block could not be solved in time."""
    total, has_blocks = flow_graph.total, bool(whole.blocks)
    clock = Clock(seconds)
    resolution = first_resolution(effort)
    best: Bracket | None = None
    while True:
        started = clock.spent
        # Without blocks the first attempt is short and sampling is no fallback, so it is not timed.
        timed = resolution._replace(clock=clock) if best or has_blocks else resolution
        try:
            if best is None or best.mine.growth > 1:
                mine = conditioned(flow_graph, whole, timed)
                tree, leaves = mine.tree, with_causes(mine)
                required = required_detail(tree, leaves, total, MEAN, trim=True)
            low = Solution(tree, leaves, required, timed)
            high = Solution(tree, leaves, required, timed, "high", low) if low.inexact else low
        except OutOfReach:
            return best
        attempt = Bracket(low, high.mean, resolution, mine)
        del high
        # If the first attempt dropped almost no states, another is likely to be exact.
        is_nearly_exact = best is None and 0 < low.dropped < _NEXT_TO_NOTHING
        if attempt.is_exact or (attempt.gap < effort.tolerance * total and not is_nearly_exact):
            return attempt
        # A first attempt solves each block from both ends, and later ones only from the better.
        took = (clock.spent - started) / (2 if best is None and low.dropped else 1)
        step = max(mine.growth, _ZOOM_STEP)
        repeats_left = clock.left / (took + 1e-3) * _ZOOM_STEP / step
        is_last = not _is_worth_another(attempt, best, repeats_left, has_blocks or mine.growth > 1)
        if best is None or attempt.gap <= best.gap:
            best = attempt
        if is_last:
            return best
        resolution = resolution._replace(zoom=resolution.zoom * step)


def _is_worth_another(
    attempt: Bracket, before: Bracket | None, repeats_left: float, can_be_sampled: bool
) -> bool:
    """`repeats_left` is how many times the time left would run `attempt` again."""
    attempts_left = math.floor(math.log(max(repeats_left, 1), _ZOOM_STEP))
    if before is None:
        shrinking = 1 / _ZOOM_STEP
    elif attempt.gap == before.gap and attempt.resolution.zoom > 1:
        # Memory is what limits an attempt now, so the next would be the same again.
        return False
    else:
        shrinking = min(attempt.gap / (before.gap or 1), 1)
    hoped_for = attempt.gap * shrinking**attempts_left
    return attempts_left > 0 and not (can_be_sampled and hoped_for > LOOSE * attempt.high)
