"""Telling the old one-byte code pages apart.

General detectors need more prose than a layout holds: a few names among numbers.
"""

import re

from netmodel.errors import quoted

_CYRILLIC_PAGES = ("cp1251", "cp866", "koi8-u")
_COMMONEST_CYRILLIC = frozenset("оеаинтсрвлкуі")
_WESTERN = frozenset("àáâäåæçèéêëíîïñóôöøùúûüßµμ°²³–—‘’“”«»€·×\xa0")


def guess_code_page(content: bytes) -> tuple[str, str]:
    """The likeliest code page, and a warning unless the evidence is plain."""
    words = re.findall(rb"[A-Za-z]?[\x80-\xff]+[A-Za-z]?", content)[:5000]
    foreign = b"".join(re.findall(rb"[\x80-\xff]", b"".join(words)))
    # Accented letters stand among Latin ones; Cyrillic letters stand together.
    among_latin = sum(
        bool(re.search(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", w)) for w in words
    )
    together = sum(bool(re.search(rb"[\x80-\xff]{3}", word)) for word in words)
    if among_latin > together:
        encoding = "cp1252"
        is_plain = _WESTERN.issuperset(foreign.decode(encoding, "replace").lower())
    else:
        shares = {page: _common_share(foreign, page) for page in _CYRILLIC_PAGES}
        best = max(shares, key=shares.__getitem__)
        encoding = (
            best if len(foreign) >= 12 and shares[best] > shares["cp1251"] + 0.1 else "cp1251"
        )
        is_plain = encoding == "cp1251" and together > 1 and shares[encoding] > 0.55
    if is_plain:
        return encoding, ""
    sample = max(words, key=len).decode(encoding, "replace")
    return encoding, (
        f"the encoding was taken to be {encoding}. If {quoted(sample)} looks wrong, use --encoding"
    )


def _common_share(letters: bytes, page: str) -> float:
    text = letters.decode(page, "replace").lower()
    return sum(letter in _COMMONEST_CYRILLIC for letter in text) / len(text)
