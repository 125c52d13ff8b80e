"""No attribute may be ignored: each is modelled by an engine, or marked as having no effect."""

import copy
import json
import pickle

import networkx as nx
import pydot
import pytest

import netmodel
from netmodel.engines import select
from netmodel.engines.analytic import AnalyticEngine
from netmodel.network.check import check
from netmodel.network.export import layout_of
from netmodel.network.features import features_of
from netmodel.network.input.attributes import ATTRIBUTES, RANGE_ENDS
from tests.support import EXAMPLES, layout

IDLERS = {"idler_model": "k-out-of-n", "idlers": 50, "idler_life": 900, "idler_tolerance": 2}
IDLERS |= {"idler_stop": 2}
SPACED = {key: value for key, value in IDLERS.items() if key != "idlers"}
SPACED |= {"length": 60, "idler_spacing": 1.2}
CREWS = {"idler_model": "crews", "idlers": 50, "idler_life": 900, "idler_tolerance": 2}
CREWS |= {"idler_mu": 0.1, "idler_crews": 1}
PLAN = {"maintenance_every": 24, "maintenance_for": 2}
CYCLE = {"inflow": 20, "peak_inflow": 100, "cycle_time": 1}
CAMPAIGNS = {"campaigns": "ore 5 h; waste 3 h"}
SIZE = {"capacity": None, "belt_width": 0.5, "belt_speed": 1.5, "density": 1}
# For each attribute: what the belt has beside it, and a value that should make a difference.
SAMPLES = {
    "kind": ({}, "junction"),
    "inflow": ({}, 50),
    "lambda": ({"mtbf": None, "lambda": 0.1}, 0.2),
    "mu": ({"mttr": None, "mu": 1}, 2),
    "gamma": ({"mttr": None, "gamma": 0.1}, 0.2),
    "mtbf": ({}, 7),
    "mttr": ({}, 3),
    "availability": ({"mttr": None, "availability": 0.9}, 0.8),
    "capacity": ({}, 120),
    "storage": ({}, 100),
    "priority": ({}, 1),
    "uptime_law": ({}, "constant"),
    "repair_law": ({}, "constant"),
    "uptime_cv": ({"uptime_law": "gamma", "uptime_cv": 0.5}, 2),
    "repair_cv": ({"repair_law": "gamma", "repair_cv": 0.5}, 2),
    "maintenance_every": (PLAN, 12),
    "maintenance_for": (PLAN, 3),
    "maintenance_start": (PLAN, 5),
    "idler_model": (IDLERS, "standby"),
    "idlers": (IDLERS, 80),
    "length": (SPACED, 120),
    "idler_spacing": (SPACED, 2),
    "idler_life": (IDLERS, 500),
    "idler_lambda": (IDLERS | {"idler_life": None, "idler_lambda": 1e-3}, 2e-3),
    "idler_shape": (IDLERS, 2),
    "idler_tolerance": (IDLERS, 3),
    "idler_window": (IDLERS | {"idler_model": "window", "idler_window": 4}, 5),
    "idler_stop": (IDLERS, 4),
    "idler_renewal": (IDLERS, 20),
    "idler_mu": (CREWS, 0.2),
    "idler_crews": (CREWS, 2),
    "peak_inflow": (CYCLE, 200),
    "cycle_time": (CYCLE, 2),
    "cycle_steps": ({}, "1 h @ 100; 10 min @ 30 t/h; 1 h @ 0"),
    "cycle_cv": (CYCLE, 1),
    "startup_time": ({}, 0.1),
    "roster": ({}, "Mon-Fri 06:00-22:00"),
    "resume_level": ({"storage": 100}, 0.5),
    "derated_to": ({}, 0.5),
    "cargo": ({}, "ore"),
    "campaigns": (CAMPAIGNS, "ore 2 h; waste 6 h"),
    "changeover": (CAMPAIGNS, 0.5),
    "belt_width": (SIZE, 0.65),
    "belt_speed": (SIZE, 2),
    "density": (SIZE, 0.8),
    "trough_angle": (SIZE, 20),
    "surcharge_angle": (SIZE, 10),
    "incline": (SIZE, -12),
    "belt_fill": (SIZE, 0.8),
    "lambda_per_km": ({"length": 800}, 0.05),
    "failures": ({}, "interlocked"),
    "crews": ({}, 1),
    "operating_hours": ({}, 5000),
    "outlets": ({}, "shaft"),
}
# These describe the layout, or settle ties, and leave this mine's throughput as it is.
SAME_THROUGHPUT = {"kind", "priority", "outlets", "operating_hours"}


def mine_with(belt, **settings):
    rates = {"mtbf": 10, "mttr": 1}
    face = {"inflow": 100, **rates}
    belt = {"capacity": 150, **rates, **belt}
    mine = layout("east belt shaft, west belt", east=face, west=face, belt=belt)
    mine.graph.update(settings)
    return mine


def mine_with_cause_and_cargo(**settings):
    mine = mine_with({}, outlets="shaft, dump", **settings)
    mine.add_node("drive", kind="cause", mtbf=10, mttr=1)
    mine.add_node("dump", cargo="waste", capacity=60)
    mine.add_edges_from([("drive", "belt"), ("belt" if settings else "west", "dump")])
    for name, cargo in (("east", "ore"), ("shaft", "ore"), ("west", "waste")):
        mine.nodes[name]["cargo"] = cargo
    return mine


def before_and_after(name):
    beside, value = SAMPLES[name]
    if name in ("derated_to", "cargo", "campaigns", "changeover"):
        before, after = mine_with_cause_and_cargo(**beside), mine_with_cause_and_cargo(**beside)
        holder = {"derated_to": after.nodes["drive"], "cargo": after.nodes["west"]}
        holder.get(name, after.graph)[name] = value
        return before, after
    if ATTRIBUTES[name].on_graph:
        return mine_with(beside), mine_with(beside, **{name: value})
    return mine_with(beside), mine_with(beside | {name: value})


