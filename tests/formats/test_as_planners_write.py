"""One mine, written as planners write it. Every form must give the same throughput."""

from html import escape

import networkx as nx
import pytest
from pytest import approx

from netmodel import LayoutError, analyze, write
from netmodel.formats import load
from tests.formats.support import contents, said, workbook

# A and B form one line; T passes 600 of the 700 t/h.
UP_AB, UP_C, UP_T = 1 / 1.09, 1 / 1.08, 1 / 1.04
THROUGHPUT = UP_T * (400 * UP_AB + 300 * UP_C - 100 * UP_AB * UP_C)
ROWS = "A;B;400;20;1;\nB;T;;50;2;\nC;T;300;25;2;\nT;;;100;4;600\n"
NODES = """A [inflow=400, mtbf=20, mttr=1]; B [mtbf=50, mttr=2]
    C [inflow=300, mtbf=25, mttr=2]; T [mtbf=100, mttr=4, capacity=600]"""


def is_the_mine(layout):
    return analyze(layout).throughput == approx(THROUGHPUT, rel=1e-12)


@pytest.mark.parametrize(
    "header",
    [
        "name;to;inflow;MTTF;M.T.T.R.;Rated belt capacity (t/h)",
        "name;to;Mean inflow;mtbf;Average repair time (h);Max. capacity",
        "Конвейер;Разгрузка на;Грузопоток m, т/ч;Тн, ч;Тв, ч;Пропускная способность конвейера",
        "Назва;Куди;Вантажопотік;MTBF;Середній час ремонту Тв, год;Паспортна продуктивність, т/год",
    ],
)
def test_headings_in_a_planners_own_words(header, opened):
    layout = opened("mine.csv", f"{header}\n{ROWS}")
    assert is_the_mine(layout)
    assert "was read as capacity" in said(layout)


@pytest.mark.parametrize(
    "extra",
    ["Design capacity", "Average availability", "Max storage", "Motor power (kW)", "Crew", "тн"],
)
def test_an_extra_column_changes_nothing(extra, opened):
    rows = ROWS.replace("\n", ";0,5\n")
    assert is_the_mine(opened("mine.csv", f"name;to;inflow;mtbf;mttr;capacity;{extra}\n{rows}"))


def test_a_key_that_resembles_a_heading_survives_a_round_trip(tmp_path):
    layout = nx.DiGraph()
    layout.add_node("a", mean_gamma=0.5)
    write(layout, tmp_path / "mine.csv")
    assert contents(load(tmp_path / "mine.csv")) == contents(layout)


def test_a_header_in_two_rows_above_numbered_columns(opened):
    rows = [
        ["Name", "To", "Inflow", "Capacity", "Reliability"],
        [None, None, None, None, "MTBF (h)", "MTTR (min)"],
        [1, 2, 3, 4, 5, 6],
        ["A", "B", 400, None, 20, 60],
        ["B", "T", None, None, 50, 120],
        ["C", "T", 300, None, 25, 120],
        ["T", None, None, 600, 100, 240],
    ]

    def merge(sheet):
        for area in ("A1:A2", "B1:B2", "C1:C2", "D1:D2", "E1:F1"):
            sheet.merge_cells(area)

    text = "\n".join(";".join(str(cell or "") for cell in row) for row in rows)
    for layout in (opened("mine.xlsx", workbook(merge, mine=rows)), opened("mine.csv", text)):
        assert is_the_mine(layout)
        assert not said(layout)


def test_units_in_a_header_of_two_rows(opened):
    text = "name;to;capacity;Times (min);;\n;;t/min;MTBF (h);MTTR;inflow\na;;10;20;90;5"
    layout = opened("mine.csv", text)
    assert layout.nodes["a"] == {"capacity": 600, "mtbf": 20, "mttr": 1.5, "inflow": 5}


def test_a_unit_above_the_header_is_pointed_out(opened):
    layout = opened("mine.csv", ";;Times in min;\nname;to;mtbf;mttr\na;;1200;90")
    assert "row 1: the unit in 'Times in min' was not used" in said(layout)


def test_an_element_may_look_like_column_numbers(opened):
    layout = opened("mine.csv", "name,to,inflow,mtbf,mttr\n1,2,3,4,5\n2,shaft\nshaft")
    assert layout.nodes["1"] == {"inflow": 3, "mtbf": 4, "mttr": 5}


