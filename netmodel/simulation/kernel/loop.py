"""The event loop. A run goes from minus the warm-up to `hours`, and counts from 0."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from netmodel.simulation.kernel import books, mesh, routes, stock, stops
from netmodel.simulation.kernel.draws import scrambled, uniform
from netmodel.simulation.kernel.jit import entry_point, inlined, source_digest
from netmodel.simulation.kernel.tree import update_tree
from netmodel.simulation.tables import DELIVERY, SOUND, Row, Table

# Runs are stretches picked at random from a calendar at least this many hours and runs long.
_CALENDAR_HOURS, _CALENDAR_RUNS = 1e8, 1e4


@inlined
def _start_stops(
    run: Row,
    run_bits: Any,
    nodes: Table,
    modes: Table,
    groups: Table,
    plans: Table,
    timers: Table,
    queue: Table,
    trace: Table,
) -> None:
    run.free_crews = run.crews
    run.queued = 0
    for row in range(len(timers)):
        timers[row].when = math.inf
    for i in range(len(nodes) - 1):
        nodes[i].up = nodes[i].built
    for g in range(len(groups)):
        group = groups[g]
        stops.draw_start(group, modes, run_bits)
        if group.failed:
            books.set_timer(timers, g, stops.call_crew(run, group, nodes, modes, queue, trace))
        stops.retime(groups, modes, timers, g, run.now)
    stretches = max(_CALENDAR_HOURS / run.hours, _CALENDAR_RUNS)
    date = 0.0 if run.from_day_one else np.floor(uniform(run_bits) * stretches) * run.hours
    for p in range(len(plans)):
        plan = plans[p]
        plan.origin = (plan.start - date) % plan.every
        plan.cycle = math.floor((run.now - plan.origin - plan.duration) / plan.every) + 1
        books.set_timer(timers, plan.slot, max(stops.next_turn(plan, False), run.now))


@inlined
def _start_bunkers(run: Row, nodes: Table, bunkers: Table) -> None:
    for b in range(len(bunkers)):
        bunker = bunkers[b]
        bunker.level = bunker.start_level
        bunker.since = run.now
        bunker.net = 0
        nodes[bunker.node].stocked = bunker.level > 0
        nodes[bunker.node].has_room = bunker.level < bunker.storage


@inlined
def _finish(run: Row, nodes: Table, bunkers: Table, arcs: Table) -> None:
    """Bring everything back to 0, which completes its integral."""
    run.busy_area += (run.crews - run.free_crews) * run.now
    for i in range(len(nodes) - 1):
        node = nodes[i]
        books.set_flow(node, 0, run.now)
        books.set_taken(node, 0, run.now)
        books.set_offered(node, 0, run.now)
        books.set_routed(node, False, run.now)
        books.set_condition(node, SOUND, False, run.now)
        node.own = node.fed = node.drawn = 0
        node.tight = False
    nodes[-1].fed = 0
    for a in range(len(arcs)):
        arcs[a].carried_area += arcs[a].carried * run.now
        arcs[a].carried = 0
    for b in range(len(bunkers)):
        bunkers[b].end_level_sum += bunkers[b].level


def _build(digest: int) -> Callable[..., int]:
    """Numba keys its cache on what a function closes over, so `digest` keeps it fresh."""

    def play_runs(
        settings: Table,
        first_run: int,
        delivered: Table,
        halt: Table,
        periods: Table,
        tonnage: Table,
        trace: Table,
        nodes: Table,
        arrows: Table,
        sources: Table,
        bunkers: Table,
        modes: Table,
        groups: Table,
        plans: Table,
        timers: Table,
        queue: Table,
        arcs: Table,
        points: Table,
        order: Table,
        scratch: Table,
        key: Table,
        memory: Table,
    ) -> int:
        """Fill `delivered` with each run's total, unless another thread sets `halt`."""
        run, ground = settings[0], nodes[-1]
        for number in range(len(delivered)):
            run.now = -run.warm_up
            run_bits = scrambled(scrambled(run.seed) + np.uint64(first_run + number))
            _start_stops(run, run_bits, nodes, modes, groups, plans, timers, queue, trace)
            _start_bunkers(run, nodes, bunkers)
            for p in range(len(periods)):
                periods[p].count = 0
                periods[p].tonnes_before = 0.0
                periods[p].ends_at = periods[p].length
            tonnes = mark = 0.0
            # The nodes from `changed` up to `unchanged` have news for the flows.
            changed, unchanged = 0, len(nodes) - 1
            if run.is_tree:
                # Woken feeders first, so that the flows are right for the nodes woken so far.
                for i in range(unchanged):
                    nodes[i].up = False
                for i in range(unchanged):
                    books.set_condition(nodes[i], nodes[i].fault, nodes[i].planned, 0.0)
                    update_tree(nodes, sources, scratch, i, 0.0)

            while not halt[0]:
                clock = max(run.now, 0.0)
                if run.is_tree:
                    update_tree(nodes, sources, scratch, changed, clock)
                else:
                    for i in range(changed, unchanged):
                        mesh.set_bounds(nodes, arcs, key, i)
                    row = mesh.solved_row(nodes, arcs, points, order, scratch, key, memory)
                    if run.detailed:
                        mesh.read_flows(nodes, arcs, memory, row, len(key), clock)
                    mesh.read_totals(nodes, bunkers, memory, row, len(key))
                for b in range(len(bunkers)):
                    i = np.int64(bunkers[b].node)
                    if stock.follow_flows(run, bunkers[b], nodes[i], timers, trace):
                        if run.is_tree:
                            update_tree(nodes, sources, scratch, i, clock)
                        else:
                            mesh.set_bounds(nodes, arcs, key, i)
                if run.detailed and not run.is_tree:
                    mesh.find_blocked(nodes, arrows, clock)
                if run.interlocked:
                    routes.interlock(nodes, arrows, modes, groups, timers, run.now)
                if run.routes:
                    routes.count_routes(nodes, arrows, clock)
                books.note(run, trace, DELIVERY, 0, float(ground.fed))

                when, slot = timers[1].when, timers[1].slot
                while mark <= when and clock < run.hours and not halt[0]:
                    tonnes += ground.fed * (mark - clock)
                    run.now = clock = mark
                    if mark == 0 or mark == run.hours:
                        books.note(run, trace, DELIVERY, 0, float(ground.fed))
                        for b in range(len(bunkers)):
                            stock.advance_level(run, bunkers[b], nodes[bunkers[b].node], trace)
                    mark = stock.close_periods(run, periods, tonnage, tonnes)
                if clock == run.hours or halt[0]:
                    break

                tonnes += ground.fed * (max(when, 0.0) - clock)
                run.now = when
                run.events += when >= 0
                if slot < len(groups):
                    changed = stops.fail_or_mend(
                        run, slot, nodes, modes, groups, timers, queue, trace
                    )
                elif slot < len(groups) + len(bunkers):
                    bunker = bunkers[slot - len(groups)]
                    changed = bunker.node
                    stock.reach_limit(run, bunker, nodes[changed], timers, trace)
                else:
                    plan = plans[slot - len(groups) - len(bunkers)]
                    changed = plan.node
                    stops.turn_plan(run, plan, nodes, modes, groups, timers, trace)
                unchanged = changed + 1
            delivered[number] = tonnes
            _finish(run, nodes, bunkers, arcs)
        return digest

    return entry_point(play_runs)


play_runs = _build(source_digest())
