"""What each element did, and when."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netmodel.errors import Notice
from netmodel.fitting.reading.name_matching import WHOLE_MINE
from netmodel.fitting.reading.sheet import Sheet
from netmodel.fitting.stoppages.causes import Kind
from netmodel.fitting.stoppages.log import Log
from netmodel.fitting.stoppages.merge_stops import NO_STOPS, Joining, Stops, merged_stops
from netmodel.fitting.time_spans import (
    HAIR,
    NEVER,
    Integers,
    Spans,
    between,
    merged,
    rows_by_owner,
    union,
)
from netmodel.support.arrays import Floats

# Repairs are taken to pause in idle time if they end there at less than this share of their pace.
_PAUSED_PACE = 0.2
_FEWEST_EXPECTED = 3

_LEFT_OUT = {
    Kind.PLANNED: "planned",
    Kind.KNOCK_ON: "caused by another element",
    Kind.OUTSIDE: "a delay from outside",
    Kind.OFF_ROSTER: "off roster",
    Kind.START_UP: "start-up",
    Kind.RUNNING: "running",
    Kind.NO_DATA: "no data",
}


class History(NamedTuple):
    """One element's time, cut to the period. The spans may overlap one another."""

    stops: Stops = NO_STOPS
    # The stops, without the idle time in which their repairs stood still.
    failed: Spans = NEVER
    waiting: Spans = NEVER
    planned: Spans = NEVER
    off: Spans = NEVER
    starting: Spans = NEVER
    knocked_on: Spans = NEVER
    # By a delay from outside.
    delayed: Spans = NEVER
    uncovered: Spans = NEVER
    # Whether the log tells when it ran.
    has_states: bool = False

    @property
    def resting(self) -> Spans:
        return union([self.planned, self.off])


def histories_of(
    sheet: Sheet,
    log: Log,
    groups: Sequence[Sequence[int]],
    rosters: list[Spans],
    joining: Joining,
    skipped: list[Spans] | None,
) -> list[History]:
    """Rows that open no failure go to the ledger. `skipped` is for a log of totals."""
    row_account, times, kinds, period = sheet.row_account, log.times, log.kinds, log.period
    is_before = (times.ends <= period.since) & (times.starts < period.since)
    row_account.leave_out(is_before | (times.starts > period.until), "outside the period")
    rows = np.flatnonzero(row_account.kept)
    rows = rows[np.argsort(times.starts[rows], kind="stable")]

    def spans(chosen: Integers, kind: Kind | None = None, ends: Floats = times.ends) -> Spans:
        chosen = chosen if kind is None else chosen[kinds[chosen] == kind]
        return merged(times.starts[chosen], ends[chosen]).clipped(*period) if len(chosen) else NEVER

    whole = rows[log.owners[rows] == WHOLE_MINE]
    closed, shut, unlogged = (
        spans(whole, k) for k in (Kind.OFF_ROSTER, Kind.PLANNED, Kind.NO_DATA)
    )
    shutdowns = union([closed, shut])
    if sheet.working_share < 1:
        closed, shut = shutdowns, NEVER
    waits = np.where(kinds == Kind.WAITING, times.ends, times.arrivals)
    by_owner = [rows[places] for places in rows_by_owner(log.owners[rows], len(rosters))]
    fault_rows = [picked[kinds[picked] < Kind.PLANNED] for picked in by_owner]
    found = []
    for i, (picked, faults) in enumerate(zip(by_owner, fault_rows, strict=True)):
        off = spans(picked, Kind.OFF_ROSTER)
        if not len(off.starts):
            # Overtime is running time.
            off = rosters[i].without(spans(picked, Kind.RUNNING))
        planned, off = union([spans(picked, Kind.PLANNED), shut]), union([off, closed])
        uncovered = union([spans(picked, Kind.NO_DATA), unlogged])
        if i in log.covered:
            uncovered = union([uncovered, between(*period).without(log.covered[i])])
        found.append(
            History(
                waiting=spans(faults[waits[faults] > times.starts[faults]], ends=waits),
                planned=planned,
                off=off,
                starting=spans(picked, Kind.START_UP),
                knocked_on=spans(picked, Kind.KNOCK_ON),
                uncovered=uncovered.without(union([planned, off])),
                has_states=i in log.covered,
            )
        )
    row_account.leave_out(log.owners == WHOLE_MINE, "the whole mine stood")
    for kind, reason in _LEFT_OUT.items():
        row_account.leave_out(kinds == kind, reason)
    if times.has_clock:
        fault_rows = _in_working_time(sheet, log, fault_rows, found, shutdowns)
    idle = [union([history.resting, history.uncovered]) for history in found]
    stops = merged_stops(sheet, log, fault_rows, idle, joining)
    if skipped is None:
        skipped = _pauses(sheet, stops, found, groups, shutdowns)
    return [
        history._replace(stops=each, failed=each.spans.without(paused))
        for history, each, paused in zip(found, stops, skipped, strict=True)
    ]


