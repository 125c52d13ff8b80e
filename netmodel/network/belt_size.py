"""What a troughed belt carries: the ISO 5048 section of its load on three equal rolls.

capacity = 3600 · v · ρ · fill · (S₂ + k·S₁), where S₂ is the section within the trough, S₁ that of
the heap above it, and k what an incline leaves of the heap.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

# The centre roll's length for each standard width, in metres.
_CENTRE_ROLLS = {
    0.5: 0.2, 0.65: 0.25, 0.8: 0.315, 1.0: 0.38, 1.2: 0.465, 1.4: 0.53, 1.6: 0.6, 1.8: 0.67,
    2.0: 0.75,
}  # fmt: skip
STANDARD_WIDTHS = tuple(_CENTRE_ROLLS)


class BeltSize(NamedTuple):
    """In metres, m/s, t/m³ and degrees. Each field has the name of its attribute."""

    belt_width: float
    belt_speed: float
    density: float
    trough_angle: float = 35.0
    surcharge_angle: float = 20.0
    incline: float = 0.0
    belt_fill: float = 1.0

    @property
    def usable_width(self) -> float:
        width = self.belt_width
        return 0.9 * width - 0.05 if width <= 2 else width - 0.25

    @property
    def centre_roll(self) -> float:
        """Interpolated between standard widths, and in proportion to the width beyond them."""
        width, place = self.belt_width, bisect_left(STANDARD_WIDTHS, self.belt_width)
        if place in (0, len(STANDARD_WIDTHS)):
            nearest = STANDARD_WIDTHS[-bool(place)]
            return _CENTRE_ROLLS[nearest] * width / nearest
        below, above = STANDARD_WIDTHS[place - 1 : place + 1]
        share = (width - below) / (above - below)
        return (1 - share) * _CENTRE_ROLLS[below] + share * _CENTRE_ROLLS[above]

    @property
    def sections(self) -> tuple[float, float]:
        """S₁ and S₂, in m²."""
        roll, trough = self.centre_roll, math.radians(self.trough_angle)
        wings = self.usable_width - roll
        across = wings * math.cos(trough)
        heap = (roll + across) ** 2 * math.tan(math.radians(self.surcharge_angle)) / 6
        return heap, (roll + across / 2) * wings * math.sin(trough) / 2

    @property
    def incline_factor(self) -> float:
        """k, for an incline that is no steeper than the surcharge angle."""
        incline, surcharge = math.radians(self.incline), math.radians(self.surcharge_angle)
        return math.sqrt(max(1 - (math.sin(incline) / math.sin(surcharge)) ** 2, 0))

    @property
    def capacity(self) -> float:
        heap, trough = self.sections
        section = trough + self.incline_factor * heap
        return 3600 * self.belt_speed * self.density * self.belt_fill * section


# These three have no default, and the first two make an element a sized belt.
NEEDED = BeltSize._fields[:3]
SIZE_KEYS = frozenset(BeltSize._fields)
# These may also stand on the layout.
SHARED_KEYS = BeltSize._fields[2:]
