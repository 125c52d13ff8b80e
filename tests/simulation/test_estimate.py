"""`analyze` by simulation, held against the exact engine where both apply."""

import numpy as np
import pytest

import netmodel
from netmodel.analysis.effort import Effort
from netmodel.engines.simulated import SimulationEngine
from netmodel.network.check import check
from netmodel.network.features import BASIC, features_of, in_words
from netmodel.simulation.replications.run_length import USUAL_WORK
from tests.simulation.layouts import case
from tests.support import EXAMPLES, EXPECTED, layout


def losses(result):
    return {name: element.loss for name, element in result.elements.items()}


def why_simulate(network):
    return in_words(features_of(network) - BASIC) or None


def estimate(network, work):
    return SimulationEngine().analyze(network, Effort(), work / USUAL_WORK)


@pytest.mark.parametrize("name", ["bottleneck_tree", "twin_trunk", "bridge"])
def test_every_figure_agrees_with_the_exact_engine(name):
    exact, simulated = netmodel.analyze(case(name)), estimate(check(case(name)), work=3e6)
    assert losses(simulated) == pytest.approx(losses(exact), rel=0.03, abs=0.3)
    assert np.array(simulated.distribution) == pytest.approx(
        np.array(exact.distribution), abs=0.003
    )
    assert dict(simulated.routes) == pytest.approx(dict(exact.routes), abs=0.003)
    assert dict(simulated.carried) == pytest.approx(dict(exact.carried), rel=0.01)
    assert dict(simulated.arrow_flows) == pytest.approx(dict(exact.arrow_flows), rel=0.01)
    gains = dict(exact.review.capacity_gains)
    assert dict(simulated.review.capacity_gains) == pytest.approx(gains, rel=0.03, abs=0.3)
    assert simulated.full_flow == pytest.approx(exact.full_flow, abs=0.003)


def test_analyze_turns_to_simulation_and_ranks_losses():
    result = netmodel.analyze(case("bunker_700"))
    assert (result.certainty, result.certainty_of("loss")) == ("estimated", "estimated")
    assert result.method.endswith("because the layout has bunkers")
    # With a belt that never fails, everything that the face cuts gets through.
    exact = 500 / 1.1 - EXPECTED["bunker_700.dot"]["throughput"]["line"]
    assert result.elements["b"].loss == pytest.approx(exact, rel=0.01)
    assert result.elements["bin"].loss == 0
    mean = sum(flow * chance for flow, chance in result.distribution)
    assert mean == pytest.approx(result.throughput, rel=1e-9)


def test_a_rare_long_stop_tops_the_losses_even_when_the_runs_are_short():
    face = {"inflow": 100, "mtbf": 50, "mttr": 1}
    mine = layout("a shaft, b shaft, c shaft", a=face, b=face, c=face)
    mine.nodes["shaft"].update(mtbf=6000, mttr=100)
    result = estimate(check(mine), work=1e4)
    assert losses(result) == pytest.approx(losses(netmodel.analyze(mine)), rel=0.1)


def test_stops_that_coincide_add_no_level_to_the_distribution():
    face = {"inflow": 100, "maintenance_every": 24, "maintenance_for": 6}
    result = estimate(check(layout("a out, b out", a=face, b=face)), work=1e4)
    assert np.array(result.distribution) == pytest.approx(np.array([[0, 0.25], [200, 0.75]]))
    assert {flow for _, flow in result._details.simulation.week.flow} == {0, 200}


def test_the_shares_add_up_to_the_shortfall():
    mine = netmodel.read(EXAMPLES / "bunkers.dot")
    mine.nodes["hoist"]["capacity"] = 1250
    result = estimate(check(mine), work=5e5)
    shares = result.review.shares
    assert {share.cause for share in shares} == {"failures", "capacity", "planned stops"}
    assert sum(share.shortfall for share in shares) == pytest.approx(1300 - result.throughput)
    assert next(iter(result.review.capacity_gains)) == "hoist"


def test_planned_stops_that_hide_each_other_still_share_the_shortfall():
    plan = {"maintenance_every": 24, "maintenance_for": 6}
    result = estimate(check(layout("a b", a={"inflow": 100, **plan}, b=plan)), work=1e5)
    assert [share.shortfall for share in result.review.shares] == pytest.approx([12.5, 12.5])


@pytest.mark.parametrize(
    ("changes", "settings", "reason"),
    [
        ({}, {}, None),
        ({"storage": 0}, {}, None),
        ({"storage": 50, "capacity": 0}, {}, None),
        ({"storage": 50, "capacity": 9}, {}, "bunkers"),
        ({}, {"crews": 1}, None),
        ({}, {"crews": 1, "failures": "independent"}, "a limited number of repair crews"),
        ({}, {"crews": 2, "failures": "independent"}, None),
        (
            {"maintenance_every": 8, "maintenance_for": 1},
            {"failures": "interlocked"},
            "interlocked failures and planned stops",
        ),
    ],
)
def test_why_simulate(changes, settings, reason):
    rates = {"mtbf": 10, "mttr": 1}
    mine = layout("a b c", a={"inflow": 5, **rates}, b=changes, c=rates)
    assert why_simulate(check(mine, **settings)) == reason
