"""Layouts with causes, state by state, and the flow rule by linear programmes."""

import itertools
import math
import random

import networkx as nx
import numpy as np
from scipy.optimize import linprog

from netmodel.network.check import check
from netmodel.network.sharing import branch_weights, preferences
from tests.analysis import oracle


def causes_of(mine):
    return [name for name, kind in mine.nodes(data="kind") if kind == "cause"]


def with_causes(mine, seed, count):
    """Failure modes, derated drives and shared causes, on random elements."""
    rng, mine = random.Random(seed), mine.copy()
    names = list(mine)
    rated = [n for n in names if {"capacity", "inflow"} & set(mine.nodes[n])]
    for number in range(count):
        share = rng.choice((0, 0, 0.5, 0.65, rng.random()))
        pool = rated if share else names
        targets = rng.sample(pool, min(rng.choice((1, 1, 2, 3, 5)), len(pool)))
        rates = {"lambda": rng.uniform(0.02, 0.4), "mu": rng.uniform(0.5, 2)}
        mine.add_node(f"c{number}", kind="cause", derated_to=share, **rates)
        mine.add_edges_from((f"c{number}", target) for target in targets)
    return mine


def states(mine, failures):
    """Every (carriers at their rates in that state, failed elements, probability)."""
    carriers = mine.subgraph(set(mine) - set(causes_of(mine))).copy()
    shared = []
    for cause in causes_of(mine):
        gamma, targets = oracle.gamma_of(mine, cause), list(mine[cause])
        if len(targets) > 1 or mine.nodes[cause].get("derated_to"):
            shared += [(gamma, mine.nodes[cause].get("derated_to", 0), targets)] * (gamma > 0)
        else:
            carriers.nodes[targets[0]]["gamma"] = oracle.gamma_of(carriers, targets[0]) + gamma
    of_carriers = list(oracle.states(carriers, failures))
    for downs in itertools.product((False, True), repeat=len(shared)):
        pairs = list(zip(shared, downs, strict=True))
        chance = math.prod((gamma if down else 1) / (1 + gamma) for (gamma, *_), down in pairs)
        now, stopped = carriers.copy(), set()
        for name, data in now.nodes(data=True):
            share = min((s for (_, s, on), down in pairs if down and name in on), default=1)
            if not share:
                stopped.add(name)
            for key in {"capacity", "inflow"} & set(data) if share else ():
                data[key] *= share
        for failed, other_chance in of_carriers:
            yield now, failed | stopped, chance * other_chance


def throughput(mine, failures):
    return math.fsum(oracle.max_flow(now, failed) * p for now, failed, p in states(mine, failures))


class FlowRule:
    """One programme for each aim, and then for each level of fairness."""

    def __init__(self, mine):
        network = check(mine)
        name_of = [element.name for element in network.elements]
        self.names = name_of[: network.carrier_count]
        self.arrows = [(u, v) for u, v in mine.edges if u in self.names]
        keys = [*self.names, *((name,) for name in self.names), *self.arrows, "level"]
        self.keys, self.unit = keys, dict(zip(keys, np.eye(len(keys)), strict=True))
        unit, self.balances = self.unit, []
        for name in self.names:
            arriving = sum(unit[arrow] for arrow in self.arrows if arrow[1] == name)
            self.balances.append(unit[name,] + arriving - unit[name])
            if mine[name]:
                self.balances.append(unit[name] - sum(unit[a] for a in mine.out_edges(name)))
        self.aims = [sum(unit[name] for name in self.names if not mine[name])]
        for level in preferences(network):
            gains = [(name_of[i], gain) for i, gain in level.flow.items()]
            gains += [((name_of[i],), gain) for i, gain in level.inflow.items()]
            gains += [((name_of[u], name_of[v]), gain) for (u, v), gain in level.arrows.items()]
            self.aims.append(sum(gain * unit[key] for key, gain in gains))
        weights = branch_weights(network).items()
        self.weights = {(name_of[u], name_of[v]): weight for (u, v), weight in weights if weight}

    def flows(self, now, failed):
        """By name, by `(name,)` for a face's intake, and by arrow."""
        unit, rows, limits = self.unit, [], []
        inflows = {(name,): now.nodes[name].get("inflow", 0) for name in self.names}
        bounds = [(0, 0 if n in failed else now.nodes[n].get("capacity")) for n in self.names]
        bounds += [(0, inflow) for inflow in inflows.values()]
        bounds += [(0, None)] * (len(self.arrows) + 1)

        def best(goal, more=()):
            # Rounding can make the aims already reached look out of reach together.
            for slack in (1e-9, 1e-7, 1e-6, 1e-5):
                upper = (
                    [*rows, *more] or None,
                    [x + slack for x in limits] + [0] * len(more) or None,
                )
                found = linprog(-goal, *upper, self.balances, [0] * len(self.balances), bounds)
                if found.success:
                    return found
            raise AssertionError(found.message)

        for aim in self.aims:
            limits.append((found := best(aim)).fun)
            rows.append(-aim)
        # The least share of a face is raised, and the greatest load of a branch is lowered.
        for sign, weights in ((1, inflows), (-1, self.weights)):
            free = {key: weight / 1000 for key, weight in weights.items() if weight}
            while free:
                more = [sign * (weight * unit["level"] - unit[key]) for key, weight in free.items()]
                found = best(sign * unit["level"], more)
                prices = found.ineqlin.marginals[len(rows) :]
                tight = [key for key, price in zip(free, prices, strict=True) if price < -1e-7]
                for key in tight or list(free):
                    rows.append(-sign * unit[key])
                    limits.append(-sign * free.pop(key) * found.x[-1])
        return dict(zip(self.keys, found.x, strict=True))


def renamed(mine, seed):
    """A copy with other names, in another order, and the new name of each element."""
    rng = random.Random(seed)
    names = dict(zip(mine, map(str, rng.sample(range(1000), len(mine))), strict=True))
    other = nx.DiGraph()
    other.add_nodes_from((names[n], mine.nodes[n]) for n in rng.sample(list(mine), len(mine)))
    other.add_edges_from((names[u], names[v]) for u, v in rng.sample(list(mine.edges), mine.size()))
    return other, names
