"""The event loop. A run goes from minus the warm-up to `hours`, and counts from 0."""

import math
from typing import Any

from numba.cpython.unsafe.numbers import trailing_zeros

from netmodel.simulation.kernel import (
    accumulators,
    bunker_levels,
    event_queue,
    face_cycles,
    failures,
    flow_cache,
    interlocks,
    periods,
    planned_stops,
    samples,
    startups,
)
from netmodel.simulation.kernel.flow_rule_tree import (
    add_up_flow_areas,
    offer_stock,
    solve_tree,
    update_tree,
)
from netmodel.simulation.kernel.frames import record_frame
from netmodel.simulation.kernel.jit import (
    bool_,
    compiled,
    entry_point,
    greatest,
    inlined,
    int64,
    source_digest,
    uint32,
    uint64,
)
from netmodel.simulation.kernel.random_variates import scrambled, uniform
from netmodel.simulation.kernel.shared_causes import apply_cause
from netmodel.simulation.kernel.state import (
    BUNKER_BITS,
    BUNKER_LIMIT,
    CYCLE_STEP,
    DELIVERY,
    PLANNED_STOP,
    RUNNING,
    SPANS,
    FlowCache,
    Mesh,
    Output,
    Replays,
    Row,
    Tables,
    Tree,
)
from netmodel.support.arrays import RecordArray

# Each run starts at a random date on a calendar at least this many hours, and runs, long.
_CALENDAR_HOURS, _CALENDAR_RUNS = 1e8, 1e4


def _build(digest: int) -> Any:
    """Numba keys its cache on what a function closes over, so `digest` keeps it fresh."""

    def run_replications(
        settings: RecordArray,
        first_run: int,
        by_run: RecordArray,
        tables: Tables,
        tree: Tree,
        mesh: Mesh,
        cache: FlowCache,
        replays: Replays,
        out: Output,
        solve_mesh: Any,
        next_leg: Any,
    ) -> int:
        """Fill a row of `by_run` for each run, unless another thread sets `out.halt`.

        It holds the run's tonnes and its weight, or with `replays` what each suspect lost.
        """
        run = settings[0]
        for number in range(len(by_run)):
            run_bits = scrambled(scrambled(run.seed) + uint64(first_run + number))
            _start(run, run_bits, tables, tree, out)
            run.until = run.hours
            if len(replays.suspects):
                replay = replays.progress[0]
                replay.bits, replay.suspect, replay.left = ~run_bits, -1, replay.checkpoints
                run.until = uniform(scrambled(run_bits)) * replay.spacing
            while True:
                tonnes = _run_once(run, tables, tree, mesh, solve_mesh, cache, out)
                if out.halt[0] or not len(replays.suspects):
                    by_run[number, 0], by_run[number, 1] = tonnes, run.weight
                    break
                if not next_leg(run, tonnes, tables, replays, by_run[number]):
                    break
            failures.finish_failures(run, tables.groups, tables.modes)
            _finish(run, tables.nodes, tables.bunkers)
            if out.halt[0]:
                break
        flow_cache.flush_hours(run, tables, mesh, cache)
        if run.times_flows:
            add_up_flow_areas(tables.nodes)
        return digest

    return entry_point(run_replications)


@compiled
def _run_once(
    run: Row, tables: Tables, tree: Tree, mesh: Mesh, solve_mesh: Any, cache: FlowCache, out: Output
) -> Any:
    """The tonnes delivered from now to `run.until`.

    Basic runs get copies of the loop from which the compiler drops all that they never need.
    """
    yes, no = bool_(True), bool_(False)
    if len(out.trace) or not run.is_basic:
        return _loop(run, no, run.uses_cache, tables, tree, mesh, solve_mesh, cache, out)
    if run.uses_cache:
        return _loop(run, yes, yes, tables, tree, mesh, solve_mesh, cache, out)
    return _loop(run, yes, no, tables, tree, mesh, solve_mesh, cache, out)


