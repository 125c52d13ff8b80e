"""Proposing roles for columns whose headings are unknown, from their words and their contents."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from netmodel.fitting.reading.contents import Holds, plain_words, rough_order
from netmodel.fitting.reading.forms import Hint
from netmodel.formats.tables import Cell, cell_text

_IN_TIME = (Holds.MOMENTS, Holds.DATES, Holds.CLOCKS)
_FIRST_OF_TWO = ("start", "start date", "installed")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")


class Unread(NamedTuple):
    heading: str
    holds: Holds
    sample: Sequence[Cell]


class Proposal(NamedTuple):
    places: dict[str, list[int]]
    # The roles for which another column would have done as well.
    doubtful: list[str]


def propose(
    hints: Sequence[Hint],
    filled: Collection[str],
    unread: Mapping[int, Unread],
    is_in_layout: Callable[[str], bool],
) -> Proposal:
    """The layout's names settle the most, then the words of a heading, then contents alone."""
    found = Proposal({}, [])
    free = dict(unread)

    def roles() -> set[str]:
        return {*filled, *found.places}

    def take(role: str, candidates: list[int], *, is_doubtful: bool) -> None:
        found.places.setdefault(role, []).append(candidates[0])
        found.doubtful.extend([role] * is_doubtful)
        del free[candidates[0]]

    if "element" not in filled and any(hint.role == "element" for hint in hints):
        known = {i: _share_of(column.sample, is_in_layout) for i, column in free.items()}
        if best := [i for i in sorted(known, key=lambda i: -known[i]) if known[i] > 0.5]:
            take("element", best, is_doubtful=False)
    for hint in hints:
        if (hint.role in roles() and not hint.repeats) or not hint.is_useful(roles()):
            continue
        named = [
            i
            for i, column in free.items()
            if hint.role not in roles()
            and column.holds in hint.holds
            and re.search(hint.words, plain_words(_CAMEL.sub(" ", column.heading)))
        ]
        told = [i for i, column in free.items() if column.holds in hint.telltale]
        if hint.repeats:
            for i in sorted({*named, *told}):
                take(hint.role, [i], is_doubtful=False)
        elif candidates := named or told:
            take(hint.role, candidates, is_doubtful=len(candidates) > 1 and hint.is_needed(roles()))
    # A start is wanted before its end, and so takes the earlier of two columns.
    for hint in hints:
        if hint.role not in roles() and hint.is_needed(roles()):
            fitting = [i for i, column in free.items() if column.holds in hint.holds]
            if hint.role == "element":
                fitting = [i for i in fitting if free[i].holds == Holds.TEXT]
            is_pair = len(fitting) == 2 and free[fitting[0]].holds == free[fitting[1]].holds
            is_pair = is_pair and free[fitting[0]].holds in _IN_TIME and hint.role in _FIRST_OF_TWO
            if is_pair and _is_later(*(free[i].sample for i in fitting)):
                fitting.reverse()
            if fitting:
                # Bare numbers may be anything, and in any unit.
                _, held, sample = free[fitting[0]]
                is_vague = held == Holds.NUMBERS
                # Names recur, and remarks do not.
                is_vague |= held == Holds.TEXT and 2 * len(set(sample)) > len(sample)
                take(hint.role, fitting, is_doubtful=is_vague or len(fitting) > 1 + is_pair)
    return found


def _share_of(sample: Sequence[Cell], applies: Callable[[str], bool]) -> float:
    return sum(applies(cell_text(cell)) for cell in sample) / len(sample)


def _is_later(first: Sequence[Cell], second: Sequence[Cell]) -> bool:
    pairs = [
        (rough_order(a), rough_order(b)) for a, b in zip(first, second, strict=True) if a and b
    ]
    return sum(a > b for a, b in pairs) > sum(a < b for a, b in pairs)
