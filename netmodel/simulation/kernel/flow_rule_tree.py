"""The flow rule where no element has two ways out.

Each face or stock then has one route, and the capacities on those routes are nested. So serving
the sources greedily, rank by rank, is optimal. Sources of one rank share by weighted max-min
fairness. A bunker with room takes all that it is offered, which shields what feeds it from
everything beyond.

All the nodes of a chain carry the same flow, so only its lead is visited.
"""

import math
from typing import Any

from netmodel.simulation.kernel.accumulators import set_clear, set_flow, set_supplied, set_taken
from netmodel.simulation.kernel.jit import compiled, inlined, int64, uint32
from netmodel.simulation.kernel.state import Row
from netmodel.support.arrays import RecordArray

# A node's gate is the nearest node, itself or beyond, whose capacity its feeders compete for.
_OPEN, _SHUT = -1, -2


@compiled
def solve_tree(nodes: RecordArray, sources: RecordArray, scratch: RecordArray) -> None:
    """Find every flow afresh, outside the time that is counted."""
    ground = len(nodes) - 1
    for i in range(len(nodes)):
        nodes[i].sending = nodes[i].fed = nodes[i].inflow * nodes[i].up
    for i in range(ground):
        node = nodes[i]
        if node.lead == i:
            _check_chain(nodes, node, 0.0)
            _offer_anew(node, 0.0)
            nodes[node.onward].fed += node.offered
    contested, i = int64(0), nodes[ground].before
    while i >= 0:
        node = nodes[i]
        below = nodes[node.onward]
        if node.has_room:
            node.taken = node.sending
        gate = _OPEN if below.has_room else below.gate
        contested = _assign(node, i, gate, sources, scratch, contested, 0.0)
        i = node.before
    _share(nodes, sources, scratch, contested, 0.0)


@inlined
def update_tree(
    nodes: RecordArray, sources: RecordArray, scratch: RecordArray, changed: int, clock: float
) -> None:
    """Bring the flows up to date after a change to one node."""
    changed = nodes[changed].lead
    node = nodes[changed]
    _check_chain(nodes, node, clock)
    sending = node.inflow * node.up
    node.fed += sending - node.sending
    node.sending = sending
    if node.has_room:
        set_taken(node, sending, clock)
    rise = _offer_anew(node, clock)
    # Follow the route down as if nothing were in the way. From `top`, the last place where
    # something may be, the flows are then handed out again.
    top, last, gate, may_be_limited = changed, changed, _OPEN, True
    while True:
        i = nodes[last].onward
        below = nodes[i]
        below.fed += rise
        if below.has_room | (not below.passes):
            if not below.has_room:
                top, gate, may_be_limited = last, _SHUT, True
            if may_be_limited:
                _hand_out(nodes, sources, scratch, top, gate, changed, clock)
            if below.stocked | (not below.passes) | (rise == 0):
                set_supplied(below, below.stocked | (below.fed > 0), clock)
                return
            changed, may_be_limited = i, False
        was_tight = below.tight
        rise = _offer_anew(below, clock)
        set_flow(below, below.offered, clock)
        is_limiting = was_tight | below.tight
        top = i if is_limiting else top
        may_be_limited |= is_limiting
        last = i


@compiled
def offer_stock(nodes: RecordArray, bunker: int, clock: float) -> None:
    """Note that a bunker is no longer empty or full, which changes offers but no flow."""
    rise = _offer_anew(nodes[bunker], clock)
    i = nodes[bunker].onward
    while rise:
        nodes[i].fed += rise
        rise = _offer_anew(nodes[i], clock)
        i = nodes[i].onward


@inlined
def _check_chain(nodes: RecordArray, lead: Row, clock: float) -> None:
    clear, i = True, lead.lead
    while i <= lead.last:
        clear &= nodes[i].up
        set_clear(nodes[i], lead, clear, clock)
        i = uint32(i + 1)
    lead.passes = clear


