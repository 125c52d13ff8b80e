"""A frontier dynamic programme over the minimum cuts of one irreducible block.

Maximum flow equals minimum cut. The edges are taken in order, and each splits every state by its
capacities. States with equal tables of cuts have the same future, and merge. Past a set number of
states the least likely are dropped. Their flow lies between 0 and the limit, which gives proved
bounds.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from netmodel.analysis.crossovers.cut_tables import (
    Indices,
    Tables,
    Transition,
    advance,
    empty_tables,
)
from netmodel.analysis.distributions.convolution import REMOTE
from netmodel.analysis.effort import OutOfReach, Resolution
from netmodel.analysis.structure.edge_order import Move
from netmodel.analysis.structure.flow_graph import WIRE
from netmodel.support.arrays import Floats
from netmodel.support.progress import report_progress

# In table entries touched: what a first attempt may spend on a short block, or on each edge of a
# long one. Sorting and merging a state costs about as much as `_STATE_COST` entries.
_WORK, _WORK_PER_EDGE, _STATE_COST = 6e8, 1e6, 80
# The backward pass keeps about this much for each state of each edge.
_BYTES_PER_STATE = 40
# A layout that repeats itself meets the same small sets of states again and again.
_SMALL_TABLES, _MOST_REMEMBERED = 2048, 2000


class Edge(NamedTuple):
    """The capacities that a part can have, in whole ticks, and their chances."""

    capacities: tuple[int, ...]
    chances: Floats


class Record(NamedTuple):
    part: int
    chances: Floats
    weights: Floats
    target: Indices
    taken: Tables | None
    state_count: int
    kept: Indices | None


def states_allowed(moves: list[Move], resolution: Resolution) -> int:
    """The states that the average edge can afford, in time and in memory."""
    entries = sum([1 << move.shape.width + move.shape.opened for move in moves])
    cost = 2 * (entries + _STATE_COST * len(moves))
    by_work = resolution.zoom * max(_WORK, _WORK_PER_EDGE * len(moves)) / cost
    by_memory = resolution.memory / (_BYTES_PER_STATE * len(moves))
    return max(int(min(by_work, by_memory)), 1)


class MinCutDP:
    """One block's flow.

    With `relative`, each table's least entry is subtracted from it and added to the mean, so that
    more states merge.
    """

    def __init__(
        self,
        moves: list[Move],
        edges: Mapping[int, Edge],
        limit: int,
        relative: bool,
        resolution: Resolution,
    ) -> None:
        self.dropped = 0.0
        self.is_exact = True
        self.most_states = 1
        # The mean of all that was subtracted from the tables. With `relative`, the mean flow.
        self.mean_taken = 0.0
        self._limit, self._relative, self._resolution = limit, relative, resolution
        self.records: list[Record] = []
        self.flows, self.chances = self._run(moves, {**edges, WIRE: Edge((limit,), np.ones(1))})

    def _run(self, moves: list[Move], edges: Mapping[int, Edge]) -> tuple[Floats, Floats]:
        unspent = states_allowed(moves, self._resolution) * len(moves)
        has_remote = any(edge.chances[-1] < REMOTE**0.75 for edge in edges.values())
        tables = empty_tables(self._limit)
        weights: Floats = np.ones(1)
        known: dict[tuple[object, ...], Transition] = {}
        limit = self._limit
        from_entry = sum([edges[part].capacities[-1] for part, shape in moves if shape.tail < 0])
        to_exit = sum([edges[part].capacities[-1] for part, shape in moves if shape.head < 0])
        to_come = (min(from_entry, limit), min(to_exit, limit))
        for done, (part, shape) in enumerate(moves):
            capacities, chances = edges[part]
            if shape.tail < 0 or shape.head < 0:
                from_entry -= capacities[-1] * (shape.tail < 0)
                to_exit -= capacities[-1] * (shape.head < 0)
                to_come = (min(from_entry, limit), min(to_exit, limit))
            is_small = tables.size * len(capacities) <= _SMALL_TABLES
            if not is_small or not done % 256:
                self._resolution.clock.check()
                report_progress("Solving the crossovers", done / len(moves))
            key = (tables.tobytes(), shape, capacities, to_come) if is_small else ()
            transition = known.get(key)
            if transition is None:
                transition = advance(tables, shape, capacities, to_come, limit, self._relative)
                if is_small and len(known) < _MOST_REMEMBERED:
                    known[key] = transition
            tables, target, taken = transition
            joint = (chances[:, None] * weights).ravel()
            if taken is not None:
                self.mean_taken += float(joint @ taken)
            merged = np.asarray(np.bincount(target, joint), float)
            count, kept = len(merged), None
            # States peak briefly, so what one move leaves unspent goes to the later ones.
            room = unspent // (len(moves) - done)
            if count > 1 and done + 1 < len(moves):
                coming = len(edges[moves[done + 1].part].capacities)
                room = self._room_to_split(room, coming, tables)
            if count > room or has_remote:
                kept = self._likeliest(merged, room)
                tables, merged = tables.take(kept, axis=1), merged[kept]
            self.records.append(Record(part, chances, weights, target, taken, count, kept))
            weights = merged
            unspent -= len(weights)
            self.most_states = max(self.most_states, len(weights))
        return tables[0].astype(float), weights

    def _room_to_split(self, share: int, levels: int, tables: Tables) -> int:
        """The states that an edge with so many `levels` can split in its time and memory."""
        # Tables are copied three times and may grow fourfold, and each has some indices.
        each = levels * (12 * len(tables) * tables.itemsize + 56)
        return max(int(min(share, 8 * share // levels, self._resolution.memory / each)), 1)

    def _likeliest(self, weights: Floats, room: int) -> Indices:
        if 0 < np.count_nonzero(weights) <= room:
            return weights.nonzero()[0]
        if not self._resolution.may_drop:
            raise OutOfReach
        room = min(room, len(weights))
        order = weights.argpartition(-room)
        self.dropped += float(weights[order[:-room]].sum())
        self.is_exact = False
        return np.sort(order[-room:])

    def edge_adjoints(self, adjoint: Floats, per_tick: float = 0.0) -> dict[int, Floats]:
        """The adjoint of each capacity of each part.

        `adjoint` is that of each of `flows`, less that of no flow; `per_tick` is that of the mean.
        """
        adjoints = {}
        for part, chances, weights, target, taken, count, kept in reversed(self.records):
            if kept is not None:
                adjoint, survivors = np.zeros(count), adjoint
                adjoint[kept] = survivors
            table = adjoint[target] if taken is None else adjoint[target] + per_tick * taken
            table = table.reshape(len(chances), -1)
            adjoints[part] = table @ weights
            adjoint = chances @ table
        return adjoints
