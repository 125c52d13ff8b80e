"""A diagram as a pydot graph, to restyle or to render with Graphviz."""

import math
from typing import TYPE_CHECKING, Any

from netmodel.formats.dot.tokens import quote
from netmodel.views.diagram.content import Card, Content, Look
from netmodel.views.diagram.placing import Direction
from netmodel.views.diagram.scene import RULE
from netmodel.views.diagram.style import ARROW, BOTTLENECK, CAUSE, arrow_width, loss_colour
from netmodel.views.numbers import flow
from netmodel.views.text.terminal import printable

if TYPE_CHECKING:
    import pydot

_FONT = "DejaVu Sans"
_CAUSES_IN_A_COLUMN = 10
# Graphviz's shape, and its name in the legend.
_SHAPES: dict[Look, tuple[dict[str, str], str]] = {
    "face": ({"shape": "hexagon"}, "hexagon"),
    "conveyor": ({"shape": "box"}, "rounded box"),
    "bunker": ({"shape": "invhouse"}, "hopper"),
    "junction": ({"shape": "box"}, "plain box"),
    "outlet": ({"shape": "box", "peripheries": "2"}, "double box"),
    "cause": ({"shape": "parallelogram", "color": CAUSE, "margin": "0"}, "leaning box"),
}


def as_pydot(content: Content, direction: Direction | None) -> "pydot.Dot":
    # Imported late: it is slow to load, and only this format needs it.
    import pydot

    worst = max(card.loss for card in content.all_cards)
    most = max((arrow.flow for arrow in content.arrows), default=0.0)
    # Unquoted, pydot would take `L:1` for the port 1 of `L`, and `node` for a default.
    names = [quote(card.name.replace("\0", " ")) for card in content.all_cards]
    used = {card.look for card in content.all_cards}
    heading = _label(
        content.title,
        content.subtitle,
        "",
        "Legend. " + ", ".join(f"{s}: {look}" for look, (_, s) in _SHAPES.items() if look in used),
        f"Colour: loss, from 0 (white) to {flow(worst)} t/h gained if it never failed (orange)",
        f"Arrow width: mean flow, up to {flow(most)} t/h",
        *["[A] marks what cause A stops or slows"] * bool(content.causes),
        *content.notes,
    )
    rankdir = "LR" if direction == "right" else "TB"
    graph = pydot.Dot(
        "diagram", label=heading, labelloc="t", rankdir=rankdir, fontname=_FONT, fontsize=12
    )
    graph.set_node_defaults(fontname=_FONT, fontsize=10)
    graph.set_edge_defaults(color=ARROW, arrowsize=0.6)
    for name, card in zip(names, content.all_cards, strict=True):
        graph.add_node(pydot.Node(name, **_node_attributes(card, worst)))
    for tail, head, along in content.arrows:
        width, tooltip = f"{arrow_width(along, most):.2f}", f"{flow(along)} t/h"
        graph.add_edge(pydot.Edge(names[tail], names[head], penwidth=width, tooltip=tooltip))
    if content.causes:
        graph.add_subgraph(_cause_box(names[len(content.cards) :]))
    return graph


def _cause_box(names: list[str]) -> "pydot.Subgraph":
    import pydot

    box = pydot.Subgraph("cluster_causes", label="Causes", color=RULE)
    for name in names:
        box.add_node(pydot.Node(name))
    # Unseen arrows stack them, or they would make one long row.
    for tail, head in zip(
        names, names[math.ceil(len(names) / _CAUSES_IN_A_COLUMN) :], strict=False
    ):
        box.add_edge(pydot.Edge(tail, head, style="invis"))
    return box


def _node_attributes(card: Card, worst: float) -> dict[str, Any]:
    lines = (
        " ".join([card.name, *(f"[{tag}]" for tag in card.tags)]),
        ", ".join(card.members),
        *card.figures,
        "BOTTLENECK" if card.is_bottleneck else "",
    )
    style = "filled" + ",rounded" * (card.look == "conveyor") + ",dashed" * (not card.is_built)
    return {
        "label": _label(*filter(None, lines)),
        **_SHAPES[card.look][0],
        "style": style,
        "fillcolor": loss_colour(card.loss, worst),
        **({"color": BOTTLENECK, "penwidth": 2.6} if card.is_bottleneck else {}),
    }


def _label(*lines: str) -> str:
    # Graphviz reads entities even in a plain label.
    return quote("\n".join(map(printable, lines)).replace("&", "&amp;"), is_label=True)
