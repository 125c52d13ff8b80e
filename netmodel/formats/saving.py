"""Bringing any directed graph to the one shape that the writers know."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import networkx as nx

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats.draft import UNDIRECTED, Draft
from netmodel.formats.source import Source
from netmodel.formats.values import settled
from netmodel.network.origin import Layout


def ready_to_save(layout: Layout) -> Layout:
    """A plain DiGraph with text for names and keys, settled values, and every belt a node."""
    if not isinstance(layout, nx.Graph):
        raise LayoutError(f"a layout is a networkx.DiGraph, not a {type(layout).__name__}")
    if not layout.is_directed():
        raise LayoutError(UNDIRECTED)
    if repeated := [name for name, count in Counter(map(str, layout)).items() if count > 1]:
        raise LayoutError(f"repeated name: two nodes read the same as text: {listed(repeated)}")
    draft = Draft(Source("", b""))
    draft.add_settings(_pairs(layout.graph))
    for node, data in layout.nodes(data=True):
        draft.add_element(_encodable(str(node)), settled(_pairs(data)))
    for tail, head, data in layout.edges(data=True):
        draft.add_arrow(str(tail), str(head), settled(_pairs(data)))
    return draft.finish()


def _pairs(data: Mapping[Any, Any]) -> list[tuple[str, Any]]:
    return [
        (_encodable(str(key)), _encodable(value) if isinstance(value, str) else value)
        for key, value in data.items()
    ]


def _encodable(text: str) -> str:
    if not text.isprintable() and any(c == "\0" or "\ud800" <= c <= "\udfff" for c in text):
        raise LayoutError(f"{quoted(text)} holds a character that no file can keep")
    return text
