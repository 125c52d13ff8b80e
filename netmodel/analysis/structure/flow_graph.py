"""A network as a flow graph: lines and feeds are edges between one source and one sink.

Flows are whole numbers of a unit called a tick, so that sums and comparisons are exact.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeVar

from netmodel.errors import LayoutError
from netmodel.network.model import Network
from netmodel.reliability.rates import NEVER_FAILS, Rates
from netmodel.reliability.series_rule import in_series
from netmodel.support.arrays import Floats

SOURCE, SINK = 0, 1
# An edge that never fails and never limits.
WIRE = -1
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


@dataclass(frozen=True, eq=False)
class FlowGraph:
    """Only lines on a route from a face to an outlet appear."""

    network: Network
    leaves: list[Leaf]
    # (tail, head, leaf or WIRE). Vertices past the sink are numbered in the direction of flow.
    edges: list[tuple[int, int, int]]
    vertex_count: int
    # For each line on a route, the next lines that are on one too; `None` for the others.
    onward: list[tuple[int, ...] | None]
    ticks: "Ticks"
    total: int


class Ticks:
    """The unit of flow: the greatest common divisor of the rates, to a float's precision."""

    def __init__(self, rates: set[float], total: float, faces: int) -> None:
        whole = _common_denominator(rates, _MOST_WHOLE_TICKS / total)
        self._scale: float = whole or 10 ** math.floor(math.log10(MOST_TICKS / total))
        self._step = math.gcd(*(self._scaled(rate) for rate in rates if rate))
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
        if not is_whole(rate * scale):
            scale = math.lcm(scale, Fraction(rate).limit_denominator(100_000).denominator)
        if scale > most or not is_whole(rate * scale):
            return None
    return scale


def line_rates(network: Network, line: tuple[int, ...]) -> Rates:
    """A line's equivalent element, by the series rule."""
    if len(line) == 1:
        return network.elements[line[0]].rates
    parts = [network.elements[i].rates for i in line]
    return in_series(parts, independent=network.failures == "independent")


def build_flow_graph(network: Network) -> FlowGraph:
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
    ticks = Ticks(limits.union(inflows), inflow, faces=len(inflows) - inflows.count(0))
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
        if rates.gamma or capacity < total:
            edges.append((entry[line], head, len(leaves)))
            leaves.append(Leaf(line, False, capacity, rates))
        else:
            edges.append((entry[line], head, WIRE))
    edges += [(vertex, entry[way], WIRE) for ways, vertex in point.items() for way in ways]
    return FlowGraph(network, leaves, edges, count, onward, ticks, total)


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
