"""Plain, aligned terminal output in which a user's text is never markup or a control code."""

import re
from collections.abc import Iterable, Sequence

from rich.cells import cell_len

from netmodel.views.numbers import whole

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def printable(text: str) -> str:
    """`text` on one line, with nothing that a terminal would obey."""
    return _CONTROL.sub(" ", text)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str = "") -> str:
    """Columns under ruled headers. `align` has `<` or `>` for each; by default `<` then `>`s."""
    cells = [[printable(cell) for cell in row] for row in (headers, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return _aligned(cells, widths, (align or "<").ljust(len(widths), ">"))


def listing(
    headers: Sequence[str],
    rows: Sequence[Sequence[str]],
    most: int | None,
    align: str = "",
    rest: str = "--all lists them",
) -> str:
    """A table that stops after `most` rows, and says where the `rest` are. Empty with no rows."""
    if not rows:
        return ""
    if most is None or len(rows) <= most + 1:
        return table(headers, rows, align)
    return f"{table(headers, rows[:most], align)}\nand {whole(len(rows) - most)} more; {rest}"


def facts(pairs: Iterable[tuple[str, str]]) -> str:
    """Labels on the left and their values beside them."""
    cells = [[printable(label), printable(value)] for label, value in pairs]
    return _aligned(cells, [max((cell_len(label) for label, _ in cells), default=0), 0], "<<")


def sections(*blocks: str) -> str:
    """The blocks that have any text, with a blank line between them."""
    return "\n\n".join(filter(None, blocks))


def _aligned(rows: list[list[str]], widths: list[int], align: str) -> str:
    def padded(cell: str, width: int, side: str) -> str:
        gap = " " * (width - cell_len(cell))
        return cell + gap if side == "<" else gap + cell

    return "\n".join("  ".join(map(padded, row, widths, align)).rstrip() for row in rows)
