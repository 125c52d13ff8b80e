"""Sets of options, as bit masks: their scenarios, and bounds on what more options could add.

While lines stay as they are and nothing needs simulation, throughput never falls when an element
gains capacity, inflow or availability, or a cause derates less. Every bound here rests on that
alone, so it holds for options that interact, and for those that make something worse.
"""

import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache

from netmodel.errors import LayoutError
from netmodel.network.features import BASIC, Feature, element_features, features_of
from netmodel.network.model import Element, Network
from netmodel.studies.scenarios.variants import WHOLE, Changes, Scenario, Variants
from netmodel.studies.upgrades.options_table import Option, clash
from netmodel.studies.upgrades.result import changes_by_name

# The features under which more never gives less.
_MONOTONE = BASIC | {Feature.CAUSES}


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


class Choices:
    def __init__(self, variants: Variants, options: list[Option]) -> None:
        self.variants, self.options = variants, options
        self.everything = (1 << len(options)) - 1
        # By element index, the options that change it.
        self._touching: dict[int, int] = {}
        for number, option in enumerate(options):
            for i in option.edits:
                self._touching[i] = self._touching.get(i, 0) | 1 << number
        # By option, those that cannot be had with it.
        self.rivals = [0] * len(options)
        for i, touching in self._touching.items():
            for one, other in itertools.permutations(members(touching), 2):
                if clash(options[one].edits[i], options[other].edits[i]):
                    self.rivals[one] |= 1 << other
        self._changes = cache(self._find_changes)
        self._best = cache(self._find_best)

    def cost(self, mask: int) -> float:
        return math.fsum([self.options[number].cost for number in members(mask)])

    def names(self, mask: int) -> tuple[str, ...]:
        return tuple(self.options[number].name for number in members(mask))

    def with_option(self, mask: int, number: int) -> int:
        """The set with one more option, in place of any of its rivals."""
        return mask & ~self.rivals[number] | 1 << number

    def scenario(self, mask: int) -> Scenario:
        return {
            i: self._changes(i, chosen)
            for i, touching in self._touching.items()
            if (chosen := mask & touching)
        }

    def changes(self, mask: int) -> dict[str | None, dict[str, object]]:
        """By element name, or `None` for the layout as a whole."""
        return changes_by_name(self.variants, self.scenario(mask))

    def _find_changes(self, i: int, mask: int) -> Changes:
        return tuple(sorted({c for number in members(mask) for c in self.options[number].edits[i]}))

    def _reachable(self, i: int, chosen: int, open_: int) -> dict[Changes, Element | None]:
        """What element `i` can become with `chosen` and any of `open_`; `None` if it is invalid."""
        found = {self._changes(i, chosen): None}
        for number in members(open_):
            more = self.options[number].edits[i]
            found |= {_joined(changes, more): None for changes in found if not clash(changes, more)}
        return {changes: self._element(i, changes) for changes in found}

    def _element(self, i: int, changes: Changes) -> Element | None:
        try:
            return self.variants.element(i, changes)
        except LayoutError:
            return None

    def optimistic(self, chosen: int, open_: int) -> Scenario:
        """A scenario at least as good as `chosen` with any of the options `open_`."""
        return {
            i: self._best(i, chosen & touching, open_ & touching)
            for i, touching in self._touching.items()
            if (chosen | open_) & touching and i != WHOLE
        }

    def _find_best(self, i: int, chosen: int, open_: int) -> Element:
        possible = [element for element in self._reachable(i, chosen, open_).values() if element]
        return best_of(possible) if possible else self.variants.network.elements[i]

    def stays_exact(self, open_: int) -> bool:
        """Whether every set of the options `open_` has only the features that the bounds assume."""
        possible = {
            i: [e for e in self._reachable(i, 0, open_ & touching).values() if e]
            for i, touching in self._touching.items()
            if i != WHOLE
        }
        edits = (
            self.options[n].edits[WHOLE] for n in members(open_ & self._touching.get(WHOLE, 0))
        )
        crews = [int(value) for edit in edits for key, value in edit if key == "crews"]
        network = self.variants.network
        fewest = min(filter(None, (network.crews, *crews)), default=None)
        return stays_monotone(replace(network, crews=fewest), possible)

    def most_gains(self, open_: int) -> list[float]:
        """For each option, t/h that it cannot add more than, beside any of the options `open_`."""
        best = self.variants.build(self.optimistic(0, open_))
        reach = most_flows(best)
        gains = [0.0] * len(self.options)
        for i, touching in self._touching.items():
            if i == WHOLE:
                continue
            possible = self._reachable(i, 0, open_ & touching)
            for number in members(open_ & touching):
                more = self.options[number].edits[i]
                gains[number] += max(
                    _most_gain(before, possible[_joined(changes, more)], reach[i], best.inflow)
                    for changes, before in possible.items()
                    if not clash(changes, more)
                )
        return gains


