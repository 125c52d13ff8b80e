"""Files from draw.io, yEd, Gephi and Cytoscape."""

import base64
import json
import zlib
from urllib.parse import quote
from xml.sax.saxutils import quoteattr

import pytest

from netmodel import LayoutError
from netmodel.formats.drawings.labels import split_label
from netmodel.network.check import check
from tests.formats.support import said


def box(id_, label="", style="html=1", parent="1"):
    label = quoteattr(label)
    return f'<mxCell id="{id_}" value={label} style="{style}" vertex="1" parent="{parent}"/>'


def arrow(id_, tail, head, label="", style=""):
    ends = f'source="{tail}" target="{head}"'
    return f'<mxCell id="{id_}" value="{label}" style="{style}" edge="1" parent="1" {ends}/>'


def model(*cells):
    layers = '<mxCell id="0"/><mxCell id="1" parent="0"/>'
    return f"<mxGraphModel><root>{layers}{''.join(cells)}</root></mxGraphModel>"


def compressed(text):
    return base64.b64encode(zlib.compress(quote(text).encode())[2:-4]).decode()


def pages(**models):
    diagrams = (f'<diagram name="{name}">{text}</diagram>' for name, text in models.items())
    return f"<mxfile>{''.join(diagrams)}</mxfile>"


PAIR = (box("a", "A"), box("b", "B"))


@pytest.mark.parametrize(
    ("label", "name", "pairs"),
    [
        ("Gate\nmtbf=40\nMTTR (min): 45", "Gate", [("mtbf", "40"), ("MTTR (min)", "45")]),
        ("Gate (λ=0,05; μ=1)", "Gate", [("λ", "0,05"), ("μ", "1")]),
        ("Штрек\nнаработка на отказ, ч = 40", "Штрек", [("наработка на отказ, ч", "40")]),
        ("x\nuptime_law=gamma, uptime_cv=1", "x", [("uptime_law", "gamma"), ("uptime_cv", "1")]),
        ("x\nmtbf=2 d mttr=5 min", "x", [("mtbf", "2 d"), ("mttr", "5 min")]),
        ("x\ncapasity=5\nowner=me", "x", [("capasity", "5"), ("owner", "me")]),
        ("Штрек: север", "Штрек: север", []),
        ("=1+1", "=1+1", []),
        ("L=1200", "L=1200", []),
    ],
)
def test_lines_in_a_label(label, name, pairs):
    assert split_label(label) == (name, pairs)


def test_drawio_shows_elements_but_not_titles_or_containers(opened):
    fields = '<object id="b" label="%code%" placeholders="1" code="B" MTTR="45 min">'
    layout = opened(
        "mine.drawio",
        model(
            box("t", "East wing<br>failures=independent", "text;html=1"),
            box("lane", "District", "swimlane"),
            box("a", "<div>Face&nbsp;1</div><div>inflow=400</div>", parent="lane"),
            f'{fields}<mxCell vertex="1" parent="lane"/></object>',
            box("row", "mtbf=40", "text", parent="b"),
            box("legend", "Legend"),
            arrow("e", "a", "b"),
            box("on e", "chute", "edgeLabel", parent="e"),
        ),
    )
    assert dict(layout.nodes) == {
        "Face 1": {"inflow": 400},
        "B": {"code": "B", "mttr": 0.75, "mtbf": 40},
    }
    assert dict(layout.edges) == {("Face 1", "B"): {"label": "chute"}}
    assert layout.graph == {"failures": "independent"}
    assert said(layout).endswith("were left out: 'Legend'")


def test_an_arrow_points_the_way_that_it_looks(opened):
    drawing = model(*PAIR, arrow("e", "a", "b", style="startArrow=classic;endArrow=none"))
    assert list(opened("mine.drawio", drawing).edges) == [("B", "A")]


@pytest.mark.parametrize(
    ("cells", "doubt"),
    [
        ([arrow("f", "b", "a", style="endArrow=none")], "no arrowhead"),
        ([box("t", "capacity=600", "text")], "its data was not used"),
        ([box("c", "C<br>600 t/h"), arrow("f", "b", "c")], "is part of a name"),
        ([box("c"), arrow("f", "b", "c")], "'unnamed 1'"),
        ([box("c", "B"), box("d", "B (2)"), arrow("f", "c", "d")], "numbered"),
        ([arrow("f", "", "", style="endArrow=none")], "touches no shape"),
        ([arrow("f", "a", "b")], "drawn twice"),
    ],
)
def test_doubts(cells, doubt, opened):
    assert doubt in said(opened("mine.drawio", model(*PAIR, arrow("e", "a", "b"), *cells)))


@pytest.mark.parametrize(
    ("head", "wording"),
    [("", "nothing"), ("lane", "the container 'District'"), ("e", "'e', which is no element")],
)
def test_a_loose_arrow_stops_the_calculation(head, wording, opened):
    cells = box("lane", "District"), box("a", "A<br>inflow=1", parent="lane"), box("b", "B")
    layout = opened("mine.drawio", model(*cells, arrow("e", "a", "b"), arrow("f", "b", head)))
    with pytest.raises(LayoutError, match=f"loose arrow: from 'B' to {wording}"):
        check(layout)


def test_labelled_twins_with_no_data_are_both_kept(opened):
    layout = opened("x.drawio", model(*PAIR, arrow("e", "a", "b", "T"), arrow("f", "a", "b", "T")))
    assert set(layout["A"]) == set(layout.pred["B"]) == {"T", "T (2)"}


