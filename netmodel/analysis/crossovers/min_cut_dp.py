"""A frontier dynamic programme over the minimum cuts of one irreducible block.

Maximum flow equals minimum cut. The edges are taken in order, and each splits every state by its
capacities. States with equal tables of cuts have the same future, and merge. Past a set number of
states the least likely are dropped. Their flow lies between 0 and the limit, which gives proved
bounds.

A shared cause is part of the state from the first edge that it touches to the last.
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
    kept_apart,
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
    # With `switches`, a column for each of their states, as in `Variants`.
    chances: Floats
    switches: tuple[int, ...] = ()


class Record(NamedTuple):
    part: int
    chances: Floats
    weights: Floats
    target: Indices
    taken: Tables | None
    state_count: int
    kept: Indices | None
    # For an edge with switches, each state's column of `chances`.
    columns: Indices | None = None

    def chances_in(self, states: Indices) -> Floats:
        """The chance of each capacity, in rows, for these states."""
        if self.columns is None:
            return self.chances[:, None]
        return self.chances[:, self.columns[states]]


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
        last_use = {s: done for done, (part, _) in enumerate(moves) for s in edges[part].switches}
        has_remote = any(e.switches or e.chances[-1] < REMOTE**0.75 for e in edges.values())
        # For each cause that is part of the state, the states in which it is down.
        is_down: dict[int, Tables] = {}
        tables = empty_tables(self._limit)
        weights: Floats = np.ones(1)
        known: dict[tuple[object, ...], Transition] = {}
        limit = self._limit
        from_entry = sum([edges[part].capacities[-1] for part, shape in moves if shape.tail < 0])
        to_exit = sum([edges[part].capacities[-1] for part, shape in moves if shape.head < 0])
        to_come = (min(from_entry, limit), min(to_exit, limit))
        for done, (part, shape) in enumerate(moves):
            capacities, chances, switches = edges[part]
            for switch in switches:
                if switch not in is_down:
                    is_down = {other: np.tile(flags, 2) for other, flags in is_down.items()}
                    is_down[switch] = np.repeat(np.array([1, 0], np.int8), len(weights))
                    tables, weights = np.tile(tables, 2), self._split(switch, edges, weights)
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
            columns = None
            if switches:
                columns = np.array([is_down[switch] for switch in switches]).T @ (
                    1 << np.arange(len(switches))
                )
                is_down = {s: flags for s, flags in is_down.items() if last_use[s] > done}
            by_state = chances[:, None] if columns is None else chances[:, columns]
            joint = (by_state * weights).ravel()
            if switches or is_down:
                tables, target, is_down = kept_apart(tables, target, joint > 0, is_down)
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
                is_down = {switch: flags[kept] for switch, flags in is_down.items()}
            self.records.append(Record(part, chances, weights, target, taken, count, kept, columns))
            weights = merged
            unspent -= len(weights)
            self.most_states = max(self.most_states, len(weights))
        return tables[0].astype(float), weights

    def _split(self, switch: int, edges: Mapping[int, Edge], weights: Floats) -> Floats:
        """Each state's weight with a cause down, and then with it up."""
        chances, count = edges[switch].chances, 2 * len(weights)
        self.records.append(Record(switch, chances, weights, np.arange(count), None, count, None))
        return (chances[:, None] * weights).ravel()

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
        for part, chances, weights, target, taken, count, kept, columns in reversed(self.records):
            if kept is not None:
                adjoint, survivors = np.zeros(count), adjoint
                adjoint[kept] = survivors
            table = adjoint[target] if taken is None else adjoint[target] + per_tick * taken
            table = table.reshape(len(chances), -1)
            if columns is None:
                adjoints[part] = table @ weights
                adjoint = chances @ table
            else:
                width = chances.shape[1]
                adjoints[part] = np.array([np.bincount(columns, r, width) for r in table * weights])
                adjoint = (chances[:, columns] * table).sum(axis=0)
        return adjoints
