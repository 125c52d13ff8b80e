"""Simulated losses and sizing gains, and their intervals, against exact and independent figures."""

import networkx as nx
import numpy as np
import pytest

import netmodel
from netmodel.analysis.effort import Effort
from netmodel.engines.simulated import SimulationEngine
from netmodel.errors import LayoutError
from netmodel.network.check import check
from netmodel.reliability.confidence_intervals import mean_interval
from netmodel.simulation.replications.run_length import run_means
from netmodel.support.progress import watching
from tests.simulation.layouts import case
from tests.support import EXAMPLES, layout

BELT = {"mtbf": 40, "mttr": 1}


def quickly(mine, share=0.01, seed=1):
    return SimulationEngine().analyze(check(mine), Effort(seed=seed), share)


def plain_gain(mine, changed, hours=4032, runs=60):
    """From ordinary runs, which share no method with replays."""
    effort = {"hours": hours, "runs": runs, "warm_up": 512, "seed": 99}
    return mean_interval(run_means(check(changed), **effort) - run_means(check(mine), **effort))


def flawless(mine, name):
    changed = mine.copy()
    for key in ("mtbf", "mttr", "uptime_law", "uptime_cv", "repair_law", "repair_cv"):
        changed.nodes[name].pop(key, None)
    return changed


def assert_agree(gain, bounds, reference, margin):
    """Within four standard errors, and precisely enough for that to mean something."""
    both = np.hypot(bounds[1] - gain, margin)
    assert abs(gain - reference) < 2 * both < 0.4 * reference


def two_districts(**settings):
    mine = layout(
        "a gate bin trunk, b trunk",
        a={"inflow": 300, "mtbf": 12, "mttr": 1},
        b={"inflow": 150, "mtbf": 20, "mttr": 1},
        gate=BELT,
        bin={"storage": 300, "capacity": 400},
        trunk={"capacity": 520, "mtbf": 60, "mttr": 3},
    )
    mine.graph.update(settings)
    return mine


def test_loss_intervals_cover_the_exact_losses():
    mine = two_districts()
    mine.nodes["bin"]["storage"] = 0
    exact = {name: e.loss for name, e in netmodel.analyze(mine).elements.items() if e.loss}
    hits = [
        element.loss_bounds[0] <= exact[name] <= element.loss_bounds[1]
        for seed in range(15)
        for name, element in quickly(mine, 1e-4, seed).elements.items()
        if name in exact
    ]
    assert np.mean(hits) > 0.85


@pytest.mark.parametrize(
    ("settings", "changes"),
    [
        ({"failures": "line"}, {}),
        ({"failures": "independent", "crews": 1}, {}),
        ({"failures": "interlocked"}, {"gate": {"startup_time": 0.2}, "a": {"startup_time": 0.3}}),
        ({"roster": "Mon-Fri 06:00-22:00"}, {"bin": {"resume_level": 0.5}}),
        ({}, {"a": {"peak_inflow": 500, "cycle_time": 2}}),
        ({}, {"a": {"uptime_law": "weibull", "uptime_cv": 0.4}}),
        ({}, {"gate": {"uptime_law": "gamma", "uptime_cv": 1.5}}),
        ({}, {"trunk": {"repair_law": "lognormal", "repair_cv": 1.5}}),
    ],
    ids=["line", "crew", "start-ups", "roster", "cycle", "wear", "clusters", "long tail"],
)
def test_losses_agree_with_ordinary_runs(settings, changes):
    mine = two_districts(**settings)
    nx.set_node_attributes(mine, changes)
    elements = quickly(mine).elements
    for name in ("gate", "trunk"):
        reference = plain_gain(mine, flawless(mine, name))
        assert_agree(elements[name].loss, elements[name].loss_bounds, *reference)


@pytest.mark.parametrize("targets", [["gate"], ["gate", "b"]])
def test_a_cause_has_a_loss(targets):
    mine = two_districts()
    mine.add_node("power", kind="cause", mtbf=100, mttr=4)
    mine.add_edges_from(("power", target) for target in targets)
    power = quickly(mine).elements["power"]
    assert_agree(power.loss, power.loss_bounds, *plain_gain(mine, two_districts()))


