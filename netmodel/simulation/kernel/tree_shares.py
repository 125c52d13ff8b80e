"""How a tree's faces, or its stocks, share the capacity of its tight nodes, or gates.

The capacities on their routes are nested, so serving them greedily, rank by rank, is optimal.
Those of one rank share by weighted max-min fairness, which is water-filling: each gets

    level·weight − base, but no less than 0 and no more than it wants.

A gate passes on the level of the next gate out, unless that would overload it. It then has the
lower level that just fills it, which Newton's method finds from the one that it had last.
"""

import math
from typing import Any

from netmodel.simulation.kernel.accumulators import set_taken, update_moving
from netmodel.simulation.kernel.jit import compiled, greatest, inlined, int64, least, uint32
from netmodel.simulation.kernel.state import DUST, Row, Tree
from netmodel.support.arrays import RecordArray

# The two values of `is_stock`.
FACES, STOCKS = int64(0), int64(1)
# No source wants more than its weight, so at this level each has all that it wants.
_AMPLE = 2.0
_TOLERANCE = DUST / 16


@inlined
def offer_of(node: Row) -> Any:
    """What would leave a lead if it could."""
    return least(node.supply, node.limit) * node.passes


@inlined
def is_tight(node: Row, is_stock: Any) -> Any:
    """Whether the faces offer more than a lead can pass, or the stocks more than they leave."""
    limit, faces = node.limit, node.face_supply
    is_over = node.supply > greatest(limit, faces) if is_stock else faces > limit
    return is_over & (not node.ends_route)


@compiled
def share_out(
    run: Row, nodes: RecordArray, tree: Tree, top: int, first_sink: int, is_stock: int, clock: float
) -> None:
    """Serve the faces or stocks from `top` upstream, whose sinks are `first_sink` or later."""
    first, sources, rivals, gates = nodes[uint32(top)].first, tree.sources, tree.rivals, tree.gates
    gate_count = _list_gates(nodes, tree.gate_nodes, gates, top, first_sink, is_stock)
    start = run.face_sources if is_stock else 0
    while start < (len(sources) if is_stock else run.face_sources):
        count, end = int64(0), int64(sources[uint32(start)].rank_end)
        for k in range(start, end):
            i = sources[uint32(k)].node
            if (first <= i) & (i <= top):
                count += _enter(nodes, i, gates, rivals[uint32(count)], first_sink, is_stock)
        start = end
        if count > 1:
            _find_levels(gates, gate_count, rivals, count)
        for k in range(count):
            rival = rivals[uint32(k)]
            node = nodes[rival.node]
            share = _share_at(rival, gates[rival.gate].level) if count > 1 else _grant(gates, rival)
            amount = int64(share + 0.5)
            had = node.drawn if is_stock else node.taken
            if is_stock:
                node.drawn = amount
                run.touched |= node.bunker_bit * (amount != had)
            else:
                set_taken(node, amount, clock)
            if (had > DUST) != (amount > DUST):
                update_moving(run, nodes, node, clock)
    for g in range(1, gate_count):
        gate = gates[uint32(g)]
        if is_stock:
            nodes[gate.node].stock_level = gate.guess
        else:
            nodes[gate.node].face_level = gate.guess


@inlined
def _list_gates(
    nodes: RecordArray,
    gate_nodes: RecordArray,
    gates: RecordArray,
    top: int,
    first_sink: int,
    is_stock: int,
) -> Any:
    """List the tight nodes against the flow, after a gate 0 that stands for none. Returns how many.

    Each node that could be tight is told the `gate` that what enters it meets first.
    """
    outermost, count = nodes[uint32(top)], int64(1)
    nodes[outermost.outer].gate = 0
    gates[0].level = _AMPLE
    for k in range(int64(outermost.end_gate) - 1, int64(outermost.first_gate) - 1, -1):
        i = gate_nodes[uint32(k)]
        node = nodes[i]
        outer = nodes[node.outer].gate
        if is_tight(node, is_stock) & (node.sink >= first_sink):
            gate = gates[uint32(count)]
            gate.node, gate.first, gate.outer = i, node.first, outer
            gate.spare = greatest(node.limit - node.face_supply * is_stock, int64(0))
            gate.guess = node.stock_level if is_stock else node.face_level
            node.gate = count
            count += 1
        else:
            node.gate = 0 if node.absorbs else outer
    return count