@inlined
def _offer_anew(node: Row, clock: float) -> Any:
    """Returns the rise in what the node offers."""
    supply = node.fed + node.capacity * node.stocked
    offered = min(supply, node.capacity) * node.passes
    rise = offered - node.offered
    node.tight = (supply > node.capacity) & (not node.has_room)
    node.offered = offered
    set_supplied(node, supply > 0, clock)
    return rise


@inlined
def _hand_out(
    nodes: RecordArray,
    sources: RecordArray,
    scratch: RecordArray,
    top: int,
    top_gate: int,
    changed: int,
    clock: float,
) -> None:
    """Assign the flows from `top` upstream, passing over each branch that cannot have changed."""
    contested = int64(0)
    i, first, gate = int64(top), nodes[top].first, top_gate
    while True:
        node = nodes[uint32(i)]
        # Read early, so that finding the next node waits on nothing else.
        past, before = node.past, node.before
        following = past if node.has_room else before
        flow = node.offered * (gate != _SHUT)
        is_same = ((gate < 0) | (flow == 0)) & (flow == node.flow)
        if is_same & ((changed < node.first) | (changed > i)):
            i = past
        else:
            contested = _assign(node, i, gate, sources, scratch, contested, clock)
            i = following
        if i < first:
            break
        gate = nodes[nodes[uint32(i)].onward].gate
    if contested:
        _share(nodes, sources, scratch, contested, clock)


@inlined
def _assign(
    node: Row,
    i: int,
    gate: int,
    sources: RecordArray,
    scratch: RecordArray,
    contested: int,
    clock: float,
) -> int:
    """Set a flow that is all or nothing, or else list the node. Returns the list's length."""
    flow = node.offered * (gate != _SHUT)
    if (flow > 0) & ((gate >= 0) | node.tight):
        sources[node.face_source].competes = not node.has_room
        sources[node.stock_source].competes = True
        node.outer_gate = gate
        node.gate = i if node.tight else gate
        node.spare = node.capacity
        scratch[uint32(contested)] = i
        return contested + 1
    set_flow(node, flow, clock)
    set_taken(node, node.sending * ((flow > 0) | node.has_room), clock)
    node.drawn = flow
    node.gate = _SHUT + (flow > 0)
    return contested


@compiled
def _share(
    nodes: RecordArray, sources: RecordArray, scratch: RecordArray, contested: int, clock: float
) -> None:
    """Serve the sources at the listed nodes rank by rank, and add up what passes each node."""
    end = contested
    for k in range(len(sources) - 1):
        scratch[uint32(end)] = k
        end += sources[k].competes
    # The gates among the listed nodes come next, the innermost first.
    last_gate = end
    for k in range(contested if end > contested + 1 else 0):
        i = scratch[uint32(contested - 1 - k)]
        scratch[uint32(last_gate)] = i
        last_gate += nodes[i].tight
    start = contested
    while start < end:
        source, stop = sources[scratch[uint32(start)]], start + 1
        while stop < end and sources[scratch[uint32(stop)]].rank == source.rank:
            stop += 1
        if stop - start > 1:
            gates, rivals = scratch[end:last_gate], scratch[start:stop]
            _share_fairly(nodes, sources, gates, rivals)
            if stop < end:
                _use_up(nodes, sources, gates, rivals)
        else:
            node = nodes[source.node]
            source.amount = _grant(
                nodes, node.gate, node.offered if source.is_stock else node.sending
            )
        for k in range(start, stop):
            source = sources[scratch[uint32(k)]]
            node = nodes[source.node]
            source.competes = False
            node.pending += source.amount
            if source.is_stock:
                node.drawn = source.amount
            else:
                set_taken(node, source.amount, clock)
        start = stop
    for k in range(contested):
        node = nodes[scratch[uint32(contested - 1 - k)]]
        set_flow(node, node.pending, clock)
        nodes[node.onward].pending += node.pending * (node.outer_gate >= 0)
        node.pending = 0


