"""The flow rule where no element has two ways out.

Each face or stock then has one route, and the capacities on those routes are nested. So serving
the sources greedily, in a fixed order, is optimal. A bunker with room takes all that it is offered,
which shields what feeds it from everything beyond.
"""

from typing import Any

from netmodel.simulation.kernel.books import set_flow, set_offered, set_taken
from netmodel.simulation.kernel.jit import compiled, inlined
from netmodel.simulation.tables import Row, Table

# A node's gate is the nearest node, itself or beyond, whose capacity its feeders compete for.
_OPEN, _SHUT = -1, -2


@compiled
def update_tree(nodes: Table, sources: Table, scratch: Table, changed: int, clock: float) -> None:
    """Bring the flows up to date after a change to one node."""
    while True:
        node = nodes[changed]
        own = node.inflow * node.up
        node.fed += own - node.own
        node.own = own
        if node.has_room:
            set_taken(node, own, clock)
        rise = _offer_anew(node, clock)

        # Follow the route down, to find the last place where the change can displace others.
        top, gate, end = changed, _OPEN, node.onward
        while True:
            below = nodes[end]
            below.fed += rise
            if below.has_room:
                break
            if not below.up:
                top, gate = changed, _SHUT
                break
            was_tight = below.tight
            rise = _offer_anew(below, clock)
            if was_tight | below.tight:
                top = end
            end = below.onward

        contested = _hand_out(nodes, scratch, top, gate, changed, clock)
        if contested:
            _serve_in_order(nodes, sources, clock)
            _add_up(nodes, scratch, contested, clock)
        if gate == _SHUT:
            return
        i = nodes[top].onward
        while i != end:
            set_flow(nodes[i], nodes[i].offered, clock)
            i = nodes[i].onward
        if nodes[end].stocked or not rise:
            return
        changed = end


@inlined
def _offer_anew(node: Row, clock: float) -> Any:
    """Returns the rise in what the node offers."""
    supply = node.fed + node.capacity * node.stocked
    offered = min(supply, node.capacity) * node.up
    rise = offered - node.offered
    node.tight = (supply > node.capacity) & (not node.has_room)
    set_offered(node, offered, clock)
    return rise


@inlined
def _hand_out(
    nodes: Table, scratch: Table, top: int, top_gate: int, changed: int, clock: float
) -> int:
    """Set the flows from `top` upstream that are all or nothing. List the rest, and count them."""
    contested = 0
    i, first, gate = top, nodes[top].first, top_gate
    while True:
        node = nodes[i]
        goes_deeper = not node.has_room
        flow = node.offered * (gate != _SHUT)
        is_settled = gate < 0 or not flow
        if is_settled and flow == node.flow and not node.first <= changed <= i:
            goes_deeper = False
        elif is_settled and not (node.tight and flow):
            set_flow(node, flow, clock)
            if goes_deeper:
                set_taken(node, node.own * (flow > 0), clock)
                node.drawn = flow
                node.gate = _OPEN if flow else _SHUT
        else:
            node.contested = True
            node.outer_gate = gate
            node.gate = i if node.tight else gate
            node.spare = node.capacity
            scratch[contested] = i
            contested += 1
        i = (i if goes_deeper else node.first) - 1
        if i < first:
            return contested
        gate = nodes[nodes[i].onward].gate


@inlined
def _serve_in_order(nodes: Table, sources: Table, clock: float) -> None:
    for k in range(len(sources)):
        is_stock = sources[k].is_stock
        node = nodes[sources[k].node]
        if not node.contested or (node.has_room and not is_stock):
            continue
        amount = node.offered if is_stock else node.own
        gate = node.gate
        while gate >= 0:
            amount = min(amount, nodes[gate].spare)
            gate = nodes[gate].outer_gate
        gate = node.gate
        while gate >= 0:
            nodes[gate].spare -= amount
            gate = nodes[gate].outer_gate
        node.pending += amount
        if is_stock:
            node.drawn = amount
        else:
            set_taken(node, amount, clock)


@inlined
def _add_up(nodes: Table, scratch: Table, contested: int, clock: float) -> None:
    for k in range(contested):
        node = nodes[scratch[contested - 1 - k]]
        set_flow(node, node.pending, clock)
        if node.outer_gate >= 0:
            nodes[node.onward].pending += node.pending
        node.pending = 0
        node.contested = False
