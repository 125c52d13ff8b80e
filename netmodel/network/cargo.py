"""Which cargoes each element and arrow can carry, and which belts carry them in turn.

A cargo goes only to outlets that accept it. Cargoes with the same routes onward travel mixed.
Where they share an element and end apart, that element is in the shared part, which carries one
cargo at a time by the timetable.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from netmodel.errors import listed, quoted
from netmodel.network.input.findings import Findings
from netmodel.network.model import Network
from netmodel.support.frozen_record import Frozen

Cargoes = frozenset[str]


class CargoRoutes(NamedTuple):
    # By carrier, the cargoes that can reach it and go on to an outlet. No cargo is "".
    carries: list[Cargoes]
    shared: frozenset[int]

    def along(self, tail: int, head: int) -> Cargoes:
        return self.carries[tail] & self.carries[head]


def has_cargo(network: Network) -> bool:
    """Whether some outlet refuses what some face sends."""
    elements = network.elements
    accepted = {elements[i].cargo for i in network.outlets} - {""}
    return bool(accepted) and len(accepted | {e.cargo for e in elements if e.inflow}) > 1


def cargo_routes(network: Network) -> CargoRoutes:
    count, elements = network.carrier_count, network.elements
    arrives: list[Cargoes] = []
    for i in range(count):
        sent = frozenset({elements[i].cargo} if elements[i].inflow else ())
        fed = (arrives[tail] for tail in network.predecessors[i] if elements[tail].capacity)
        arrives.append(sent.union(*fed))
    carries = [Cargoes()] * count
    for i in reversed(range(count)):
        if heads := network.successors[i]:
            carries[i] = arrives[i] & Cargoes().union(*(carries[head] for head in heads))
        else:
            carries[i] = arrives[i] & {elements[i].cargo} if elements[i].cargo else arrives[i]
        if not elements[i].capacity:
            carries[i] = Cargoes()
    routes, shared = CargoRoutes(carries, frozenset()), set()
    # An element is shared if two of its cargoes part, here or further on.
    parting: list[set[Cargoes]] = [set() for _ in range(count)]
    for i in reversed(range(count)):
        for head in network.successors[i]:
            if along := routes.along(i, head):
                parting[i] |= {along} | {group & along for group in parting[head]}
        if any(group and group != carries[i] for group in parting[i]):
            shared.add(i)
    return CargoRoutes(carries, frozenset(shared))


def with_cargo_routes(network: Network) -> Network:
    """Without the arrows that no cargo may take. Lines and indices stay as they are."""
    if not has_cargo(network):
        return network
    routes = cargo_routes(network)
    # An element that carries nothing keeps its arrows onward, so as not to look like an outlet.
    successors = tuple(
        tuple(head for head in heads if routes.along(tail, head) or not routes.carries[tail])
        for tail, heads in enumerate(network.successors[: network.carrier_count])
    )
    successors += network.successors[len(successors) :]
    predecessors = tuple(
        tuple(tail for tail in tails if head in successors[tail])
        for head, tails in enumerate(network.predecessors)
    )
    # A face whose every route is not built must not spill into an outlet for another cargo.
    elements = tuple(
        element.not_built() if element.inflow and not routes.carries[i] else element
        for i, element in enumerate(network.elements)
    )
    return replace(network, elements=elements, successors=successors, predecessors=predecessors)


def check_cargo(network: Network, findings: Findings) -> None:
    elements, timetable = network.elements, network.timetable
    for i, element in enumerate(elements):
        if (
            element.cargo
            and not element.inflow
            and element.kind != "face"
            and i not in network.outlets
        ):
            text = "cargo has an effect only on a face or an outlet"
            findings.warn("no-effect", text, element.name, "cargo")
    shared: list[int] = []
    if has_cargo(network):
        _check_every_face_has_an_outlet(network, findings)
        routes = cargo_routes(network)
        shared = sorted(routes.shared)
    if not shared:
        if timetable:
            text = "campaigns has no effect, since no belt carries two cargoes that end apart"
            findings.warn("no-effect", text, None, "campaigns")
        return
    names = [elements[i].name for i in shared]
    cargoes = sorted(Cargoes().union(*(routes.carries[i] for i in shared)))
    for i in shared:
        if elements[i].stores:
            cause = (
                f"this bunker would mix {listed(sorted(routes.carries[i]))}, which end apart. "
                "Give each cargo a bunker of its own, before or after the shared belts"
            )
            findings.refuse("mixed-cargo", cause, elements[i].name)
        elif elements[i].inflow:
            cause = (
                "another cargo passes through this face. Draw it as a branch that feeds the belt"
            )
            findings.refuse("mixed-cargo", cause, elements[i].name)
    if "" in cargoes:
        for face in (
            e for i, e in enumerate(elements) if e.inflow and not e.cargo and routes.carries[i]
        ):
            findings.refuse("mixed-cargo", "say what this face sends, with cargo", face.name)
    elif timetable is None:
        example = "; ".join(f"{cargo} 8 h" for cargo in cargoes)
        cause = (
            f"{listed(cargoes)} share {listed(names)} and end apart. Give the layout a "
            f"timetable, as in campaigns={quoted(example)}, or give each cargo a route of its own"
        )
        findings.refuse("mixed-cargo", cause)
    else:
        timed = {cargo for cargo, _ in timetable.campaigns}
        if missing := [cargo for cargo in cargoes if cargo not in timed]:
            cause = f"{listed(missing)} must cross {listed(names)}, and needs a campaign"
            findings.refuse("bad-campaigns", cause, None, "campaigns")
        if unknown := sorted(timed - {element.cargo for element in elements}):
            findings.refuse("bad-campaigns", f"no face sends {listed(unknown)}", None, "campaigns")


def _check_every_face_has_an_outlet(network: Network, findings: Findings) -> None:
    """As drawn, whether or not the route is built yet."""
    as_drawn = tuple(e if e.capacity else e._replace(capacity=1.0) for e in network.elements)
    carries = cargo_routes(replace(network, elements=as_drawn)).carries
    for element, carried in zip(network.elements, carries, strict=False):
        if element.inflow and element.cargo not in carried:
            what = quoted(element.cargo) if element.cargo else "a face with no cargo"
            cause = f"no outlet that it leads to accepts {what}. Check the cargo of both"
            findings.refuse("no-outlet-for-cargo", cause, element.name, "cargo")


def by_cargo(network: Network, taken: Mapping[str, float]) -> Mapping[str, float]:
    """The t/h of each named cargo, from the t/h `taken` from each face."""
    flows: dict[str, float] = {}
    for element in network.elements:
        if element.cargo and element.inflow:
            flows[element.cargo] = flows.get(element.cargo, 0.0) + taken[element.name]
    return Frozen(dict(sorted(flows.items())))
