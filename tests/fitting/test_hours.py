"""The account of the hours, delays from outside, and causes in the fitted layout."""

import json

import networkx as nx
import numpy as np
import pytest

from netmodel import LayoutError, analyze, fit, read
from netmodel.charts import plot_causes, plot_hours
from netmodel.views.charts.common import rendered
from tests.fitting.support import HEADER, HUNDRED, chain, coded, fork, warned
from tests.support import DATA, EXAMPLES, layout

OUTSIDE, TWO = DATA / "records" / "outside_delays.csv", DATA / "records" / "two.dot"


def delays(result):
    return {n: (c.targets, pytest.approx(c.repair_hours)) for n, c in result.fitted_causes.items()}


@pytest.mark.parametrize("seed", range(6))
def test_the_account_against_a_count_hour_by_hour(table, seed):
    random, mine = np.random.default_rng(seed), fork()
    mine.nodes["t"]["roster"] = "Mon-Sun 02:00-22:00"
    words = ["no data", "planned", "waiting for crew", "motor", "start-up", "external", ""]
    keys = ["not_covered", "planned", "waiting", "failed", "starting", "stopped_by_others"]
    states = {name: random.choice(7, 100, p=[0.04] * 6 + [0.76]) for name in "fagt"}
    is_off = ~np.isin(np.arange(100) % 24, range(2, 22))
    states["t"][is_off] = 6
    # A stop on either side of a gap would be joined across it.
    for each in states.values():
        each[1:][(each[1:] < 2) & np.isin(each[:-1], (2, 3))] = 6
    states["t"][21::24] = 6
    rows = [f"{n},{h},{h + 1},{words[s]}" for n in states for h, s in enumerate(states[n]) if s < 6]
    account = fit(table(HEADER, *rows), mine, failures="independent", **HUNDRED).account
    for name, found in account.items():
        expected = dict.fromkeys(found.to_dict(), 0)
        for hour in range(100):
            down = {n for n in states if 0 < states[n][hour] < 6} | (
                {"t"} if is_off[hour] else set()
            )
            up = mine.subgraph(set(mine) - down)
            fed = {n for face in "fg" if face in up for n in nx.descendants(up, face) | {face}}
            if name == "t" and is_off[hour]:
                expected["off_roster"] += 1
            elif states[name][hour] < 6:
                expected[keys[states[name][hour]]] += 1
            else:
                has_route = name in fed and nx.has_path(up, name, "out")
                expected["running" if has_route else "stopped_by_others"] += 1
        assert found.to_dict() == expected


def test_causes_have_their_hours_and_their_stops(table):
    rows = ["a,0,10,splice", "a,8,11,motor", *(f"b,{t},{t + 1},chute" for t in (20, 30, 40))]
    result = fit(table(HEADER, *rows), **HUNDRED)
    found = [(cause.cause, cause.hours, cause.stops) for cause in result.causes]
    assert found == [("chute", 3, 3), ("splice", 10, 1), ("motor", 1, 0)]
    for by, order in (("hours", ["splice", "chute", "motor"]), ("stops", ["chute", "splice"])):
        assert [label.get_text() for label in plot_causes(result, by=by).get_yticklabels()] == order
    assert sum(bar.get_width() for bar in plot_hours(result).patches) == 14
    with pytest.raises(LayoutError, match="no causes"):
        plot_causes(fit(table("element,start (h),end (h)", "a,1,2"), **HUNDRED))


def test_the_chart_of_hours_keeps_names_as_text(cli, table, tmp_path):
    log = table(HEADER, "$\\x$,1,2,$\\y$", "$\\x$,5,6,<b>")
    assert not cli("fit", log, "--plot-hours", tmp_path / "hours.svg").code
    assert b"Causes by stops" in (tmp_path / "hours.svg").read_bytes()
    assert rendered(plot_hours(fit(log)), "svg")


