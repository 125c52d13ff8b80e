"""The kernel's nodes: the elements, and the hidden inlets that shut a route without a failure.

A bunker with a resume level gets an inlet before it. So does each arrow that only some campaigns
may use. The flow rule then needs to know nothing of either.
"""

from typing import NamedTuple

from netmodel.network.cargo import Cargoes, cargo_routes, has_cargo
from netmodel.network.model import Network


class NodeGraph(NamedTuple):
    """Nodes are in flow order. In a tree, each comes straight after all that feed it."""

    # The index of each node's element, or `None` for an inlet.
    elements: list[int | None]
    successors: list[list[int]]
    predecessors: list[list[int]]
    node_of: list[int]
    # By arrow between elements, the node that its tail discharges into.
    entries: dict[tuple[int, int], int]
    # Each inlet's node: by the index of its bunker, and with the cargoes for which it opens.
    bunker_inlets: dict[int, int]
    cargo_inlets: list[tuple[int, Cargoes]]

    @property
    def is_tree(self) -> bool:
        return all(len(heads) <= 1 for heads in self.successors)


def node_graph(network: Network) -> NodeGraph:
    """`network` must have only the arrows that its cargoes may take."""
    count = len(network.elements)
    successors = [list(heads) for heads in network.successors]
    bunker_inlets: dict[int, int] = {}
    cargo_inlets = []
    entries = {}
    # Inlets are numbered from `count` at first. Each goes just before its element.
    order: list[int] = []
    routes = cargo_routes(network) if network.timetable and has_cargo(network) else None
    for head, element in enumerate(network.elements):
        target, before = head, []
        if element.stores and element.resume_tonnes < element.storage:
            target = bunker_inlets[head] = len(successors)
            successors.append([head])
            before.append(target)
        for tail in network.predecessors[head]:
            entry = target
            if routes and _needs_inlet(network, routes.shared, tail, head):
                entry = len(successors)
                successors.append([target])
                before.insert(0, entry)
                cargo_inlets.append((entry, routes.along(tail, head)))
            if entry != head:
                successors[tail][successors[tail].index(head)] = entry
            entries[tail, head] = entry
        order += (*before, head)
    predecessors = _turned_round(successors, order)
    if all(len(heads) <= 1 for heads in successors):
        order = _feeders_together([i for i in order if not successors[i]], predecessors)
    node = {old: new for new, old in enumerate(order)}
    return NodeGraph(
        elements=[old if old < count else None for old in order],
        successors=[[node[head] for head in successors[old]] for old in order],
        predecessors=[[node[tail] for tail in predecessors[old]] for old in order],
        node_of=[node[i] for i in range(count)],
        entries={arrow: node[entry] for arrow, entry in entries.items()},
        bunker_inlets={i: node[inlet] for i, inlet in bunker_inlets.items()},
        cargo_inlets=[(node[inlet], cargoes) for inlet, cargoes in cargo_inlets],
    )


def _needs_inlet(network: Network, shared: frozenset[int], tail: int, head: int) -> bool:
    """Whether an arrow enters the shared part, or is one of several ways on from it."""
    return len(network.successors[tail]) > 1 if tail in shared else head in shared


def _turned_round(successors: list[list[int]], order: list[int]) -> list[list[int]]:
    predecessors: list[list[int]] = [[] for _ in successors]
    for tail in order:
        for head in successors[tail]:
            predecessors[head].append(tail)
    return predecessors


def _feeders_together(ends: list[int], predecessors: list[list[int]]) -> list[int]:
    order, waiting = [], ends
    while waiting:
        order.append(waiting.pop())
        waiting += predecessors[order[-1]]
    return order[::-1]
