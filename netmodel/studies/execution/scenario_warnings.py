"""The warnings of a study's scenarios, as one warning of each kind."""

from collections import Counter
from collections.abc import Iterable

from netmodel.engines.protocol import Outcome
from netmodel.errors import Notice, listed


class ScenarioWarnings:
    """Keeps the first wording of each code, and every element that any scenario names."""

    def __init__(self) -> None:
        self._first: dict[str, Notice] = {}
        self._elements: dict[str, dict[str, None]] = {}
        self._counts: Counter[str] = Counter()
        self._scenarios = 0

    def add(self, outcomes: Iterable[Outcome]) -> None:
        for outcome in outcomes:
            self._scenarios += 1
            if not outcome.warnings:
                continue
            self._counts.update({warning.code for warning in outcome.warnings})
            for warning in outcome.warnings:
                self._first.setdefault(warning.code, warning)
                self._elements.setdefault(warning.code, {}).update(dict.fromkeys(warning.elements))

    def gathered(self) -> list[Notice]:
        return [self._worded(code, first) for code, first in self._first.items()]

    def _worded(self, code: str, first: Notice) -> Notice:
        text, elements = str(first), self._elements[code]
        if first.elements and listed(first.elements) in text:
            text = text.replace(listed(first.elements), listed(elements), 1)
        if self._counts[code] < self._scenarios:
            text += f" (in {self._counts[code]} of {self._scenarios} scenarios)"
        return Notice(text, code, elements, first.attribute)
