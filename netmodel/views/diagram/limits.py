"""The largest diagram that is drawn."""

from netmodel.errors import LayoutError
from netmodel.results import Result
from netmodel.views.diagram.rows import Column

MOST_CARDS = 1000
# Graphviz's time grows fast with this: an arrow counts once for each row that it reaches.
MOST_ARROW_STEPS = 3000
# Twin routes collapse further, but seldom by more than this.
_MOST_LINES_COLLAPSED = 5 * MOST_CARDS
_MOST_WITH_CAUSES = 10 * MOST_CARDS


class TooLarge(LayoutError):
    """A layout that is sound, but past the limits of a diagram."""


def size_of(result: Result) -> tuple[int, int]:
    """The elements and lines that need cards. A cause of one element needs none."""
    lines, elements, written = len(result.lines), sum(map(len, result.lines)), 0
    if MOST_CARDS < elements <= _MOST_WITH_CAUSES:
        layout = result.layout
        causes = (name for name in layout if layout.nodes[name]["kind"] == "cause")
        written = sum(len(layout.succ[name]) == 1 for name in causes)
    return elements - written, lines - written


def check_size(elements: int, lines: int, file: str, collapsed: bool) -> None:
    """Refuse what is plainly too large, before anything is computed for it."""
    if collapsed and lines > _MOST_LINES_COLLAPSED:
        raise _too_many(file, f"{lines} lines", collapsed)
    if not collapsed and elements > MOST_CARDS:
        raise _too_many(file, f"{elements} elements", collapsed)


def check_tangle(whole: Column, file: str, collapsed: bool) -> None:
    if len(whole.cards) > MOST_CARDS:
        raise _too_many(file, f"{len(whole.cards)} elements even when collapsed", collapsed)
    steps = sum(whole.rows[head] - whole.rows[tail] for tail, head, _ in whole.arrows)
    if steps > MOST_ARROW_STEPS:
        cause = (
            f"a diagram's arrows may span {MOST_ARROW_STEPS} rows in all, and these span {steps}"
        )
        raise _refusal(file, cause, collapsed)


def _too_many(file: str, count: str, collapsed: bool) -> TooLarge:
    cause = f"a diagram holds at most {MOST_CARDS} elements, and this layout has {count}"
    return _refusal(file, cause, collapsed)


def _refusal(file: str, cause: str, collapsed: bool) -> TooLarge:
    hint = "" if collapsed else ". The collapsed diagram (--collapsed) may fit"
    return TooLarge(": ".join(filter(None, (file, cause + hint))), code="too-large")
