"""Figures in running text, such as `capacity 600` and `600 t/h`, which have no `=`."""

import math
import re
from collections.abc import Iterable, Iterator
from functools import cache

from netmodel.errors import LayoutError
from netmodel.formats.values import Data
from netmodel.network.input.attributes import Attribute, plain_key
from netmodel.network.input.headings import recognise
from netmodel.network.input.stated_rates import QUANTITY_OF, subject_of
from netmodel.network.input.units import Dimension, is_unit, to_number

BULLETS = "-–—•*· "
LONGEST_KEY = 60

_LONGEST_LINE = 300
_NUMBER = r"\d++(?:[  ]\d{3}(?!\d))*+(?:[.,]\d++)?+"
# A key without digits, perhaps a dash, and a value that runs to the next key.
_PHRASE = re.compile(
    r"(?P<key>[^\W\d][^\d=:;]*?)(?: [-–—])? (?P<value>\d.*?)(?=[,;] +[^\W\d]|;[^\W\d]|\)?$)"
)
_AMOUNT = re.compile(rf"(?<![\w.,-])({_NUMBER}) ?([^\W\d][^\d,;()\n]{{0,20}})")
_KEY_THEN_NUMBER = re.compile(rf"(?<=[^\W\d]|\))(?:(?: [-–—]| of)?\s| ?[~≈<>≤≥] ?)({_NUMBER})")
_SPACED, _PARTED = re.compile(r"\s"), re.compile(r"[\n\r,;(]")
_COULD_BE_ONE = re.compile(r"\d ?[^\W\d]|[\s~≈<>≤≥]\d")
# With a bare whole number, these are as likely to be names: `Gamma 2`, `Ёмкость 1`.
_NAMES_TOO = frozenset({"gamma", "storage", "priority", "length", "idlers", "crews"})
_WORDS_OF_NAMES = frozenset({"mu", "lam", "lambda", "мю", "лямбда", "приток", "приплив"})
_AS_NINES = bytes.maketrans(b"012345678", b"9" * 9)
_HELD_BY = {
    Dimension.FLOW: ("capacity", "inflow", "peak_inflow"),
    Dimension.MASS: ("storage", "resume_level"),
}


def with_equals_signs(label: str, stated: Iterable[str] = (), *, needs_name: bool = False) -> str:
    """A label with lines such as `MTTR – 45 min` and `capacity 600` written with `=`.

    Such a phrase never overrides the keys that are `stated` outright. With `needs_name`, the
    label's first words are left as its name.
    """
    if not (_PARTED if needs_name else _SPACED).search(label):
        return label
    subjects = set(map(subject_of, stated))
    if len(subjects.intersection(QUANTITY_OF.values())) > 1:
        subjects.update(QUANTITY_OF.values())
    lines = [" ".join(line.split()) for line in label.splitlines()]
    as_typed = lines.copy()
    for i, line in enumerate(lines):
        if len(line) > _LONGEST_LINE or not line:
            continue
        following = lines[i + 1] if i + 1 < len(lines) else ""
        if i and following[:1].isdigit() and "=" not in following and _quantity(line):
            line, lines[i + 1] = f"{line.rstrip(': ')} {following}", ""
            lines[i] = line
        lines[i] = _with_text_value(line, subjects) or _with_figures(
            line, subjects, not i, needs_name
        )
    return label if lines == as_typed else "\n".join(filter(None, lines))


def _quantity(key: str) -> Attribute | None:
    attribute, unit = recognise(key.strip(BULLETS))
    if attribute and attribute.dimension and (not unit or is_unit(unit, attribute.dimension)):
        return attribute
    return None


def _with_text_value(line: str, subjects: set[str]) -> str:
    """As in `roster Mon-Fri 06:00-22:00`. Empty unless the value is a good one."""
    words = line.lstrip(BULLETS).split(" ", 3)
    for count in range(1, min(len(words), 3) * ("=" not in line)):
        key, value = " ".join(words[:count]), " ".join(words[count:]).lstrip(BULLETS)
        attribute, unit = recognise(key)
        if attribute and not unit and attribute.name not in subjects and reads(attribute, value):
            return f"{key.rstrip(':')}={value}"
    return ""