@inlined
def _enter(
    nodes: RecordArray, i: int, gates: RecordArray, rival: Row, first_sink: int, is_stock: int
) -> Any:
    """Describe a node's face or stock in `rival`. Returns whether it competes."""
    node = nodes[i]
    is_gate = is_tight(node, is_stock)
    rival.node, rival.base = i, 0.0
    rival.gate = nodes[i if is_gate else node.outer].gate
    if is_stock:
        wanted, rival.weight = offer_of(node), node.weight
        if is_gate:
            # A full bunker's share counts what passes through it already.
            rival.base = node.limit - gates[rival.gate].spare
    else:
        wanted, rival.weight = node.wanted * (not node.absorbs), node.sending
    rival.wanted = wanted
    return (wanted > 0) & (node.sink >= first_sink)


@inlined
def _grant(gates: RecordArray, rival: Row) -> Any:
    """A source that is alone in its rank takes as much as every gate on its route has spare."""
    amount, g = rival.wanted, rival.gate
    while g:
        amount, g = least(amount, gates[g].spare), gates[g].outer
    g = rival.gate
    while g:
        spare = gates[g].spare - amount
        gates[g].spare, g = spare * (spare > DUST), gates[g].outer
    return amount


@inlined
def _find_levels(gates: RecordArray, gate_count: int, rivals: RecordArray, count: int) -> None:
    """Give each gate its level for one rank, and take that rank's load from what it has spare."""
    end = count
    for g in range(1, gate_count):
        gate = gates[uint32(g)]
        gate.level = gates[gate.outer].level
        # Its load is known at that level, unless it is the outermost on its route.
        if (gate.outer == 0) | (gate.load > gate.spare + _TOLERANCE):
            while end and rivals[uint32(end - 1)].node > gate.node:
                end -= 1
            _fill(gates, g, gate_count, rivals, end)
        spare = gate.spare - gate.load
        gate.spare = spare * (spare > DUST)


@inlined
def _fill(gates: RecordArray, g: int, gate_count: int, rivals: RecordArray, end: int) -> None:
    """Lower a gate's level, if need be, until it is just full. Its rivals end at `end`."""
    gate, start, end_gate = gates[uint32(g)], end, g + 1
    while start and rivals[uint32(start - 1)].node >= gate.first:
        start -= 1
    while end_gate < gate_count and gates[uint32(end_gate)].node >= gate.first:
        end_gate += 1
    # The level lies between `low` and `high`, which are at first beyond any that may be tried.
    ceiling, low, high = gate.level, -1.0, 2 * _AMPLE
    level = least(gate.guess, ceiling) if gate.spare else 0.0
    while True:
        _load(gates, g, end_gate, rivals, start, end, level)
        lack = gate.spare - gate.load
        if abs(lack) <= _TOLERANCE or (lack > 0 and level == ceiling):
            break
        low, high = (level, high) if lack > 0 else (low, level)
        step = lack / gate.slope if gate.slope else lack * math.inf
        following = least(greatest(level + step, 0.0), ceiling)
        if not low < following < high:
            following = (greatest(low, 0.0) + least(high, ceiling)) / 2
            if not low < following < high:
                break
        level = following
    gate.level = level
    if gate.spare:
        gate.guess = level


@inlined
def _load(
    gates: RecordArray,
    top: int,
    end_gate: int,
    rivals: RecordArray,
    start: int,
    end: int,
    level: float,
) -> None:
    """What would come to each gate from `top` inwards at one level, and how fast that rises."""
    for g in range(top, end_gate):
        gates[uint32(g)].load = gates[uint32(g)].slope = 0.0
    for k in range(start, end):
        rival = rivals[uint32(k)]
        gate, share = gates[rival.gate], level * rival.weight - rival.base
        gate.load += _share_at(rival, level)
        gate.slope += rival.weight * ((share >= 0) & (share < rival.wanted))
    for g in range(end_gate - 1, top, -1):
        gate = gates[uint32(g)]
        outer = gates[gate.outer]
        outer.load += least(gate.load, gate.spare)
        outer.slope += gate.slope * (gate.load < gate.spare)


@inlined
def _share_at(rival: Row, level: float) -> Any:
    return least(greatest(level * rival.weight - rival.base, 0.0), rival.wanted)
