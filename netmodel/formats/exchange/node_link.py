"""JSON: the node-link form of networkx and d3, and the forms of Gephi and Cytoscape."""

import re
from typing import Any

from netmodel.errors import LayoutError, quoted
from netmodel.formats.builder import VERSION_KEY, version_of
from netmodel.formats.drawings.interpret import Drawing, Line, Shape
from netmodel.formats.source import Source
from netmodel.formats.values import Data, as_plain, as_text, json_text, parsed_json
from netmodel.network.input.headings import recognise
from netmodel.network.input.source_location import UNDIRECTED, Layout

_MADE_UP_ID = re.compile(r"(?:n|node)?[_-]?\d+|[0-9a-f-]{20,}", re.IGNORECASE)
_CYTOSCAPE_OWN = frozenset(
    {"id", "SUID", "selected", "shared_name", "shared_interaction", "parent",
     "__Annotations", "id_original", "source_original", "target_original"}
)  # fmt: skip
# Holds the attributes whose keys are taken, such as a node's own `id`.
_NESTED = ("attributes", "data")


def read(source: Source, text: str) -> Layout:
    document = parsed_json(text)
    if isinstance(document, list):
        document = {"elements": document}
    if not isinstance(document, dict) or not document.keys() & {"nodes", "elements"}:
        raise LayoutError('this JSON is no layout: it needs "nodes", and "edges" or "links"')
    options = document.get("options")
    is_undirected = isinstance(options, dict) and options.get("type") == "undirected"
    if is_undirected or str(document.get("directed")).lower() in ("false", "0"):
        raise LayoutError(UNDIRECTED)
    drawing = Drawing(source)
    settings = {k: v for k, v in document.items() if k == VERSION_KEY or recognise(k)[0]}
    drawing.draft.add_settings(settings.items())
    if "elements" in document:
        _read_cytoscape(document, drawing)
    else:
        _read_node_link(document, drawing)
    return drawing.finish()


def _objects(holder: Data, key: str) -> list[Data]:
    items = holder.get(key, [])
    if isinstance(items, list) and key == "nodes":
        items = [{"id": item} if isinstance(item, str) else item for item in items]
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise LayoutError(f'"{key}" must be a list of objects')
    return items


def _mapping(value: Any, key: str) -> Data:
    """An object, which networkx sometimes writes as a list of pairs."""
    try:
        return {str(name): item for name, item in dict(value or {}).items()}
    except (TypeError, ValueError):
        raise LayoutError(f"{quoted(key)} must be an object") from None


def _identity(value: Any) -> str | None:
    if isinstance(value, dict):
        value = value.get("id")
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return None if value is None else as_text(value)


def _pairs(item: Data, *taken: str) -> list[tuple[str, Any]]:
    pairs: list[tuple[str, Any]] = []
    for key, value in item.items():
        if key in _NESTED and isinstance(value, dict):
            pairs += value.items()
        elif key not in taken:
            pairs.append((key, value))
    return pairs


def _read_node_link(document: Data, drawing: Drawing) -> None:
    drawing.draft.add_settings(_mapping(document.get("graph"), "graph").items())
    nodes = _objects(document, "nodes")
    edges = _objects(document, "edges") + _objects(document, "links")
    if _are_linked_by_key(nodes, edges):
        # Gephi and graphology say `key` for `id`, and `attributes` for `graph`.
        nodes = [{"id" if k == "key" else k: value for k, value in n.items()} for n in nodes]
    settings = document.get("attributes")
    if isinstance(settings, dict):
        drawing.draft.add_settings(pair for pair in settings.items() if pair[0] != "creator")
    if "adjacency" in document:
        raise LayoutError('adjacency JSON is not read: save it with "nodes" and "edges"')
    ends = [
        (_identity(e.get("source", e.get("from"))), _identity(e.get("target", e.get("to"))))
        for e in edges
    ]
    ids = _node_ids(nodes, {end for pair in ends for end in pair})
    if _are_linked_by_position(document, edges, ids):
        ends = [(ids[edge["source"]], ids[edge["target"]]) for edge in edges]
    is_named_by_id = drawing.draft.is_ours or not all(map(_MADE_UP_ID.fullmatch, ids))
    for number, (identity, node) in enumerate(zip(ids, nodes, strict=True), 1):
        name = identity if is_named_by_id and "id" in node else None
        drawing.add_shape(Shape(f"node {number}", "", _pairs(node, "id"), id=identity, name=name))
    taken = ("source", "target", "from", "to", "id", "key")
    for number, (edge, (tail, head)) in enumerate(zip(edges, ends, strict=True), 1):
        if edge.get("undirected") is True and not drawing.draft.is_ours:
            raise LayoutError(f"edge {number}: {UNDIRECTED}")
        line = Line(f"edge {number}", "", _pairs(edge, *taken), {}, tail, head)
        line.is_hidden = ("hidden", True) in line.pairs and not drawing.draft.is_ours
        drawing.lines.append(line)


