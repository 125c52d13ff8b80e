"""What a workbook's number means under its format: a date, a time, a percentage or a quantity."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta

from netmodel.formats.tables.cells import UNSHOWN_ZERO, Cell, Formatted
from netmodel.network.input.units import Dimension, is_unit

Reading = Callable[[float], Cell]

# The formats that a file names only by number, each by a code of the same kind.
_BUILT_IN = (
    dict.fromkeys((9, 10), "0%")
    | dict.fromkeys((14, 15, 16, 17, 22, *range(27, 37), *range(50, 59)), "dd")
    | dict.fromkeys((18, 19, 20, 21, 45, 47), "h")
    | dict.fromkeys((41, 42, 43, 44), '0;-0;"-"')
    | {46: "[h]"}
)
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[(?![hms]+\])[^\[\]]*\]', re.IGNORECASE)
_SECTION = re.compile(r'((?:"[^"]*"|\\.|[^;])*+);')
_STYLING = re.compile(r"[_*].|\[(?![hms]+\])[^\[\]]*\]", re.IGNORECASE)
_SHOWS_ZERO = re.compile(r"[0@]|general|^[^\"]*[dymhs]", re.IGNORECASE)
# No time of day is this many days long, and no date in a mine's records is earlier.
_EARLIEST_DATE = 10_000
_LATEST_DATE = 2_900_000


def reading_for(identity: str, code: str | None, epoch: datetime) -> Reading | None:
    """How to take a number under a format; `None` if it is only a number."""
    if code is None:
        code = _BUILT_IN.get(int(identity or 0), "")
    sections = _SECTION.findall(f"{code[:255]};")
    reading = _reading_for(sections[0] if sections else "", epoch)
    for_zero = sections[2] if len(sections) > 2 else code
    has_condition = re.search(r"\[[<>=]", code)
    if not code or has_condition or _SHOWS_ZERO.search(_STYLING.sub("", for_zero)):
        return reading
    if "#" in for_zero and reading:
        return reading

    def unless_zero(number: float) -> Cell:
        if not number:
            return UNSHOWN_ZERO
        return reading(number) if reading else int(number) if number.is_integer() else number

    return unless_zero


def _reading_for(code: str, epoch: datetime) -> Reading | None:
    symbols = _LITERAL.sub("", code).lower().replace("general", "")
    unit = "".join(text + letter for text, letter in _LITERAL.findall(code)).strip()

    def moment(days: float) -> Cell:
        if not 0 <= days < _LATEST_DATE:
            return days
        span = timedelta(milliseconds=round(days * 86_400_000))
        return epoch + span if has_date or (days >= _EARLIEST_DATE and "[" not in symbols) else span

    if re.search("[dymhs]", symbols):
        has_date = bool(re.search("[dy]", symbols)) or not re.search(r"[hs\[]", symbols)
        return moment
    if "%" in symbols:
        return lambda share: Formatted(f"{share * 100:.15g}%")
    if unit and any(is_unit(unit, dimension) for dimension in Dimension):
        # Each comma after the digits shows the number in thousands, as `0," kt"` does.
        commas = re.search(r"[0#?](,+)(?![,0#?])", symbols)
        scale = 1000 ** len(commas[1]) if commas else 1
        return lambda number: Formatted(f"{number / scale:.15g} {unit}")
    return None
