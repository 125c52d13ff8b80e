"""GML, parsed directly: the reader in networkx takes `1e-05` for 1, and refuses Cyrillic."""

import html
import re
from functools import partial
from typing import Any, NamedTuple

from netmodel.errors import LayoutError, quoted
from netmodel.formats import limits
from netmodel.formats.builder import VERSION_KEY, version_of
from netmodel.formats.drawings.arrowheads import is_transparent
from netmodel.formats.drawings.interpret import Drawing, Line, Shape
from netmodel.formats.drawings.markup import yed_text
from netmodel.formats.source import Source
from netmodel.formats.values import Data, as_scalar, as_text, bare_value
from netmodel.network.input.source_location import UNDIRECTED, Layout

_TOKEN = re.compile(r'(?:\s++|#[^\r\n]*+)*+(?:([\[\]])|"([^"]*+)"|([^\s\[\]"]++)|(")|\Z)')
_ENTITY = re.compile(r"&(?:#(\d{1,7})|#[xX][0-9a-fA-F]{1,6}|\w{1,30});")
# Keys that build the graph, or that editors use for themselves.
_STRUCTURE = {
    "graph": {"node", "edge", "directed", "multigraph", "hierarchic", "id"},
    "node": {"id", "label", "gid", "isGroup", "graphics", "LabelGraphics"},
    "edge": {"id", "key", "source", "target", "label", "graphics", "LabelGraphics", "edgeAnchor"},
}
# Holds an attribute whose key GML cannot spell: `attribute [ key "..." value ... ]`.
_WRAPPER = "attribute"
_ARROWS = ("sourceArrow", "targetArrow")


class _List(NamedTuple):
    pairs: list[tuple[str, Any]]
    line: int

    def all(self, key: str) -> list[Any]:
        return [value for name, value in self.pairs if name == key]

    def lists(self, key: str) -> list["_List"]:
        return [value for value in self.all(key) if isinstance(value, _List)]

    def text(self, key: str) -> str | None:
        return next((as_text(v) for v in self.all(key) if not isinstance(v, _List)), None)


def read(source: Source, text: str) -> Layout:
    document = _parsed(text)
    graphs = document.lists("graph")
    if len(graphs) != 1:
        raise LayoutError(f"the file must hold one 'graph [...]', but it holds {len(graphs)}")
    [graph] = graphs
    if graph.text("directed") != "1":
        raise LayoutError(f"line {graph.line}: {UNDIRECTED}. Write 'directed 1'")
    drawing = Drawing(source)
    drawing.draft.add_settings(_attributes(graph, "graph"))
    for node in graph.lists("node"):
        if (identity := node.text("id")) is None:
            raise LayoutError(f"line {node.line}: this node has no id")
        shape = Shape(
            f"line {node.line}", _label(node, source), _attributes(node, "node"), id=identity
        )
        shape.is_drawn = bool(node.all("LabelGraphics"))
        shape.is_container = node.text("isGroup") == "1"
        if drawing.draft.is_ours and not shape.is_drawn:
            shape.name = node.text("label")
        drawing.add_shape(shape)
    for edge in graph.lists("edge"):
        line = Line(f"line {edge.line}", _label(edge, source), _attributes(edge, "edge"))
        line.tail, line.head = edge.text("source"), edge.text("target")
        line.is_drawn = bool(edge.all("LabelGraphics"))
        for look in edge.lists("graphics"):
            start, end = (look.text(key) not in (None, "none") for key in _ARROWS)
            way = look.text("arrow")
            # yEd names every head that it draws. Other programs may say nothing of them.
            if start or way or document.text("Creator") == "yFiles":
                line.tips = (start or way in ("first", "both"), end or way in ("last", "both"))
            line.is_hidden = look.text("visible") == "0" or is_transparent(look.text("fill") or "")
        drawing.lines.append(line)
    return drawing.finish()


def _label(item: _List, source: Source) -> str:
    texts = [look.text("text") or "" for look in item.lists("LabelGraphics")]
    return (
        yed_text(texts, partial(source.warn, place=f"line {item.line}")) or item.text("label") or ""
    )


