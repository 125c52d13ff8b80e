"""The distribution of a block's flow, from a programme that subtracted its tables' minima."""

import numpy as np
from numpy.typing import NDArray

from netmodel.analysis.crossovers.cut_tables import Indices
from netmodel.analysis.crossovers.min_cut_dp import MinCutDP
from netmodel.analysis.distributions.convolution import run_starts
from netmodel.analysis.effort import Resolution
from netmodel.analysis.structure.flow_graph import MOST_TICKS
from netmodel.support.arrays import Floats

_PAIRS_IN_ALL, _FEWEST_PAIRS = 2e7, 4000
# The most pairs at one time while the result can still be exact, and once it cannot.
_MOST_EXACT_PAIRS, _MOST_MERGED_PAIRS = 1.5e6, 100_000
_BYTES_PER_PAIR = 300


def whole_flows(dp: MinCutDP, resolution: Resolution) -> tuple[Floats, Floats, bool]:
    """Flows, their chances, and whether none had to be merged into a mean with its neighbours.

    It replays the programme on pairs of a state and the flow subtracted from it so far.
    """
    if all(record.taken is None for record in dp.records):
        return dp.flows, dp.chances, True
    effort, steps = min(resolution.zoom, 1), len(dp.records)
    unspent = effort * max(_PAIRS_IN_ALL, _FEWEST_PAIRS * steps)
    most_merged = min(unspent / steps, effort * _MOST_MERGED_PAIRS)
    most = effort * (_MOST_EXACT_PAIRS if dp.is_exact else _MOST_MERGED_PAIRS)
    # The levels that will split each pair next.
    coming = [max(len(record.chances), 2) for record in dp.records[1:]] + [2]
    states, flows, chances = np.zeros(1, np.intp), np.zeros(1), np.ones(1)
    are_all_kept = True
    for done, record in enumerate(dp.records):
        resolution.clock.check()
        levels = len(record.chances)
        cells = (np.arange(levels)[:, None] * len(record.weights) + states).ravel()
        flows = np.tile(flows, levels) + (0 if record.taken is None else record.taken[cells])
        chances = (record.chances_in(states) * chances).ravel()
        states = record.target[cells]
        if record.kept is not None:
            renumbered = np.full(record.state_count, -1)
            renumbered[record.kept] = np.arange(len(record.kept))
            states = renumbered[states]
        order = np.flatnonzero((states >= 0) & (chances > 0))
        order = order[_by_state_and_flow(states[order], flows[order])]
        states, flows, chances = states[order], flows[order], chances[order]
        states, flows, chances = _joined(
            states, flows, chances, run_starts(states) | run_starts(flows)
        )
        fitting = min(most, resolution.memory / _BYTES_PER_PAIR) * 2 / coming[done]
        if len(states) > (room := min(unspent / (steps - done), fitting)):
            are_all_kept, most = False, most_merged
            is_new = _bin_starts(states, flows, chances, min(room, most))
            states, flows, chances = _joined(states, flows, chances, is_new)
        unspent -= min(len(states), room)
    return flows + dp.flows[states], chances, are_all_kept


def _by_state_and_flow(states: Indices, flows: Floats) -> Indices:
    span = flows.max() + 1
    if span * states.max() > MOST_TICKS:
        return np.lexsort((flows, states))
    keys: Floats = states * span + flows
    return keys.argsort()


def _joined(
    states: Indices, flows: Floats, chances: Floats, is_new: NDArray[np.bool_]
) -> tuple[Indices, Floats, Floats]:
    """Each run of pairs as one, at its mean flow. A run of equal flows keeps every digit."""
    first = is_new.nonzero()[0]
    mass = np.add.reduceat(chances, first)
    above = flows - flows[first][is_new.cumsum() - 1]
    return states[first], flows[first] + np.add.reduceat(above * chances, first) / mass, mass


def _bin_starts(states: Indices, flows: Floats, chances: Floats, room: float) -> NDArray[np.bool_]:
    """Where about `room` bins start. Likelier states get finer ones.

    The likeliest pairs stay apart. So do no flow and each state's greatest, which lead to
    standstill and to full flow.
    """
    share = np.sqrt(np.bincount(states, chances))
    bins = np.ceil(room / 2 * share / share.sum())[states]
    is_new = run_starts(states)
    is_apart = np.append(is_new[1:], True)
    likeliest = max(int(room / 4), 1)
    is_apart[chances.argpartition(-likeliest)[-likeliest:]] = True
    is_new |= run_starts(np.ceil(flows / max(flows.max(), 1) * bins))
    is_new |= is_apart | np.append(False, is_apart[:-1])
    return is_new
