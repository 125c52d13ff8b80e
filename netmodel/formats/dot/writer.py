"""A layout as DOT, one line for each element and arrow."""

import re

from netmodel.formats.builder import VERSION_KEY, version_of
from netmodel.formats.dot.tokens import KEYWORDS, quote
from netmodel.formats.drawings.labels import LABELS
from netmodel.formats.values import Data, as_text
from netmodel.network.input.source_location import Layout


def write(layout: Layout) -> bytes:
    lines = ["digraph {", f"  {VERSION_KEY}={version_of(layout)}"]
    lines += [f"  {_assignment(key, value)}" for key, value in layout.graph.items()]
    lines += [f"  {quote(name)}{_list(data)}" for name, data in layout.nodes(data=True)]
    lines += [
        f"  {quote(tail)} -> {quote(head)}{_list(data)}"
        for tail, head, data in layout.edges(data=True)
    ]
    return "\n".join([*lines, "}", ""]).encode()


def _list(data: Data) -> str:
    return f" [{', '.join(_assignment(*pair) for pair in data.items())}]" if data else ""


def _assignment(key: str, value: object) -> str:
    text = as_text(value)
    # Graphviz takes no exponent in a bare number.
    if isinstance(value, str) or not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", text):
        text = quote(text, is_label=key in LABELS)
    is_bare = key.isascii() and key.isidentifier() and key.lower() not in KEYWORDS
    return f"{key if is_bare else quote(key)}={text}"
