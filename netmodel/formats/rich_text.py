"""What formatted text shows: struck-out words are gone, and a raised figure is no digit."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from netmodel.errors import quoted

_RAISED = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
_EXPONENT = re.compile(r"[-+−–]?\d{1,2}")
_TEN = re.compile(r"(?<![\d.,])10$")
_METRES = re.compile(r"(?<![^\W\d])[cкkсm]?[mм]$")
_MARK = re.compile(r"[\[(]?(?:[\d,* †‡]+|[^\W\d])[\])]?")


class Run(NamedTuple):
    """Text in one style. `shift` is 1 for a superscript and -1 for a subscript."""

    text: str
    is_struck: bool = False
    shift: int = 0


def shown_text(runs: Iterable[Run]) -> tuple[str, list[str]]:
    """The text that counts, and a warning for each thing left out or in doubt."""
    pieces: list[str] = []
    doubts = []
    for text, is_struck, shift in _joined(runs):
        word = text.strip()
        before = "".join(pieces[-4:])[-20:]
        if is_struck and word:
            doubts.append(f"the struck-out {quoted(word)} was left out")
            # A gap remains, so that the digits on its two sides do not become one number.
            text = "\n" * text.count("\n") or " " * (before[-1:].isdigit() or word != text)
        elif shift > 0 and _is_power(before, word):
            text = text.translate(_RAISED)
            if before.strip() == "10" and word.isdigit():
                doubts.append(f"the superscript in 10{text} was read as a power, not a footnote")
        elif shift and before.strip() and _MARK.fullmatch(word):
            if shift > 0 or before[-1].isdigit():
                what = "superscript" if shift > 0 else "subscript"
                doubts.append(f"the {what} {quoted(word)} was taken for a footnote mark")
                text = text.replace(word, "")
            elif before[-1] in "λμµγ":
                text = text.replace(word, "")
        elif shift and before[-1:].isdigit() and word[:1].isdigit():
            text = f"^{text}"
        pieces.append(text)
    return "".join(pieces), doubts


def _joined(runs: Iterable[Run]) -> list[Run]:
    """Editors cut text into runs at will, even between a sign and its digit."""
    groups: list[tuple[list[str], bool, int]] = []
    for text, is_struck, shift in runs:
        if groups and groups[-1][1:] == (is_struck, shift):
            groups[-1][0].append(text)
        elif text:
            groups.append(([text], is_struck, shift))
    return [Run("".join(texts), is_struck, shift) for texts, is_struck, shift in groups]


def _is_power(before: str, word: str) -> bool:
    """As in 10³, h⁻¹ and m³."""
    if not _EXPONENT.fullmatch(word):
        return False
    if not word[0].isdigit():
        return True
    return bool(_TEN.search(before) or (word in "23" and _METRES.search(before)))
