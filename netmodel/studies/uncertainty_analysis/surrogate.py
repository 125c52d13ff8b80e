"""Many draws from a few solved ones: a regression surrogate with a residual bootstrap.

Each input adds a parabola through K_n at the middle and the two ends of its range. K_n in the
solved draws is regressed on that sum. Every other draw is its fitted value plus a residual picked
at random. If the residuals hold a share r² of the variance, then N draws of which n are solved are
worth 1/(1/N + r²/n) solved ones.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netmodel.reliability.confidence_intervals import NORMAL_QUANTILE
from netmodel.support.arrays import Floats


class Predicted(NamedTuple):
    k_n: Floats
    # The number of solved draws that would be as precise as all of them.
    worth: float


def additive_effects(deviations: Floats, moves: Sequence[tuple[float, float]]) -> Floats:
    """For each row of standard `deviations`. `moves` are each input's, at its low and high end."""
    at_low, at_high = np.transpose(moves)
    share = deviations / NORMAL_QUANTILE
    return np.asarray((share * (at_high - at_low) + share**2 * (at_high + at_low)).sum(axis=1) / 2)


def predicted(effects: Floats, solved: Floats, seed: int) -> Predicted | None:
    """K_n for the `effects` beyond those `solved`; `None` if nothing varies."""
    known, others = effects[: len(solved)], effects[len(solved) :]
    if not known.std() or not solved.std():
        return None
    slope, intercept = np.polyfit(known, solved, 1)
    residuals = solved - intercept - slope * known
    unexplained = residuals.var(ddof=2) / solved.var(ddof=1)
    noise = np.random.default_rng([seed, 1]).choice(residuals, len(others))
    k_n = np.clip(intercept + slope * others + noise, 0, 1)
    return Predicted(k_n, 1 / (1 / len(effects) + float(unexplained) / len(solved)))
