"""Paths, reference answers and a short way to write a layout."""

import json
from pathlib import Path

import networkx as nx

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
DATA = ROOT / "tests" / "data"
CASES = DATA / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))


def layout(routes, **elements):
    """`layout("a b c, d c", a={"inflow": 5})` has the arrows a→b→c and d→c."""
    graph = nx.DiGraph()
    graph.add_nodes_from(elements.items())
    for route in routes.split(","):
        nx.add_path(graph, route.split())
    return graph
