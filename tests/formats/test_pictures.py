"""A drawing means what its picture shows, whichever program drew it."""

import json
import math
import zlib
from urllib.parse import quote
from xml.sax.saxutils import escape

import networkx as nx
import pytest

from netmodel import LayoutError
from netmodel.formats import load, write
from tests.formats.support import WRITABLE, contents, said
from tests.formats.test_drawings import PAIR, arrow, box, model, pages, yed_node
from tests.formats.test_round_trips import EDGES

YED = """<graphml xmlns:y="y"><key id="g" for="node" yfiles.type="nodegraphics"/>
<key id="h" for="edge" yfiles.type="edgegraphics"/>
<graph edgedefault="directed">{}</graph></graphml>"""


def yed_edge(tail, head, look=""):
    return f'<edge source="{tail}" target="{head}"><data key="h"><y:E>{look}</y:E></data></edge>'


def with_label(label):
    """By file name, drawings in which the element A has this label."""
    lines = label.replace("\n", "\\n")
    in_gexf = escape(label).replace("\n", "&#10;")
    nodes = [{"id": "0", "label": label}, {"id": "1", "label": "B"}]
    return {
        "x.dot": f'digraph {{ A [label="{lines}"]; A -> B }}',
        "x.drawio": model(box("a", label.replace("\n", "<br>")), PAIR[1], arrow("e", "a", "b")),
        "x.graphml": YED.format(yed_node("a", label) + yed_node("b", "B") + yed_edge("a", "b")),
        "x.gexf": f'<gexf><graph><nodes><node id="0" label="{in_gexf}"/></nodes></graph></gexf>',
        "x.gml": f'graph [ directed 1 node [ id 0 label "{label}" ] ]',
        "x.json": json.dumps({"nodes": nodes, "links": [{"source": "0", "target": "1"}]}),
    }


def figures(layout, name="A"):
    return {
        key: value for key, value in layout.nodes[name].items() if key not in ("label", "shape")
    }


ROSTER, STEPS = "Mon-Fri 06:00-22:00; Sat 06:00-14:00", "21 min @ 3500 t/h; 13 min @ 0 t/h"


@pytest.mark.parametrize(
    ("label", "data"),
    [
        ("A\ncapacity 600 t/h", {"capacity": 600}),
        ("A (capacity 600)", {"capacity": 600}),
        ("A\nMTBF 100 h, MTTR – 45 min", {"mtbf": 100, "mttr": 0.75}),
        ("A\nmtbf=100, capacity 1 200", {"mtbf": 100, "capacity": 1200}),
        ("A\nMTTR, мин 45", {"mttr": 0.75}),
        ("A\ncapacity\xa0600", {"capacity": 600}),
        ("A\nMTBF\n100", {"mtbf": 100}),
        ("A\nMTTR: 1:30", {"mttr": 1.5}),
        (f"A\nroster={ROSTER}", {"roster": ROSTER}),
        (f"A\nroster: {ROSTER}", {"roster": ROSTER}),
        (f"A\nroster {ROSTER}", {"roster": ROSTER}),
        (f"A\nroster={ROSTER}; mtbf=9", {"roster": ROSTER, "mtbf": 9}),
        ("A\nroster:\nMon-Fri 06:00-22:00\nSat 06:00-14:00", {"roster": ROSTER}),
        (f"A\ncycle_steps={STEPS}", {"cycle_steps": STEPS}),
        ("A\ncycle steps: 21 min @ 3500 t/h;\n13 min @ 0 t/h", {"cycle_steps": STEPS}),
        ("A\nstart-up time 3 min\nresume level 80%", {"startup_time": 0.05, "resume_level": 0.8}),
        ("A\nkind: cause\nderated to: 65%", {"kind": "cause", "derated_to": 0.65}),
        ("A\ncargo=iron ore", {"cargo": "iron ore"}),
    ],
)
def test_a_label_means_the_same_in_every_format(label, data, opened):
    for name, text in with_label(label).items():
        layout = opened(name, text)
        assert (figures(layout), said(layout)) == (data, ""), name


