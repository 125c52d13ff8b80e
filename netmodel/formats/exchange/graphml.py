"""GraphML, with what yEd adds to it.

The reader in networkx ignores key defaults, and loses whatever is inside a yEd folder.
"""

from functools import partial
from typing import Any, NamedTuple

import networkx as nx

from netmodel.errors import quoted
from netmodel.formats.builder import VERSION_KEY, version_of
from netmodel.formats.drawings.arrowheads import is_transparent
from netmodel.formats.drawings.interpret import Drawing, Line, Shape
from netmodel.formats.drawings.labels import read_label
from netmodel.formats.drawings.markup import yed_text
from netmodel.formats.exchange.typed_keys import declared_types, typed
from netmodel.formats.source import Source
from netmodel.formats.values import Data, as_text, settled
from netmodel.formats.xml_tree import DECLARATION, Tag, block, element, escaped
from netmodel.network.input.source_location import UNDIRECTED, Layout

_NAMESPACES = {
    "xmlns": "http://graphml.graphdrawing.org/xmlns",
    "xmlns:y": "http://www.yworks.com/xml/graphml",
}
_GEPHI_KEYS = {("edgelabel", "Edge Label"): "label"}
_BOX = {"width": "140", "height": "30"}


class _Key(NamedTuple):
    name: str
    kind: str


def read(source: Source, root: Tag) -> Layout:
    graphs = root.named("graph")
    if len(graphs) != 1:
        root.fail(f"the file must hold one graph, but it holds {len(graphs)}")
    reader = _Reader(source, root)
    for holder in (root, graphs[0]):
        reader.drawing.draft.add_settings(reader.pairs(holder), holder.place)
    reader.read_graph(graphs[0], is_directed=True)
    return reader.drawing.finish()


class _Reader:
    def __init__(self, source: Source, root: Tag) -> None:
        self.drawing = Drawing(source)
        self.warn = source.warn
        self.keys: dict[str, _Key | None] = {}
        defaults: dict[str, list[tuple[str, Any]]] = {"node": [], "edge": [], "graph": []}
        for tag in root.named("key"):
            # The editor's own graphics have no name, or in yEd Live a namespace for one.
            is_graphics = any(a == "yfiles.type" or a.endswith(":attr.uri") for a in tag.attributes)
            name = tag.get("attr.name", tag.required("id"))
            key = _Key(_GEPHI_KEYS.get((tag.get("id"), name), name), tag.get("attr.type"))
            self.keys[tag.get("id")] = None if is_graphics else key
            for default in [] if is_graphics else tag.named("default"):
                scope = tag.get("for", "all")
                for owner in ("node", "edge") if scope == "all" else defaults.keys() & {scope}:
                    defaults[owner].append((key.name, typed(default.text, key.kind)))
        self.defaults = {owner: settled(pairs) for owner, pairs in defaults.items()}
        self.drawing.draft.add_settings(defaults["graph"])
        if any(data.get("capacity") == 0 for data in self.defaults.values()):
            source.warn("the default for capacity is 0, which means not built")

    def pairs(self, holder: Tag) -> list[tuple[str, Any]]:
        pairs = []
        for data in holder.named("data"):
            identity = data.required("key")
            key = self.keys.get(identity, _Key(identity, ""))
            if key and not data.children:
                pairs.append((key.name, typed(data.text, key.kind)))
        return pairs

    def read_graph(self, graph: Tag, *, is_directed: bool) -> None:
        if default := graph.get("edgedefault"):
            is_directed = default != "undirected"
        for tag in graph.children:
            if tag.tag == "node":
                self.read_node(tag)
                for inner in tag.named("graph"):
                    self.read_graph(inner, is_directed=is_directed)
            elif tag.tag == "edge":
                if tag.get("directed", str(is_directed)).lower() not in ("true", "1"):
                    tag.fail(UNDIRECTED)
                self.read_edge(tag)
            elif tag.tag == "hyperedge":
                tag.fail("a hyperedge has no direction: draw arrows in its place")

    def read_node(self, tag: Tag) -> None:
        identity, graphics = tag.required("id"), _graphics(tag)
        labels = self.labels(graphics, "NodeLabel", "AttributeLabel", "MethodLabel")
        self.drawing.add_shape(
            Shape(
                tag.place,
                yed_text(labels, partial(self.warn, place=tag.place)),
                self.pairs(tag),
                self.defaults["node"],
                id=identity,
                name=identity if labels == [identity] else None,
                is_drawn=bool(graphics),
                is_container=any(inner.named("node") for inner in tag.named("graph")),
            )
        )

    def read_edge(self, tag: Tag) -> None:
        graphics = _graphics(tag)
        line = Line(
            tag.place,
            yed_text(self.labels(graphics, "EdgeLabel"), partial(self.warn, place=tag.place)),
            self.pairs(tag),
            self.defaults["edge"],
            tail=tag.attributes.get("source"),
            head=tag.attributes.get("target"),
            is_drawn=bool(graphics),
        )
        for arrows in (found for data in graphics for found in data.descendants("Arrows")):
            line.tips = (arrows.get("source", "none") != "none", arrows.get("target") != "none")
        for pen in (found for data in graphics for found in data.descendants("LineStyle")):
            line.is_hidden = pen.get("hasColor") == "false" or is_transparent(pen.get("color"))
        self.drawing.lines.append(line)

    def labels(self, graphics: list[Tag], *tags: str) -> list[str]:
        """The texts of yEd's labels, and of yEd Live's. A hidden one may still give a name."""
        labels = []
        for data in graphics:
            # A group has one look when open and another when closed.
            looks = next(data.descendants("Realizers"), None)
            look = looks.children[0] if looks and looks.children else data
            for label in look.descendants(*tags, "Label"):
                inner = label.named("Label.Text")
                text = label.get("Text", inner[0].text if inner else label.text)
                if label.get("visible") == "false" and read_label(text)[1]:
                    self.warn(f"the hidden label {quoted(text.strip())} was left out", label.place)
                elif label.get("hasText") != "false":
                    labels.append(text)
        return labels


