"""Refusing a table that is past the limit on arrows, before the slow work of reading it."""

from collections.abc import Callable, Iterable, Sequence

from netmodel.formats import limits
from netmodel.formats.tables.columns import find_columns


def refuse_too_many_arrows(
    header: list[str], rows: Callable[[], Iterable[Sequence[object]]]
) -> None:
    """`rows` gives the rows afresh each time, so that none need be kept."""
    name, tail, heads = find_columns(header)
    width = len(header)
    # A named row between two elements is one arrow; between two points it is a belt and two.
    elements = set()
    if name is not None and tail is not None:
        elements = {row[name] for row in rows() if len(row) > max(name, tail) and not row[tail]}
    count = 0
    for row in rows():
        if len(row) < width:
            row = [*row, *[None] * (width - len(row))]
        ends = 0
        for i in heads:
            if cell := row[i]:
                ends += 1 + (str(cell).strip("; ").count(";") if ";" in str(cell) else 0)
        if tail is not None and row[tail]:
            starts = 1 + str(row[tail]).strip("; ").count(";")
            is_arrow = name is None or not row[name] or row[tail] in elements
            ends = starts * ends if is_arrow else starts + ends
        count += ends
        if count > limits.ARROWS:
            limits.within(count, limits.ARROWS, "arrows")
