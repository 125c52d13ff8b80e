"""Failures, repairs, crews and planned stops."""

import math
from typing import Any

from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.accumulators import clock_of, note, set_condition, set_timer
from netmodel.simulation.kernel.jit import compiled, inlined, spliced
from netmodel.simulation.kernel.random_variates import (
    duration,
    next_bits,
    remaining,
    scrambled,
    uniform,
)
from netmodel.simulation.kernel.state import Row, Table, Tables


@spliced
def start_failures(run: Row, run_bits: Any, mine: Tables, trace: Table) -> None:
    run.free_crews = run.crews
    run.queued = 0
    for g in range(len(mine.groups)):
        group = mine.groups[g]
        _draw_start(group, mine.modes, run_bits)
        if group.failed:
            ends = _call_crew(run, group, mine.nodes, mine.modes, mine.queue, trace)
            set_timer(run, mine.timers, g, ends)
        retime(run, mine.groups, mine.modes, mine.timers, g)


@compiled
def _draw_start(group: Row, modes: Table, run_bits: Any) -> None:
    """Put a group in the state in which a random instant of a long run would find it."""
    group.failed = False
    group.running = False
    group.on_route = True
    group.plans = 0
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


@spliced
def fail_or_mend(run: Row, g: int, mine: Tables, trace: Table) -> Any:
    """Act on a group's timer. Returns the node that changed."""
    group = mine.groups[g]
    mode = mine.modes[group.mode]
    group.failed = not group.failed
    note(run, trace, state.FAILED if group.failed else state.REPAIRED, group.mode, 0.0)
    if group.failed:
        _pause(group, mine.modes, run.now)
        group.repair_time = duration(mode.repair, next_bits(mode))
        mode.left = duration(mode.uptime, next_bits(mode))
        when = _call_crew(run, group, mine.nodes, mine.modes, mine.queue, trace)
    else:
        node = mine.nodes[mode.node]
        set_condition(node, state.SOUND, node.planned, clock_of(run))
        run.free_crews += 1
        run.busy_area += clock_of(run)
        if run.queued:
            run.queued -= 1
            served = mine.modes[mine.queue[run.queued]]
            ends = _begin_repair(run, mine.groups[served.group], mine.nodes[served.node], trace)
            set_timer(run, mine.timers, served.group, ends)
        when = _next_failure(group, mine.modes, run.now)
    set_timer(run, mine.timers, g, when)
    return mode.node


@compiled
def retime(run: Row, groups: Table, modes: Table, timers: Table, g: int) -> None:
    """Run or pause a group's clocks, as its planned stops and its route now allow."""
    if groups[g].running:
        _pause(groups[g], modes, run.now)
    if not groups[g].failed:
        set_timer(run, timers, g, _next_failure(groups[g], modes, run.now))


@inlined
def _pause(group: Row, modes: Table, now: float) -> None:
    m = group.first_mode
    while m < group.end_mode:
        modes[m].left -= now - group.since
        m += 1
    group.running = False


@inlined
def _next_failure(group: Row, modes: Table, now: float) -> Any:
    """Start a paused group's clocks if they may run, and say when the first will run out."""
    if group.plans or not group.on_route:
        return math.inf
    group.running = True
    group.since = now
    group.mode = group.first_mode
    m = group.first_mode + 1
    while m < group.end_mode:
        if modes[m].left < modes[group.mode].left:
            group.mode = m
        m += 1
    return now + modes[group.mode].left


@inlined
def _call_crew(run: Row, group: Row, nodes: Table, modes: Table, queue: Table, trace: Table) -> Any:
    """Returns when the repair will end. The queue is served from its far end."""
    mode = modes[group.mode]
    node = nodes[mode.node]
    if run.free_crews:
        return _begin_repair(run, group, node, trace)
    set_condition(node, state.AWAITING_CREW, node.planned, clock_of(run))
    place = run.queued
    while place and modes[queue[place - 1]].priority >= mode.priority:
        queue[place] = queue[place - 1]
        place -= 1
    queue[place] = group.mode
    run.queued += 1
    return math.inf


@inlined
def _begin_repair(run: Row, group: Row, node: Row, trace: Table) -> Any:
    """Returns when it will end."""
    run.free_crews -= 1
    run.busy_area -= clock_of(run)
    set_condition(node, state.IN_REPAIR, node.planned, clock_of(run))
    note(run, trace, state.REPAIR_BEGAN, group.mode, 0.0)
    return run.now + group.repair_time


@inlined
def start_plans(run: Row, date: float, plans: Table, timers: Table) -> None:
    """The run's hour 0 is the calendar's `date`. A stop already due begins at once."""
    for p in range(len(plans)):
        plan = plans[p]
        plan.origin = (plan.start - date) % plan.every
        plan.cycle = math.floor((run.now - plan.origin - plan.duration) / plan.every) + 1
        set_timer(run, timers, plan.slot, max(plan.origin + plan.cycle * plan.every, run.now))


@compiled
def turn_plan(
    run: Row, plan: Row, nodes: Table, modes: Table, groups: Table, timers: Table, trace: Table
) -> None:
    """Begin or end a planned stop."""
    node = nodes[plan.node]
    set_condition(node, node.fault, not node.planned, clock_of(run))
    note(run, trace, state.PLAN_BEGAN if node.planned else state.PLAN_ENDED, plan.node, 0.0)
    plan.cycle += not node.planned
    when = plan.origin + plan.cycle * plan.every + plan.duration * node.planned
    set_timer(run, timers, plan.slot, when)
    if plan.group >= 0:
        groups[plan.group].plans += 1 if node.planned else -1
        retime(run, groups, modes, timers, plan.group)
