"""The effect of every element's rates, from one solution and its gradient.

Mean throughput is linear in the availability 1/(1 + o + γ) of an element's line, where o is the γ
of the rest of that line. So an element with the loss L, taken from γ₀ to γ₁, moves it by
L·(γ₀ − γ₁)(1 + o) / (γ₀(1 + o + γ₁)). Where bunkers and the like must be left out, this only ranks.
"""

import math
from collections.abc import Mapping

from netmodel.analysis.effort import Effort
from netmodel.engines.analytic import AnalyticEngine
from netmodel.network.causes import carriers, shared_causes
from netmodel.network.features import features_of
from netmodel.network.model import Element, Network


class Screen:
    def __init__(self, network: Network, effort: Effort) -> None:
        engine, self._elements = AnalyticEngine(), network.elements
        if not features_of(network) <= engine.models:
            # Imported late: it loads the simulation.
            from netmodel.engines.control_variates import control_of

            network = control_of(network)
        result = engine.analyze(network, effort)
        self._losses = [figures.loss for figures in result.elements.values()]
        self._line_gammas = _line_gammas(network)

    def move(self, changed: Mapping[int, Element]) -> float | None:
        """The t/h gained by the change; `None` unless it is to the rates of one element."""
        differing = [(i, new) for i, new in changed.items() if new != self._elements[i]]
        if len(differing) != 1:
            return None if differing else 0.0
        [(i, new)] = differing
        old = self._elements[i]
        before, after = old.rates.gamma, new.rates.gamma
        if i >= len(self._losses) or not before or new.with_gamma(0) != old.with_gamma(0):
            return None
        others = 1 + max(self._line_gammas[i] - before, 0.0)
        return self._losses[i] * (before - after) * others / (before * (others + after))


def _line_gammas(network: Network) -> list[float]:
    """For each element, the γ of all that pauses its failures, its own included."""
    plain, totals = carriers(network), [element.rates.gamma for element in network.elements]
    for group in plain.stop_groups:
        total = math.fsum(plain.elements[i].rates.gamma for i in group)
        for i in group:
            totals[i] = total
    shared = {cause.number for cause in shared_causes(network)}
    for i, targets in enumerate(network.targets, network.carrier_count):
        if i not in shared:
            totals[i] = totals[targets[0]]
    return totals
