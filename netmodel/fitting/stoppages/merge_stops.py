"""Merging a log's rows into stops, since one stop is often logged in several rows."""

from typing import NamedTuple

import numpy as np
from scipy import special

from netmodel.errors import Notice
from netmodel.fitting.reading.sheet import Sheet
from netmodel.fitting.stoppages.causes import Kind
from netmodel.fitting.stoppages.log import Log
from netmodel.fitting.stoppages.shift_changes import handovers
from netmodel.fitting.time_spans import HAIR, ROUNDING, SECOND, Flags, Integers, Spans, merged
from netmodel.support.arrays import Floats

_BLINK = 10 * SECOND


class Joining(NamedTuple):
    # The longest gap within one stop; `None` to bridge only changes of shift.
    within: float | None
    shortest: float | None


class Stops(NamedTuple):
    """One element's stops, in order and cut to the period. In a log of totals, each is several."""

    starts: Floats
    ends: Floats
    counts: Floats
    began_within: Flags
    ended_within: Flags
    is_idlers: Flags
    first_rows: Integers
    # The row of the cause that took longest.
    chief_rows: Integers

    @property
    def spans(self) -> Spans:
        return merged(self.starts, self.ends)

    def only(self, chosen: Flags) -> "Stops":
        return Stops(*(column[chosen] for column in self))  # type: ignore[arg-type]


NO_STOPS = Stops(*(np.empty(0, kind) for kind in [float] * 3 + [bool] * 3 + [np.intp] * 2))


def merged_stops(
    sheet: Sheet, log: Log, fault_rows: list[Integers], idle: list[Spans], joining: Joining
) -> list[Stops]:
    """The stops in each element's rows, which come in order of start."""
    times, row_account = log.times, sheet.row_account
    reaches = [np.r_[-np.inf, np.maximum.accumulate(times.ends[rows])][:-1] for rows in fault_rows]
    bridged = _bridged(sheet, log, fault_rows, reaches, joining.within)
    found, is_first, short = [], np.zeros(len(log.kinds), bool), []
    for rows, reach, spans in zip(fault_rows, reaches, idle, strict=True):
        if not len(rows):
            found.append(NO_STOPS)
            continue
        starts = times.starts[rows]
        gaps = starts - reach
        if len(spans.starts):
            # One shift closes the stop on Friday night, and another opens it on Monday.
            is_across = ~(spans.holds(starts, ROUNDING) | spans.holds(reach, ROUNDING))
            gaps[1:] -= (is_across[1:] & (gaps[1:] > 0)) * spans.hours_within(reach[1:], starts[1:])
        firsts = np.flatnonzero(gaps > bridged[rows] if times.has_clock else np.isfinite(starts))
        stops = _stops(log, rows, firsts)
        is_first[stops.first_rows] = True
        if joining.shortest:
            is_short = stops.ends - stops.starts < joining.shortest * stops.counts - HAIR
            is_short &= stops.began_within & stops.ended_within
            short.append(rows[np.repeat(is_short, np.diff(firsts, append=len(rows)))])
            stops = stops.only(~is_short)
        found.append(stops)
    if short:
        row_account.leave_out(np.concatenate(short), "shorter than --shortest")
    row_account.leave_out(~is_first, "joined to a stop that it continues or overlaps")
    if joining.shortest is None:
        _warn_of_blinks(sheet, found)
    return found


def _stops(log: Log, rows: Integers, firsts: Integers) -> Stops:
    times, kinds, period = log.times, log.kinds[rows], log.period
    starts, ends = times.starts[rows[firsts]], np.maximum.reduceat(times.ends[rows], firsts)
    # A stop is the idlers' only if none of its rows has another fault.
    is_idlers = np.logical_or.reduceat(kinds == Kind.IDLERS, firsts)
    is_idlers &= ~np.logical_or.reduceat(kinds == Kind.FAILURE, firsts)
    counts = times.counts[rows]
    counts = np.add.reduceat(counts * (counts != 1), firsts) + np.logical_or.reduceat(
        counts == 1, firsts
    )
    weights = np.where(kinds == Kind.WAITING, -1, times.ends[rows] - times.starts[rows])
    stop_of = np.repeat(np.arange(len(firsts)), np.diff(firsts, append=len(rows)))
    is_longest = weights == np.maximum.reduceat(weights, firsts)[stop_of]
    longest = np.minimum.reduceat(np.where(is_longest, np.arange(len(rows)), len(rows)), firsts)
    return Stops(
        starts=np.clip(starts, *period),
        ends=np.clip(ends, *period),
        counts=counts,
        began_within=(starts >= period.since) & ~times.is_unseen[rows[firsts]],
        ended_within=ends <= period.until,
        is_idlers=is_idlers,
        first_rows=rows[firsts],
        chief_rows=rows[longest],
    )


def _bridged(
    sheet: Sheet, log: Log, fault_rows: list[Integers], reaches: list[Floats], within: float | None
) -> Floats:
    """For each row, the longest gap before it that leaves it part of the stop before."""
    bridged = np.full(len(log.kinds), (within or 0.0) + HAIR)
    rows = np.concatenate(fault_rows)
    # Where running is logged, a gap between stops is known to be real.
    is_open = ~np.isin(log.owners[rows], list(log.covered))
    if within is not None or not log.times.has_clock or not is_open.any():
        return bridged
    gaps = (log.times.starts[rows] - np.concatenate(reaches))[is_open]
    rows = rows[is_open]
    is_same_cause = log.codes[rows] == np.roll(log.codes[rows], 1)
    longest, changes = handovers(log.times.starts[rows], log.times.ends[rows], gaps, is_same_cause)
    bridged[rows] += longest
    if changes and (count := ((gaps > HAIR) & (gaps <= longest)).sum()):
        clocks = ", ".join(f"{minute // 60:02}:{minute % 60:02}" for minute in changes)
        sheet.warn(
            f"shifts seem to change at {clocks}, so {count} rows that begin a few minutes after "
            "another ends were joined to it. --join-within 0 keeps them apart"
        )
    return bridged


def _warn_of_blinks(sheet: Sheet, found: list[Stops]) -> None:
    """Rows of a few seconds, where they are more than the other stops' lengths would lead to."""
    lengths = np.concatenate(
        [(s.ends - s.starts)[s.began_within & s.ended_within & (s.counts == 1)] for s in found]
    )
    blinks = int((lengths < _BLINK - HAIR).sum())
    if blinks <= 0.02 * len(lengths):
        return
    others = lengths[lengths >= _BLINK - HAIR]
    if (
        not len(others)
        or special.pdtrc(blinks - 1, len(others) * _BLINK / np.median(others)) < 0.01
    ):
        sheet.warn(
            Notice(
                f"{blinks} of {len(lengths)} stops last under 10 s, and count as failures. If "
                "they are only markers or a flickering signal, give --shortest 10s",
                "short-stops",
            )
        )
