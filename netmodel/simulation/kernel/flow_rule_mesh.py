"""The flow rule on a layout with alternative routes, as a minimum-cost circulation."""

from netmodel.simulation.kernel.jit import compiled, inlined
from netmodel.simulation.kernel.network_simplex import optimise
from netmodel.simulation.kernel.state import DUST
from netmodel.support.arrays import RecordArray


@compiled
def solve_mesh(
    nodes: RecordArray,
    arrows: RecordArray,
    arcs: RecordArray,
    points: RecordArray,
    order: RecordArray,
    scratch: RecordArray,
) -> None:
    """Leave in `nodes` what `solve_tree` would, but that `offered` is only 0 or 1."""
    ground = nodes[len(nodes) - 1]
    for i in range(len(nodes) - 1):
        node = nodes[i]
        node.sending = node.inflow * node.up
        arcs[i].high = node.capacity * node.up
        if node.inflow_arc >= 0:
            arcs[node.inflow_arc].high = node.sending
        if node.stock_arc >= 0:
            arcs[node.stock_arc].low = -node.capacity * node.stocked
            arcs[node.stock_arc].high = ground.capacity * node.has_room
    optimise(arcs, points, order, scratch)
    ground.fed = 0
    for i in range(len(nodes) - 1):
        node = nodes[i]
        node.flow = arcs[i].flow
        ground.fed += node.flow * (arcs[i].head == 0)
        node.taken = arcs[node.inflow_arc].flow if node.inflow_arc >= 0 else 0
        node.drawn = -arcs[node.stock_arc].flow if node.stock_arc >= 0 else 0
        node.fed = node.flow - node.drawn
        node.pressed = (node.taken + DUST < node.sending) | node.stocked | (node.drawn < -DUST)
    _find_blocked(nodes, arrows)


@inlined
def _find_blocked(nodes: RecordArray, arrows: RecordArray) -> None:
    """An idle element is blocked if material that cannot leave is pressing on it."""
    for k in range(len(arrows)):
        tail = nodes[arrows[k].tail]
        is_pressed = tail.pressed & tail.up
        tail.offered = is_pressed | (tail.flow > DUST)
        nodes[arrows[k].head].pressed |= is_pressed & (tail.flow < tail.capacity)
