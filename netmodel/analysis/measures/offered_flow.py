"""Each part's offered flow: its mean output if everything downstream took it."""

from typing import NamedTuple

from netmodel.analysis.distributions.convolution import Distribution, gated, minimum
from netmodel.analysis.solver.required_detail import AVAILABILITY, DISTRIBUTION
from netmodel.analysis.solver.tree_solution import Solution
from netmodel.analysis.structure.decomposition_tree import Pair
from netmodel.analysis.structure.flow_graph import FlowGraph


class _Supply(NamedTuple):
    """What arrives at a part. A mean is enough where nothing after it can bind."""

    mean: float
    # The chance of any flow at all, where that is all that is known.
    chance: float | None = None
    levels: Distribution | None = None


def offered_flows(flow_graph: FlowGraph, solution: Solution, fed: list[bool]) -> dict[int, float]:
    """In t/h by part, from a solution that was not trimmed. Parts inside a block have none."""
    tree = solution.tree
    supplies: dict[int, _Supply] = {}
    outputs: dict[int, _Supply] = {}

    def output(part: int) -> _Supply:
        if part not in outputs:
            alone = _unfed(solution, part)
            outputs[part] = alone if fed[part] else _through(supplies[part], alone)
        return outputs[part]

    for number in reversed(range(len(tree.parts))):
        if solution.detail[number] and (fed[number] or number in supplies):
            output(number)
            if isinstance(pair := tree.parts[number], Pair):
                if not fed[number]:
                    supplies[pair.first] = supplies[pair.second] = supplies[number]
                if pair.in_series:
                    supplies[pair.second] = output(pair.first)
    return {part: flow_graph.ticks.rate(supply.mean) for part, supply in outputs.items()}


def _unfed(solution: Solution, part: int) -> _Supply:
    if solution.detail[part] == AVAILABILITY:
        return _Supply(0.0, chance=solution.chances_of(part)[0])
    levels = solution.flow[part] if solution.detail[part] == DISTRIBUTION else None
    return _Supply(solution.mean_of(part), levels=levels)


def _through(supply: _Supply, part: _Supply) -> _Supply:
    if part.chance is not None:
        levels = supply.levels and gated(supply.levels, part.chance, 1 - part.chance)
        return _Supply(supply.mean * part.chance, levels=levels)
    assert supply.levels and part.levels
    levels = minimum(supply.levels, part.levels)
    return _Supply(levels.mean, levels=levels)
