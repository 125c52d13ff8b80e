"""The fitted model against the records that it came from."""

import json
import pickle
from datetime import date, timedelta

import networkx as nx
import numpy as np
import pytest

from netmodel import LayoutError, fit
from netmodel.simulation import stoppage_log
from tests.fitting.support import HEADER, HUNDRED, chain, coded, fork, warned
from tests.support import layout

RATES = {"lambda": 0.04, "mu": 0.6}


def as_it_is_run(failures):
    mine = nx.DiGraph(failures=failures, roster="Mon-Fri 06:00-22:00; Sat 06:00-14:00")
    for route in ("f a t out", "g t"):
        nx.add_path(mine, route.split())
    for name in "fatg":
        mine.nodes[name].update(RATES, startup_time=0.2)
    mine.nodes["f"].update(inflow=100)
    mine.nodes["g"].update(inflow=100, roster="Mon-Sun 02:00-18:00")
    mine.nodes["t"].update(maintenance_every=168, maintenance_for=4, maintenance_start=30)
    mine.add_nodes_from(["power", "chute"], kind="cause", **RATES)
    mine.add_edges_from([("power", "f"), ("power", "g"), ("chute", "a")])
    return mine


@pytest.mark.parametrize("failures", ["line", "independent", "interlocked"])
def test_simulate_fit_and_back_test_agree(table, tmp_path, failures):
    mine = as_it_is_run(failures)
    stoppage_log(mine, hours=100 * 168).write(tmp_path / "full.csv")
    result = fit(tmp_path / "full.csv", mine)
    assert set(result.elements) == {*"fatg", "power", "chute"}
    for rate, truth in (("lambda_", 0.04), ("mu", 0.6)):
        errors = [(getattr(e, rate) / truth - 1) * e.stops**0.5 for e in result.elements.values()]
        assert max(*np.abs(errors), abs(sum(errors)) / len(errors) ** 0.5) < 3.5
    test = result.backtest
    assert (test.agrees, test.certainty, set(test.faces)) == (True, "estimated", {"f", "g"})
    assert test.lost["off_roster"].logged == pytest.approx(test.lost["off_roster"].modelled, abs=9)
    assert test.lost["starting"].logged == pytest.approx(test.lost["starting"].modelled, rel=0.1)

    # A dispatcher writes down neither start-ups nor hours off, so the layout must supply them.
    lines = (tmp_path / "full.csv").read_text(encoding="utf-8-sig").splitlines()
    bare = fit(table(*(x for x in lines if "start-up" not in x and "off roster" not in x)), mine)
    for name, element in bare.elements.items():
        assert element.lambda_ == pytest.approx(result.elements[name].lambda_, rel=2e-3)


def test_each_face_by_hand(table):
    test = fit(table(HEADER, "f,0.5,10.5,", "g,5.5,25.5,", "t,50,55,"), fork(), **HUNDRED).backtest
    assert (test.logged, test.faces["f"].logged, test.faces["g"].logged) == (0.9, 0.85, 0.75)
    assert (test.modelled, test.faces["f"].modelled, test.faces["g"].modelled) == pytest.approx(
        (0.95 * (1 - 0.1 * 0.2), 0.95 * 0.9, 0.95 * 0.8), rel=1e-5
    )
    assert (test.certainty, test.measure) == ("exact", "flow")


def test_the_margin_is_the_scatter_between_logs(table):
    """For one element, the variance of its availability over a time T is 2λμ/(λ+μ)³/T."""
    edges = np.random.default_rng(1).exponential([10, 2], (3000, 2)).cumsum().reshape(-1, 2)
    log = table(HEADER, *(f"a,{start},{end}," for start, end in edges))
    result = fit(log, chain(), since=0)
    exact = 1.96 * (2 * 0.1 * 0.5 / 0.6**3 / result.hours) ** 0.5
    assert result.backtest.margin == pytest.approx(exact, rel=0.06)


def test_planned_stops_that_the_layout_lacks_fail_it(cli, table):
    rows = [f"a,{t},{t + 1},motor" for t in range(0, 960, 24)]
    log = table(HEADER, *rows, *(f"b,{t},{t + 6},planned" for t in range(10, 960, 24)))
    result = fit(log, chain(), since=0, until=960)
    [warning] = coded(result, "backtest")
    assert "flow for 70.8% of the time, and the fitted model gives 94.4%" in warning
    assert "Planned stops took 240 h in the log and 0 h in the model" in warning
    assert (result.backtest.agrees, result.to_dict()["warnings"][-1]) == (False, warning)
    assert pickle.loads(pickle.dumps(result)).backtest == result.backtest


def test_one_stop_logged_on_every_belt_fails_it(table):
    rows = [f"{name},{t},{t + 1}," for t in range(0, 2000, 10) for name in ("face", "a", "b")]
    result = fit(table(HEADER, *rows), chain(), since=0, until=2000)
    assert (result.backtest.logged, result.backtest.modelled) == pytest.approx((0.9, 0.75), 1e-5)
    assert warned(result, "one stop is logged on several elements")


def test_rates_that_the_log_did_not_give_are_named(table):
    mine = chain()
    mine.nodes["b"].update(mtbf=5, mttr=1)
    log = table(HEADER, *(f"a,{t},{t + 1}," for t in range(0, 2000, 20)))
    assert warned(fit(log, mine, since=0, until=2000), "The log gave no rates for 'b'")


