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
    r"weekends?|выходным|вихідних": range(5, 7),
}
_WEEKEND = [5.0, 6.0]
_MARKS = {
    r"off|closed|выходной|вихідний": "o",
    # With hours these mean the weekend, and without them days off.
    r"выходные|вихідні": "w",
    r"except|кроме|крім|окрім": "x",
    r"-|to|till|until|through|thru|по|до": "-",
}
_FILLER = r"from|on|at|and|h|hrs?|с|со|от|з|із|від|в|во|у|и|і|та|ч|час\w*|год\w*|день|дни|дні|дням"
_PHRASES = {
    r"\b24\s*[/xх×]\s*7\b": " 0-24 ",
    r"\b24\s*[/xх×]\s*5\b": " mon-fri 0-24 ",
    r"\b24\s*[/xх×]\s*6\b": " mon-sat 0-24 ",
    r"every\s+day|каждый\s+день|кожен\s+день|без\s+выходных|без\s+вихідних": " daily ",
    r"\b7\s+days(?:\s+a\s+week)?|all\s+week|вс[яю]\s+недел[яю]|весь\s+тиждень": " daily ",
    r"(?:рабочи|робоч)\w+\s+дн\w+|\bm-f\b": " weekdays ",
    # As in `с 8-00 до 17-30`.
    r"\b(\d\d?)-(00|15|30|45)\s*(?:-|до|по)\s*(\d\d?)-(00|15|30|45)\b": r"\1:\2-\3:\4",
    r"all\s+day|24\s+hours|a?round[\s-]+the[\s-]+clock|always|continuous": " 0-24 ",
    r"круглосуточно|цілодобово": " 0-24 ",
    r"\bmidnight\b": "12am",
    r"\bnoon\b": "12pm",
}
_TOKEN = re.compile(
    r"(?P<hour>\d\d(?=\d\d(?!\d))|\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?)?"
    r"(?!\d)(?:\s*(?P<half>[ap])\.?m\b)?|[^\W\d]+|\d+|[^\s,.:&()/+]"
)
_TIMES, _DAY_LIST = r"(?:t-t)+", r"(?:-?(?:d-d|d|g))+"


class _Token(NamedTuple):
    # d day, g group of days, t time, o off, x except, - until.
    kind: str
    values: list[float]
    # For a time: "12" with am or pm, "24" if it can only be on that clock, and else blank.
    clock: str = ""


class _Clause(NamedTuple):
    days: list[int]
    # One of these is hours from each day's midnight, or else the days are off.
    times: list[Window]
    is_off: bool = False
    is_unclear: bool = False


def parse_roster(value: object) -> Roster:
    text = str(value)
    if len(text) > _LONGEST:
        raise LayoutError(f"a roster may have at most {_LONGEST} characters")
    try:
        roster = Roster.of(_windows(_all_clauses(text)))
    except LayoutError as error:
        raise LayoutError(f"{quoted(text)}: {error}") from None
    if not roster.windows:
        raise LayoutError(f"{quoted(text)} has no working hours: {_EXAMPLE}")
    return roster


def is_unclear(value: object) -> bool:
    """Whether a valid roster can be read in two ways, as `9-5` and `Mon-Fri 6-22, 6-14 Sat` can.

    Saved layouts may hold these and must still open, so they get a warning and not an error.
    """
    if any(clause.is_unclear for clause in _all_clauses(str(value))):
        return True
    tokens = _tokens(re.sub(r"[;|]", " ", _normalised(str(value))))
    for match in re.finditer("t-t", "".join(token.kind for token in tokens)):
        (_, [start], opening), _, (_, [end], closing) = tokens[match.start() : match.end()]
        is_open = {opening, closing} == {"12", ""} or (not closing and end < start < 13)
        if is_open and (end - start) % 24 > 12:
            return True
    return False


def _all_clauses(text: str) -> list[_Clause]:
    return [c for part in re.split(r"[;\n|]", _normalised(text)) for c in _clauses(part)]


def _normalised(text: str) -> str:
    text = re.sub("['’ʼ`]", "", unicodedata.normalize("NFKC", text).casefold())
    text = re.sub(r"[−–—‒‑‐]|\.\.+", "-", text)
    for phrase, plain in _PHRASES.items():
        text = re.sub(phrase, plain, text)
    return text


def _tokens(text: str) -> list[_Token]:
    tokens = []
    for match in _TOKEN.finditer(text):
        word = match[0]
        if hour := match["hour"]:
            clock = "12" if match["half"] else "24" * (hour[0] == "0" or int(hour) > 12)
            tokens.append(_Token("t", [_time_of_day(match)], clock))
        elif days := [day for day, names in enumerate(_DAYS) if re.fullmatch(names, word)]:
            tokens.append(_Token("d", [*days]))
        elif groups := [days for names, days in _GROUPS.items() if re.fullmatch(names, word)]:
            tokens.append(_Token("g", [*groups[0]]))
        elif marks := [mark for words, mark in _MARKS.items() if re.fullmatch(words, word)]:
            tokens.append(_Token(marks[0], _WEEKEND))
        elif not re.fullmatch(_FILLER, word):
            raise LayoutError(f"{quoted(word)} is not a day or a time: {_EXAMPLE}")
    return tokens


