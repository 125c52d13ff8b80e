"""The features that a layout can have. Each engine declares those that it models.

Every attribute names its feature in the table of attributes, and `features_of` finds them in a
checked network. So a layout with a feature that no engine models is refused, not solved without it.
"""

from collections.abc import Iterable
from enum import Enum

from netmodel.network.cargo import cargo_routes, has_cargo
from netmodel.network.causes import carriers, shared_causes
from netmodel.network.model import Element, Network
from netmodel.network.unbuilt import without_idle_routes


class Feature(Enum):
    """The value is how a message names the feature."""

    FLOWS = "inflows and capacities"
    FAILURES = "failures"
    BUNKERS = "bunkers"
    INTERLOCKS = "interlocked failures"
    PLANNED_STOPS = "planned stops"
    SCARCE_CREWS = "a limited number of repair crews"
    CYCLES = "face cycles"
    STARTUPS = "start-up times"
    ROSTERS = "rosters"
    CAUSES = "causes"
    CARGO = "separate cargoes"
    CAMPAIGNS = "campaigns"


# Every layout has these: routes with priorities, and failure modes with any time distributions.
BASIC = frozenset({Feature.FLOWS, Feature.FAILURES})

# An element whose fields from `storage` on are the defaults has only the basic features.
_FIRST_SPECIAL = Element._fields.index("storage")
_NOTHING_SPECIAL = Element("", "conveyor", 0, 0)[_FIRST_SPECIAL:]


def features_of(network: Network) -> frozenset[Feature]:
    found = set(element_features(network.elements))
    if network.failures == "interlocked":
        found.add(Feature.INTERLOCKS)
    if network.targets:
        found.add(Feature.CAUSES)
    if has_cargo(network):
        found.add(Feature.CARGO)
        if cargo_routes(network).shared:
            found.add(Feature.CAMPAIGNS)
    if crews_are_scarce(network):
        found.add(Feature.SCARCE_CREWS)
    return BASIC if found == BASIC else frozenset(found)


def feature_names(network: Network) -> tuple[str, ...]:
    found = features_of(network) - BASIC
    return tuple(feature.value for feature in Feature if feature in found)


def element_features(elements: Iterable[Element]) -> frozenset[Feature]:
    """The features that these elements have, whatever the rest of the layout."""
    special = [element for element in elements if element[_FIRST_SPECIAL:] != _NOTHING_SPECIAL]
    if not special:
        return BASIC
    present = {
        Feature.BUNKERS: any(element.stores for element in special),
        Feature.PLANNED_STOPS: any(element.maintenance for element in special),
        Feature.CYCLES: any(element.cycle for element in special),
        Feature.STARTUPS: any(element.startup_time for element in special),
        Feature.ROSTERS: any(element.roster for element in special),
    }
    return BASIC.union(feature for feature, is_present in present.items() if is_present)


def crews_are_scarce(network: Network) -> bool:
    """Whether more elements can be failed at once than there are crews."""
    if network.crews is None:
        return False
    network = without_idle_routes(network)
    shared = sum(bool(cause.element.rates.gamma) for cause in shared_causes(network))
    network = carriers(network)
    gammas = [element.rates.gamma for element in network.elements]
    groups = sum(any(gammas[i] for i in group) for group in network.stop_groups)
    return (network.crews or 0) < groups + shared


def in_words(features: frozenset[Feature]) -> str:
    """As in "bunkers and planned stops"."""
    *others, last = [feature.value for feature in Feature if feature in features] or [""]
    return f"{', '.join(others)} and {last}" if others else last