def test_pages(opened):
    one, other = (model(*PAIR, arrow("e", *ends)) for ends in ("ab", "ba"))
    both = pages(now=one, planned=compressed(other))
    with pytest.raises(LayoutError, match=r"'now', 'planned'\. Choose one with --sheet"):
        opened("mine.drawio", both)
    for sheet in ("Planned", "2"):
        assert list(opened("mine.drawio", both, sheet=sheet).edges) == [("B", "A")]
    with pytest.raises(LayoutError, match="no page is named 'later'"):
        opened("mine.drawio", both, sheet="later")
    layout = opened("mine.xml", pages(cover=model(box("t", "Title")), now=one))
    assert list(layout.edges) == [("A", "B")]
    assert "and not 'cover'" in said(layout)
    picture = f"<svg content={quoteattr(pages(now=one))}/>"
    assert list(opened("mine.drawio.svg", picture).edges) == [("A", "B")]


def yed_node(id_, *labels, inner=""):
    shown = "".join(f"<y:NodeLabel>{label}<y:LabelModel/></y:NodeLabel>" for label in labels)
    return f'<node id="{id_}"><data key="g"><y:ShapeNode>{shown}</y:ShapeNode></data>{inner}</node>'


def test_yed(opened):
    inside = yed_node("n0::n0", "Face", "inflow=400") + yed_node("n0::n1", "Gate\nmu=2")
    text = f"""<graphml xmlns:y="y"><key id="g" for="node" yfiles.type="nodegraphics"/>
      <key id="h" for="edge" yfiles.type="edgegraphics"/>
      <key id="d" for="node" attr.name="μ" attr.type="double"><default>0.5</default></key>
      <graph edgedefault="directed">{yed_node("n1", "Title")}
      {yed_node("n0", "District", inner=f"<graph>{inside}</graph>")}
      <edge source="n0::n1" target="n0::n0"><data key="h"><y:PolyLineEdge>
      <y:Arrows source="standard" target="none"/><y:EdgeLabel>chute</y:EdgeLabel>
      </y:PolyLineEdge></data></edge></graph></graphml>"""
    layout = opened("mine.graphml", text)
    assert dict(layout.nodes) == {"Face": {"inflow": 400, "mu": 0.5}, "Gate": {"mu": 2}}
    assert dict(layout.edges) == {("Face", "Gate"): {"label": "chute"}}


def test_gexf_1_0_with_a_hierarchy(opened):
    text = """<gexf xmlns="http://www.gephi.org/gexf"><graph defaultedgetype="directed">
      <attributes class="node"><attribute id="0" title="MTBF" type="float"/></attributes>
      <nodes><node id="9" label="District"><nodes>
      <node id="1" label="A"><attvalues><attvalue id="0" value="4e1"/></attvalues></node>
      </nodes></node><node id="2" label="B"/></nodes>
      <edges><edge source="1" target="2"/></edges></graph></gexf>"""
    assert dict(opened("mine.gexf", text).nodes) == {"A": {"mtbf": 40}, "B": {}}


CYTOSCAPE = [
    {"data": {"id": "61", "name": "A", "SUID": 61, "selected": False, "mu": 1, "parent": "g"}},
    {"data": {"id": "62", "name": "B", "shared_name": "B"}, "position": {"x": 1}},
    {"data": {"id": "g", "name": "District"}},
    {"data": {"source": "61", "target": "62", "name": "A (pp) B", "interaction": "pp"}},
]


@pytest.mark.parametrize(
    "document",
    [
        CYTOSCAPE,
        {"elements": {"nodes": CYTOSCAPE[:3], "edges": CYTOSCAPE[3:]}},
        {"nodes": [{"name": "A", "mu": 1}, {"name": "B"}], "links": [{"source": 0, "target": 1}]},
        {"nodes": [{"name": "A", "mu": 1}, {"name": "B"}], "links": [{"from": "A", "to": "B"}]},
        {
            "nodes": [{"id": "n0", "label": "A", "data": {"mu": 1}}, {"id": "n1", "label": "B"}],
            "edges": [{"source": "n0", "target": "n1", "id": "e0"}],
        },
    ],
)
def test_json(document, opened):
    layout = opened("mine.json", json.dumps(document))
    assert dict(layout.nodes) == {"A": {"mu": 1}, "B": {}}
    assert dict(layout.edges) == {("A", "B"): {}}


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        (
            "x.graphml",
            '<graphml><graph edgedefault="undirected"><edge/></graph></graphml>',
            "undir",
        ),
        ("x.gexf", "<gexf><graph><edges><edge/></edges></graph></gexf>", "undirected"),
        ("x.gml", "graph [ node [ id 0 ] ]", "undirected"),
        ("x.json", '{"directed": false, "nodes": []}', "undirected"),
        ("x.json", '{"nodes": [{"id": "a"}, {"id": "a"}]}', "node 2: repeated name"),
        ("x.json", '{"nodes": [{"id": "a", "mu": 1, "mu": 2}]}', "'mu' is given twice"),
        ("x.json", '{"nodes": [\n}', "line 2: the JSON is damaged"),
        ("x.graphml", "\n<graphml>\n<graph>\n</graphml>", "line 4: the XML is damaged"),
        ("x.xml", "<html/>", "no layout format"),
    ],
)
def test_refusals(name, text, cause, opened):
    with pytest.raises(LayoutError, match=cause):
        opened(name, text)
