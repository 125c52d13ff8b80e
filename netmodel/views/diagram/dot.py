"""A diagram as DOT, to restyle or to render with Graphviz. It is a picture, not a layout."""

from netmodel.formats.dot.tokens import quote
from netmodel.views.diagram.content import Card, Content, Look
from netmodel.views.diagram.placing import Direction
from netmodel.views.diagram.style import ARROW, BOTTLENECK, arrow_width, loss_colour
from netmodel.views.numbers import flow
from netmodel.views.text.terminal import printable

# Graphviz's shape, and its name in the legend.
_SHAPES: dict[Look, tuple[str, str]] = {
    "face": ("shape=hexagon", "hexagon"),
    "conveyor": ("shape=box", "rounded box"),
    "bunker": ("shape=invhouse", "hopper"),
    "junction": ("shape=box", "plain box"),
    "outlet": ("shape=box, peripheries=2", "double box"),
}


def as_dot(content: Content, direction: Direction | None) -> str:
    worst = max(card.loss for card in content.cards)
    most = max((arrow.flow for arrow in content.arrows), default=0.0)
    names = [quote(card.name.replace("\0", " ")) for card in content.cards]
    used = {card.look for card in content.cards}
    heading = _label(
        content.title,
        content.subtitle,
        "",
        "Legend. " + ", ".join(f"{s}: {look}" for look, (_, s) in _SHAPES.items() if look in used),
        f"Colour: loss, from 0 (white) to {flow(worst)} t/h gained if it never failed (orange)",
        f"Arrow width: mean flow, up to {flow(most)} t/h",
        *content.notes,
    )
    lines = [
        f"graph [label={heading}, labelloc=t, rankdir={'LR' if direction == 'right' else 'TB'}]",
        'graph [fontname="DejaVu Sans", fontsize=12]',
        'node [fontname="DejaVu Sans", fontsize=10]',
        f'edge [color="{ARROW}", arrowsize=0.6]',
        *(
            f"{name} [{_node(card, worst)}]"
            for name, card in zip(names, content.cards, strict=True)
        ),
        *(
            f"{names[tail]} -> {names[head]} "
            f'[penwidth={arrow_width(along, most):.2f}, tooltip="{flow(along)} t/h"]'
            for tail, head, along in content.arrows
        ),
    ]
    return "digraph {\n" + "".join(f"  {line};\n" for line in lines) + "}\n"


def _node(card: Card, worst: float) -> str:
    lines = (
        card.name,
        ", ".join(card.members),
        *card.figures,
        "BOTTLENECK" if card.is_bottleneck else "",
    )
    style = "filled" + ",rounded" * (card.look == "conveyor") + ",dashed" * (not card.is_built)
    border = f', color="{BOTTLENECK}", penwidth=2.6' if card.is_bottleneck else ""
    return (
        f'label={_label(*filter(None, lines))}, {_SHAPES[card.look][0]}, style="{style}", '
        f'fillcolor="{loss_colour(card.loss, worst)}"{border}'
    )


def _label(*lines: str) -> str:
    # Graphviz reads entities even in a plain label.
    return quote("\n".join(map(printable, lines)).replace("&", "&amp;"), is_label=True)
