"""Properties of the flows on random layouts with bunkers."""

import random
from dataclasses import astuple, replace
from itertools import pairwise, product

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import linprog

from netmodel.network.check import check
from netmodel.simulation import simulate
from netmodel.simulation.assembly import model as models
from netmodel.simulation.kernel.state import DELIVERY, LEVEL
from netmodel.simulation.replications import worker
from netmodel.simulation.replications.experiment import Experiment, Start
from netmodel.simulation.replications.threads import read_traces, run_experiment
from netmodel.simulation.summary import summarise
from tests.simulation.layouts import case, failures, planned_stops, random_mine
from tests.simulation.reference import mean_flows
from tests.simulation.replay import replay
from tests.simulation.simplex import minimise
from tests.support import layout

ASSUMPTIONS = ("line", "independent", "interlocked")


@pytest.fixture(params=["mesh", "cached tree", "updated tree"])
def is_tree(request, monkeypatch):
    monkeypatch.setattr(models, "MOST_STATE_BITS", -1 if request.param == "updated tree" else 99)
    return request.param != "mesh"


def from_half_full(mine, hours, **settings):
    model = models.build_model(check(mine, **settings))
    start = Start(0.0, (0.5,) * len(model.tables.bunkers))
    return Experiment(model, start, hours, range(2), seed=1, detailed=True, from_day_one=True)


def test_the_reference_solves_linear_programmes_as_scipy_does():
    draw = np.random.default_rng(1)
    for _ in range(20):
        matrix, costs = draw.integers(-1, 2, (6, 14)), draw.normal(size=14)
        low, high = -draw.integers(0, 2, 14), draw.uniform(1, 3, 14)
        x, reduced = minimise(costs, matrix, low, high, np.zeros(14))
        answer = linprog(costs, A_eq=matrix, b_eq=np.zeros(6), bounds=np.c_[low, high])
        assert x == pytest.approx(answer.x, abs=1e-9)
        assert reduced @ x == pytest.approx(answer.fun)


@pytest.mark.parametrize("seed", range(12))
def test_flows_are_those_of_a_linear_programme(seed, is_tree):
    mine = random_mine(seed, 5 + seed % 5, is_tree=is_tree, stops=planned_stops)
    experiment = from_half_full(mine, 24.0)
    result, expected = summarise(experiment, run_experiment(experiment, 1)), mean_flows(mine, 24.0)
    found = {("flow", name): times.carried for name, times in result.elements.items()}
    found |= {("taken", name): face.taken for name, face in result.faces.items()}
    found |= {("level", name): use.mean_level for name, use in result.bunkers.items()}
    assert found == pytest.approx({key: expected[key] for key in found}, abs=1e-6)
    delivered = sum(expected["flow", name] for name in mine.graph["outlets"])
    assert result.throughput == pytest.approx(delivered, abs=1e-6)


@pytest.mark.parametrize("seed", range(25))
def test_mass_balances_levels_stay_in_range_and_events_do_not_pile_up(seed, is_tree):
    mine = random_mine(seed, 6 + seed, is_tree=is_tree, stops=failures)
    experiment = from_half_full(mine, 400.0, failures=ASSUMPTIONS[seed % 3], crews=1 + seed % 5)
    model, result = experiment.model, summarise(experiment, run_experiment(experiment, 1))
    traces = [trace for trace, _ in read_traces(experiment, 1, lambda trace: trace)]

    kept = dict.fromkeys(mine, 0.0)
    for trace in traces:
        for bunker in model.tables.bunkers:
            rows = trace[(trace["kind"] == LEVEL) & (trace["subject"] == bunker["node"])]
            assert 0 <= rows["value"].min() <= rows["value"].max() <= bunker["storage"]
            rise = (rows["value"][-1] - bunker["storage"] / 2) * model.unit
            kept[model.names[bunker["node"]]] += rise / experiment.hours / len(traces)
        # Besides the event itself, each bunker can at most fill or empty at the same instant.
        instants = trace["time"][(trace["kind"] == DELIVERY) & (trace["time"] > 0)].round(9)
        assert np.unique(instants, return_counts=True)[1].max() <= 1 + len(result.bunkers)

    # The level is clipped to its range, so it is this balance that shows that it never strayed.
    for i, (name, times) in enumerate(result.elements.items()):
        entering = sum(flow for (_, head), flow in result._arrow_flows.items() if head == i)
        entering += result.faces[name].taken if name in result.faces else 0
        assert entering == pytest.approx(times.carried + kept[name], abs=1e-6)
        if mine.out_degree(name):
            leaving = sum(flow for (tail, _), flow in result._arrow_flows.items() if tail == i)
            assert leaving == pytest.approx(times.carried, abs=1e-6)
        assert times.carried <= mine.nodes[name].get("capacity", np.inf) + 1e-6
        assert sum(astuple(times)[:-1]) == pytest.approx(1, abs=1e-9)
    delivered = sum(result.elements[name].carried for name in mine.graph["outlets"])
    assert delivered == pytest.approx(result.throughput, abs=1e-6)


