"""The event loop. A run goes from minus the warm-up to `hours`, and counts from 0."""

import math
from typing import Any

from netmodel.simulation.kernel import accumulators, bunker_levels, failures, flow_cache, interlocks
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
from netmodel.simulation.kernel.state import DELIVERY, SOUND, Memory, Output, Row, Table, Tables

# Runs are stretches picked at random from a calendar at least this many hours and runs long.
_CALENDAR_HOURS, _CALENDAR_RUNS = 1e8, 1e4


def _build(digest: int) -> Any:
    """Numba keys its cache on what a function closes over, so `digest` keeps it fresh."""

    def play_runs(
        settings: Table, first_run: int, delivered: Table, mine: Tables, memory: Memory, out: Output
    ) -> int:
        """Fill `delivered` with each run's total, unless another thread sets `out.halt`."""
        run = settings[0]
        for number in range(len(delivered)):
            run_bits = scrambled(scrambled(run.seed) + uint64(first_run + number))
            _start(run, run_bits, mine, out)
            delivered[number] = _play(run, mine, memory, out)
            _finish(run, mine.nodes, mine.bunkers)
            if out.halt[0]:
                break
        flow_cache.book_all(run, mine, memory)
        return digest

    return entry_point(play_runs)


@spliced
def _play(run: Row, mine: Tables, memory: Memory, out: Output) -> Any:
    tonnes = mark = 0.0
    changed, known = uint32(0), uint64(0)
    while True:
        since = accumulators.clock_of(run)
        if run.remembers:
            flow_cache.restate(run, mine.nodes[changed])
            known = flow_cache.look_up(run, mine, memory)
            rate = float(memory.states[known].delivered)
        else:
            update_tree(mine.nodes, mine.sources, mine.scratch, changed, since)
            rate = float(mine.nodes[-1].fed)
        _follow_flows(run, mine, memory.nets, known, out.trace)
        accumulators.note(run, out.trace, DELIVERY, 0, rate)

        slot, when = accumulators.next_timer(run, mine.timers)
        while mark <= when and run.now < run.hours and not out.halt[0]:
            run.now = mark
            if mark == 0 or mark == run.hours:
                accumulators.note(run, out.trace, DELIVERY, 0, rate)
                bunker_levels.advance_all(run, mine.bunkers, mine.nodes, out.trace)
            so_far = tonnes + rate * (mark - since)
            mark = bunker_levels.close_periods(run, out.periods, out.tonnage, so_far)
        if run.now < when < run.hours:
            run.now = when
        span = accumulators.clock_of(run) - since
        tonnes += rate * span
        if len(memory.flows):
            flow_cache.stay(run, memory.states[known], memory.listed, known, span)
        if run.now == run.hours or out.halt[0]:
            return tonnes
        run.events += run.now >= 0
        changed = _happen(run, slot, mine, out.trace)


@spliced
def _follow_flows(run: Row, mine: Tables, nets: Table, known: int, trace: Table) -> None:
    """Reset the timers that depend on the flows and routes."""
    # Listed first, without a branch, since which bunkers change cannot be guessed.
    count = 0
    for b in range(len(mine.bunkers)):
        bunker = mine.bunkers[b]
        bunker.next_net = (
            nets[known, b] if run.remembers else bunker_levels.net_of(mine.nodes[bunker.node])
        )
        mine.scratch[uint32(count)] = b
        count += bunker.next_net != bunker.net
    for k in range(count):
        bunker = mine.bunkers[mine.scratch[k]]
        node = mine.nodes[bunker.node]
        if bunker_levels.change_net(run, bunker, node, mine.timers, trace):
            if run.remembers:
                flow_cache.restate(run, node)
            else:
                offer_stock(mine.nodes, bunker.node, accumulators.clock_of(run))
    if run.interlocked:
        interlocks.interlock(run, mine.nodes, mine.arrows, mine.modes, mine.groups, mine.timers)
    if run.routes:
        interlocks.count_routes(mine.nodes, mine.arrows, accumulators.clock_of(run))


@spliced
def _happen(run: Row, slot: int, mine: Tables, trace: Table) -> Any:
    """Act on a timer. Returns the node that changed."""
    if slot < len(mine.groups):
        return failures.fail_or_mend(run, uint32(slot), mine, trace)
    slot -= len(mine.groups)
    if slot < len(mine.bunkers):
        bunker = mine.bunkers[slot]
        bunker_levels.reach_limit(run, bunker, mine.nodes[bunker.node], mine.timers, trace)
        return bunker.node
    plan = mine.plans[slot - len(mine.bunkers)]
    failures.turn_plan(run, plan, mine.nodes, mine.modes, mine.groups, mine.timers, trace)
    return plan.node


@spliced
def _start(run: Row, run_bits: Any, mine: Tables, out: Output) -> None:
    run.now = -run.warm_up
    for slot in range(run.timer_slots):
        accumulators.set_timer(run, mine.timers, slot, math.inf)
    for i in range(len(mine.nodes)):
        mine.nodes[i].up = mine.nodes[i].built
    failures.start_failures(run, run_bits, mine, out.trace)
    stretches = max(_CALENDAR_HOURS / run.hours, _CALENDAR_RUNS)
    date = 0.0 if run.from_day_one else math.floor(uniform(run_bits) * stretches) * run.hours
    failures.start_plans(run, date, mine.plans, mine.timers)
    bunker_levels.start(run, date, mine.bunkers, mine.nodes, out.periods)
    if run.remembers:
        for i in range(len(mine.nodes) - 1):
            flow_cache.restate(run, mine.nodes[i])
    else:
        solve_tree(mine.nodes, mine.sources, mine.scratch)


@spliced
def _finish(run: Row, nodes: Table, bunkers: Table) -> None:
    """Bring everything back to 0, which completes its integral."""
    run.busy_area += (run.crews - run.free_crews) * run.now
    flow_clock = 0.0 if run.remembers else run.now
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


play_runs = _build(source_digest())
