"""Bringing any directed graph to the one shape that the writers know."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import networkx as nx

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats.builder import Draft
from netmodel.formats.source import Source
from netmodel.formats.values import as_text, settled
from netmodel.network.input.belts_on_arrows import is_belt
from netmodel.network.input.source_location import UNDIRECTED, Layout, origin_of


def ready_to_save(layout: Layout) -> Layout:
    """A plain DiGraph with text for names and keys, settled values, and every belt a node."""
    if not isinstance(layout, nx.Graph):
        raise LayoutError(f"a layout is a networkx.DiGraph, not a {type(layout).__name__}")
    if not layout.is_directed():
        raise LayoutError(UNDIRECTED)
    if repeated := [name for name, count in Counter(map(str, layout)).items() if count > 1]:
        raise LayoutError(f"repeated name: two nodes read the same as text: {listed(repeated)}")
    graph = dict(layout.graph)
    # The readers in networkx leave a file's defaults here, unapplied.
    node, edge = (settled(_pairs(_taken(graph, f"{owner}_default"))) for owner in ("node", "edge"))
    graph = _taken(graph, "graph") | graph
    for owner in ("node", "edge"):
        if is_belt(_taken(graph.copy(), owner)):
            raise LayoutError(
                f"the defaults in graph[{owner!r}] have no effect: open the file with netmodel.read"
            )
    draft = Draft(Source("", b""))
    origin = origin_of(layout)
    draft.origin.version, draft.origin.overrides = origin.version, origin.overrides
    draft.add_settings(_pairs(graph))
    for name, data in layout.nodes(data=True):
        draft.add_element(_encodable(str(name)), node | settled(_pairs(data)))
    for tail, head, data in layout.edges(data=True):
        draft.add_arrow(str(tail), str(head), edge | settled(_pairs(data)))
    return draft.finish()


def _taken(graph: dict[Any, Any], key: str) -> dict[Any, Any]:
    return dict(graph.pop(key)) if isinstance(graph.get(key), Mapping) else {}


def _pairs(data: Mapping[Any, Any]) -> list[tuple[str, Any]]:
    for value in data.values():
        if not isinstance(value, int | float):
            _encodable(as_text(value))
    return [(_encodable(str(key)), value) for key, value in data.items()]


def _encodable(text: str) -> str:
    if not text.isprintable() and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in text):
        raise LayoutError(f"{quoted(text)} holds a character that no file can keep")
    return text
