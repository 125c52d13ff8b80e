"""The flow rule after its three aims: priorities, direct routes, and fair shares.

Between events the flows deliver the most, then take the most from the faces, then move the most
out of bunkers. What is still open is settled without names, in this order:

1. Each of `preferences` is maximised in turn. They are linear in the flows.
2. The faces' intakes are max-min fair, weighted by what each would send now.
3. The bunkers' discharges are max-min fair, weighted by `discharge_weight`. In a layout without
   splits, a full bunker that only passes on the stock of one behind it does not count.
4. The flows along the arrows out of splits are as even as can be, weighted by `branch_weights`:
   the greatest flow over weight is least, then the next greatest, and so on.

That leaves one set of flows. The simulation and the carried flow both follow this rule.
"""

import math
from typing import NamedTuple

from netmodel.network.model import Network


class Preference(NamedTuple):
    """Gains for each t/h, by element index: through it, from its own inflow, and into its stock."""

    flow: dict[int, int]
    inflow: dict[int, int]
    stock: dict[int, int]
    # By (tail, head). Only arrows out of a split have a gain.
    arrows: dict[tuple[int, int], int]


def preferences(network: Network) -> list[Preference]:
    """Priorities above 0 from the highest, those below 0 from the lowest, then direct routes."""
    return [*_priorities(network), *_detours(network)]


def discharge_weight(network: Network, bunker: int, limit: float) -> float:
    """A bunker's capacity, or without one the `limit` that the belts after it set."""
    capacity = network.elements[bunker].capacity
    return capacity if capacity < math.inf else limit


def branch_weights(network: Network) -> dict[tuple[int, int], float]:
    """For each arrow out of a split, the capacity of the line that it enters.

    A line with no limit weighs as much as the widest branch that has one.
    """
    elements = network.elements
    capacity = [element.capacity for element in elements]
    for line in network.lines:
        if len(line) > 1:
            capacity[line[0]] = min([capacity[i] for i in line])
    weights = {
        (tail, head): capacity[head]
        for tail, heads in enumerate(network.successors)
        if len(heads) > 1
        for head in heads
    }
    finite = [weight for weight in weights.values() if 0 < weight < math.inf]
    unlimited = max(finite) if finite else math.fsum(element.peak for element in elements)
    return {arrow: min(weight, unlimited) for arrow, weight in weights.items()}


def _priorities(network: Network) -> list[Preference]:
    """A line has the highest priority that is set in it, and a route gains once for each level.

    So a line gains nothing more if all that feeds it has its priority already.
    """
    elements = network.elements
    if not any(element.priority for element in elements):
        return []
    level_of = {}
    for line in network.lines:
        stated = [elements[i].priority for i in line if elements[i].priority]
        level_of.update(dict.fromkeys(line, max(stated, default=0.0)))
    levels: dict[float, Preference] = {}
    for first, *_ in network.lines:
        if not (level := level_of[first]):
            continue
        gains = levels.setdefault(level, Preference({}, {}, {}, {}))
        element, feeders = elements[first], network.predecessors[first]
        sign = 1 if level > 0 else -1
        is_entry = element.stores or any(level_of[tail] != level for tail in feeders)
        gains.flow[first] = 2 * sign * is_entry
        if element.inflow and (not is_entry or (feeders and element.priority == level)):
            gains.inflow[first] = 2 * sign
        # Discharge comes before intake.
        gains.stock[first] = sign * element.stores
    return [levels[level] for level in sorted(levels, key=lambda level: (level < 0, -abs(level)))]


def _detours(network: Network) -> list[Preference]:
    """The direct route takes the fewest branches at splits, and then has the fewest lines.

    An arrow costs what it adds to the shortest route onward, so that a face does not lose its
    share for being far from the outlet.
    """
    elements, successors = network.elements, network.successors
    if all(len(heads) <= 1 for heads in successors):
        return []
    starts = {line[0] for line in network.lines}
    far = (len(elements), len(elements))
    distance = [(0, 0)] * len(elements)
    is_built = [element.capacity > 0 for element in elements]
    # By arrow, the branches and the lines that it saves over the direct route.
    savings: dict[tuple[int, int], tuple[int, int]] = {}
    for tail in reversed(range(len(elements))):
        heads = successors[tail]
        is_split = len(heads) > 1 and sum([is_built[head] for head in heads]) > 1
        by_way = {
            head: (distance[head][0] + is_split, distance[head][1] + (head in starts))
            for head in heads
            if distance[head] < far
        }
        if not is_built[tail] or (heads and not by_way):
            distance[tail] = far
            continue
        distance[tail] = best = min(by_way.values(), default=(0, 0))
        for head, onward in by_way.items():
            if onward != best:
                savings[tail, head] = best[0] - onward[0], best[1] - onward[1]
    levels = ({arrow: gain[k] for arrow, gain in savings.items() if gain[k]} for k in range(2))
    return [Preference({}, {}, {}, gains) for gains in levels if gains]
