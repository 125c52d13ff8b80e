"""Headings as people lay them out: over several rows, and with words of their own."""

import re
from itertools import zip_longest

from netmodel.formats.tables.cells import Cell, Row, cell_text
from netmodel.network.input.attributes import plain_key
from netmodel.network.input.headings import recognise, split_heading
from netmodel.network.input.units import Dimension, is_unit

# Words, and textbook symbols, that leave a quantity what it is.
_NEUTRAL = re.compile(
    r"belt|conveyor|element|mean|average|avg|of|the|конвейера|ленты|элемента|конвеєра|стрічки"
    r"|елемента|(?:средн|середн)\w{1,2}|[mq]|[tт][oонвр]|[kк]г"
)
# These suit only a capacity: the largest repair time is not the mean one.
_UPPER_LIMIT = re.compile(
    r"max|maximum|rated|design|nominal|макс"
    r"|(?:максимальн|номинальн|номінальн|паспортн|проектн|проєктн|техническ|технічн)ая?"
)
_SHORT_FORMS = {"cap": "capacity", "тв": "mttr", "тн": "mtbf"}
_INDEX = re.compile("(?<=^[λμγ])_?[iі]$")


def reworded(heading: str) -> str | None:
    """A known heading for one such as `Rated belt capacity (t/h)`, if it is not known itself."""
    name, unit = split_heading(heading)
    if len(name) > 100 or recognise(heading)[0]:
        return None
    words = _INDEX.sub("", plain_key(name)).replace(".", "").split("_")
    words = [word for word in words if not _NEUTRAL.fullmatch(word)] or words
    core = [word for word in words if not _UPPER_LIMIT.fullmatch(word)]
    name = " ".join(core)
    # Alone, `тн` is as likely to be tonnes.
    if unit or name.isascii():
        name = _SHORT_FORMS.get(name, name)
    attribute, unit = recognise(f"{name} ({unit})")
    if not attribute or attribute.on_graph or attribute.dimension in (None, Dimension.LENGTH):
        return None
    if core != words and attribute.name != "capacity":
        return None
    if not unit:
        return attribute.name
    assert attribute.dimension
    return f"{attribute.name} ({unit})" if is_unit(unit, attribute.dimension) else None


def with_subheadings(header: Row, rows: list[Row]) -> tuple[Row, list[Row]]:
    """The header with the headings under its groups, and the rows that remain.

    A group such as `Reliability` spans columns, so that some heading under it has a blank above.
    """
    if not rows or any(cell_text(cell)[:1].isdigit() for cell in rows[0].cells):
        return header, rows
    pairs = list(zip_longest(map(cell_text, header.cells), map(cell_text, rows[0].cells)))
    # The first column may have no heading because it numbers the rows.
    if not any(lower and not upper and recognise(lower)[0] for upper, lower in pairs[1:]):
        return header, rows
    cells: list[Cell] = []
    group = ""
    for upper, lower in pairs:
        group = upper or group
        if lower and recognise(lower)[0]:
            unit = unit_from_group(group, lower)
            cells.append(f"{lower} ({unit})" if unit else lower)
        elif upper and lower and upper != lower:
            cells.append(f"{upper} ({lower.strip('()[]')})")
        else:
            cells.append(upper or lower or None)
    return Row(header.number, cells), rows[1:]


def unit_from_group(group: str, heading: str) -> str:
    """The unit that `Times (min)` or `Times in min` lends to a heading that has none."""
    attribute, heading_unit = recognise(heading)
    if heading_unit or not attribute or not attribute.dimension:
        return ""
    endings = (split_heading(group)[1], group.rpartition(" ")[2])
    return next((unit for unit in endings if unit and is_unit(unit, attribute.dimension)), "")


def numbers_the_columns(row: Row) -> bool:
    """Whether a row is the `1 2 3 ...` that printed forms have under their header."""
    texts = [cell_text(cell) for cell in row.cells]
    return len(texts) > 3 and texts == [str(number + 1) for number in range(len(texts))]
