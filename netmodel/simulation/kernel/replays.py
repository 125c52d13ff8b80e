"""Replaying the hours after a forced failure, with and without it.

At each checkpoint of a run the whole state is saved. For each suspect in turn, two branches set out
from there. The suspect never fails again in either, but in one it fails at once. They take turns,
leg by leg, until their states agree, after which they would deliver the same for ever.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from netmodel.simulation.kernel.calendar_stops import draw_forced
from netmodel.simulation.kernel.event_queue import time_of
from netmodel.simulation.kernel.failures import retime
from netmodel.simulation.kernel.jit import (
    compiled,
    inlined,
    int64,
    plug_in,
    source_digest,
    uint64,
)
from netmodel.simulation.kernel.random_variates import scrambled, uniform
from netmodel.simulation.kernel.references import Reference
from netmodel.simulation.kernel.state import NO_REPLAYS, NO_TABLES, RUN, Replays, Row, Tables
from netmodel.support.arrays import Floats, RecordArray

# The rows of `Replays.memory`. The tables are views of the first.
_LIVE, _CHECKPOINT, _OTHER_BRANCH = range(3)
# States whose signatures are this close differ only by rounding.
_SAME = 1e-7
# A leg lasts at least this share of the replay so far.
_LEG_SHARE = 0.2


@cache
def replayer(is_needed: bool) -> object:
    """`_next_leg` for the event loop to call, or for ordinary runs a stand-in that never is."""
    # Numba keys its cache on what a function closes over, so `digest` keeps it fresh.
    digest = source_digest()

    def replay(run: Row, tonnes: float, tables: Tables, replays: Replays, lost: Floats) -> bool:
        return _next_leg(run, tonnes, tables, replays, lost) if digest else False

    def stand_in(run: Row, tonnes: float, tables: Tables, replays: Replays, lost: Floats) -> bool:
        return False

    example = np.zeros(1, RUN)[0], 0.0, Reference(NO_TABLES), Reference(NO_REPLAYS), np.zeros(0)
    return plug_in(replay if is_needed else stand_in, *example)


@inlined
def _next_leg(run: Row, tonnes: float, tables: Tables, replays: Replays, lost: Floats) -> bool:
    """Count the `tonnes` of the leg just run, and set up the next. False if the run is over.

    `lost` gathers, for each suspect, each replay's estimate of its loss.
    """
    replay, memory, modes = replays.progress[0], replays.memory, tables.modes
    if replay.suspect < 0:
        _move(run, memory, int64(_CHECKPOINT), int64(_LIVE), int64(0))
        replay.bits = scrambled(replay.bits)
    else:
        sign = 1 - 2 * replay.is_forced
        replay.lost += sign * tonnes
        group = tables.groups[modes[replay.mode].group]
        if group.failed & (group.mode == replay.mode):
            replay.deadline = min(run.now + replay.horizon, run.hours)
        signature, stock = _signature(run, tables)
        replay.is_level = not replay.is_level
        if not replay.is_level:
            replay.signature, replay.stock, until = signature, stock, run.until
            _move(run, memory, int64(_LIVE), int64(_OTHER_BRANCH), int64(1))
            replay.is_forced, run.until = not replay.is_forced, until
            return True
        spent = run.now - replay.began
        if abs(signature - replay.signature) > _SAME and run.now < replay.deadline:
            run.until = min(run.now + max(replay.leg, spent * _LEG_SHARE), replay.deadline)
            return True
        suspect, held = replays.suspects[replay.suspect], sign * (stock - replay.stock)
        lost[replay.suspect] += replay.weight * (replay.lost + held / 2)
        suspect.held += replay.weight * held
        suspect.hours += 2 * spent
        _move(run, memory, int64(_LIVE), int64(_CHECKPOINT), int64(0))
    while replay.suspect + 1 < len(replays.suspects):
        replay.suspect += 1
        suspect = replays.suspects[replay.suspect]
        g = int64(modes[suspect.first_mode].group)
        if tables.groups[g].running:
            _silence(tables.groups[g], modes, suspect)
            retime(run, tables.groups, modes, tables.timers, g)
            _move(run, memory, int64(_OTHER_BRANCH), int64(_LIVE), int64(0))
            _force(run, replay, suspect, modes)
            retime(run, tables.groups, modes, tables.timers, g)
            return True
    replay.suspect = -1
    replay.left -= 1
    run.until = run.now + replay.spacing
    return bool(replay.left > 0)


@inlined
def _silence(group: Row, modes: RecordArray, suspect: Row) -> None:
    group.on_calendar = True
    for m in range(suspect.first_mode, suspect.end_mode):
        modes[m].on_calendar = True
        modes[m].due = modes[m].forced = math.inf


@inlined
def _force(run: Row, replay: Row, suspect: Row, modes: RecordArray) -> None:
    """Every suspect draws from the same bits, so like elements get like stops."""
    replay.mode, _ = draw_forced(modes, suspect.first_mode, suspect.end_mode, replay.bits)
    mode = modes[replay.mode]
    mode.forced = replay.began = run.now
    replay.weight = suspect.stake / (mode.forced_for + mode.pad)
    replay.lost, replay.is_forced, replay.is_level = 0.0, True, True
    replay.deadline = min(run.now + mode.forced_for + replay.horizon, run.hours)
    run.until = min(run.now + mode.forced_for + replay.leg, replay.deadline)


@compiled
def _move(run: Row, memory: RecordArray, to: int, source: int, swaps: int) -> None:
    # The marks of `fair_shares` lie outside the state, so their counter must not go back.
    visits = run.visits
    for k in range(memory.shape[1]):
        old = memory[to, uint64(k)]
        memory[to, uint64(k)] = memory[source, uint64(k)]
        if swaps:
            memory[source, uint64(k)] = old
    run.visits = visits


@inlined
def _signature(run: Row, tables: Tables) -> tuple[float, float]:
    """A random projection of all that decides the future, and the stock in the bunkers."""
    total = stock = 0.0
    for slot in range(len(tables.events)):
        total += _term(slot, time_of(run, tables.timers, slot) - run.now)
    key = len(tables.events)
    for m in range(len(tables.modes)):
        mode = tables.modes[m]
        group = tables.groups[mode.group]
        if group.failed & (group.mode == m):
            total += _term(key + 2 * m, 1 + group.repair_time)
        if not mode.on_calendar:
            total += _term(key + 2 * m + 1, mode.left - group.running * (run.now - group.since))
    key += 2 * len(tables.modes)
    for k in range(run.queued):
        total += _term(key + k, 1.0 + tables.queue[k])
    key += len(tables.queue)
    for b in range(len(tables.bunkers)):
        bunker = tables.bunkers[b]
        total += _term(key + b, (bunker.level + 2 * bunker.floor) / bunker.storage)
        stock += bunker.level
    key += len(tables.bunkers)
    for c in range(len(tables.cycles)):
        cycle = tables.cycles[c]
        step = tables.nodes[cycle.node].step
        left = cycle.left - cycle.speed * (run.now - cycle.since)
        total += _term(key + c, step + left / tables.steps[cycle.first_step + step].work)
    return total, stock


@compiled
def _term(key: int, value: float) -> Any:
    return (1 + uniform(scrambled(uint64(key)))) * (value if value < math.inf else -1.0)
