"""The exact mean throughput of many variants of one network, in one pass up a shared tree.

Every figure is an array with an entry for each variant, or a single entry if they all agree. A
distribution has a row for each level, and two levels merge only if they are equal in every variant.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from netmodel.analysis.effort import OutOfReach
from netmodel.analysis.solver.required_detail import (
    AVAILABILITY,
    DISTRIBUTION,
    MEAN,
    CapacityStates,
    required_detail,
)
from netmodel.analysis.structure.decomposition_tree import Pair, Tree
from netmodel.analysis.structure.flow_graph import FlowGraph, build_flow_graph
from netmodel.analysis.structure.graph_reduction import decompose
from netmodel.network.cargo import has_cargo
from netmodel.network.causes import carriers
from netmodel.network.model import Element, Network
from netmodel.reliability.fractal_recursion import at_merge, through_line
from netmodel.reliability.parallel_rule import parallel_chances
from netmodel.reliability.series_rule import series_availability
from netmodel.support.arrays import Floats

# Past this many pairs of levels in one step, solving the variants one by one is as quick.
_MOST_PAIRS = 4096


class _Figures(NamedTuple):
    """An element's numbers across the variants."""

    gamma: Floats
    capacity: Floats
    inflow: Floats


class _Leaf(NamedTuple):
    capacity: Floats
    up: Floats


class _Levels(NamedTuple):
    flows: Floats
    chances: Floats


def mean_throughputs(network: Network, variants: Sequence[Mapping[int, Element]]) -> Floats | None:
    """The t/h with each variant's elements, by index, in place of the network's own.

    The lines stay as they are. `None` if there are crossovers, shared causes, cargoes that go
    apart, or too many levels of flow.
    """
    if has_cargo(network) or any(
        e.cargo != network.elements[i].cargo for v in variants for i, e in v.items()
    ):
        return None
    if network.targets:
        if (folded := _without_causes(network, variants)) is None:
            return None
        network, variants = carriers(network), folded
    figures = {
        i: _across([variant.get(i, network.elements[i]) for variant in variants])
        for i in set().union(*variants)
    }
    flow_graph = build_flow_graph(_envelope(network, figures))
    tree = decompose(flow_graph)
    if tree.blocks:
        return None
    unlimited = 2 * flow_graph.network.inflow
    leaves = _leaves(flow_graph, figures, unlimited)
    try:
        means = _pass_up(tree, leaves, _required_detail(tree, leaves, unlimited))
    except OutOfReach:
        return None
    return np.broadcast_to(means, len(variants))


def _without_causes(
    network: Network, variants: Sequence[Mapping[int, Element]]
) -> list[dict[int, Element]] | None:
    """The variants of `carriers(network)`, unless some cause is more than a failure mode."""
    count, causes_of = network.carrier_count, defaultdict(list)
    for cause, targets in enumerate(network.targets, count):
        causes_of[targets[0]].append(cause)
    causes = chain(
        network.elements[count:], (e for v in variants for i, e in v.items() if i >= count)
    )
    if any(len(t) > 1 for t in network.targets) or any(
        c.derated_to or c.maintenance for c in causes
    ):
        return None
    folded: list[dict[int, Element]] = []
    for variant in variants:
        folded.append({})
        for i in {j if j < count else network.targets[j - count][0] for j in variant}:
            modes = [variant.get(j, network.elements[j]) for j in (i, *causes_of[i])]
            folded[-1][i] = modes[0].with_gamma(math.fsum(mode.rates.gamma for mode in modes))
    return folded


def _across(elements: list[Element]) -> _Figures:
    columns = (
        np.array([element.rates.gamma for element in elements]),
        np.array([element.capacity for element in elements]),
        np.array([element.inflow for element in elements]),
    )
    return _Figures(*map(_shared, columns))


def _shared(values: Floats) -> Floats:
    return values[:1] if (values == values[0]).all() else values


def _envelope(network: Network, figures: dict[int, _Figures]) -> Network:
    """A network whose flow graph has every leaf that any variant needs."""
    elements = list(network.elements)
    for i, (gamma, capacity, inflow) in figures.items():
        is_wire = not gamma.any() and capacity.min() == math.inf
        largest = elements[i]._replace(inflow=float(inflow.max()), capacity=float(capacity.max()))
        elements[i] = largest.with_gamma(0.0 if is_wire else 1.0)
    return replace(network, elements=tuple(elements))


