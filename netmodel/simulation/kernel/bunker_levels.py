"""Bunker levels. Between events a level is linear in time, so its next limit is known exactly."""

import math
from typing import Any

from netmodel.simulation.kernel.accumulators import mark_changed, record
from netmodel.simulation.kernel.event_queue import set_busiest_timer
from netmodel.simulation.kernel.jit import compiled, greatest, inlined, least, uint32
from netmodel.simulation.kernel.state import DUST, INSTANT, LEVEL, Row, Tables
from netmodel.support.arrays import RecordArray

# However small a bunker, no more than this share of it is put down to rounding.
_SLIVER = 1e-6


@compiled
def start_bunkers(run: Row, bunkers: RecordArray, nodes: RecordArray) -> None:
    for b in range(len(bunkers)):
        bunker = bunkers[b]
        bunker.level = bunker.start_level
        bunker.since = run.now
        bunker.net, bunker.due = 0, math.inf
        nodes[bunker.node].stocked = bunker.level > 0
        nodes[bunker.node].has_room = bunker.level < bunker.storage
        if bunker.inlet >= 0:
            _latch(bunker, nodes[bunker.inlet], bunker.level >= bunker.storage)


@compiled
def advance_all(run: Row, bunkers: RecordArray, nodes: RecordArray, trace: RecordArray) -> None:
    for b in range(len(bunkers)):
        _advance(run, bunkers[b], nodes[bunkers[b].node], trace)


@inlined
def _advance(run: Row, bunker: Row, node: Row, trace: RecordArray) -> None:
    span = run.now - bunker.since
    level = bunker.level + bunker.net * span
    level = level if level > 0 else 0.0
    level = level if level < bunker.storage else bunker.storage
    if run.counts_levels and bunker.since >= 0:
        node.flow_area -= bunker.net * span * run.times_flows
        bunker.level_area += (bunker.level + level) / 2 * span
        bunker.filled_area += span * (not node.has_room)
        bunker.empty_area += span * (not node.stocked)
    bunker.level = level
    bunker.since = run.now
    record(run, trace, LEVEL, bunker.node, level)


@inlined
def reach_limit(run: Row, bunker: Row, tables: Tables, trace: RecordArray) -> None:
    """The bunker has just become full, or fallen to empty or to its resume level."""
    node = tables.nodes[bunker.node]
    _advance(run, bunker, node, trace)
    is_full = bunker.net > 0 if bunker.net else 2 * bunker.level > bunker.storage + bunker.floor
    bunker.level = bunker.storage if is_full else bunker.floor
    node.stocked = bunker.level > 0
    node.has_room = not is_full
    bunker.net, bunker.due = 0, math.inf
    run.bunkers_changed = True
    if bunker.inlet >= 0:
        _latch(bunker, tables.nodes[bunker.inlet], is_full)
        mark_changed(run, tables.changed, uint32(bunker.inlet))


@inlined
def _latch(bunker: Row, inlet: Row, is_shut: bool) -> None:
    bunker.floor = bunker.resume_level * is_shut
    inlet.holds = is_shut
    inlet.up = not is_shut


@inlined
def net_of(node: Row) -> Any:
    """The rate at which a bunker fills."""
    net = (node.supply - node.stock) * node.absorbs - node.drawn
    return net * (abs(net) > DUST)


@inlined
def change_net(run: Row, bunker: Row, node: Row, net: int, trace: RecordArray) -> None:
    _advance(run, bunker, node, trace)
    room, stock = bunker.storage - bunker.level, bunker.level - bunker.floor
    if net:
        bunker.due = run.now + greatest(room / net, -stock / net)
    else:
        # Stops that coincide can move a bunker off its limit for no time at all. It goes back.
        near = least(abs(bunker.net) * INSTANT, bunker.storage * _SLIVER)
        bunker.due = run.now if least(room, stock) <= near else math.inf
    bunker.net, run.bunkers_changed = net, True


@inlined
def set_bunker_timer(run: Row, bunkers: RecordArray, timers: RecordArray) -> None:
    """One event may change every bunker, so a scan is quicker than a timer for each."""
    first, due = 0, math.inf
    for b in range(len(bunkers)):
        first = b if bunkers[b].due < due else first
        due = least(bunkers[b].due, due)
    run.next_bunker, run.bunkers_changed = first, False
    set_busiest_timer(run, timers, run.bunker_slot, due)