@pytest.mark.parametrize("attribute", [*ATTRIBUTES.values(), *RANGE_ENDS], ids=lambda a: a.name)
def test_an_engine_claims_each_attribute_unless_it_has_no_effect(attribute):
    assert bool(attribute.features) != bool(attribute.no_effect)
    for feature in attribute.features:
        assert any(feature in engine.models for engine in select.ENGINES)


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_each_attribute_is_detected_modelled_and_exported(name):
    before, after = before_and_after(name)
    network = check(after)
    assert ATTRIBUTES[name].no_effect or features_of(network) & set(ATTRIBUTES[name].features)
    again = check(layout_of(network))
    assert [e.with_gamma(0) for e in again.elements] == [e.with_gamma(0) for e in network.elements]
    first, second, third = (
        netmodel.simulate(mine, runs=2, hours=500).throughput
        for mine in (before, after, layout_of(network))
    )
    assert (first == second) == (name in SAME_THROUGHPUT)
    assert third == pytest.approx(second, rel=1e-9)


def test_a_feature_that_no_engine_models_is_refused_everywhere(monkeypatch):
    monkeypatch.setattr(select, "ENGINES", (AnalyticEngine(),))
    mine = mine_with({"storage": 100})
    for attempt in (
        lambda: netmodel.analyze(mine),
        lambda: netmodel.draw(mine),
        lambda: netmodel.compare([mine_with({}), mine]),
        lambda: netmodel.sweep(mine_with({}), "belt.storage=0:100:20"),
        lambda: netmodel.size(mine_with({}), "belt.storage", 0.7),
        lambda: netmodel.upgrade(mine_with({}), [("bin", 1, "belt", "storage", 100)], 1),
        lambda: netmodel.plan(mine, [("2031", "belt", "mttr", 2)]),
        lambda: netmodel.design(mine_with({}), [("belt", "storage", 100, 1)], 0.7),
        lambda: netmodel.uncertainty(mine),
    ):
        with pytest.raises(netmodel.LayoutError, match="cannot model bunkers"):
            attempt()


@pytest.mark.parametrize(("seed", "same"), [(2.0, 2), (True, 1), (2**64 - 1, 2**64 - 1)])
def test_every_function_takes_the_same_seeds(seed, same):
    mine = mine_with({})
    assert netmodel.analyze(mine, seed=seed).settings["seed"] == same
    assert netmodel.simulate(mine, seed=seed, runs=2, hours=10).seed == same
    for refuses in (
        netmodel.analyze,
        netmodel.simulate,
        netmodel.stoppage_log,
        netmodel.uncertainty,
    ):
        with pytest.raises(netmodel.LayoutError, match="seed must be a whole number"):
            refuses(mine, seed=2.5)


def test_problems_and_warnings_say_what_they_concern():
    with pytest.raises(netmodel.LayoutError) as refusal:
        netmodel.analyze(mine_with({"mttr": "2 t"}))
    [problem] = pickle.loads(pickle.dumps(refusal.value)).problems
    assert (problem.code, problem.element, problem.attribute) == ("bad-value", "belt", "mttr")
    assert problem == str(refusal.value) and problem.startswith("'belt', mttr: wrong unit")
    mine = mine_with({"mtbf": None, "mttr": None})
    for result in (
        netmodel.analyze(mine),
        netmodel.simulate(mine, runs=50),
        netmodel.sweep(mine, "east.inflow=100,120"),
    ):
        [warning] = result.warnings
        assert (warning.code, warning.elements) == ("no-rates", ("belt",))
        assert json.loads(json.dumps(result.to_dict()))["warnings"] == [warning]


@pytest.mark.parametrize("copied", [lambda g: g.copy().copy(), copy.deepcopy])
def test_a_copy_still_knows_its_file_and_lines(copied, tmp_path):
    original = netmodel.read(EXAMPLES / "fractal.dot")
    mine, name = copied(original), next(iter(original))
    assert type(mine) is nx.DiGraph and mine.graph == original.graph
    nx.write_graphml(mine, tmp_path / "plain.graphml")
    mine.nodes[name]["capacity"] = -1
    assert mine.copy().nodes[name]["capacity"] == -1
    with pytest.raises(netmodel.LayoutError, match=r"fractal\.dot, line \d+: "):
        netmodel.analyze(mine)
    assert netmodel.analyze(original).certainty == "exact"


def test_a_pydot_graph_is_a_layout_with_its_defaults_and_clusters(tmp_path):
    graph = pydot.Dot(failures="independent")
    district = pydot.Cluster("district")
    district.set_node_defaults(mtbf=9, mttr=1)
    district.add_node(pydot.Node("Лава 1", inflow=100))
    district.add_node(pydot.Node('"L:1"'))
    graph.add_subgraph(district)
    graph.add_edge(pydot.Edge("Лава 1", '"L:1"'))
    assert netmodel.analyze(graph).throughput == pytest.approx(81)
    assert netmodel.sweep(graph, "L:1.mttr=1,9").throughput == pytest.approx([81, 45])
    assert netmodel.compare([graph, graph]).designs[1].throughput == pytest.approx(81)
    assert netmodel.simulate(graph).throughput == pytest.approx(81, rel=0.01)
    netmodel.write(graph, tmp_path / "mine.csv")
    assert set(netmodel.read(tmp_path / "mine.csv")) == {"Лава 1", "L:1"}
    picture = netmodel.draw(graph).to_pydot()
    [arrow] = picture.get_edges()
    assert (arrow.get_source(), arrow.get_destination()) == ('"Лава 1"', '"L:1"')
