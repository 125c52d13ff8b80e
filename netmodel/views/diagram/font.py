"""The typeface of diagrams: matplotlib's own DejaVu Sans, so that no installed font is needed."""

import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

# The side of the square in which DejaVu's glyphs are drawn.
EM = 2048


def font_file(bold: bool) -> Path:
    import matplotlib

    name = "DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf"
    return Path(matplotlib.get_data_path(), "fonts", "ttf", name)


@cache
def _font(bold: bool) -> tuple[dict[int, str], Any]:
    from fontTools.ttLib import TTFont  # type: ignore[import-untyped]

    with font_file(bold).open("rb") as stream:
        font = TTFont(stream)
        return font.getBestCmap(), font.getGlyphSet()


def has_glyph(character: str, bold: bool) -> bool:
    return ord(character) in _font(bold)[0]


def needs_shaping(text: str) -> bool:
    """Whether its letters run from right to left, join or stack, unlike letters in a row."""
    return not text.isascii() and any(
        unicodedata.bidirectional(c) in ("R", "AL", "AN") or unicodedata.combining(c) for c in text
    )


def is_painted_backwards(text: str) -> bool:
    """Before 3.11, matplotlib sets every script from left to right."""
    import matplotlib

    is_right_to_left = any(unicodedata.bidirectional(c) in ("R", "AL") for c in text)
    return is_right_to_left and matplotlib.__version_info__[:2] < (3, 11)


@cache
def advance(character: str, bold: bool) -> int:
    """A character's width, out of `EM`. One that the font lacks is taken to be square."""
    names, glyphs = _font(bold)
    return int(glyphs[names[ord(character)]].width) if has_glyph(character, bold) else EM


@cache
def outline(character: str, bold: bool) -> str:
    """A character as SVG path data, with y upwards."""
    from fontTools.pens.svgPathPen import SVGPathPen  # type: ignore[import-untyped]

    names, glyphs = _font(bold)
    pen = SVGPathPen(glyphs, ntos=lambda value: f"{value:.0f}")
    glyphs[names[ord(character)]].draw(pen)
    return str(pen.getCommands())


def text_width(text: str, size: float, bold: bool = False) -> float:
    return sum(advance(character, bold) for character in text) * size / EM
