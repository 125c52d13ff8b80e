"""Checkpointing: how long distributions may be, and which are kept for the backward pass.

Along a long trunk, exact distributions would fill the memory. So most are discarded after use, and
the backward pass recomputes them, a stretch at a time, from the checkpoints that are kept.
"""

from typing import NamedTuple

from netmodel.analysis.effort import Resolution
from netmodel.analysis.solver.required_detail import DISTRIBUTION, RequiredDetail
from netmodel.analysis.structure.decomposition_tree import Mixture, Pair, Tree

# A first attempt keeps this many levels in all its sums together, within these limits for one.
_LEVELS_IN_ALL, _FEWEST_LEVELS, _MOST_LEVELS = 2e6, 96, 16384
# Sums of whole ticks are far cheaper, so they stay exact up to this many levels in all.
_WHOLE_LEVELS_IN_ALL = 4e8
_BYTES_PER_LEVEL = 24
# Copies of the longest distribution that one sum needs while it is worked out.
_WORKING_COPIES = 8
# A sum of more pairs than this may come to have a level at every tick.
_FEW_PAIRS = 64


class Checkpoints(NamedTuple):
    most_levels: int
    # Whether distributions of whole ticks may be longer than that.
    keeps_whole: bool
    # For each part after which a child's distribution is discarded, that child.
    discards: dict[int, int]


def plan_checkpoints(tree: Tree, required: RequiredDetail, resolution: Resolution) -> Checkpoints:
    if DISTRIBUTION not in required.detail:
        return Checkpoints(_FEWEST_LEVELS, True, {})
    zoom, memory = resolution.zoom, resolution.memory
    spans = [
        limit
        for part, detail, limit in zip(tree.parts, *required, strict=True)
        if detail == DISTRIBUTION
        and (not part.in_series if type(part) is Pair else type(part) is Mixture)
    ]
    sums = len(spans) or 1
    wanted = zoom * min(max(_LEVELS_IN_ALL / sums, _FEWEST_LEVELS), _MOST_LEVELS)
    most = max(int(min(wanted, memory / (_BYTES_PER_LEVEL * sums + 2000))), 4)
    working = _WORKING_COPIES * max(spans, default=0)
    work, room = zoom * _WHOLE_LEVELS_IN_ALL - working, memory / _BYTES_PER_LEVEL - working
    if sum(spans) <= min(work, room):
        return Checkpoints(most, True, {})
    # A part with several parents is needed more than once.
    if resolution.may_discard and room > 0 and not tree.origins:
        discards, added, held = _stretches(tree, required, room / 4)
        if added <= work and held <= room / 2:
            return Checkpoints(most, True, discards)
    return Checkpoints(most, False, {})


def _stretches(
    tree: Tree, required: RequiredDetail, longest: float
) -> tuple[dict[int, int], int, int]:
    """The discards that keep each stretch within `longest` levels; the levels summed, and kept."""
    discards = {}
    levels = [3] * len(tree.parts)
    # The levels of each part, with those of all that is rebuilt on the way to it.
    stretch = [0] * len(tree.parts)
    added = held = 0
    for number, (part, detail, limit) in enumerate(zip(tree.parts, *required, strict=True)):
        if detail != DISTRIBUTION or part is None:
            continue
        if not isinstance(part, Pair):
            levels[number] = limit
            continue
        one, other = levels[part.first], levels[part.second]
        if part.in_series:
            levels[number] = min(one + other, limit)
        else:
            levels[number] = one * other if one * other <= _FEW_PAIRS else limit
            added += levels[number]
        stretch[number] = levels[number]
        held += levels[number]
        child = max(part.children, key=stretch.__getitem__)
        if 0 < stretch[child] <= longest:
            discards[number] = child
            stretch[number] += stretch[child]
            held -= levels[child]
    return discards, added, held
