"""Awkward rates, huge γ, long trunks and busy crossovers."""

import math
import random
import time

import networkx as nx
import numpy as np
import pytest
from pytest import approx

import netmodel
from benchmarks import mines
from netmodel.analysis.effort import Clock, Resolution
from netmodel.analysis.solver.leaf_states import as_built
from netmodel.analysis.solver.required_detail import DISTRIBUTION, MEAN, required_detail
from netmodel.analysis.solver.tree_solution import Solution
from netmodel.analysis.structure.flow_graph import build_flow_graph
from netmodel.analysis.structure.graph_reduction import decompose
from netmodel.network.check import check
from tests.analysis import oracle
from tests.analysis.test_against_enumeration import has_exact_levels
from tests.support import layout


@pytest.mark.parametrize("tiny", [{"inflow": 1e-14}, {"inflow": 300, "capacity": 1e-14}])
def test_a_rate_too_small_to_measure_adds_next_to_nothing(tiny):
    result = netmodel.analyze(layout("a out, b out", a={"inflow": 300, "gamma": 0.5}, b=tiny))
    assert (result.throughput, result.all_working) == approx((200, 300))
    assert result.routes["b"] == 1


def test_a_demand_of_just_one_small_face_is_met_by_it():
    small, large = {"inflow": math.sqrt(7) / 1000}, {"inflow": math.e * 1e5, "gamma": 1}
    result = netmodel.analyze(layout("a out, b out", a=small, b=large))
    assert (result.chance_of(small["inflow"]), result.chance_of(0.004)) == approx((1, 0.5))


def test_an_inflow_that_would_overflow_the_ticks_is_refused():
    with pytest.raises(netmodel.LayoutError, match="too small"):
        netmodel.analyze(layout("a out", a={"inflow": 1e-300}))


def whole_comb(faces, unit=1):
    rng, mine = random.Random(1), mines.comb(faces)
    for face in range(faces):
        mine.nodes[f"F{face}"].update(inflow=rng.randint(50, 150) * unit, mu=0.03)
        mine.nodes[f"T{face}"].update({"capacity": 70 * faces * unit, "lambda": 1e-4})
    return mine


def test_tonnes_a_day_share_a_grid():
    daily = netmodel.analyze(whole_comb(60, unit=100 / 24))
    assert daily.certainty == "exact"
    assert daily.k_n == approx(netmodel.analyze(whole_comb(60)).k_n, rel=1e-13)


def test_a_long_trunk_stays_exact_in_little_memory():
    mine = whole_comb(120)
    ample, tight = netmodel.analyze(mine), netmodel.analyze(mine, memory_limit=0.03)
    assert tight._details.bracket.low.flow.count(None) > 100
    assert (tight.certainty, tight.throughput) == ("exact", ample.throughput)
    assert tight.elements == ample.elements
    mended = netmodel.analyze(oracle.never_failing(mine, "F7")).throughput
    assert tight.elements["F7"].loss == approx(mended - tight.throughput, rel=1e-9)
    assert tight.steps[-1].offered == approx(tight.throughput, rel=1e-4)
    assert "lower bound" in tight.steps[-1].working[-1]


@pytest.mark.parametrize("idlers", [40, 1000])
def test_the_loss_of_a_belt_that_hardly_ever_runs(idlers):
    outpaced = {
        "idler_model": "birth-death",
        "idlers": idlers,
        "idler_life": 30_000,
        "idler_tolerance": 5,
        "idler_mu": 1e-5,
    }
    result = netmodel.analyze(layout("a b", a={"inflow": 1e12 / 3, "gamma": 0.25}, b=outpaced))
    assert result.elements["b"].gamma > 1e17
    assert result.elements["b"].loss == approx(0.8 * result.inflow)
    assert result.review.shares[0].shortfall == approx(result.inflow)


def test_rounding_turns_no_flow_away_at_a_wider_belt():
    for inflow in range(400, 440):
        mine = layout(
            "f a m w out, f b out, a n w",
            f={"inflow": inflow},
            a={"capacity": 101},
            b={"capacity": 202},
            m={"capacity": 300},
            n={"capacity": 301},
            w={"capacity": 102},
        )
        shares = {share.element: share.shortfall for share in netmodel.analyze(mine).review.shares}
        assert shares == approx({"a": (inflow - 303) / 3, "b": (inflow - 303) * 2 / 3})


def test_bridges_nest_deeply():
    mine, depth, up, inner = nx.DiGraph(), 150, 0.9, 1.0
    for n in range(depth):
        for route in (f"i{n} i{n + 1}", f"o{n + 1} c{n} o{n}", f"i{n} b{n} d{n} o{n}"):
            nx.add_path(mine, route.split())
        nx.add_path(mine, [f"o{n + 1}", f"x{n}", f"d{n}"])
        inner = inner * (1 - (1 - up) * (1 - up * (1 - (1 - up) ** 2))) + (1 - inner) * up**2
    mine.add_edge(f"i{depth}", f"o{depth}")
    nx.set_node_attributes(mine, {name: up for name in mine if name[0] in "bcdx"}, "availability")
    mine.nodes["i0"]["inflow"] = 1
    result = netmodel.analyze(mine, failures="independent")
    assert result.k_n == approx(inner, rel=1e-12)
    assert sum(step.rule == "core" for step in result.steps) >= depth - 1


def trunks_with_faces(faces, flights, seed):
    rng, mine = random.Random(seed), mines.trunks(2, flights, seed)
    for face in range(faces):
        mine.add_node(f"F{face}", inflow=rng.randint(20, 90), gamma=0.1)
        mine.add_edge(f"F{face}", f"T{face % 2}_{rng.randrange(flights)}")
    return mine


def test_twin_trunks_with_many_faces_have_an_exact_distribution():
    result = netmodel.analyze(trunks_with_faces(15, 6, seed=1))
    assert result.certainty == result.certainty_of("distribution") == "exact"
    flows, chances = np.array(result.distribution).T
    assert flows @ chances == approx(result.throughput, rel=1e-6)


def test_figures_asked_for_after_the_time_limit_are_still_exact(monkeypatch):
    both = (trunks_with_faces(4, 4, seed=1), whole_comb(120))
    results = [netmodel.analyze(mine, memory_limit=0.03) for mine in both]
    # The clocks of the first solution have run out; those started from now on have not.
    then = time.monotonic()
    monkeypatch.setattr(Clock, "spent", property(lambda clock: 1e6 * (clock.started < then)))
    for result in results:
        assert has_exact_levels(result) and result.certainty_of("loss") == "exact"


def test_merging_a_cores_levels_keeps_full_flow_and_standstill():
    flow_graph = build_flow_graph(check(trunks_with_faces(8, 4, seed=1)))
    tree, leaves = decompose(flow_graph), as_built(flow_graph)
    for_mean, required = (
        required_detail(tree, leaves, flow_graph.total, n, True) for n in (MEAN, DISTRIBUTION)
    )
    swept = Solution(tree, leaves, for_mean, Resolution(1, 1e9))
    exact, merged = (
        Solution(tree, leaves, required, Resolution(zoom, 1e9), "middle", swept)
        for zoom in (1, 2e-5)
    )
    assert merged.inexact and not exact.inexact
    for column in (0, 1):
        ends = [solution.flow[tree.root][column][[0, -1]] for solution in (exact, merged)]
        assert ends[1] == approx(ends[0], rel=1e-9)
