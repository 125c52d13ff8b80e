"""The future event list: a tournament tree over a fixed set of timers.

Each timer has a slot, and `events[slot]` says what kind of event it is and what it concerns.
Setting a timer replays its matches up to the root, in O(log n). With n slots, the first 2n words of
`timers` hold the tree's ranks, and the last n the bits of each timer's time.
"""

from typing import Any

from netmodel.simulation.kernel.jit import float64, inlined, int64, least, uint64
from netmodel.simulation.kernel.state import Row
from netmodel.support.arrays import RecordArray

_ONE = uint64(1)
# The rows of the two finalists.
_BYE, _ROOT = 0, 1


@inlined
def set_timer(run: Row, timers: RecordArray, slot: int, when: float) -> None:
    row, rank = uint64(run.timer_slots + slot), _enter(run, timers, slot, when)
    while row > _ONE:
        timers[row] = rank
        rank = least(rank, timers[row ^ _ONE])
        row >>= _ONE
    timers[_ROOT] = rank


@inlined
def set_busiest_timer(run: Row, timers: RecordArray, slot: int, when: float) -> None:
    """One timer has a bye to the final, so it is set in a single step."""
    timers[_BYE] = _enter(run, timers, slot, when)


@inlined
def next_timer(run: Row, timers: RecordArray) -> tuple[int, float]:
    slot = least(timers[_BYE], timers[_ROOT]) & (run.timer_slots - 1)
    return slot, time_of(run, timers, slot)


@inlined
def time_of(run: Row, timers: RecordArray, slot: int) -> Any:
    return int64(timers[uint64(2 * run.timer_slots + slot)]).view(float64)


@inlined
def _enter(run: Row, timers: RecordArray, slot: int, when: float) -> Any:
    """Keep a timer's time, and return its rank.

    A rank is the time in fixed point with the slot in its last bits, so a comparison needs no
    branch. It would overflow for a time before the warm-up.
    """
    slots = run.timer_slots
    timers[uint64(2 * slots + slot)] = float64(when).view(int64)
    return int64(least(when, run.hours) * run.ranks_per_hour) & -slots | slot
