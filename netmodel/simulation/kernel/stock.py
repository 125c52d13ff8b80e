"""Bunker levels, and the tonnes delivered in each shift, day, month and year."""

import math
from typing import Any

from netmodel.simulation.kernel.books import note, set_timer
from netmodel.simulation.kernel.jit import compiled, inlined
from netmodel.simulation.tables import LEVEL, TONNAGE_BINS, Row, Table


@compiled
def advance_level(run: Row, bunker: Row, node: Row, trace: Table) -> None:
    span = run.now - bunker.since
    level = min(max(bunker.level + bunker.net * span, 0.0), bunker.storage)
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
    advance_level(run, bunker, node, trace)
    node.has_room = bunker.net < 0
    node.stocked = bunker.net > 0
    bunker.level = bunker.storage * node.stocked
    bunker.net = 0
    set_timer(timers, bunker.slot, math.inf)


@inlined
def follow_flows(run: Row, bunker: Row, node: Row, timers: Table, trace: Table) -> Any:
    """Take up a new rate of filling. Returns whether the bunker has ceased to be full or empty.

    That frees a limit which was not binding, and so leaves the flows as they are.
    """
    net = node.fed - node.flow if node.has_room else -node.drawn
    if net == bunker.net:
        return False
    advance_level(run, bunker, node, trace)
    bunker.net = net
    to_go = bunker.storage - bunker.level if net > 0 else -bunker.level
    set_timer(timers, bunker.slot, run.now + to_go / net if net else math.inf)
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
