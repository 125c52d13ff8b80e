"""Graphviz DOT, parsed directly.

The reader in networkx drops clusters and `node [...]` defaults, turns ports into nodes, and is
slow. Graphviz itself splits an unquoted `C-1` in two.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise, product
from typing import Any, NoReturn

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats import limits
from netmodel.formats.builder import Draft
from netmodel.formats.dot.picture import Edge, HtmlText, add_edges, is_invisible, label_text
from netmodel.formats.dot.tokens import PLAIN_PAIR, Token, tokens, unescaped
from netmodel.formats.drawings.labels import LABELS, read_label, with_label_lines
from netmodel.formats.drawings.markup import html_as_text
from netmodel.formats.source import Source
from netmodel.formats.values import Data, number_or_text, settled
from netmodel.network.input.attributes import ATTRIBUTES
from netmodel.network.input.belts_on_arrows import is_belt
from netmodel.network.input.headings import likely_meant, recognise
from netmodel.network.input.source_location import UNDIRECTED, Layout
from netmodel.network.input.units import is_unit

_IDS = ("word", "string", "html")


@dataclass
class _Scope:
    """A graph or subgraph, which may be opened more than once."""

    # The defaults in force, for `node` and for `edge`, and those that it has set itself.
    node: Data = field(default_factory=dict)
    edge: Data = field(default_factory=dict)
    local: dict[str, Data] = field(default_factory=lambda: {"node": {}, "edge": {}})
    members: dict[str, None] = field(default_factory=dict)
    # A subgraph's name is known only to the graph directly around it.
    subgraphs: dict[str, "_Scope"] = field(default_factory=dict)
    depth: int = 0


def read(source: Source, text: str) -> Layout:
    return _Parser(source, text).parse()


class _Parser:
    def __init__(self, source: Source, text: str) -> None:
        self.draft = Draft(source)
        self.tokens = tokens(text)
        self.token = next(self.tokens)
        self.edges: list[Edge] = []
        # What each node's own statements gave it, as against its defaults.
        self.stated: dict[str, Data] = {}
        self.is_strict = False
        # The edges that can be named again: by their ends and key, or in a strict graph their ends.
        self.by_key: dict[tuple[str, str, str], Edge] = {}
        self.titles: list[tuple[str, str, str]] = []
        self.values = 0

    def parse(self) -> Layout:
        self.is_strict = self.accept("strict")
        if self.token.kind == "graph":
            self.fail(f"{UNDIRECTED}. Write 'digraph' and '->'")
        self.expect("digraph")
        if self.token.kind in _IDS:
            self.draft.graph["name"] = self.identifier("a name")
        self.block(_Scope())
        self.accept(";")
        if self.token.kind != "end":
            self.fail(f"{quoted(self.token.text)} follows the graph's closing brace")
        add_edges(self.draft, self.edges)
        self.drop_spacers()
        for label, what, place in self.titles:
            text, pairs = read_label(label_text(label, "", is_ours=self.draft.is_ours))
            data = {k: v for k, v in settled(pairs).items() if self.draft.graph.get(k) != v}
            if again := [key for key in data if key in self.draft.graph and key in ATTRIBUTES]:
                self.draft.source.warn(f"the label's {listed(again)} was not used", place)
            data = {key: value for key, value in data.items() if key not in again}
            self.draft.read_title(text or label, data, what, place)
        return self.draft.finish()

    def drop_spacers(self) -> None:
        """An invisible node with no route and no data of its own only shapes the picture."""
        elements = self.draft.elements
        hidden = [name for name, data in elements.items() if "style" in data and is_invisible(data)]
        if hidden and not self.draft.is_ours:
            ends = {end for arrow in self.draft.arrows for end in arrow[:2]}
            hidden = [n for n in hidden if n not in ends and not is_belt(self.stated.get(n, {}))]
            for name in hidden:
                del elements[name]
            if hidden:
                self.draft.source.warn(f"invisible nodes were left out: {listed(hidden)}")

    def advance(self) -> Token:
        token, self.token = self.token, next(self.tokens)
        return token

    def accept(self, kind: str) -> bool:
        if found := self.token.kind == kind:
            self.advance()
        return found

    def expect(self, kind: str) -> None:
        if not self.accept(kind):
            self.unexpected(quoted(kind))

    def fail(self, cause: str) -> NoReturn:
        raise LayoutError(f"line {self.token.line}: {cause}")

    def unexpected(self, wanted: str) -> NoReturn:
        found = "the end of the file" if self.token.kind == "end" else quoted(self.token.text)
        self.fail(f"expected {wanted}, but found {found}")

    def identifier(self, wanted: str, *, is_label: bool = False) -> str:
        if self.token.kind not in _IDS:
            self.unexpected(wanted)
        kind, text, line = self.advance()
        if kind == "word":
            return text
        if kind == "html":
            text = html_as_text(text, partial(self.draft.source.warn, place=f"line {line}"))
            return HtmlText(text) if is_label else text
        parts = [text]
        while self.accept("+"):
            if self.token.kind != "string":
                self.unexpected("a quoted string after '+'")
            parts.append(self.advance().text)
        return unescaped("".join(parts), is_label=is_label)

    def value(self, key: str) -> Any:
        is_bare, is_label = self.token.kind == "word", key in LABELS
        text = self.identifier(f"a value for {quoted(key)}", is_label=is_label)
        return number_or_text(text) if is_bare and not is_label else text

    def block(self, scope: _Scope) -> None:
        self.expect("{")
        while not self.accept("}"):
            if not self.accept(";"):
                self.statement(scope)

    def statement(self, scope: _Scope) -> None:
        kind, _, line = self.token
        place = f"line {line}"
        if kind in ("node", "edge", "graph"):
            self.advance()
            if self.token.kind not in ("[", "list"):
                self.unexpected(f"'[' after {quoted(kind)} (as a name, it needs quotes)")
            pairs, _ = self.attributes()
            if kind == "graph":
                self.set_graph(scope, pairs, place)
            else:
                # Graphviz takes no default for an edge's key.
                pairs = [pair for pair in pairs if (kind, pair[0]) != ("edge", "key")]
                data = self.data(pairs, scope.node.get("shape") if kind == "node" else "")
                getattr(scope, kind).update(data)
                scope.local[kind].update(data)
        elif kind in ("subgraph", "{"):
            self.route(scope, self.subgraph(scope), place, is_subgraph=True)
        else:
            name = self.identifier("a name or '}'")
            if self.accept("="):
                self.set_graph(scope, [(name, self.value(name))], place)
                if self.token.kind == "word" and self.token.line == line and recognise(name)[0]:
                    self.refuse_bare_unit(name)
            else:
                self.route(scope, self.nodes(scope, name, place), place, is_subgraph=False)

    def data(self, pairs: list[tuple[str, Any]], shape: object) -> Data:
        """`shape` is the one in force, since a record's label has fields."""
        for i, (key, value) in enumerate(pairs):
            if key in LABELS:
                shown_as = dict(pairs).get("shape", shape) if key == "label" else ""
                pairs[i] = key, label_text(value, shown_as, is_ours=self.draft.is_ours)
        return with_label_lines(pairs)

    def refuse_bare_unit(self, key: str) -> None:
        attribute, _ = recognise(key)
        if attribute and attribute.dimension and is_unit(self.token.text, attribute.dimension):
            self.fail(f"{key}: a value with a unit needs double quotes")

    def set_graph(self, scope: _Scope, pairs: list[tuple[str, Any]], place: str) -> None:
        what = "container" if scope.depth else "title"
        self.titles += [(value, what, place) for key, value in pairs if key == "label"]
        pairs = [(key, str(value) if key in LABELS else value) for key, value in pairs]
        if scope.depth:
            for pair in list(pairs):
                if (known := recognise(pair[0])[0]) and known.has_default:
                    advice = f"write 'node [{known.name}=...]' inside it"
                    self.draft.source.warn(
                        f"a subgraph's {known.name} was not used: {advice}", place
                    )
                    pairs.remove(pair)
            # A cluster's styling is dropped. Its data goes to the graph, for the check to judge.
            pairs = [pair for pair in pairs if recognise(pair[0])[0] or likely_meant(pair[0])]
        self.draft.add_settings(pairs, place)

    def subgraph(self, outer: _Scope) -> Collection[str]:
        """Its members, which grow if the same statement opens it again."""
        limits.within(outer.depth + 1, limits.NESTING, "levels of nesting")
        scope = _Scope(depth=outer.depth + 1)
        if self.accept("subgraph") and self.token.kind in _IDS:
            scope = outer.subgraphs.setdefault(self.identifier("a name"), scope)
        scope.node, scope.edge = outer.node | scope.local["node"], outer.edge | scope.local["edge"]
        self.count(len(scope.node) + len(scope.edge))
        self.block(scope)
        self.count(len(scope.members))
        outer.members.update(scope.members)
        return scope.members

    def nodes(self, scope: _Scope, name: str, place: str) -> list[str]:
        """`name` and any that follow it after commas, without their ports."""
        names = [name]
        while self.token.kind in (":", ","):
            if self.advance().kind == ":":
                self.identifier("a port")
            else:
                names.append(self.identifier("a name"))
        for name in names:
            scope.members[name] = None
            if name not in self.draft.elements:
                self.count(len(scope.node))
                self.draft.add_element(name, dict(scope.node), place)
        return names

    def route(
        self, scope: _Scope, first: Collection[str], place: str, *, is_subgraph: bool
    ) -> None:
        stops = [first]
        while self.accept("->"):
            if self.token.kind in ("subgraph", "{"):
                stops.append(self.subgraph(scope))
            else:
                stops.append(self.nodes(scope, self.identifier("a name after '->'"), place))
        if self.token.kind == "--":
            self.fail("'--' is undirected: write '->' to show where material goes")
        pairs, lines = self.attributes()
        shape: object = ""
        if pairs and len(stops) == 1 and not is_subgraph:
            shape = self.draft.elements[next(iter(first))].get("shape")
        data = self.data(pairs, shape) if pairs else {}
        if len(stops) > 1:
            for tails, heads in pairwise(stops):
                self.connect(tails, heads, scope.edge, data, place)
        elif is_subgraph and data:
            self.fail("attributes after '}' apply to nothing: put 'node [...]' inside the braces")
        elif not is_subgraph:
            for name in first:
                self.describe(name, data, scope, place, lines)

    def attributes(self) -> tuple[list[tuple[str, Any]], dict[str, int]]:
        """The keys and values in any `[...]` lists, and the line of each key."""
        pairs: list[tuple[str, Any]] = []
        lines = {}
        while self.token.kind in ("[", "list"):
            kind, text, line = self.advance()
            if kind == "list":
                for key, bare, string in PLAIN_PAIR.findall(text):
                    is_text = not bare or key in LABELS
                    pairs.append((key, bare or string if is_text else number_or_text(bare)))
                    lines[key] = line
                continue
            while not self.accept("]"):
                line = self.token.line
                key = self.identifier("an attribute or ']'")
                if not self.accept("="):
                    self.fail(_without_value(key, pairs))
                pairs.append((key, self.value(key)))
                lines[key] = line
                if self.token.kind in (",", ";"):
                    self.advance()
        return pairs, lines

    def describe(
        self, name: str, data: Data, scope: _Scope, place: str, lines: dict[str, int]
    ) -> None:
        element, places = self.draft.elements[name], self.draft.origin.places
        self.count(len(data) + len(scope.node))
        if earlier := self.stated.get(name):
            if again := [k for k in data if k in ATTRIBUTES and earlier.get(k, data[k]) != data[k]]:
                warning = f"{quoted(name)} is given {listed(again)} again; the later value stands"
                self.draft.source.warn(warning, place)
            earlier.update(data)
        elif data:
            self.stated[name] = dict(data)
            places[name] = place
        element.update(data)
        for key, line in lines.items():
            if f"line {line}" != places[name]:
                attribute, _ = recognise(key)
                places[name, attribute.name if attribute else key] = f"line {line}"
        if missed := [key for key in scope.node if key in ATTRIBUTES and key not in element]:
            self.draft.source.warn(
                f"{quoted(name)} was named before the 'node [...]' default for {listed(missed)}, "
                "so it does not take it",
                place,
            )

    def connect(
        self, tails: Collection[str], heads: Collection[str], defaults: Data, data: Data, place: str
    ) -> None:
        count = len(tails) * len(heads)
        limits.within(len(self.edges) + count, limits.ARROWS, "arrows")
        self.count(count * (1 + len(defaults) + len(data)))
        key = "" if self.is_strict else data.get("key")
        for tail, head in product(tails, heads):
            edge = Edge(tail, head, defaults | data, data, place)
            earlier = edge if key is None else self.by_key.setdefault((tail, head, str(key)), edge)
            if earlier is edge:
                self.edges.append(edge)
            else:
                self.merge(earlier, data, place)

    def merge(self, edge: Edge, data: Data, place: str) -> None:
        if any(key in ATTRIBUTES and key in edge.data for key in data):
            cause = (
                "a strict graph merges this arrow"
                if self.is_strict
                else "its key merges this arrow"
            )
            cure = "delete 'strict'" if self.is_strict else "give each its own key"
            self.draft.source.warn(f"{cause} with an earlier one; for twin belts, {cure}", place)
        edge.data.update(data)
        edge.stated = edge.stated | data

    def count(self, values: int) -> None:
        """Defaults and node lists multiply, so a short file could fill the memory."""
        self.values += values
        limits.within(self.values, limits.VALUES, "values")


def _without_value(word: str, before: list[tuple[str, Any]]) -> str:
    """Why a word in an attribute list has no '=' after it."""
    if not before:
        return f"{quoted(word)} needs '=' and a value"
    key, value = before[-1]
    if word[:1].isdigit() and isinstance(value, int):
        return (
            f"{key}: a decimal comma, or a number in parts, needs double quotes. "
            f'Write {key}={value}.{word} or {key}="{value},{word}"'
        )
    return (
        f"{quoted(word)} needs '=' and a value. If it is part of the value of {quoted(key)}, "
        "put the whole value in double quotes"
    )
