"""Proved bounds for distributions with too many levels, by Jensen's inequality.

Throughput is concave in each part's flow. So spreading a level onto its neighbours with the mean
kept (a mean-preserving spread) can only lower the mean throughput, and merging levels into their
mean can only raise it. The likeliest levels stay as they are, since moving one that sits on a
capacity would widen the bounds most.
"""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from netmodel.analysis.distributions.convolution import (
    REMOTE,
    Distribution,
    convolved,
    correlated,
    merged,
    sum_of_pairs,
)
from netmodel.support.arrays import Floats

# "middle" is no bound, but keeps the mean: it serves for showing a distribution.
Side = Literal["low", "high", "middle"]


def coarsened(a: Distribution, most: int, side: Side) -> Distribution:
    """A bound on `a` with about `most` levels. The lowest and the highest stay."""
    flows, chances, _ = a
    is_kept = _likeliest(a, most // 4)
    marks = np.linspace(0, 1, max(most // 12, 2))[:-1]
    evenly = flows.searchsorted(flows[0] + marks * (flows[-1] - flows[0]))
    is_kept[evenly] = is_kept[evenly - 1] = True
    thin = np.sqrt(chances).cumsum()
    is_kept[thin.searchsorted(marks * thin[-1])] = True
    kept = flows[is_kept]
    below = is_kept.cumsum()[~is_kept] - 1
    mass = np.bincount(below, chances[~is_kept], len(kept))[:-1]
    above = flows[~is_kept] - kept[below]
    moment = np.bincount(below, chances[~is_kept] * above, len(kept))[:-1]
    if side == "low":
        raised = moment / np.diff(kept)
        spread = chances[is_kept]
        spread[:-1] += np.maximum(mass - raised, 0)
        spread[1:] += raised
        return Distribution(kept, spread, a.is_whole)
    gaps = mass.nonzero()[0]
    means = np.minimum(kept[gaps] + moment[gaps] / mass[gaps], kept[gaps + 1])
    return merged(np.append(kept, means), np.append(chances[is_kept], mass[gaps]), False)


def _likeliest(a: Distribution, count: int) -> NDArray[np.bool_]:
    chosen = np.zeros(len(a.flows), dtype=bool)
    count = min(max(count, 1), len(chosen))
    chosen[a.chances.argpartition(-count)[-count:]] = True
    chosen[[0, -1]] = True
    return chosen


def sum_on_grid(
    a: Distribution, b: Distribution, limit: float, cells: int, side: Side
) -> Distribution:
    """A bound on the sum of two long distributions: likely pairs exactly, the rest on a grid."""
    step = (a.flows[-1] + b.flows[-1]) / cells
    (a_likely, a_rest), (b_likely, b_rest) = (_split(x, 2 * math.isqrt(cells)) for x in (a, b))
    likely = sum_of_pairs(a_likely, b_likely, limit)
    flows, chances = [likely.flows], [likely.chances]
    for one, other in ((a_rest, b), (a_likely, b_rest)):
        if not len(one.flows) or not len(other.flows):
            continue
        if side == "low":
            mass = convolved(_spread(one, step), _spread(other, step))
            flows.append(np.arange(len(mass)) * step)
        else:
            (one_mass, one_moment), (other_mass, other_moment) = (
                _binned(one, step),
                _binned(other, step),
            )
            mass = convolved(one_mass, other_mass)
            moment = convolved(one_moment, other_mass) + convolved(one_mass, other_moment)
            within = np.minimum(moment, 2 * mass) / np.maximum(mass, REMOTE)
            flows.append((np.arange(len(mass)) + within) * step)
        chances.append(mass)
    return merged(np.minimum(np.concatenate(flows), limit), np.concatenate(chances), False)


def grid_adjoints(
    a: Distribution, b: Distribution, result: Distribution, adjoint: Floats, cells: int
) -> tuple[Floats, Floats]:
    step = (a.flows[-1] + b.flows[-1]) / cells
    a_cells, b_cells = _spread(a, step), _spread(b, step)
    grid = np.arange(len(a_cells) + len(b_cells) - 1) * step
    values = np.interp(grid, result.flows, adjoint)
    return (
        np.interp(a.flows, grid[: len(a_cells)], correlated(values, b_cells)),
        np.interp(b.flows, grid[: len(b_cells)], correlated(values, a_cells)),
    )


def _split(a: Distribution, count: int) -> tuple[Distribution, Distribution]:
    chosen = _likeliest(a, count)
    return (
        Distribution(a.flows[chosen], a.chances[chosen], False),
        Distribution(a.flows[~chosen], a.chances[~chosen], False),
    )


def _binned(a: Distribution, step: float) -> tuple[Floats, Floats]:
    """Each cell's chance, and that chance times the mean position within the cell."""
    within, cell = np.modf(a.flows / step)
    index = cell.astype(np.intp)
    mass, moment = np.bincount(index, a.chances), np.bincount(index, a.chances * within)
    return np.asarray(mass, float), np.asarray(moment, float)


def _spread(a: Distribution, step: float) -> Floats:
    mass, moment = _binned(a, step)
    spread = np.append(0.0, moment)
    spread[:-1] += np.maximum(mass - moment, 0)
    return spread
