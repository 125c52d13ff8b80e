"""Time-weighted accumulators, and the trace of events.

For a step function x(t) that ends at 0, ∫x dt = Σ (x before − x after)·t over its steps. So a
change costs one multiplication. `clock` is the time, held at 0 during the warm-up.
"""

from typing import Any

from netmodel.simulation.kernel.jit import compiled, inlined, int64, uint32
from netmodel.simulation.kernel.state import AWAITING_CREW, DUST, SOUND, Row
from netmodel.support.arrays import RecordArray


@inlined
def clock_of(run: Row) -> Any:
    return run.now if run.now > 0 else 0.0


@inlined
def update_moving(run: Row, nodes: RecordArray, lead: Row, clock: float) -> None:
    """Follow a tree's route down for as long as its leads start or cease to carry anything."""
    while run.times_flows:
        is_fed = (lead.taken > DUST) | (lead.moving_feeders > 0)
        moving = (lead.drawn > DUST) | (is_fed & (not lead.absorbs))
        if moving == lead.moving:
            return
        set_moving(nodes, lead, moving, clock)
        lead = nodes[lead.onward]


@inlined
def set_moving(nodes: RecordArray, lead: Row, moving: bool, clock: float) -> None:
    fall = lead.moving - moving
    lead.moving_area += fall * clock
    lead.moving = moving
    nodes[lead.onward].moving_feeders -= fall


@inlined
def set_taken(node: Row, taken: int, clock: float) -> None:
    node.taken_area += (node.taken - taken) * clock
    node.taken = taken


@inlined
def set_supplied(lead: Row, supplied: bool, clock: float) -> None:
    if supplied != lead.supplied:
        lead.supplied_area += (1 - 2 * supplied) * clock
        lead.supplied = supplied


@inlined
def supplied_hours(lead: Row, clock: float) -> Any:
    """A clock that runs only while a chain is supplied. Its nodes' offers are timed on it."""
    return lead.supplied_area + lead.supplied * clock


@inlined
def set_clear(node: Row, clear: bool, supplied_clock: float) -> None:
    node.offering_area += (node.clear - clear) * supplied_clock
    node.clear = clear


@inlined
def set_routed(node: Row, routed: bool, clock: float) -> None:
    node.routed_area += (node.routed - routed) * clock
    node.routed = routed


@inlined
def set_fault(node: Row, fault: int, clock: float) -> None:
    if node.plans | node.holds | node.starting | ((node.fault | fault) & AWAITING_CREW):
        _set_fault_among_others(node, int64(fault), clock)
    else:
        node.repair_area += clock if fault == SOUND else -clock
        node.fault, node.up = fault, node.built & (fault == SOUND)


@compiled
def _set_fault_among_others(node: Row, fault: int, clock: float) -> None:
    leave_condition(node, clock)
    node.fault = fault
    enter_condition(node, clock)


@inlined
def leave_condition(node: Row, clock: float) -> None:
    """Call this before changing why a node is down. A planned stop outranks a repair in hand."""
    if node.plans:
        node.planned_area += clock
    elif node.fault == AWAITING_CREW:
        node.waiting_area += clock
    elif node.fault | node.holds:
        node.repair_area += clock
    elif node.starting:
        node.starting_area += clock


@inlined
def enter_condition(node: Row, clock: float) -> None:
    node.up = node.built & ((node.fault | node.plans | node.holds | node.starting) == 0)
    leave_condition(node, -clock)


@inlined
def mark_changed(run: Row, changed: RecordArray, node: int) -> None:
    changed[uint32(run.changes)] = node
    run.changes += 1


@inlined
def is_full(node: Row, flow: int) -> Any:
    return (flow > DUST) & (flow + DUST >= node.rating)


@inlined
def is_held_back(node: Row) -> Any:
    return (node.taken > DUST) & (node.taken + DUST < node.sending)


@inlined
def record(run: Row, trace: RecordArray, kind: int, subject: int, value: float) -> None:
    if len(trace) and run.now >= 0:
        record_at(run, trace, run.now, int64(kind), int64(subject), float(value))


@compiled
def record_at(
    run: Row, trace: RecordArray, time: float, kind: int, subject: int, value: float
) -> None:
    """Rows past the end of the trace are only counted, which tells the caller what to allow."""
    if run.traced < len(trace):
        row = trace[run.traced]
        row.time, row.kind, row.subject, row.value = time, kind, subject, value
    run.traced += 1