@pytest.mark.parametrize(
    "label",
    [
        "A 600 t/h",
        "A\n600 tph, 1200 m",
        "A\nold capacity 450",
        "A 500 т",
        "A\n3 Mtpa",
        "A\nMTBF~100",
    ],
)
def test_a_figure_that_is_not_read_is_named_in_every_format(label, opened):
    table = {"x.csv": f'name,to\n"{label}",'}
    for name, text in (with_label(label) | table).items():
        assert "changes no result" in said(opened(name, text)), name


@pytest.mark.parametrize("label", ["Gamma 2", "Ёмкость 1", "1st gate", "2Л100 №3", "Mu 4, east"])
def test_names_that_only_look_like_figures(label, opened):
    for name, text in with_label(label).items():
        layout = opened(name, text)
        assert (figures(layout, next(iter(layout))), said(layout)) == ({}, ""), name


def test_a_phrase_yields_to_an_attribute(opened):
    text = r'digraph { A [capacity=%d, label="A\ncapacity 600"] }'
    agreeing, differing = (opened("x.dot", text % number) for number in (600, 700))
    assert (figures(agreeing), said(agreeing)) == ({"capacity": 600}, "")
    assert figures(differing) == {"capacity": 700}
    assert "'capacity 600'" in said(differing)


def table(*rows):
    cells = ("".join(f"<td>{cell}</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"


@pytest.mark.parametrize(
    "markup",
    [
        table(["A"], ["MTBF", "100"], ["MTTR:", "45", "min"]),
        table(["A"], ["MTBF", "h", "100"], ["MTTR (min)", "45"], ["capacity", "–"]),
        table(["A"], ["MTBF", "MTTR, min"], ["100", "45"]),
        "A<br/>mtbf=<s>50</s>100<br/>mttr=45 min<sup>1</sup>",
        "A<br/>mtbf=1·10<sup>2</sup><br/>mttr=45 min<br/><s><b>capacity=9</b></s>",
    ],
)
def test_html_means_the_same_in_every_format(markup, opened):
    files = with_label("@")
    for name, text in {
        "x.dot": f"digraph {{ A [label=<{markup}>] }}",
        "x.drawio": with_label(markup)["x.drawio"],
        "x.graphml": files["x.graphml"].replace("@", escape(f"<html>{markup}")),
    }.items():
        assert figures(opened(name, text)) == {"mtbf": 100, "mttr": 0.75}, name


@pytest.mark.parametrize(
    "statements",
    [
        'node [shape=Mrecord]; A [label="<in> A|{MTBF|100}|{<out> MTTR|2}"]',
        'A [label="{A|{mtbf|mttr}|{100|2}}"]; A [shape=record]',
        r'A [xlabel="MTBF 100\l&#77;TTR=2\l"]',
    ],
)
def test_records_and_entities(statements, opened):
    found = figures(opened("x.dot", f"digraph {{ {statements} }}"))
    assert found == {"mtbf": 100, "mttr": 2}


def test_titles_hold_settings_and_their_other_figures_are_named(opened):
    title = "Pit<br>Operating hours per year: 6000<br>campaigns: ore: 17 h; waste: 6 h"
    dot = title.replace("<br>", "\\n")
    for name, text in {
        "x.drawio": model(*PAIR, arrow("e", "a", "b"), box("t", title, "text;html=1")),
        "x.dot": f'digraph {{ label="{dot}"; A -> B }}',
    }.items():
        graph = opened(name, text).graph
        assert (graph["operating_hours"], graph["campaigns"]) == (6000, "ore: 17 h; waste: 6 h")
    layout = opened("x.dot", 'digraph { subgraph cluster_1 { label="East, 600 t/h"; A } }')
    assert "the container 'East, 600 t/h' is no element" in said(layout)


def test_a_districts_roster_is_not_taken_for_the_mines(opened):
    lane = box("g", "East<br>roster=6-22", "swimlane"), box("a", "A", parent="g"), PAIR[1]
    for name, text in {
        "x.dot": 'digraph { subgraph cluster_1 { roster="6-22"; A } }',
        "x.drawio": model(*lane, arrow("e", "a", "b")),
    }.items():
        layout = opened(name, text)
        assert (layout.graph, "not used" in said(layout)) == ({}, True)


def with_bypass(dot="", drawio="", yed="", gml=""):
    """Drawings of A -> B -> C, and a line from A to C with these looks."""
    pairs = [("A", "B"), ("B", "C")]
    if dot:
        yield "x.dot", f"digraph {{ A -> B -> C; A -> C [{dot}] }}"
    if drawio:
        cells = [*(box(n, n) for n in "ABC"), *(arrow(a + b, a, b) for a, b in pairs)]
        yield "x.drawio", model(*cells, arrow("x", "A", "C", style=drawio))
    if yed:
        items = [*(yed_node(n, n) for n in "ABC"), *(yed_edge(*pair) for pair in pairs)]
        yield "x.graphml", YED.format("".join(items) + yed_edge("A", "C", yed))
    if gml:
        items = [f'node [ id "{n}" ]' for n in "ABC"]
        edge = 'edge [ source "%s" target "%s" graphics [ %s ] ]'
        items += [*(edge % (*p, 'targetArrow "standard"') for p in pairs), edge % ("A", "C", gml)]
        yield "x.gml", f'Creator "yFiles" graph [ directed 1 {" ".join(items)} ]'


@pytest.mark.parametrize(
    ("name", "text"),
    [
        *with_bypass("dir=none", "endArrow=none", '<y:Arrows target="none"/>', 'fill "#000000"'),
        *with_bypass("arrowhead=none", "shape=link", '<y:LineStyle hasColor="false"/>'),
        *with_bypass('style="dashed,invis", capacity=5', "strokeColor=none"),
        *with_bypass('color="#ff000000"', "opacity=0", '<y:LineStyle color="#00000000"/>'),
        *with_bypass("color=transparent", gml='targetArrow "standard" visible 0'),
    ],
)
def test_what_shows_no_arrow_is_no_route(name, text, opened):
    layout = opened(name, text)
    assert sorted(layout.edges) == [("A", "B"), ("B", "C")]
    assert "left out" in said(layout)


@pytest.mark.parametrize(
    ("statements", "arrows"),
    [
        ("edge [dir=none]; a -> b -> c; a -> c", "ab ac bc"),
        ("a -> p [arrowhead=none]; p -> b; a -> b", "ab ap pb"),
        ("a -> b -> c; a -> c [dir=none, name=x, capacity=5]", "ab ax bc xc"),
        ("a -> b [dir=both, arrowhead=none]", "ba"),
        ("a -> b [key=1, style=invis]; a -> b [key=1, style=solid, color=white]", "ab"),
        ("a -> b; s [style=invis]; s -> a [style=invis]", "ab"),
    ],
)
def test_lines_that_are_routes_all_the_same(statements, arrows, opened, tmp_path):
    layout = opened("x.dot", f"digraph {{ {statements} }}")
    assert (sorted(map("".join, layout.edges)), bool(said(layout))) == (arrows.split(), True)
    assert set(layout) == set(arrows) - {" "}
    write(layout, tmp_path / "y.dot")
    assert set(load(tmp_path / "y.dot").edges) == set(layout.edges)


@pytest.mark.parametrize(
    "cells",
    [
        ['<mxCell id="2" value="Later" parent="0" visible="0"/>', box("c", "C", parent="2")],
        [box("c", "C").replace("vertex", 'visible="0" vertex')],
        [box("c", "C", "fontStyle=9")],
        [box("c", '<span style="text-decoration: line-through">C<br>mu=1</span>')],
    ],
)
def test_a_hidden_or_struck_shape_takes_its_arrows_with_it(cells, opened):
    arrows = arrow("e", "a", "b"), arrow("f", "a", "c"), arrow("g", "c", "b")
    layout = opened("x.drawio", model(*PAIR, *cells, *arrows))
    assert (list(layout), list(layout.edges), layout.graph) == (["A", "B"], [("A", "B")], {})
    assert "shapes were left out" in said(layout)


def test_an_arrow_on_a_tables_row_belongs_to_the_table(opened):
    cells = [box("a", "A", "shape=table"), box("r", "", "shape=tableRow", "a")]
    cells += [box("k", "roster", parent="r"), box("v", ROSTER, parent="r")]
    layout = opened("x.drawio", model(*cells, PAIR[1], arrow("e", "r", "b")))
    assert (contents(layout), said(layout)) == (
        ({"A": {"roster": ROSTER}, "B": {}}, {("A", "B"): {}}, {}),
        "",
    )


def test_placeholders_come_from_the_container_and_the_file(opened):
    cell = (
        '<object id="{}" label="{}" placeholders="1" {}><mxCell vertex="1" parent="{}"/></object>'
    )
    cells = (
        cell.format("g", "", 'mttr="2"', "1"),
        cell.format("a", "A&#10;mttr=%mttr%, mtbf=%life%", "", "g"),
    )
    text = pages(one=model(*cells, PAIR[1], arrow("e", "a", "b")))
    layout = opened("x.drawio", text.replace("<mxfile", """<mxfile vars='{"life": 9}'"""))
    assert (layout.nodes["A"], said(layout)) == ({"mttr": 2, "mtbf": 9}, "")


def test_a_png_with_a_compressed_diagram(opened):
    data = b"mxGraphModel\0\0" + zlib.compress(quote(model(*PAIR, arrow("e", "a", "b"))).encode())
    png = b"\x89PNG\r\n\x1a\n" + len(data).to_bytes(4) + b"zTXt" + data + bytes(4)
    assert list(opened("x.drawio.png", png).edges) == [("A", "B")]


@pytest.mark.parametrize(
    ("suffix", "save"),
    [
        ("graphml", nx.write_graphml),
        ("gexf", nx.write_gexf),
        ("gml", nx.write_gml),
        ("json", lambda g, path: path.write_text(json.dumps(nx.node_link_data(g, **EDGES)))),
    ],
)
def test_nan_and_infinity_from_networkx(suffix, save, tmp_path):
    graph = nx.DiGraph([("A", "B", {"mtbf": math.nan})])
    graph.add_node("A", capacity=math.inf, mttr=math.nan, inflow=5.0)
    save(graph, tmp_path / f"x.{suffix}")
    layout = load(tmp_path / f"x.{suffix}")
    assert dict(layout.nodes) == {"A": {"capacity": math.inf, "inflow": 5}, "B": {}}
    assert said(layout).count("NaN") == 1


def test_links_by_position_and_by_key(opened):
    def arrows(**document):
        links = [{"source": 0, "target": 1}]
        return list(opened("x.json", json.dumps({"links": links} | document)).edges)

    nodes = [{"id": 1, "name": "A"}, {"id": 0, "name": "B"}]
    assert arrows(nodes=nodes, graph={}) == [("B", "A")]
    assert arrows(nodes=nodes, graph=[]) == [("A", "B")]
    assert arrows(nodes=[{"key": 1, "name": "A"}, {"key": 0, "name": "B"}]) == [("B", "A")]
    assert arrows(nodes=nodes, links=[{"source": 0, "target": 1, "hidden": True}]) == []
    with pytest.raises(LayoutError, match="undirected"):
        arrows(nodes=nodes, options={"type": "undirected"})


@pytest.mark.parametrize("suffix", WRITABLE)
def test_a_label_that_was_read_is_saved_as_it_shows(suffix, opened, tmp_path):
    layout = opened("x.dot", r'digraph { A [shape=record, label="{A &amp;amp; co|capacity 6}"] }')
    write(layout, tmp_path / f"y.{suffix}")
    assert contents(load(tmp_path / f"y.{suffix}")) == contents(layout)
