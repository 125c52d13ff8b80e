"""What can carry nothing because something is not built is itself not built.

A planned route is usually switched off by `capacity=0` on one belt, or `inflow=0` on its face. Its
other elements do not run, so they neither fail nor take crews.
"""

from dataclasses import replace

from netmodel.network.cargo import cargo_routes
from netmodel.network.model import Element, Network


def idle_elements(network: Network) -> list[int]:
    """Those that lie on no built route from a face to an outlet, and causes that stop only such."""
    carriers = zip(network.elements[: network.carrier_count], network.predecessors, strict=False)
    if all(element.capacity and (feeders or element.inflow) for element, feeders in carriers):
        return []
    carries = cargo_routes(network).carries
    idle = [i for i, cargoes in enumerate(carries) if not cargoes]
    causes = enumerate(network.targets, network.carrier_count)
    return idle + [i for i, targets in causes if not any(carries[j] for j in targets)]


def without_idle_routes(network: Network) -> Network:
    """With no failures, stops or stock on its idle elements. The same object if none has any.

    They keep their capacities, so that what limits the flow is still the element that is not
    built. To build it, change the network that was given, not the one returned.
    """
    elements = list(network.elements)
    for i in idle_elements(network):
        elements[i] = _at_rest(elements[i])
    if tuple(elements) == network.elements:
        return network
    return replace(network, elements=tuple(elements))


def _at_rest(element: Element) -> Element:
    if not element.capacity:
        return element
    return element.not_built()._replace(capacity=element.capacity, storage=0.0, resume_level=1.0)
