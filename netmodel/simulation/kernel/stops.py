"""Failures, repairs, crews and planned stops."""

import math
from typing import Any

from netmodel.simulation.kernel.books import note, set_condition, set_timer
from netmodel.simulation.kernel.draws import duration, next_bits, remaining, scrambled, uniform
from netmodel.simulation.kernel.jit import compiled, inlined
from netmodel.simulation.tables import (
    AWAITING_CREW,
    FAILED,
    IN_REPAIR,
    PLAN_BEGAN,
    PLAN_ENDED,
    REPAIR_BEGAN,
    REPAIRED,
    SOUND,
    Row,
    Table,
)


@inlined
def pause(group: Row, modes: Table, now: float) -> None:
    for m in range(group.first_mode, group.end_mode):
        modes[m].left -= now - group.since
    group.running = False


@inlined
def next_failure(group: Row, modes: Table, now: float) -> Any:
    """Run or pause the clocks of a group that has not failed, and say when it will."""
    if group.running:
        pause(group, modes, now)
    if group.plans or not group.on_route:
        return math.inf
    group.running = True
    group.since = now
    group.mode = group.first_mode
    for m in range(group.first_mode + 1, group.end_mode):
        if modes[m].left < modes[group.mode].left:
            group.mode = m
    return now + max(modes[group.mode].left, 0.0)


@compiled
def retime(groups: Table, modes: Table, timers: Table, g: int, now: float) -> None:
    if not groups[g].failed:
        set_timer(timers, g, next_failure(groups[g], modes, now))


@inlined
def begin_repair(run: Row, group: Row, node: Row, trace: Table) -> Any:
    """Returns when it will end."""
    clock = max(run.now, 0.0)
    run.free_crews -= 1
    run.busy_area -= clock
    set_condition(node, IN_REPAIR, node.planned, clock)
    note(run, trace, REPAIR_BEGAN, group.mode, 0.0)
    return run.now + group.repair_time


@inlined
def call_crew(run: Row, group: Row, nodes: Table, modes: Table, queue: Table, trace: Table) -> Any:
    """Returns when the repair will end. The queue is served from its far end."""
    mode = modes[group.mode]
    node = nodes[mode.node]
    if run.free_crews:
        return begin_repair(run, group, node, trace)
    set_condition(node, AWAITING_CREW, node.planned, max(run.now, 0.0))
    place = run.queued
    while place and modes[queue[place - 1]].priority >= mode.priority:
        queue[place] = queue[place - 1]
        place -= 1
    queue[place] = group.mode
    run.queued += 1
    return math.inf


@inlined
def draw_start(group: Row, modes: Table, run_bits: Any) -> None:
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


@inlined
def next_turn(plan: Row, is_stopped: bool) -> Any:
    """When the planned stop next begins or ends."""
    return plan.origin + plan.cycle * plan.every + plan.duration * is_stopped


@inlined
def fail_or_mend(
    run: Row,
    g: int,
    nodes: Table,
    modes: Table,
    groups: Table,
    timers: Table,
    queue: Table,
    trace: Table,
) -> Any:
    """Act on a group's timer. Returns the node that changed."""
    group = groups[g]
    mode = modes[group.mode]
    group.failed = not group.failed
    note(run, trace, FAILED if group.failed else REPAIRED, group.mode, 0.0)
    if group.failed:
        pause(group, modes, run.now)
        group.repair_time = duration(mode.repair, next_bits(mode))
        mode.left = duration(mode.uptime, next_bits(mode))
        when = call_crew(run, group, nodes, modes, queue, trace)
    else:
        clock = max(run.now, 0.0)
        set_condition(nodes[mode.node], SOUND, nodes[mode.node].planned, clock)
        run.free_crews += 1
        run.busy_area += clock
        if run.queued:
            run.queued -= 1
            served = modes[queue[run.queued]]
            ends = begin_repair(run, groups[served.group], nodes[served.node], trace)
            set_timer(timers, served.group, ends)
        when = next_failure(group, modes, run.now)
    set_timer(timers, g, when)
    return mode.node


@compiled
def turn_plan(
    run: Row, plan: Row, nodes: Table, modes: Table, groups: Table, timers: Table, trace: Table
) -> None:
    """Begin or end a planned stop."""
    node = nodes[plan.node]
    set_condition(node, node.fault, not node.planned, max(run.now, 0.0))
    note(run, trace, PLAN_BEGAN if node.planned else PLAN_ENDED, plan.node, 0.0)
    plan.cycle += not node.planned
    set_timer(timers, plan.slot, max(next_turn(plan, node.planned), run.now))
    if plan.group >= 0:
        groups[plan.group].plans += 1 if node.planned else -1
        retime(groups, modes, timers, plan.group, run.now)