@inlined
def _loop(
    run: Row,
    is_basic: bool,
    uses_cache: bool,
    tables: Tables,
    tree: Tree,
    mesh: Mesh,
    solve_mesh: Any,
    cache: FlowCache,
    out: Output,
) -> Any:
    trace = out.trace[: 0 if is_basic else len(out.trace)]
    tonnes, mark = 0.0, run.until if run.now > 0 else 0.0
    changed, known = uint32(0), uint64(0)
    while True:
        since = accumulators.clock_of(run)
        while True:
            if uses_cache:
                flow_cache.rehash(run, tables.nodes[changed])
            else:
                update_tree(run, tables.nodes, tree, changed, since)
            if not run.changes:
                break
            run.changes -= 1
            changed = tables.changed[uint32(run.changes)]
        if uses_cache:
            known = flow_cache.look_up(run, bool_(False), tables, tree, mesh, solve_mesh, cache)
            rate = float(cache.states[known].delivered)
        else:
            rate = float(tables.nodes[-1].supply)
        if len(tables.bunkers):
            _follow_bunkers(run, uses_cache, tables, cache.rates, known, trace)
        if not is_basic:
            _follow_routes(run, uses_cache, tables, cache.rates, known)
        accumulators.record(run, trace, DELIVERY, 0, rate)

        slot, when = event_queue.next_timer(run, tables.timers)
        if when < mark:
            run.now = greatest(when, run.now)
        else:
            mark = _pass_marks(run, mark, when, rate, tables, out)
        span = accumulators.clock_of(run) - since
        periods.note_span(run, out, since, tonnes, rate)
        tonnes += rate * span
        if uses_cache and len(cache.flows):
            flow_cache.stay(run, cache, known, span)
        if run.next_sample <= run.now:
            _sample(run, since, known, tables, tree, mesh, solve_mesh, cache, out)
        if (run.spans == SPANS) | (run.now >= run.until):
            periods.close_periods(run, out)
            if run.now >= run.until or out.halt[0]:
                return tonnes
        run.events += run.now >= 0
        run.routes_changed = True
        # A group's slot is its own number, which spares the commonest event a look-up.
        if slot < len(tables.groups):
            changed = failures.fail_or_mend(run, uint32(slot), tables, trace)
        else:
            changed = _handle_event(run, is_basic, tables.events[uint32(slot)], tables, trace)
        if not is_basic and run.operates and run.routes_changed:
            _pass_on(run, changed, tables, out)


@compiled
def _pass_marks(
    run: Row, mark: float, when: float, rate: float, tables: Tables, out: Output
) -> Any:
    """Go on to `when`, or to `run.until` if that is sooner. The marks are that and the hour 0.

    Returns the next mark.
    """
    while mark <= when and run.now < run.until:
        run.now, mark = mark, run.until
        accumulators.record(run, out.trace, DELIVERY, 0, rate)
        bunker_levels.advance_all(run, tables.bunkers, tables.nodes, out.trace)
    if run.now < when < run.until:
        run.now = when
    return mark


@compiled
def _sample(
    run: Row,
    since: float,
    known: int,
    tables: Tables,
    tree: Tree,
    mesh: Mesh,
    solve_mesh: Any,
    cache: FlowCache,
    out: Output,
) -> None:
    """Take a closer look at the state that has held from `since` until now."""
    hours = samples.hours_sampled(run, accumulators.clock_of(run) - since)
    if not hours:
        return
    run.sampled_area += hours
    if len(out.frame):
        flows = cache.flows[cache.states[known].row]
        record_frame(run, since, flows, tables.nodes, tables.groups, out)
    elif run.uses_cache:
        flow_cache.stay(run, cache, known, -hours)
        fair = flow_cache.look_up(run, bool_(True), tables, tree, mesh, solve_mesh, cache)
        flow_cache.stay(run, cache, fair, hours)
    else:
        samples.sample_tree(tables.nodes, hours)


@inlined
def _follow_bunkers(
    run: Row, uses_cache: bool, tables: Tables, rates: RecordArray, known: int, trace: RecordArray
) -> None:
    """Take up each bunker's filling rate, and reset their timer."""
    nodes, bunkers = tables.nodes, tables.bunkers
    touched = 0 if uses_cache else run.touched
    for b in range(len(bunkers) if uses_cache else 0):
        touched |= (rates[known, b] != bunkers[b].net) << (b % BUNKER_BITS)
    run.touched = 0
    while touched:
        b = trailing_zeros(touched)
        touched &= touched - 1
        while b < len(bunkers):
            bunker = bunkers[uint32(b)]
            node = nodes[bunker.node]
            net = rates[known, uint32(b)] if uses_cache else bunker_levels.net_of(node)
            if net != bunker.net:
                bunker_levels.change_net(run, bunker, node, net, trace)
                if not (node.stocked & node.has_room):
                    _leave_limit(run, uses_cache, nodes, tables.changed, bunker.node)
            b += BUNKER_BITS
    if run.bunkers_changed:
        bunker_levels.set_bunker_timer(run, bunkers, tables.timers)


@inlined
def _follow_routes(
    run: Row, uses_cache: bool, tables: Tables, rates: RecordArray, known: int
) -> None:
    """Reset the timers of cycles and interlocked failures, and count the working routes."""
    for c in range(len(tables.cycles)):
        cycle = tables.cycles[c]
        column = len(tables.bunkers) + c
        taken = rates[known, column] if uses_cache else tables.nodes[cycle.node].taken
        face_cycles.follow_intake(run, cycle, tables.controls[cycle.node], taken, tables.timers)
    if run.interlocked & run.routes_changed:
        interlocks.interlock(run, tables)
    if run.routes & run.routes_changed:
        interlocks.count_routes(tables.nodes, tables.arrows, accumulators.clock_of(run))


