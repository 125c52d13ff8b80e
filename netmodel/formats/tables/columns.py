"""The columns of a layout table, and the spelling of names in its cells."""

import re
import unicodedata
from typing import NamedTuple

from netmodel.formats.tables.headings import reworded
from netmodel.network.input.attributes import plain_key
from netmodel.network.input.headings import recognise, split_heading
from netmodel.network.input.spelling import appearance

# Marks an attribute whose own key would be taken for something else, such as `to`.
OWN_KEY = "attribute:"
# Marks a graph attribute that is not one of the known ones.
LAYOUT_KEY = "layout:"
# How pandas heads a column that had no heading.
ROW_NUMBERS = "Unnamed: 0"


def _keys(words: str) -> list[str]:
    return [_key(word) for word in words.split(",")]


def _key(heading: str) -> str:
    return appearance(plain_key(split_heading(heading)[0].rstrip(":* ")).upper())


# Where a table has several of these, the earliest here holds the names.
_NAME = _keys(
    "name, наименование, название, имя, назва, найменування, ім'я, ім’я, element name, "
    "наименование элемента, название элемента, назва елемента, найменування елемента, "
    "element, элемент, елемент, conveyor name, наименование конвейера, название конвейера, "
    "назва конвеєра, conveyor, belt, конвейер, конвеєр, equipment, оборудование, обладнання, "
    "node, label, id"
)
_TO = _keys(
    "to, куда, куди, feeds, feeds to, feeds into, discharges to, next, downstream, destination, "
    "разгрузка на, розвантаження на"
)
_FROM = _keys("from, откуда, звідки, від")
# Alone, each of these may mean something else: `source` is often where a figure came from.
_PAIRS = [
    _keys(pair)
    for pair in ("source, target", "source, destination", "tail, head", "начало, конец",
                 "початок, кінець", "от, до", "від, до", "из, в", "з, до", "источник, приемник")
]  # fmt: skip
_TOTALS = _keys("total, totals, sum, итого, всего, разом, усього, всього")
_PERHAPS_KIND = _keys("type, тип, вид")


class Columns(NamedTuple):
    """Where a table has its names and its arrows. Every other column is an attribute."""

    name: int | None
    tail: int | None
    heads: list[int]

    @property
    def structural(self) -> set[int | None]:
        return {self.name, self.tail, *self.heads}


def find_columns(header: list[str]) -> Columns:
    keys = [_key(heading) for heading in header]
    name = next((keys.index(key) for key in _NAME if key in keys), None)
    tail = next((keys.index(key) for key in _FROM if key in keys), None)
    # Several targets may have a column each: `to 1`, `to 2`.
    stems = [re.sub(r"[_.]?\d{1,3}$", "", key) for key in keys]
    onward = next((key for key in _TO if key in stems), None)
    heads = [i for i, stem in enumerate(stems) if stem == onward]
    for first, second in _PAIRS:
        if first in keys and second in keys and heads in ([], [keys.index(second)]):
            return Columns(name, keys.index(first), [keys.index(second)])
    return Columns(name, tail, heads)


def is_layout_header(header: list[str]) -> bool:
    name, tail, heads = find_columns(header)
    return bool(heads) and (name is not None or tail is not None)


def is_data_header(header: list[str]) -> bool:
    has_attribute = any(recognise(heading)[0] or reworded(heading) for heading in header)
    return is_layout_header(header) or (has_attribute and find_columns(header).name is not None)


def may_be_kind(heading: str) -> bool:
    """Whether a column may hold kinds. It may as well hold makers' type codes."""
    return _key(heading) in _PERHAPS_KIND


def heading_for(key: str) -> str:
    """The heading under which an attribute reads back with the same key."""
    has_role = find_columns([key]) != (None, None, []) and key not in ("label", "id")
    is_marked = key.startswith((OWN_KEY, ROW_NUMBERS))
    if has_role or is_marked or may_be_kind(key) or reworded(key) or _needs_quotes(key):
        return OWN_KEY + spelt(key)
    return key


def is_total(name: str | None) -> bool:
    """Whether a row with this name may be the sum of those above it."""
    return name is not None and len(name) < 10 and _key(name) in _TOTALS


def spelt(text: str) -> str:
    """`text` for a cell. Quotes keep what a reader would tidy, such as spaces at its ends."""
    return f'"{text}"' if _needs_quotes(text) else text


def unspelt(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] == '"' and _needs_quotes(text[1:-1])
    return text[1:-1] if is_quoted else _tidy(text)


def _needs_quotes(text: str) -> bool:
    inner = text.strip('"')
    return inner != _tidy(inner).strip() or not inner.strip("-–—−")


def _tidy(text: str) -> str:
    """`text` as it would be typed, which is how `--set` will name it."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")
