"""`--column`, settings in a planner's words, units, and the options table."""

import json

import pytest

import netmodel
from netmodel import LayoutError
from netmodel.formats import limits, load
from netmodel.network.check import check
from netmodel.network.input.units import Dimension, to_number
from tests.formats.support import WRITABLE, said, workbook
from tests.support import DATA

VISIO = DATA / "misread" / "visio_columns.csv"
CLEAN = DATA / "misread" / "clean.xlsx"
TABLE = "name,to,inflow\nFace,Shaft,100\nShaft,,\n"


def answer(outcome, key="throughput"):
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)[key]


def test_the_refusal_leads_to_the_flags_that_work(cli):
    assert '--column "name=Process Step ID"' in cli("analyze", VISIO).err
    named = "--column", "name=Process Step ID"
    assert '--column "to=' in cli("analyze", VISIO, *named).err
    outcome = cli("analyze", VISIO, *named, "--column", "to=next step id", "--json")
    assert answer(outcome) == pytest.approx(600 / 1.13)


@pytest.mark.parametrize(
    ("heading", "choice"),
    [
        ("Downtime (min)", "mttr=Downtime (min)"),
        ("Downtime (min)", "mttr=downtime"),
        ("Downtime in min", "MTTR=Downtime in min"),
        ("Простой, мин", "mttr=Простой, мин"),
        ("Downtime (typical)", "mttr (min)=Downtime (typical)"),
    ],
)
def test_a_mapped_column_keeps_its_unit_and_outranks_another(heading, choice, opened):
    content = workbook(mine=[["name", "to", "mttr", heading], ["A", None, 9, 45]])
    assert opened("x.xlsx", content, columns=[choice]).nodes["A"] == {
        "mttr": 0.75,
        "replaced mttr": 9,
    }


@pytest.mark.long
def test_one_set_of_flags_serves_every_table(saved, cli):
    data = saved("data.csv", "Asset,Limit\nTrunk,300")
    options = saved("options.csv", "Job,Price,element,attribute,value\nw,5,Trunk,capacity,400")
    choices = ("name=Asset", "capacity=Limit", "option=Job", "cost=Price")
    flags = ["--data", data, "--budget", 9, "--json", *(f"--column={text}" for text in choices)]
    assert answer(cli("upgrade", CLEAN, options, *flags)) == pytest.approx(400 / 1.13)
    page = data.with_name("page.html")
    assert cli("report", CLEAN, "--options", options, "-o", page, *flags).code == 0


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (["mttr"], "ROLE=HEADING"),
        (["colour=inflow"], "'colour' is no role"),
        ({"capacity": "inflw"}, "no table has this heading. Did you mean 'inflow'"),
        (["mtbf=inflow", "mttr=inflow"], "two roles"),
    ],
)
def test_a_choice_that_cannot_be_used_is_refused(columns, cause, saved):
    with pytest.raises(LayoutError, match=cause):
        netmodel.read(saved("x.csv", TABLE), columns=columns)


@pytest.mark.parametrize(
    ("row", "graph"),
    [
        ("Annual operating hours,6000", {"operating_hours": 6000}),
        ("Operating hours (h/year),6000", {"operating_hours": 6000}),
        ("Hours per year: 6000", {"operating_hours": 6000}),
        ("Часов работы в год,6000", {"operating_hours": 6000}),
        ("Number of repair crews,2", {"crews": 2}),
        ("Failure model,independent", {"failures": "independent"}),
    ],
)
def test_reworded_settings(row, graph, opened):
    layout = opened("x.csv", f"{row}\n{TABLE}")
    assert (layout.graph, "was read as" in said(layout)) == (graph, True)


def test_a_figure_above_the_header_is_not_passed_over_in_silence(opened):
    layout = opened("x.csv", f"Revision,3\nShift length,8 h\n{TABLE}")
    assert said(layout).endswith("row 2: 'Shift length' is no setting, so its figure was not read")
    assert said(layout).count("\n") == 0


def test_settings_on_other_sheets(opened):
    mine, rows = [["name", "to"], ["A"]], [["Параметр", "Значение"], ["crews", 2]]
    layout = opened("x.xlsx", workbook(mine=mine, Параметри=rows))
    assert (layout.graph, said(layout)) == ({"crews": 2}, "")
    layout = opened("x.xlsx", workbook(mine=mine, Misc=rows))
    assert not layout.graph
    assert "the sheet 'Misc' has 'crews'" in said(layout)


@pytest.mark.parametrize(
    ("text", "flow"),
    [
        ("1000 stph", 907.18474),
        ("10 short tons/h", 9.0718474),
        ("8.76 Mt/a", 1000),
        ("876 ktpa", 100),
    ],
)
def test_tons(text, flow):
    assert to_number(text, Dimension.FLOW) == pytest.approx(flow)


@pytest.mark.parametrize(
    ("text", "cause"), [("5 tons/h", "short tons"), ("600¹", "footnote"), ("600₁", "footnote")]
)
def test_doubtful_figures_are_refused(text, cause):
    with pytest.raises(LayoutError, match=cause):
        to_number(text, Dimension.FLOW)


