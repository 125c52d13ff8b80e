import networkx as nx
import pytest
from pytest import approx

import netmodel
from netmodel.network.check import check
from netmodel.network.input.overrides import with_changes, with_settings
from tests.support import layout

FORMS = [
    {"lambda": 0.02, "mu": 0.5},
    {"λ": 0.02, "gamma": 0.04},
    {"mttr": "120 min", "availability": 1 / 1.04},
    {"mtbf": 50, "mu": 0.5, "gamma": 0.0405},
]


def rates_after(given, *settings):
    mine = layout("a b c", a={"inflow": 1}, b=given)
    return check(with_settings(mine, settings)).elements[1].rates


@pytest.mark.parametrize("given", FORMS)
@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (["b.lambda=0.1"], (0.1, 0.5, 0.2)),
        (["b.MTBF=10 h"], (0.1, 0.5, 0.2)),
        (["b.mu=2"], (0.02, 2, 0.01)),
        (["b.mttr=30 min"], (0.02, 2, 0.01)),
        (["b.gamma=0.01"], (0.02, 2, 0.01)),
        (["b.gamma=0"], (0, 0.5, 0)),
        (["b.mu=2", "b.gamma=0.1"], (0.2, 2, 0.1)),
        (["*.mu=1", "b.mttr=0.5"], (0.02, 2, 0.01)),
    ],
)
def test_lambda_keeps_mu_and_the_others_keep_lambda(given, settings, expected):
    assert rates_after(given, *settings) == approx(expected)


def test_a_rate_gives_gamma_alone_a_time_scale():
    assert rates_after({"gamma": 0.1}, "b.mu=2") == approx((0.2, 2, 0.1))
    assert rates_after({"gamma": 0.1}, "b.lambda=0.2") == approx((0.2, 2, 0.1))
    assert rates_after({"gamma": 0.1}, "b.gamma=0.3") == (None, None, 0.3)


def test_an_override_can_complete_or_cure_an_element():
    assert rates_after({"lambda": 0.2}, "b.mu=2") == approx((0.2, 2, 0.1))
    assert rates_after({"lambda": -1, "mu": 2}, "b.lambda=0.2") == approx((0.2, 2, 0.1))


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("trunc.mu=1", "Did you mean 'trunk'"),
        ("x*.mu=1", "no element"),
        ("trunk.capasity=1", "Did you mean 'capacity'"),
        ("trunk.crews=1", "--crews"),
        ("trunk=1", "NAME.ATTRIBUTE"),
        ("trunk.mu", "NAME.ATTRIBUTE=VALUE"),
    ],
)
def test_a_setting_that_would_do_nothing_is_refused(setting, cause):
    with pytest.raises(netmodel.LayoutError, match=cause):
        with_settings(layout("a trunk", a={"inflow": 1}), [setting])


def test_names_may_hold_dots_brackets_and_equals_signs():
    mine = nx.DiGraph([("[1].a=b", "end")])
    assert with_settings(mine, ["[1].a=b.inflow=5"]).nodes["[1].a=b"] == {"inflow": "5"}
    assert not mine.nodes["[1].a=b"]


def test_a_labelled_arrow_becomes_a_belt_when_given_data():
    mine = layout("a b", a={"inflow": 10})
    mine.edges["a", "b"]["label"] = "belt"
    assert netmodel.analyze(with_changes(mine, {"belt": {"gamma": 0.25}})).throughput == approx(8)
