"""A pydot graph as a layout. Its DOT goes through our reader, which keeps defaults and clusters."""

import sys
from typing import TYPE_CHECKING, TypeAlias, Union, cast

from netmodel.network.input.source_location import Layout

if TYPE_CHECKING:
    import pydot

# What the public functions take as a layout.
AnyLayout: TypeAlias = Union[Layout, "pydot.Graph"]


def is_pydot_graph(value: object) -> bool:
    # Importing pydot is slow, and nobody holds such a graph without having imported it.
    module = sys.modules.get("pydot")
    return module is not None and isinstance(value, module.Graph)


def as_layout(graph: AnyLayout) -> Layout:
    """A pydot graph as a DiGraph. Anything else is returned as it is, for the check to judge."""
    if not is_pydot_graph(graph):
        return cast(Layout, graph)
    from netmodel.formats.dot.reader import read
    from netmodel.formats.source import Source, naming

    text = cast("pydot.Graph", graph).to_string()
    with naming("the pydot graph"):
        return read(Source("", text.encode(errors="replace")), text)
