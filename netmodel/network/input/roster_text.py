"""Rosters as people type them, in English, Russian and Ukrainian.

A roster is a list of clauses. Each has days, or times of day, or days and then times.
"""

import re
import unicodedata
from typing import NamedTuple

from netmodel.errors import LayoutError, quoted
from netmodel.network.roster import WEEK, Roster, Window

_LONGEST = 2000
_EXAMPLE = "write days and times, as in 'Mon-Fri 06:00-22:00; Sat 06:00-14:00'"
_DAYS = (
    r"mo|mon|mondays?|пн|пнд|пон|понедельник\w*|понеділ\w+",
    r"tu|tues?|tuesdays?|вт|втр|вто|вторник\w*|вів|вівтор\w+",
    r"we|weds?|wednesdays?|ср|срд|сре|сред[аыуе]\w*|сер|серед[аиу]\w*",
    r"th|thu|thurs?|thursdays?|чт|чтв|чет|четвер\w*",
    r"fr|fri|fridays?|пт|птн|пят|пятниц\w+",
    r"sa|sat|saturdays?|сб|сбт|суб|субб?от\w+",
    r"su|sun|sundays?|вс|вск|вос|воскресень\w+|нд|нед|неділ\w+",
)
_GROUPS = {
    r"daily|everyday|ежедневно|щодня|щоденно": range(7),
    r"weekdays?|workdays?|будн\w+": range(5),
    r"weekends?|выходн(?:ые|ым)|вихідн(?:і|их)": range(5, 7),
}
_OFF = r"off|closed|выходной|вихідний"
_UNTIL = r"-|to|till|until|through|thru|по|до"
_FILLER = r"from|on|at|and|h|hrs?|с|со|з|із|в|во|у|и|і|та|ч|час\w*|год\w*|дни|дні|дням"
_PHRASES = {
    r"\b24\s*[/xх×]\s*7\b": " daily 0-24 ",
    r"\b24\s*[/xх×]\s*5\b": " mon-fri 0-24 ",
    r"\b24\s*[/xх×]\s*6\b": " mon-sat 0-24 ",
    r"every\s+day|каждый\s+день|кожен\s+день|без\s+выходных|без\s+вихідних": " daily ",
    r"(?:рабочие|робочі)\s+дн[иі]": " weekdays ",
    r"all\s+day|a?round[\s-]+the[\s-]+clock|always|continuous|круглосуточно|цілодобово": " 0-24 ",
    r"\bmidnight\b": "12am",
    r"\bnoon\b": "12pm",
}
_TOKEN = re.compile(
    r"(?P<hour>\d\d(?=\d\d(?!\d))|\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?)?"
    r"(?!\d)(?:\s*(?P<half>[ap])\.?m\b)?|[^\W\d]+|\d+|[^\s,.:&()]"
)


class _Clause(NamedTuple):
    days: list[int]
    # One of these is hours from each day's midnight, or else the days are off.
    times: list[Window]
    is_off: bool = False


def parse_roster(value: object) -> Roster:
    text = str(value)
    if len(text) > _LONGEST:
        raise LayoutError(f"a roster may have at most {_LONGEST} characters")
    try:
        clauses = [c for part in re.split(r"[;\n|]", _normalised(text)) for c in _clauses(part)]
        roster = Roster.of(_windows(clauses))
    except LayoutError as error:
        raise LayoutError(f"{quoted(text)}: {error}") from None
    if not roster.windows:
        raise LayoutError(f"{quoted(text)} has no working hours: {_EXAMPLE}")
    return roster


def _normalised(text: str) -> str:
    text = re.sub("['’ʼ`]", "", unicodedata.normalize("NFKC", text).casefold())
    text = re.sub(r"[−–—‒‑‐]|\.\.+", "-", text)
    for phrase, plain in _PHRASES.items():
        text = re.sub(phrase, plain, text)
    return text


def _tokens(text: str) -> tuple[str, list[list[float]]]:
    """A letter for each token (d day, g group of days, t time, o off, - until), and its values."""
    kinds, values = "", []
    for match in _TOKEN.finditer(text):
        word = match[0]
        if match["hour"]:
            kind, value = "t", [_time_of_day(match)]
        elif days := [day for day, names in enumerate(_DAYS) if re.fullmatch(names, word)]:
            kind, value = "d", [*days]
        elif groups := [days for names, days in _GROUPS.items() if re.fullmatch(names, word)]:
            kind, value = "g", [*groups[0]]
        elif re.fullmatch(_OFF, word):
            kind, value = "o", []
        elif re.fullmatch(_UNTIL, word):
            kind, value = "-", []
        elif re.fullmatch(_FILLER, word):
            continue
        else:
            raise LayoutError(f"{quoted(word)} is not a day or a time: {_EXAMPLE}")
        kinds += kind
        values.append(value)
    return kinds, values


def _time_of_day(match: re.Match[str]) -> float:
    hour = int(match["hour"])
    if match["half"] and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    time = hour + int(match["minute"] or 0) / 60 + int(match["second"] or 0) / 3600
    if time > 24:
        raise LayoutError(f"{quoted(match[0])} is not a time of day")
    return time


def _clauses(text: str) -> list[_Clause]:
    kinds, values = _tokens(text)
    times, days = r"(?:t-t)+", r"(?:-?(?:d-d|d|g))+"
    # Either days come before their times throughout, or times before their days.
    form = rf"{times}(?:{days})?" if kinds[:1] == "t" else rf"dt-dt|{days}-?(?:{times}|o)?"
    clauses, position = [], 0
    while position < len(kinds):
        match = re.compile(form).match(kinds, position)
        if not match or not match[0]:
            raise LayoutError(_EXAMPLE)
        clauses.append(_clause(match[0], values[position : match.end()]))
        position = match.end()
    return clauses


def _clause(kinds: str, values: list[list[float]]) -> _Clause:
    if kinds == "dt-dt":
        [first], [start], _, [last], [end] = values
        length = (24 * (last - first) + end - start) % WEEK
        return _Clause([int(first)], [(start, start + length)])
    days: list[int] = []
    times = []
    for match in re.finditer("d-d|t-t|d|g", kinds):
        first, last = values[match.start()][0], values[match.end() - 1][-1]
        if match[0] != "t-t":
            days += [int(first + step) % 7 for step in range(int(last - first) % 7 + 1)]
        elif first == last:
            raise LayoutError(
                "a window that ends when it starts has no hours. For a whole day write "
                "00:00-24:00, or name both days, as in 'Mon 06:00-Sat 06:00'"
            )
        else:
            times.append((first, last if last > first else last + 24))
    return _Clause(days, times, "o" in kinds)


def _windows(clauses: list[_Clause]) -> list[Window]:
    days_off = {day for clause in clauses if clause.is_off for day in clause.days}
    working = [clause for clause in clauses if not clause.is_off]
    if clauses and not working:
        raise LayoutError(f"it has days off, but no working hours: {_EXAMPLE}")
    windows, days = [], list(range(7))
    for clause, following in zip(working, [*working[1:], None], strict=False):
        # In `Mon-Fri; 06:00-14:00; 15:00-23:00`, the times belong to the days before them.
        days = clause.days or days
        if clause.times or not following or following.days:
            times = clause.times or [(0.0, 24.0)]
            windows += [
                (24 * d + a, 24 * d + b) for d in days if d not in days_off for a, b in times
            ]
    return windows
