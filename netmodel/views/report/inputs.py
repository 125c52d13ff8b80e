"""The layout that a report hands on, so that anyone can repeat it."""

import math
from typing import Any

import networkx as nx

from netmodel.formats.normalise import ready_to_save
from netmodel.network.input.overrides import canonical
from netmodel.network.input.source_location import Layout
from netmodel.network.model import NEVER_FAILS, Element, Network, TimeLaw


def as_analysed(network: Network, layout: Layout | None) -> Layout:
    """The user's layout with the settings in force; failing that, one made from `network`."""
    copy = ready_to_save(_rebuilt(network) if layout is None else layout)
    settings = {
        "failures": network.failures,
        "crews": network.crews,
        "operating_hours": network.operating_hours,
        "outlets": None,
    }
    kept = {key: value for key, value in copy.graph.items() if canonical(key) not in settings}
    copy.graph.clear()
    copy.graph.update(kept | {key: value for key, value in settings.items() if value is not None})
    outlets = [network.elements[i] for i in network.outlets]
    # A single dead end is the outlet in any case.
    if len(outlets) > 1:
        copy.graph["outlets"] = [outlet.name for outlet in outlets]
    return copy


def _rebuilt(network: Network) -> Layout:
    layout: Layout = nx.DiGraph()
    layout.add_nodes_from((element.name, _attributes(element)) for element in network.elements)
    for element, heads in zip(network.elements, network.successors, strict=True):
        layout.add_edges_from((element.name, network.elements[head].name) for head in heads)
    return layout


def _attributes(element: Element) -> dict[str, Any]:
    data: dict[str, Any] = {"kind": element.kind}
    if element.inflow or element.kind == "face":
        data["inflow"] = element.inflow
    if element.capacity < math.inf:
        data["capacity"] = element.capacity
    if element.kind == "bunker":
        data["storage"] = element.storage
    if element.priority:
        data["priority"] = element.priority
    if element.own.mu is not None:
        data |= {"lambda": element.own.lambda_, "mu": element.own.mu}
    elif element.own != NEVER_FAILS:
        data["gamma"] = element.own.gamma
    for phase, law in (("uptime", element.uptime), ("repair", element.repair)):
        if law != TimeLaw():
            data |= {f"{phase}_law": law.name, f"{phase}_cv": law.cv}
    if element.maintenance:
        keys = ("maintenance_every", "maintenance_for", "maintenance_start")
        data.update(zip(keys, element.maintenance, strict=True))
    return data | dict(element.idlers.values if element.idlers else ())
