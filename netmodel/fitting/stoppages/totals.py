"""Giving times to totals by the day or the shift, so that they can be treated like any stops.

Planned stops and delays come first in their day, and so coincide on all elements. The failures of
a line follow one another, from a moment drawn at random: other lines overlap them only by chance.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netmodel.errors import LayoutError, quoted
from netmodel.fitting.reading.columns import coded
from netmodel.fitting.reading.name_matching import WHOLE_MINE
from netmodel.fitting.reading.sheet import Sheet
from netmodel.fitting.stoppages.causes import Kind
from netmodel.fitting.stoppages.log import Log
from netmodel.fitting.time_spans import (
    Flags,
    Integers,
    Spans,
    between,
    merged,
    rows_by_owner,
    union,
)
from netmodel.network.model import Network
from netmodel.support.arrays import Floats

_FAR = 1e9
# Of the hours that an element blames on others, they may fail to explain this share by rounding.
_SLACK = 0.2


class Placed(NamedTuple):
    log: Log
    # For each element, the time that its placed failures pass over.
    skipped: list[Spans]
    # The hours that elements ran, where the log says.
    running: dict[int, float]


def placed(
    sheet: Sheet,
    log: Log,
    network: Network | None,
    groups: Sequence[Sequence[int]],
    rosters: list[Spans],
) -> Placed:
    if network and network.failures == "interlocked":
        raise LayoutError("failures=interlocked needs each stop's time of day, not only its date")
    if "stops" not in sheet.columns:
        sheet.warn(
            "the stops have no time of day, so each row was taken as a stop of its own. If rows "
            "are totals, --column stops=HEADING gives the number of stops in each"
        )
    times, owners, row_account = log.times, log.owners, sheet.row_account
    assert times.windows is not None
    is_outside = (times.starts + times.windows <= log.period.since) & (
        times.ends <= log.period.since
    )
    is_outside |= times.starts >= log.period.until
    row_account.leave_out(is_outside, "outside the period")
    running = _running_hours(sheet, log, ~is_outside)
    row_account.leave_out(log.kinds == Kind.RUNNING, "running")
    has_roster = np.array([len(spans.starts) > 0 for spans in rosters])[np.maximum(owners, 0)]
    row_account.leave_out((log.kinds == Kind.OFF_ROSTER) & has_roster, "off roster")
    lengths, kinds = times.ends - times.starts, log.kinds.copy()
    if network:
        _sort_knock_ons(sheet, owners, kinds, lengths, len(rosters))
    starts, ends = times.starts.copy(), times.ends.copy()
    random = np.random.default_rng(0)

    def place(rows: Integers, taken: Spans, *, at_random: bool = False) -> Spans:
        assert times.windows is not None
        rows = rows[np.lexsort((log.codes[rows], kinds[rows] != Kind.OUTSIDE, times.starts[rows]))]
        free = between(log.period.since - _FAR / 1e3, _FAR).without(taken)
        firsts = free.hours_before(times.starts[rows])
        if at_random:
            days, _ = coded(times.starts[rows].tolist())
            room = free.hours_before(times.starts[rows] + times.windows[rows]) - firsts
            room -= np.bincount(days, lengths[rows])[days] if len(rows) else 0
            firsts += np.maximum(room, 0) * random.uniform(0, 0.999, len(rows))[days]
        before = np.cumsum(lengths[rows]) - lengths[rows]
        firsts = before + np.maximum.accumulate(firsts - before)
        starts[rows] = _moment(free, firsts + 1e-8)
        ends[rows] = np.maximum(_moment(free, firsts + lengths[rows] - 1e-8), starts[rows])
        return merged(starts[rows], ends[rows])

    rows = np.flatnonzero(row_account.kept & np.isfinite(lengths))
    shutdowns = place(rows[owners[rows] == WHOLE_MINE], union(rosters[:1]))
    by_owner = [rows[places] for places in rows_by_owner(owners[rows], len(rosters))]
    skipped = list(rosters)
    for group in groups:
        taken = [shutdowns, *(rosters[i] for i in group)]
        for i in group:
            others = by_owner[i][kinds[by_owner[i]] >= Kind.PLANNED]
            taken.append(place(others, union([shutdowns, rosters[i]])))
        faults = np.concatenate([by_owner[i][kinds[by_owner[i]] < Kind.PLANNED] for i in group])
        blocked = union(taken)
        place(faults, blocked, at_random=True)
        for i in group:
            skipped[i] = blocked
    times = times._replace(starts=starts, ends=ends, arrivals=starts)
    return Placed(log._replace(times=times, kinds=kinds), skipped, running)


def _moment(free: Spans, hours: Floats) -> Floats:
    """The moment by which `free` has held so many hours, to the millisecond."""
    totals = np.cumsum(free.ends - free.starts)
    span = np.searchsorted(totals, hours)
    before = np.r_[0, totals][span]
    return np.asarray(np.round((free.starts[span] + hours - before) * 3.6e6) / 3.6e6)


def _running_hours(sheet: Sheet, log: Log, is_within: Flags) -> dict[int, float]:
    columns, times = sheet.columns, log.times
    rows = np.flatnonzero(is_within & (log.owners >= 0) & (log.kinds == Kind.RUNNING))
    hours = (times.ends - times.starts)[rows]
    if "running time" in columns:
        stated = columns.lengths("running time")
        assert times.windows is not None
        if len(bad := sheet.row_account.numbers[(stated < 0) | (stated > 1.05 * times.windows)]):
            raise LayoutError(
                f"row {bad[0]}: {quoted(columns.heading('running time'))} is not a time within "
                "the row's day or shift. Check its unit"
            )
        rows = np.flatnonzero(is_within & (log.owners >= 0) & np.isfinite(stated + times.starts))
        shifts, _ = columns.texts(columns.places("shift"))
        # It may be repeated on each cause's row.
        keys = np.stack([log.owners, times.starts, shifts, stated])[:, rows]
        rows = rows[np.unique(keys, axis=1, return_index=True)[1]]
        hours = stated[rows]
    totals = np.bincount(log.owners[rows], np.nan_to_num(hours, posinf=0))
    return {i: float(totals[i]) for i in np.unique(log.owners[rows]).tolist()}


def _sort_knock_ons(
    sheet: Sheet, owners: Integers, kinds: Integers, lengths: Floats, count: int
) -> None:
    """What all the others' stops together cannot explain is a delay from outside."""
    is_used = sheet.row_account.kept & (owners >= 0) & np.isfinite(lengths)
    is_blaming = is_used & (kinds == Kind.KNOCK_ON)
    stood, blamed = (
        np.bincount(owners[rows], lengths[rows], count)
        for rows in (is_used & ~is_blaming, is_blaming)
    )
    total = stood.sum()
    for i in np.flatnonzero(blamed):
        share = 1 - (total - stood[i]) / blamed[i]
        if share > _SLACK:
            rows = is_blaming & (owners == i)
            kinds[rows] = Kind.OUTSIDE
            lengths[rows] *= share
            total += share * blamed[i]
    sheet.row_account.leave_out(kinds == Kind.KNOCK_ON, "caused by another element")
