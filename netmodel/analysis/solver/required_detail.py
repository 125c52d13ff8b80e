"""Deciding how much must be known of each part's flow.

Where no capacity can bind, means are enough, and passing them down the tree is the paper's
fractal recursion. Only the parts that feed a binding capacity need whole distributions.
"""

from collections.abc import Sequence
from typing import NamedTuple

from netmodel.analysis.crossovers.solver import core_ceiling
from netmodel.analysis.structure.decomposition_tree import Core, Pair, Tree

# Nothing; the chance of passing anything; the mean flow; the distribution.
NOTHING, CHANCE, MEAN, LEVELS = range(4)


class Chances(NamedTuple):
    """The rising capacities that a leaf can have, in ticks, and the chance of each."""

    capacities: tuple[int, ...]
    chances: tuple[float, ...]


class Needs(NamedTuple):
    need: list[int]
    # No flow of the part exceeds this, or matters past it.
    limit: list[int]


def plan_needs(
    tree: Tree, leaves: Sequence[Chances], total: int, root_need: int, trim: bool
) -> Needs:
    """With `trim`, each part's flow is held to what its neighbours in series could ever pass.

    Without it the work is greater, but each part that starts at the faces gets its true mean.
    """
    floor, limit = _ranges(tree, leaves, total)
    need = [NOTHING] * len(tree.parts)
    if tree.root is None:
        return Needs(need, limit)
    need[tree.root] = root_need
    for number in range(tree.root, len(leaves) - 1, -1):
        wanted, part = need[number], tree.parts[number]
        if not wanted or part is None:
            continue
        most = limit[number]
        if isinstance(part, Core):
            if wanted == MEAN and core_ceiling(part, limit, total) > most:
                need[number] = LEVELS
            elif wanted == CHANCE and trim:
                most = limit[number] = min(most, floor[number])
            for child in part.children:
                need[child] = LEVELS
                if trim and limit[child] > most:
                    limit[child] = most
            continue
        in_series, first, second = part
        need[first] = need[second] = wanted
        if in_series and wanted != CHANCE:
            # A part that passes either nothing or all that the other can offer is only a gate.
            is_held = trim and wanted == LEVELS
            if floor[second] >= (most if is_held else limit[first]):
                need[second] = CHANCE
            elif trim and floor[first] >= (most if is_held else limit[second]):
                need[first] = CHANCE
            else:
                need[number] = need[first] = need[second] = LEVELS
        elif wanted == MEAN and limit[first] + limit[second] > most:
            need[number] = need[first] = need[second] = LEVELS
        if trim:
            if limit[first] > most:
                limit[first] = most
            if limit[second] > most:
                limit[second] = most
    return Needs(need, limit)


def _ranges(tree: Tree, leaves: Sequence[Chances], total: int) -> tuple[list[int], list[int]]:
    """For each part, bounds on the least flow above 0 and on the greatest."""
    floor = [capacities[0] or capacities[1] for capacities, _ in leaves]
    ceiling = [capacities[-1] for capacities, _ in leaves]
    for part in tree.parts[len(leaves) :]:
        if isinstance(part, Pair):
            in_series, first, second = part
            low, other_low = floor[first], floor[second]
            high, other_high = ceiling[first], ceiling[second]
            floor.append(low if low < other_low else other_low)
            if in_series:
                ceiling.append(high if high < other_high else other_high)
            else:
                ceiling.append(min(high + other_high, total))
        elif part is not None:
            floor.append(min([floor[child] for child in part.children]))
            ceiling.append(min(core_ceiling(part, ceiling, total), total))
    return floor, ceiling
