"""The future event list: a tournament tree over a fixed set of timers.

Each timer has a slot, and `events[slot]` says what kind of event it is and what it concerns.
Setting a timer replays its matches up to the root, in O(log n).
"""

from netmodel.simulation.kernel.jit import inlined, int64, uint64
from netmodel.simulation.kernel.state import Row
from netmodel.support.arrays import RecordArray

_ONE = uint64(1)


@inlined
def set_timer(run: Row, timers: RecordArray, slot: int, when: float) -> None:
    """Set one timer. The earliest ends up in row 1.

    A rank is the time in fixed point with the slot in its last bits, so a comparison needs no
    branch. It would overflow for a time before the warm-up.
    """
    row = uint64(run.timer_slots + slot)
    timers[row].when = when
    ticks = int64((when if when < run.hours else run.hours) * run.ranks_per_hour)
    rank = ticks * run.timer_slots + slot
    while row > _ONE:
        timers[row].rank = rank
        rank = min(rank, timers[row ^ _ONE].rank)
        row >>= _ONE
    timers[1].rank = rank


@inlined
def next_timer(run: Row, timers: RecordArray) -> tuple[int, float]:
    slot = timers[1].rank & (run.timer_slots - 1)
    return slot, timers[uint64(run.timer_slots + slot)].when
