"""Telling names apart: look-alike letters, stray spaces and likely misspellings."""

import difflib
import unicodedata
from collections.abc import Iterable

from netmodel.errors import quoted

_MOST_HINTS = 5
_AS_LATIN = str.maketrans(
    "АВЕІКМНОРСТУХаеіорсух", "ABEIKMHOPCTYXaeiopcyx", "\u200b\u200c\u200d\u2060\ufeff\u00ad"
)


def appearance(name: str) -> str:
    """A key that is equal for names that a reader could not tell apart."""
    if not name.isascii():
        name = unicodedata.normalize("NFC", name).translate(_AS_LATIN)
    return " ".join(name.split())


def look_alikes(names: Iterable[str]) -> list[tuple[str, str]]:
    """The pairs of different names that look the same."""
    names = list(names)
    joined = "".join(names)
    if joined.isascii() and joined.isprintable() and " " not in joined:
        return []
    first_seen: dict[str, str] = {}
    return [
        (first, name)
        for name in names
        if (first := first_seen.setdefault(appearance(name), name)) != name
    ]


def did_you_mean(name: str, known: Iterable[str], *, earlier: int = 0) -> str:
    """A hint to append to a message, or nothing when no known name is close.

    A search is slow in a large layout, so none is made after several `earlier` problems.
    """
    if earlier >= _MOST_HINTS:
        return ""
    by_look = {appearance(other).casefold(): other for other in known if other != name}
    close = difflib.get_close_matches(appearance(name).casefold()[:100], by_look, n=1, cutoff=0.7)
    return f". Did you mean {quoted(by_look[close[0]])}?" if close else ""


def edit_distance(first: str, second: str) -> int:
    """The fewest letters to add, drop, change or swap to turn one word into the other."""
    before: list[int] = []
    previous = list(range(len(second) + 1))
    for i, letter in enumerate(first, 1):
        row = [i]
        for j, other in enumerate(second, 1):
            cost = min(previous[j] + 1, row[-1] + 1, previous[j - 1] + (letter != other))
            if i > 1 and j > 1 and letter == second[j - 2] and first[i - 2] == other:
                cost = min(cost, before[j - 2] + 1)
            row.append(cost)
        before, previous = previous, row
    return previous[-1]
