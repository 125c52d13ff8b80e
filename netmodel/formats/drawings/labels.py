"""The text on a shape or an arrow: a name, and lines such as `mtbf=40`."""

import re

from netmodel.formats.drawings.figures import BULLETS, LONGEST_KEY, reads, with_equals_signs
from netmodel.formats.values import Data, Pairs, settled
from netmodel.network.input.attributes import is_blank
from netmodel.network.input.headings import likely_meant, recognise, reworded_setting
from netmodel.network.input.units import is_unit

LABELS = ("label", "xlabel", "headlabel", "taillabel")

# The colon in a time of day ends no key.
_COLON = re.compile(r"(?<!\d):|:(?!\d)")
_MOST_CONTINUED = 2000


def with_label_lines(pairs: Pairs) -> Data:
    """`pairs` settled, with the attributes in any label taken out and added."""
    pairs, expanded = list(pairs), []
    for key, value in pairs:
        if key.lower() in LABELS and isinstance(value, str):
            value, found = read_label(value, pairs)
            expanded += found
        expanded.append((key, value))
    return settled(expanded)


def read_label(
    label: str, beside: Pairs = (), *, needs_name: bool = False
) -> tuple[str, list[tuple[str, str]]]:
    """As `split_label`, with figures such as `capacity 600` unless the data `beside` has them."""
    if not label:
        return label, []
    stated = (key for key, value in beside if not is_blank(value))
    text, pairs = split_label(with_equals_signs(label, stated, needs_name=needs_name))
    return (text if pairs else label), pairs


def split_label(label: str) -> tuple[str, list[tuple[str, str]]]:
    """The label without its attributes, and those attributes."""
    if "=" not in label and ":" not in label:
        return label, []
    kept: list[str] = []
    pairs: list[tuple[str, str]] = []
    follows_pair = False
    # A narrow shape may push a value onto the next line.
    for line in re.sub(r"= *\n(?=\d[^=\n]*$)", "=", label, flags=re.MULTILINE).splitlines():
        before, found = _pairs_in(line)
        if follows_pair and not found and (longer := _continued(*pairs[-1], line)):
            pairs[-1] = pairs[-1][0], longer
            continue
        # An unknown key on the first line is more likely a name, such as `L=1200`.
        follows_pair = bool(found) and (
            bool(kept and not before) or any(_is_meant(key) for key, _ in found)
        )
        if follows_pair:
            pairs += found
            line = before
        if line.strip():
            kept.append(line)
    return ("\n".join(kept) if pairs else label), pairs


def _continued(key: str, value: str, line: str) -> str:
    """A roster, cycle or timetable with its next line, if the line is more of it."""
    attribute, _ = recognise(key)
    if not attribute or not attribute.reader or len(value) + len(line) > _MOST_CONTINUED:
        return ""
    line = line.strip().rstrip(",;")
    if attribute.name == "cargo":
        return "" if value else line
    for longer in (f"{value}; {line}", f"{value} {line}") if value else (line,):
        if reads(attribute, longer):
            return longer
    # What looks like more of it is kept with it, for the check to refuse.
    return f"{value}; {line}".lstrip("; ") if re.search(r"@|\d:\d\d", line) else ""


def _is_meant(key: str) -> bool:
    return bool(recognise(key)[0] or likely_meant(key))


def _pairs_in(line: str) -> tuple[str, list[tuple[str, str]]]:
    """The text before a line's first key, and its keys and values."""
    sign = "=" if "=" in line else ":"
    *parts, last = line.split("=") if sign == "=" else _COLON.split(line)
    if not parts:
        return line, []
    if len(parts) == 1 and (setting := reworded_setting(parts[0])):
        return "", [(setting, last.strip())]
    texts, keys = zip(*map(_ending_in_key, parts), strict=True)
    attribute, _ = recognise(keys[0])
    if attribute and attribute.reader and not any(recognise(key)[0] for key in keys[1:]):
        # As in `campaigns: ore: 17 h`.
        texts, keys, last = texts[:1], keys[:1], sign.join([*parts[1:], last])
    if not all(keys) or (sign == ":" and not _is_meant(keys[0])):
        return line, []
    before, *values = (text.strip().rstrip(",;|").strip() for text in (*texts, last))
    if not before.strip(BULLETS):
        before = ""
    elif before.endswith(("(", "[")):
        before, values[-1] = before[:-1].strip(), values[-1].rstrip(")]")
    return before, [(key, value.strip('"')) for key, value in zip(keys, values, strict=True)]


def _ending_in_key(text: str) -> tuple[str, str]:
    """`text` cut before its longest ending that is a known key, or else before its last word."""
    text = text.rstrip()
    near_end = max(0, len(text) - LONGEST_KEY)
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
