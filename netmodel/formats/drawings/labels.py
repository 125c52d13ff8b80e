"""The text on a shape or an arrow: a name, and lines such as `mtbf=40`."""

import html
import re

from netmodel.formats.values import Data, Pairs, settled
from netmodel.network.input.headings import likely_meant, recognise
from netmodel.network.input.units import is_unit

LABELS = frozenset({"label", "xlabel", "headlabel", "taillabel"})

_LINE_BREAK = re.compile(r"</?(?:br|div|p|tr|li|h[1-6]|hr)\b[^<>]*>", re.IGNORECASE)
_CELL_END = re.compile(r"</t[dh]>", re.IGNORECASE)
_TAG = re.compile(r"</?[A-Za-z!][^<>]*>")
_POWER = re.compile(r"(?<=10)<sup\b[^<>]*>", re.IGNORECASE)
_INDEX = re.compile(r"(?<=[λμµγ])<sub\b[^<>]*>[^<>]*", re.IGNORECASE)
_BULLETS = "-–—•*· "
_FIGURE = re.compile(r"(\D+?)(?: [-–—])? (\d[^=]*)")
_LONGEST_KEY = 60


def html_as_text(markup: str) -> str:
    """What an HTML label shows, line by line."""
    markup = _INDEX.sub("", _POWER.sub("^", markup))
    text = html.unescape(_TAG.sub("", _CELL_END.sub(" ", _LINE_BREAK.sub("\n", markup))))
    return "\n".join(filter(None, (" ".join(line.split()) for line in text.splitlines())))


def yed_text(labels: list[str]) -> str:
    """What the labels of one shape in yEd show together."""
    texts = filter(None, (label.strip() for label in labels))
    return "\n".join(html_as_text(t) if t.lower().startswith("<html>") else t for t in texts)


def with_label_lines(pairs: Pairs) -> Data:
    """`pairs` settled, with the attributes in any label taken out and added."""
    expanded = []
    for key, value in pairs:
        if key.lower() in LABELS and isinstance(value, str):
            value, found = split_label(value)
            expanded += found
        expanded.append((key, value))
    return settled(expanded)


def with_equals_signs(label: str) -> str:
    """A drawn label with lines such as `MTTR – 45 min` and `capacity 600` written with `=`.

    The first line is left alone, since `Gamma 2` may be a name.
    """
    first, *lines = label.splitlines() or [""]
    for i, line in enumerate(lines):
        figure = len(line) <= 2 * _LONGEST_KEY and _FIGURE.fullmatch(line.lstrip(_BULLETS))
        if figure and "=" not in line and ":" not in figure[1]:
            attribute, _ = recognise(figure[1])
            if attribute and attribute.dimension:
                lines[i] = f"{figure[1]}={figure[2]}"
    return "\n".join([first, *lines])


def split_label(label: str) -> tuple[str, list[tuple[str, str]]]:
    """The label without its attributes, and those attributes."""
    if "=" not in label and ":" not in label:
        return label, []
    kept: list[str] = []
    pairs: list[tuple[str, str]] = []
    # A narrow shape may push a value onto the next line.
    for line in re.sub(r"= *\n(?=\d[^=\n]*$)", "=", label, flags=re.MULTILINE).splitlines():
        before, found = _pairs_in(line)
        # An unknown key on the first line is more likely a name, such as `L=1200`.
        if found and ((kept and not before) or any(_is_meant(key) for key, _ in found)):
            pairs += found
            line = before
        if line.strip():
            kept.append(line)
    return ("\n".join(kept) if pairs else label), pairs


def _is_meant(key: str) -> bool:
    return bool(recognise(key)[0] or likely_meant(key))


def _pairs_in(line: str) -> tuple[str, list[tuple[str, str]]]:
    """The text before a line's first key, and its keys and values."""
    sign = "=" if "=" in line else ":"
    *parts, last = line.split(sign)
    if not parts:
        return line, []
    texts, keys = zip(*map(_ending_in_key, parts), strict=True)
    if not all(keys) or (sign == ":" and not _is_meant(keys[0])):
        return line, []
    before, *values = (text.strip().rstrip(",;|").strip() for text in (*texts, last))
    if not before.strip(_BULLETS):
        before = ""
    elif before.endswith(("(", "[")):
        before, values[-1] = before[:-1].strip(), values[-1].rstrip(")]")
    return before, [(key, value.strip('"')) for key, value in zip(keys, values, strict=True)]


def _ending_in_key(text: str) -> tuple[str, str]:
    """`text` cut before its longest ending that is a known key, or else before its last word."""
    text = text.rstrip()
    near_end = max(0, len(text) - _LONGEST_KEY)
    starts = [word.start() for word in re.compile(r"(?<![\w.-])[^\W\d]").finditer(text, near_end)]
    known = [i for i in starts if recognise(text[i:])[0]]
    # In `law=gamma, cv=0.5`, the text `gamma, cv` is no key with a unit.
    start = next((i for i in known if "," not in text[i:] or _has_unit(text[i:])), None)
    if start is None:
        start = starts[-1] if starts else len(text)
    return text[:start], text[start:]


def _has_unit(key: str) -> bool:
    attribute, unit = recognise(key)
    return bool(attribute and attribute.dimension and is_unit(unit, attribute.dimension))