@inlined
def _grant(nodes: RecordArray, first_gate: int, amount: int) -> Any:
    """Take as much of `amount` as every gate on the route has to spare."""
    gate = first_gate
    while gate >= 0:
        amount = min(amount, nodes[uint32(gate)].spare)
        gate = nodes[uint32(gate)].outer_gate
    gate = first_gate
    while gate >= 0:
        nodes[uint32(gate)].spare -= amount
        gate = nodes[uint32(gate)].outer_gate
    return amount


@inlined
def _share_fairly(
    nodes: RecordArray, sources: RecordArray, gates: RecordArray, rivals: RecordArray
) -> None:
    """Weighted max-min fairness, by water-filling at each gate from the innermost out."""
    for k in range(len(rivals)):
        source = sources[rivals[k]]
        node = nodes[source.node]
        source.amount = node.offered if source.is_stock else node.sending
        source.weight = node.weight if source.is_stock else node.sending
        # A full bunker's share counts what passes through it already.
        source.base = (node.capacity - node.spare) * (source.is_stock & node.tight)
        if source.amount:
            gate = nodes[uint32(node.gate)]
            _join(gate, sources, rivals[k], rivals[k], source.amount, source.weight)
    for c in range(len(gates)):
        gate = nodes[gates[c]]
        if gate.wanted:
            if gate.wanted > gate.spare:
                _fill(sources, gate)
            if gate.outer_gate >= 0 and gate.spare:
                outer, passed = nodes[uint32(gate.outer_gate)], min(gate.wanted, gate.spare)
                first, last = uint32(gate.first_rival), uint32(gate.last_rival)
                _join(outer, sources, first, last, passed, gate.rivals_weight)
            gate.wanted = 0


@inlined
def _use_up(
    nodes: RecordArray, sources: RecordArray, gates: RecordArray, rivals: RecordArray
) -> None:
    """Find what each gate has left for the ranks to come."""
    for k in range(len(rivals)):
        source = sources[rivals[k]]
        nodes[uint32(nodes[source.node].gate)].wanted += source.amount
    for c in range(len(gates)):
        gate = nodes[gates[c]]
        if gate.wanted:
            gate.spare -= gate.wanted
            if gate.outer_gate >= 0:
                nodes[uint32(gate.outer_gate)].wanted += gate.wanted
            gate.wanted = 0


@inlined
def _join(
    gate: Row, sources: RecordArray, first: int, last: int, amount: int, weight: float
) -> None:
    """Put a list of sources, which want `amount` in all, at the head of a gate's list."""
    if gate.wanted:
        sources[last].next = gate.first_rival
        gate.rivals_weight += weight
    else:
        sources[last].next = -1
        gate.last_rival, gate.rivals_weight = last, weight
    gate.first_rival = first
    gate.wanted += amount


@inlined
def _fill(sources: RecordArray, gate: Row) -> None:
    """Cut each amount to level·weight − base, at the level that uses just what the gate has."""
    # Newton's method starts from the level at which none would have all that it wants.
    level, spare = gate.spare / gate.rivals_weight, gate.spare
    while spare:
        total, slope, next_start, k = 0.0, 0.0, math.inf, gate.first_rival
        while k >= 0:
            source = sources[uint32(k)]
            share, k = level * source.weight - source.base, source.next
            if share >= source.amount:
                total += source.amount
            elif share > -1:
                total += max(share, 0.0)
                slope += source.weight
            else:
                next_start = min(next_start, source.base / source.weight)
        if total + 0.5 >= spare:
            break
        level = min(level + (spare - total) / slope, next_start)
    k = gate.first_rival
    while k >= 0:
        source = sources[uint32(k)]
        # Rounded up, so that the last source takes up the rounding and none is left over.
        share = min(max(level * source.weight - source.base + 1, 0.0), source.amount)
        source.amount, k = min(int64(share), spare), source.next
        spare -= source.amount
