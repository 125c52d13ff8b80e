"""Time-weighted accumulators, and the trace of events.

For a step function x(t) that ends at 0, ∫x dt = Σ (x before − x after)·t over its steps. So a
change costs one multiplication. `clock` is the time, held at 0 during the warm-up.
"""

from typing import Any

from netmodel.simulation.kernel.jit import inlined
from netmodel.simulation.kernel.state import AWAITING_CREW, DUST, IN_REPAIR, SOUND, Row
from netmodel.support.arrays import RecordArray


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
    """Time a node's offer, on a clock that runs only while its chain is supplied."""
    node.offering_area += (node.clear - clear) * (lead.supplied_area + lead.supplied * clock)
    node.clear = clear


@inlined
def set_routed(node: Row, routed: bool, clock: float) -> None:
    node.routed_area += (node.routed - routed) * clock
    node.routed = routed


@inlined
def set_condition(node: Row, fault: int, planned: bool, clock: float) -> None:
    """Time in a planned stop counts as that, even with a repair in hand."""
    _add_condition_hours(node, clock)
    node.fault = fault
    node.planned = planned
    node.up = node.built & (fault == SOUND) & (not planned)
    _add_condition_hours(node, -clock)


@inlined
def _add_condition_hours(node: Row, hours: float) -> None:
    if node.planned:
        node.planned_area += hours
    elif node.fault == IN_REPAIR:
        node.repair_area += hours
    elif node.fault == AWAITING_CREW:
        node.waiting_area += hours


@inlined
def record(run: Row, trace: RecordArray, kind: int, subject: int, value: float) -> None:
    """Rows past the end of the trace are only counted, which tells the caller what to allow."""
    if len(trace) and run.now >= 0:
        if run.traced < len(trace):
            row = trace[run.traced]
            row.time = run.now
            row.kind = kind
            row.subject = subject
            row.value = value
        run.traced += 1