def _leaves(flow_graph: FlowGraph, figures: dict[int, _Figures], unlimited: float) -> list[_Leaf]:
    network = flow_graph.network
    leaves = []
    for leaf in flow_graph.leaves:
        members = [
            figures.get(i)
            or _Figures(*np.array([[element.rates.gamma], [element.capacity], [element.inflow]]))
            for i in network.lines[leaf.line]
            for element in [network.elements[i]]
        ]
        up = np.ones(1)
        if leaf.is_feed:
            capacity = members[0].inflow
        else:
            capacity = np.full(1, unlimited)
            for member in members:
                capacity = np.minimum(capacity, member.capacity)
            gammas = (member.gamma for member in members)
            up = up * series_availability(gammas, network.failures == "independent")
        if not capacity.all():
            # Not built is the same as never up, which needs no levels of its own.
            up, capacity = up * (capacity > 0), np.where(capacity > 0, capacity, capacity.max())
        leaves.append(_Leaf(_shared(capacity), up))
    return leaves


def _required_detail(tree: Tree, leaves: list[_Leaf], unlimited: float) -> list[int]:
    """Planned for each leaf's whole range, so that a limit counts if it binds in any variant."""
    scale = 2.0 ** (48 - math.ceil(math.log2(unlimited)))
    ranges = [
        CapacityStates(
            (max(math.floor(capacity.min() * scale), 1), math.ceil(capacity.max() * scale)),
            (0.5, 0.5),
        )
        for capacity, _ in leaves
    ]
    return required_detail(tree, ranges, math.floor(unlimited * scale), MEAN, trim=False).detail


def _pass_up(tree: Tree, leaves: list[_Leaf], detail: list[int]) -> Floats:
    # By the detail required: a part's availability, its mean, or its _Levels.
    flow: dict[int, Any] = {}
    for number, part in enumerate(tree.parts):
        wanted = detail[number]
        if not wanted:
            continue
        if not isinstance(part, Pair):
            flow[number] = _leaf_flow(leaves[number], wanted)
            continue
        a, b = flow.pop(part.first), flow.pop(part.second)
        if wanted == AVAILABILITY:
            flow[number] = a * b if part.in_series else parallel_chances((a, 1 - a), (b, 1 - b))[0]
        elif wanted == MEAN:
            flow[number] = (through_line if part.in_series else at_merge)(_mean(a), _mean(b))
        elif detail[part.second] == AVAILABILITY:
            flow[number] = _gated(a, b)
        else:
            flow[number] = _combined(a, b, np.minimum if part.in_series else np.add)
    return np.zeros(1) if tree.root is None else _mean(flow[tree.root])


def _leaf_flow(leaf: _Leaf, wanted: int) -> Floats | _Levels:
    if wanted == DISTRIBUTION:
        return _gated(_Levels(leaf.capacity[None], np.ones((1, 1))), leaf.up)
    return leaf.up if wanted == AVAILABILITY else leaf.up * leaf.capacity


def _mean(flow: Floats | _Levels) -> Floats:
    if isinstance(flow, _Levels):
        return np.asarray((flow.flows * flow.chances).sum(axis=0))
    return flow


def _gated(a: _Levels, up: Floats) -> _Levels:
    if (up == 1).all():
        return a
    flows, chances = a.flows, a.chances * up
    if flows[0].any():
        flows, chances = (np.vstack((np.zeros_like(rows[0]), rows)) for rows in (flows, chances))
    chances[0] += 1 - up
    return _Levels(flows, chances)


def _combined(a: _Levels, b: _Levels, rule: np.ufunc) -> _Levels:
    pairs = len(a.flows) * len(b.flows)
    if pairs > _MOST_PAIRS:
        raise OutOfReach
    flows = rule(a.flows[:, None], b.flows).reshape(pairs, -1)
    chances = (a.chances[:, None] * b.chances).reshape(pairs, -1)
    # Sorting by a weighted sum puts equal rows together. Irrational weights make ties unlikely.
    order = (flows * np.sqrt(np.arange(2, flows.shape[1] + 2))).sum(axis=1).argsort(kind="stable")
    flows = flows[order]
    first = np.flatnonzero(np.append(True, (flows[1:] != flows[:-1]).any(axis=1)))
    return _Levels(flows[first], np.add.reduceat(chances[order], first))
