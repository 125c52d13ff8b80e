"""Causes and cargo: every figure against the enumeration of all states."""

import itertools
import math
import random
from collections import defaultdict
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import netmodel
from benchmarks import mines
from netmodel.analysis.measures.bottleneck import limits_of
from netmodel.analysis.measures.explain import line_steps
from netmodel.analysis.measures.minimal_cut_sets import minimal_cut_sets
from netmodel.analysis.monte_carlo import sampler
from netmodel.analysis.structure import conditioning, edge_order
from netmodel.engines.analytic import AnalyticEngine
from netmodel.network.check import check
from tests.analysis import oracle, state_oracle
from tests.analysis.state_oracle import causes_of, throughput, with_causes
from tests.analysis.test_against_enumeration import assumption, close, seeds

DATA = Path(__file__).parent / "data"


def layout(seed, failing=2, causes=3):
    return with_causes(oracle.random_layout(seed, failing), seed, causes)


@pytest.mark.parametrize(
    ("name", "expected"), [("derated", 1678.706179934681), ("power_cut", 1338.4928829774901)]
)
def test_enumerated_cases(name, expected):
    result = netmodel.analyze(netmodel.read(DATA / f"{name}.dot"))
    assert (result.throughput, result.certainty) == (approx(expected, rel=1e-12), "exact")


