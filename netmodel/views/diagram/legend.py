"""The key to a diagram: only what that diagram uses."""

from collections.abc import Iterator
from typing import NamedTuple, get_args

from netmodel.network.model import Kind
from netmodel.views.diagram.cards import badge, outline, stacked, tag
from netmodel.views.diagram.content import Content
from netmodel.views.diagram.scene import (
    MUTED,
    PAPER,
    RULE,
    Group,
    Point,
    Shape,
    Text,
    polygon,
    rounded_box,
)
from netmodel.views.diagram.style import ARROW, BOTTLENECK, arrow_width, loss_colour
from netmodel.views.numbers import flow

_SIZE, _ROW, _GAP = 10.0, 25.0, 22.0
_SHADES = 12


class _Entry(NamedTuple):
    """A sample centred on (0, 0), and what it means."""

    sample: list[Shape | Text]
    sample_width: float
    meaning: str


def legend(content: Content, corner: Point, width: float) -> tuple[list[Group], float]:
    """The legend in rows no wider than `width`, and the y at which it ends."""
    left, top = corner
    rule = Shape(polygon((0, 0), (width, 0)), colour=RULE, width=0.8)
    groups = [Group("legend", [rule], corner)]
    y = top - 6
    for entries in (_shapes(content), _scales(content)):
        x = width
        for sample, sample_width, meaning in entries:
            label = Text(meaning, sample_width / 2 + 6, 3.6, _SIZE)
            needed = sample_width + 6 + label.width
            if x + needed > width:
                x, y = 0, y + _ROW
            groups.append(Group("legend", [*sample, label], (left + x + sample_width / 2, y)))
            x += needed + _GAP
    y += 11
    for note in content.notes:
        y += 14
        groups.append(Group("legend", [Text(note, left, y, _SIZE, colour=MUTED)]))
    return groups, y


def _shapes(content: Content) -> Iterator[_Entry]:
    used = {card.look for card in content.all_cards}
    for kind in filter(used.__contains__, get_args(Kind)):
        yield _Entry([*outline(kind, 30, 16, PAPER)], 30, kind)
    if any(card.members for card in content.cards):
        yield _Entry([*stacked(outline("conveyor", 30, 16, PAPER))], 36, "equivalent element")
    if any(card.is_bottleneck for card in content.cards):
        sample = Shape(rounded_box(30, 16, 8), PAPER, BOTTLENECK, 3)
        yield _Entry([sample], 30, "its capacity limits the mine")
    if content.causes:
        yield _Entry(tag("A", (0, 0)), 14, "stopped or slowed by cause A")
    if any(card.ranks for card in content.all_cards):
        yield _Entry(badge("1", (0, 0)), 17, "would gain most")


def _scales(content: Content) -> Iterator[_Entry]:
    if (worst := max(card.loss for card in content.all_cards)) > 0:
        shades: list[Shape | Text] = [
            Shape(rounded_box(7, 12, 0, (7 * n - 38.5, 0)), loss_colour(n, _SHADES - 1))
            for n in range(_SHADES)
        ]
        frame = rounded_box(7 * _SHADES, 12, 0)
        shades.append(Shape(frame, None, MUTED, 0.6))
        yield _Entry(shades, 7 * _SHADES, f"loss, 0 to {flow(worst)} t/h gained if it never failed")
    if (most := max((arrow.flow for arrow in content.arrows), default=0)) > 0:
        thin, thick = arrow_width(0, most) / 2, arrow_width(most, most) / 2
        wedge = polygon((-25, -thin), (25, -thick), (25, thick), (-25, thin))
        yield _Entry([Shape(wedge, ARROW)], 50, f"mean flow, up to {flow(most)} t/h")
