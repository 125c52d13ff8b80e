"""Layouts for the simulation tests."""

import random

import networkx as nx

from netmodel.formats import load
from tests.support import CASES


def case(name):
    return load(CASES / f"{name}.dot")


def standard_error(result):
    return (result.bounds[1] - result.throughput) / 2


def random_mine(seed, size, *, is_tree, stops):
    """A DAG with bunkers and round rates, so that ties are common. `stops` adds to each element."""
    draw = random.Random(seed)
    names = [f"e{number}" for number in draw.sample(range(100), size)]
    mine = nx.DiGraph()
    mine.add_nodes_from(names)
    for i, name in enumerate(names[:-1]):
        if draw.random() < 0.92:
            ahead = names[i + 1 : i + 5]
            ways = 1 if is_tree else min(draw.choice([1, 1, 2, 3]), len(ahead))
            mine.add_edges_from((name, head) for head in draw.sample(ahead, ways))
    mine.graph["outlets"] = [name for name in names if not mine.out_degree(name)]
    for name, data in mine.nodes(data=True):
        if not mine.in_degree(name) or draw.random() < 0.2:
            data["inflow"] = draw.choice([100, 200, 300])
        if draw.random() < 0.35:
            data["storage"] = draw.choice([0, 60, 150, 400, 400])
        if "storage" in data or draw.random() < 0.6:
            data["capacity"] = draw.choice([100, 200, 300, 400, 500, 700] * 4 + [0])
        data["priority"] = draw.choice([0, 0, 0, 1, -1])
        data.update(stops(draw))
    return mine


def planned_stops(draw):
    every = draw.uniform(4, 15)
    return {
        "maintenance_every": every,
        "maintenance_for": draw.uniform(0.05, 0.3) * every,
        "maintenance_start": draw.uniform(0, every),
    }


def failures(draw):
    return {"mtbf": draw.uniform(8, 40), "mttr": draw.uniform(0.5, 3)}
