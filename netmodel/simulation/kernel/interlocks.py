"""Interlocked failures: which elements lie on a working route. Arrows are in flow order."""

from collections.abc import Callable

from netmodel.simulation.kernel.accumulators import set_routed
from netmodel.simulation.kernel.failures import retime
from netmodel.simulation.kernel.jit import compiled, uint32
from netmodel.simulation.kernel.state import Row, Tables
from netmodel.support.arrays import RecordArray

# A node's flags. It is reached if material can come to it, and drains if that can go on.
_UP, _STOCKED, _HAS_ROOM, _REACHED, _DRAINS = 1, 2, 4, 8, 16


def _truth_table(rule: Callable[[int], int]) -> int:
    """A number whose bit `flags` says whether the rule holds, which one shift can read."""
    return sum(1 << flags for flags in range(2 * _DRAINS) if rule(flags))


_GIVES = _truth_table(lambda flags: flags & _UP and flags & (_REACHED | _STOCKED))
_TAKES = _truth_table(lambda flags: flags & _HAS_ROOM or (flags & _UP and flags & _DRAINS))
_ON_ROUTE = _truth_table(
    lambda flags: (
        (flags & _REACHED and flags & (_DRAINS | _HAS_ROOM))
        or (flags & _STOCKED and flags & _DRAINS)
    )
)


@compiled
def interlock(run: Row, tables: Tables) -> None:
    """Run only the clocks between a face or a stock, and an outlet or a bunker with room."""
    nodes, arrows, groups, flags = tables.nodes, tables.arrows, tables.groups, tables.scratch
    for i in range(len(nodes)):
        node = nodes[i]
        own = (_UP + _REACHED * node.sends) * node.up
        flags[i] = own + _STOCKED * node.stocked + _HAS_ROOM * node.has_room
    for k in range(len(arrows)):
        arrow, back = arrows[k], arrows[uint32(len(arrows) - 1 - k)]
        flags[arrow.head] |= (_GIVES >> flags[arrow.tail] & 1) * _REACHED
        flags[back.tail] |= (_TAKES >> flags[back.head] & 1) * _DRAINS
    for g in range(run.routed_groups):
        group = groups[g]
        on_route = _ON_ROUTE >> flags[group.node] & (nodes[group.node].holds == 0)
        if on_route != group.on_route:
            group.on_route = on_route
            retime(run, groups, tables.modes, tables.timers, g)


@compiled
def count_routes(nodes: RecordArray, arrows: RecordArray, clock: float) -> None:
    """Time how long each element and a whole route from it to an outlet work."""
    for i in range(len(nodes) - 1):
        nodes[i].linked = False
    for k in range(len(arrows)):
        back = arrows[len(arrows) - 1 - k]
        nodes[back.tail].linked |= nodes[back.tail].up & nodes[back.head].linked
    for i in range(len(nodes) - 1):
        if nodes[i].linked != nodes[i].routed:
            set_routed(nodes[i], nodes[i].linked, clock)