def _time_of_day(match: re.Match[str]) -> float:
    hour = int(match["hour"])
    if match["half"] and 1 <= hour <= 12:
        hour = hour % 12 + 12 * (match["half"] == "p")
    time = hour + int(match["minute"] or 0) / 60 + int(match["second"] or 0) / 3600
    if time > 24:
        raise LayoutError(f"{quoted(match[0])} is not a time of day")
    return time


def _clauses(text: str) -> list[_Clause]:
    tokens = _tokens(text)
    kinds = "".join(token.kind for token in tokens)
    # Either days come before their times throughout, or times before their days.
    if times_lead := kinds[:1] == "t":
        kinds = re.sub(r"(?<=t)w(?!-?d)", "g", kinds)
        form = rf"{_TIMES}(?:{_DAY_LIST}(?![-dg]*o))?|{_DAY_LIST}-?o"
    else:
        kinds = re.sub(r"w(?=-?t|o)|^w$", "g", kinds)
        form = rf"dt-dt|{_DAY_LIST}-?(?:{_TIMES}|o)?"
    kinds, clauses = kinds.replace("w", "o"), []
    # In English `off` comes after its days, but `выходной` may come on either side.
    has_two_sides = not text.isascii() and re.search(r"[dg]-?o[-dg]+$", kinds)
    is_off_unclear = has_two_sides or re.search(r"(?<![-dg])o[-dg]+t", kinds)
    if re.search(r"t.*x[-dg]+t", kinds):
        raise LayoutError("it is not clear which days are off: set them apart with a semicolon")
    # Days off may also follow their word.
    while match := re.search(rf"(?:x|(?<![-dg])o){_DAY_LIST}", kinds):
        start, end = match.span()
        clauses.append(_clause("o" + match[0][1:], tokens[start:end]))
        kinds, tokens = kinds[:start] + kinds[end:], tokens[:start] + tokens[end:]
    is_mixed = re.search(r"[dg].*t$" if times_lead else r"tt-t[-dg]+$", kinds)
    position = 0
    while position < len(kinds):
        match = re.compile(form).match(kinds, position)
        if not match:
            raise LayoutError(_EXAMPLE)
        clauses.append(_clause(match[0], tokens[position : match.end()]))
        position = match.end()
    return [clause._replace(is_unclear=bool(is_off_unclear or is_mixed)) for clause in clauses]


def _clause(kinds: str, tokens: list[_Token]) -> _Clause:
    if kinds == "dt-dt":
        [first], [start], _, [last], [end] = (token.values[:1] for token in tokens)
        length = (24 * (last - first) + end - start) % WEEK
        return _Clause([int(first)], [(start, start + length)])
    days: list[int] = []
    times = []
    for match in re.finditer("d-d|t-t|d|g", kinds):
        first, last = tokens[match.start()].values[0], tokens[match.end() - 1].values[-1]
        if match[0] == "t-t":
            times.append(_window(first, last))
        else:
            days += [int(first + step) % 7 for step in range(int(last - first) % 7 + 1)]
    return _Clause(days, times, "o" in kinds)


def _window(start: float, end: float) -> Window:
    if start == end:
        raise LayoutError(
            "a window that ends when it starts has no hours. For a whole day write "
            "00:00-24:00, or name both days, as in 'Mon 06:00-Sat 06:00'"
        )
    return start, end if end > start else end + 24


def _windows(clauses: list[_Clause]) -> list[Window]:
    days_off: set[int] = set()
    working: list[tuple[set[int], list[Window]]] = []
    for clause in clauses:
        if clause.is_off:
            days_off.update(clause.days)
            working = [(days.difference(clause.days), times) for days, times in working]
        elif working and not clause.days:
            # In `Mon-Fri; 06:00-14:00; 15:00-23:00`, the times belong to the days before them.
            working[-1][1].extend(clause.times)
        else:
            # Later hours for nothing but days off stand, as in `daily except Sun; Sun 6-14`.
            days = set(clause.days or range(7))
            working.append((days - days_off or days, clause.times))
    if clauses and not working:
        raise LayoutError(f"it has days off, but no working hours: {_EXAMPLE}")
    windows = []
    for day in range(7):
        hours: list[Window] = []
        widest = 0
        for days, times in sorted(working, key=lambda clause: -len(clause[0])):
            if day in days:
                more = times or [(0.0, 24.0)]
                # In `daily 6-22; Sat 6-14`, the later hours would add nothing, so they replace.
                if len(days) < widest and Roster.of(hours + more) == Roster.of(hours):
                    hours, widest = [], 0
                hours, widest = hours + more, max(widest, len(days))
        windows += [(24 * day + start, 24 * day + end) for start, end in hours]
    return windows
