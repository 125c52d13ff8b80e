import networkx as nx
import pytest
from pytest import approx

import netmodel
from netmodel.network.check import check
from tests.support import layout

FACE = {"inflow": 100, "gamma": 0.1}


def belt(**attributes):
    return check(layout("a b", a=FACE, b=attributes)).elements[1]


def problems(mine, **settings):
    with pytest.raises(netmodel.LayoutError) as refusal:
        check(mine, **settings)
    return refusal.value.problems


@pytest.mark.parametrize(
    "given",
    [
        {"lambda": 0.02, "mu": 0.5},
        {"λ": 0.02, "γ": 0.04},
        {"MU": "12 /d", "Gamma": "4%"},
        {"mtbf": 50, "MTTR (min)": 120},
        {"mtbf": "50 h", "availability": 1 / 1.04},
        {"lambda": 0.02, "mu": 0.5, "gamma": 0.0407, "mtbf": 50.5},
    ],
)
def test_any_two_rates_give_the_third(given):
    assert belt(**given).rates == approx((0.02, 0.5, 0.04))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"lambda": 0.02, "mu": 0.5, "gamma": 0.041}, "disagree"),
        ({"lambda": 0.02, "mtbf": 40, "mu": 1}, "disagree"),
        ({"lambda": 0.02, "gamma": 0}, "disagree"),
        ({"lambda": 0.02, "λ": 0.03, "mu": 1}, "twice"),
        ({"mttr": 2}, "alone"),
        ({"gamma": float("nan")}, "not a number"),
        ({"gamma": True}, "not a number"),
        ({"gamma": float("inf")}, "too large"),
        ({"capacity": 10**400}, "too large"),
        ({"availability": 95}, "95%"),
        ({"capacity": "1,200"}, "ambiguous"),
        ({"lamda": 0.1, "mu": 1}, "Did you mean 'lambda'"),
        ({"crews": 2}, "whole layout"),
        ({"kind": "bunker"}, "needs a storage"),
        ({"kind": "face"}, "needs an inflow"),
        ({"kind": "conveyor", "storage": 5}, "only a bunker"),
        ({"gamma": 0.1, "repair_law": "normal"}, "repair_cv"),
        ({"gamma": 0.1, "repair_cv": 0.3}, "repair_law"),
        ({"maintenance_every": 24}, "maintenance_for"),
        ({"maintenance_every": 24, "maintenance_for": 24}, "shorter"),
    ],
)
def test_a_bad_attribute_names_the_element_and_the_cause(given, cause):
    (problem,) = problems(layout("a b", a=FACE, b=given))
    assert "'b'" in problem and cause in problem


def test_all_problems_are_reported_together():
    mine = layout("a b c a, c x, c y", b={"lambda": -1}, c={"capasity": 5})
    text = "\n".join(problems(mine, failures="sometimes"))
    for cause in (
        "negative",
        "capacity",
        "no inflow",
        "a -> b -> c -> a",
        "'x'",
        "'y'",
        "sometimes",
    ):
        assert cause in text


@pytest.mark.parametrize(
    ("given", "doubt"),
    [
        ({}, "no reliability data"),
        ({"lambda": 2, "mu": 0.1}, "swapped"),
        ({"gamma": 0.1, "supplier": "x"}, "'supplier' is unknown"),
        ({"capacity": 5, "repair_law": "constant"}, "no effect"),
    ],
)
def test_doubtful_input_is_named_in_a_warning(given, doubt):
    warnings = check(layout("a b c", a=FACE, b=given)).warnings
    assert any(doubt in warning and "'b'" in warning for warning in warnings)


def test_a_sound_layout_has_no_warnings_and_an_unfed_belt_has_one():
    assert not check(layout("a b c", a=FACE, b={"gamma": 0, "label": "B", "color": "red"})).warnings
    (warning,) = check(layout("a c, b c", a=FACE, b={"gamma": 0.1})).warnings
    assert "nothing feeds" in warning and "'b'" in warning


@pytest.mark.parametrize("named", ["x, y z", "x;y z", ["x", "y z"]])
def test_several_outlets_must_be_declared(named):
    mine = nx.DiGraph([("a", "x"), ("a", "y z")])
    mine.nodes["a"].update(FACE)
    assert len(problems(mine)) == 2
    assert len(check(mine, outlets=named).outlets) == 2
    mine.graph["Outlets"] = "x"
    assert "'y z'" in problems(mine)[0]
    assert len(check(mine, outlets=named).outlets) == 2
    assert "leads to" in problems(mine, outlets="a; x; y z")[0]


def test_belts_may_be_arrows_and_twins_both_count():
    mine = nx.MultiDiGraph()
    mine.add_node("face", inflow=500)
    mine.add_edge("face", "p", label="gate", gamma=0.25)
    mine.add_edge("p", "shaft", capacity=200, gamma=0)
    mine.add_edge("p", "shaft", capacity=200, gamma=0)
    result = netmodel.analyze(mine)
    assert result.throughput == approx(320)
    assert {"gate", "p -> shaft", "p -> shaft (2)"} < set(result.elements)
    assert not result.warnings
    mine.add_edge("face", "p", label="gate", gamma=0.1)
    assert "repeats this name" in problems(mine)[0]


def test_a_misspelling_on_an_arrow_is_not_lost():
    mine = layout("a b", a=FACE)
    mine.edges["a", "b"]["capasity"] = 5
    assert "Did you mean 'capacity'" in problems(mine)[0]


@pytest.mark.parametrize("names", [("C1", "С1"), ("main", "main "), (1, "1")])
def test_names_that_look_alike_are_refused(names):
    mine = nx.DiGraph([names])
    mine.nodes[names[0]].update(FACE)
    assert len(problems(mine)) == 1


@pytest.mark.parametrize("mine", ["mine.dot", nx.Graph([(1, 2)]), nx.DiGraph()])
def test_what_is_no_layout_is_refused(mine):
    assert len(problems(mine)) == 1


def test_defaults_that_a_networkx_reader_left_behind_are_not_ignored():
    mine = layout("a b", a=FACE)
    mine.graph["node_default"] = {"capacity": 50}
    assert "netmodel.read" in problems(mine)[0]


@pytest.mark.parametrize(
    ("routes", "spare"), [("a b c, a spare c", {"capacity": 0}), ("a spare b c", {"storage": 0})]
)
def test_what_is_not_built_still_cuts_a_line_and_says_so(routes, spare):
    mine = layout(routes, a=FACE, b={"gamma": 0.2}, spare=spare)
    result = netmodel.analyze(mine)
    assert result.throughput == approx(100 / 1.1 / 1.2)
    (warning,) = result.warnings
    assert "cutting a line" in warning and "'spare'" in warning
    assert not netmodel.analyze(mine, failures="independent").warnings


def test_belts_that_are_alike_are_each_named_and_each_placed():
    mine = layout("a b c d", a=FACE, b={"gamma": 2}, c={"gamma": 2}, d={"gamma": 2})
    assert "'b', 'c', 'd'" in check(mine).warnings[0]
    mine = layout("a b c d", a=FACE, b=FACE, c={"gamma": 1}, d={"gamma": 1})
    kinds = [(element.name, element.kind) for element in check(mine).elements]
    assert kinds == [("a", "face"), ("b", "conveyor"), ("c", "conveyor"), ("d", "outlet")]
    assert "'c'" in problems(layout("a b c d", a=FACE, b={"gamma": 1}, c={"gamma": True}))[0]
