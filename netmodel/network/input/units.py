"""Numbers and units as people type them, converted to hours, tonnes and metres."""

import math
import re
import unicodedata
from datetime import timedelta
from enum import Enum
from functools import lru_cache
from numbers import Real
from typing import Any

from netmodel.errors import LayoutError, quoted
from netmodel.network.model import HOURS_A_YEAR


class Dimension(Enum):
    """What a value measures. The enum's value is the unit that a bare number has."""

    TIME = "h"
    RATE = "1/h"
    FLOW = "t/h"
    MASS = "t"
    LENGTH = "m"
    SPEED = "m/s"
    DENSITY = "t/m³"
    ANGLE = "°"
    RATIO = "ratio"
    NUMBER = ""


_EXAMPLES = {
    Dimension.TIME: "a time, such as '2 h' or '45 min'",
    Dimension.RATE: "a rate, such as '0.02 /h' or '0.5 /d'",
    Dimension.FLOW: "a flow, such as '600 t/h' or '10 t/min'",
    Dimension.MASS: "a mass, such as '500 t'",
    Dimension.LENGTH: "a length, such as '1200 m' or '3 km'",
    Dimension.SPEED: "a speed, such as '3.15 m/s'",
    Dimension.DENSITY: "a density, such as '0.9 t/m3' or '900 kg/m3'",
    Dimension.ANGLE: "an angle in degrees, such as 12 or '12 deg'",
    Dimension.RATIO: "a plain number or a percentage",
    Dimension.NUMBER: "a plain number",
}


def _spellings(sizes: dict[str, float]) -> dict[str, float]:
    return {word: size for words, size in sizes.items() for word in words.split()}


_HOURS = _spellings({
    "s sec secs second seconds с c сек секунда секунды секунд секунди секунду": 1 / 3600,
    "min mins minute minutes мин минута минуты минут минуту хв хвилина хвилини хвилин": 1 / 60,
    "минутах хвилину хвилинах": 1 / 60,
    "часах годинах": 1,
    "сутках днях добах": 24,
    "h hr hrs hour hours ч час часа часы часов година години годин годину": 1,
    "d day days сут сутки суток д дн день дня дней дни доба доби діб добу дні днів": 24,
    "wk week weeks нед неделя недели недель неделю тиж тиждень тижні тижнів": 168,
    "month months мес месяц месяца месяцев міс місяць місяці місяців": 730,
    "y yr yrs year years annum года лет годах рік року роки років роках": HOURS_A_YEAR,
})  # fmt: skip
_TONNES = _spellings({
    "kg кг": 1e-3,
    "t tonne tonnes т тн тонн тонна тонны тонни тоннах": 1,
    "kt кт тыст тыстонн тист тистонн": 1e3,
    "млнт млнтонн milliont milliontonnes": 1e6,
    "metricton metrictons": 1,
    "st ston stons shortton shorttons uston ustons": 0.90718474,
    "longton longtons": 1.0160469088,
})  # fmt: skip
_METRES = _spellings({
    "mm мм": 1e-3,
    "cm см": 1e-2,
    "m metre metres meter meters м метр метра метров метрах метри метрів": 1,
    "km км": 1e3,
    "ft feet": 0.3048,
})  # fmt: skip
_SIZES = {
    Dimension.TIME: _HOURS,
    Dimension.MASS: _TONNES,
    Dimension.LENGTH: _METRES,
    Dimension.ANGLE: _spellings({"° o deg degs degree degrees град градусы градусов градуси": 1}),
    Dimension.RATIO: _spellings({
        "% pct percent проц відс": 0.01,
        "- fraction ratio доли долиед де ое частка часткиод во": 1,
    }),
    Dimension.NUMBER: _spellings({"- pcs шт ед од": 1}),
}  # fmt: skip
# Tonnes in a cubic metre.
_DENSITIES = _spellings({
    "t/m3 т/м3 g/cm3 г/см3": 1, "kg/m3 кг/м3": 1e-3, "lb/ft3 pcf": 0.45359237e-3 / 0.3048**3,
})  # fmt: skip
_EVENTS = ("", "1", "failures", "repairs", "отказов", "отказа", "отк", "відмов", "відмови", "раз")
_SHORTHANDS = {
    "tph": "t/h", "mtph": "t/h", "tpd": "t/d", "tpa": "t/y", "tpy": "t/y", "mtpa": "млнт/y",
    "ktpa": "kt/y", "ktpy": "kt/y", "ktpd": "kt/d",
    "stph": "st/h", "stpd": "st/d", "stpy": "st/y", "stpa": "st/y", "fpm": "ft/min",
}  # fmt: skip
# As in `10⁻³ 1/h`, `per 1000 h` and `per 10⁶ h`, once they are normalised.
_SCALE = re.compile(r"10\^([-+]?\d{1,2})(?!\d)[ ,·⋅∙×*]*(.+)")
_SPAN = re.compile(r"10\^(\d{1,2})|[1-9]\d{0,11}")

