"""Batches, and elements changed without the full check, against plain `analyze`."""

import random

import numpy as np
import pytest

import netmodel
from netmodel.analysis.solver.vectorised import mean_throughputs
from netmodel.network.check import check
from netmodel.network.input.overrides import with_changes
from netmodel.studies.scenarios.variants import Variants
from tests.analysis import oracle
from tests.studies.mines import COLLIERY
from tests.support import CASES, layout


def random_changes(graph, rng):
    changes = {}
    for name in rng.sample(sorted(graph), min(rng.randint(0, 4), len(graph))):
        menu = [
            {"capacity": rng.choice([0.0, np.inf, 100.0 * rng.randint(1, 9), rng.uniform(1, 900)])},
            {"gamma": rng.choice([0.0, rng.uniform(0.01, 0.5)])},
        ]
        if "inflow" in graph.nodes[name]:
            menu.append({"inflow": rng.uniform(1, 900)})
        changes[name] = rng.choice(menu) | rng.choice(menu)
    return changes


@pytest.mark.parametrize("failures", ["line", "independent"])
def test_batches_agree_with_analyze(failures):
    for seed in range(60):
        rng = random.Random(seed)
        graph = (oracle.random_tree, oracle.random_nested, oracle.random_dag)[seed % 3](seed)
        variants = Variants.of(graph, failures=failures)
        index = variants.network.index
        cases = [random_changes(graph, rng) for _ in range(6)]
        scenarios = [{index[name]: tuple(new.items()) for name, new in c.items()} for c in cases]
        means = mean_throughputs(variants.network, list(map(variants.elements, scenarios)))
        # Only a layout with crossovers may be declined.
        if means is not None or seed % 3 == 0:
            plain = [netmodel.analyze(with_changes(graph, c), failures=failures) for c in cases]
            assert means == pytest.approx([own.throughput for own in plain], rel=1e-11), seed


def test_a_long_trunk_with_no_limits_is_batched():
    mine = netmodel.read(CASES / "comb_400.dot")
    [mean] = mean_throughputs(check(mine), [{}])
    assert mean == pytest.approx(netmodel.analyze(mine).throughput, rel=1e-12)


STATED = [
    {"lambda": 0.1, "mu": 2.0},
    {"mtbf": 30.0, "availability": 0.9},
    {"mttr": "45 min", "gamma": 0.2, "capacity": 300},
    {"gamma": 0.1},
    {"mtbf": 50, "mttr": 1, "capacity": 0},
    {"mtbf": 50, "mttr": 1, "storage": 200, "capacity": 400},
    {"mtbf": 50, "mttr": 1, "idler_model": "k-out-of-n", "idlers": 50, "idler_life": 9000,
     "idler_tolerance": 2, "idler_stop": 2},
]  # fmt: skip
NEW = {"lambda": 0.3, "mu": 0.7, "gamma": 0.05, "mtbf": 11.0, "mttr": 3.0, "availability": 0.8}


@pytest.mark.parametrize("stated", STATED)
def test_a_changed_element_is_the_one_that_set_would_make(stated):
    mine = layout("a b c", a={"inflow": 100}, b=stated)
    variants = Variants.of(mine)
    singles = [*NEW.items(), ("capacity", 250.0), ("availability", 1.0), ("lambda", 0.0)]
    pairs = [("mtbf", "mttr"), ("lambda", "gamma"), ("mu", "availability")]
    doubles = [tuple((key, NEW[key]) for key in pair) for pair in pairs]
    for changes in [*zip(singles), *doubles]:
        ours = variants.element(1, changes)
        theirs = check(with_changes(mine, {"b": dict(changes)})).elements[1]
        assert [*ours.rates, *ours.own.rates] == pytest.approx(
            [*theirs.rates, *theirs.own.rates]
        ), changes
        assert ours.with_gamma(0) == theirs.with_gamma(0)
        assert ours.modes[1:] == theirs.modes[1:]


def test_a_sweep_of_the_colliery_agrees_with_a_loop():
    mine = netmodel.read(COLLIERY)
    vary = {"Trunk A*.capacity": [0, 733.3, 2500], "Longwall E1.inflow": [0, 400, 987.6]}
    for row in netmodel.sweep(mine, vary | {"East main.idler_stop": [1, 4]}).rows:
        capacity, inflow, stop = row.values
        changes = {name: {"capacity": capacity} for name in ("Trunk A1", "Trunk A2")}
        changes |= {"Longwall E1": {"inflow": inflow}, "East main": {"idler_stop": stop}}
        plain = netmodel.analyze(with_changes(mine, changes))
        assert (row.k_n, row.annual_tonnes) == pytest.approx(
            (plain.k_n, plain.annual_tonnes), 1e-12
        )
