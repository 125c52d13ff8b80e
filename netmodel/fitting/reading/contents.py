"""What a column holds, judged from its cells alone."""

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime, time, timedelta
from enum import Enum
from typing import TypeVar

from netmodel.fitting.reading.dates import read_clock, readings, split_timestamp
from netmodel.formats.tables import Cell, cell_text
from netmodel.formats.tables.conventions import DASHES

_T = TypeVar("_T")

_NOT_YET = DASHES | {
    "open", "ongoing", "in progress", "in service", "unknown", "?", "n/a", "#n/a", "na", "nan",
    "nat", "null", "none", "продолжается", "в работе", "неизвестно", "триває", "в роботі",
    "невідомо",
}  # fmt: skip
_YES = frozenset({"1", "1.0", "1,0", "true", "yes", "y", "on", "да", "истина", "так", "істина"})
_NO = frozenset({"0", "0.0", "0,0", "false", "no", "n", "off", "нет", "ложь", "ні", "хибність"})
_QUANTITY = re.compile(r"-?\d[\d ,.']*(?:(?:h|hrs?|min|s|d|ч|мин|хв|год)\b[\d .]*)*")
_SAMPLE = 100
_MOSTLY = 0.8
_FEW_WORDS = 12
_PLANNED = re.compile(r"planned|scheduled|планов|ппр$")
# Excel's numbers for moments in the years 2009 to 2036, and Unix times from 2001 to 2033.
_STAMP = re.compile(r"4\d{4}[.,]\d+|1\d{9}")

# Words for an element that runs, and words that may as well name a kind of delay or a job's state.
RUNS = re.compile(
    r"run(?:ning)?|(?:run|running|operating|production|productive|up) ?time"
    r"|работает|работа|працює|робота"
)
MAY_RUN = re.compile(
    r"operat(?:ing|ion|ional|e)|in (?:operation|service|production)|produc(?:tion|ing|tive)"
    r"|working|normal(?: operation)?|full performance|available|active|up|on|ok|start(?:ed)?"
    r"|в работе|включен|вкл|пуск|норма|в роботі|увімкнено"
)
# The marks of an idler that failed, and of one that was still sound when last seen.
FAILED = re.compile(r"f|fail(?:ed|ure)?|отказ\w*|відмов\w*")
SUSPENDED = re.compile(
    r"s|c|susp(?:\.|ended|ension)?|(?:right.)?censored|in service|running|working|surviv\w+|ok"
    r"|not failed|в работе|работает|исправен|цензур\w+|приостанов\w+|в роботі|працює|справний"
)


class Holds(Enum):
    NOTHING = "nothing"
    MOMENTS = "dates with times"
    DATES = "dates"
    CLOCKS = "times of day"
    FLAGS = "yes or no"
    NUMBERS = "numbers"
    STATES = "words, among them one for running"
    KINDS = "a few words, among them one for planned"
    MARKS = "failed or suspended"
    TEXT = "text"


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and cell.casefold() in _NOT_YET)


def plain_words(text: str) -> str:
    return " ".join(text[:300].replace("_", " ").casefold().split()).rstrip(".")


def flag_in(text: str) -> bool | None:
    word = text.casefold()
    return True if word in _YES else False if word in _NO else None


def sample_of(cells: Sequence[_T]) -> list[_T]:
    # The first rows as well, in case the stride keeps step with a pattern.
    return [*cells[:_SAMPLE], *cells[_SAMPLE :: len(cells) // _SAMPLE + 1]]


def holds(cells: Sequence[Cell]) -> Holds:
    """What most of `cells` hold."""
    counts: Counter[Holds] = Counter()
    for cell, count in Counter(cells).items():
        counts[_held_by(cell)] += count
    del counts[Holds.NOTHING]
    total = counts.total()
    if not total:
        return Holds.NOTHING
    if counts[Holds.FLAGS] >= _MOSTLY * total and not counts[Holds.NUMBERS]:
        return Holds.FLAGS
    if counts[Holds.MOMENTS] and counts[Holds.MOMENTS] + counts[Holds.DATES] >= _MOSTLY * total:
        return Holds.MOMENTS
    # A few quantities may happen to look like stamps.
    counts[Holds.NUMBERS] += counts[Holds.FLAGS] + counts[Holds.MOMENTS] * (
        counts[Holds.NUMBERS] > 0
    )
    for kind in (Holds.DATES, Holds.CLOCKS, Holds.NUMBERS):
        if counts[kind] >= _MOSTLY * total:
            return kind
    words = {plain_words(cell_text(cell)) for cell in set(cells)} - {""}
    if any(map(FAILED.fullmatch, words)) and all(
        FAILED.fullmatch(word) or SUSPENDED.fullmatch(word) for word in words
    ):
        return Holds.MARKS
    are_few = len(words) <= _FEW_WORDS
    if any(map(RUNS.fullmatch, words)) or (are_few and any(map(MAY_RUN.fullmatch, words))):
        return Holds.STATES
    return Holds.KINDS if are_few and any(map(_PLANNED.match, words)) else Holds.TEXT


def _held_by(cell: Cell) -> Holds:
    if is_blank(cell):
        return Holds.NOTHING
    if isinstance(cell, datetime):
        return Holds.DATES if cell.time() == time() else Holds.MOMENTS
    if isinstance(cell, timedelta):
        return Holds.CLOCKS
    text = cell_text(cell)[:100]
    if flag_in(text) is not None:
        return Holds.FLAGS
    if _STAMP.fullmatch(text):
        return Holds.MOMENTS
    day, clock = split_timestamp(text)
    if day and readings(day):
        return Holds.MOMENTS if clock else Holds.DATES
    if ":" in clock and not day and read_clock(clock):
        return Holds.CLOCKS
    return Holds.NUMBERS if _QUANTITY.fullmatch(text) else Holds.TEXT


def rough_order(cell: Cell) -> tuple[int, float]:
    """A key that puts most pairs of nearby moments in order, whichever way dates are written."""
    if _STAMP.fullmatch(text := cell_text(cell)[:100]):
        return 0, float(text.replace(",", "."))
    day, time_of_day = split_timestamp(text)
    clock = read_clock(time_of_day)
    return sum(readings(day).values()), clock.hours if clock else 0.0
