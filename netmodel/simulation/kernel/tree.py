"""The flow rule where no element has two ways out.

Each face or stock then has one route, and the capacities on those routes are nested. So serving
the sources greedily, in a fixed order, is optimal. A bunker with room takes all that it is offered,
which shields what feeds it from everything beyond.
"""

from typing import Any

from netmodel.simulation.kernel.books import set_flow, set_offered, set_taken
from netmodel.simulation.kernel.jit import compiled, inlined, int64, uint32
from netmodel.simulation.tables import Row, Table

# A node's gate is the nearest node, itself or beyond, whose capacity its feeders compete for.
_OPEN, _SHUT = -1, -2


@compiled
def solve_tree(nodes: Table, sources: Table, scratch: Table) -> None:
    """Find every flow afresh, outside the time that is counted."""
    ground = len(nodes) - 1
    for i in range(len(nodes)):
        nodes[i].own = nodes[i].fed = nodes[i].inflow * nodes[i].up
    for i in range(ground):
        node = nodes[i]
        _offer_anew(node, 0.0)
        nodes[node.onward].fed += node.offered
    contested = int64(0)
    for i in range(ground - 1, -1, -1):
        node = nodes[i]
        below = nodes[node.onward]
        if node.has_room:
            node.taken = node.own
        contested = _assign(
            node, i, _OPEN if below.has_room else below.gate, scratch, contested, 0.0
        )
    _share(nodes, sources, scratch, contested, 0.0)


@inlined
def update_tree(nodes: Table, sources: Table, scratch: Table, changed: int, clock: float) -> None:
    """Bring the flows up to date after a change to one node."""
    node = nodes[changed]
    own = node.inflow * node.up
    node.fed += own - node.own
    node.own = own
    if node.has_room:
        set_taken(node, own, clock)
    rise = _offer_anew(node, clock)
    # Follow the route down as if nothing were in the way. From `top`, the last place where
    # something may be, the flows are then handed out again.
    top, last, gate, is_doubtful = changed, changed, _OPEN, True
    while True:
        i = nodes[last].onward
        below = nodes[i]
        below.fed += rise
        if below.has_room | (not below.up):
            if not below.has_room:
                top, gate, is_doubtful = last, _SHUT, True
            if is_doubtful:
                _hand_out(nodes, sources, scratch, top, gate, changed, clock)
            if below.stocked | (not below.up) | (rise == 0):
                return
            changed, is_doubtful = i, False
        was_tight = below.tight
        rise = _offer_anew(below, clock)
        set_flow(below, below.offered, clock)
        is_limiting = was_tight | below.tight
        top = i if is_limiting else top
        is_doubtful |= is_limiting
        last = i


@compiled
def offer_stock(nodes: Table, bunker: int, clock: float) -> None:
    """Note that a bunker is no longer empty or full, which changes offers but no flow."""
    rise = _offer_anew(nodes[bunker], clock)
    i = nodes[bunker].onward
    while rise:
        nodes[i].fed += rise
        rise = _offer_anew(nodes[i], clock)
        i = nodes[i].onward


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
    nodes: Table,
    sources: Table,
    scratch: Table,
    top: int,
    top_gate: int,
    changed: int,
    clock: float,
) -> None:
    """Assign the flows from `top` upstream, passing over each branch that cannot have changed."""
    contested = int64(0)
    i, first, gate = top, nodes[top].first, top_gate
    while True:
        node = nodes[uint32(i)]
        flow = node.offered * (gate != _SHUT)
        is_same = ((gate < 0) | (flow == 0)) & (flow == node.flow)
        if is_same & ((changed < node.first) | (changed > i)):
            i = node.first - 1
        else:
            contested = _assign(node, i, gate, scratch, contested, clock)
            i = (node.first if node.has_room else i) - 1
        if i < first:
            break
        gate = nodes[nodes[uint32(i)].onward].gate
    if contested:
        _share(nodes, sources, scratch, contested, clock)


@inlined
def _assign(node: Row, i: int, gate: int, scratch: Table, contested: int, clock: float) -> int:
    """Set a flow that is all or nothing, or else list the node. Returns the list's length."""
    flow = node.offered * (gate != _SHUT)
    if (flow > 0) & ((gate >= 0) | node.tight):
        node.contested = True
        node.outer_gate = gate
        node.gate = i if node.tight else gate
        node.spare = node.capacity
        scratch[uint32(contested)] = i
        return contested + 1
    set_flow(node, flow, clock)
    set_taken(node, node.own * ((flow > 0) | node.has_room), clock)
    node.drawn = flow
    node.gate = _SHUT + (flow > 0)
    return contested


@compiled
def _share(nodes: Table, sources: Table, scratch: Table, contested: int, clock: float) -> None:
    """Serve the sources at the listed nodes in order, and add up what passes each node."""
    end = contested
    for k in range(len(sources)):
        node = nodes[sources[k].node]
        scratch[uint32(end)] = k
        end += node.contested & (sources[k].is_stock | (not node.has_room))
    for k in range(contested, end):
        source = sources[scratch[uint32(k)]]
        node, is_stock = nodes[source.node], source.is_stock
        amount = node.offered if is_stock else node.own
        gate = node.gate
        while gate >= 0:
            amount = min(amount, nodes[uint32(gate)].spare)
            gate = nodes[uint32(gate)].outer_gate
        gate = node.gate
        while gate >= 0:
            nodes[uint32(gate)].spare -= amount
            gate = nodes[uint32(gate)].outer_gate
        node.pending += amount
        if is_stock:
            node.drawn = amount
        else:
            set_taken(node, amount, clock)
    for k in range(contested):
        node = nodes[scratch[uint32(contested - 1 - k)]]
        set_flow(node, node.pending, clock)
        nodes[node.onward].pending += node.pending * (node.outer_gate >= 0)
        node.pending = 0
        node.contested = False