@pytest.mark.parametrize("output", ["fitted.dot", "rates.csv"])
def test_outside_delays_reach_the_tonnes(cli, tmp_path, output):
    saved = tmp_path / output
    assert not cli("fit", OUTSIDE, "--layout", TWO, "-o", saved).code
    fitted = [saved] if output == "fitted.dot" else [TWO, "--data", saved]
    assert json.loads(cli("analyze", *fitted, "--json").out)["k_n"] == pytest.approx(0.625, 1e-5)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["f,10,20,", "a,10,20.05,no coal"], {}),
        (["t,10,20,planned", "f,10,20,blocked"], {}),
        (["a,10,20,no coal"], {"no coal (a)": (("a",), 10)}),
        (["f,10,20,external", "a,10,20,no coal"], {"external (f)": (("f",), 10)}),
        (["f,10,20,blocked", "a,10,19,no coal"], {"blocked (f)": (("f",), 10)}),
        (["f,10,20,no power", "a,10,20,no power"], {"no power (f)": (("f",), 10)}),
        (["f,10,20,no power", "g,10.02,20,No power"], {"no power": (("f", "g"), 10)}),
        (["*,10,20,gas alarm"], {"gas alarm": (("a", "f", "g", "out", "t"), 10)}),
        (["*,10,20,", "*,30,40,holiday"], {}),
        (["pump,5,6,", "t,10,20,stopped by pump"], {"stopped by pump (t)": (("t",), 10)}),
    ],
)
def test_what_the_layout_does_not_explain_becomes_a_cause(table, rows, expected):
    result = fit(table(HEADER, "g,80,81,", *rows), fork(), **HUNDRED)
    found = {name: (tuple(sorted(c[0])), c[1]) for name, c in delays(result).items()}
    assert found == expected


def test_what_the_layout_may_explain_does_not(table):
    twins = layout("f a out, f b out", f={"inflow": 1})
    assert not fit(table(HEADER, "a,1,2,", "b,5,90,standby"), twins, **HUNDRED).fitted_causes
    log = table(HEADER, "a,1,2,", *(f"a,{t},{t + 0.4},no coal" for t in range(10, 90, 4)))
    for face in ({"gamma": 0.1}, {"peak_inflow": 200, "cycle_time": 0.8}):
        mine = chain()
        mine.nodes["face"].update(face)
        result = fit(log, mine, **HUNDRED)
        assert (dict(result.fitted_causes), result.backtest.agrees) == ({}, True)
    assert fit(log, chain(), **HUNDRED).fitted_causes


def test_a_delay_of_the_whole_mine_needs_no_layout_until_it_is_applied(table):
    result = fit(table(HEADER, "a,1,3,", "*,20,40,storm"), **HUNDRED)
    assert warned(result, "lacks those that stop several elements")
    assert analyze(result.apply(chain())).k_n == pytest.approx(0.78, 1e-5)


@pytest.mark.parametrize("failures", ["line", "independent"])
def test_splitting_by_cause_changes_no_tonnes_and_ranks_the_causes(failures):
    mine = read(EXAMPLES / "district.dot")
    mine.nodes["longwall"]["maintenance_for"] = 0
    whole, split = (
        fit(EXAMPLES / "stoppages.csv", mine, failures=failures, pool="gate*", by_cause=by_cause)
        for by_cause in (False, True)
    )
    before, after = (analyze(each.apply(mine), failures=failures) for each in (whole, split))
    assert after.throughput == pytest.approx(before.throughput, rel=1e-6)
    causes = {name: c for name, c in split.fitted_causes.items() if c.targets == ("longwall",)}
    assert set(causes) == {f"{c} (longwall)" for c in ("shearer", "roof support", "face chain")}
    by_hours = sorted(causes, key=lambda name: causes[name].repair_hours)
    assert by_hours == sorted(causes, key=lambda name: after.elements[name].loss)


def test_fitting_again_to_the_fitted_layout_changes_nothing(table):
    rows = ["f,1,3,shearer", "f,10,11,", "a,20,24,chute", "a,30,40,no coal", "g,50,55,external"]
    log = table(HEADER, *rows, "f,60,65,no power", "g,60,65,no power", "*,70,72,storm")
    once = fit(log, fork(), by_cause=True, **HUNDRED).apply(fork())
    result = fit(log, once, by_cause=True, **HUNDRED)
    twice = result.apply(once)
    assert set(twice.edges) == set(once.edges)
    assert analyze(twice).k_n == pytest.approx(analyze(once).k_n, rel=1e-5)
    assert not coded(result, "backtest")


def test_causes_cannot_go_into_a_table_of_rates(cli, tmp_path):
    code, _, err = cli("fit", OUTSIDE, "--layout", TWO, "--by-cause", "-o", tmp_path / "rates.csv")
    assert (code, "needs a copy of the layout" in err) == (2, True)
    assert "--by-cause needs --layout" in cli("fit", OUTSIDE, "--by-cause").err
