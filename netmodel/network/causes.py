"""Causes: named things that stop or derate the elements that they point at.

A cause with one target, no derating and no planned stops is one more failure mode of that target.
Any other is shared: it fails and is repaired on its own clock, whatever its targets do.
"""

import math
from dataclasses import replace
from typing import NamedTuple

from netmodel.errors import listed
from netmodel.network.input.findings import Findings
from netmodel.network.model import Element, Network


class SharedCause(NamedTuple):
    """While it is down, `element.derated_to` of each target's capacity and inflow is left."""

    # Its index among the network's elements.
    number: int
    element: Element
    targets: tuple[int, ...]


def shared_causes(network: Network) -> list[SharedCause]:
    """Those that can happen, and that change something when they do."""
    return [
        cause
        for cause in _causes(network)
        if not is_private(cause)
        and (cause.element.rates.gamma or cause.element.maintenance)
        and cause.element.derated_to < 1
        and any(network.elements[i].capacity for i in cause.targets)
    ]


def carriers(network: Network) -> Network:
    """The network without its causes, and with the same indices.

    Each cause that is not shared has become a mode of its target, whose `source` is the cause's
    index. The caller must deal with `shared_causes` itself.
    """
    if not network.targets:
        return network
    count = network.carrier_count
    elements = list(network.elements[:count])
    for cause in filter(is_private, _causes(network)):
        [i] = cause.targets
        if elements[i].capacity and cause.element.rates.gamma:
            mode = cause.element.own._replace(cause=cause.element.name, source=cause.number)
            elements[i] = elements[i].with_modes(*elements[i].modes, mode)
    return replace(
        network,
        elements=tuple(elements),
        successors=network.successors[:count],
        predecessors=network.predecessors[:count],
        lines=tuple(line for line in network.lines if line[0] < count),
        targets=(),
    )


def check_derating(network: Network, findings: Findings) -> None:
    for cause in _causes(network):
        targets = (network.elements[i] for i in cause.targets)
        bare = [e.name for e in targets if e.capacity == math.inf and not e.inflow]
        if cause.element.derated_to and bare:
            text = f"there is nothing to derate: give {listed(bare)} a capacity or an inflow"
            findings.refuse("bad-cause", text, cause.element.name, "derated_to")


def _causes(network: Network) -> list[SharedCause]:
    numbered = enumerate(network.targets, network.carrier_count)
    return [SharedCause(i, network.elements[i], targets) for i, targets in numbered]


def is_private(cause: SharedCause) -> bool:
    """Whether a cause is one more failure mode of a single element."""
    return len(cause.targets) == 1 and not (cause.element.derated_to or cause.element.maintenance)