def test_time_that_is_not_covered_is_left_out_of_the_share(table):
    rows = ["a,0,18,running", "a,18,20,", "a,70,90,running"]
    test = fit(table(HEADER, *rows), chain(), **HUNDRED).backtest
    assert (test.logged, test.modelled) == pytest.approx((0.95, 0.95), 1e-5)


def test_a_bunker_is_a_way_through(table):
    mine = layout("f bin t out", f={"inflow": 1}, bin={"storage": 5, "capacity": 2})
    test = fit(table(HEADER, "f,1,11,", "t,20,40,"), mine, **HUNDRED).backtest
    assert (test.logged, test.modelled) == pytest.approx((0.7, 0.72), 1e-5)
    assert (test.certainty, "bunkers" in test.measure) == ("exact", True)


def test_a_layout_that_cannot_be_solved_still_gets_its_rates(table):
    mine = chain()
    mine.nodes["b"].update(gamma=0.1, maintenance_every=24, maintenance_for=1)
    result = fit(table(HEADER, "a,5,7,"), mine, **HUNDRED)
    assert (result.elements["a"].mu, result.backtest.modelled) == (0.5, None)
    assert len(coded(result, "no-backtest")) == 1


DAYS = 200


@pytest.fixture
def shift_records(table):
    """A face of 100 t/h: its stops, and the tonnes of each shift."""
    edges = np.random.default_rng(1).exponential([10, 1], (600, 2)).cumsum()
    stops = edges.reshape(-1, 2)
    log = table(
        "# since: 2025-01-06",
        f"# until: {date(2025, 1, 6) + timedelta(DAYS - 1)}",
        "element,start,duration (h)",
        *(f"face,{45663 + start / 24:.8f},{end - start:.5f}" for start, end in stops),
    )
    down = np.interp(
        8 * np.arange(3 * DAYS + 1), edges, np.r_[0, np.diff(stops).cumsum().repeat(2)[:-1]]
    )

    def save(factors=1, by="shift"):
        tonnes = factors * 100 * (8 - np.diff(down))
        rows = [
            f"{date(2025, 1, 6) + timedelta(k // 3)},{k % 3},{t:.0f}" for k, t in enumerate(tonnes)
        ]
        if by == "day":
            rows = [
                f"{rows[3 * k][:10]},{t:.0f}" for k, t in enumerate(tonnes.reshape(-1, 3).sum(1))
            ]
        header = "Day,Hoisted (t)" if by == "day" else "Date,Shift,Tonnes"
        return log, table(header, *rows, name="tonnes.csv")

    return save


@pytest.mark.parametrize(("by", "count"), [("shift", 3 * DAYS), ("day", DAYS)])
def test_true_tonnes_agree(shift_records, by, count):
    log, tonnes = shift_records(by=by)
    columns = {"tonnes": "Hoisted"} if by == "day" else None
    test = fit(log, chain(), tonnes=tonnes, columns=columns).backtest
    assert (test.agrees, test.tonnes.period, test.tonnes.count) == (True, by, count)
    assert test.tonnes.mean.logged == pytest.approx(100 * test.tonnes.hours * test.logged, 1e-3)


def test_tonnes_that_are_lower_or_more_scattered_do_not(cli, shift_records, tmp_path):
    from netmodel import write

    log, tonnes = shift_records(0.9)
    assert warned(fit(log, chain(), tonnes=tonnes), "so check the inflows and capacities")
    log, tonnes = shift_records(np.random.default_rng(2).uniform(0.6, 1.4, 3 * DAYS))
    write(chain(), tmp_path / "mine.dot")
    arguments = "fit", log, "--layout", tmp_path / "mine.dot", "--tonnes", tonnes
    _, out, err = cli(*arguments)
    assert ("differs" in out, "standard deviation of" in err, "on average" in err) == (
        True,
        True,
        False,
    )
    assert json.loads(cli(*arguments, "--json").out)["backtest"]["agrees"] is False
    assert "would overwrite" in cli(*arguments, "-o", tonnes).err


def test_rostered_tonnes_go_by_the_working_day(table, tmp_path):
    mine = layout("face out", face={"inflow": 100, **RATES})
    mine.graph["roster"] = "Mon-Fri 06:00-22:00"
    log = stoppage_log(mine, hours=20 * 168, start="2025-01-06")
    log.write(tmp_path / "log.csv")
    is_up = np.ones(20 * 168 * 60, bool)
    for stop in log.stops:
        first, last = (
            (t - log.start) // timedelta(minutes=1) for t in (stop.start, stop.end or log.end)
        )
        is_up[first:last] = False
    shifts = np.roll(is_up, -360).reshape(-1, 3, 480).sum(2) * 100 / 60
    rows = [
        f"{log.start.date() + timedelta(d)},{s},{shifts[d, s]}" for d in range(140) for s in (0, 1)
    ]
    test = fit(
        tmp_path / "log.csv", mine, tonnes=table("date,shift,t", *rows, name="t.csv")
    ).backtest
    assert (test.agrees, test.tonnes.period, test.tonnes.count) == (True, "day", 100)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["date,tonnes", "2025-01-07,5"], "fewer than 5"),
        (["date,tonnes", *(f"2025-0{m}-15,5" for m in range(1, 7))], "by day or by shift"),
        (["date,output (t/h)", "2025-01-07,5"], "t/h"),
    ],
)
def test_tonnes_that_cannot_be_compared_are_refused(table, shift_records, rows, message):
    with pytest.raises(LayoutError, match=rf"bad\.csv.*{message}"):
        fit(shift_records()[0], chain(), tonnes=table(*rows, name="bad.csv"))
