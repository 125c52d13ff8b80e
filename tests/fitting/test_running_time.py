import networkx as nx
import numpy as np
import pytest

from netmodel import LayoutError, fit
from netmodel.network.check import check
from tests.fitting.support import HEADER, HUNDRED, fork, warned
from tests.support import layout


def running(log, mine, **options):
    result = fit(log, mine, **HUNDRED | options)
    return {name: element.running_hours for name, element in result.elements.items()}


@pytest.mark.parametrize(
    ("failures", "hours"),
    [
        ("independent", {"f": 99, "a": 82, "g": 96, "t": 92}),
        ("line", {"f": 81, "a": 81, "g": 96, "t": 92}),
        ("interlocked", {"f": 73, "a": 73, "g": 88, "t": 91}),
    ],
)
def test_each_assumption_by_hand(table, failures, hours):
    """Nothing in the layout explains the 16 h with no coal, so they are one more mode of `a`."""
    rows = ["f,1,2,", "a,10,12,", "g,11,15,", "t,20,28,planned", "a,40,56,no coal"]
    assert running(table(HEADER, *rows), fork(), failures=failures) == hours


@pytest.mark.parametrize("seed", range(12))
def test_interlocked_against_a_search_for_routes_hour_by_hour(table, seed):
    random = np.random.default_rng(seed)
    mine = nx.DiGraph()
    for i in range(8):
        heads = random.choice(range(i + 1, 9), min(random.integers(1, 3), 8 - i), replace=False)
        mine.add_edges_from((f"e{i}", f"e{head}") for head in heads)
    faces = [name for name in mine if not mine.in_degree(name) or random.random() < 0.15]
    nx.set_node_attributes(mine, dict.fromkeys(faces, 1), "inflow")
    down = {name: random.random(100) < 0.12 for name in mine}
    rows = [f"{name},{h},{h + 1}," for name in mine for h in np.flatnonzero(down[name])]

    expected = dict.fromkeys(mine, 0)
    for hour in range(100):
        up = mine.subgraph(name for name in mine if not down[name][hour])
        fed = {name for face in faces if face in up for name in nx.descendants(up, face) | {face}}
        for name in fed & (nx.ancestors(up, "e8") | {"e8"}) if "e8" in up else ():
            expected[name] += 1
    assert len(check(mine).lines) > 1
    assert running(table(HEADER, *rows), mine, failures="interlocked") == expected


def test_a_bunker_leaves_a_range_which_the_interval_spans(table):
    mine = layout("f bin t out", f={"inflow": 1}, bin={"storage": 5, "capacity": 2})
    log = table(HEADER, "f,0,10,", "t,20,40,")
    result = fit(log, mine, failures="interlocked", **HUNDRED)
    never_full = fit(log, mine, failures="line", **HUNDRED).elements["f"]
    f = result.elements["f"]
    assert (never_full.running_hours, f.running_hours) == (90, 80)
    assert f.lambda_low == never_full.lambda_low
    assert f.lambda_high == pytest.approx(never_full.lambda_high * 90 / 70)
    assert any("open by up to 22%" in warning for warning in result.warnings)


def test_operating_hours(table):
    mine = fork()
    mine.graph["operating_hours"] = 8760 * 0.75
    assert running(table(HEADER, "g,1,2,"), mine)["g"] == 74
    assert running(table(HEADER, "g,1,2,"), mine, operating_hours=4380)["g"] == 49
    assert running(table("# operating_hours: 8760", HEADER, "g,1,2,"), mine)["g"] == 99
    # Logged rest is part of the idle hours, and is not taken off a second time.
    assert running(table(HEADER, "g,1,2,", "*,50,70,weekend"), mine)["g"] == 74
    assert running(table(HEADER, "g,1,2,", "*,50,80,weekend"), mine)["g"] == 69


def test_a_log_with_no_room_for_the_idle_hours_is_doubted(table):
    log = table(HEADER, *(f"g,{2 * i},{2 * i + 0.1}," for i in range(50)))
    result = fit(log, fork(), operating_hours=6000, **HUNDRED)
    assert any("--operating-hours 8760" in warning for warning in result.warnings)


