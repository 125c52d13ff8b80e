"""Where a layout came from, so that a message can name the file and the line."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias, cast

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
    # The format version that the file is stamped with, if any.
    version: int | None = None
    # The (name, attribute) pairs that were set after the file was read.
    overrides: frozenset[tuple[str | None, str]] = frozenset()

    def locate(self, cause: str, name: str | None = None, attribute: str = "") -> str:
        """`cause`, led by as much of the file, place, element and attribute as is known."""
        place = self.places.get((name, attribute)) or self.places.get(name or "")
        where = ", ".join(filter(None, (self.file, place)))
        what = ", ".join(filter(None, ("" if name is None else quoted(name), attribute)))
        return ": ".join(filter(None, (where, what, cause)))


class _CopyWithOrigin:
    """Stands in for one graph's `copy` method, and passes the origin on to each copy.

    A graph attribute would be copied too, but networkx's writers refuse values that are not plain.
    """

    def __init__(self, layout: Layout, origin: Origin) -> None:
        self.layout, self.origin = layout, origin

    def __call__(self, as_view: bool = False) -> Layout:
        copy: Any = type(self.layout).copy(self.layout, as_view)
        set_origin(copy, self.origin)
        return cast(Layout, copy)


def origin_of(layout: Layout) -> Origin:
    """What is known of the layout's source; empty for a graph built in Python."""
    copier = getattr(layout, "copy", None)
    return copier.origin if isinstance(copier, _CopyWithOrigin) else Origin()


def set_origin(layout: Layout, origin: Origin) -> None:
    """Record the source. It survives `layout.copy()`, `copy.deepcopy` and pickling."""
    vars(layout)["copy"] = _CopyWithOrigin(layout, origin)
