"""Whether each idler failed, or was still sound when last seen: a suspension, or censored life."""

import re
from typing import NamedTuple

import numpy as np

from netmodel.errors import quoted
from netmodel.fitting.reading.contents import FAILED, SUSPENDED, flag_in, plain_words
from netmodel.fitting.reading.headings import is_among
from netmodel.fitting.reading.sheet import Sheet
from netmodel.fitting.stoppages.causes import Causes, Kind, Words
from netmodel.fitting.time_spans import Integers

_REMOVED = re.compile(r"replaced|removed|changed|worn|заменен|снят|замінено|знято")
_UNKNOWN = -1


class Fates(NamedTuple):
    """Each row's kind: a failure, a planned removal, or `RUNNING` for a suspension."""

    kinds: Integers
    codes: Integers
    causes: list[Words]


def fates_of(sheet: Sheet, owners: Integers, causes: Causes) -> Fates:
    columns = sheet.columns
    roles = [role for role in ("censored", "status") if role in columns]
    codes, texts = columns.texts([*map(columns.index, roles), *columns.places("cause")])
    causes.warn_of_idle_rules(texts, sheet.warn)
    is_planned = causes.kinds(codes, texts, owners, sheet.element_names) == Kind.PLANNED
    kinds = np.array([_fate(text, roles, causes) for text in texts], np.intp)[codes]
    kinds[is_planned & (kinds != Kind.RUNNING)] = Kind.PLANNED
    sheet.row_account.leave_out(kinds == Kind.IGNORE, "named by --ignore")
    sheet.row_account.fault(
        kinds == _UNKNOWN,
        "the mark is neither failed nor suspended; --failure and --running name others",
        *roles,
    )
    is_vague = roles == ["status"] and not is_among(columns.heading("status"), "failed, failure")
    if is_vague and any(flag_in(t[0]) is not None and causes.ruled(t) is None for t in texts):
        sheet.warn(
            f"under {quoted(columns.heading('status'))}, 1 was taken to mean failed and 0 "
            "suspended. If it is the reverse, give --column censored=HEADING"
        )
    return Fates(kinds, codes, texts)


def _fate(text: Words, roles: list[str], causes: Causes) -> int:
    if (ruled := causes.ruled(text)) is not None:
        return ruled
    words = [plain_words(each) for each in text]
    # As a cause, a single letter may be any code.
    if any(len(word) > 2 and SUSPENDED.fullmatch(word) for word in words[len(roles) :]):
        return Kind.RUNNING
    for role, word in zip(roles, words, strict=False):
        if (flag := flag_in(word)) is not None:
            return Kind.RUNNING if flag == (role == "censored") else Kind.FAILURE
        if SUSPENDED.fullmatch(word) or (role == "censored" and word in ("t", "x")):
            return Kind.RUNNING
        if word and not FAILED.fullmatch(word) and not _REMOVED.fullmatch(word):
            return _UNKNOWN
    return Kind.FAILURE
