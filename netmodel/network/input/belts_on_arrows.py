"""Belts drawn as arrows between transfer points become elements of their own."""

from collections.abc import Hashable, Mapping
from functools import lru_cache
from typing import Any

import networkx as nx

from netmodel.errors import LayoutError, quoted
from netmodel.network.belt_size import SHARED_KEYS
from netmodel.network.input.attributes import is_blank
from netmodel.network.input.headings import likely_meant, recognise
from netmodel.network.input.source_location import Layout, origin_of, set_origin


def is_belt(arrow: Mapping[Any, Any]) -> bool:
    """Whether an arrow carries data that only an element can have."""
    return any(_describes_element(str(key)) and not is_blank(value) for key, value in arrow.items())


@lru_cache(maxsize=4096)
def _describes_element(key: str) -> bool:
    attribute, _ = recognise(key)
    if attribute is None:
        # Made an element, so that the misspelling is reported and not lost with the arrow.
        meant = recognise(likely_meant(key, on_element=True) or "")[0]
        return meant is not None and meant.since == 1
    return attribute.name not in ("length", "cargo", *SHARED_KEYS)


def arrow_name(arrow: Mapping[Any, Any]) -> str:
    """The name or label that an arrow shows, if any."""
    shown = {str(key).casefold(): value for key, value in arrow.items() if not is_blank(value)}
    return str(shown.get("name", shown.get("label", ""))).strip()


def belts_as_nodes(layout: Layout) -> Layout:
    """A plain DiGraph in which every belt is a node; `layout` itself if it already is one."""
    if not layout.is_multigraph() and not any(
        arrow and is_belt(arrow) for _, ends in layout.adjacency() for arrow in ends.values()
    ):
        return layout
    origin = origin_of(layout)
    expanded: Layout = nx.DiGraph()
    expanded.graph.update(layout.graph)
    expanded.add_nodes_from(layout.nodes(data=True))
    taken = {str(node) for node in layout}
    repeats: dict[str, int] = {}
    points: set[Hashable] = set()
    problems = []
    for tail, head, arrow in layout.edges(data=True):
        if not is_belt(arrow):
            expanded.add_edges_from([(tail, head, arrow)])
            continue
        name = arrow_name(arrow)
        if name in taken:
            cause = f"the arrow from {quoted(tail)} to {quoted(head)} repeats this name"
            problems.append(origin.locate(cause, name))
        ends = f"{tail} -> {head}"
        name = name or ends
        while name in taken:
            repeats[ends] = repeats.get(ends, 1) + 1
            name = f"{ends} ({repeats[ends]})"
        taken.add(name)
        data = {k: v for k, v in arrow.items() if str(k).casefold() != "name"}
        expanded.add_nodes_from(
            [(name, {k: v for k, v in data.items() if (k, v) != ("label", name)})]
        )
        expanded.add_edges_from([(tail, name), (name, head)])
        points.update((tail, head))
    if problems:
        raise LayoutError(*problems)
    mark_transfer_points(expanded, points)
    set_origin(expanded, origin)
    return expanded


def mark_transfer_points(layout: Layout, points: set[Hashable]) -> None:
    """Make junctions of the bare `points`, so that none is taken for a belt without data."""
    for point in points:
        if layout.out_degree(point) and not is_belt(layout.nodes[point]):
            layout.nodes[point]["kind"] = "junction"