def clockwork(draw):
    """Constant times and a shared calendar, so that many events coincide."""
    stops = {}
    if draw.random() < 0.6:
        stops |= {"mtbf": draw.choice([8, 12, 20]), "mttr": draw.choice([0.5, 1, 2])}
        stops |= {"uptime_law": "constant", "repair_law": "constant"}
    if draw.random() < 0.6:
        stops["maintenance_every"] = draw.choice([12, 24])
        stops["maintenance_for"] = draw.choice([1, 2, 4])
        stops["maintenance_start"] = draw.choice([0, 0, 2])
    return stops


@pytest.mark.parametrize("seed", range(12))
def test_clocks_crews_and_bunkers_keep_the_rules_when_events_coincide(seed, is_tree):
    mine = random_mine(seed, 5 + seed % 4, is_tree=is_tree, stops=clockwork)
    experiment = from_half_full(mine, 72.0, failures=ASSUMPTIONS[seed % 3], crews=1 + seed % 2)
    experiment = replace(experiment, runs=range(1), periods=(24.0,))
    result = summarise(experiment, run_experiment(experiment, 1))
    ((expected, _),) = read_traces(
        experiment, 1, lambda trace: replay(mine, experiment.model, trace, 72.0)
    )
    found = {"delivered": result.throughput}
    for name, use in result.bunkers.items():
        found |= {("full", name): use.full, ("empty", name): use.empty}
    assert found == pytest.approx({key: expected[key] for key in found}, abs=1e-5)


@pytest.mark.parametrize("seed", range(12))
def test_the_three_solvers_agree_on_large_trees(seed, monkeypatch):
    mine = random_mine(seed, 40, is_tree=True, stops=failures)
    # A separate fork, with nothing in it, sends the same layout to the general solver.
    forked = nx.compose(layout("x y, x z"), mine)
    forked.graph["outlets"] = [*mine.graph["outlets"], "y", "z"]
    figures = []
    for graph, bits in ((mine, -1), (mine, 99), (forked, 99)):
        monkeypatch.setattr(models, "MOST_STATE_BITS", bits)
        experiment = from_half_full(graph, 300.0)
        result = summarise(experiment, run_experiment(experiment, 1))
        figures.append([astuple(result.elements[name]) for name in mine])
    assert np.array(figures[1]) == pytest.approx(np.array(figures[0]), abs=1e-6)
    assert np.array(figures[2]) == pytest.approx(np.array(figures[0]), abs=1e-6)


def test_a_trunk_with_seventy_bunkers_and_nested_bottlenecks(monkeypatch):
    """More bunkers than have a flag each. A cached tree is solved afresh in each state."""
    draw, mine = random.Random(1), nx.DiGraph()
    for i in range(70):
        mine.add_node(f"f{i}", inflow=draw.uniform(50, 150), **failures(draw))
        mine.add_node(f"b{i}", storage=draw.uniform(20, 200), capacity=draw.uniform(100, 250))
        mine.add_node(f"t{i}", capacity=(i + 1) * draw.uniform(90, 130), mtbf=300, mttr=2)
        nx.add_path(mine, [f"f{i}", f"b{i}", f"t{i}", f"t{i + 1}"])
    figures = []
    for bits in (-1, 999):
        monkeypatch.setattr(models, "MOST_STATE_BITS", bits)
        experiment = from_half_full(mine, 30.0)
        result = summarise(experiment, run_experiment(experiment, 1))
        figures.append(np.array([astuple(times) for times in result.elements.values()]))
    assert figures[0] == pytest.approx(figures[1], abs=1e-6)


