"""Bunker levels, and the tonnes delivered in each shift, day, month and year."""

import math
from typing import Any

from netmodel.simulation.kernel.books import note, set_timer
from netmodel.simulation.kernel.jit import compiled, inlined
from netmodel.simulation.tables import LEVEL, TONNAGE_BINS, Row, Table


@compiled
def start(run: Row, bunkers: Table, nodes: Table, periods: Table) -> None:
    for b in range(len(bunkers)):
        bunker = bunkers[b]
        bunker.level = bunker.start_level
        bunker.since = run.now
        bunker.net = 0
        nodes[bunker.node].stocked = bunker.level > 0
        nodes[bunker.node].has_room = bunker.level < bunker.storage
    for p in range(len(periods)):
        periods[p].count = 0
        periods[p].tonnes_before = 0.0
        periods[p].ends_at = periods[p].length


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
    node.has_room = bunker.net < 0
    node.stocked = bunker.net > 0
    bunker.level = bunker.storage * node.stocked
    bunker.net = 0
    set_timer(run, timers, bunker.slot, math.inf)


@inlined
def net_of(node: Row) -> Any:
    """The rate at which a bunker fills."""
    return node.fed - node.flow if node.has_room else -node.drawn


@inlined
def change_net(run: Row, bunker: Row, node: Row, net: int, timers: Table, trace: Table) -> Any:
    """Take up a new rate of filling. Returns whether the bunker has ceased to be full or empty.

    That frees a limit which was not binding, and so leaves the flows as they are.
    """
    _advance(run, bunker, node, trace)
    bunker.net = net
    to_go = bunker.storage - bunker.level if net > 0 else -bunker.level
    set_timer(run, timers, bunker.slot, run.now + to_go / net if net else math.inf)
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
            amount = tonnes - period.tonnes_before
            slot = tonnage[p, min(int(amount * period.bins_per_tonne + 0.5), TONNAGE_BINS)]
            slot.count += 1
            slot.largest = max(slot.largest, amount)
            period.squares += amount * amount
            period.tonnes_before = tonnes
            period.count += 1
            period.ends_at = (period.count + 1) * period.length
            if abs(period.ends_at - run.hours) < 1e-9 * period.length:
                period.ends_at = run.hours
        following = min(following, period.ends_at)
    return following
