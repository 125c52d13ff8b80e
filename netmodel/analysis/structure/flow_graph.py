"""A network as a flow graph: lines and feeds are edges between one source and one sink.

Flows are whole numbers of a unit called a tick, so that sums and comparisons are exact.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, TypeVar

from netmodel.errors import LayoutError
from netmodel.network.cargo import with_cargo_routes
from netmodel.network.causes import SharedCause, carriers, shared_causes
from netmodel.network.model import Network
from netmodel.reliability.rates import NEVER_FAILS, Rates
from netmodel.reliability.series_rule import in_series
from netmodel.support.arrays import Floats

SOURCE, SINK = 0, 1
# An edge that never fails and never limits.
WIRE = -1
# In place of an element, where no element's capacity is the limit.
NO_ELEMENT = -1
# Whole numbers up to this add exactly in a float, with room to spare.
MOST_TICKS = 2**50
# With more ticks than this, rounding would make any rate look like a whole number of them.
_MOST_WHOLE_TICKS = 1e12
_LEAST_INFLOW = 1e-200

_Flow = TypeVar("_Flow", float, Floats)


class Leaf(NamedTuple):
    """A line, or the feed from the source into a line's first element."""

    line: int
    is_feed: bool
    capacity: int  # in ticks, and at most the whole inflow
    rates: Rates


class Effect(NamedTuple):
    """While a shared cause is down, a leaf passes no more than `capacity` ticks."""

    # Its place in `FlowGraph.causes`.
    cause: int
    capacity: int
    # The element whose capacity is derated. `NO_ELEMENT` for a stop or a derated inflow.
    element: int


@dataclass(frozen=True, eq=False)
class FlowGraph:
    """Only lines on a route from a face to an outlet appear.

    Its components, which fail independently, are the leaves and then the shared causes.
    """

    # From `steady_carriers`.
    network: Network
    leaves: list[Leaf]
    # (tail, head, leaf or WIRE). Vertices past the sink are numbered in the direction of flow.
    edges: list[tuple[int, int, int]]
    vertex_count: int
    # For each line on a route, the next lines that are on one too; `None` for the others.
    onward: list[tuple[int, ...] | None]
    ticks: "Ticks"
    total: int
    # The network as it was given, with its causes.
    original: Network
    causes: list[SharedCause]
    # By leaf, for those that have any.
    effects: dict[int, list[Effect]]

    @property
    def gammas(self) -> list[float]:
        """Each component's γ."""
        of_causes = [cause.element.rates.gamma for cause in self.causes]
        return [leaf.rates.gamma for leaf in self.leaves] + of_causes

    def capacity_of(self, element: int) -> int:
        """In ticks, and at most the whole inflow."""
        capacity = self.network.elements[element].capacity
        if capacity >= self.network.inflow:
            return self.total
        return min(self.ticks.of_capacity(capacity), self.total)

    def modes_of(self, element: int) -> list[tuple[int, float]]:
        """(index, γ) of an element, and of each cause that is a failure mode of it, if it fails."""
        given = self.original.elements[element]
        found = [(element, given.rates.gamma)] if given.rates.gamma else []
        if added := self.network.elements[element].modes[len(given.modes) :]:
            found += [(mode.source, mode.rates.gamma) for mode in added if mode.source]
        return found


class Ticks:
    """The unit of flow: the greatest common divisor of the rates, to a float's precision."""

    def __init__(self, rates: set[float], total: float, faces: int) -> None:
        whole = _common_denominator(rates, _MOST_WHOLE_TICKS / total)
        self._scale: float = whole or 10 ** math.floor(math.log10(MOST_TICKS / total))
        self._step = math.gcd(*[self._scaled(rate) for rate in rates if rate])
        # Rounded inflows can add up to more than a capacity that was sized to their sum.
        self._slack = 0 if whole else (faces + 1) // self._step

    def _scaled(self, rate: float) -> int:
        # A rate too small to measure must still be a route.
        return round(rate * self._scale) or 1

    def of_inflow(self, rate: float) -> int:
        return self._scaled(rate) // self._step

    def of_capacity(self, rate: float) -> int:
        return self.of_inflow(rate) + self._slack

    def rate(self, ticks: _Flow) -> _Flow:
        """In t/h."""
        return ticks * float(self._step) / float(self._scale)


def _common_denominator(rates: set[float], most: float) -> int | None:
    """The least factor that makes every rate whole: 10 for 2.5 and 0.3, or 24 for tonnes a day."""

    def is_whole(number: float) -> bool:
        return abs(number - round(number)) <= 1e-14 * number

    scale = 1
    for rate in sorted(rates):
        if not rate % 1 or is_whole(rate * scale):
            continue
        scale = math.lcm(scale, Fraction(rate).limit_denominator(100_000).denominator)
        if scale > most or not is_whole(rate * scale):
            return None
    return scale if scale <= most else None


def line_rates(network: Network, line: tuple[int, ...]) -> Rates:
    """A line's equivalent element, by the series rule."""
    if len(line) == 1:
        return network.elements[line[0]].rates
    parts = [network.elements[i].rates for i in line]
    return in_series(parts, independent=network.failures == "independent")


