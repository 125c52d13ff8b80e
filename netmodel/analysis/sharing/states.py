"""The states of the lines and shared causes: all of them, or the likeliest and a sample."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from netmodel.analysis.sharing.line_graph import LineGraph
from netmodel.analysis.sharing.symmetry import colours
from netmodel.support.arrays import Floats

_Flags = NDArray[np.bool_]


class States:
    """All the states if there are at most `listed`, or else about `sampled` of them.

    Arrays have a column for each, and flows are in ticks.
    """

    def __init__(self, graph: LineGraph, listed: int, sampled: int, seed: int) -> None:
        gammas = np.array(graph.gammas + [c.element.rates.gamma for c in graph.flow_graph.causes])
        failing = np.flatnonzero(gammas)
        self.is_exact = len(failing) < listed.bit_length()
        # Equal for lines that are mirror images, and so must get equal figures.
        self.colours = list(range(len(gammas))) if self.is_exact else colours(graph)
        failing = failing[np.array(self.colours)[failing].argsort(kind="stable")]
        down = gammas[failing] / (1 + gammas[failing])
        if self.is_exact:
            states = np.arange(2 ** len(failing))[:, None] >> np.arange(len(failing)) & 1 == 1
            self.weights = np.where(states, down, 1 / (1 + gammas[failing])).prod(axis=1)
            self._certain = len(states)
        else:
            states, self.weights, self._certain = _likely_and_sampled(down, sampled, seed)
        is_down = np.zeros((len(gammas), len(states)), bool)
        is_down[failing] = states.T
        self.causes_down = is_down[len(graph) :]
        self.capacities = np.array(graph.capacities, float)[:, None] * ~is_down[: len(graph)]
        self.feeds = np.array(graph.feeds, float)[:, None].repeat(len(states), axis=1)
        for line, is_feed, cause, left in graph.effects:
            row = (self.feeds if is_feed else self.capacities)[line]
            np.minimum(row, left, out=row, where=self.causes_down[cause])

    def calibrate(self, delivered: Floats, mean: float) -> None:
        """Reweight the sampled states, so that all of them deliver the known `mean`."""
        certain, weights = self._certain, self.weights
        if not self.is_exact:
            wanted = mean - weights[:certain] @ delivered[:certain]
            weights[certain:] = _tilted(weights[certain:], delivered[certain:], wanted)

    def pooled(
        self, values: Floats, keys: Sequence[Hashable], highest: bool = False
    ) -> list[float]:
        """The mean, or the highest, of the `values` with equal `keys`, in place of each."""
        if not self.is_exact and len(keys):
            numbers: dict[Hashable, int] = {}
            groups = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
            pooled = np.bincount(groups, values) / np.bincount(groups)
            if highest:
                np.maximum.at(pooled, groups, values)
            values = pooled[groups]
        return list(values.tolist())


def _likely_and_sampled(down: Floats, count: int, seed: int) -> tuple[_Flags, Floats, int]:
    """States with their weights. The first few, with no failure or one, are not sampled."""
    count_failed = 1 if 2 * len(down) <= count else 0
    states = np.eye(1 + count_failed * len(down), len(down), -1, dtype=bool)
    weights = np.where(states, down, 1 - down).prod(axis=1)
    # Failures are made common enough that most samples are of use, and weighted back.
    drawn = np.maximum(np.minimum(down * max(2 / down.sum(), 1), 0.5), down)
    random = np.random.default_rng(seed)
    # A Latin hypercube: in each batch, everything is down as nearly as often as it should be.
    strata = np.broadcast_to(np.arange(count)[:, None], (count, len(down)))
    samples = np.vstack(
        [
            random.permuted(strata, axis=0) + random.random(len(down)) < count * drawn
            for _ in range(4)
        ]
    )
    samples = samples[samples.sum(axis=1) > count_failed][: count - len(states)]
    with np.errstate(divide="ignore", invalid="ignore"):
        odds = np.where(samples, np.log(down / drawn), np.log1p(-down) - np.log1p(-drawn)).sum(
            axis=1
        )
    sampled = np.exp(odds - odds.max(initial=-np.inf))
    sampled *= max(1 - weights.sum(), 0) / max(sampled.sum(), 1)
    return np.vstack([states, samples]), np.append(weights, sampled), len(states)


def _tilted(weights: Floats, delivered: Floats, wanted: float) -> Floats:
    """The nearest weights, with the same sum, under which the samples deliver what they should."""
    if not weights.any() or not np.ptp(delivered):
        return weights
    scaled = (delivered - delivered.min()) / np.ptp(delivered)
    low, high, tilted = -30.0, 30.0, weights
    for _ in range(60):
        tilt = (low + high) / 2
        tilted = weights * np.exp(tilt * scaled)
        tilted *= weights.sum() / tilted.sum()
        low, high = (tilt, high) if tilted @ delivered < wanted else (low, tilt)
    return tilted