@inlined
def _leave_limit(
    run: Row, uses_cache: bool, nodes: RecordArray, changed: RecordArray, bunker: int
) -> None:
    """This only relaxes a constraint that was not binding, so no flow changes."""
    node = nodes[bunker]
    was_full = not node.has_room
    node.stocked = node.has_room = run.routes_changed = True
    if uses_cache:
        flow_cache.rehash(run, node)
    elif was_full:
        # Its feeders' routes now end at it, which the tree need not know until the next event.
        accumulators.mark_changed(run, changed, bunker)
    else:
        offer_stock(nodes, node, accumulators.clock_of(run))


@inlined
def _handle_event(run: Row, is_basic: bool, event: Row, tables: Tables, trace: RecordArray) -> Any:
    """Act on a timer that is not a group's. Returns the node that changed."""
    if event.kind == BUNKER_LIMIT:
        bunker = tables.bunkers[uint32(run.next_bunker)]
        bunker_levels.reach_limit(run, bunker, tables, trace)
        return bunker.node
    if is_basic or event.kind == PLANNED_STOP:
        plan = tables.plans[event.subject]
        planned_stops.turn_plan(
            run, plan, tables.nodes, tables.modes, tables.groups, tables.timers, trace
        )
        return plan.node
    if event.kind == CYCLE_STEP:
        cycle = tables.cycles[event.subject]
        control = tables.controls[cycle.node]
        face_cycles.next_step(run, cycle, tables.nodes[cycle.node], control, tables.steps)
        run.routes_changed = False
        return cycle.node
    tables.controls[event.subject].drive = RUNNING
    return event.subject


@compiled
def _pass_on(run: Row, changed: int, tables: Tables, out: Output) -> None:
    """Follow a change to a cause's targets, and up through all that it halts or frees."""
    trace = out.trace
    control = tables.controls[changed]
    if control.first_target < control.end_target:
        apply_cause(run, control, tables.nodes, tables.controls, tables.neighbours, tables.changed)
    for k in range(-1, run.changes):
        startups.pass_upstream(run, changed if k < 0 else tables.changed[uint32(k)], tables, trace)


@compiled
def _start(run: Row, run_bits: Any, tables: Tables, tree: Tree, out: Output) -> None:
    run.now = -run.warm_up
    for slot in range(run.timer_slots):
        event_queue.set_timer(run, tables.timers, slot, math.inf)
    event_queue.set_busiest_timer(run, tables.timers, run.timer_slots - 1, math.inf)
    for i in range(len(tables.nodes)):
        node = tables.nodes[i]
        node.fault = node.plans = node.holds = 0
        node.up, node.starting = node.built, False
    failures.start_failures(run, run_bits, tables, out.trace)
    stretches = max(_CALENDAR_HOURS / run.hours, _CALENDAR_RUNS)
    date = run.first_date
    if not run.from_day_one:
        date = math.floor(uniform(run_bits) * stretches) * run.hours
    planned_stops.start_plans(run, date, tables.plans, tables.timers)
    bunker_levels.start_bunkers(run, tables.bunkers, tables.nodes)
    periods.start_periods(date, out.periods)
    for i in range(len(tables.controls)):
        run.changes = 0
        apply_cause(
            run,
            tables.controls[i],
            tables.nodes,
            tables.controls,
            tables.neighbours,
            tables.changed,
        )
    startups.start_drives(tables.nodes, tables.controls, tables.neighbours)
    for c in range(len(tables.cycles)):
        cycle = tables.cycles[c]
        node, control = tables.nodes[cycle.node], tables.controls[cycle.node]
        face_cycles.start_cycle(run, run_bits, cycle, node, control, tables.steps)
    run.changes, run.routes_changed = 0, True
    samples.start_samples(run, scrambled(~run_bits))
    if run.uses_cache:
        for i in range(len(tables.nodes) - 1):
            flow_cache.rehash(run, tables.nodes[i])
    else:
        solve_tree(run, tables.nodes, tree)


@compiled
def _finish(run: Row, nodes: RecordArray, bunkers: RecordArray) -> None:
    """Bring everything back to 0, which completes its integral."""
    run.queued_area += run.queued * run.now
    flow_clock = 0.0 if run.uses_cache else run.now
    for i in range(len(nodes) - 1):
        node = nodes[i]
        node.moving_area += node.moving * flow_clock
        accumulators.set_taken(node, int64(0), flow_clock)
        accumulators.set_supplied(node, bool_(False), flow_clock)
        accumulators.set_clear(
            node, bool_(False), accumulators.supplied_hours(nodes[node.lead], flow_clock)
        )
        accumulators.set_routed(node, bool_(False), run.now)
        accumulators.leave_condition(node, run.now)
    for b in range(len(bunkers)):
        bunkers[b].end_level_sum += bunkers[b].level


run_replications = _build(source_digest())
