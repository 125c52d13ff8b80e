"""Classifying stops by cause. A stop is a failure unless its cause plainly says otherwise."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import IntEnum

import numpy as np

from netmodel.errors import quoted
from netmodel.fitting.reading.contents import plain_words
from netmodel.fitting.reading.name_matching import ElementNames, look
from netmodel.fitting.time_spans import Integers
from netmodel.network.input.spelling import did_you_mean


class Kind(IntEnum):
    FAILURE = 0
    IDLERS = 1
    WAITING = 2
    PLANNED = 3
    KNOCK_ON = 4
    OUTSIDE = 5
    OFF_ROSTER = 6
    START_UP = 7
    RUNNING = 8
    NO_DATA = 9
    IGNORE = 10

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


_KNOCK_ON = re.compile(
    r"^(?:blocked|interlock(?:ed)?|upstream|downstream|induced|secondary|consequential"
    r"|(?:operating )?(?:idle|stand.?by)(?: time)?|(?:в )?резерв[еі]?|блокировка|блокування)$"
    r"|\b(?:up|down)stream (?:belt|conveyor|stop|fail|fault|trip|equipment)"
    r"|\b(?:by|from|blocked|stopped) (?:up|down)stream\b|\b(?:an)?other (?:belt|conveyor|element)"
    r"|knock.?on|\bstarved\b|\bsequence stop|\bno (?:coal|ore|feed|material)\b"
    r"|\b(?:bunker|bin) (?:full|empty)|\b(?:full|empty) (?:bunker|bin)\b"
    r"|\b(?:смежн|суміжн|друг|інш|следующ|наступн|предыдущ|попередн)\w+ конве"
    r"|\b(?:по блокировке|за блокуванням|по блокуванню)"
    r"|\b(?:нет|отсутствие|немає|відсутність) (?:угля|груза|руды|вугілля|вантажу|руди)"
    r"|\bбункер (?:полон|заполнен|пуст|повний|заповнен|порожній)"
)
BUNKER = re.compile(r"\b(?:bunker|bin\b|silo|бункер)")
_OUTSIDE = re.compile(
    r"^(?:external|outside|weather|blasting|внешн\w+|зовнішн\w+)$"
    r"|\b(?:external|outside) (?:delay|cause|stop|event|factor|reason)"
    r"|\b(?:power (?:cut|outage)|grid (?:outage|loss|fail)|bad weather|stockpile full)"
    r"|\bno (?:power|trucks?|trains?|wagons?|demand)\b|\b(?:внешн|зовнішн)\w+ (?:причин|прост)"
    r"|\b(?:нет|отсутствие|отключение|немає|відсутність|відключення) "
    r"(?:электроэнерг|електроенерг|порожняк|вагон)"
)
_OFF_ROSTER = re.compile(
    r"^(?:off.?(?:roster|shift)|unrostered|not rostered|no shift|нерабочее время|неробочий час)$"
)
_START_UP = re.compile(r"^(?:start.?up|starting(?: up)?|запуск)$")
_NO_DATA = re.compile(r"^(?:no data|not logged|нет данных|немає даних)$")
_WAITING = re.compile(
    r"\b(?:wait\w*|awaiting)(?: for| on)?(?: an?| the)? (?:repair|crew|fitter|mechanic|electrician"
    r"|maintenance)|\b(?:ожидание|очікування) (?:ремонт|бригад|слесар|слюсар|электр|електр)"
)
_UNPLANNED = re.compile(
    r"\b(?:un|non|not).?(?:planned|scheduled)|\b(?:вне|не|поза).?план"
    r"|\b(?:breakdown|corrective|emergency|аварийн|аварійн)"
)
_PLANNED = re.compile(
    r"^(?:maintenance|inspection|shutdown|pm|day off|то.?\d?|план|выходной|вихідний"
    r"|(?:public |bank )?holidays?|weekend|sunday|christmas|easter|new year|праздник|свято"
    r"|осмотр|огляд|lunch|meal break|обед|обід)$|\b(?:по графику|за графіком)"
    r"|\b(?:planned|scheduled|preventa?t?ive|routine|shift change|maintenance shift)"
    r"|\b(?:планов|ппр\b|профилакт|профілакт|регламентн|пересмен|перезмін|ремонтная смена"
    r"|ремонтна зміна|тех\w*\.? ?обслу)"
)
_IDLERS = re.compile(r"\b(?:idler|roller|ролик)")
_IN_TURN = (
    (_NO_DATA, Kind.NO_DATA),
    (_OFF_ROSTER, Kind.OFF_ROSTER),
    (_OUTSIDE, Kind.OUTSIDE),
    (_KNOCK_ON, Kind.KNOCK_ON),
    (_WAITING, Kind.WAITING),
    (_UNPLANNED, None),
    (_PLANNED, Kind.PLANNED),
)
# What stands around the name in "stopped by B2" and "B2 down".
_BLAME = re.compile(
    r"(?:(?:(?:stopped|caused|blocked|tripped|interlocked) (?:by|with)|due to|because of"
    r"|waiting (?:for|on)|из.за|через|остановка|остановки|простой|простоя|отказа?|зупинк[ауи]"
    r"|простій|відмов[ауи]):? )*(.+?)(?: (?:stop|stopped|down|failure|failed|trip|стоит|стоїть))?",
    re.IGNORECASE,
)


# These say that an element stood, and not why.
_VAGUE = re.compile(
    r"down|stop(?:ped|page)?|off|fail(?:ed|ure)|fault|breakdown|unplanned|other|unknown"
    r"|простой|отказ|остановка|авария|прочее|простій|відмова|зупинка|аварія|інше"
)
_LONGEST_NAME = 60
_NOBODY, _SEVERAL = -10, -11

# A row's words on its cause, which may stand in several columns.
Words = tuple[str, ...]


class Causes:
    """Sorts causes into kinds. The user's `rules`, which may hold `*`, outrank the usual words."""

    def __init__(self, rules: Mapping[Kind, Iterable[str]]) -> None:
        self._rules = [
            (kind, rule, re.compile(".*".join(map(re.escape, re.split(r"\*+", look(rule))))))
            for kind, given in rules.items()
            for rule in given
        ]

    def ruled(self, cause: Words) -> Kind | None:
        """The kind that the user gave this cause, if any."""
        looks = [look(text) for text in cause] if self._rules else []
        return next((k for k, _, words in self._rules if any(map(words.fullmatch, looks))), None)

    def kinds(
        self, codes: Integers, causes: Sequence[Words], owners: Integers, names: ElementNames
    ) -> Integers:
        """The kind of each row, whose cause is `causes[code]`."""
        strangers = set(map(look, names.strangers))
        usual = [self._usual(cause, names, strangers) for cause in causes]
        kinds = np.array([kind for kind, _ in usual], np.intp)[codes]
        blamed = np.array([culprit for _, culprit in usual], np.intp)[codes]
        kinds[(blamed != _NOBODY) & (blamed != owners)] = Kind.KNOCK_ON
        return kinds

    def warn_of_idle_rules(self, causes: Iterable[Words], warn: Callable[[str], None]) -> None:
        texts = {text for cause in causes for text in cause} if self._rules else set()
        for kind, rule, pattern in self._rules:
            if not any(pattern.fullmatch(look(text)) for text in texts):
                hint = did_you_mean(rule, sorted(texts)[:1000])
                warn(f"--{kind.label} {quoted(rule)} matches no cause{hint}")

    def _usual(self, cause: Words, names: ElementNames, strangers: set[str]) -> tuple[Kind, int]:
        """The kind, and the element that the cause blames."""
        if (ruled := self.ruled(cause)) is not None:
            return ruled, _NOBODY
        texts = [plain_words(text) for text in cause if text]
        # Beside other words, it may only tell when a fault was found.
        if _START_UP.search(plain_words(name_of(cause))):
            return Kind.START_UP, _NOBODY
        stated = next((k for words, k in _IN_TURN if any(map(words.search, texts))), None)
        if stated is not None:
            return stated, _NOBODY
        named = (found[1] for text in cause if (found := _BLAME.fullmatch(text[:300])))
        # A bare number is a code for the cause, even where belts are numbered too.
        suspects = [name for name in named if not (name.isdigit() and name in cause)]
        if any(look(name) in strangers and name not in cause for name in suspects):
            return Kind.OUTSIDE, _NOBODY
        blamed = {i for name in suspects if (i := names.find(name)) >= 0}
        kind = Kind.IDLERS if any(map(_IDLERS.search, texts)) else Kind.FAILURE
        return kind, _SEVERAL if len(blamed) > 1 else next(iter(blamed), _NOBODY)


def label_of(cause: Words) -> str:
    return " / ".join(filter(None, cause))


def says_down(cause: Words) -> bool:
    return any(_VAGUE.fullmatch(plain_words(text)) for text in cause)


def name_of(cause: Words) -> str:
    """The words that tell why; empty if there are none."""
    telling = [text for text in cause if text and not _VAGUE.fullmatch(plain_words(text))]
    return " / ".join(" ".join(text.split()) for text in telling)[:_LONGEST_NAME].strip()
