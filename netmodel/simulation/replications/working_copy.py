"""A worker's own copy of the kernel's state, with the failure modes set up for its experiment."""

import ctypes
from collections.abc import Sequence

import numpy as np

from netmodel.reliability.time_distributions import EXPONENTIAL
from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.state import NO_REPLAYS, Replays, Tables
from netmodel.simulation.replications.experiment import Experiment
from netmodel.support.arrays import RecordArray

# A forced stop is picked in proportion to its length plus this share of the mean, which keeps the
# weights bounded. Rare stops get more: it makes their runs symmetric enough for 20 to suffice.
_REPLAY_PAD, _RARE_PAD = 0.25, 1.0
# The tables that a run changes.
_STATE = "nodes bunkers modes groups plans timers queue changed controls cycles"
# A leg has enough events to be worth comparing two branches: this many, and one for so many nodes.
_EVENTS_A_LEG, _NODES_AN_EVENT = 3, 10
_CACHE_LINE = 64


def working_copy(experiment: Experiment) -> tuple[RecordArray, Tables, Replays]:
    """Blank settings, the tables, and what replays need."""
    model, plan = experiment.model, experiment.replays
    settings = np.zeros(1, state.RUN)
    tables = Tables(_aligned(model.tables.nodes), *map(copy_of, model.tables[1:]))
    if not (plan or experiment.rare or experiment.on_calendar):
        return settings, tables, NO_REPLAYS
    modes = tables.modes
    is_rare = np.array([key in experiment.rare for key in modes["key"].tolist()], bool)
    is_memoryless = modes["uptime"]["kind"] == EXPONENTIAL
    modes["on_calendar"] = is_memoryless & (is_rare | experiment.on_calendar)
    tables.groups["on_calendar"][modes["group"][modes["on_calendar"] > 0]] = True
    repairs = np.array([1 / (mode.rates.mu or 1) for mode in model.modes])
    rates = np.array([mode.rates.lambda_ for mode in model.modes], float)
    modes["pad"] = (_REPLAY_PAD if plan else _RARE_PAD) * np.minimum(repairs, experiment.hours)
    modes["stake"] = rates * (repairs + modes["pad"]) * (is_rare | bool(plan))
    modes["bias_chance"] = repairs / (repairs + modes["pad"])
    if not plan:
        return settings, tables, NO_REPLAYS

    owners = np.array([mode.element for mode in model.modes])
    suspects = np.zeros(len(plan.suspects), state.SUSPECT)
    for suspect, element in zip(suspects, plan.suspects, strict=True):
        rows = np.flatnonzero(owners == element)
        suspect["first_mode"], suspect["end_mode"] = rows[0], rows[-1] + 1
        suspect["stake"] = modes["stake"][rows].sum()
    progress = np.zeros(1, state.REPLAY)
    for name in ("checkpoints", "spacing", "horizon"):
        progress[name] = getattr(plan, name)
    events = _EVENTS_A_LEG + len(model.names) / _NODES_AN_EVENT
    progress["leg"] = min(events / model.events_per_hour, plan.spacing)
    names = _STATE.split()
    memory, (settings, *views) = _in_one_block([settings, *(getattr(tables, n) for n in names)])
    tables = tables._replace(**dict(zip(names, views, strict=True)))
    return settings, tables, Replays(suspects, progress, memory)


def copy_of(array: RecordArray) -> RecordArray:
    """NumPy's own `copy` goes field by field, which takes many times as long."""
    return np.ndarray(array.shape, array.dtype, bytearray(array.tobytes())) if array.size else array


def _aligned(array: RecordArray) -> RecordArray:
    """A copy that starts on a cache line of the processor."""
    space = bytearray(array.nbytes + _CACHE_LINE)
    start = -ctypes.addressof(ctypes.c_char.from_buffer(space)) % _CACHE_LINE
    space[start : start + array.nbytes] = array.tobytes()
    return np.ndarray(array.shape, array.dtype, space, start)


def _in_one_block(arrays: Sequence[RecordArray]) -> tuple[RecordArray, list[RecordArray]]:
    """Three rows of words, and copies of `arrays` that lie in the first."""
    ends = np.cumsum([0, *(-(-array.nbytes // _CACHE_LINE) * _CACHE_LINE for array in arrays)])
    memory = _aligned(np.zeros((3, ends[-1] // 8), np.uint64))
    live, views = memory[0].view(np.uint8), []
    for array, start in zip(arrays, ends, strict=False):
        views.append(live[start : start + array.nbytes].view(array.dtype))
        views[-1][:] = array
    return memory, views