def test_derating_a_bunkers_inflow_leaves_its_discharge():
    bunker = {"inflow": 10, "storage": 1e9}
    mine = layout("bin belt, other belt", bin=bunker, other=bunker, belt={"capacity": 500})
    mine.add_node("fault", kind="cause", derated_to=0.1, mtbf=1, mttr=1)
    mine.add_edge("fault", "bin")
    experiment = from_half_full(mine, 50.0)
    result = summarise(experiment, run_experiment(experiment, 1))
    assert [result.elements[name].carried for name in ("bin", "other")] == pytest.approx([250] * 2)


@pytest.mark.parametrize("seed", range(6))
def test_file_order_changes_nothing(seed):
    mine = random_mine(seed, 10, is_tree=seed % 2, stops=failures)
    draw, shuffled = random.Random(seed), nx.DiGraph(**mine.graph)
    shuffled.add_nodes_from(draw.sample(list(mine.nodes(data=True)), len(mine)))
    shuffled.add_edges_from(draw.sample(list(mine.edges), len(mine.edges)))
    first, second = (simulate(graph, hours=200, runs=4, crews=2) for graph in (mine, shuffled))
    assert first.to_dict() == second.to_dict()


def test_decimal_rates_that_match_on_paper_keep_a_bunker_empty():
    mine = layout("a bin, b bin out", a={"inflow": 0.1}, b={"inflow": 0.2})
    mine.nodes["bin"].update(storage=5, capacity=0.3)
    result = simulate(mine, runs=2)
    assert (result.bunkers["bin"].empty, result.warnings) == (1, ())
    assert result.k_n == pytest.approx(1, abs=1e-14)


@pytest.mark.parametrize("third", [100 / 3, 200 / 3, 1000 / 24])
def test_rates_that_are_not_round_leave_no_trickle(third, is_tree):
    faces = {name: {"inflow": third} for name in "abcd"}
    mine = layout("a belt, b belt, c belt, d belt bin", **faces, belt={"capacity": 3 * third})
    mine.nodes["bin"].update(storage=50, capacity=3 * third)
    direct = layout(
        "a bin, b bin, c bin", bin=mine.nodes["bin"], **dict.fromkeys("abc", faces["a"])
    )
    if not is_tree:
        for graph in (mine, direct):
            graph.add_edges_from([("bin", "x"), ("bin", "y"), ("x", "y")])
    mine.nodes["d"]["priority"] = -1
    assert simulate(mine, runs=2).elements["d"].blocked == 1
    assert simulate(direct, runs=2).bunkers["bin"].empty == 1


@pytest.mark.parametrize("names", [("a", "z"), ("z", "a")])
@pytest.mark.parametrize(("inflow", "limit"), [(200, "full"), (100, "empty")])
def test_a_stop_of_the_whole_mine_leaves_a_bunker_as_it_was(names, inflow, limit, is_tree):
    (face, belt), plan = names, {"maintenance_every": 24, "maintenance_for": 5.1}
    mine = layout(f"{face} bin {belt}" + f", bin x {belt}" * (not is_tree), bin={"storage": 500})
    mine.nodes[face].update(inflow=inflow, **plan)
    mine.nodes[belt].update(capacity=150, **plan)
    result = simulate(mine, hours=240, runs=2)
    assert getattr(result.bunkers["bin"], limit) == 1


@pytest.mark.parametrize(("winner", "loser"), [("a", "b"), ("b", "a")])
def test_priority_gets_scarce_capacity(winner, loser):
    mine = layout("a belt, b belt", a={"inflow": 300}, b={"inflow": 300}, belt={"capacity": 400})
    mine.nodes[winner]["priority"] = 1
    faces = simulate(mine, hours=10, runs=2).faces
    assert (faces[winner].taken, faces[loser].taken) == pytest.approx((300, 100))


