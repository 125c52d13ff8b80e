"""Gathering a layout's problems and warnings, so that all are reported together."""

from collections import defaultdict

from netmodel.errors import LayoutError, Notice, listed, notices, quoted
from netmodel.network.input.source_location import Origin


class Findings:
    """The problems and warnings of one layout. An element's name is `None` for the layout."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.problems: list[Notice] = []
        self._warning_count = 0
        # The elements that have each unknown key.
        self.unknown: dict[str, list[str | None]] = defaultdict(list)
        self._warned: dict[tuple[str, str, str], list[str]] = defaultdict(list)
        self._alike: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)

    def refuse(self, code: str, cause: str, name: str | None = None, attribute: str = "") -> None:
        """Note a problem. Its text starts with the place, the element and the attribute."""
        if attribute and name is not None:
            self._alike[attribute, cause].append((len(self.problems), name))
        text = self.origin.locate(cause, name, attribute)
        # Many elements may find the same fault in the layout's default.
        if name is not None or text not in self.problems:
            self.problems.append(Notice(text, code, () if name is None else (name,), attribute))

    def warn(self, code: str, text: str, name: str | None = None, attribute: str = "") -> None:
        """Note a warning. Elements that share one are named together, at its end."""
        self._warned[code, text, attribute] += [] if name is None else [name]
        self._warning_count += 1

    def count(self) -> int:
        """How many problems and warnings have been found so far."""
        return len(self.problems) + self._warning_count

    def raise_problems(self) -> None:
        """A bad heading spoils a whole column, which is reported once so as not to hide others."""
        if not self.problems:
            return
        problems = dict(enumerate(self.problems))
        for (first, name), *others in self._alike.values():
            if len(others) > 1:
                problem, names = problems[first], [other for _, other in others]
                text = f"{problem} (the same for {listed(names)})"
                problems[first] = Notice(text, problem.code, [name, *names], problem.attribute)
                for position, _ in others:
                    del problems[position]
        raise LayoutError(*problems.values())

    def warnings(self) -> tuple[Notice, ...]:
        if not (self._warned or self.unknown or self.origin.warnings):
            return ()
        warned = dict(self._warned)
        if len(self.unknown) == 1:
            [(key, names)] = self.unknown.items()
            text = f"the attribute {quoted(key)} is unknown, and changes no result"
            warned["unknown-attribute", text, key] = [name for name in names if name is not None]
        elif self.unknown:
            keys = listed(sorted(self.unknown), most=40)
            text = f"these attributes are unknown, and change no result: {keys}"
            warned["unknown-attribute", text, ""] = []
        found = [
            Notice(f"{text}: {listed(sorted(names))}" if names else text, code, sorted(names), key)
            for (code, text, key), names in warned.items()
        ]
        return (*notices(self.origin.warnings, "file-reading"), *sorted(found))