def test_tonnes_a_year_mean_the_same_wherever_they_and_the_hours_are_given(saved, cli):
    plain, hours = saved("plain.csv", TABLE), ["--operating-hours", 4000]
    yearly = saved("x.dot", 'digraph { Face [inflow="6 Mtpa"]; Face -> Shaft }')
    headed = saved("y.csv", "operating_hours,7000\nname,to,inflow (Mt/y)\nFace,Shaft,6\nShaft,,")
    for arguments in (
        [yearly, *hours],
        [headed],
        [headed, *hours],
        [plain, "--set", "Face.inflow=6 Mtpa", *hours],
        [plain, "--data", headed],
        [yearly, "--data", saved("hours.csv", "operating_hours,4000\nname,mtbf\nFace,")],
    ):
        assert answer(cli("analyze", *arguments, "--json"), "annual_tonnes") == pytest.approx(6e6)
    with pytest.warns(netmodel.LayoutWarning, match="over 8760 hours"):
        netmodel.read(yearly)
    mine = netmodel.read(headed)
    assert type(mine.nodes["Face"]["inflow"]) is float
    assert netmodel.sweep(mine, "Face.inflow=7 Mtpa,14 Mtpa").throughput == pytest.approx(
        [1e3, 2e3]
    )
    option = [("more", 1, "Face", "inflow", "7 Mtpa")]
    assert netmodel.upgrade(mine, option, budget=1).throughput == pytest.approx(1000)


@pytest.mark.parametrize("suffix", WRITABLE)
def test_tonnes_a_year_follow_the_roster_and_are_saved_so(suffix, opened, tmp_path):
    layout = opened("x.dot", 'digraph { roster="06:00-18:00"; a [inflow="4.38 Mtpa"]; a -> b }')
    netmodel.write(layout, tmp_path / f"y.{suffix}")
    assert load(tmp_path / f"y.{suffix}").nodes["a"]["inflow"] == pytest.approx(1000)


def test_tonnes_a_day_in_a_short_year_get_a_warning(opened):
    text = 'digraph { operating_hours=4000; a [inflow="2400 t/d"]; a -> b }'
    assert "not all are worked" in said(opened("x.dot", text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,to\na,b;c\nb,c;d\nc,d\n", "4 arrows"),
        ("from,to\na;b;c,d;e\n", "4 arrows"),
        ("name,from,to\nx,a,b\ny,b,c\nz,c,d\n", "4 arrows"),
    ],
)
def test_too_many_arrows_are_refused_before_the_rows_are_read(text, cause, opened, monkeypatch):
    monkeypatch.setattr(limits, "ARROWS", 4)
    assert opened("x.csv", "name,from,to\na,,\nb,,\nc,,\nx,a,b\ny,b,c\nz,a,c").size() == 3
    monkeypatch.delattr("netmodel.formats.tables.delimited.all_rows")
    with pytest.raises(LayoutError, match=cause):
        opened("x.csv", text)


def test_an_options_table_is_read_whole(saved):
    mine = netmodel.read(CLEAN)
    row = {"option": "a", "cost": 1, "element": "Trunk", "attribute": "mttr", "value": 60}
    result = netmodel.upgrade(mine, [row | {"unit": "min", "quantity": 2}], budget=1)
    assert result.throughput == pytest.approx(600 / 1.10)
    assert any("not read: 'quantity'" in warning for warning in result.warnings)
    with pytest.raises(LayoutError, match="disagree"):
        netmodel.upgrade(mine, [row | {"unit": "min", "attribute": "mttr (h)"}], budget=1)


def test_a_planners_words(opened):
    rows = [
        "name,to,kind,feed rate,capacity,storage",
        "pit,jaw,face,900,,",
        "jaw,pile,crusher,,800,",
        "pile,apron,stockpile,,,9000",
        "apron,Surge bin,feeder,,700,",
        "Surge bin,skip,,,750,",
        "skip,mill,hoist,,600,",
        "mill,,plant,,,",
    ]
    network = check(opened("x.csv", "\n".join(rows)))
    kinds = [element.kind for element in network.elements]
    assert kinds == ["face", "conveyor", "bunker", "conveyor", "conveyor", "conveyor", "outlet"]
    assert network.elements[0].inflow == 900
    assert [w.elements for w in network.warnings if w.code == "bin-without-storage"] == [
        ("Surge bin",)
    ]


@pytest.mark.parametrize(
    "belts", ["a -> b; b -> a", "edge [mu=1, gamma=1]; a -> b [label=on]; b -> a [label=back]"]
)
def test_a_reversible_belt_gets_its_recipe(belts, opened):
    with pytest.raises(LayoutError, match="reversible belt, draw one belt for each direction"):
        netmodel.analyze(opened("x.dot", f"digraph {{ f [inflow=1]; f -> a; {belts}; b -> out }}"))