@pytest.mark.parametrize("seed", range(6))
def test_sampled_shares_on_a_mesh_keep_the_balance_and_agree_with_exact_ones(seed, monkeypatch):
    mine = random_mine(seed, 24, is_tree=False, stops=failures)
    experiment = replace(from_half_full(mine, 4000.0, failures="independent"), periods=(24.0,))
    assert worker.sample_gap(experiment) > 1
    sampled = summarise(experiment, run_experiment(experiment, 1))
    monkeypatch.setattr(worker, "_FEW_STATE_BITS", 99)
    exact = summarise(experiment, run_experiment(experiment, 1))
    assert sampled.throughput == pytest.approx(exact.throughput, rel=1e-9)

    def kept(result, i, name):
        entering = sum(flow for (_, head), flow in result._arrow_flows.items() if head == i)
        entering += result.faces[name].taken if name in result.faces else 0
        return entering - result.elements[name].carried

    # Four standard errors of 4,000 samples of anything that lies between 0 and 1.
    error = 4 * 0.5 / 4000**0.5
    for i, (name, times) in enumerate(sampled.elements.items()):
        load, exact_load, exact_times = sampled.loads[name], exact.loads[name], exact.elements[name]
        assert kept(sampled, i, name) == pytest.approx(kept(exact, i, name), abs=1e-6)
        assert times.carried == pytest.approx(
            exact_times.carried, abs=error * exact_load.peak + 1e-6
        )
        assert sum(astuple(times)[:-1]) == pytest.approx(1, abs=1e-9)
        assert astuple(times)[:-1] == pytest.approx(astuple(exact_times)[:-1], abs=error)
        assert astuple(load)[1:] == pytest.approx(astuple(exact_load)[1:], abs=error)
        assert load.peak <= exact_load.peak + 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_runs_that_count_nothing_else_deliver_the_same(seed, is_tree):
    """They skip all the sharing that cannot change what happens next."""
    experiment = from_half_full(random_mine(seed, 30, is_tree=is_tree, stops=failures), 300.0)
    plain = run_experiment(replace(experiment, detailed=False), 1).totals.means
    assert plain == pytest.approx(run_experiment(experiment, 1).totals.means, rel=1e-9)


def test_loads_hold_when_sampled_runs_are_added_to_some_that_were_not():
    mine = case("ladder_38")
    assert not worker.sample_gap(simulate(mine, hours=100, runs=80)._experiment)
    result = simulate(mine, hours=100, runs=80, precision=0.006)
    assert worker.sample_gap(replace(result._experiment, runs=range(80, result.runs)))
    # Every belt and both faces have 100 t/h, so a face's belt is full whenever it runs.
    assert result.loads["N3"].full == pytest.approx(result.elements["N3"].running, abs=0.01)


def test_every_rung_of_a_long_ladder_shares_alike():
    rungs = [["face"], *([f"{side}{k}" for side in "abc"] for k in range(40)), ["shaft"]]
    mine = nx.DiGraph(arrow for pair in pairwise(rungs) for arrow in product(*pair))
    mine.nodes["face"]["inflow"] = 100
    elements = simulate(mine, hours=10, runs=2).elements
    carried = [elements[name].carried for rung in rungs[1:-1] for name in rung]
    assert carried == pytest.approx([100 / 3] * 120, rel=1e-9)


@pytest.mark.parametrize("name", ["ladder_mixed_198", "tree_120"])
def test_short_runs_of_a_large_layout_lose_little_by_being_sampled(name, monkeypatch):
    def shares():
        results = [simulate(mine, hours=50, runs=1, seed=seed) for seed in range(20)]
        return np.array(
            [
                [
                    (times.running, times.blocked, r.loads[key].full)
                    for key, times in r.elements.items()
                ]
                for r in results
            ]
        )

    mine = case(name)
    assert worker.sample_gap(simulate(mine, hours=50, runs=1)._experiment) > 1
    sampled = shares()
    monkeypatch.setattr(worker, "_NODES_A_GAP", 9999)
    exact = shares()
    # What sampling adds is small beside the scatter from one run to the next.
    assert np.mean((sampled - exact) ** 2) < 0.25 * exact.var(axis=0).mean()
