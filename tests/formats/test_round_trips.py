"""What is written reads back the same, here and in other programs."""

import copy
import csv
import json
import math
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netmodel import LayoutError, LayoutWarning
from netmodel.formats import load, read, write
from netmodel.network.input.headings import likely_meant, recognise
from tests.formats.support import WRITABLE, contents

AWKWARD = [
    "=1+1", "<b>", 'a"b\\', "$x$", "L:1", "C-1", "1Л100", "007", "1.0", "1e5", "a; b", "a", "b",
    "a,b", " a", "a ", "node", "graph", "name", "to", "-", "'", "'=x", '"', '" a"', "# c", "&amp;",
    "a\nb", "a\r\nb", "a\tb", "\\n", "\\N", "mtbf=40", "_x0041_", "@x", "+7", "n0", "]]>", "😀", "",
    "a -> b", "<html>x", "True", '="1"', "sep=;",
]  # fmt: skip
letters = st.characters(exclude_categories=("Cc", "Cs", "Cn"))
texts = st.sampled_from(AWKWARD) | st.text(letters | st.sampled_from("\"'\\\n;,= "), max_size=6)
keys = (texts | st.sampled_from(["id", "source", "from", "key", "data", "type", "value"])).filter(
    lambda key: not (recognise(key)[0] or likely_meant(key) or "label" in key.casefold())
)
# A CSV file cannot tell the text `12` from the number.
words = texts.map(lambda text: f"{text}ы") | st.sampled_from(AWKWARD[:7] + AWKWARD[10:30])
# GraphML and GEXF give each key one type, so numbers have keys of their own.
figures = st.dictionaries(st.just("cost, $"), st.integers(-99, 99) | st.floats(0.01, 1e6))
notes = st.dictionaries(keys, words, max_size=2) | figures
rates = st.dictionaries(st.sampled_from(["mu", "mtbf", "capacity"]), st.floats(1e-12, 1e12))


@st.composite
def layouts(draw):
    layout = nx.DiGraph()
    layout.graph.update(draw(notes))
    names = draw(st.lists(texts, min_size=1, max_size=6, unique=True))
    layout.add_nodes_from((name, draw(rates) | draw(notes)) for name in names)
    ends = st.sampled_from(names)
    for tail, head in draw(st.lists(st.tuples(ends, ends), max_size=6, unique=True)):
        layout.add_edges_from([(tail, head, draw(st.just({}) | notes))])
    return layout


@pytest.mark.long
@settings(max_examples=40)
@given(layout=layouts())
def test_awkward_layouts_survive(layout, tmp_path_factory):
    folder = tmp_path_factory.mktemp("trip")
    for suffix in WRITABLE:
        write(layout, folder / f"mine.{suffix}")
        assert contents(load(folder / f"mine.{suffix}")) == contents(layout), suffix


@pytest.mark.parametrize("suffix", WRITABLE)
def test_every_awkward_name_survives(suffix, tmp_path):
    layout = nx.path_graph(AWKWARD, nx.DiGraph)
    layout.add_edges_from([("=1+1", "a"), ("=1+1", "b"), ("007", "a"), ("007", "a,b")])
    write(layout, tmp_path / f"mine.{suffix}")
    assert contents(load(tmp_path / f"mine.{suffix}")) == contents(layout)


def frozen_layout():
    layout = nx.DiGraph(failures="independent", crews=2, outlets=["Ствол"], name="East wing")
    layout.add_node("Лава 1", inflow=400, mtbf=20, mttr=0.75, label="first face")
    layout.add_node("=1+1", gamma=1e-05, capacity=math.inf, id="K-7")
    layout.nodes["=1+1"]["Тип ленты"] = "2ШТК"
    layout.add_edge("Лава 1", "=1+1", label="chute")
    layout.add_edge("=1+1", "Ствол")
    return layout


@pytest.mark.parametrize("suffix", WRITABLE)
def test_files_of_version_1_still_open(suffix):
    """The files in `saved` are never written again."""
    layout = read(Path(__file__).parent / "saved" / f"version_1.{suffix}")
    assert contents(layout) == contents(frozen_layout())


@pytest.mark.parametrize("suffix", ["dot", "graphml", "gexf", "gml", "json", "xlsx"])
def test_a_newer_version_is_refused(suffix, tmp_path, monkeypatch):
    module = {"dot": "dot.writer", "json": "exchange.node_link", "xlsx": "tables.layout_writer"}
    monkeypatch.setattr(
        f"netmodel.formats.{module.get(suffix, f'exchange.{suffix}')}.version_of", lambda _: 3
    )
    write(frozen_layout(), tmp_path / f"mine.{suffix}")
    with pytest.raises(LayoutError, match=r"format version '3'.*newer netmodel"):
        load(tmp_path / f"mine.{suffix}")


