"""The flow that cycling faces send through one capacity, while they have a route."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netmodel.support.arrays import Floats


class Level(NamedTuple):
    """A flow in t/h, its share of the time, and whether a capacity holds it down."""

    flow: float
    share: float
    is_held_back: bool = False


def mean_flow(levels: Sequence[Level]) -> float:
    return math.fsum(level.flow * level.share for level in levels)


def through_capacity(steps: Sequence[tuple[float, float]], capacity: float) -> list[Level]:
    """One face with (hours, t/h) steps, by the renewal-reward theorem.

    A step of T tonnes at r t/h lasts T/min(r, c). So a face that cuts and then pauses for τ sends
    T/(T/min(r, c) + τ).
    """
    lasting = [hours * max(rate / capacity, 1) for hours, rate in steps]
    total = math.fsum(lasting)
    return [
        Level(min(rate, capacity), hours / total, rate > capacity)
        for (_, rate), hours in zip(steps, lasting, strict=True)
    ]


def processor_sharing(
    loads: Sequence[float], peak: float, capacity: float
) -> tuple[list[list[Level]], list[Level]]:
    """Faces with one `peak` on one belt: each face's levels, and those of their sum.

    `loads` holds each face's tonnes over its pause, Tᵢ/τᵢ. They form a closed processor-sharing
    queue, whose product form holds for any distributions: the set S cuts with the weight
    Π_{i∈S}(Tᵢ/τᵢ) / Π_{k≤|S|} min(r, c/k).
    """
    each = np.minimum(peak, capacity / np.arange(1, len(loads) + 1))
    # By the number of faces cutting. In logarithms, since the products may overflow.
    divisors = np.append(0.0, np.cumsum(np.log(each)))

    def by_count(members: Sequence[float]) -> Floats:
        """The elementary symmetric polynomials of `members`."""
        sums = np.zeros(1)
        for load in members:
            sums = np.logaddexp(np.append(sums, -np.inf), np.append(-np.inf, sums + math.log(load)))
        return sums

    weights = by_count(loads) - divisors
    total = np.logaddexp.reduce(weights)
    faces = []
    for i, load in enumerate(loads):
        others = by_count([*loads[:i], *loads[i + 1 :]])
        shares = np.exp(others + math.log(load) - divisors[1:] - total).tolist()
        faces.append([Level(f, s, f < peak) for f, s in zip(each.tolist(), shares, strict=True)])
    flows = (min(count * peak, capacity) for count in range(len(loads) + 1))
    return faces, list(map(Level, flows, np.exp(weights - total).tolist()))