def _attributes(item: _List, owner: str) -> list[tuple[str, Any]]:
    pairs = []
    for key, value in item.pairs:
        if key == _WRAPPER and isinstance(value, _List) and value.all("value"):
            pairs.append((value.text("key") or "", _plain(value.all("value")[0])))
        elif key not in _STRUCTURE[owner]:
            pairs.append((key, _plain(value)))
    # networkx writes a list as one key repeated.
    if len(outlets := [value for key, value in pairs if key == "outlets"]) > 1:
        names = [name for name in outlets if name != "_networkx_list_start"]
        pairs = [*(pair for pair in pairs if pair[0] != "outlets"), ("outlets", names)]
    return pairs


def _plain(value: Any) -> Any:
    return {k: _plain(v) for k, v in value.pairs} if isinstance(value, _List) else value


def _parsed(text: str) -> _List:
    path = [_List([], 1)]
    key: str | None = None
    line, counted = 1, 0
    for token in _TOKEN.finditer(text):
        if token.lastindex is None:
            break
        bracket, string, word, _ = token.groups()
        start = token.start(token.lastindex)
        line, counted = line + text.count("\n", counted, start), start
        if key is None and word and not word[0].isdigit():
            key = word
        elif key is None and bracket == "]" and len(path) > 1:
            path.pop()
        elif key is not None and bracket == "[":
            limits.within(len(path), limits.NESTING, "levels of nesting")
            path[-1].pairs.append((key, inner := _List([], line)))
            path.append(inner)
            key = None
        elif key is not None and (word or string is not None):
            path[-1].pairs.append((key, bare_value(word) if word else _unescaped(string)))
            key = None
        else:
            wanted = "a key" if key is None else f"a value for {quoted(key)}"
            found = "a quote that is never closed" if token[4] else quoted(token[token.lastindex])
            raise LayoutError(f"line {line}: expected {wanted}, but found {found}")
    if key is not None or len(path) > 1:
        raise LayoutError(f"line {line}: the file ends too soon; a value or a ']' is missing")
    return path[0]


def _unescaped(text: str) -> str:
    def meaning(entity: re.Match[str]) -> str:
        code = int(entity[1] or 0)
        # The rules of HTML would drop or change control characters.
        is_character = 0 < code < 0xD800 or 0xE000 <= code <= 0x10FFFF
        return chr(code) if is_character else html.unescape(entity[0])

    return _ENTITY.sub(meaning, text) if "&" in text else text


def write(layout: Layout) -> bytes:
    ids = {name: i for i, name in enumerate(layout)}
    lines = [
        "graph [",
        "  directed 1",
        f"  {VERSION_KEY} {version_of(layout)}{_fields(layout.graph, 'graph')}",
    ]
    lines += [
        f"  node [ id {ids[name]} label {_value(name)}{_fields(data, 'node')} ]"
        for name, data in layout.nodes(data=True)
    ]
    lines += [
        f"  edge [ source {ids[tail]} target {ids[head]}{_fields(data, 'edge')} ]"
        for tail, head, data in layout.edges(data=True)
    ]
    return "\n".join([*lines, "]", ""]).encode("ascii")


def _fields(data: Data, owner: str) -> str:
    reserved = _STRUCTURE[owner] - {"label"} if owner == "edge" else _STRUCTURE[owner]
    return "".join(
        f" {key} {_value(value)}"
        if re.fullmatch("[A-Za-z][A-Za-z0-9_]*", key) and key not in reserved
        else f" {_WRAPPER} [ key {_value(key)} value {_value(value)} ]"
        for key, value in data.items()
    )


def _value(value: object) -> str:
    scalar, text = as_scalar(value), as_text(value)
    if isinstance(scalar, str | bool) or scalar - scalar != 0:
        return '"' + re.sub(r"[^ !#-%'-~]", lambda c: f"&#{ord(c[0])};", text) + '"'
    # Other readers need a point before an exponent.
    return text if "." in text else text.replace("e", ".0e")