def _are_linked_by_key(nodes: list[Data], edges: list[Data]) -> bool:
    if not all("key" in node and "id" not in node for node in nodes):
        return False
    keys = {_identity(node["key"]) for node in nodes}
    return not edges or any(_identity(e.get("source", e.get("from"))) in keys for e in edges)


def _are_linked_by_position(document: Data, edges: list[Data], ids: list[str]) -> bool:
    """Old d3 and networkx number the nodes in their links, even if the nodes have ids."""
    ends = [edge.get(end) for edge in edges for end in ("source", "target")]
    if not all(type(end) is int and 0 <= end < len(ids) for end in ends):
        return False
    # Only those versions of networkx save the graph's attributes as a list.
    return isinstance(document.get("graph"), list) or set(ids).isdisjoint(map(str, ends))


def _node_ids(nodes: list[Data], ends: set[str | None]) -> list[str]:
    """The ids that edges use: each node's `id`, or else its `name`, or else its position."""
    ids = [_identity(node.get("id")) for node in nodes]
    if None in ids:
        if any(ids):
            raise LayoutError(f"node {ids.index(None) + 1}: this node has no id")
        ids = [_identity(node.get("name")) for node in nodes]
        if None in ids or ends.isdisjoint(ids):
            return [str(i) for i in range(len(nodes))]
    return [str(identity) for identity in ids]


def _read_cytoscape(document: Data, drawing: Drawing) -> None:
    settings = _mapping(document.get("data"), "data")
    drawing.draft.add_settings(_pairs(settings, *_CYTOSCAPE_OWN))
    holder = document["elements"]
    if isinstance(holder, dict):
        items = _objects(holder, "nodes") + _objects(holder, "edges")
    else:
        items = _objects(document, "elements")
    records = [_mapping(item.get("data"), "data") for item in items]
    parents = {_identity(record.get("parent")) for record in records}
    for number, record in enumerate(records, 1):
        place, identity = f"element {number}", _identity(record.get("id"))
        if "target" in record:
            pairs = _pairs(record, "source", "target", "key", *_CYTOSCAPE_OWN)
            tail, head = _identity(record.get("source")), _identity(record["target"])
            style = items[number - 1].get("style")
            is_hidden = isinstance(style, dict) and style.get("display") == "none"
            drawing.lines.append(Line(place, "", pairs, {}, tail, head, is_hidden=is_hidden))
        elif identity is None:
            raise LayoutError(f'{place}: a node needs "data" with an "id"')
        else:
            # networkx repeats each node as its `value`.
            repeat = ["value"] if _identity(record.get("value")) == identity else []
            pairs = _pairs(record, *repeat, *_CYTOSCAPE_OWN)
            drawing.add_shape(
                Shape(place, "", pairs, id=identity, is_container=identity in parents)
            )


def write(layout: Layout) -> bytes:
    nodes = [_record({"id": name}, data) for name, data in layout.nodes(data=True)]
    edges = [
        _record({"source": tail, "target": head}, data, "from", "to", "id", "key")
        for tail, head, data in layout.edges(data=True)
    ]
    lines = [
        f'"{VERSION_KEY}": {version_of(layout)}',
        '"directed": true',
        '"multigraph": false',
        f'"graph": {json_text(as_plain(layout.graph))}',
        '"nodes": [' + ",".join(nodes) + "\n ]",
        '"edges": [' + ",".join(edges) + "\n ]",
    ]
    return ("{\n " + ",\n ".join(lines) + "\n}\n").encode()


def _record(fixed: Data, data: Data, *taken: str) -> str:
    clashing = {key: data[key] for key in (*fixed, *taken, *_NESTED) if key in data}
    record = fixed | {key: value for key, value in data.items() if key not in clashing}
    return "\n  " + json_text(as_plain(record | ({_NESTED[0]: clashing} if clashing else {})))
