"""A network as a flow problem: lines and feeds as edges between one source and one sink."""

import math
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from netmodel.levels import Floats
from netmodel.network.model import NEVER_FAILS, Network, Rates, in_series

SOURCE, SINK = 0, 1
# An edge that never fails and never limits.
WIRE = -1
# Whole numbers up to this add exactly in a float, with room to spare.
MOST_TICKS = 2**50

_Flow = TypeVar("_Flow", float, Floats)


class Leaf(NamedTuple):
    """A line, or the feed from the source into a line's first element."""

    line: int
    is_feed: bool
    capacity: int  # in ticks, and at most the whole inflow
    rates: Rates


@dataclass(frozen=True, eq=False)
class Circuit:
    """Only lines on a route from a face to an outlet appear. Flows are whole numbers of ticks."""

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
    """The largest step that measures every rate given, to a float's precision."""

    def __init__(self, rates: set[float], total: float, faces: int) -> None:
        digits = math.floor(math.log10(MOST_TICKS / total))
        # The fewest decimals that keep every rate, so that whole numbers pass through untouched.
        enough = next((d for d in range(digits) if all(round(r, d) == r for r in rates)), digits)
        self._scale: float = 10**enough
        self._step = math.gcd(*(round(rate * self._scale) for rate in rates)) or 1
        # Rounded inflows can add up to more than a capacity that was sized to their sum.
        self._slack = (faces + 1) // self._step if enough == digits else 0

    def of_inflow(self, rate: float) -> int:
        # A rate too small to measure must still be a route.
        return max(round(rate * self._scale) // self._step, 1)

    def of_capacity(self, rate: float) -> int:
        return self.of_inflow(rate) + self._slack

    def rate(self, ticks: _Flow) -> _Flow:
        """In t/h."""
        return ticks * float(self._step) / float(self._scale)


def line_rates(network: Network, line: tuple[int, ...]) -> Rates:
    if len(line) == 1:
        return network.elements[line[0]].rates
    parts = [network.elements[i].rates for i in line]
    return in_series(parts, independent=network.failures == "independent")


def build_circuit(network: Network) -> Circuit:
    elements, lines = network.elements, network.lines
    capacities = [
        min([elements[i].capacity for i in line]) if len(line) > 1 else elements[line[0]].capacity
        for line in lines
    ]
    inflows = [elements[line[0]].inflow for line in lines]
    onward = _routes(network, capacities, inflows)
    inflow = network.inflow
    limits = {element.capacity for element in elements if element.capacity < inflow}
    ticks = Ticks(limits.union(inflows), inflow, faces=len(inflows) - inflows.count(0))
    feeds = {rate: ticks.of_inflow(rate) for rate in set(inflows)}
    total = sum([feeds[rate] for rate in inflows if rate])
    in_ticks = {rate: min(ticks.of_capacity(rate), total) for rate in limits}

    leaves: list[Leaf] = []
    edges: list[tuple[int, int, int]] = []
    # Lines with the same ways on discharge at one point, which comes just before the first way.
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
        own = line_rates(network, lines[line])
        if own.gamma or capacity < total:
            edges.append((entry[line], head, len(leaves)))
            leaves.append(Leaf(line, False, capacity, own))
        else:
            edges.append((entry[line], head, WIRE))
    edges += [(vertex, entry[way], WIRE) for ways, vertex in point.items() for way in ways]
    return Circuit(network, leaves, edges, count, onward, ticks, total)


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
