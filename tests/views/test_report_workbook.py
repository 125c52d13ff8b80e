"""The XLSX report: real numbers, and a layout that reads back."""

import networkx as nx
import pytest
from openpyxl import load_workbook

import netmodel
from netmodel.network.check import check
from netmodel.network.export import layout_of
from tests.support import CASES, EXAMPLES, layout
from tests.views.pictures import AWKWARD_NAMES, awkward_mine, random_mine, small_mine


def rows_by_name(sheet):
    headings, *rows = sheet.iter_rows()
    return {row[0].value: {h.value: c for h, c in zip(headings, row, strict=True)} for row in rows}


def substance(network):
    settings = (network.failures, network.crews, network.operating_hours, network.outlets)
    return network.elements, network.successors, settings


def test_figures_are_numbers_with_units_and_formats(tmp_path):
    netmodel.report(small_mine(), tmp_path / "study.xlsx")
    book = load_workbook(tmp_path / "study.xlsx")
    assert book.sheetnames[0] == "summary"
    summary = {row[0]: row[1:3] for row in book["summary"].values if row}
    assert summary["K_n"][0] == pytest.approx(1 / 1.2, rel=1e-14)
    assert summary["Tonnes a year"] == (pytest.approx(500 * 8760), "t")
    assert summary["End the failures of belt"][0] == pytest.approx(600 / 1.05 - 500)
    elements = rows_by_name(book["elements"])
    assert elements["belt"]["Availability"].value == pytest.approx(1 / 1.15, rel=1e-14)
    assert elements["belt"]["Availability"].number_format == "0.00%"
    assert elements["belt"]["Capacity, t/h"].value == 800
    assert elements["face"]["Capacity, t/h"].value is None
    shares = rows_by_name(book["shortfall"]).values()
    assert sum(row["Shortfall, t/h"].value for row in shares) == pytest.approx(100)
    assert list(book["flow duration"].values)[1:] == [
        pytest.approx((600, 5 / 6, 5 / 6)),
        pytest.approx((0, 1 / 6, 1)),
    ]


def test_names_are_never_formulas(tmp_path):
    netmodel.report(awkward_mine(), tmp_path / "study.xlsx", title="=2+2")
    book = load_workbook(tmp_path / "study.xlsx")
    assert list(rows_by_name(book["elements"])) == list(AWKWARD_NAMES)
    assert not [c for sheet in book for row in sheet.iter_rows() for c in row if c.data_type == "f"]
    assert list(netmodel.read(tmp_path / "study.xlsx")) == list(AWKWARD_NAMES)


def test_the_workbook_reads_back_with_every_option_applied(cli, tmp_path):
    flags = ("--failures", "independent", "--operating-hours", 5000, "--set", "Trunk*.mttr=50 min")
    first = cli("report", EXAMPLES / "colliery.dot", "-o", tmp_path / "a.xlsx", "--json", *flags)
    assert '"independent"' in first.out
    assert cli("analyze", tmp_path / "a.xlsx", "--json")[:2] == (0, first.out)


@pytest.mark.parametrize("from_result", [False, True])
def test_keywords_and_unusual_graphs_read_back(tmp_path, from_result):
    mine = nx.MultiDiGraph(Failures="line")
    mine.add_node(1, inflow=500, gamma=0.1, owner=object())
    mine.add_edge(1, "a, b; c", capacity=200, mtbf=30, mttr=1)
    mine.add_edge(1, "a, b; c", capacity=100, availability=0.9)
    mine.add_edge(1, "name", label="to", capacity=150, gamma=0.2)
    options = {"failures": "independent", "outlets": ["a, b; c", "name"], "operating_hours": 4000}
    result = netmodel.analyze(mine, **options)
    if from_result:
        netmodel.report(result, tmp_path / "study.xlsx")
    else:
        netmodel.report(mine, tmp_path / "study.xlsx", **options)
    again = netmodel.analyze(netmodel.read(tmp_path / "study.xlsx"))
    assert (again.annual_tonnes, dict(again.elements)) == (result.annual_tonnes, result.elements)
    assert mine.graph == {"Failures": "line"}


def test_a_simulated_report_reads_back_and_marks_its_estimates(tmp_path, simulated):
    netmodel.report(simulated, tmp_path / "study.xlsx")
    book = load_workbook(tmp_path / "study.xlsx")
    assert "Loss, t/h (estimated)" in next(book["elements"].values)
    assert 0 < rows_by_name(book["bunkers"])["bin"]["Mean level, t"].value < 300
    summary = {row[0]: row[1] for row in book["summary"].values if row}
    assert summary["Command"] == "netmodel analyze study.xlsx --review --seed 7"
    again = check(netmodel.read(tmp_path / "study.xlsx"))
    assert substance(again) == substance(simulated._network)


def test_a_layout_made_from_a_result_is_the_same_network():
    files = [*EXAMPLES.glob("*.dot"), *(CASES / f"{n}.dot" for n in ("idler_lines", "gamma_only"))]
    laws = {"repair_law": "lognormal", "repair_cv": 0.5, "uptime_law": "constant", "priority": -2}
    odd = layout("a b", a={"inflow": 5, "mtbf": 9, "mttr": 1, **laws}, b={"mu": 2, "gamma": 0})
    for mine in (*map(netmodel.read, files), *map(random_mine, range(20)), odd):
        network = check(mine)
        assert substance(check(layout_of(network))) == substance(network)
