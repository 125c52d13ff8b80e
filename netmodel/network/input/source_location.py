"""Where a layout came from, so that a message can name the file and the line."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias
from weakref import WeakKeyDictionary

import networkx as nx

from netmodel.errors import quoted

if TYPE_CHECKING:
    Layout: TypeAlias = nx.DiGraph[Any]
else:
    Layout = nx.DiGraph

# A graph attribute, so that copying or saving a drawing cannot make its loose arrows vanish.
LOOSE_ARROWS = "loose_arrows"

UNDIRECTED = "the graph is undirected: arrows must show where material goes"


@dataclass
class Origin:
    """A layout's file, the places in it, and what the reader had to say."""

    file: str = ""
    # "line 4" or "row 7", by element name or by (name, attribute); the graph's name is None.
    places: dict[str | tuple[str | None, str], str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def locate(self, cause: str, name: str | None = None, attribute: str = "") -> str:
        """`cause`, led by as much of the file, place, element and attribute as is known."""
        place = self.places.get((name, attribute)) or self.places.get(name or "")
        where = ", ".join(filter(None, (self.file, place)))
        what = ", ".join(filter(None, ("" if name is None else quoted(name), attribute)))
        return ": ".join(filter(None, (where, what, cause)))


# Kept beside the graph, which stays plain enough for any networkx writer.
_origins: WeakKeyDictionary[Layout, Origin] = WeakKeyDictionary()


def origin_of(layout: Layout) -> Origin:
    """What is known of the layout's source; empty for a graph built in Python."""
    return _origins.get(layout) or Origin()


def set_origin(layout: Layout, origin: Origin) -> None:
    _origins[layout] = origin
