"""Rare, long stops, which plain runs would mostly miss."""

import numpy as np
import pytest

import netmodel
from netmodel import simulate
from netmodel.analysis.effort import Effort
from netmodel.engines.control_variates import plan_runs, simulated
from netmodel.engines.simulated import SimulationEngine
from netmodel.network.check import check
from netmodel.network.input.overrides import with_settings
from tests.simulation.layouts import standard_error
from tests.studies.mines import DECISIONS
from tests.support import layout

FACE = {"inflow": 100, "mtbf": 200, "mttr": 2}


def shaft_mine():
    """The bin absorbs the hoist's stops, and 8 h of each of the shaft's."""
    return netmodel.read(DECISIONS / "rare.dot")


def flooded():
    mine = layout("a out, b out, flood a, flood b", a=FACE, b=FACE)
    mine.nodes["flood"].update(kind="cause", mtbf=2e5, mttr=2000)
    return mine


MINES = {
    "in a line": lambda: layout("a b", a=FACE, b={"mtbf": 1e5, "mttr": 500}),
    "longer than a run": lambda: layout("a b", a=FACE, b={"mtbf": 1e6, "mttr": 1e4}),
    "two, with laws": lambda: layout(
        "a out, b out",
        a=FACE,
        b={"inflow": 300, "mtbf": 9000, "mttr": 300, "repair_law": "lognormal", "repair_cv": 1.5},
        out={"mtbf": 5e4, "mttr": 900, "repair_law": "constant"},
    ),
    "a flood": flooded,
}


@pytest.mark.parametrize("name", MINES)
def test_intervals_cover_the_exact_throughput(name):
    mine = MINES[name]()
    exact = netmodel.analyze(mine).throughput
    runs = plan_runs([check(mine)], 1, 8760.0, 20)
    results = [simulated(check(mine), runs, Effort(seed=seed), 1) for seed in range(60)]
    assert sum(r.low <= exact <= r.high for r in results) >= 52
    assert not any(r.warnings for r in results)
    means = np.array([r.throughput for r in results])
    assert abs(means.mean() - exact) < 4 * means.std() / np.sqrt(len(means))


def test_every_figure_is_weighted():
    mine = MINES["in a line"]()
    result, exact = simulate(mine, runs=200), netmodel.analyze(mine)
    assert abs(result.throughput - exact.throughput) < 4 * standard_error(result)
    assert result.faces["a"].taken == pytest.approx(result.throughput)
    assert result.elements["b"].failed == pytest.approx(0.005 / 1.015, rel=0.1)
    year = result.tonnes["year"]
    assert year.count == 200
    # The shaft stops in one year of twelve.
    assert year.curve[6] < 0.97 * year.p50 < year.curve[24]


def test_a_shorter_repair_of_the_shaft_is_worth_its_share():
    designs = [shaft_mine(), with_settings(shaft_mine(), ["shaft.mttr=200"])]
    gain = netmodel.compare(designs, runs=20, hours=8760).designs[1].gain
    margin = gain.bounds[1] - gain.throughput
    assert abs(gain.throughput - 14.6) < 2 * margin < 8


def test_a_default_sweep_counts_the_shaft():
    (row,) = netmodel.sweep(shaft_mine(), {"hoist.mttr": [1]}).rows
    assert abs(row.throughput - 980.4) < row.bounds[1] - row.bounds[0] < 4


def test_the_shaft_is_in_every_figure_of_analyze():
    result = SimulationEngine().analyze(check(shaft_mine()), Effort(), 0.02)
    assert result.throughput == pytest.approx(980.4, abs=2 * (result.bounds[1] - result.throughput))
    assert result.standstill > 0.1
    mean = sum(flow * chance for flow, chance in result.distribution)
    assert mean == pytest.approx(result.throughput, rel=1e-3)
    assert result.elements["shaft"].loss == pytest.approx(19.4, rel=0.03)
