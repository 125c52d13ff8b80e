"""GEXF, the format of Gephi, in any version.

The reader in networkx ignores attribute defaults, and knows only some versions.
"""

from typing import Any

from netmodel.errors import quoted
from netmodel.formats.builder import VERSION_KEY, version_of
from netmodel.formats.drawings.interpret import Drawing, Line, Shape
from netmodel.formats.drawings.labels import split_label
from netmodel.formats.exchange.typed_keys import declared_types, typed
from netmodel.formats.source import Source
from netmodel.formats.values import Data, as_plain, as_text, json_text, parsed_json, settled
from netmodel.formats.xml_tree import DECLARATION, Tag, block, element, escaped
from netmodel.network.input.headings import recognise
from netmodel.network.input.source_location import UNDIRECTED, Layout

_ROOT = {"xmlns": "http://www.gexf.net/1.2draft", "version": "1.2"}


class _Columns:
    """The attributes declared for nodes, or for edges."""

    def __init__(self, graph: Tag, owner: str) -> None:
        self.declared: dict[str, tuple[str, str]] = {}
        defaults = []
        for group in graph.named("attributes"):
            for tag in group.named("attribute") if group.get("class", "node") == owner else ():
                title, kind = tag.get("title", tag.required("id")), tag.get("type").lower()
                self.declared[tag.get("id")] = title, kind
                defaults += [(title, typed(d.text, kind)) for d in tag.named("default")]
        self.defaults = settled(defaults)

    def pairs(self, holder: Tag) -> list[tuple[str, Any]]:
        pairs = []
        for value in (value for group in holder.named("attvalues") for value in group.children):
            # Version 1.0 says `id` where the others say `for`.
            identity = value.attributes.get("for") or value.required("id")
            title, kind = self.declared.get(identity, (identity, ""))
            if recognise(title)[0] and value.attributes.keys() & {"start", "end", "timestamp"}:
                value.fail(f"{quoted(title)} changes with time, but a layout needs one value")
            pairs.append((title, typed(value.get("value"), kind)))
        return pairs


def read(source: Source, root: Tag) -> Layout:
    graphs = root.named("graph")
    if len(graphs) != 1:
        root.fail(f"the file must hold one graph, but it holds {len(graphs)}")
    [graph] = graphs
    drawing = Drawing(source)
    drawing.draft.add_settings([("name", graph.get("name"))])
    for tag in (tag for meta in root.named("meta") for tag in meta.children):
        if tag.tag == "description" and tag.text.startswith(f'{{"{VERSION_KEY}"'):
            drawing.draft.add_settings(parsed_json(tag.text).items(), tag.place)
        elif tag.tag == "description":
            drawing.draft.add_settings(split_label(tag.text)[1], tag.place)

    columns = _Columns(graph, "node")
    nodes = list(graph.descendants("node"))
    parents = {node.get("pid") for node in nodes if node.get("pid")}
    for node in nodes:
        identity, label = node.required("id"), node.get("label")
        shape = Shape(node.place, label, columns.pairs(node), columns.defaults, id=identity)
        shape.name = identity if drawing.draft.is_ours and label == identity else None
        shape.is_container = identity in parents or any(node.descendants("node"))
        drawing.add_shape(shape)

    columns = _Columns(graph, "edge")
    for edge in graph.descendants("edge"):
        if edge.get("type", graph.get("defaultedgetype")).lower() not in ("directed", "dir"):
            edge.fail(UNDIRECTED)
        tail, head = edge.attributes.get("source"), edge.attributes.get("target")
        drawing.lines.append(
            Line(edge.place, edge.get("label"), columns.pairs(edge), columns.defaults, tail, head)
        )
    return drawing.finish()


def write(layout: Layout) -> bytes:
    node_types = declared_types(data for _, data in layout.nodes(data=True))
    edge_types = declared_types(data for _, _, data in layout.edges(data=True))
    node_ids, edge_ids = (
        {key: str(i) for i, key in enumerate(t)} for t in (node_types, edge_types)
    )
    nodes = [
        element("node", {"id": name, "label": name}, _values(data, node_ids))
        for name, data in layout.nodes(data=True)
    ]
    edges = [
        element("edge", {"id": str(i), "source": tail, "target": head}, _values(data, edge_ids))
        for i, (tail, head, data) in enumerate(layout.edges(data=True))
    ]
    body = [
        _declarations("node", node_types),
        _declarations("edge", edge_types),
        block("nodes", {}, nodes),
        block("edges", {}, edges),
    ]
    # GEXF has no graph attributes, so they travel in the description.
    settings = json_text(as_plain({VERSION_KEY: version_of(layout), **layout.graph}))
    meta = element("creator", {}, "netmodel") + element("description", {}, escaped(settings))
    graph = block("graph", {"defaultedgetype": "directed"}, body)
    return f"{DECLARATION}\n{block('gexf', _ROOT, [element('meta', {}, meta), graph])}\n".encode()


def _declarations(owner: str, types: dict[str, str]) -> str:
    declared = [
        element("attribute", {"id": str(i), "title": key, "type": kind})
        for i, (key, kind) in enumerate(types.items())
    ]
    return block("attributes", {"class": owner}, declared)


def _values(data: Data, ids: dict[str, str]) -> str:
    values = (element("attvalue", {"for": ids[k], "value": as_text(v)}) for k, v in data.items())
    return element("attvalues", {}, "".join(values)) if data else ""
