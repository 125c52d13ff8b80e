"""Checks a run's trace, event by event, against the rules as the manual states them.

Every time is constant, so each failure must come after exactly `mtbf` hours of running.
"""

from collections import Counter

import networkx as nx
import pytest

from netmodel.simulation.kernel import state
from tests.simulation.reference import bunkers_of, flow_rule

_INSTANT = 1e-7


def can_fail(mine, network, down, full, empty):
    """The elements whose failure clocks run."""
    working = {name for name in mine if name not in down and mine.nodes[name].get("capacity") != 0}
    if network.failures == "independent":
        return working
    if network.failures == "line":
        lines = [{network.elements[i].name for i in line} for line in network.lines]
        return {name for line in lines if not line & down for name in line}
    routes = nx.DiGraph([(("out", tail), ("in", head)) for tail, head in mine.edges])
    routes.add_nodes_from(["source", "sink"])
    routes.add_edges_from((("in", name), ("out", name)) for name in working)
    routes.add_edges_from(("source", ("in", n)) for n in working if "inflow" in mine.nodes[n])
    routes.add_edges_from((("out", name), "sink") for name in mine.graph["outlets"])
    fed, drained = set(bunkers_of(mine)) - empty, set(bunkers_of(mine)) - full
    for name in fed:
        routes.add_edge("source", ("in", name))
    for name in drained:
        routes.add_edge(("in", name), "sink")
    reached, drains = nx.descendants(routes, "source"), nx.ancestors(routes, "sink")
    # A bunker's own stock and its own room do not make a route.
    filling = {
        name
        for name in drained
        if "inflow" in mine.nodes[name] or any(("out", n) in reached for n in mine.pred[name])
    }
    return working & (
        filling | {n for n in working if ("in", n) in reached and ("out", n) in drains}
    )


def replay(mine, model, trace, hours):
    """From half-full bunkers: the mean t/h "delivered", and ("full", name) and ("empty", name)."""
    network, flows, storage = model.network, flow_rule(mine), bunkers_of(mine)
    events = [
        (time, kind, model.names[subject])
        if kind >= state.PLAN_BEGAN
        else (time, kind, network.elements[model.modes[subject].element].name)
        for time, _, kind, subject in trace[trace["kind"] < state.DELIVERY].tolist()
    ]
    first = {name: kind for _, kind, name in reversed(events) if kind < state.PLAN_BEGAN}
    waiting = {name: 0.0 for name, kind in first.items() if kind == state.REPAIR_BEGAN}
    level = {name: tonnes / 2 for name, tonnes in storage.items()}
    now, in_repair, planned, run_for, means = 0.0, {}, set(), {}, Counter()
    for time, kind, name in [*events, (hours, None, None)]:
        while now < time - _INSTANT:
            assert len(in_repair) == min(len(in_repair) + len(waiting), network.crews)
            down = frozenset({*in_repair, *waiting, *planned})
            full = frozenset(n for n in level if level[n] > storage[n] - 1e-5)
            empty = frozenset(n for n in level if level[n] < 1e-5)
            rates = flows(down, full, empty)
            moving = {n: rates["kept", n] for n in level if rates["kept", n]}
            full, empty = full.difference(moving), empty.difference(moving)
            ends = [(storage[n] * (net > 0) - level[n]) / net for n, net in moving.items()]
            span = min([time - now, *ends])
            for n in can_fail(mine, network, down, full, empty) & run_for.keys():
                run_for[n] += span
                assert run_for[n] <= mine.nodes[n]["mtbf"] + 1e-5
            for n, net in moving.items():
                level[n] += net * span
            means["delivered"] += (
                span / hours * sum(rates["flow", n] for n in mine.graph["outlets"])
            )
            means.update({("full", n): span / hours for n in full})
            means.update({("empty", n): span / hours for n in empty})
            now += span
        if kind == state.FAILED:
            assert name not in run_for or run_for[name] == pytest.approx(mine.nodes[name]["mtbf"])
            waiting[name], run_for[name] = time, 0.0
        elif kind == state.REPAIR_BEGAN:
            turns = {n: (-mine.nodes[n]["priority"], since) for n, since in waiting.items()}
            assert time == 0 or turns[name] == min(turns.values())
            in_repair[name] = time
            del waiting[name]
        elif kind == state.REPAIRED:
            began = in_repair.pop(name)
            assert name not in run_for or time - began == pytest.approx(mine.nodes[name]["mttr"])
        elif kind is not None:
            planned ^= {name}
    return means
