import networkx as nx
import numpy as np
import pytest

from netmodel import LayoutError, fit
from netmodel.network.check import check
from tests.support import layout

HEADER = "element,start (h),end (h),cause"
HUNDRED = {"since": 0, "until": 100}


def fork():
    return layout("f a t out, g t", f={"inflow": 1}, g={"inflow": 1})


def running(log, mine, **options):
    result = fit(log, mine, **HUNDRED | options)
    return {name: element.running_hours for name, element in result.elements.items()}


@pytest.mark.parametrize(
    ("failures", "hours"),
    [
        ("independent", {"f": 99, "a": 98, "g": 96, "t": 92}),
        ("line", {"f": 97, "a": 97, "g": 96, "t": 92}),
        ("interlocked", {"f": 73, "a": 73, "g": 88, "t": 91}),
    ],
)
def test_each_assumption_by_hand(table, failures, hours):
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
