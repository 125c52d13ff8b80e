"""Lines with no arrowhead, which may be routes or may only show that two things are linked."""

from netmodel.errors import listed
from netmodel.formats.builder import Arrow, Draft


def add_routes(draft: Draft, arrows: list[tuple[Arrow, int, bool]]) -> None:
    """Add those that are routes. Each comes with how many heads it shows, and if it has data.

    A line with no head is a route where it has data of its own, or one of its ends needs it.
    """
    unclear, left_out = [], []
    tails = heads = set[str]()
    if not draft.is_ours and any(not count for _, count, _ in arrows):
        tails = {arrow.tail for arrow, count, _ in arrows if count}
        heads = {arrow.head for arrow, count, _ in arrows if count}
    for arrow, count, has_data in arrows:
        if not count and not has_data and arrow.tail in tails and arrow.head in heads:
            left_out.append(f"{arrow.tail} - {arrow.head}")
            continue
        if count != 1:
            unclear.append(f"{arrow.tail} -> {arrow.head}")
        draft.add_arrow(*arrow)
    if left_out:
        draft.source.warn(
            "lines with no arrowhead were left out, since both ends have arrows: "
            f"{listed(left_out)}. Give a head to any that is a route"
        )
    if unclear:
        draft.source.warn(
            "lines with no arrowhead, or with two, were taken in the direction in which they "
            f"were drawn: {listed(unclear)}"
        )


def is_transparent(colour: str) -> bool:
    colour = colour.strip().lower()
    is_clear = len(colour) == 9 and colour.startswith("#") and colour.endswith("00")
    return is_clear or colour in ("none", "transparent", "invis")