@pytest.mark.parametrize("suffix", WRITABLE)
def test_any_multigraph_is_saved_with_both_twins(suffix, tmp_path):
    layout = nx.MultiDiGraph()
    layout.add_node(1, inflow=np.float64(0.1), MTTR="45 min", λ=np.int64(2), note=None)
    layout.add_edge(1, 2, capacity=350, label="old")
    layout.add_edge(1, 2, capacity=250)
    before = copy.deepcopy(layout)
    write(layout, tmp_path / f"mine.{suffix}")
    assert nx.utils.graphs_equal(layout, before)
    found = load(tmp_path / f"mine.{suffix}")
    assert type(found) is nx.DiGraph
    assert dict(found.nodes) == {
        "1": {"inflow": 0.1, "mttr": 0.75, "lambda": 2},
        "2": {},
        "old": {"capacity": 350},
        "1 -> 2": {"capacity": 250},
    }
    assert set(found["1"]) == set(found.pred["2"]) == {"old", "1 -> 2"}


def node_link(path):
    return nx.node_link_graph(json.loads(path.read_text(encoding="utf-8")), **EDGES)


EDGES = {"edges": "edges"} if nx.__version__ >= "3.4" else {"link": "edges"}
PEERS = {"graphml": nx.read_graphml, "gexf": nx.read_gexf, "gml": nx.read_gml, "json": node_link}


@pytest.mark.parametrize("suffix", PEERS)
def test_networkx_reads_our_files(suffix, tmp_path):
    write(frozen_layout(), tmp_path / f"mine.{suffix}")
    found = PEERS[suffix](tmp_path / f"mine.{suffix}")
    assert set(found.edges) == set(frozen_layout().edges)
    assert found.nodes["=1+1"]["gamma"] == 1e-05


@pytest.mark.parametrize(
    ("suffix", "save"),
    [
        ("graphml", nx.write_graphml),
        ("gexf", nx.write_gexf),
        ("gml", nx.write_gml),
        (
            "json",
            lambda graph, path: path.write_text(json.dumps(nx.node_link_data(graph, **EDGES))),
        ),
        ("cyjs", lambda graph, path: path.write_text(json.dumps(nx.cytoscape_data(graph)))),
    ],
)
def test_we_read_files_from_networkx(suffix, save, tmp_path):
    layout = nx.DiGraph([("Лава", 'a"b'), ('a"b', "7")])
    layout.add_node("Лава", inflow=400, gamma=1e-05)
    save(layout, tmp_path / f"mine.{suffix}")
    assert contents(load(tmp_path / f"mine.{suffix}"))[:2] == contents(layout)[:2]


def test_graphviz_reads_our_dot(tmp_path):
    graphviz = pytest.importorskip("pygraphviz")
    names = [name for name in AWKWARD if name and "\\" not in name]
    write(nx.path_graph([*names, "end\\"], nx.DiGraph), tmp_path / "mine.dot")
    found = graphviz.AGraph(string=(tmp_path / "mine.dot").read_bytes().decode())
    assert found.nodes()[:-1] == names
    assert found.number_of_edges() == len(names)


def test_no_name_becomes_a_formula(tmp_path):
    layout = nx.path_graph(["=1+1", "@x", "-y", "+z"], nx.DiGraph)
    write(layout, tmp_path / "mine.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "mine.xlsx")["layout"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in layout]
    write(layout, tmp_path / "mine.csv")
    rows = list(csv.reader((tmp_path / "mine.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [row[0] for row in rows[1:]] == [f"'{name}" for name in layout]


@pytest.mark.parametrize(
    ("layout", "name", "cause"),
    [
        (nx.Graph([(1, 2)]), "mine.dot", "undirected"),
        (nx.DiGraph([(1, "1")]), "mine.dot", "repeated name"),
        (nx.DiGraph([("a\x01", "b")]), "mine.graphml", "control character"),
        (nx.DiGraph([("\ud800", "b")]), "mine.json", "no file can keep"),
        (nx.DiGraph([("a" * 40_000, "b")]), "mine.xlsx", "longer than"),
        (nx.DiGraph([("a", "b")]), "mine.drawio", "must end in .dot"),
    ],
)
def test_what_cannot_be_saved_leaves_no_file(layout, name, cause, tmp_path):
    with pytest.raises(LayoutError, match=cause):
        write(layout, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_read_raises_the_warnings_that_load_records(saved):
    file = saved("mine.dot", "digraph { a [mu=1]; a [mu=2] }")
    with pytest.warns(LayoutWarning, match="the later value stands"):
        assert read(file).nodes["a"] == {"mu": 2}


def test_defaults_that_networkx_left_unapplied_are_saved(tmp_path):
    layout = nx.DiGraph([("A", "B")], node_default={"mu": 0.5}, edge_default={})
    layout.nodes["A"]["μ"] = 1
    write(layout, tmp_path / "mine.dot")
    found = load(tmp_path / "mine.dot")
    assert (dict(found.nodes), found.graph) == ({"A": {"mu": 1}, "B": {"mu": 0.5}}, {})