def best_of(possible: list[Element]) -> Element:
    """An element that is at least as good as any of these."""
    if possible[0].kind == "cause":
        return _mildest(possible)
    # One that is not built has no failures, but passes nothing either.
    gamma = min((element.rates.gamma for element in possible if element.capacity), default=0.0)
    capacity, inflow = max(e.capacity for e in possible), max(e.inflow for e in possible)
    return Element(possible[0].name, possible[0].kind, inflow, capacity).with_gamma(gamma)


def stays_monotone(network: Network, possible: Mapping[int, list[Element]]) -> bool:
    """Whether it has only the features that the bounds assume, whatever its elements become."""
    elements = list(network.elements)
    for i, each in possible.items():
        if any(element.cargo != elements[i].cargo for element in each):
            return False
        worst = max(each, key=lambda e: (len(element_features([e])), e.rates.gamma))
        # Built, and on a clock of its own, it brings the most that can need a crew.
        elements[i] = worst._replace(
            capacity=max(element.capacity for element in each),
            inflow=max(element.inflow for element in each),
            derated_to=0.5 * any(element.derated_to for element in each),
        )
    return features_of(replace(network, elements=tuple(elements))) <= _MONOTONE


def _joined(first: Changes, second: Changes) -> Changes:
    return tuple(sorted({*first, *second}))


def _mildest(causes: list[Element]) -> Element:
    """A cause that costs no more than any of these."""
    shares = [cause.derated_to for cause in causes]
    # One that stops a single element pauses its line, and so may cost less than one that derates.
    is_mixed = min(shares) == 0 < max(shares)
    gamma = 0.0 if is_mixed else min(cause.rates.gamma for cause in causes)
    return causes[0]._replace(derated_to=max(shares), maintenance=None).with_gamma(gamma)


def _most_gain(before: Element | None, after: Element | None, reach: float, total: float) -> float:
    """A t/h more of capacity or inflow adds at most that; an hour more up, what can pass in it."""
    if before is None or after is None:
        return total
    flow = min(after.capacity, reach)
    if after.derated_to != before.derated_to:
        return (1 - before.rates.availability) * flow
    gain = max(after.inflow - before.inflow, 0) + max(flow - before.capacity, 0)
    return gain + max(after.rates.availability - before.rates.availability, 0) * flow


def most_flows(network: Network) -> list[float]:
    """For each element, t/h that its flow never exceeds; for a cause, that of its targets."""
    elements = network.elements
    most = [0.0] * len(elements)
    for i, element in enumerate(elements):
        supply = element.inflow + sum(most[tail] for tail in network.predecessors[i])
        most[i] = min(supply, element.capacity, network.inflow)
    for i in reversed(range(len(elements))):
        if heads := network.successors[i]:
            most[i] = min(most[i], sum(most[head] for head in heads))
    for i, targets in enumerate(network.targets, network.carrier_count):
        most[i] = min(sum(most[target] for target in targets), network.inflow)
    return most
