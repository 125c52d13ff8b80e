"""Dates and times of day as people write them."""

import re
from collections.abc import Collection
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from netmodel.errors import LayoutError, quoted

ORDERS = ("dmy", "mdy", "ymd")

_MONTHS = (
    "jan янв січ", "feb фев лют", "mar мар бер", "apr апр кві", "may май мая тра", "jun июн чер",
    "jul июл лип", "aug авг сер", "sep сен вер", "oct окт жов", "nov ноя лис", "dec дек гру",
)  # fmt: skip
_MONTH_OF = {stem: month for month, stems in enumerate(_MONTHS, 1) for stem in stems.split()}
# Weekdays, ordinal endings and the words for "year" and "at".
_IDLE_WORD = re.compile(
    r"(?:mon|tue|wed|thu|fri|sat|sun|пон|вто|сре|чет|пят|суб|вос|вів|серед|п'ят|нед).*"
    r"|пн|вт|ср|чт|пт|сб|вс|нд|st|nd|rd|th|of|at|t|г|года?|р|року|в|о"
)
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+(?:'[^\W\d_]+)?")
_CLOCK = re.compile(
    r"(\d\d?)(?:[:.-](\d\d)(?:[:.-](\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(?:(z|utc|gmt)?(?:([-+])(\d\d?):?(\d\d)?)?)",
    re.IGNORECASE,
)
_TIME_FIRST = re.compile(r"([\d:]+(?: ?[ap]\.?m\.?)?)[ ,]+(\w.{5,})", re.IGNORECASE)
_SPELT_TIME = re.compile(r"(?<=\d) ?[hч]\.? ?(\d\d)(?: ?(?:min|мин|хв|m|м)\.?)?$", re.IGNORECASE)
_BARE_CLOCK = re.compile(r"([01]?\d|2[0-4])[.,]?([0-5]\d)")
_COMPACT = re.compile(r"(\d{8})[T _]?(\d\d)(\d\d)(\d\d)?(Z?)")
# Without a colon, a time is known only by following a whole date, or by its am or pm.
_TIME_LAST = re.compile(
    r"(\d+[./-]\d+[./-]\d+|)[\s,]*(?<!\d)(\d\d?[.-]\d\d(?:[.-]\d\d)?)"
    r"|(.*?)(?<![\d.])(\d\d?(?:\.\d\d)?\s*[ap]\.?m\.?)",
    re.IGNORECASE,
)
_EARLIEST_YEAR, _LATEST_YEAR = 1950, 2200
_SCATTERED_DAYS = 5 * 365
# If this many values were decimal hours, all would end in .59 or less only 1 time in 450.
_FEWEST_BARE_CLOCKS = 12


class Clock(NamedTuple):
    """A time of day, and how far its zone is ahead of UTC if it says, both in hours."""

    hours: float
    zone: float | None = None


def split_timestamp(text: str) -> tuple[str, str]:
    """The date and the time of day in `text`. Either may be empty."""
    if ":" not in text:
        text = _SPELT_TIME.sub(r":\1", text)
    colon = text.find(":")
    if colon > 0:
        cut = colon - (2 if colon > 1 and text[colon - 2].isdigit() else 1)
        if not cut and (parts := _TIME_FIRST.fullmatch(text)):
            return parts[2], parts[1]
        return text[:cut].rstrip(" T,_"), text[cut:]
    if compact := _COMPACT.fullmatch(text):
        return compact[1], f"{compact[2]}:{compact[3]}:{compact[4] or '00'}{compact[5]}"
    parts = _TIME_LAST.fullmatch(text) if len(text) < 60 else None
    # On its own, 01.02.25 is a date.
    if parts and (parts[1] != "" or len(text) < 6):
        return parts[1] or parts[3] or "", parts[2] or parts[4]
    return text, ""


def are_bare_clocks(texts: Collection[str]) -> bool:
    """Whether these are times such as 21.30 or 2130, and not decimal hours or parts of a day."""
    clocks = [found for text in texts if (found := _BARE_CLOCK.fullmatch(text))]
    return (
        len(clocks) >= max(0.95 * len(texts), _FEWEST_BARE_CLOCKS)
        and any(int(found[1]) > 1 for found in clocks)
        and any(found[2] not in ("00", "25", "50") for found in clocks)
    )


def with_colon(text: str) -> str:
    found = _BARE_CLOCK.fullmatch(text)
    return f"{found[1]}:{found[2]}" if found else text


@lru_cache(maxsize=1 << 17)
def read_clock(text: str) -> Clock | None:
    found = _CLOCK.fullmatch(text)
    if not found:
        return None
    hour, minute, second = int(found[1]), int(found[2] or 0), float(_pointed(found[3] or "0"))
    if found[4]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * (found[4] in "pP")
    hours = hour + minute / 60 + second / 3600
    if minute > 59 or second > 60 or hours > 24:
        return None
    if found[6]:
        return Clock(hours, float(f"{found[6]}1") * (int(found[7]) + int(found[8] or 0) / 60))
    return Clock(hours, 0.0 if found[5] else None)


def _pointed(number: str) -> str:
    return number.replace(",", ".")


@lru_cache(maxsize=1 << 16)
def readings(text: str) -> dict[str, int]:
    """The day that `text` names, as an ordinal, under each order in which it is a date."""
    numbers, months = [], []
    for token in _TOKEN.findall(text[:100].casefold().replace("’", "'")):
        if token[0] in "0123456789":
            numbers += [token[:4], token[4:6], token[6:]] if len(token) == 8 else [token]
        elif not _IDLE_WORD.fullmatch(token):
            months.append(_MONTH_OF.get(token[:3], 0))
    if len(numbers) + len(months) != 3 or len(months) > 1:
        return {}
    first, last = numbers[0], numbers[-1]
    if months:
        year_last, year_first = (last, str(months[0]), first), (first, str(months[0]), last)
        parts = {"dmy": year_last, "mdy": year_last, "ymd": year_first}
    else:
        middle = numbers[1]
        parts = {
            "dmy": (last, middle, first),
            "mdy": (last, first, middle),
            "ymd": (first, middle, last),
        }
    # A year of four digits shows its own place.
    if len(first) == 4:
        parts = dict.fromkeys(ORDERS, parts["ymd"])
    elif months and len(last) == 4:
        parts = dict.fromkeys(ORDERS, parts["dmy"])
    return {order: day for order, fields in parts.items() if (day := _ordinal(*fields))}


def _ordinal(year: str, month: str, day: str) -> int:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < 70 else 1900
    if not _EARLIEST_YEAR <= number <= _LATEST_YEAR or len(month) > 2 or len(day) > 2:
        return 0
    try:
        return date(number, int(month), int(day)).toordinal()
    except ValueError:
        return 0


def settle_order(texts: Collection[str]) -> str:
    """The one order of day, month and year that suits all the dates of a table."""
    dates = {text: days for text in texts if (days := readings(text))}
    fitting = [order for order in ORDERS if all(order in days for days in dates.values())]
    if not fitting:
        unfit = (next(t for t, days in dates.items() if order not in days) for order in ORDERS[:2])
        raise LayoutError(
            f"the dates mix two orders of day and month: {' and '.join(map(quoted, unfit))}. "
            "Write them all one way"
        )
    days_under = {order: [days[order] for days in dates.values()] for order in fitting}
    # Most dates such as 15.03.25 could start with the year, but then they scatter over decades.
    if dates and len(fitting) > 1 and "ymd" in fitting:
        reach = {order: max(days) - min(days) for order, days in days_under.items()}
        if reach["ymd"] > max(2 * reach[fitting[0]], _SCATTERED_DAYS):
            fitting.remove("ymd")
    for text, days in dates.items():
        if len({days[order] for order in fitting}) > 1:
            meanings = " or ".join(f"{date.fromordinal(days[order])}" for order in fitting)
            flags = " or ".join(f"--dates {order}" for order in fitting)
            raise LayoutError(
                f"day and month cannot be told apart: {quoted(text)} may be {meanings}. "
                f"Say which with {flags}"
            )
    return fitting[0]
