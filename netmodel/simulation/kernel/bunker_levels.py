"""Bunker levels, and the tonnes delivered in each shift, day, month and year."""

import math
from typing import Any

from netmodel.simulation.kernel.accumulators import note, set_timer
from netmodel.simulation.kernel.jit import compiled, inlined
from netmodel.simulation.kernel.state import DUST, INSTANT, LEVEL, TONNAGE_BINS, Row, Table

# However small a bunker, no more than this share of it is put down to rounding.
_SLIVER = 1e-6


@compiled
def start(run: Row, date: float, bunkers: Table, nodes: Table, periods: Table) -> None:
    for b in range(len(bunkers)):
        bunker = bunkers[b]
        bunker.level = bunker.start_level
        bunker.since = run.now
        bunker.net = 0
        nodes[bunker.node].stocked = bunker.level > 0
        nodes[bunker.node].has_room = bunker.level < bunker.storage
    for p in range(len(periods)):
        period = periods[p]
        period.origin = -date % period.length * period.on_calendar
        # A period already under way is number -1, and is not counted.
        period.count = -1 if period.origin > 0 else 0
        period.tonnes_before = 0.0
        period.ends_at = period.origin + (period.count + 1) * period.length


@compiled
def advance_all(run: Row, bunkers: Table, nodes: Table, trace: Table) -> None:
    for b in range(len(bunkers)):
        _advance(run, bunkers[b], nodes[bunkers[b].node], trace)


@inlined
def _advance(run: Row, bunker: Row, node: Row, trace: Table) -> None:
    span = run.now - bunker.since
    level = bunker.level + bunker.net * span
    level = level if level > 0 else 0.0
    level = level if level < bunker.storage else bunker.storage
    if bunker.since >= 0:
        bunker.level_area += (bunker.level + level) / 2 * span
        bunker.full_area += span * (not node.has_room)
        bunker.empty_area += span * (not node.stocked)
    bunker.level = level
    bunker.since = run.now
    note(run, trace, LEVEL, bunker.node, level)


@inlined
def reach_limit(run: Row, bunker: Row, node: Row, timers: Table, trace: Table) -> None:
    """The bunker has just become full or empty."""
    _advance(run, bunker, node, trace)
    node.stocked = bunker.net > 0 if bunker.net else bunker.level > bunker.storage / 2
    node.has_room = not node.stocked
    bunker.level = bunker.storage * node.stocked
    bunker.net = 0
    set_timer(run, timers, bunker.slot, math.inf)


@inlined
def net_of(node: Row) -> Any:
    """The rate at which a bunker fills."""
    net = (node.fed - node.flow) * node.has_room - node.drawn * (not node.has_room)
    return net * (abs(net) > DUST)


@inlined
def change_net(run: Row, bunker: Row, node: Row, timers: Table, trace: Table) -> Any:
    """Take up `next_net`. Returns whether the bunker has ceased to be full or empty.

    That frees a limit which was not binding, and so leaves the flows as they are.
    """
    _advance(run, bunker, node, trace)
    net, room = bunker.next_net, bunker.storage - bunker.level
    if net:
        when = run.now + (room if net > 0 else -bunker.level) / net
    else:
        # Stops that coincide can move a bunker off its limit for no time at all. It goes back.
        near = min(abs(bunker.net) * INSTANT, bunker.storage * _SLIVER)
        when = run.now if min(room, bunker.level) <= near else math.inf
    bunker.net = net
    set_timer(run, timers, bunker.slot, when)
    was_at_limit = not (node.stocked and node.has_room)
    node.stocked = True
    node.has_room = True
    return was_at_limit


@inlined
def close_periods(run: Row, periods: Table, tonnage: Table, tonnes: float) -> Any:
    """Count the periods that end now, with `tonnes` delivered so far. Returns the next end."""
    following = run.hours
    for p in range(len(periods)):
        period = periods[p]
        if period.ends_at <= run.now:
            if period.count >= 0:
                amount = tonnes - period.tonnes_before
                slot = tonnage[p, min(int(amount * period.bins_per_tonne + 0.5), TONNAGE_BINS)]
                slot.count += 1
                slot.largest = max(slot.largest, amount)
                period.squares += amount * amount
            period.tonnes_before = tonnes
            period.count += 1
            period.ends_at = period.origin + (period.count + 1) * period.length
            if abs(period.ends_at - run.hours) < 1e-9 * period.length:
                period.ends_at = run.hours
        following = min(following, period.ends_at)
    return following
