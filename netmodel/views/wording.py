"""Sentences about a result that every view words alike."""

import math
from collections.abc import Sequence

from netmodel.results import Certainty, Result
from netmodel.views import numbers

FAILURES = {
    "line": "an element can fail while the rest of its line works",
    "independent": "an element can fail at any time",
    "interlocked": "an element can fail while it lies on a working route",
}


def assumption(failures: str) -> str:
    return f"{failures}: {FAILURES[failures]}"


def certainty_of(result: Result) -> str:
    """How far the throughput can be trusted, with its bounds."""
    if result.certainty == "exact":
        return "exact"
    low, high = result.bounds
    # Enough decimals to tell the ends apart, rounded outwards so that they remain bounds.
    decimals = min(max(1 - math.floor(math.log10(max(high - low, 1e-9))), 1), 6)
    scale = 10**decimals
    low_text, high_text = (
        f"{end / scale:,.{decimals}f}".replace(",", " ")
        for end in (math.floor(low * scale), math.ceil(high * scale))
    )
    if result.certainty == "bounded":
        return f"bounded: proved to lie between {low_text} and {high_text} t/h"
    return f"estimated: 95% interval {low_text} to {high_text} t/h"


def mark(certainty: Certainty) -> str:
    """A note to follow a figure that is not exact."""
    return "" if certainty == "exact" else f" ({certainty})"


def some(names: Sequence[str], most: int | None = 10) -> str:
    """Names with commas between, and the rest of a long list counted."""
    if most is None or len(names) <= most + 1:
        return ", ".join(names)
    return f"{', '.join(names[:most])} and {numbers.whole(len(names) - most)} more"
