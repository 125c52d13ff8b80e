"""A slow simulation of planned stops, whose flows come from a linear programme of the flow rule."""

from collections import Counter
from functools import cache

import numpy as np
from scipy.optimize import linprog


def flow_rule(mine):
    """A function from the elements that are down, and the full and empty bunkers, to the flows."""
    data = dict(mine.nodes(data=True))
    bunkers = bunkers_of(mine)
    ranked = []
    for name in sorted(mine, key=lambda name: (-data[name]["priority"], name)):
        ranked += [("flow", name)]
        ranked += [("taken", name)] * ("inflow" in data[name])
        ranked += [("kept", name)] * (name in bunkers)
    columns = [*ranked, *mine.edges]
    aims = [
        [("flow", name) for name in mine.graph["outlets"]],
        [column for column in ranked if column[0] == "taken"],
        [("flow", name) for name in bunkers],
    ]
    # Flow moves round cycles, so each aim and rank prevails if it outweighs the later ones' sum.
    rank_key = Counter({column: 2**place for place, column in enumerate(reversed(ranked))})
    for aim in reversed(aims):
        rank_key.update(
            dict.fromkeys(aim, rank_key.total() + 1 if aim is aims[2] else 2 * rank_key.total())
        )
    balances = []
    for name in mine:
        entering = {**dict.fromkeys(mine.in_edges(name), 1), ("taken", name): 1}
        balances.append({**entering, ("flow", name): -1, ("kept", name): -1})
        if mine.out_degree(name):
            balances.append({**dict.fromkeys(mine.out_edges(name), 1), ("flow", name): -1})
    matrix = [[balance.get(column, 0) for column in columns] for balance in balances]

    @cache
    def flows(down, full, empty):
        bounds = dict.fromkeys(columns, (0, None))
        for name in mine:
            bounds["flow", name] = (0, 0 if name in down else data[name].get("capacity"))
            bounds["taken", name] = (0, 0 if name in down else data[name].get("inflow"))
            bounds["kept", name] = (0 if name in empty else None, 0 if name in full else None)
        answer = linprog(
            [-rank_key[column] for column in columns],
            A_eq=matrix,
            b_eq=np.zeros(len(matrix)),
            bounds=[bounds[column] for column in columns],
        )
        assert answer.success
        return dict(zip(columns, answer.x.round(6), strict=True))

    return flows


def bunkers_of(mine):
    return {
        name: data["storage"]
        for name, data in mine.nodes(data=True)
        if data.get("storage") and data["capacity"]
    }


def mean_flows(mine, hours):
    """From half-full bunkers: the mean of each flow, and each bunker's ("level", name)."""
    flows, storage = flow_rule(mine), bunkers_of(mine)
    plans = {
        name: [data[f"maintenance_{key}"] for key in ("every", "for", "start")]
        for name, data in mine.nodes(data=True)
    }
    turns = {
        start + cycle * every + lag
        for every, length, start in plans.values()
        for cycle in range(-1, int(hours / every) + 1)
        for lag in (0, length)
    }
    level = {name: tonnes / 2 for name, tonnes in storage.items()}
    now, totals = 0.0, Counter()
    for turn in sorted({hours} | {turn for turn in turns if 0 < turn < hours}):
        middle = (now + turn) / 2
        down = frozenset(
            name
            for name, (every, length, start) in plans.items()
            if (middle - start) % every < length
        )
        while now < turn - 1e-12:
            full = frozenset(name for name in level if level[name] > storage[name] - 1e-8)
            empty = frozenset(name for name in level if level[name] < 1e-8)
            rates = flows(down, full, empty)
            span = turn - now
            for name in level:
                if net := rates["kept", name]:
                    span = min(span, (storage[name] * (net > 0) - level[name]) / net)
            for column, rate in rates.items():
                totals[column] += rate * span / hours
            for name in level:
                rise = rates["kept", name] * span
                totals["level", name] += (level[name] + rise / 2) * span / hours
                level[name] += rise
            now += span
    return totals
