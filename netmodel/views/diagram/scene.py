"""A finished picture, in points from the top left corner, that any painter can copy."""

from typing import Literal, NamedTuple

from netmodel.views.diagram.font import text_width

Point = tuple[float, float]
# The first is where the pen starts. After it, one point is a line and three are a Bézier curve.
Strokes = list[tuple[Point, ...]]

INK = "#1c2530"
MUTED = "#55606c"
RULE = "#d5dae0"
PAPER = "#ffffff"


class Shape(NamedTuple):
    """A path, which is closed if it has a fill."""

    strokes: Strokes
    fill: str | None = None
    colour: str | None = None
    width: float = 1.0
    dashed: bool = False


class Text(NamedTuple):
    """One line of text, whose baseline is at `y`."""

    text: str
    x: float
    y: float
    size: float
    bold: bool = False
    colour: str = INK
    anchor: Literal["start", "middle"] = "start"

    @property
    def width(self) -> float:
        return text_width(self.text, self.size, self.bold)


class Group(NamedTuple):
    """Marks that belong together, measured from `at`."""

    role: Literal["heading", "legend", "arrow", "element", "link"]
    marks: list[Shape | Text]
    at: Point = (0, 0)
    tooltip: str = ""
    # The index in the network of the element that a click on it means.
    element: int | None = None


class Scene(NamedTuple):
    title: str
    width: float
    height: float
    groups: list[Group]


def polygon(*corners: Point) -> Strokes:
    return [(corner,) for corner in corners]


def rounded_box(width: float, height: float, radius: float, centre: Point = (0, 0)) -> Strokes:
    left, right = centre[0] - width / 2, centre[0] + width / 2
    top, bottom = centre[1] - height / 2, centre[1] + height / 2
    r = min(radius, width / 2, height / 2)
    # How far from the corner the control points of a quarter circle lie.
    c = 0.448 * r
    return [
        ((left + r, top),),
        ((right - r, top),),
        ((right - c, top), (right, top + c), (right, top + r)),
        ((right, bottom - r),),
        ((right, bottom - c), (right - c, bottom), (right - r, bottom)),
        ((left + r, bottom),),
        ((left + c, bottom), (left, bottom - c), (left, bottom - r)),
        ((left, top + r),),
        ((left, top + c), (left + c, top), (left + r, top)),
    ]
