"""Whether a layout is beyond the exact methods. Light to import."""

from netmodel.network.model import Element, Network


def stores(element: Element) -> bool:
    """Whether this is a bunker that is built and holds something."""
    return element.storage > 0 and element.capacity > 0


def stop_groups(network: Network) -> tuple[tuple[int, ...], ...]:
    """Sets of elements of which no more than one can be failed at a time."""
    if network.failures == "independent":
        return tuple((i,) for i in range(len(network.elements)))
    return network.lines


def crews_are_scarce(network: Network) -> bool:
    if network.crews is None:
        return False
    gammas = [element.rates.gamma for element in network.elements]
    return network.crews < sum(any(gammas[i] for i in group) for group in stop_groups(network))


def why_simulate(network: Network) -> str | None:
    """What the layout has that only simulation handles, as in "bunkers and planned stops"."""
    features = {
        "bunkers": any(map(stores, network.elements)),
        "interlocked failures": network.failures == "interlocked",
        "planned stops": any(element.maintenance for element in network.elements),
        "a limited number of repair crews": crews_are_scarce(network),
    }
    found = [feature for feature, is_present in features.items() if is_present]
    if len(found) > 1:
        return f"{', '.join(found[:-1])} and {found[-1]}"
    return found[0] if found else None