def test_a_loss_under_campaigns_agrees_with_ordinary_runs():
    mine = case("operation/campaigns_bins")
    mine.nodes["mill"].update(BELT)
    mill = quickly(mine).elements["mill"]
    assert_agree(mill.loss, mill.loss_bounds, *plain_gain(mine, flawless(mine, "mill")))


def test_like_belts_get_like_losses():
    face = {"inflow": 100, "mtbf": 10, "mttr": 1}
    arrows = ", ".join(f"f{i} g{i} bin" for i in range(4)) + ", bin hoist"
    nodes = {f"f{i}": face for i in range(4)} | {f"g{i}": BELT for i in range(4)}
    mine = layout(arrows, **nodes, bin={"storage": 400}, hoist={"capacity": 420, **BELT})
    mine.graph["crews"] = 2
    elements = quickly(mine).elements
    losses = [elements[f"g{i}"].loss for i in range(4)]
    assert max(losses) < 1.2 * min(losses)


def test_a_loss_that_was_never_seen_is_not_called_certain():
    mine = layout("a bin b", a={"inflow": 100}, bin={"storage": 3000}, b={"capacity": 900, **BELT})
    belt = quickly(mine).elements["b"]
    assert belt.loss == 0 < belt.loss_bounds[1] < 0.05


def test_capacity_and_storage_are_ranked_with_the_losses():
    mine = two_districts()
    mine.nodes["trunk"]["capacity"] = 420
    result = quickly(mine, 0.03)
    ranked = {(change.element, change.change): change for change in result.ranking}
    for name, attribute, value in (("trunk", "capacity", 1e5), ("bin", "storage", 600)):
        changed, change = mine.copy(), ranked[name, attribute]
        changed.nodes[name][attribute] = value
        assert_agree(change.gain, change.bounds, *plain_gain(mine, changed))
    assert result.review.capacity_gains["trunk"] == ranked["trunk", "capacity"].gain


def test_a_limit_that_only_peaks_reach_is_ranked():
    face = {"inflow": 100, "peak_inflow": 200, "cycle_time": 2}
    best = quickly(layout("a b", a=face, b={"capacity": 125}), 1e-3).ranking[0]
    # 200 t take 1.6 h, and then it pauses for 1 h.
    assert (best.element, best.change) == ("b", "capacity")
    assert best.gain == pytest.approx(100 - 200 / 2.6, rel=0.02)


def test_precision_is_met_and_repeatable_on_any_cores():
    mine = two_districts()
    result = netmodel.analyze(mine, precision="0.05%", jobs=1, seed=3)
    assert result.bounds[1] - result.throughput <= 0.0005 * result.throughput
    assert result.settings == {"seed": 3, "precision": 0.0005}
    assert netmodel.analyze(mine, **result.settings).bounds == result.bounds
    assert netmodel.simulate(mine, **result.settings).bounds == result.bounds


def test_gains_do_not_depend_on_the_cores():
    network = check(two_districts())
    one, two = (SimulationEngine(None, jobs).analyze(network, Effort(), 0.03) for jobs in (1, 2))
    assert one.ranking == two.ranking


def test_an_exact_answer_meets_any_precision():
    result = netmodel.draw(case("series"), precision=1e-6, jobs=1).result
    assert (result.certainty, result.warnings) == ("exact", ())
    with pytest.raises(LayoutError, match="precision must be"):
        netmodel.analyze(case("series"), precision=5)


def test_progress_through_the_losses_only_rises():
    result, seen = quickly(netmodel.read(EXAMPLES / "bunkers.dot"), 0.05), []
    with watching(lambda task, share: seen.append((task, share))):
        assert result.elements
    assert {task for task, _ in seen} == {"Ranking the losses"}
    assert seen == sorted(seen)
    assert 0 < seen[-1][1] <= 1


@pytest.mark.parametrize(
    "command", [["analyze"], ["draw", "-o", "a.dot"], ["report", "-o", "a.html"]]
)
def test_commands_take_a_precision(command, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    asked = []
    monkeypatch.setattr(
        SimulationEngine,
        "analyze",
        lambda engine, *_: asked.append(vars(engine)) or netmodel.analyze(case("series")),
    )
    assert cli(*command, EXAMPLES / "bunkers.dot", "--precision", "0.2%", "--jobs", "1").code == 0
    assert asked == [{"_precision": 0.002, "_jobs": 1}]
