"""One ranking everywhere, honest digits, and how the mine is run, as each view shows them."""

import re

import pytest
from openpyxl import load_workbook

import netmodel
from netmodel.charts import plot_surge, plot_waterfall
from netmodel.results import Change
from netmodel.views.numbers import around, flow, percent, ratio, span, whole
from netmodel.views.ranking import close_calls, ranked
from netmodel.views.report.closing import assumptions_section, inputs_table
from netmodel.views.text import analysis
from tests.support import EXAMPLES, layout

RATES = {"mtbf": 20, "mttr": 1}
CUTTING = {"inflow": 600, "peak_inflow": 1200, "cycle_time": 0.5}


@pytest.mark.parametrize(
    ("write", "value", "margin", "text"),
    [
        (whole, 38_044_597, 114_000, "38 040 000"),
        (whole, 38_044_597, 0, "38 044 597"),
        (flow, 1620.23, 4.5, "1 620"),
        (flow, 1620.23, 45, "1 620"),
        (flow, 1624.23, 450, "1 600"),
        (flow, 1620.23, 0.5, "1 620.2"),
        (flow, 4.2, 60, "4"),
        (flow, 0.234, 0.5, "0.2"),
        (ratio, 0.77153, 0.004, "0.772"),
        (ratio, 0.77153, 0.003, "0.772"),
        (ratio, 0.77153, 0.0029, "0.7715"),
        (whole, -0.2, 0, "0"),
        (span, 100, 0, "100.0 to 100.0"),
        (span, 12.34, 0.42, "11.9 to 12.8"),
        (span, 250 / 3, 1e-11, "83.3 to 83.4"),
        (span, 50 - 1e-13, 0, "50.0 to 50.0"),
        (flow, -2.1e-13, 0, "0.0"),
        (percent, 2.1e-16, 0, "0.0%"),
        (percent, -2.1e-16, 0, "0.0%"),
        (flow, 0.0053, 0, "0.0053"),
    ],
)
def test_an_estimate_has_only_the_digits_that_it_supports(write, value, margin, text):
    assert write(around(value, margin)) == text


def test_gains_whose_intervals_overlap_share_their_places():
    gains = {"a": 50, "b": 21, "c": 20, "d": 17.5, "e": 5}
    rows = ranked(
        [Change(n, "failures", g, (g - 1.5, g + 1.5), "estimated") for n, g in gains.items()]
    )
    assert [row.place for row in rows] == ["1", "2-3", "2-4", "3-4", "5"]
    assert close_calls(rows[:3]).startswith("The gains of 2 and 3 cannot be told apart")
    assert not close_calls(rows[:1])