def reads(attribute: Attribute, text: str) -> bool:
    """Whether `text` is a good roster, cycle or timetable."""
    # Any words would pass for a cargo.
    if not attribute.reader or attribute.name == "cargo":
        return False
    try:
        attribute.reader(text)
    except LayoutError:
        return False
    return True


def _with_figures(line: str, subjects: set[str], is_first: bool, needs_name: bool) -> str:
    """Only a key that opens the line, or follows a comma or a bracket, is sure to be one."""
    pieces, done = [], 0
    opening = len(line) - len(line.lstrip(BULLETS))
    for start in (opening, *(gap.end() for gap in re.finditer(r"[,;(] *", line))):
        phrase = _PHRASE.match(line, start) if start >= done else None
        attribute = phrase and _quantity(phrase["key"])
        if not phrase or not attribute or subject_of(attribute.name) in subjects:
            continue
        key, value = phrase["key"], phrase["value"]
        if is_first or start != opening or "=" in value:
            is_name = is_first and start == opening and needs_name
            if is_name or _amount(attribute, key, value) is None or _may_be_name(key, value):
                continue
        pieces += [line[done:start], f"{key}={value}"]
        done = phrase.end()
    return "".join([*pieces, line[done:]])


def _may_be_name(key: str, value: str) -> bool:
    is_common_word = subject_of(key) in _NAMES_TOO or plain_key(key) in _WORDS_OF_NAMES
    return is_common_word and value.isdigit()


def _amount(attribute: Attribute, key: str, value: str) -> float | None:
    try:
        return float(attribute.parse(value, recognise(key)[1]))
    except LayoutError:
        return None


def with_figures(names: Iterable[str]) -> list[str]:
    """The names that may hold a figure. Those that differ only in their digits are judged once."""
    judged = cache(lambda form: bool(unread_figure(form.decode(errors="replace"), {})))
    return [name for name in names if judged(name.encode(errors="replace").translate(_AS_NINES))]


def unread_figure(text: str, data: Data) -> str:
    """A figure in a name or a note that says something which `data` does not, if there is one."""
    if not _COULD_BE_ONE.search(text):
        return ""
    text = text[: 10 * _LONGEST_LINE]
    for words, dimension, amount in _amounts(text):
        held = [data.get(key) for key in _HELD_BY[dimension]]
        if not any(_is_near(amount, value) for value in held) and "cycle_steps" not in data:
            return words
    subjects = None
    for found in _KEY_THEN_NUMBER.finditer(text):
        before = text[max(0, found.start() - LONGEST_KEY) : found.start()].rpartition("\n")[2]
        tail = before.split()[-4:]
        for key in (" ".join(tail[i:]).lstrip("(") for i in range(len(tail))):
            attribute = _quantity(key)
            if not attribute or _may_be_name(key, found[1]) or attribute.name == "length":
                continue
            subjects = set(map(subject_of, data)) if subjects is None else subjects
            is_given = subject_of(attribute.name) in subjects or (
                attribute.name in QUANTITY_OF and len(subjects & {*QUANTITY_OF.values()}) > 1
            )
            has_unit = re.match(r" ?[^\W\d]|%", text[found.end() :])
            shown = None if has_unit else _amount(attribute, key, found[1])
            given = data.get(attribute.name)
            if not is_given or (shown and given is not None and not _is_near(shown, given)):
                return key + found[0]
    return ""


def _amounts(text: str) -> Iterator[tuple[str, Dimension, float]]:
    for found in _AMOUNT.finditer(text):
        words = found[2].split()
        for dimension in _HELD_BY:
            units = (" ".join(words[:count]) for count in (3, 2, 1))
            if unit := next((unit for unit in units if is_unit(unit, dimension)), ""):
                try:
                    amount = to_number(f"{found[1]} {unit}", dimension)
                except LayoutError:
                    amount = math.nan
                # `1st` and the `1Т` of a make's name are no masses.
                is_set_apart = found[0][len(found[1])] == " " or len(found[1]) > 2
                if dimension is Dimension.FLOW or (is_set_apart and amount > 9):
                    yield f"{found[1]} {unit}", dimension, amount
                break


def _is_near(amount: float, value: object) -> bool:
    return isinstance(value, int | float) and abs(amount - min(value, 1e300)) <= 0.02 * amount