def test_planned_stops_come_from_the_log_or_else_from_the_calendar(table):
    mine = fork()
    for name in "fa":
        mine.nodes[name].update(maintenance_every=25, maintenance_for=5)
    assert running(table(HEADER, "a,1,2,"), mine)["a"] == 79
    assert running(table(HEADER, "a,1,2,", "a,8,9,planned", "f,8,9,planned"), mine)["a"] == 98


def test_failures_that_the_assumption_rules_out_are_doubted(table):
    rows = [f"{name},{10 * i},{10 * i + 1}," for i in range(9) for name in "fa"]
    for failures, is_doubted in (("line", True), ("independent", False)):
        warnings = fit(table(HEADER, *rows), fork(), failures=failures).warnings
        assert any("stands already" in warning for warning in warnings) == is_doubted


def test_an_assumption_needs_a_layout(table):
    with pytest.raises(LayoutError, match="needs --layout"):
        fit(table(HEADER, "a,1,2,"), failures="line")
    assert fit(table(HEADER, "a,1,2,"), **HUNDRED).failures == "independent"


def test_no_running_time_is_refused(table):
    with pytest.raises(LayoutError, match="'a' fails, but has no running time"):
        fit(table(HEADER, "a,1,90,"), operating_hours=4000, **HUNDRED)


def test_a_shutdown_is_no_repair_time(table):
    """However the stop across it was written down."""
    for stop in (["g,39,61,"], ["g,39,40,", "g,60,61,"], ["g,39,50,", "g,50,61,"]):
        g = fit(table(HEADER, "*,40,60,weekend", *stop, "g,45,46,"), **HUNDRED).elements["g"]
        assert (g.stops, g.repair_hours, g.running_hours) == (1, 2, 78)


def test_repairs_stand_still_off_roster_only_if_none_ends_then(table):
    days = {"since": 0, "until": 240, "roster": "Mon-Sun 06:00-22:00"}
    by_day = [f"g,{24 * day + 10},{24 * day + 11}," for day in range(9)]
    waiting = fit(table(HEADER, *by_day, "g,21,31,"), **days)
    going_on = fit(
        table(HEADER, *by_day, "g,21,31,", "g,45.5,47,", "g,69.5,71,", "g,93.5,95,"), **days
    )
    assert (waiting.elements["g"].repair_hours, going_on.elements["g"].repair_hours) == (11, 23.5)
    assert (warned(waiting, "stand still"), warned(going_on, "stand still")) == (True, False)


def test_a_roster_falls_on_the_log_s_own_weekdays(table):
    # From a Friday to a Monday.
    period = {"since": "2025-03-07", "until": "2025-03-10"}
    log = table("element,start,end", "g,2025-03-07 10:00,11:00", "g,2025-03-09 10:00,11:00")
    mine = fork()
    mine.nodes["g"]["roster"] = "Mon-Fri 06:00-22:00; Sat 22:00-02:00"
    result = fit(log, mine, **period)
    assert (result.elements["g"].lambda_, result.elements["t"].running_hours) == (1 / 35, 96)
    with pytest.raises(LayoutError, match="twice"):
        fit(log, mine, operating_hours=6000, **period)


def test_running_rows_outrank_the_roster(table):
    log = table(HEADER, "g,6,10,running", "g,10,11,", "g,11,20,running")
    hours = fit(log, roster="Mon-Fri 06:00-14:00", since=0, until=48).account["g"]
    assert (hours.running, hours.not_covered, hours.off_roster) == (13, 8, 26)


def test_start_ups_come_from_the_log_or_else_from_the_layout(table):
    mine = layout("f a t out", f={"inflow": 1, "startup_time": 0.5}, a={"startup_time": 0.25})
    stops = ["t,10,12,", "f,50,51,"]
    starts = ["a,12,12.25,start-up", "f,12.25,12.75,start-up", "f,51,51.5,start-up"]
    for rows in (stops, stops + starts):
        result = fit(table(HEADER, *rows), mine, **HUNDRED)
        f = result.elements["f"]
        assert (f.stops, f.repair_hours, f.running_hours) == (1, 1, 95.75)
        assert (result.account["f"].starting, result.account["a"].starting) == (1, 0.25)
