"""The states of the minimum-cut programme, and what one edge does to them.

Maximum flow equals minimum cut. A state is a table of the cheapest cut through the edges taken so
far, with an entry for each way to put the open vertices on the faces' side (bit set) or the
outlets'. Tables are the columns of one array.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netmodel.analysis.distributions.convolution import run_starts
from netmodel.analysis.structure.edge_order import Shape

Tables = NDArray[np.signedinteger[Any]]
Indices = NDArray[np.intp]


class Transition(NamedTuple):
    """The distinct tables after an edge, and where each (level, state) before it went."""

    tables: Tables
    target: Indices
    # What was taken off each table to make its least entry 0; `None` if nothing was.
    taken: Tables | None


def empty_tables(limit: int) -> Tables:
    """The one state before any edge, in the smallest type that holds two flows up to `limit`."""
    return np.zeros((1, 1), np.int16 if limit < 2**14 else np.int32 if limit < 2**30 else np.int64)


def advance(
    tables: Tables,
    shape: Shape,
    capacities: tuple[int, ...],
    still_to_come: tuple[int, int],
    limit: int,
    relative: bool,
) -> Transition:
    """Take one edge at each of its `capacities`. No flow matters past `limit`.

    `still_to_come` bounds the flow through the remaining edges out of the entry and into the exit.
    """
    levels = np.array(capacities, tables.dtype)[:, None]
    options = (
        tables[rows][:, None, :] + is_cut[:, None, None] * levels for rows, is_cut in _rules(shape)
    )
    cheapest = next(options)
    for option in options:
        np.minimum(cheapest, option, out=cheapest)
    cheapest = cheapest.reshape(len(cheapest), -1)
    taken = None
    if relative and (least := cheapest.min(axis=0)).any():
        cheapest -= least
        taken = least
    np.minimum(cheapest, limit, out=cheapest)
    # Cutting all that is left at either end finishes a cut, so no costlier entry can be minimal.
    for entry, rest in zip((0, -1), still_to_come, strict=True):
        if rest < limit:
            np.minimum(cheapest, cheapest[entry] + rest, out=cheapest)
    return Transition(*_distinct(cheapest, limit), taken)


def kept_apart(
    tables: Tables, target: Indices, is_possible: NDArray[np.bool_], is_down: dict[int, Tables]
) -> tuple[Tables, Indices, dict[int, Tables]]:
    """Split the states after an edge by the causes that were down before it.

    A (level, state) that is not possible is sent anywhere, since it has no weight.
    """
    cells = is_possible.nonzero()[0]
    flags = [before[cells % len(before)] for before in is_down.values()]
    keys, places = _distinct(np.array([target[cells], *flags]), tables.shape[1])
    target = np.zeros_like(target)
    target[cells] = places
    return tables.take(keys[0], axis=1), target, dict(zip(is_down, keys[1:], strict=True))


@lru_cache(maxsize=512)
def _rules(shape: Shape) -> list[tuple[Indices, NDArray[np.bool_]]]:
    """For each way to place the closing vertices: each entry's old row, and if the edge is cut."""
    staying = [place for place in range(shape.width + shape.opened) if place not in shape.closed]
    entries = np.arange(1 << len(staying))
    placed = np.zeros_like(entries)
    for bit, place in enumerate(staying):
        placed |= (entries >> bit & 1) << place
    rules = []
    for choice in range(1 << len(shape.closed)):
        sides = placed | sum((choice >> bit & 1) << place for bit, place in enumerate(shape.closed))
        is_cut = np.ones(len(sides), dtype=bool)
        if shape.tail >= 0:
            is_cut &= sides >> shape.tail & 1 == 1
        if shape.head >= 0:
            is_cut &= sides >> shape.head & 1 == 0
        rules.append((sides & (1 << shape.width) - 1, is_cut))
    return rules


def _distinct(tables: Tables, limit: int) -> tuple[Tables, Indices]:
    multipliers, is_exact = _multipliers(len(tables), limit)
    keys = np.einsum("i,ij->j", multipliers, tables)
    order = keys.argsort()
    is_new = run_starts(keys[order])
    target = np.empty(len(keys), dtype=np.intp)
    target[order] = is_new.cumsum() - 1
    distinct = tables.take(order[is_new], axis=1)
    if is_exact or np.array_equal(distinct.take(target, axis=1), tables):
        return distinct, target
    distinct, target = np.unique(tables, axis=1, return_inverse=True)
    return distinct, target.ravel()


@lru_cache(maxsize=64)
def _multipliers(entries: int, limit: int) -> tuple[NDArray[np.int64], bool]:
    """Weights that turn a table into one number, and whether different tables always differ."""
    if entries * limit.bit_length() < 63:
        return np.array([1 << limit.bit_length() * i for i in range(entries)], np.int64), True
    return np.random.default_rng(0).integers(2**62, size=entries, dtype=np.int64) * 2 + 1, False