def steady_carriers(network: Network) -> Network:
    """The carriers with their failure modes and cargo routes, and with no time off a roster."""
    network = carriers(with_cargo_routes(network))
    if any(element.roster for element in network.elements):
        elements = tuple(element._replace(roster=None) for element in network.elements)
        return replace(network, elements=elements)
    return network


def build_flow_graph(original: Network, with_shared_causes: bool = True) -> FlowGraph:
    network = steady_carriers(original)
    causes = shared_causes(original) if with_shared_causes and original.targets else []
    causes = [cause for cause in causes if cause.element.rates.gamma]
    elements, lines = network.elements, network.lines
    capacities = [
        min([elements[i].capacity for i in line]) if len(line) > 1 else elements[line[0]].capacity
        for line in lines
    ]
    inflows = [elements[line[0]].inflow for line in lines]
    onward = _routes(network, capacities, inflows)
    inflow = network.inflow
    if inflow < _LEAST_INFLOW:
        raise LayoutError(f"the inflow of {inflow:g} t/h is too small to work with")
    limits = {element.capacity for element in elements if element.capacity < inflow}
    derated = _derated_rates(network, causes) if causes else {}
    rates_left = {rate for found in derated.values() for _, rate, _ in found}
    ticks = Ticks(limits.union(inflows, rates_left), inflow, faces=len(inflows) - inflows.count(0))
    feeds = {rate: ticks.of_inflow(rate) for rate in set(inflows)}
    total = sum([feeds[rate] for rate in inflows if rate])
    in_ticks = {rate: min(ticks.of_capacity(rate), total) for rate in limits}

    leaves: list[Leaf] = []
    edges: list[tuple[int, int, int]] = []
    # Lines with the same successors share one vertex, numbered just before the first successor.
    entry: list[int] = []
    splits: dict[int, list[tuple[int, ...]]] = {}
    for ways in dict.fromkeys(onward):
        if ways and len(ways) > 1:
            splits.setdefault(ways[0], []).append(ways)
    point: dict[tuple[int, ...], int] = {(): SINK}
    count = 2
    for line in range(len(lines)):
        for ways in splits.get(line, ()):
            point[ways] = count
            count += 1
        entry.append(count)
        count += 1
    for line, ways in enumerate(onward):
        if ways is None:
            continue
        if inflows[line]:
            edges.append((SOURCE, entry[line], len(leaves)))
            leaves.append(Leaf(line, True, feeds[inflows[line]], NEVER_FAILS))
        head = entry[ways[0]] if len(ways) == 1 else point[ways]
        capacity = in_ticks.get(capacities[line], total)
        rates = line_rates(network, lines[line])
        if rates.gamma or capacity < total or (derated and (line, False) in derated):
            edges.append((entry[line], head, len(leaves)))
            leaves.append(Leaf(line, False, capacity, rates))
        else:
            edges.append((entry[line], head, WIRE))
    edges += [(vertex, entry[way], WIRE) for ways, vertex in point.items() for way in ways]
    effects = {}
    for number, leaf in enumerate(leaves if derated else ()):
        in_leaf = ticks.of_inflow if leaf.is_feed else ticks.of_capacity
        if found := derated.get((leaf.line, leaf.is_feed)):
            effects[number] = [
                Effect(cause, min(in_leaf(rate), total) if rate else 0, element)
                for cause, rate, element in found
            ]
    return FlowGraph(network, leaves, edges, count, onward, ticks, total, original, causes, effects)


def _derated_rates(
    network: Network, causes: list[SharedCause]
) -> dict[tuple[int, bool], list[tuple[int, float, int]]]:
    """By (line, whether its feed), each `Effect` that could hold flow back, in t/h."""
    line_of = {i: n for n, line in enumerate(network.lines) for i in line}
    derated: dict[tuple[int, bool], list[tuple[int, float, int]]] = {}
    for place, cause in enumerate(causes):
        share = cause.element.derated_to
        for i in cause.targets:
            target, line = network.elements[i], line_of[i]
            if not share:
                derated.setdefault((line, False), []).append((place, 0.0, NO_ELEMENT))
                continue
            if (capacity := share * target.capacity) < network.inflow:
                derated.setdefault((line, False), []).append((place, capacity, i))
            if inflow := share * target.inflow:
                derated.setdefault((line, True), []).append((place, inflow, NO_ELEMENT))
    return derated


def _routes(
    network: Network, capacities: list[float], inflows: list[float]
) -> list[tuple[int, ...] | None]:
    lines = network.lines
    starts = {line[0]: number for number, line in enumerate(lines)}
    after = [tuple([starts[head] for head in network.successors[line[-1]]]) for line in lines]
    is_fed = [inflow > 0 for inflow in inflows]
    for line, ways in enumerate(after):
        if is_fed[line] and capacities[line]:
            for way in ways:
                is_fed[way] = True
    onward: list[tuple[int, ...] | None] = [None] * len(lines)
    for line in reversed(range(len(lines))):
        if is_fed[line] and capacities[line]:
            ways = tuple([way for way in after[line] if onward[way] is not None])
            if ways or not after[line]:
                onward[line] = ways
    return onward
