"""What bad input raises, what a warning carries, and the wording that messages share."""

from collections.abc import Iterable

_MOST_PROBLEMS_SHOWN = 30


class Notice(str):
    """A problem or a warning. It is its own text, and also says what it concerns.

    `code` names its kind, as in `"dead-end"`. `elements` and `attribute` are empty where it
    concerns none in particular.
    """

    code: str
    elements: tuple[str, ...]
    attribute: str

    def __new__(
        cls, text: str, code: str = "", elements: Iterable[str] = (), attribute: str = ""
    ) -> "Notice":
        notice = super().__new__(cls, text)
        notice.code, notice.elements, notice.attribute = code, tuple(elements), attribute
        return notice

    @property
    def element(self) -> str | None:
        """The first of `elements`, if there are any."""
        return self.elements[0] if self.elements else None


def reworded(message: str, text: str) -> str:
    """`text`, with the code, elements and attribute of `message` if it has them."""
    if isinstance(message, Notice):
        return Notice(text, message.code, message.elements, message.attribute)
    return text


def notices(messages: Iterable[str], code: str) -> tuple[Notice, ...]:
    """`messages`, with `code` for those that have no code of their own."""
    return tuple(m if isinstance(m, Notice) else Notice(m, code) for m in messages)


class LayoutError(ValueError):
    """Bad input. `problems` holds every fault found, each naming its place and cause."""

    def __init__(self, *problems: str, code: str = "bad-input") -> None:
        self.problems: tuple[Notice, ...] = notices(problems, code)
        super().__init__(*self.problems)

    def within(self, place: str) -> "LayoutError":
        """The same problems, each led by `place` unless that is empty."""
        return LayoutError(*(reworded(p, f"{place}: {p}") if place else p for p in self.problems))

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
