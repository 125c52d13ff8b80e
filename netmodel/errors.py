"""What bad input raises, and the wording that messages share."""

from collections.abc import Iterable

_MOST_PROBLEMS_SHOWN = 30


class LayoutError(ValueError):
    """Bad input. `problems` holds every fault found, each naming its place and cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems: tuple[str, ...] = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        shown = [f"  - {problem}" for problem in self.problems[:_MOST_PROBLEMS_SHOWN]]
        if hidden := len(self.problems) - len(shown):
            shown.append(f"  and {hidden} more")
        return "\n".join([f"{len(self.problems)} problems:", *shown])


class LayoutWarning(UserWarning):
    """Input that was accepted but deserves a look."""


def quoted(text: object, longest: int = 80) -> str:
    """A user's text in quotes, on one line and short enough for a message."""
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text)[: longest + 1])
    return f"'{shown}'" if len(shown) <= longest else f"'{shown[:longest]}...'"


def listed(names: Iterable[object], most: int = 8) -> str:
    """Names in quotes, with the rest of a long list counted."""
    every = list(names)
    shown = ", ".join(quoted(name) for name in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most} more"
