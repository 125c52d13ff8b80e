"""Matching the names in records to a layout's, and to each other."""

import unicodedata
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from netmodel.errors import LayoutError, listed, quoted
from netmodel.fitting.time_spans import Integers
from netmodel.network.input.overrides import matching
from netmodel.network.input.spelling import appearance, did_you_mean

NAMELESS, UNKNOWN, WHOLE_MINE = -1, -2, -3

_EVERYTHING = frozenset({"*", "all", "whole mine", "все", "всі", "усі", "вся шахта", "уся шахта"})
_HINTS = 8


def look(name: str) -> str:
    """Equal for names that differ only by case, spaces, look-alike letters or a full stop."""
    return appearance(unicodedata.normalize("NFKC", name).upper().rstrip(". "))


class ElementNames:
    """The elements to be fitted: a layout's if there is one, else those that the records name."""

    def __init__(self, known: Sequence[str] | None) -> None:
        self.names = list(known or ())
        self.strangers: list[str] = []
        self._is_closed = known is not None
        self._exact = {name: i for i, name in enumerate(self.names)}
        self._by_look: dict[str, int] = {}
        for name, i in self._exact.items():
            # Where the layout has both `a` and `A`, only the exact spelling will do.
            self._by_look[look(name)] = UNKNOWN if look(name) in self._by_look else i

    def find(self, text: str) -> int:
        return self._exact.get(text, self._by_look.get(look(text), UNKNOWN))

    def owners(self, texts: list[str], warn: Callable[[str], None]) -> Integers:
        """Each row's element, or one of the three marks above."""
        found = {text: self._enrolled(text) for text in dict.fromkeys(texts)}
        respelt = [text for text, i in found.items() if i >= 0 and text != self.names[i]]
        if respelt:
            meant = listed(self.names[found[text]] for text in respelt)
            warn(f"{listed(respelt)} taken to be {meant}")
        self.strangers = [text for text, i in found.items() if i == UNKNOWN]
        for text in self.strangers[:_HINTS]:
            hint = did_you_mean(text, self.names)
            warn(f"{quoted(text)} is not in the layout, so its rows were left out{hint}")
        if len(self.strangers) > _HINTS:
            warn(f"{len(self.strangers) - _HINTS} more names are not in the layout")
        return np.array([found[text] for text in texts], np.intp)

    def _enrolled(self, text: str) -> int:
        if not text:
            return NAMELESS
        if (i := self.find(text)) >= 0:
            return i
        if text.casefold() in _EVERYTHING:
            return WHOLE_MINE
        if self._is_closed:
            return UNKNOWN
        self._by_look[look(text)] = len(self.names)
        self.names.append(text)
        return len(self.names) - 1

    def pools(self, requests: Iterable[str]) -> dict[str, list[int]]:
        """The members of each pool. A request is names or wildcards, separated by commas."""
        pools: dict[str, list[int]] = {}
        taken: set[int] = set()
        for request in dict.fromkeys(requests):
            patterns = [request] if request in self.names else request.split(",")
            try:
                names = {name for p in patterns for name in matching(p.strip(), self.names)}
            except LayoutError as error:
                raise LayoutError(f"--pool {quoted(request)}: {error}") from None
            pools[request] = [i for i, name in enumerate(self.names) if name in names]
            if len(names) < 2:
                raise LayoutError(f"--pool {quoted(request)}: a pool needs two elements or more")
            if twice := [self.names[i] for i in pools[request] if i in taken]:
                raise LayoutError(f"--pool {quoted(request)}: in two pools: {listed(twice)}")
            taken.update(pools[request])
        return pools
