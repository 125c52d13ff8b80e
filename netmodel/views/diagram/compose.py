"""The whole picture: heading, arrows, cards and legend."""

from collections.abc import Iterator

from netmodel.views.diagram.cards import card_marks
from netmodel.views.diagram.content import Content
from netmodel.views.diagram.legend import legend
from netmodel.views.diagram.placing import COLUMN_GAP, Block, extent, lefts
from netmodel.views.diagram.scene import (
    MUTED,
    PAPER,
    RULE,
    Group,
    Point,
    Scene,
    Shape,
    Text,
    polygon,
)
from netmodel.views.diagram.style import ARROW, loss_colour
from netmodel.views.numbers import flow
from netmodel.views.text.terminal import printable

_MARGIN = 22.0
_NARROWEST = 560.0


def composed(content: Content, blocks: list[Block]) -> Scene:
    body_width, body_height = extent(blocks)
    # On a large sheet the heading grows, so that it can be read when the whole is in view.
    zoom = min(max(body_width / 1100, body_height / 1500, 1), 2.5)
    title = Text(printable(content.title), _MARGIN, _MARGIN + 16 * zoom, 20 * zoom, bold=True)
    subtitle = Text(content.subtitle, _MARGIN, title.y + 20 * zoom, 12 * zoom, colour=MUTED)
    width = max(body_width, title.width, subtitle.width, _NARROWEST)
    left, top = _MARGIN + (width - body_width) / 2, subtitle.y + 26
    groups = [Group("heading", [title, subtitle])]
    worst = max(card.loss for card in content.cards)
    for block, offset in zip(blocks, lefts(blocks), strict=True):
        groups += _block_groups(block, (left + offset, top), worst)
        if offset:
            fold = Shape(polygon((0, 0), (0, body_height)), colour=RULE, width=zoom)
            groups.append(Group("link", [fold], (left + offset - COLUMN_GAP / 2, top)))
    key, bottom = legend(content, (_MARGIN, top + body_height + 22), width)
    return Scene(title.text, width + 2 * _MARGIN, bottom + _MARGIN, groups + key)


def _block_groups(block: Block, corner: Point, worst: float) -> Iterator[Group]:
    for route in block.routes:
        shaft = Shape(route.shaft, None, ARROW, route.width, dashed=not route.flow)
        # A white edge shows which arrow passes over which.
        edge = Shape(route.shaft[:-1], None, PAPER, route.width + 2.5)
        tooltip = f"{' → '.join(route.ends)}: {flow(route.flow)} t/h"
        yield Group("arrow", [edge, shaft, Shape(route.head, ARROW)], corner, tooltip)
    for card, (x, y) in block.cards:
        marks = card_marks(card, loss_colour(card.loss, worst))
        at = (corner[0] + x, corner[1] + y)
        yield Group(
            "link" if card.look == "link" else "element", marks, at, card.name, card.element
        )
