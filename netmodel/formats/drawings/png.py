"""The diagram that draw.io keeps inside a PNG."""

import zlib
from urllib.parse import unquote, unquote_plus

from netmodel.errors import LayoutError
from netmodel.formats import limits
from netmodel.formats.source import PNG_MARK, inflated


def embedded_diagram(content: bytes) -> str:
    """The XML in the picture's text chunk."""
    position = len(PNG_MARK)
    while position + 8 <= len(content):
        start = position + 8
        end = start + int.from_bytes(content[position : position + 4])
        kind = content[position + 4 : start]
        position = end + 4
        if kind not in (b"tEXt", b"zTXt"):
            continue
        keyword, _, data = content[start:end].partition(b"\0")
        if keyword not in (b"mxfile", b"mxGraphModel"):
            continue
        if kind == b"zTXt":
            # Some versions leave out the zlib header.
            window = zlib.MAX_WBITS if data[1:2] == b"\x78" else -zlib.MAX_WBITS
            data = inflated(data[1:], window, limits.FILE_BYTES)
        text = data.decode(errors="replace")
        # It may be escaped twice, and by a program that writes a space as a plus.
        for _ in range(2):
            if text.startswith("%"):
                text = unquote(text) if "%20" in text or "%2520" in text else unquote_plus(text)
        return text
    raise LayoutError(
        "this PNG is only a picture. In draw.io, export it with 'Include a copy of my diagram'"
    )
