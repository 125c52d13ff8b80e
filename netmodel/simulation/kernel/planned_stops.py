"""Planned stops on a fixed calendar. They pause the failure clocks of the element's line."""

import math

from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.accumulators import clock_of, record, set_condition
from netmodel.simulation.kernel.event_queue import set_timer
from netmodel.simulation.kernel.failures import retime
from netmodel.simulation.kernel.jit import compiled, inlined
from netmodel.simulation.kernel.state import Row
from netmodel.support.arrays import RecordArray


@inlined
def start_plans(run: Row, date: float, plans: RecordArray, timers: RecordArray) -> None:
    """The run's hour 0 is the calendar's `date`. A stop already due begins at once."""
    for p in range(len(plans)):
        plan = plans[p]
        plan.origin = (plan.start - date) % plan.every
        plan.cycle = math.floor((run.now - plan.origin - plan.duration) / plan.every) + 1
        set_timer(run, timers, plan.slot, max(plan.origin + plan.cycle * plan.every, run.now))


@compiled
def turn_plan(
    run: Row,
    plan: Row,
    nodes: RecordArray,
    modes: RecordArray,
    groups: RecordArray,
    timers: RecordArray,
    trace: RecordArray,
) -> None:
    """Begin or end a planned stop."""
    node = nodes[plan.node]
    set_condition(node, node.fault, not node.planned, clock_of(run))
    record(run, trace, state.PLAN_BEGAN if node.planned else state.PLAN_ENDED, plan.node, 0.0)
    plan.cycle += not node.planned
    when = plan.origin + plan.cycle * plan.every + plan.duration * node.planned
    set_timer(run, timers, plan.slot, when)
    if plan.group >= 0:
        groups[plan.group].plans += 1 if node.planned else -1
        retime(run, groups, modes, timers, plan.group)
