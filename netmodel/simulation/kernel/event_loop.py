"""The event loop. A run goes from minus the warm-up to `hours`, and counts from 0."""

import math
from typing import Any

from netmodel.simulation.kernel import (
    accumulators,
    bunker_levels,
    event_queue,
    failures,
    flow_cache,
    interlocks,
    periods,
    planned_stops,
)
from netmodel.simulation.kernel.flow_rule_tree import offer_stock, solve_tree, update_tree
from netmodel.simulation.kernel.jit import (
    entry_point,
    int64,
    source_digest,
    spliced,
    uint32,
    uint64,
)
from netmodel.simulation.kernel.random_variates import scrambled, uniform
from netmodel.simulation.kernel.state import (
    BUNKER_LIMIT,
    DELIVERY,
    FAILURE_OR_REPAIR,
    SOUND,
    FlowCache,
    Output,
    Row,
    Tables,
)
from netmodel.support.arrays import RecordArray

# Each run starts at a random date on a calendar at least this many hours, and runs, long.
_CALENDAR_HOURS, _CALENDAR_RUNS = 1e8, 1e4


def _build(digest: int) -> Any:
    """Numba keys its cache on what a function closes over, so `digest` keeps it fresh."""

    def run_replications(
        settings: RecordArray,
        first_run: int,
        delivered: RecordArray,
        tables: Tables,
        cache: FlowCache,
        out: Output,
    ) -> int:
        """Fill `delivered` with each run's total, unless another thread sets `out.halt`."""
        run = settings[0]
        for number in range(len(delivered)):
            run_bits = scrambled(scrambled(run.seed) + uint64(first_run + number))
            _start(run, run_bits, tables, out)
            delivered[number] = _run_once(run, tables, cache, out)
            _finish(run, tables.nodes, tables.bunkers)
            if out.halt[0]:
                break
        flow_cache.flush_hours(run, tables, cache)
        return digest

    return entry_point(run_replications)


@spliced
def _run_once(run: Row, tables: Tables, cache: FlowCache, out: Output) -> Any:
    tonnes = mark = 0.0
    changed, known = uint32(0), uint64(0)
    while True:
        since = accumulators.clock_of(run)
        if run.uses_cache:
            flow_cache.rehash(run, tables.nodes[changed])
            known = flow_cache.look_up(run, tables, cache)
            rate = float(cache.states[known].delivered)
        else:
            update_tree(tables.nodes, tables.sources, tables.scratch, changed, since)
            rate = float(tables.nodes[-1].fed)
        _follow_flows(run, tables, cache.nets, known, out.trace)
        accumulators.record(run, out.trace, DELIVERY, 0, rate)

        slot, when = event_queue.next_timer(run, tables.timers)
        while mark <= when and run.now < run.hours and not out.halt[0]:
            run.now = mark
            if mark == 0 or mark == run.hours:
                accumulators.record(run, out.trace, DELIVERY, 0, rate)
                bunker_levels.advance_all(run, tables.bunkers, tables.nodes, out.trace)
            so_far = tonnes + rate * (mark - since)
            mark = periods.close_periods(run, out.periods, out.tonnage, so_far)
        if run.now < when < run.hours:
            run.now = when
        span = accumulators.clock_of(run) - since
        tonnes += rate * span
        if len(cache.flows):
            flow_cache.stay(run, cache.states[known], cache.listed, known, span)
        if run.now == run.hours or out.halt[0]:
            return tonnes
        run.events += run.now >= 0
        changed = _handle_event(run, slot, tables, out.trace)


@spliced
def _follow_flows(
    run: Row, tables: Tables, nets: RecordArray, known: int, trace: RecordArray
) -> None:
    """Reset the timers that depend on the flows and routes."""
    # The changed bunkers are listed without a branch, which the processor would often mispredict.
    count = 0
    for b in range(len(tables.bunkers)):
        bunker = tables.bunkers[b]
        bunker.next_net = (
            nets[known, b] if run.uses_cache else bunker_levels.net_of(tables.nodes[bunker.node])
        )
        tables.scratch[uint32(count)] = b
        count += bunker.next_net != bunker.net
    for k in range(count):
        bunker = tables.bunkers[tables.scratch[k]]
        node = tables.nodes[bunker.node]
        if bunker_levels.change_net(run, bunker, node, tables.timers, trace):
            if run.uses_cache:
                flow_cache.rehash(run, node)
            else:
                offer_stock(tables.nodes, bunker.node, accumulators.clock_of(run))
    if run.interlocked:
        interlocks.interlock(
            run, tables.nodes, tables.arrows, tables.modes, tables.groups, tables.timers
        )
    if run.routes:
        interlocks.count_routes(tables.nodes, tables.arrows, accumulators.clock_of(run))


@spliced
def _handle_event(run: Row, slot: int, tables: Tables, trace: RecordArray) -> Any:
    """Act on a timer. Returns the node that changed."""
    event = tables.events[uint32(slot)]
    if event.kind == FAILURE_OR_REPAIR:
        return failures.fail_or_mend(run, event.subject, tables, trace)
    if event.kind == BUNKER_LIMIT:
        bunker = tables.bunkers[event.subject]
        bunker_levels.reach_limit(run, bunker, tables.nodes[bunker.node], tables.timers, trace)
        return bunker.node
    plan = tables.plans[event.subject]
    planned_stops.turn_plan(
        run, plan, tables.nodes, tables.modes, tables.groups, tables.timers, trace
    )
    return plan.node


@spliced
def _start(run: Row, run_bits: Any, tables: Tables, out: Output) -> None:
    run.now = -run.warm_up
    for slot in range(run.timer_slots):
        event_queue.set_timer(run, tables.timers, slot, math.inf)
    for i in range(len(tables.nodes)):
        tables.nodes[i].up = tables.nodes[i].built
    failures.start_failures(run, run_bits, tables, out.trace)
    stretches = max(_CALENDAR_HOURS / run.hours, _CALENDAR_RUNS)
    date = 0.0 if run.from_day_one else math.floor(uniform(run_bits) * stretches) * run.hours
    planned_stops.start_plans(run, date, tables.plans, tables.timers)
    bunker_levels.start_bunkers(run, tables.bunkers, tables.nodes)
    periods.start_periods(date, out.periods)
    if run.uses_cache:
        for i in range(len(tables.nodes) - 1):
            flow_cache.rehash(run, tables.nodes[i])
    else:
        solve_tree(tables.nodes, tables.sources, tables.scratch)


@spliced
def _finish(run: Row, nodes: RecordArray, bunkers: RecordArray) -> None:
    """Bring everything back to 0, which completes its integral."""
    run.busy_area += (run.crews - run.free_crews) * run.now
    flow_clock = 0.0 if run.uses_cache else run.now
    for i in range(len(nodes) - 1):
        node = nodes[i]
        accumulators.set_flow(node, int64(0), flow_clock)
        accumulators.set_taken(node, int64(0), flow_clock)
        accumulators.set_supplied(node, False, flow_clock)
        accumulators.set_clear(node, nodes[node.lead], False, flow_clock)
        accumulators.set_routed(node, False, run.now)
        accumulators.set_condition(node, SOUND, False, run.now)
    for b in range(len(bunkers)):
        bunkers[b].end_level_sum += bunkers[b].level


run_replications = _build(source_digest())