def _graphics(holder: Tag) -> list[Tag]:
    return [data for data in holder.children if data.tag == "data" and data.children]


def write(layout: Layout) -> bytes:
    graph = {VERSION_KEY: version_of(layout), **layout.graph}
    owners: dict[str, list[Data]] = {
        "graph": [graph],
        "node": [data for _, data in layout.nodes(data=True)],
        "edge": [data for _, _, data in layout.edges(data=True)],
    }
    lines = []
    ids: dict[tuple[str, str], str] = {}
    for owner, rows in owners.items():
        for key, kind in declared_types(rows).items():
            ids[owner, key] = identity = f"d{len(ids)}"
            declared = {"id": identity, "for": owner, "attr.name": key, "attr.type": kind}
            lines.append(element("key", declared))
    lines.append(element("key", {"id": "look", "for": "node", "yfiles.type": "nodegraphics"}))

    def fields(owner: str, data: Data) -> str:
        return "".join(
            element("data", {"key": ids[owner, key]}, escaped(as_text(value)))
            for key, value in data.items()
        )

    places = _places(layout)
    body = [fields("graph", graph)]
    body += [
        element("node", {"id": name}, fields("node", data) + _look(name, *places[name]))
        for name, data in layout.nodes(data=True)
    ]
    body += [
        element("edge", {"source": tail, "target": head}, fields("edge", data))
        for tail, head, data in layout.edges(data=True)
    ]
    lines.append(block("graph", {"edgedefault": "directed"}, body))
    document = block("graphml", _NAMESPACES, lines)
    return f"{DECLARATION}\n{document}\n".encode()


def _places(layout: Layout) -> dict[str, tuple[int, int]]:
    """A column and a row for each element, so that an editor does not pile them up."""
    if nx.is_directed_acyclic_graph(layout):
        columns = [*nx.topological_generations(layout.reverse(copy=False))][::-1]
    else:
        columns = [list(layout)]
    return {name: (x, y) for x, names in enumerate(columns) for y, name in enumerate(names)}


def _look(name: str, column: int, row: int) -> str:
    """A box that shows the name. When yEd saves a file it replaces the ids, and keeps this."""
    box = element("y:Geometry", {"x": f"{200 * column}", "y": f"{60 * row}", **_BOX})
    label = element("y:NodeLabel", {}, escaped(name))
    return element("data", {"key": "look"}, element("y:ShapeNode", {}, box + label))