@seeds(30)
def test_throughput_distribution_and_routes(seed, monkeypatch):
    # With few causes swept, a block is copied for the others.
    monkeypatch.setattr(conditioning, "_MOST_SWEPT", (0, 1, 5)[seed // 3 % 3])
    mine, failures = layout(seed, causes=4), assumption(seed)
    result = netmodel.analyze(mine, failures=failures)
    levels, routes = defaultdict(float), dict.fromkeys(result.routes, 0)
    for now, failed, chance in state_oracle.states(mine, failures):
        levels[round(oracle.max_flow(now, failed), 7)] += chance
        routed = set()
        for name in reversed(list(nx.topological_sort(now))):
            works = name not in failed and now.nodes[name].get("capacity") != 0
            if works and (not now[name] or routed & set(now[name])):
                routed.add(name)
        for face in routed & routes.keys():
            routes[face] += chance
    assert result.certainty == result.certainty_of("routes") == "exact"
    assert result.throughput == approx(sum(flow * p for flow, p in levels.items()), abs=1e-6)
    assert np.array(result.distribution) == approx(np.array(sorted(levels.items())), abs=1e-7)
    assert result.all_working == approx(max(levels), abs=1e-6)
    assert dict(result.routes) == close(routes)


@seeds(14)
def test_losses_and_capacity_gains(seed, monkeypatch):
    monkeypatch.setattr(conditioning, "_MOST_SWEPT", (5, 1)[seed // 3 % 2])
    mine, failures = layout(seed, failing=1), assumption(seed)
    result, base = netmodel.analyze(mine, failures=failures), throughput(mine, failures)
    for name, data in mine.nodes(data=True):
        mended = throughput(oracle.never_failing(mine, name), failures) if "mu" in data else base
        assert result.elements[name].loss == close(mended - base)
        if data.get("capacity"):
            lifted = throughput(oracle.changed(mine, name, capacity=None), failures)
            assert result.review.capacity_gains[name] == close(lifted - base)
    assert result.review.certainty == "exact"
    assert result._details.loss_bounds() == [(e.loss, e.loss) for e in result.elements.values()]


@seeds(8)
def test_shares_of_shared_causes_are_shapley_values(seed):
    mine = layout(seed, failing=0)
    for cause in causes_of(mine):
        if len(mine[cause]) == 1 and not mine.nodes[cause]["derated_to"]:
            mine.remove_node(cause)
    result, causes = netmodel.analyze(mine), causes_of(mine)

    def with_only(failing):
        return throughput(mine.subgraph(set(mine) - set(causes) | set(failing)), "line")

    found = {s.element: s.shortfall for s in result.review.shares if s.cause == "failures"}
    for cause in causes:
        before = [order[: order.index(cause)] for order in itertools.permutations(causes)]
        expected = np.mean([with_only(rest) - with_only([*rest, cause]) for rest in before])
        assert found.get(cause, 0) == close(expected)


@seeds(30)
def test_critical_elements_and_pairs(seed):
    mine = layout(seed, failing=6, causes=5)
    carriers = mine.subgraph(set(mine) - set(causes_of(mine)))
    stops = {name: {name} for name in carriers if oracle.gamma_of(mine, name)}
    stops |= {c: set(mine[c]) for c in causes_of(mine) if not mine.nodes[c]["derated_to"]}
    stops = stops if oracle.max_flow(carriers) else {}
    singles = {name for name in stops if not oracle.max_flow(carriers, stops[name])}
    others = itertools.combinations(sorted(set(stops) - singles), 2)
    critical, groups = minimal_cut_sets(check(mine))
    assert set(critical) == singles
    assert sorted(tuple(sorted(p)) for both in groups for p in itertools.product(*both)) == [
        (a, b) for a, b in others if not oracle.max_flow(carriers, stops[a] | stops[b])
    ]


@seeds(8)
def test_splitting_rates_among_causes_changes_nothing(seed):
    mine, failures = oracle.random_layout(seed, failing=5), assumption(seed)
    split = mine.copy()
    for name, rate in mine.nodes(data="lambda"):
        if rate:
            split.nodes[name]["lambda"] = rate * (seed % 2) / 2
            for part in ("drive", "belt"):
                rates = {"lambda": rate * (2 - seed % 2) / 4, "mu": mine.nodes[name]["mu"]}
                split.add_node(f"{name} {part}", kind="cause", **rates)
                split.add_edge(f"{name} {part}", name)
    one, two = (netmodel.analyze(each, failures=failures) for each in (mine, split))
    assert two.throughput == close(one.throughput)
    assert np.array(two.distribution) == close(np.array(one.distribution))
    assert {name: two.carried[name] for name in mine} == close(dict(one.carried))
    assert [s.gamma for s in two.steps if s.rule in ("series", "parallel", "core")] == close(
        [s.gamma for s in one.steps if s.rule in ("series", "parallel", "core")]
    )
    shares = [defaultdict(float), defaultdict(float)]
    for totals, result in zip(shares, (one, two), strict=True):
        for share in result.review.shares:
            totals[share.element.split()[0]] += share.shortfall
    assert all(shares[1][name] == close(shares[0][name]) for name in mine)


def test_the_steps_end_with_each_shared_cause():
    mine = netmodel.read(DATA / "derated.dot")
    result = netmodel.analyze(mine)
    steps = {step.name: step for step in result.steps}
    assert steps["drift"].parts == ("drift", "trips")
    assert steps["drift"].gamma == close(0.02 + 0.125 / 6)
    assert (steps["wet"].parts, result.steps[-1].offered) == (("face", "drift"), result.throughput)
    up = netmodel.analyze(oracle.never_failing(mine, "drive")).throughput
    down = 1430 / (1 + 0.1 + 0.02 + 0.125 / 6)
    assert f"0.909091 × {up:.6g} + 0.0909091 × {down:.6g} =" in steps["drive"].working[-1]


def scattered(count, gamma):
    """A trunk whose faces are stopped by causes with no regard to districts."""
    rng, mine = random.Random(count), mines.comb(12, capacity_share=0.75)
    for number in range(count):
        mine.add_node(f"c{number}", kind="cause", gamma=gamma, derated_to=number % 2 / 2)
        mine.add_edges_from((f"c{number}", f"F{face}") for face in rng.sample(range(12), 4))
    return mine


def test_many_causes_give_bounds_that_hold(monkeypatch):
    mine = scattered(9, 0.01)
    exact = netmodel.analyze(mine, tolerance=0)
    monkeypatch.setattr(conditioning, "_PARTS", 500)
    rough = netmodel.analyze(mine, tolerance=1e-3)
    assert (exact.certainty, rough.certainty) == ("exact", "bounded")
    assert rough.bounds[0] < exact.throughput < rough.bounds[1] < rough.bounds[0] + 1.2
    for (low, high), element in zip(
        rough._details.loss_bounds(), exact.elements.values(), strict=True
    ):
        assert low <= element.loss <= high < low + 2.4
    assert rough.certainty_of("distribution") == "estimated"
    assert netmodel.analyze(mine, tolerance=0).throughput == close(exact.throughput)


def test_districts_cost_little_more_than_one():
    for mine in (mines.districts(10, causes=True), mines.powered_trunks(20)):
        result = netmodel.analyze(mine)
        assert result.certainty == "exact"
        details = result._details
        assert len(details.bracket.mine.tree.parts) < 5 * len(details.tree.parts)


def test_a_sampled_mesh_with_causes_agrees_with_the_exact_one(monkeypatch):
    mine = with_causes(mines.trunks(2, 3, seed=1), 4, 6)
    exact = netmodel.analyze(mine)
    review, routes = exact.review, exact.routes
    monkeypatch.setattr(edge_order, "WIDEST", 1)
    monkeypatch.setattr(sampler, "PRECISION", 4e-3)
    monkeypatch.setattr(sampler, "_WORK_FOR_DETAILS", 1e6)
    sampled = netmodel.analyze(mine)
    assert sampled.certainty == "estimated"
    # Twice a 95% interval is four standard errors.
    assert abs(sampled.throughput - exact.throughput) < sampled.bounds[1] - sampled.bounds[0]
    for name, (low, high) in zip(sampled.elements, sampled._details.loss_bounds(), strict=True):
        assert abs(sampled.elements[name].loss - exact.elements[name].loss) <= high - low < 10
    assert dict(sampled.routes) == approx(dict(routes), abs=0.01)
    assert dict(sampled.review.capacity_gains) == approx(
        dict(review.capacity_gains), rel=0.05, abs=1
    )
    shares = {(s.element, s.cause): s.shortfall for s in sampled.review.shares}
    for share in review.shares:
        assert shares.get((share.element, share.cause), 0) == approx(share.shortfall, abs=4)


@seeds(6)
def test_variants_in_a_batch_keep_their_causes(seed):
    mine, failures = oracle.random_tree(seed), assumption(seed)
    mine.add_node("trips", kind="cause", gamma=0.1)
    mine.add_edge("trips", "e0")
    variants = [oracle.changed(mine, "trips", gamma=0.3), oracle.changed(mine, "e0", capacity=150)]
    network = check(mine, failures=failures)
    changes = [
        {i: e for i, e in enumerate(check(variant).elements) if e != network.elements[i]}
        for variant in variants
    ]
    means = AnalyticEngine().solve_many(network, changes)
    assert means == close([throughput(variant, failures) for variant in variants])
    derating = network.elements[-1]._replace(derated_to=0.5)
    assert AnalyticEngine().solve_many(network, [{len(mine) - 1: derating}]) is None


def ore_and_waste():
    """The ore face could reach the dump, which does not take ore."""
    mine = nx.DiGraph([("ore", "mill"), ("ore", "dump"), ("waste", "dump")])
    mine.nodes["ore"].update(inflow=600, cargo="ore", gamma=0.1)
    mine.nodes["waste"].update(inflow=200, cargo="waste")
    mine.nodes["mill"].update(kind="outlet", cargo="ore", gamma=0.2, capacity=1000)
    mine.nodes["dump"].update(kind="outlet", cargo="waste", gamma=0.25)
    return mine


def test_ore_does_not_go_to_the_dump():
    result = netmodel.analyze(ore_and_waste())
    outlets, certainty = result._details.outlets()
    assert (result.certainty, certainty) == ("exact", "exact")
    assert [outlets[name].delivered for name in ("mill", "dump")] == close([600 / 1.32, 160])
    assert outlets["mill"].starved == close(0.1 / 1.32)
    assert result.elements["mill"].loss == close(600 / 1.1 - 600 / 1.32)
    assert result.arrow_flows["ore", "dump"] == 0
    assert result.routes["ore"] == close(1 / 1.32)
    assert AnalyticEngine().solve_many(check(ore_and_waste()), [{}]) is None


def test_limits_are_at_each_faces_mean_while_it_is_rostered():
    mine = nx.DiGraph([("face", "belt"), ("belt", "shaft"), ("trips", "belt")])
    mine.nodes["face"].update(inflow=1000, peak_inflow=2000, cycle_time=1, roster="Mon 06:00-14:00")
    mine.nodes["belt"].update(capacity=800, gamma=0.1)
    mine.nodes["shaft"].update(capacity=900)
    mine.nodes["trips"].update(kind="cause", gamma=0.2)
    network = check(mine)
    assert limits_of(network) == (800, ("belt",), {"belt": 200})
    assert minimal_cut_sets(network) == (("belt", "trips"), ())
    assert line_steps(network)[-1].working[-1].startswith("capacity = 800 t/h")
    assert math.isclose(line_steps(network)[-1].gamma, 0.3)
