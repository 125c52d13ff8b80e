from datetime import timedelta

import networkx as nx
import numpy as np
import pytest
from pytest import approx

from netmodel import LayoutError
from netmodel.network.check import check
from netmodel.network.input.overrides import with_settings


def chain(**belts):
    layout = nx.DiGraph()
    layout.add_node("face", inflow=100)
    layout.add_nodes_from(belts.items())
    nx.add_path(layout, ["face", *belts, "shaft"])
    return layout


def gammas(layout):
    return {e.name: e.rates.gamma for e in check(layout).elements if e.rates.gamma}


@pytest.mark.parametrize(
    "rates",
    [
        {"lambda_": 0.002, "mttr": timedelta(days=1, hours=1)},
        {"lam": 0.002, "mttr": np.timedelta64(1500, "m")},
        {"mttf": np.timedelta64(500, "h").astype("timedelta64[ns]"), "mu": "1/25"},
        {"lambda": "1/500 h", "mu": "1/1500 min"},
        {"lambda": "2 per 1000 h", "mu (1/min)": "1/1500"},
        {"lambda (per 10⁶ h)": 2000, "μ, 10⁻² ч⁻¹": 4},
        {"lambda": "10⁻³", "mttr": 50},
    ],
)
def test_ways_to_give_rates(rates):
    assert gammas(chain(belt=rates)) == approx({"belt": 0.05})


@pytest.mark.parametrize(
    "data",
    [
        {"lambda": "3 per 1.5 h"},
        {"lambda": "1/0"},
        {"lambda (×10³ 1/h)": 2},
        {"capacity": "600/800"},
        {"capacity": timedelta(hours=1)},
        {"mtbf": np.timedelta64("NaT")},
    ],
)
def test_doubtful_values_are_refused(data):
    with pytest.raises(LayoutError, match=r"'belt', (lambda|capacity|mtbf): |Not recognised"):
        check(chain(belt={"mu": 1, **data}))


def test_a_length_must_be_right_only_for_idlers():
    [warning] = check(chain(belt={"gamma": 0.1, "length": "about 800"})).warnings
    assert "only idlers need it" in warning
    with pytest.raises(LayoutError, match="length: 'about 800' is not a number"):
        check(chain(belt={"length": "about 800", "idler_spacing": 1.2}))


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (["gate*.gamma=0.3"], {"gate1": 0.3, "gate2": 0.3}),
        (["gate*.mtbf=10", "gate*.mttr=3"], {"gate1": 0.3, "gate2": 0.3}),
        (["gate*.mttr=3"], {"gate1": 0.3}),
        (["*.gamma=0.3"], {"gate1": 0.3}),
        (["'gate1.mttr=3'"], {"gate1": 0.3}),
        (['gate1.mttr="180 min"'], {"gate1": 0.3}),
    ],
)
def test_wildcards_over_belts_with_and_without_rates(settings, expected):
    layout = chain(gate1={"mtbf": 10, "mttr": 1}, gate2={})
    assert gammas(with_settings(layout, settings)) == approx(expected)


def test_labelled_arrows_in_a_sketch():
    layout = chain(point={})
    nx.set_edge_attributes(layout, {("face", "point"): "b1", ("point", "shaft"): "b2"}, "label")
    assert gammas(with_settings(layout, ["b*.gamma=0.1"])) == {"b1": 0.1, "b2": 0.1}
    half_filled = check(with_settings(layout, ["b1.gamma=0.1"]))
    assert half_filled.warnings == ("no reliability data, so taken never to fail: 'b2'",)
