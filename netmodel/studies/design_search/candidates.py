"""Each element's ways to be built, from the cheapest, and which of them are worth trying."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from netmodel.errors import LayoutError, listed
from netmodel.network.belt_size import NEEDED, SIZE_KEYS
from netmodel.network.model import Element
from netmodel.studies.design_search.choices_table import Offer, Offers, label
from netmodel.studies.scenarios.variants import WHOLE, Changes, Variants
from netmodel.studies.upgrades.option_sets import most_flows, stays_monotone

# For each ladder, the number of the build that is chosen.
Design = tuple[int, ...]
# For each ladder, the numbers of the builds that are still in question, from the cheapest.
Domains = list[list[int]]


class Build(NamedTuple):
    """One way to build an element: a value for each attribute that is to be chosen."""

    offers: tuple[Offer, ...]
    cost: float
    changes: Changes
    # What it is in each period; nothing for the layout as a whole.
    elements: tuple[Element, ...]


class Ladder(NamedTuple):
    """An element's index, and its builds from the cheapest."""

    element: int
    builds: list[Build]


def ladders_of(offers: Offers, periods: Sequence[Variants]) -> tuple[list[Ladder], list[str]]:
    """Builds that make no sense are left out with a warning, unless a value has no others."""
    ladders, warnings, problems = [], [], []
    for i, attributes in offers.items():
        builds, faults = [], dict[Offer, str]()
        for chosen in itertools.product(*attributes.values()):
            try:
                builds.append(_build(i, chosen, periods))
            except LayoutError as error:
                faults |= dict.fromkeys(chosen, str(error))
        usable = {offer for build in builds for offer in build.offers}
        if useless := [offer for offer in faults if offer not in usable]:
            attribute, value, _ = useless[0]
            shown = f"{value:g}" if isinstance(value, float) else value
            problems.append(f"with {label(periods[0], i, attribute)}={shown}: {faults[useless[0]]}")
        elif faults:
            warnings.append(f"some values were not tried together: {next(iter(faults.values()))}")
        ladders.append(Ladder(i, sorted(builds, key=lambda build: build.cost)))
    if problems:
        raise LayoutError(*problems)
    return ladders, warnings


def _build(i: int, offers: tuple[Offer, ...], periods: Sequence[Variants]) -> Build:
    changes = tuple((offer.attribute, offer.value) for offer in offers)
    cost = math.fsum(offer.cost for offer in offers)
    if i == WHOLE:
        periods[0].build({i: changes})
        return Build(offers, cost, changes, ())
    elements = tuple(variants.element(i, changes) for variants in periods)
    if not SIZE_KEYS.isdisjoint(dict(changes)) and not all(e.size for e in elements):
        raise LayoutError(f"it sets no capacity, since a belt's size needs all of {listed(NEEDED)}")
    return Build(offers, cost, changes, elements)


def is_monotone(ladders: Sequence[Ladder], periods: Sequence[Variants]) -> bool:
    """Whether every design is solved with no simulation, and more never gives less."""
    return all(ladder.element != WHOLE for ladder in ladders) and all(
        stays_monotone(
            variants.network,
            {i: [build.elements[p] for build in builds] for i, builds in ladders},
        )
        for p, variants in enumerate(periods)
    )


def undominated(ladders: Sequence[Ladder], periods: Sequence[Variants], is_exact: bool) -> Domains:
    """Without the builds that another matches for no more money.

    Capacity beyond what can ever reach a belt counts for nothing. Where more is not always better,
    only a belt's capacity and a bunker's storage are taken to do no harm.
    """
    reach = [_reach(ladders, variants, p) for p, variants in enumerate(periods)]
    domains = []
    for i, builds in ladders:
        kept: dict[int, tuple[object, tuple[float, ...]]] = {}
        merits = [_merits(b.elements, [most[i] for most in reach], is_exact) for b in builds]
        order = sorted(
            range(len(builds)), key=lambda n: (builds[n].cost, [-m for m in merits[n][1]])
        )
        for n in order:
            rest, figures = merits[n]
            if i == WHOLE or not any(
                rest == other and all(map(float.__le__, figures, better))
                for other, better in reversed(kept.values())
            ):
                kept[n] = merits[n]
        domains.append(list(kept))
    return domains


def _merits(
    elements: Sequence[Element], reach: list[float], is_exact: bool
) -> tuple[object, tuple[float, ...]]:
    """What must be the same in two builds for them to be compared, and where more is better."""
    rest: list[Element] = []
    figures: list[float] = []
    for element, most in zip(elements, reach, strict=False):
        if element.kind == "bunker":
            figures.append(element.storage)
            rest.append(element._replace(storage=0.0))
        elif element.kind == "cause" or (element.inflow and not is_exact):
            rest.append(element)
        elif is_exact:
            figures += (min(element.capacity, most), -element.rates.gamma)
            rest.append(Element("", element.kind, element.inflow, 0.0))
        else:
            figures.append(min(element.capacity, most))
            rest.append(element._replace(capacity=0.0, size=None))
    return rest, tuple(map(float, figures))


def _reach(ladders: Sequence[Ladder], variants: Variants, period: int) -> list[float]:
    """For each element, t/h that its flow exceeds at no moment in any design."""
    elements = list(variants.network.elements)
    possible = {i: [b.elements[period] for b in builds] for i, builds in ladders if i != WHOLE}
    if any(e.storage for each in (elements, *possible.values()) for e in each):
        # A bunker can take more than it passes on, and pass on more than it takes.
        return [math.inf] * len(elements)
    for i, element in enumerate(elements):
        each = possible.get(i, [element])
        elements[i] = Element(
            element.name, element.kind, max(e.peak for e in each), max(e.capacity for e in each)
        )
    return most_flows(replace(variants.network, elements=tuple(elements)))
