"""The distribution of a core's flow, recovered from a sweep whose tables gave up their minima."""

import numpy as np

from netmodel.analysis.effort import Resolution
from netmodel.analysis.sweep import Sweep
from netmodel.levels import Floats

_PAIRS_IN_ALL, _FEWEST_PAIRS, _MOST_PAIRS = 2e7, 4000, 200_000


def whole_flows(sweep: Sweep, resolution: Resolution) -> tuple[Floats, Floats, bool]:
    """Flows, their chances, and whether none had to be merged into a mean with its neighbours.

    It replays the sweep on pairs of a state and the flow taken off it so far.
    """
    if all(record.taken is None for record in sweep.records):
        return sweep.flows, sweep.chances, True
    room = min(resolution.zoom, 1) * min(
        max(_PAIRS_IN_ALL / len(sweep.records), _FEWEST_PAIRS), _MOST_PAIRS
    )
    states, flows, chances = np.zeros(1, np.intp), np.zeros(1), np.ones(1)
    are_all_kept = True
    for record in sweep.records:
        resolution.clock.check()
        levels = len(record.chances)
        cells = (np.arange(levels)[:, None] * len(record.weights) + states).ravel()
        flows = np.tile(flows, levels) + (0 if record.taken is None else record.taken[cells])
        chances = (record.chances[:, None] * chances).ravel()
        states = record.target[cells]
        if record.kept is not None:
            renumbered = np.full(record.state_count, -1)
            renumbered[record.kept] = np.arange(len(record.kept))
            states = renumbered[states]
        order = np.flatnonzero((states >= 0) & (chances > 0))
        order = order[np.lexsort((flows[order], states[order]))]
        states, flows, chances = states[order], flows[order], chances[order]
        is_new_state = np.diff(states, prepend=-1) != 0
        is_new = is_new_state | (np.diff(flows, prepend=-1) != 0)
        if is_new.sum() > room:
            are_all_kept = False
            # Likelier states get finer bins. No flow and the greatest flow stay apart.
            share = np.sqrt(np.bincount(states, chances))
            bins = np.ceil(room * share / share.sum())[states]
            cell = np.ceil(flows / max(flows.max(), 1) * bins) + (flows == flows.max())
            is_new = is_new_state | (np.diff(cell, prepend=-1) != 0)
        first = is_new.nonzero()[0]
        mass = np.add.reduceat(chances, first)
        above = flows - flows[first][is_new.cumsum() - 1]
        flows = flows[first] + np.add.reduceat(above * chances, first) / mass
        states, chances = states[first], mass
    return flows + sweep.flows[states], chances, are_all_kept
