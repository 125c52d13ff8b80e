"""The queue for repair crews: highest priority first, then first come, first served.

A repair in hand is never interrupted.
"""

import math
from typing import Any

from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.accumulators import clock_of, record, set_fault
from netmodel.simulation.kernel.event_queue import set_timer
from netmodel.simulation.kernel.jit import inlined
from netmodel.simulation.kernel.state import Row, Tables
from netmodel.support.arrays import RecordArray


@inlined
def call_crew(
    run: Row,
    group: Row,
    nodes: RecordArray,
    modes: RecordArray,
    queue: RecordArray,
    trace: RecordArray,
) -> Any:
    """Start a repair or join the queue, whose front is its last row. Returns the repair's end."""
    mode = modes[group.mode]
    node = nodes[mode.node]
    if run.free_crews:
        return _begin_repair(run, group, node, trace)
    set_fault(node, state.AWAITING_CREW, clock_of(run))
    place = run.queued
    while place and modes[queue[place - 1]].priority >= mode.priority:
        queue[place] = queue[place - 1]
        place -= 1
    queue[place] = group.mode
    run.queued += 1
    run.queued_area -= clock_of(run)
    return math.inf


@inlined
def release_crew(run: Row, tables: Tables, trace: RecordArray) -> None:
    """A repair has ended. Its crew takes the next in the queue, if there is one."""
    run.free_crews += 1
    if run.queued:
        run.queued -= 1
        run.queued_area += clock_of(run)
        served = tables.modes[tables.queue[run.queued]]
        ends = _begin_repair(run, tables.groups[served.group], tables.nodes[served.node], trace)
        set_timer(run, tables.timers, served.group, ends)


@inlined
def _begin_repair(run: Row, group: Row, node: Row, trace: RecordArray) -> Any:
    """Returns when it will end."""
    run.free_crews -= 1
    set_fault(node, state.IN_REPAIR, clock_of(run))
    record(run, trace, state.REPAIR_BEGAN, group.mode, 0.0)
    return run.now + group.repair_time
