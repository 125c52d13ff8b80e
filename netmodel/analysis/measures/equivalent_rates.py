"""Each part's λ, μ and γ for being stopped altogether."""

import math

import numpy as np

from netmodel.analysis.crossovers.solver import SolvedBlock
from netmodel.analysis.distributions.convolution import Distribution
from netmodel.analysis.effort import OutOfReach, Resolution
from netmodel.analysis.structure.decomposition_tree import Block, Pair, Tree
from netmodel.analysis.structure.flow_graph import FlowGraph
from netmodel.reliability.parallel_rule import in_parallel
from netmodel.reliability.rates import NEVER_FAILS, Rates
from netmodel.reliability.series_rule import in_series


def equivalent_rates(
    flow_graph: FlowGraph, tree: Tree, resolution: Resolution
) -> list[Rates | None]:
    """By the series and parallel rules. `None` for a part with a block too large to solve."""
    rates: list[Rates | None] = [leaf.rates for leaf in flow_graph.leaves]
    for part in tree.parts[len(rates) :]:
        assert part is not None
        known = {
            child: child_rates
            for child in part.children
            if (child_rates := rates[child]) is not None
        }
        if len(known) < len(part.children):
            rates.append(None)
        elif isinstance(part, Pair):
            both = list(known.values())
            rates.append(
                in_series(both, independent=True) if part.in_series else in_parallel(*both)
            )
        elif isinstance(part, Block):
            rates.append(_of_block(part, known, resolution))
    return rates


def _of_block(block: Block, parts: dict[int, Rates], resolution: Resolution) -> Rates | None:
    """Failure frequency from Birnbaum importance: w = Σ Iᵢ·Aᵢ·λᵢ, then λ = w/A and μ = w/Q."""
    states = {
        part: Distribution(
            np.array([0.0, 1.0]), np.array([child_rates.gamma, 1]) / (1 + child_rates.gamma)
        )
        for part, child_rates in parts.items()
    }
    try:
        solved = SolvedBlock(block, states, 1, False, "low", resolution)
    except OutOfReach:
        return None
    up, down = solved.distribution("low", resolution)[0].up_and_down
    if not solved.dp.is_exact or not up:
        return None
    if not down:
        return NEVER_FAILS
    if any(child_rates.lambda_ is None for child_rates in parts.values()):
        return Rates(None, None, down / up)
    # From the unavailability, since 1 − A would lose its digits in a very reliable block.
    stopped = solved.adjoints_for_stop()
    stops_an_hour = math.fsum(
        (stopped[part][0] - stopped[part][1])
        * child_rates.availability
        * (child_rates.lambda_ or 0.0)
        for part, child_rates in parts.items()
    )
    return Rates(stops_an_hour / up, stops_an_hour / down, down / up)