def _in_working_time(
    sheet: Sheet, log: Log, fault_rows: list[Integers], found: list[History], shutdowns: Spans
) -> list[Integers]:
    """A stop that lies wholly in hours off has no running time to set against it."""
    inside = []
    for rows, history in zip(fault_rows, found, strict=True):
        off = union([history.off, shutdowns])
        starts, ends = log.times.starts[rows], np.minimum(log.times.ends[rows], log.period.until)
        is_inside = (off.hours_within(starts, ends) > ends - starts - HAIR) & (ends > starts)
        # The rest of a stop that began in working time stays with it.
        is_inside &= (
            starts
            > np.r_[-np.inf, np.maximum.accumulate(np.where(is_inside, -np.inf, ends))[:-1]] + HAIR
        )
        inside.append(rows[is_inside])
    dropped = sheet.row_account.leave_out(
        np.concatenate(inside), "lies in a shutdown or off roster"
    )
    if len(dropped) > 2 + 0.02 * sum(map(len, fault_rows)):
        sheet.warn(
            Notice(
                f"{len(dropped)} stops lie wholly in a shutdown or off the roster, the first in "
                f"row {sheet.row_account.numbers[dropped[0]]}, and were left out. If the mine "
                "worked then, correct the roster",
                "stops-off-roster",
            )
        )
    return [rows[sheet.row_account.kept[rows]] for rows in fault_rows]


def _pauses(
    sheet: Sheet,
    stops: list[Stops],
    found: list[History],
    groups: Sequence[Sequence[int]],
    shutdowns: Spans,
) -> list[Spans]:
    """The time that is no part of each element's repairs: shutdowns, and what the log lacks.

    In planned stops and hours off, repairs go on at some mines and wait at others. Where they go
    on, they also end.
    """
    pauses = [union([shutdowns, history.uncovered]) for history in found]
    failed = [each.spans.without(paused) for each, paused in zip(stops, pauses, strict=True)]
    finished = [each.ends[each.ended_within] for each in stops]
    for kind, words in (("planned", "planned stops"), ("off", "the hours off roster")):
        idle = [NEVER] * len(found)
        for group in groups:
            spans = union(getattr(found[i], kind) for i in group)
            for i in group:
                idle[i] = spans
        hours = sum(spans.overlap(down) for spans, down in zip(idle, failed, strict=True))
        if not hours:
            continue
        ended = sum(s.holds(ends, HAIR).sum() for s, ends in zip(idle, finished, strict=True))
        pace = (sum(map(len, finished)) - ended) / max(sum(f.hours for f in failed) - hours, HAIR)
        if pace * hours >= _FEWEST_EXPECTED and ended < _PAUSED_PACE * pace * hours:
            sheet.warn(
                f"repairs seldom end during {words}, so one that runs across them was taken to "
                "stand still, and those hours are not repair time. The model lets repairs go on, "
                "which flatters it by what the back-test shows"
            )
            pauses = [
                union([before, spans.only(down.holds(spans.ends - HAIR))])
                for before, spans, down in zip(pauses, idle, failed, strict=True)
            ]
    return pauses
