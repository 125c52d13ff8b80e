"""How much a file may hold. Each limit is far above any real mine."""

from netmodel.errors import LayoutError

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000
NESTING = 100
ARROWS = 2_000_000
COLUMNS = 1_000
VALUES = 30_000_000
XML_ELEMENTS = 10_000_000


def within(count: int, limit: int, what: str) -> None:
    """Refuse a `count` of `what` that is past its `limit`."""
    if count > limit:
        raise LayoutError(f"too large: the limit is {limit:,} {what}")
