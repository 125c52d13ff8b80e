"""Timers, integrals over time, and the trace.

A step function's integral is the sum of each fall times its instant, once it has been brought
back to 0. So a change costs one multiplication. `clock` is the time, held at 0 in the warm-up.
"""

from typing import Any

from netmodel.simulation.kernel.jit import inlined, int64, uint64
from netmodel.simulation.kernel.state import AWAITING_CREW, DUST, IN_REPAIR, SOUND, Row, Table

_ONE = uint64(1)


@inlined
def set_timer(run: Row, timers: Table, slot: int, when: float) -> None:
    """The timers form a tournament, with its winner in row 1.

    A rank is a time in fixed point with the slot in its last bits, so a round has no branch.
    It would overflow for a time before the warm-up.
    """
    row = uint64(run.timer_slots + slot)
    timers[row].when = when
    ticks = int64((when if when < run.hours else run.hours) * run.ranks_per_hour)
    rank = ticks * run.timer_slots + slot
    while row > _ONE:
        timers[row].rank = rank
        rank = min(rank, timers[row ^ _ONE].rank)
        row >>= _ONE
    timers[1].rank = rank


@inlined
def next_timer(run: Row, timers: Table) -> tuple[int, float]:
    slot = timers[1].rank & (run.timer_slots - 1)
    return slot, timers[uint64(run.timer_slots + slot)].when


@inlined
def clock_of(run: Row) -> Any:
    return run.now if run.now > 0 else 0.0


@inlined
def set_flow(node: Row, flow: int, clock: float) -> None:
    node.flow_area += (node.flow - flow) * clock
    node.moving_area += ((node.flow > DUST) - (flow > DUST)) * clock
    node.flow = flow


@inlined
def set_taken(node: Row, taken: int, clock: float) -> None:
    node.taken_area += (node.taken - taken) * clock
    node.taken = taken


@inlined
def set_supplied(lead: Row, supplied: bool, clock: float) -> None:
    lead.supplied_area += (lead.supplied - supplied) * clock
    lead.supplied = supplied


@inlined
def set_clear(node: Row, lead: Row, clear: bool, clock: float) -> None:
    """A node offers while it is clear and its chain is supplied, so the latter is its clock."""
    node.offering_area += (node.clear - clear) * (lead.supplied_area + lead.supplied * clock)
    node.clear = clear


@inlined
def set_routed(node: Row, routed: bool, clock: float) -> None:
    node.routed_area += (node.routed - routed) * clock
    node.routed = routed


@inlined
def set_condition(node: Row, fault: int, planned: bool, clock: float) -> None:
    """Time in a planned stop counts as that, even with a repair in hand."""
    _book_condition(node, clock)
    node.fault = fault
    node.planned = planned
    node.up = node.built & (fault == SOUND) & (not planned)
    _book_condition(node, -clock)


@inlined
def _book_condition(node: Row, hours: float) -> None:
    if node.planned:
        node.planned_area += hours
    elif node.fault == IN_REPAIR:
        node.repair_area += hours
    elif node.fault == AWAITING_CREW:
        node.waiting_area += hours


@inlined
def note(run: Row, trace: Table, kind: int, subject: int, value: float) -> None:
    """Rows past the end of the trace are only counted, which tells the caller what to allow."""
    if len(trace) and run.now >= 0:
        if run.traced < len(trace):
            row = trace[run.traced]
            row.time = run.now
            row.kind = kind
            row.subject = subject
            row.value = value
        run.traced += 1
