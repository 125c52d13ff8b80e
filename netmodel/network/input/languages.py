"""Telling Russian from Ukrainian in a few headings, because 'год' differs between them."""

import re
from collections.abc import Iterable

# Letters, endings and common headings that only one of the two languages has.
_SIGNS = {
    "ru": re.compile(
        r"[ыэъё]|(?:ие|ия|ии|ость|ости)\b|\b(?:ч|час(?:а|ов)|мин|сут\w*|лет|имя"
        r"|название|куда|откуда|время|грузопоток|наработка|отказ\w*|конвейер|начало|конец|длина)\b"
    ),
    "uk": re.compile(
        r"[іїєґ]|(?:ння|ття)\b|\b(?:хв\w*|годин\w*|доб[аиу]|назва|куди|елемент|початок|довжина)\b"
    ),
}


def language_of(texts: Iterable[str]) -> str:
    """`ru` or `uk` if the texts show that language and not the other; otherwise empty."""
    words = " ".join(texts).casefold()
    found = [language for language, signs in _SIGNS.items() if signs.search(words)]
    return found[0] if len(found) == 1 else ""
