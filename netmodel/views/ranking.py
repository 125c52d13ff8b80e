"""The one ranking of changes, as the terminal, the diagram and the reports word it."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from netmodel.results import Certainty, Change, ElementResult
from netmodel.views.numbers import Estimate

# Alone, and before an element's name.
_ACTIONS = {
    "failures": ("end failures", "End the failures of"),
    "capacity": ("lift capacity", "Lift the capacity limit of"),
    "storage": ("double storage", "Double the storage of"),
}
_INTERVALS = {"bounded": "Proved bounds", "estimated": "95% interval"}


class Ranked(NamedTuple):
    element: str
    change: str
    action: str
    action_on: str
    gain: Estimate
    certainty: Certainty
    # The best and the worst place that the bounds leave open, from 1.
    places: tuple[int, int]

    @property
    def place(self) -> str:
        first, last = self.places
        return str(first) if first == last else f"{first}-{last}"


def ranked(changes: Sequence[Change], most: int | None = None) -> list[Ranked]:
    """The first `most` of a result's `ranking`."""
    is_exact = all(change.certainty == "exact" for change in changes)
    lows, highs = (sorted(change.bounds[end] for change in changes) for end in (0, 1))
    rows = []
    for place, change in enumerate(changes[:most], 1):
        low, high = change.bounds
        surely_better = len(lows) - bisect_right(lows, high)
        not_surely_worse = len(highs) - bisect_left(highs, low)
        places = (place, place) if is_exact else (surely_better + 1, not_surely_worse)
        gain, words = Estimate(change.gain, change.bounds), _ACTIONS[change.change]
        rows.append(Ranked(change.element, change.change, *words, gain, change.certainty, places))
    return rows


def interval_name(certainties: Sequence[Certainty]) -> str:
    """What the bounds of such figures are called; empty if all are exact."""
    loosest = next((name for name in ("estimated", "bounded") if name in certainties), "")
    return _INTERVALS.get(loosest, "")


def close_calls(rows: Sequence[Ranked]) -> str:
    """A sentence on those of `rows` whose order is in doubt."""
    doubtful = [str(n) for n, row in enumerate(rows, 1) if row.places[0] != row.places[1]]
    if not doubtful:
        return ""
    which = " and ".join(filter(None, [", ".join(doubtful[:-1]), doubtful[-1]]))
    subject = f"The gains of {which}" if doubtful[1:] else f"The gain of {which}"
    return f"{subject} cannot be told apart from the nearest: the intervals overlap."


def loss_of(element: ElementResult) -> Estimate:
    return Estimate(element.loss, element.loss_bounds)
