"""The mean running time up to any age, ∫R dt, by adaptive Gauss-Lobatto quadrature.

The variable is u, the logarithm of one idler's cumulative hazard, in which R is smooth for every
Weibull shape. Time is exp(u/shape), in units of the Weibull scale.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from netmodel.idlers._numerics import Chances
from netmodel.support.arrays import Floats

Curve = Callable[[Floats], Chances]

# Every line within the limits is sure to run at the first, and to have stopped at the last.
FIRST_LOG_HAZARD, LAST_LOG_HAZARD = -60.0, 7.0

_NODES = 20
_FIRST_PANELS = 4
# On a panel's last Legendre coefficients. The integral's error is about the square of it.
_TOLERANCE = 1e-7


@cache
def _rule() -> tuple[Floats, Floats]:
    """Nodes on [0, 1], and the matrix from values there to Legendre coefficients.

    The ends are nodes, so that a sudden fall of R cannot hide beside one.
    """
    inner = legendre.Legendre.basis(_NODES - 1).deriv().roots().real
    nodes = np.concatenate([[-1.0], inner, [1.0]]).astype(float)
    return (nodes + 1) / 2, np.linalg.inv(legendre.legvander(nodes, _NODES - 1)).T.astype(float)


class RunningTime:
    """∫R dt for a `curve` of the hazard. `ceilings` gives cheap upper bounds on R and 1 − R."""

    def __init__(self, curve: Curve, ceilings: Curve, shape: float) -> None:
        self._curve, self._shape = curve, shape
        grid = np.arange(FIRST_LOG_HAZARD, LAST_LOG_HAZARD + 0.25, 0.5)
        times, (running, stopped) = np.exp(grid / shape), ceilings(np.exp(grid))
        half_life = times[stopped <= 0.5][-1]
        first = grid[stopped < 1e-14][-1]
        last = grid[np.flatnonzero(times * running > 1e-16 * half_life)[-1] + 1]
        starts, areas = self._panels(np.linspace(first, last, _FIRST_PANELS + 1), half_life)
        order = np.argsort(starts)
        self._edges = np.append(starts[order], last)
        self._before = np.cumsum(np.append(np.exp(first / shape), areas[order]))
        self.total = float(self._before[-1])

    def until(self, log_hazard: float) -> float:
        if log_hazard <= self._edges[0]:
            return float(np.exp(log_hazard / self._shape))
        if log_hazard >= self._edges[-1]:
            return self.total
        panel = np.searchsorted(self._edges, log_hazard) - 1
        start = self._edges[panel : panel + 1]
        rest = self._coefficients(self._integrand(start, log_hazard - start), log_hazard - start)
        return float(self._before[panel] + rest[0, 0])

    def _panels(self, edges: Floats, half_life: float) -> tuple[Floats, Floats]:
        starts, widths = edges[:-1], np.diff(edges)
        done_starts, done_areas = [], []
        while starts.size:
            values = self._integrand(starts, widths)
            coefficients = self._coefficients(values, widths)
            # Errors count against the integral so far, so that early ages are accurate too.
            so_far = np.minimum(np.exp(starts / self._shape), half_life)
            so_far = np.maximum(so_far, values.min(axis=1))
            is_done = np.abs(coefficients[:, -2:]).sum(axis=1) <= _TOLERANCE * so_far
            done_starts.append(starts[is_done])
            done_areas.append(coefficients[is_done, 0])
            starts, widths = starts[~is_done], widths[~is_done] / 2
            starts, widths = np.concatenate([starts, starts + widths]), np.tile(widths, 2)
        return np.concatenate(done_starts), np.concatenate(done_areas)

    def _integrand(self, starts: Floats, widths: Floats) -> Floats:
        """t·R at each panel's nodes."""
        log_hazards = starts[:, None] + np.outer(widths, _rule()[0])
        running = self._curve(np.exp(log_hazards).ravel()).running.reshape(log_hazards.shape)
        return running * np.exp(log_hazards / self._shape)

    def _coefficients(self, values: Floats, widths: Floats) -> Floats:
        """Each panel's Legendre series, scaled so that its first term is the panel's integral."""
        return values @ _rule()[1] * (widths[:, None] / self._shape)