_PLAIN = re.compile(r"-?[0-9]{1,18}(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?")
_RAISED = re.compile("[⁻⁺]?[⁰¹²³⁴-⁹]+")
_LOWERED = re.compile("[₀-₉①-⒛]+")
_TIMES_TEN = re.compile(r"(?<=\d)\s?[·⋅∙×xх*]\s?10(?:\^|\*\*|(?=-))([-+]?\d+)")
_BARE_POWER = re.compile(r"^10\^(?=[-+]?\d)")
_ONE_OVER = re.compile(r"1 ?/ ?(\d[\d.,]*.*)")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_TWO_TIMES = re.compile(r"(\d{1,9} ?[^\W\d]+)\.? ?(\d{1,9} ?[^\W\d]+)\.?")
_NUMBER_THEN_UNIT = re.compile(
    r"(?P<sign>[-+]?)\s*(?P<digits>\d{1,3}(?:[ ']\d{3})+(?![\d/])(?:[.,]\d*)?|[.,]?\d[\d.,]*)"
    r"(?P<exponent>[eе][-+]?\d+)?\s*(?P<unit>.*)",
    re.IGNORECASE | re.DOTALL,
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_UNLIMITED = frozenset({"inf", "infinity", "unlimited", "∞", "без ограничений", "без обмежень"})

# An hour in Ukrainian, and a year in Russian.
HOUR_OR_YEAR = re.compile(r"(?<![^\W\d])год(?![^\W\d])", re.IGNORECASE)


def to_number(value: object, dimension: Dimension, unit: str = "") -> float:
    """`value` in hours, tonnes and metres. `unit` applies when the value has none of its own."""
    if type(value) is not str and (hours := _duration(value)) is not None:
        number, unit = hours, "h"
    elif isinstance(value, Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            raise LayoutError("the number is too large") from None
    elif _PLAIN.fullmatch(text := str(value).strip()):
        number = float(text)
    elif dimension is Dimension.TIME and (hours := _time_in_parts(text, unit)) is not None:
        return hours
    elif dimension is Dimension.RATE and (fraction := _ONE_OVER.fullmatch(text)):
        return _one_over(fraction[1], unit)
    else:
        number, own_unit = split_quantity(text)
        unit = own_unit or unit
    if math.isnan(number):
        raise LayoutError("'nan' is not a number. For no value, leave it out or use None")
    size = unit_size(unit, dimension) if unit else 1
    return number if size == 1 else _tidied(number * size)


def _duration(value: Any) -> float | None:
    """The hours in a timedelta. NumPy's would pass for a whole number, of nanoseconds perhaps."""
    if isinstance(value, timedelta):
        return value / timedelta(hours=1)
    if type(value).__name__ == "timedelta64":
        return float(value.astype("timedelta64[us]") / type(value)(1, "h"))
    return None


def _one_over(time: str, unit: str) -> float:
    """The rate in `1/50` or `1/50 h`."""
    number, own_unit = split_quantity(time)
    if not number:
        raise LayoutError("a rate cannot be 1/0")
    return to_number(1 / number, Dimension.RATE, f"/{own_unit}" if own_unit else unit)


def _tidied(number: float) -> float:
    """`number` without the last-digit noise of a conversion, so that 95% is 0.95."""
    short = float(f"{number:.12g}")
    return short if math.isclose(short, number, rel_tol=4e-16) else number


def _time_in_parts(text: str, unit: str) -> float | None:
    """The hours in `1:30` or `1 h 30 min`; `None` for any other form."""
    if clock := _CLOCK.fullmatch(text):
        if not clock[3] and unit and unit_size(unit, Dimension.TIME) != 1:
            raise LayoutError(
                f"{quoted(text)} is ambiguous under {quoted(unit)}: write h:mm:ss", code="ambiguous"
            )
        return int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600
    if (parts := _TWO_TIMES.fullmatch(text)) and not re.match(r"\d+[eEеЕ]\d", text):
        return to_number(parts[1], Dimension.TIME) + to_number(parts[2], Dimension.TIME)
    return None


def _normalised(text: str) -> str:
    # Marked first, or 10² would become 102.
    marked = _LOWERED.sub(r"_\g<0>", _RAISED.sub(r"^\g<0>", text))
    return re.sub("[−–]", "-", unicodedata.normalize("NFKC", marked)).replace("’", "'").strip()


def split_quantity(text: str) -> tuple[float, str]:
    """The number in `text` and the unit after it, which may be empty."""
    plain = _BARE_POWER.sub("1e", _TIMES_TEN.sub(r"e\1", _normalised(text)))
    if plain.casefold() in _UNLIMITED:
        return math.inf, ""
    match = _NUMBER_THEN_UNIT.fullmatch(plain)
    if not match:
        hint = (
            ". If it is a formula, open and save the workbook in Excel"
            if plain.startswith("=")
            else ". For no value, leave it blank"
        )
        raise LayoutError(f"{quoted(text)} is not a number{hint}")
    digits = _with_decimal_point(re.sub("[ ']", "", match["digits"]), match["digits"], text)
    exponent = f"e{match['exponent'][1:]}" if match["exponent"] else ""
    try:
        number = float(match["sign"] + digits + exponent)
    except ValueError:
        raise LayoutError(f"{quoted(text)} is not a number") from None
    if math.isinf(number):
        raise LayoutError(f"{quoted(text)} is too large")
    return number, match["unit"]


def _with_decimal_point(digits: str, as_typed: str, text: str) -> str:
    if "," not in digits:
        return digits.replace(".", "") if _is_grouped(digits, marks=2) else digits
    if "." in digits:
        mark = max(digits.rfind(","), digits.rfind("."))
        whole = digits[:mark]
        grouped = _is_grouped(whole, marks=1) and digits[mark] not in whole
        return f"{re.sub('[.,]', '', whole)}.{digits[mark + 1 :]}" if grouped else digits
    if _is_grouped(digits, marks=2):
        return digits.replace(",", "")
    if _is_grouped(as_typed, marks=1):
        raise LayoutError(
            f"{quoted(text)} is ambiguous: write {digits.replace(',', '')} "
            f"or {digits.replace(',', '.')}",
            code="ambiguous",
        )
    return digits.replace(",", ".")


def _is_grouped(digits: str, marks: int) -> bool:
    """Whether at least `marks` points or commas split `digits` into thousands."""
    return bool(_GROUPED.fullmatch(digits)) and digits.count(",") + digits.count(".") >= marks


def unit_size(unit: str, dimension: Dimension) -> float:
    """How many of `dimension`'s base unit make one `unit`."""
    return _size_and_period(unit, dimension)[0]


def flow_period(value: object, unit: str = "") -> float:
    """The hours that a flow is typed for: 24 for `9000 t/d`. `value` must be a valid flow."""
    if isinstance(value, str) and not _PLAIN.fullmatch(value):
        unit = split_quantity(value)[1] or unit
    return _size_and_period(unit, Dimension.FLOW)[1] if unit else 1


@lru_cache(maxsize=256)
def _size_and_period(unit: str, dimension: Dimension) -> tuple[float, float]:
    # Only the capital tells a million tonnes from `mt`, a metric ton.
    word, scale = re.sub(r"^Mt\b", "млнт", _normalised(unit)).casefold(), 1.0
    if scaled := _SCALE.fullmatch(word):
        word, scale = scaled[2], 10.0 ** int(scaled[1])
    if dimension is not Dimension.RATE:
        word = re.sub(r"^(?:in|в|у)\s", "", word)
    word = re.sub(r"(?:^|\s)(?:per|в|у|за|на)\s", "/", word)
    word = re.sub(r"(?:^|[\s·⋅∙*])([^\W\d]+)\.?\^?-1$", r"/\1", word)
    word = re.sub(r"\s|\.(?!\d)", "", word)
    above, slash, below = _SHORTHANDS.get(word, word).partition("/")
    if span := _SPAN.match(below):
        below, scale = (
            below[span.end() :],
            scale / (10 ** int(span[1]) if span[1] else int(span[0])),
        )
    size = None
    below = "y" if below == "a" else below
    if "год" in (above, below) and dimension in (Dimension.TIME, Dimension.RATE, Dimension.FLOW):
        raise LayoutError(
            "the unit 'год' is an hour in Ukrainian and a year in Russian: write 'h' or 'y'"
        )
    if dimension is Dimension.DENSITY:
        size = _DENSITIES.get(word.replace("^", ""))
    elif not slash:
        size = _SIZES.get(dimension, {}).get(word)
    elif below in _HOURS:
        if dimension is Dimension.RATE and above in _EVENTS:
            size = 1 / _HOURS[below]
        elif dimension is Dimension.FLOW and above in _TONNES:
            size = _TONNES[above] / _HOURS[below]
        elif dimension is Dimension.SPEED and above in _METRES:
            size = _METRES[above] / (3600 * _HOURS[below])
    if size is None and above in ("ton", "tons") and dimension in (Dimension.MASS, Dimension.FLOW):
        raise LayoutError(
            f"the unit {quoted(unit)} is ambiguous: write 't' for tonnes, or 'st' for short tons",
            code="ambiguous",
        )
    if size is None and re.search(r"[\^_]\d+\)?$", word):
        raise LayoutError(
            f"wrong unit {quoted(unit)}: if the raised or lowered figure is a footnote mark, "
            "delete it"
        )
    if size is None:
        raise LayoutError(f"wrong unit {quoted(unit)}: expected {_EXAMPLES[dimension]}")
    return size * scale, _HOURS.get(below, 1)


def is_unit(unit: str, dimension: Dimension) -> bool:
    """Whether `unit` measures `dimension`, in either meaning of 'год'."""
    try:
        unit_size(HOUR_OR_YEAR.sub("h", unit), dimension)
    except LayoutError:
        return False
    return True