@pytest.mark.parametrize(
    "ends",
    [
        ("1,2", "2,4", "3,4", "4,5"),
        ("5,3", "3,1", "4,1", "1,2"),
        (",2", "1,4", ",4", "2;3,shaft"),  # Here `from` and `to` name the belts themselves.
    ],
)
def test_numbered_belts_between_numbered_points(ends, opened):
    figures = ("400,20,1,", ",50,2,", "300,25,2,", ",100,4,600")
    rows = (f"{i + 1},{ends[i]},{figures[i]}" for i in range(4))
    layout = opened("mine.csv", "\n".join(["name,from,to,inflow,mtbf,mttr,capacity", *rows]))
    assert is_the_mine(layout)
    assert layout.nodes["4"]["capacity"] == 600


def problems(layout):
    with pytest.raises(LayoutError) as refusal:
        analyze(layout)
    return refusal.value.problems


def test_a_footnote_is_blamed_and_the_outlet_is_not(opened):
    [problem] = problems(opened("m.csv", f"name;to;inflow;mtbf;mttr;capacity\n{ROWS}Drawn in May"))
    assert "row 6: 'Drawn in May': a dead end, with no arrow in or out" in problem


def test_a_bad_heading_is_one_problem(opened):
    [problem] = problems(opened("m.csv", f"name;to;inflow;mtbf (kg);mttr;capacity\n{ROWS}"))
    assert "'A', mtbf: wrong unit 'kg'" in problem
    assert problem.endswith("(the same for 'B', 'C', 'T')")


@pytest.mark.parametrize("header", ["tonnage;mtbf", "inflow;tonnage"])
def test_what_is_missing_points_to_the_unknown_column(header, opened):
    layout = opened("m.csv", f"name;to;{header};mttr;capacity\n{ROWS}")
    assert "Not recognised: 'tonnage'" in problems(layout)[0]


def test_extra_columns_share_one_warning(opened):
    layout = opened("m.csv", "name,to,inflow,Maker,Speed,Year\na,,5,x,2,2001")
    [warning] = analyze(layout).warnings
    assert warning.endswith("'Maker', 'Speed', 'Year'")


@pytest.mark.parametrize(
    "arrows", ["A -> B -> T; T -> C [dir=back]", "A -> B -> T; C -> T; A -> C [style=invis]"]
)
def test_dot_routes_are_those_in_the_picture(arrows, opened):
    layout = opened("mine.dot", f"digraph {{ {NODES}; {arrows} }}")
    assert is_the_mine(layout)
    assert said(layout)


def test_dot_styles_survive_a_round_trip(tmp_path):
    layout = nx.DiGraph([("a", "b", {"dir": "back"}), ("b", "c", {"style": "invis"})])
    write(layout, tmp_path / "mine.dot")
    assert contents(load(tmp_path / "mine.dot")) == contents(layout)


def drawn(label):
    return f"""<mxGraphModel><root><mxCell id="t" value="{escape(label)}" style="html=1"
        vertex="1"/></root></mxGraphModel>"""


@pytest.mark.parametrize(
    "label",
    [
        "T<br>mtbf=10<sup>2</sup><br>capacity=6·10<sup>2</sup>",
        "T<br>mtbf 100 h<br>Производительность – 600 т/ч",
        "T<br>- mtbf=100<br>• capacity=<br>600",
        "<table><tr><td>T</td></tr><tr><td>MTBF</td><td>100</td></tr>"
        "<tr><td>Capacity (t/min)</td><td>10</td></tr></table>",
    ],
)
def test_labels(label, opened):
    assert dict(opened("m.drawio", drawn(label)).nodes) == {"T": {"mtbf": 100, "capacity": 600}}


def test_a_label_may_number_its_rates(opened):
    layout = opened("m.drawio", drawn("Gamma 4<br>λ<sub>4</sub>=0.01<br>μ<sub>4</sub>=0.25"))
    assert dict(layout.nodes) == {"Gamma 4": {"lambda": 0.01, "mu": 0.25}}


@pytest.mark.parametrize(
    ("keys", "data", "belt"),
    [
        ('<key attr.name="Edge Label" for="edge" id="edgelabel"/>', {"edgelabel": "T"}, "T"),
        ("", {"name": "a (pp) b", "interaction": "pp", "SUID": 7, "selected": "false"}, "a -> b"),
    ],
    ids=["Gephi", "Cytoscape"],
)
def test_belts_in_exported_graphml(keys, data, belt, opened):
    fields = "".join(f'<data key="{k}">{v}</data>' for k, v in (data | {"gamma": 0.25}).items())
    text = f"""<graphml>{keys}<graph edgedefault="directed">
        <node id="a"><data key="inflow">100</data></node><node id="b"/>
        <edge source="a" target="b">{fields}</edge></graph></graphml>"""
    result = analyze(opened("mine.graphml", text))
    assert result.elements[belt].loss == approx(20)
    assert not result.warnings
