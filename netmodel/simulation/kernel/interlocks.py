"""Interlocked failures: which elements lie on a working route. Arrows are in flow order."""

from netmodel.simulation.kernel.accumulators import set_routed
from netmodel.simulation.kernel.failures import retime
from netmodel.simulation.kernel.jit import compiled
from netmodel.simulation.kernel.state import Row
from netmodel.support.arrays import RecordArray


@compiled
def interlock(
    run: Row,
    nodes: RecordArray,
    arrows: RecordArray,
    modes: RecordArray,
    groups: RecordArray,
    timers: RecordArray,
) -> None:
    """Run only the clocks between a face or a stock, and an outlet or a bunker with room."""
    for i in range(len(nodes)):
        nodes[i].reached = nodes[i].up & nodes[i].sends
        nodes[i].drains = False
    for k in range(len(arrows)):
        tail = nodes[arrows[k].tail]
        nodes[arrows[k].head].reached |= tail.up & (tail.reached | tail.stocked)
        back = arrows[len(arrows) - 1 - k]
        head = nodes[back.head]
        nodes[back.tail].drains |= head.has_room | (head.up & head.drains)
    for g in range(run.routed_groups):
        node = nodes[modes[groups[g].first_mode].node]
        on_route = (node.reached & (node.drains | node.has_room)) | (node.stocked & node.drains)
        on_route &= node.holds == 0
        if on_route != groups[g].on_route:
            groups[g].on_route = on_route
            retime(run, groups, modes, timers, g)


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
