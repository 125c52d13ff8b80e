"""Deciding how much must be known of each part's flow.

Where no capacity can bind, means are enough, and the solver is the fractal recursion. Only the
parts that feed a binding capacity need whole distributions, since E[min(X, c)] ≠ min(E[X], c).
"""

from collections.abc import Sequence
from typing import NamedTuple, cast

from netmodel.analysis.crossovers.solver import block_ceiling
from netmodel.analysis.structure.decomposition_tree import SWITCH, Block, Origins, Pair, Tree

# How much must be known of a part's flow, from least to most. Plain integers, since the solver
# compares them for every part.
NONE, AVAILABILITY, MEAN, DISTRIBUTION = range(4)


class CapacityStates(NamedTuple):
    """The capacities that a leaf can have, rising and in ticks, and the probability of each."""

    capacities: tuple[int, ...]
    chances: tuple[float, ...]


class RequiredDetail(NamedTuple):
    detail: list[int]
    # No flow of the part exceeds this, or matters past it.
    limit: list[int]


def required_detail(
    tree: Tree, leaves: Sequence[CapacityStates], total: int, root_detail: int, trim: bool
) -> RequiredDetail:
    """With `trim`, each part's flow is held to what its neighbours in series could ever pass.

    Without it the work is greater, but each part that starts at the faces gets its true mean.
    """
    if tree.origins:
        return _for_copies(tree.origins, leaves, total, root_detail, trim)
    floor, limit = _ranges(tree, leaves, total)
    detail = [NONE] * len(tree.parts)
    if tree.root is None:
        return RequiredDetail(detail, limit)
    detail[tree.root] = root_detail
    for number in range(tree.root, len(leaves) - 1, -1):
        wanted, part = detail[number], tree.parts[number]
        if not wanted or part is None:
            continue
        most = limit[number]
        if isinstance(part, Block):
            if wanted == MEAN and block_ceiling(part, limit, total) > most:
                detail[number] = DISTRIBUTION
            elif wanted == AVAILABILITY and trim:
                most = limit[number] = min(most, floor[number])
            for child in part.children:
                detail[child] = DISTRIBUTION
                if trim and limit[child] > most:
                    limit[child] = most
            continue
        in_series, first, second = cast(Pair, part)
        detail[first] = detail[second] = wanted
        if in_series and wanted != AVAILABILITY:
            # Of a part that passes all the other's flow or none, the availability is enough.
            is_held = trim and wanted == DISTRIBUTION
            if floor[second] >= (most if is_held else limit[first]):
                detail[second] = AVAILABILITY
            elif trim and floor[first] >= (most if is_held else limit[second]):
                detail[first] = AVAILABILITY
            else:
                detail[number] = detail[first] = detail[second] = DISTRIBUTION
        elif wanted == MEAN and limit[first] + limit[second] > most:
            detail[number] = detail[first] = detail[second] = DISTRIBUTION
        if trim:
            if limit[first] > most:
                limit[first] = most
            if limit[second] > most:
                limit[second] = most
    return RequiredDetail(detail, limit)


def _for_copies(
    origins: Origins, leaves: Sequence[CapacityStates], total: int, root_detail: int, trim: bool
) -> RequiredDetail:
    """All copies of a part are known alike, as the widest range of their capacities requires."""
    capacities: list[set[int]] = [set() for part in origins.tree.parts if part is None]
    for origin, states in zip(origins.parts, leaves, strict=False):
        if origin != SWITCH:
            capacities[origin].update(states.capacities)
    ranges = [CapacityStates(tuple(sorted(found)), ()) for found in capacities]
    detail, limit = required_detail(origins.tree, ranges, total, root_detail, trim)
    # `SWITCH` is the last place.
    detail, limit = [*detail, AVAILABILITY], [*limit, 1]
    return RequiredDetail([detail[i] for i in origins.parts], [limit[i] for i in origins.parts])


def _ranges(
    tree: Tree, leaves: Sequence[CapacityStates], total: int
) -> tuple[list[int], list[int]]:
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
        elif isinstance(part, Block):
            floor.append(min([floor[child] for child in part.children]))
            ceiling.append(min(block_ceiling(part, ceiling, total), total))
    return floor, ceiling
