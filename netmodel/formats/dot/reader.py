"""Graphviz DOT, parsed directly.

The reader in networkx drops clusters and `node [...]` defaults, turns ports into nodes, and is
slow. Graphviz itself splits an unquoted `C-1` in two.
"""

from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import Any, NoReturn

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats import limits
from netmodel.formats.builder import Draft
from netmodel.formats.dot.tokens import PLAIN_PAIR, Token, tokens, unescaped
from netmodel.formats.drawings.labels import LABELS, html_as_text, with_label_lines
from netmodel.formats.source import Source
from netmodel.formats.values import Data, number_or_text
from netmodel.network.input.attributes import ATTRIBUTES
from netmodel.network.input.belts_on_arrows import is_belt
from netmodel.network.input.headings import likely_meant, recognise
from netmodel.network.input.source_location import UNDIRECTED, Layout
from netmodel.network.input.units import is_unit

_IDS = ("word", "string", "html")


@dataclass
class _Scope:
    """A graph or subgraph: its defaults, and the nodes named in it."""

    node: Data = field(default_factory=dict)
    edge: Data = field(default_factory=dict)
    members: dict[str, None] = field(default_factory=dict)
    depth: int = 0


def read(source: Source, text: str) -> Layout:
    return _Parser(source, text).parse()


class _Parser:
    def __init__(self, source: Source, text: str) -> None:
        self.draft = Draft(source)
        self.tokens = tokens(text)
        self.token = next(self.tokens)
        self.subgraphs: dict[str, _Scope] = {}
        # What each node's own statements gave it, as against its defaults.
        self.stated: dict[str, Data] = {}
        self.strict_arrows: dict[tuple[str, str], Data] | None = None
        self.values = 0

    def parse(self) -> Layout:
        if self.accept("strict"):
            self.strict_arrows = {}
        if self.token.kind == "graph":
            self.fail(f"{UNDIRECTED}. Write 'digraph' and '->'")
        self.expect("digraph")
        if self.token.kind in _IDS:
            self.draft.graph["name"] = self.identifier("a name")
        self.block(_Scope())
        self.accept(";")
        if self.token.kind != "end":
            self.fail(f"{quoted(self.token.text)} follows the graph's closing brace")
        return self.draft.finish()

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
        kind, text, _ = self.advance()
        if kind == "word":
            return text
        if kind == "html":
            return html_as_text(text)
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
                getattr(scope, kind).update(with_label_lines(pairs))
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

    def refuse_bare_unit(self, key: str) -> None:
        attribute, _ = recognise(key)
        if attribute and attribute.dimension and is_unit(self.token.text, attribute.dimension):
            self.fail(f"{key}: a value with a unit needs double quotes")

    def set_graph(self, scope: _Scope, pairs: list[tuple[str, Any]], place: str) -> None:
        if scope.depth:
            # A cluster's styling is dropped. Its data goes to the graph, for the check to judge.
            pairs = [pair for pair in pairs if recognise(pair[0])[0] or likely_meant(pair[0])]
        self.draft.add_settings(pairs, place)

    def subgraph(self, outer: _Scope) -> list[str]:
        limits.within(outer.depth + 1, limits.NESTING, "levels of nesting")
        scope = _Scope(dict(outer.node), dict(outer.edge), depth=outer.depth + 1)
        self.count(len(outer.node) + len(outer.edge))
        if self.accept("subgraph") and self.token.kind in _IDS:
            name = self.identifier("a name")
            if earlier := self.subgraphs.get(name):
                scope.node |= earlier.node
                scope.edge |= earlier.edge
                scope.members = earlier.members
            self.subgraphs[name] = scope
        self.block(scope)
        self.count(len(scope.members))
        outer.members.update(scope.members)
        return list(scope.members)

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

    def route(self, scope: _Scope, first: list[str], place: str, *, is_subgraph: bool) -> None:
        stops = [first]
        while self.accept("->"):
            if self.token.kind in ("subgraph", "{"):
                stops.append(self.subgraph(scope))
            else:
                stops.append(self.nodes(scope, self.identifier("a name after '->'"), place))
        if self.token.kind == "--":
            self.fail("'--' is undirected: write '->' to show where material goes")
        pairs, lines = self.attributes()
        data = with_label_lines(pairs) if pairs else {}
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
        self, tails: list[str], heads: list[str], defaults: Data, data: Data, place: str
    ) -> None:
        count = len(tails) * len(heads)
        limits.within(len(self.draft.arrows) + count, limits.ARROWS, "arrows")
        self.count(count * (1 + len(defaults) + len(data)))
        drawn = defaults | data
        is_hidden = "invis" in str(drawn.get("style")) and not is_belt(drawn)
        is_reversed = drawn.get("dir") == "back"
        warn = self.draft.source.warn
        if self.draft.is_ours and (is_hidden or is_reversed):
            warn("in a file saved by netmodel, material follows each '->' as written", place)
        elif is_hidden:
            warn("an invisible arrow is no route, and was left out", place)
            return
        elif is_reversed:
            warn("with dir=back, material runs against the '->'", place)
            tails, heads = heads, tails
            del drawn["dir"]
        for ends in product(tails, heads):
            arrow = dict(drawn)
            if self.strict_arrows is None or self.strict_arrows.setdefault(ends, arrow) is arrow:
                self.draft.add_arrow(*ends, arrow, place)
            else:
                self.merge(self.strict_arrows[ends], data, place)

    def merge(self, arrow: Data, data: Data, place: str) -> None:
        if any(key in ATTRIBUTES and key in arrow for key in data):
            warning = "a strict graph merges this arrow with an earlier one; for twin belts, "
            self.draft.source.warn(f"{warning}delete 'strict'", place)
        arrow.update(data)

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
