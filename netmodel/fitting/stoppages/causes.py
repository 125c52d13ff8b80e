"""Classifying stops by cause. A stop is a failure unless its cause plainly says otherwise."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from enum import IntEnum

import numpy as np

from netmodel.errors import quoted
from netmodel.fitting.reading.name_matching import ElementNames, look
from netmodel.fitting.results import Cause
from netmodel.fitting.time_spans import Flags, Integers
from netmodel.network.input.spelling import did_you_mean


class Kind(IntEnum):
    FAILURE = 0
    IDLERS = 1
    WAITING = 2
    PLANNED = 3
    KNOCK_ON = 4

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


_KNOCK_ON = re.compile(
    r"^(?:blocked|interlock(?:ed)?|upstream|downstream|external|induced|secondary"
    r"|consequential|блокировка|блокування)$"
    r"|\b(?:up|down)stream (?:belt|conveyor|stop|fail|fault|trip|equipment)"
    r"|\b(?:by|from|blocked|stopped) (?:up|down)stream\b|\b(?:an)?other (?:belt|conveyor|element)"
    r"|knock.?on|\bstarved\b|\bsequence stop|\bno (?:coal|ore|feed|material)\b"
    r"|\b(?:bunker|bin) (?:full|empty)|\b(?:full|empty) (?:bunker|bin)\b"
    r"|\b(?:смежн|суміжн|друг|інш|следующ|наступн|предыдущ|попередн)\w+ конве"
    r"|\b(?:по блокировке|за блокуванням|по блокуванню)"
    r"|\b(?:нет|отсутствие|немає|відсутність) (?:угля|груза|руды|вугілля|вантажу|руди)"
    r"|\bбункер (?:полон|заполнен|пуст|повний|заповнен|порожній)"
)
_WAITING = re.compile(
    r"\b(?:wait\w*|awaiting)(?: for| on)?(?: an?| the)? (?:repair|crew|fitter|mechanic|electrician"
    r"|maintenance)|\b(?:ожидание|очікування) (?:ремонт|бригад|слесар|слюсар|электр|електр)"
)
_UNPLANNED = re.compile(
    r"\b(?:un|non|not).?(?:planned|scheduled)|\b(?:вне|не|поза).?план"
    r"|\b(?:breakdown|corrective|emergency|аварийн|аварійн)"
)
_PLANNED = re.compile(
    r"^(?:maintenance|inspection|shutdown|pm|holiday|weekend|day off|то.?\d?|план|выходной|вихідний"
    r"|осмотр|огляд|lunch|meal break|обед|обід)$|\b(?:по графику|за графіком)"
    r"|\b(?:planned|scheduled|preventa?t?ive|routine|shift change|maintenance shift)"
    r"|\b(?:планов|ппр\b|профилакт|профілакт|регламентн|пересмен|перезмін|ремонтная смена"
    r"|ремонтна зміна|тех\w*\.? ?обслу)"
)
_IDLERS = re.compile(r"\b(?:idler|roller|ролик)")
_IN_TURN = (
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


class Causes:
    """Sorts causes into kinds. The user's `rules`, which may hold `*`, outrank the usual words."""

    def __init__(self, rules: Mapping[Kind, Iterable[str]]) -> None:
        self._rules = [
            (kind, rule, re.compile(".*".join(map(re.escape, re.split(r"\*+", look(rule))))))
            for kind, given in rules.items()
            for rule in given
        ]

    def kinds(
        self, causes: list[tuple[str, ...]], owners: Integers, element_names: ElementNames
    ) -> Integers:
        rows = list(zip(causes, owners.tolist(), strict=True))
        usual = {cause: self._usual(cause, element_names) for cause in set(causes)}
        kind_of = {}
        for cause, owner in set(rows):
            kind, blamed = usual[cause]
            kind_of[cause, owner] = int(Kind.KNOCK_ON if blamed - {owner} else kind)
        return np.array([kind_of[row] for row in rows], np.intp)

    def warn_of_idle_rules(
        self, causes: list[tuple[str, ...]], warn: Callable[[str], None]
    ) -> None:
        texts = {text for cause in set(causes) for text in cause} if self._rules else set()
        for kind, rule, pattern in self._rules:
            if not any(pattern.fullmatch(look(text)) for text in texts):
                hint = did_you_mean(rule, sorted(texts)[:1000])
                warn(f"--{kind.label} {quoted(rule)} matches no cause{hint}")

    def _usual(self, cause: tuple[str, ...], element_names: ElementNames) -> tuple[Kind, set[int]]:
        """The kind, and the elements that the cause blames."""
        texts = [
            " ".join(text.replace("_", " ").casefold().split())[:300].rstrip(".") for text in cause
        ]
        for kind, _, pattern in self._rules:
            if any(pattern.fullmatch(look(text)) for text in cause):
                return kind, set()
        stated = next((k for words, k in _IN_TURN if any(map(words.search, texts))), None)
        if stated is not None:
            return stated, set()
        named = (found[1] for text in cause if (found := _BLAME.fullmatch(text[:300])))
        # A bare number is a code for the cause, even where belts are numbered too.
        blamed = {
            element_names.find(name) for name in named if not (name.isdigit() and name in cause)
        }
        kind = Kind.IDLERS if any(map(_IDLERS.search, texts)) else Kind.FAILURE
        return kind, {i for i in blamed if i >= 0}


def tally(causes: list[tuple[str, ...]], kinds: Integers, rows: Flags) -> tuple[Cause, ...]:
    """How each cause was taken, the commonest first."""
    counts = Counter(
        (cause, kind)
        for cause, kind, is_wanted in zip(causes, kinds.tolist(), rows.tolist(), strict=True)
        if is_wanted and cause
    )
    return tuple(
        Cause(" / ".join(filter(None, cause)), Kind(kind).label, count)
        for (cause, kind), count in counts.most_common()
    )
