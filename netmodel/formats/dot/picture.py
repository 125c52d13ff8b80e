"""What Graphviz would draw: the text of a label, and whether and which way an arrow shows."""

import html
import re
from dataclasses import dataclass
from typing import Any

from netmodel.errors import listed
from netmodel.formats.builder import Arrow, Draft
from netmodel.formats.drawings.arrowheads import add_routes, is_transparent
from netmodel.formats.drawings.markup import record_as_text
from netmodel.formats.values import Data
from netmodel.network.input.belts_on_arrows import is_belt

_ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|\w{1,30});")
_LOOKS = frozenset({"style", "color", "dir", "arrowhead", "arrowtail"})


class HtmlText(str):
    """What a label in angle brackets shows. It holds no entities or record fields."""

    __slots__ = ()


@dataclass(slots=True)
class Edge:
    """An arrow as written. `stated` is its data without the defaults."""

    tail: str
    head: str
    data: Data
    stated: Data
    place: str


def label_text(label: Any, shape: object, *, is_ours: bool) -> Any:
    """A label with its entities decoded, and a record's fields on lines of their own."""
    if type(label) is not str:
        return str(label) if isinstance(label, str) else label
    if shape is None and not is_ours:
        # The shape may be given later.
        shape = "record" if label.startswith("{") and "|" in label else ""
    if str(shape).lower() in ("record", "mrecord") and (not is_ours or "=" in label):
        label = record_as_text(label)
    # What netmodel saved is meant letter for letter, unless a figure was typed in since.
    if "&" in label and (not is_ours or re.search(r";\s*[=:]", label)):
        label = _ENTITY.sub(lambda entity: html.unescape(entity[0]), label)
    return label


def is_invisible(data: Data) -> bool:
    return "invis" in str(data.get("style"))


def add_edges(draft: Draft, edges: list[Edge]) -> None:
    """Add the edges that the picture shows as routes, each in the direction of its head."""
    warn = draft.source.warn
    arrows, hidden = [], []
    for edge in edges:
        tail, head, data, place = edge.tail, edge.head, edge.data, edge.place
        if _LOOKS.isdisjoint(data):
            arrows.append((Arrow(tail, head, data, place), 1, False))
            continue
        colour, way = str(data.get("color", "")), data.get("dir") or "forward"
        is_hidden = is_invisible(data) or is_transparent(colour)
        at_tail = way in ("back", "both") and data.get("arrowtail") != "none"
        at_head = way not in ("back", "none") and data.get("arrowhead") != "none"
        is_reversed = at_tail and not at_head
        if draft.is_ours and (is_hidden or is_reversed):
            warn("in a file saved by netmodel, material follows each '->' as written", place)
        elif is_hidden:
            hidden.append(edge)
            continue
        elif is_reversed:
            warn(f"with dir={way}, material runs against the '->'", place)
            tail, head = head, tail
            for key in ("dir", "arrowhead") if way == "both" else ("dir",):
                del data[key]
        if colour.lower() in ("white", "#ffffff"):
            warn("a white arrow may not show in the picture, but it was read as a route", place)
        arrows.append((Arrow(tail, head, data, place), at_tail + at_head, is_belt(edge.stated)))
    if hidden:
        ends = listed(f"{edge.tail} -> {edge.head}" for edge in hidden)
        warn(f"an invisible arrow is no route, and was left out: {ends}", hidden[0].place)
    add_routes(draft, arrows)
