"""How flow and loss are shown."""

from netmodel.views.charts.common import BLUE

ARROW = "#7d93a8"
BOTTLENECK = BLUE
CAUSE = "#6a4c93"

THINNEST, THICKEST = 1.0, 11.0

# After ColorBrewer's YlOrBr. It only darkens, so it reads in grey and to colour-blind eyes, and it
# stops while dark text is still clear.
_RAMP = ((255, 255, 255), (255, 243, 184), (254, 217, 122), (254, 175, 72), (244, 128, 42))


def loss_colour(loss: float, largest: float) -> str:
    place = max(loss, 0) / largest * (len(_RAMP) - 1) if largest > 0 else 0
    step = min(int(place), len(_RAMP) - 2)
    pairs = zip(_RAMP[step], _RAMP[step + 1], strict=True)
    return "#" + "".join(f"{round(a + (b - a) * (place - step)):02x}" for a, b in pairs)


def arrow_width(flow: float, largest: float) -> float:
    return max(THICKEST * flow / largest, THINNEST) if largest > 0 else THINNEST


def head_size(width: float) -> tuple[float, float]:
    """The length and the breadth of the head of an arrow so wide."""
    return 6 + 0.55 * width, 6.5 + 1.35 * width
