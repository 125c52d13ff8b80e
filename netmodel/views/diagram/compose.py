"""The whole picture: heading, arrows, cards, causes and legend."""

import math
from collections.abc import Iterator

from netmodel.views.diagram.cards import card_marks, card_size
from netmodel.views.diagram.content import Card, Content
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
_CAUSE_GAP = 18.0


def composed(content: Content, blocks: list[Block]) -> Scene:
    body_width, body_height = extent(blocks)
    # On a large sheet the heading grows, so that it can be read when the whole is in view.
    zoom = min(max(body_width / 1100, body_height / 1500, 1), 2.5)
    title = Text(printable(content.title), _MARGIN, _MARGIN + 16 * zoom, 20 * zoom, bold=True)
    subtitle = Text(content.subtitle, _MARGIN, title.y + 20 * zoom, 12 * zoom, colour=MUTED)
    width = max(body_width, title.width, subtitle.width, _NARROWEST)
    left, top = _MARGIN + (width - body_width) / 2, subtitle.y + 26
    groups = [Group("heading", [title, subtitle])]
    worst = max(card.loss for card in content.all_cards)
    for block, offset in zip(blocks, lefts(blocks), strict=True):
        groups += _block_groups(block, (left + offset, top), worst)
        if offset:
            fold = Shape(polygon((0, 0), (0, body_height)), colour=RULE, width=zoom)
            groups.append(Group("link", [fold], (left + offset - COLUMN_GAP / 2, top)))
    causes, bottom = _cause_groups(content.causes, top + body_height, width, worst)
    key, bottom = legend(content, (_MARGIN, bottom + 22), width)
    return Scene(title.text, width + 2 * _MARGIN, bottom + _MARGIN, groups + causes + key)


def _cause_groups(
    causes: list[Card], top: float, width: float, worst: float
) -> tuple[list[Group], float]:
    """A grid of cards under a heading, and the y at which it ends."""
    if not causes:
        return [], top
    rule = Shape(polygon((0, 0), (width, 0)), colour=RULE, width=0.8)
    groups = [Group("heading", [rule, Text("Causes", 0, 20, 12, True, MUTED)], (_MARGIN, top + 22))]
    across, down = (max(sizes) + _CAUSE_GAP for sizes in zip(*map(card_size, causes), strict=True))
    in_a_row, top = max(int(width // across), 1), top + 48
    for number, card in enumerate(causes):
        row, column = divmod(number, in_a_row)
        at = (_MARGIN + (column + 0.5) * across, top + (row + 0.5) * down)
        marks = card_marks(card, loss_colour(card.loss, worst))
        groups.append(Group("element", marks, at, card.name, card.element))
    return groups, top + math.ceil(len(causes) / in_a_row) * down - _CAUSE_GAP / 2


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
