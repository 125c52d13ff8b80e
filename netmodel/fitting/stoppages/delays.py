"""Delays from outside the layout, which become causes in the fitted one.

Some rows say that they are such. Others blame the flow, as 'no coal' does, at a time when nothing
in the layout explains it.
"""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netmodel.errors import Notice, listed
from netmodel.fitting.reading.columns import coded
from netmodel.fitting.reading.contents import plain_words
from netmodel.fitting.reading.name_matching import WHOLE_MINE, look
from netmodel.fitting.reading.sheet import Sheet
from netmodel.fitting.stoppages.causes import BUNKER, Kind, name_of
from netmodel.fitting.stoppages.histories import History
from netmodel.fitting.stoppages.log import Log, cause_name
from netmodel.fitting.stoppages.routes import Routes
from netmodel.fitting.time_spans import (
    HAIR,
    NEVER,
    ROUNDING,
    Integers,
    Spans,
    intersection,
    merged,
    rows_by_owner,
    union,
)

_MOST_NAMED = 8
_UNNAMED, _OTHERS = "outside delays", "other delays"
# Rows of two elements are one delay if their ends differ by less than this share of its length.
_RAGGED = 0.2


class Delay(NamedTuple):
    name: str
    # Empty when the whole mine stood and there is no layout.
    targets: tuple[int, ...]
    spans: Spans
    # A delay that is broken by a stop of another kind is still one.
    events: Spans
    # How many delays each of `events` stands for.
    counts: float = 1.0


class Delays(NamedTuple):
    found: list[Delay]
    # The histories, with the time that each element lost to them.
    histories: list[History]
    # For each carrier, when it blamed the flow, and neither the layout nor a delay explains it.
    unexplained: list[Spans]


def delays_in(
    sheet: Sheet,
    log: Log,
    rows: Integers,
    histories: list[History],
    routes: Routes | None,
    groups: Collection[tuple[int, ...]],
    absent: Collection[int],
) -> Delays:
    """`absent` are the layout's elements that the log never names."""
    finder = _Finder(sheet, log, histories, routes, groups, absent)
    for kind in (Kind.OUTSIDE, Kind.KNOCK_ON) if routes else (Kind.OUTSIDE,):
        chosen = rows[log.kinds[rows] == kind]
        if kind == Kind.KNOCK_ON:
            chosen = finder.unexplained_rows(chosen)
        for place, (name, picked) in enumerate(_by_name(log, chosen)):
            # One delay may explain another, as 'no coal' at a face explains 'idle' at its belt.
            is_stale = kind == Kind.KNOCK_ON and place
            finder.add(name, finder.unexplained_rows(picked) if is_stale else picked)
    knocked_on = rows[log.kinds[rows] == Kind.KNOCK_ON]
    return Delays(finder.found, finder.histories, finder.remainders(knocked_on))


def _by_name(log: Log, rows: Integers) -> Iterator[tuple[str, Integers]]:
    """The rows of each cause, those with the most hours first."""
    if not len(rows):
        return
    used, codes = np.unique(log.codes[rows], return_inverse=True)
    names = [name_of(log.causes[code]) or _UNNAMED for code in used]
    keys, _ = coded(list(map(look, names)))
    lengths = np.minimum(log.times.ends[rows], log.period.until) - log.times.starts[rows]
    ranking = np.argsort(-np.bincount(keys[codes], lengths), kind="stable")
    ranks = np.minimum(np.argsort(ranking), _MOST_NAMED)[keys[codes]]
    for rank, places in enumerate(rows_by_owner(ranks, int(ranks.max()) + 1)):
        yield _OTHERS if rank == _MOST_NAMED else names[codes[places[0]]], rows[places]


