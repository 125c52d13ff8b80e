"""Timers, integrals over time, and the trace.

A step function's integral is the sum of each fall times its instant, once it has been brought
back to 0. So a change costs one multiplication. `clock` is the time, held at 0 in the warm-up.
"""

from netmodel.simulation.kernel.jit import compiled, inlined
from netmodel.simulation.tables import AWAITING_CREW, IN_REPAIR, SOUND, Row, Table


@inlined
def set_timer(timers: Table, slot: int, when: float) -> None:
    """The timers form a tournament, whose winner, the earliest, is in row 1."""
    row = (len(timers) >> 1) + slot
    while row > 1:
        timers[row].when = when
        timers[row].slot = slot
        rival = timers[row ^ 1]
        # Arithmetic, because the processor could never predict this branch.
        slot += (rival.slot - slot) * (rival.when < when)
        when = min(when, rival.when)
        row >>= 1
    timers[1].when = when
    timers[1].slot = slot


@inlined
def set_flow(node: Row, flow: int, clock: float) -> None:
    node.flow_area += (node.flow - flow) * clock
    node.moving_area += ((node.flow > 0) - (flow > 0)) * clock
    node.flow = flow


@inlined
def set_taken(node: Row, taken: int, clock: float) -> None:
    node.taken_area += (node.taken - taken) * clock
    node.taken = taken


@inlined
def set_offered(node: Row, offered: int, clock: float) -> None:
    node.offering_area += ((node.offered > 0) - (offered > 0)) * clock
    node.offered = offered


@inlined
def set_routed(node: Row, routed: bool, clock: float) -> None:
    node.routed_area += (node.routed - routed) * clock
    node.routed = routed


@compiled
def set_condition(node: Row, fault: int, planned: bool, clock: float) -> None:
    """Time in a planned stop counts as that, even with a repair in hand."""
    before = SOUND if node.planned else node.fault
    after = SOUND if planned else fault
    node.repair_area += ((before == IN_REPAIR) - (after == IN_REPAIR)) * clock
    node.waiting_area += ((before == AWAITING_CREW) - (after == AWAITING_CREW)) * clock
    node.planned_area += (node.planned - planned) * clock
    node.fault = fault
    node.planned = planned
    node.up = node.built & (fault == SOUND) & (not planned)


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
