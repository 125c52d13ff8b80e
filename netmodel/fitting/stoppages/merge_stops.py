"""Merging a log's rows into stops, since one stop is often logged in several rows."""

from typing import NamedTuple

import numpy as np

from netmodel.fitting.reading.name_matching import WHOLE_MINE
from netmodel.fitting.reading.rejected_rows import RowAccount
from netmodel.fitting.reading.sheet import Period
from netmodel.fitting.stoppages.causes import Kind
from netmodel.fitting.stoppages.rows import Times
from netmodel.fitting.time_spans import Flags, Integers, Spans, merged, rows_by_owner, union
from netmodel.support.arrays import Floats

SECOND = 1 / 3600
# One shift closes a stop at 07:59 and the next opens it at 08:00.
_HANDOVER = 61 * SECOND
_HAIR = SECOND / 100
# At a time of day when stops plainly go on, this much may be lost to rounding as well.
_SHIFT_CHANGE = 361 * SECOND
_FEWEST_HANDOVERS = 4
_MINUTES_A_DAY = 1440


class History(NamedTuple):
    """One element's stops, cut to the period. The arrays describe each span of `failed`."""

    failed: Spans
    began_within: Flags
    ended_within: Flags
    is_idlers: Flags
    first_rows: Integers
    waiting: Spans
    planned: Spans
    knocked_on: Spans


def end_to_end(times: Times, groups: Integers, rows: Integers) -> Times:
    """Give times to stops that have only a date, so that none in a group overlap."""
    starts, ends = times.starts.copy(), times.ends.copy()
    rows = rows[np.isfinite(ends[rows])]
    rows = rows[np.argsort(starts[rows], kind="stable")]
    for places in rows_by_owner(groups[rows], int(groups.max()) + 1):
        picked = rows[places]
        lengths = ends[picked] - starts[picked]
        before = np.cumsum(lengths + 2 * _HANDOVER) - lengths - 2 * _HANDOVER
        starts[picked] = before + np.maximum.accumulate(starts[picked] - before)
        ends[picked] = starts[picked] + lengths
    return Times(starts, ends, starts, has_clock=False)


def leave_out_the_unusable(
    times: Times, owners: Integers, kinds: Integers, row_account: RowAccount
) -> None:
    """Repeats, stops of no length, and stops that nobody closed."""
    starts, ends = times.starts, times.ends
    rows = np.flatnonzero(row_account.kept)
    if times.has_clock:
        keys = np.stack([kinds, ends, starts, owners])[:, rows]
        order = np.lexsort(keys)
        is_repeat = (keys[:, order[1:]] == keys[:, order[:-1]]).all(axis=0)
        row_account.leave_out(rows[order[1:][is_repeat]], "repeats another row")
    row_account.leave_out(ends == starts, "has no length")
    # A planned stop may begin while a repair goes on, so each kind is judged by its own rows.
    slots = 2 * (owners - WHOLE_MINE) + (kinds < Kind.PLANNED)
    latest = np.full(slots.max() + 1, -np.inf)
    closed = rows[np.isfinite(ends[rows])]
    np.maximum.at(latest, slots[closed], starts[closed])
    row_account.fault(
        np.isinf(ends) & (latest[slots] >= starts), "it has no end, but a later stop has", "start"
    )


def histories(
    times: Times,
    owners: Integers,
    kinds: Integers,
    row_account: RowAccount,
    *,
    count: int,
    period: Period,
    join_within: float,
) -> list[History]:
    """The stops of each of `count` elements. Rows that open no failure go to the ledger."""
    row_account.leave_out(
        (times.ends <= period.since) | (times.starts > period.until), "outside the period"
    )
    rows = np.flatnonzero(row_account.kept)
    rows = rows[np.argsort(times.starts[rows], kind="stable")]

    def spans(chosen: Integers, ends: Floats = times.ends) -> Spans:
        return merged(np.clip(times.starts[chosen], *period), np.clip(ends[chosen], *period))

    shutdowns = spans(rows[owners[rows] == WHOLE_MINE])
    waits = np.where(kinds == Kind.WAITING, times.ends, times.arrivals)
    own_rows = [rows[places] for places in rows_by_owner(owners[rows], count)]
    fault_rows = [picked[kinds[picked] < Kind.PLANNED] for picked in own_rows]
    bridged = np.maximum(_handovers(times, fault_rows), join_within + _HAIR)
    found = []
    for picked, faults in zip(own_rows, fault_rows, strict=True):
        firsts = np.flatnonzero(_gaps(times, faults) > bridged[faults])
        ends = np.maximum.reduceat(times.ends[faults], firsts)
        starts = times.starts[faults[firsts]]
        # A stop is the idlers' only if none of its rows has another fault.
        is_idlers = np.logical_or.reduceat(kinds[faults] == Kind.IDLERS, firsts)
        is_idlers &= ~np.logical_or.reduceat(kinds[faults] == Kind.FAILURE, firsts)
        found.append(
            History(
                failed=Spans(np.clip(starts, *period), np.clip(ends, *period)),
                began_within=starts >= period.since,
                ended_within=ends <= period.until,
                is_idlers=is_idlers,
                first_rows=faults[firsts],
                waiting=spans(faults, waits),
                planned=union([spans(picked[kinds[picked] == Kind.PLANNED]), shutdowns]),
                knocked_on=spans(picked[kinds[picked] == Kind.KNOCK_ON]),
            )
        )
    row_account.leave_out(owners == WHOLE_MINE, "the whole mine stood")
    row_account.leave_out(kinds == Kind.PLANNED, "planned")
    row_account.leave_out(kinds == Kind.KNOCK_ON, "caused by another element")
    is_joined = np.ones(len(owners), bool)
    for history in found:
        is_joined[history.first_rows] = False
    row_account.leave_out(is_joined, "joined to a stop that it continues or overlaps")
    return found


def _gaps(times: Times, rows: Integers) -> Floats:
    """For one element's rows in order of start, the hours since the last of those before ended."""
    reach = np.maximum.accumulate(times.ends[rows])
    return np.asarray(times.starts[rows] - np.append(-np.inf, reach)[:-1])


def _handovers(times: Times, fault_rows: list[Integers]) -> Floats:
    """For each row, the longest gap before it that a change of shift would explain."""
    starts = np.nan_to_num(times.starts)
    if not times.has_clock:
        return np.zeros_like(starts)
    minutes = np.round(60 * starts).astype(np.int64) % _MINUTES_A_DAY
    rows = np.concatenate(fault_rows)
    gaps = np.concatenate([_gaps(times, picked) for picked in fault_rows])
    begun = np.bincount(minutes[rows], minlength=_MINUTES_A_DAY)
    going_on = np.bincount(minutes[rows], np.abs(gaps) <= _SHIFT_CHANGE, _MINUTES_A_DAY)
    is_shift_change = (going_on >= _FEWEST_HANDOVERS) & (2 * going_on > begun)
    is_on_half_hour = np.abs(starts - np.round(2 * starts) / 2) < _HAIR
    return np.where(is_shift_change[minutes], _SHIFT_CHANGE, _HANDOVER * is_on_half_hour)