def test_the_terminal_the_diagram_and_the_report_lead_with_the_same_changes(tmp_path, monkeypatch):
    # test_report_page draws this report's charts.
    monkeypatch.setattr("netmodel.views.report.page.rendered", lambda *_: b"")
    result = netmodel.analyze(netmodel.read(EXAMPLES / "colliery.dot"))
    wider = netmodel.read(EXAMPLES / "colliery.dot")
    wider.nodes["East main"]["capacity"] = 1e5
    gain = flow(netmodel.analyze(wider).throughput - result.throughput)
    leaders = ["East main", "Longwall W1", "Drift belt"]

    text = analysis.summary(result, None, 10)
    assert re.findall(r"(?m)^[123] +(.+?) {2,}", text) == leaders
    assert re.search(rf"East main +lift capacity +{gain}", text)
    svg = netmodel.draw(result).svg
    assert re.findall(r">[123]\. [A-Z][a-z ]+ of ([^:<]+):", svg) == leaders
    assert f"lift capacity: +{gain}" in svg
    netmodel.report(result, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert re.findall(r"<li><span>[^<]+<b>(.+?)</b>", page) == leaders
    assert "Every face sends a steady flow" in page


@pytest.mark.parametrize(("feeder", "miner"), [({}, 0), ({"capacity": 1500}, 500)])
def test_a_full_bin_goes_first_as_the_report_says_unless_its_feeder_leaves_room(feeder, miner):
    faces = {"wall": {"inflow": 2400}, "miner": {"inflow": 500}}
    bin_ = {"storage": 100, **feeder}
    result = netmodel.analyze(
        layout("wall bin trunk, miner trunk", bin=bin_, trunk={"capacity": 2000}, **faces)
    )
    assert result.carried["miner"] == pytest.approx(miner)
    assert "what passes through the bunker goes first" in repr(assumptions_section(result))


def test_belts_that_share_a_limit_are_named_together():
    belt = {"capacity": 400}
    result = netmodel.analyze(layout("face a b", face={"inflow": 500}, a=belt, b=belt))
    assert "a, b share one limit" in analysis.summary(result, None, 10)


def test_the_headline_says_how_well_a_limiting_outlet_is_fed():
    mine = layout("face belt mill", face={"inflow": 900}, belt=RATES, mill={"capacity": 500})
    text = analysis.summary(netmodel.analyze(mine), None, 10)
    assert f"mill is fed {20 / 21:.1%} of its capacity, and starved {1 / 21:.1%}" in text


def test_the_review_does_not_say_that_stock_is_no_help():
    mine = layout("face belt pile mill", face={"inflow": 200}, belt=RATES, pile={"storage": 1200})
    mine.nodes["mill"]["capacity"] = 100
    text = " ".join(analysis.review(netmodel.analyze(mine), 10).split())
    assert "or 12 h when full: belt" in text
    assert "Each of these stops everything" not in text


def test_the_waterfall_has_one_bar_for_each_way_of_working():
    mine = layout(
        "face belt hoist",
        face={"inflow": 600, "peak_inflow": 1200, "cycle_time": 8, "roster": "Mon-Sat"},
        belt={"capacity": 900, "startup_time": 0.5, **RATES},
        hoist={"roster": "04:00-24:00"},
    )
    result = netmodel.analyze(mine)
    ax = plot_waterfall(result)
    widths = {
        label.get_text(): bar.get_width()
        for label, bar in zip(ax.get_yticklabels(), ax.patches, strict=True)
    }
    assert {"peaks held back", "start-ups", "rostered time off"} <= widths.keys()
    first, *drops, last = widths.values()
    assert first == pytest.approx(600)
    assert first - sum(drops) == pytest.approx(last) == result.throughput


def test_the_surge_chart_shows_the_peak_going_in_and_the_belt_s_rate_coming_out():
    mine = layout("face bin", face=CUTTING, bin={"storage": 500, "capacity": 800})
    sent, delivered, _ = plot_surge(netmodel.simulate(mine, runs=2, hours=200)).lines
    assert set(sent.get_ydata().round(2)) == {0, 1200}
    assert delivered.get_ydata().max() == pytest.approx(800)


def test_the_workbook_has_loads_outlets_and_cargo(tmp_path):
    mine = layout(
        "face belt mill",
        face=CUTTING | {"cargo": "ore"},
        belt={"capacity": 1000},
        mill={"capacity": 2000},
    )
    netmodel.report(mine, tmp_path / "report.xlsx")
    book = load_workbook(tmp_path / "report.xlsx")
    rows = {
        (sheet, row[0]): row[1:]
        for sheet in ("loads", "outlets", "cargo")
        for row in book[sheet].values
    }
    # 300 t take 0.3 h on the belt, and the pause is 0.25 h.
    mean, cutting = 300 / 0.55, 0.3 / 0.55
    assert rows["loads", "belt"][:4] == pytest.approx((mean, 1000, 1000, cutting))
    assert rows["loads", "face"][4] == pytest.approx(cutting)
    assert rows["outlets", "mill"] == pytest.approx((mean, 8760 * mean, mean / 2000, 1 - cutting))
    assert rows["cargo", "ore"][0] == pytest.approx(mean)


def test_the_reports_inputs_give_a_short_time_in_minutes():
    mine = layout("face belt", face={"inflow": 5, "mttr": 1.5}, belt={"startup_time": 4 / 60})
    given = [data for _, _, data in inputs_table(mine).rows]
    assert given == ["inflow 5 t/h; mttr 1.5 h", "startup_time 4 min"]
