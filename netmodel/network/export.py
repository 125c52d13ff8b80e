"""From a Network back to a layout, which checks to the same Network."""

import math
from typing import Any

import networkx as nx

from netmodel.network.input.source_location import Layout
from netmodel.network.model import Element, Network
from netmodel.reliability.rates import NEVER_FAILS
from netmodel.reliability.time_distributions import TimeLaw


def layout_of(network: Network) -> Layout:
    """Elements in the network's order, with attributes by their own names, in hours and tonnes."""
    elements = network.elements
    layout: Layout = nx.DiGraph(**_settings(network))
    layout.add_nodes_from((element.name, _attributes(element)) for element in elements)
    arrows = (*network.successors[: network.carrier_count], *network.targets)
    for element, heads in zip(elements, arrows, strict=True):
        layout.add_edges_from((element.name, elements[head].name) for head in heads)
    return layout


def _settings(network: Network) -> dict[str, Any]:
    settings: dict[str, Any] = {"failures": network.failures}
    if network.crews is not None:
        settings["crews"] = network.crews
    if not any(element.roster for element in network.elements):
        settings["operating_hours"] = network.operating_hours
    if timetable := network.timetable:
        settings["campaigns"] = "; ".join(f"{c} {hours:.15g} h" for c, hours in timetable.campaigns)
        settings["changeover"] = timetable.changeover
    # A single dead end is the outlet in any case.
    if len(network.outlets) > 1:
        settings["outlets"] = [network.elements[i].name for i in network.outlets]
    return settings


def _attributes(element: Element) -> dict[str, Any]:
    data: dict[str, Any] = {"kind": element.kind}
    if element.inflow or element.kind == "face":
        data["inflow"] = element.inflow
    if element.size:
        data |= element.size._asdict()
    if element.capacity < (element.size.capacity if element.size else math.inf):
        data["capacity"] = element.capacity
    if element.kind == "bunker":
        data["storage"] = element.storage
    if element.priority:
        data["priority"] = element.priority
    if element.own.rates.mu is not None:
        data |= {"lambda": element.own.rates.lambda_, "mu": element.own.rates.mu}
    elif element.own.rates != NEVER_FAILS:
        data["gamma"] = element.own.rates.gamma
    if by_length := element.own.by_length:
        data.update(zip(("lambda", "lambda_per_km", "length"), by_length, strict=True))
    for phase, law in (("uptime", element.own.uptime), ("repair", element.own.repair)):
        if law != TimeLaw():
            data |= {f"{phase}_law": law.name, f"{phase}_cv": law.cv}
    if element.maintenance:
        keys = ("maintenance_every", "maintenance_for", "maintenance_start")
        data.update(zip(keys, element.maintenance, strict=True))
    data |= _cycle_attributes(element)
    if element.roster:
        data["roster"] = str(element.roster)
    for key in ("startup_time", "resume_level", "cargo", "derated_to"):
        if getattr(element, key) != Element._field_defaults[key]:
            data[key] = getattr(element, key)
    return data | dict(element.idlers.values if element.idlers else ())


def _cycle_attributes(element: Element) -> dict[str, Any]:
    if (cycle := element.cycle) is None:
        return {}
    if len(cycle.steps) == 2 and not cycle.steps[1][1]:
        return {"peak_inflow": cycle.peak, "cycle_time": cycle.hours, "cycle_cv": cycle.cv}
    steps = "; ".join(f"{hours * 60:.13g} min @ {rate:.15g} t/h" for hours, rate in cycle.steps)
    return {"cycle_steps": steps, "cycle_cv": cycle.cv}