class _Finder:
    def __init__(
        self,
        sheet: Sheet,
        log: Log,
        histories: list[History],
        routes: Routes | None,
        groups: Collection[tuple[int, ...]],
        absent: Collection[int],
    ) -> None:
        self._sheet, self._log, self._routes, self._absent = sheet, log, routes, absent
        self._group_of = {i: group for group in groups for i in group}
        self._count = routes.count if routes else len(histories)
        self._cut: list[Spans] | None = None
        self._left_to_the_absent: set[int] = set()
        self.histories = list(histories)
        self.found: list[Delay] = []

    def add(self, text: str, rows: Integers) -> None:
        """The delays in one cause's rows. Those that stop several lines at once are shared."""
        log, names = self._log, self._sheet.element_names.names
        for targets, picked in self._by_targets(rows).items():
            is_shared = len(targets) != 1
            # What a shared delay overlaps is chance, unless all its targets were at rest.
            stood = (
                intersection([self._idle(i) for i in targets or range(self._count)])
                if is_shared
                else self._own_down(targets[0])
            )
            events = self._spans(picked)
            spans = events.without(stood)
            events = events.only(spans.hours_within(*events) > HAIR)
            if not len(events.starts):
                continue
            name = text
            if not is_shared or any(delay.name == name for delay in self.found):
                name = cause_name(text, ", ".join(names[i] for i in targets[:3]))
            while name in (delay.name for delay in self.found) or (
                0 <= self._sheet.element_names.find(name) < self._count
            ):
                name += "+"
            counts = float(np.maximum(log.times.counts[picked], 1).mean())
            self.found.append(Delay(name, targets, spans, events, counts))
            for i in targets or range(self._count):
                history = self.histories[i]
                self.histories[i] = history._replace(delayed=union([history.delayed, spans]))
            self._cut = None

    def unexplained_rows(self, rows: Integers) -> Integers:
        """Those that blame the flow when, for most of their length, a route was open."""
        chosen = [rows[:0]]
        for i, picked in self._of_the_indispensable(rows):
            starts, ends = (np.clip(t[picked], *self._log.period) for t in self._log.times[:2])
            explained = self._cut_off()[i].hours_within(starts, ends)
            rest = ends - starts - explained
            is_open = (rest > explained) & ((rest > ROUNDING) | (explained < HAIR))
            if is_open.any() and not self._may_be_the_absent(i, float(rest[is_open].sum())):
                chosen.append(picked[is_open])
        return np.concatenate(chosen)

    def remainders(self, rows: Integers) -> list[Spans]:
        found = [NEVER] * self._count
        if self._routes is None:
            return found
        if not any(element.stores for element in self._routes.network.elements):
            for i, picked in self._of_the_indispensable(rows):
                found[i] = self._spans(picked).without(self._cut_off()[i])
        if self._left_to_the_absent:
            names = self._sheet.element_names.names
            self._sheet.warn(
                Notice(
                    "some stops are blamed on the flow when no other element is logged as down. "
                    "They were put down to elements that the log lacks, and not to delays from "
                    f"outside: {listed(names[i] for i in sorted(self._left_to_the_absent))}",
                    "unlogged-elements",
                )
            )
        return found

    def _of_the_indispensable(self, rows: Integers) -> Iterator[tuple[int, Integers]]:
        """Rows by element, without those that an idle twin, a bunker or a cycle may explain."""
        routes, log = self._routes, self._log
        if not routes or not len(rows):
            return
        elements = routes.network.elements
        if any(element.stores for element in elements):
            of_bunkers = [bool(BUNKER.search(plain_words(" ".join(c)))) for c in log.causes]
            rows = rows[~np.array(of_bunkers)[log.codes[rows]]]
        pauses = {
            i: 2 * sum(hours for hours, rate in element.cycle.steps if not rate)
            for i, element in enumerate(elements)
            if element.cycle
        }
        for i, places in enumerate(rows_by_owner(log.owners[rows], self._count)):
            if len(picked := rows[places]) and i in routes.indispensable:
                near = routes.in_line_with(i) if pauses else ()
                longest = max((pauses[j] for j in near if j in pauses and j <= i), default=0)
                yield i, picked[log.times.ends[picked] - log.times.starts[picked] > longest]

    def _may_be_the_absent(self, i: int, hours: float) -> bool:
        """Whether elements that nobody logs would by their own rates explain these hours."""
        assert self._routes
        routes = self._routes
        failing = [j for j in self._absent if routes.network.elements[j].rates.gamma]
        near = routes.in_line_with(i) if failing else set()
        suspects = [
            j for j in failing if j in near or (j >= self._count and near & {*routes.targets(j)})
        ]
        # A cause that an earlier fit made of these very rows explains nothing.
        suffix = cause_name("", routes.network.elements[i].name)
        suspects = [j for j in suspects if not routes.network.elements[j].name.endswith(suffix)]
        share = sum(1 - routes.network.elements[j].rates.availability for j in suspects)
        if 2 * share * self._log.period.hours < hours:
            return False
        self._left_to_the_absent.update(suspects)
        return True

    def _by_targets(self, rows: Integers) -> dict[tuple[int, ...], Integers]:
        times, routes = self._log.times, self._routes
        rows = rows[np.argsort(times.starts[rows], kind="stable")]
        starts, ends = times.starts[rows], np.minimum(times.ends[rows], self._log.period.until)
        apart = np.maximum(np.abs(np.diff(starts)), np.abs(np.diff(ends)))
        is_new = (apart > np.maximum(ROUNDING, _RAGGED * (ends - starts)[1:])) | (
            starts[1:] >= ends[:-1]
        )
        bounds = [0, *(np.flatnonzero(is_new) + 1).tolist(), len(rows)] if len(rows) else [0]
        owners = self._log.owners[rows].tolist()
        sets, distinct = coded([frozenset(owners[a:b]) for a, b in pairwise(bounds)])

        def targets(named: frozenset[int]) -> tuple[int, ...]:
            if WHOLE_MINE in named:
                return tuple(range(self._count)) if routes else ()
            carriers = sorted(
                j
                for i in named
                for j in ([i] if i < self._count or not routes else routes.targets(i))
            )
            return tuple(
                carriers[:1]
                if routes and routes.share_a_line(carriers)
                else dict.fromkeys(carriers)
            )

        which, found = coded([targets(named) for named in distinct])
        of_rows = np.repeat(which[sets], np.diff(bounds))
        by_targets = dict(zip(found, rows_by_owner(of_rows, len(found)), strict=True))
        return {
            key: rows[by_targets[key]] for key in sorted(found, key=lambda key: (-len(key), key))
        }

    def _spans(self, rows: Integers) -> Spans:
        return merged(self._log.times.starts[rows], self._log.times.ends[rows]).clipped(
            *self._log.period
        )

    def _idle(self, i: int) -> Spans:
        history = self.histories[i]
        return union([history.resting, history.uncovered, history.delayed])

    def _own_down(self, i: int) -> Spans:
        """When an element's failure clock is paused, so that no delay of its own can begin."""
        group = self._group_of[i]
        return union([*(self._idle(j) for j in group), *(self.histories[j].failed for j in group)])

    def _cut_off(self) -> list[Spans]:
        routes = self._routes
        assert routes
        if self._cut is None:
            down = routes.with_causes(
                [union([h.failed, h.resting, h.delayed, h.starting]) for h in self.histories]
            )
            if any(element.startup_time for element in routes.network.elements):
                down = [union(pair) for pair in zip(down, routes.starting(down), strict=True)]
            self._cut = routes.cut_off(down, bunkers_help=False)
        return self._cut
