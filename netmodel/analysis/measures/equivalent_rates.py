"""Each part's λ, μ and γ for being stopped altogether."""

import math

import numpy as np

from netmodel.analysis.crossovers.solver import SolvedCore
from netmodel.analysis.distributions.convolution import Distribution
from netmodel.analysis.effort import OutOfReach, Resolution
from netmodel.analysis.structure.decomposition_tree import Core, Pair, Tree
from netmodel.analysis.structure.flow_graph import Circuit
from netmodel.network.model import NEVER_FAILS, Rates, in_series


def equivalent_rates(circuit: Circuit, tree: Tree, resolution: Resolution) -> list[Rates | None]:
    """`None` for a part that holds a core too large to solve exactly."""
    rates: list[Rates | None] = [leaf.rates for leaf in circuit.leaves]
    for part in tree.parts[len(rates) :]:
        assert part is not None
        known = {child: own for child in part.children if (own := rates[child]) is not None}
        if len(known) < len(part.children):
            rates.append(None)
        elif isinstance(part, Pair):
            both = list(known.values())
            rates.append(in_series(both, independent=True) if part.in_series else _beside(*both))
        else:
            rates.append(_of_core(part, known, resolution))
    return rates


def _beside(one: Rates, other: Rates) -> Rates:
    """Stopped while both are; the first repair ends the stop."""
    if not one.gamma or not other.gamma:
        return NEVER_FAILS
    gamma = one.gamma / (1 + (1 + one.gamma) / other.gamma)
    if one.mu is None or other.mu is None:
        return Rates(None, None, gamma)
    return Rates(gamma * (one.mu + other.mu), one.mu + other.mu, gamma)


def _of_core(core: Core, parts: dict[int, Rates], resolution: Resolution) -> Rates | None:
    """A core stops as often as its parts fail at a moment when they are critical."""
    states = {
        part: Distribution(np.array([0.0, 1.0]), np.array([own.gamma, 1]) / (1 + own.gamma))
        for part, own in parts.items()
    }
    try:
        solved = SolvedCore(core, states, 1, False, "low", resolution)
    except OutOfReach:
        return None
    up, down = solved.distribution("low", resolution)[0].up_and_down
    if not solved.sweep.is_exact or not up:
        return None
    if not down:
        return NEVER_FAILS
    if any(own.lambda_ is None for own in parts.values()):
        return Rates(None, None, down / up)
    # Counted in stops, not in working, so that a very reliable core loses no digits.
    stopped = solved.worth_for_stop()
    stops_an_hour = math.fsum(
        (stopped[part][0] - stopped[part][1]) * own.availability * (own.lambda_ or 0.0)
        for part, own in parts.items()
    )
    return Rates(stops_an_hour / up, stops_an_hour / down, down / up)
