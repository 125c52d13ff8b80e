"""Failures and repairs: an alternating renewal process for each failure mode.

The modes of one line form a group. While one is failed, the others' clocks are paused.
"""

import math
from typing import Any

from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.accumulators import clock_of, record, set_fault
from netmodel.simulation.kernel.calendar_stops import catch_up, start_calendar, take_stop
from netmodel.simulation.kernel.crew_queue import call_crew, release_crew
from netmodel.simulation.kernel.event_queue import set_timer
from netmodel.simulation.kernel.jit import compiled, inlined, least, uint64
from netmodel.simulation.kernel.random_variates import (
    duration,
    next_bits,
    remaining,
    scrambled,
    uniform,
)
from netmodel.simulation.kernel.state import Row, Tables
from netmodel.support.arrays import RecordArray


@inlined
def start_failures(run: Row, run_bits: Any, tables: Tables, trace: RecordArray) -> None:
    run.free_crews = run.crews
    run.queued = 0
    for g in range(len(tables.groups)):
        _draw_start(tables.groups[g], tables.modes, run_bits)
    if run.on_calendar:
        start_calendar(run, tables.modes, run_bits)
    for g in range(len(tables.groups)):
        group = tables.groups[g]
        if group.failed:
            ends = call_crew(run, group, tables.nodes, tables.modes, tables.queue, trace)
            set_timer(run, tables.timers, g, ends)
        retime(run, tables.groups, tables.modes, tables.timers, g)


@compiled
def _draw_start(group: Row, modes: RecordArray, run_bits: Any) -> None:
    """Draw a group's state from its stationary distribution, with residual times."""
    group.failed = False
    group.running = False
    group.on_route = True
    group.pauses = 0
    for m in range(group.first_mode, group.end_mode):
        mode = modes[m]
        mode.stream = scrambled(mode.key ^ run_bits)
        is_down = uniform(next_bits(mode)) < mode.start_chance and not group.failed
        uptime_bits, repair_bits = next_bits(mode), next_bits(mode)
        if is_down:
            group.failed = True
            group.mode = m
            group.repair_time = remaining(mode.repair, repair_bits)
            mode.left = duration(mode.uptime, uptime_bits)
        else:
            mode.left = remaining(mode.uptime, uptime_bits)
        mode.due_for = duration(mode.repair, next_bits(mode))


@inlined
def fail_or_mend(run: Row, g: int, tables: Tables, trace: RecordArray) -> Any:
    """Act on a group's timer. Returns the node that changed."""
    group = tables.groups[g]
    mode = tables.modes[group.mode]
    group.failed = not group.failed
    record(run, trace, state.FAILED if group.failed else state.REPAIRED, group.mode, 0.0)
    if group.failed:
        mode.down_area -= clock_of(run)
        _pause(group, tables.modes, run.now)
        if group.on_calendar and mode.on_calendar:
            group.repair_time = take_stop(mode)
        else:
            # Drawn a failure ahead, so that the next event need not wait for it.
            group.repair_time = mode.due_for
            mode.left = duration(mode.uptime, next_bits(mode))
            mode.due_for = duration(mode.repair, next_bits(mode))
        when = call_crew(run, group, tables.nodes, tables.modes, tables.queue, trace)
    else:
        mode.down_area += clock_of(run)
        set_fault(tables.nodes[mode.node], state.SOUND, clock_of(run))
        release_crew(run, tables, trace)
        when = _next_failure(group, tables.modes, run.now)
    set_timer(run, tables.timers, g, when)
    return mode.node


@inlined
def finish_failures(run: Row, groups: RecordArray, modes: RecordArray) -> None:
    for g in range(len(groups)):
        modes[groups[g].mode].down_area += run.now * groups[g].failed


@compiled
def retime(run: Row, groups: RecordArray, modes: RecordArray, timers: RecordArray, g: int) -> None:
    """Run or pause a group's clocks, as its planned stops, start-ups and route now allow."""
    if groups[g].running:
        _pause(groups[g], modes, run.now)
    if not groups[g].failed:
        set_timer(run, timers, g, _next_failure(groups[g], modes, run.now))


@inlined
def _pause(group: Row, modes: RecordArray, now: float) -> None:
    m, end, ran = uint64(group.first_mode), uint64(group.end_mode), now - group.since
    while m < end:
        modes[m].left -= ran
        m += uint64(1)
    group.running = False


@inlined
def _next_failure(group: Row, modes: RecordArray, now: float) -> Any:
    """Start a paused group's clocks if they may run, and say when the first will run out."""
    if group.pauses or not group.on_route:
        return math.inf
    if group.on_calendar:
        catch_up(group, modes, now)
    group.running = True
    group.since = now
    first = uint64(group.first_mode)
    m, left = first + uint64(1), modes[first].left
    while m < uint64(group.end_mode):
        first = m if modes[m].left < left else first
        left = least(modes[m].left, left)
        m += uint64(1)
    group.mode = first
    return now + left
