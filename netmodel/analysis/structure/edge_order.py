"""Ordering a block's edges so that the frontier stays narrow (a path-width heuristic).

The frontier holds the open vertices: those with some edges taken and some still to come.
"""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from netmodel.analysis.structure.flow_graph import SINK, SOURCE

# A table has an entry for each way to split the open vertices, so it doubles with each one.
WIDEST = 14
# No order is much better than one this narrow.
_NARROW = 4

Edges = list[tuple[int, int, int]]


class Shape(NamedTuple):
    """What one edge does to the frontier. Places count from its oldest vertex; -1 is a terminal."""

    width: int  # before the edge
    opened: int
    tail: int
    head: int
    closed: tuple[int, ...]


class Move(NamedTuple):
    part: int
    shape: Shape


@dataclass
class Plan:
    """The edges in order. The reverse is just as narrow, and sometimes has far fewer states."""

    sequence: Edges
    moves: list[Move]
    # Whether both directions have been tried, and `moves` holds the better.
    is_settled: bool = False

    def reversed_moves(self) -> list[Move]:
        return _moves(self.sequence[::-1])


def plan_edge_order(edges: Edges, vertex_count: int) -> Plan | None:
    """The cheapest of several greedy orders, or `None` if each opens too many vertices."""
    neighbours: list[list[int]] = [[] for _ in range(vertex_count)]
    incident: list[Edges] = [[] for _ in range(vertex_count)]
    for edge in edges:
        tail, head, _ = edge
        incident[tail].append(edge)
        incident[head].append(edge)
        if tail != SOURCE and head != SINK:
            neighbours[tail].append(head)
            neighbours[head].append(tail)
    best: Plan | None = None
    least_cost = 0
    for ranks in _rankings(edges, neighbours):
        sequence = _edges_in_turn(_greedy_order(neighbours, ranks), incident)
        moves = _moves(sequence)
        if len(moves) < len(edges):
            continue
        widths = [move.shape.width + move.shape.opened for move in moves]
        cost = sum([4**width for width in widths])
        # A later order must win clearly: the first follows the flow, which merges more states.
        if best is None or 2 * cost < least_cost:
            best, least_cost = Plan(sequence, moves), cost
        if max(widths) <= _NARROW:
            break
    return best


def _rankings(edges: Edges, neighbours: list[list[int]]) -> Iterator[list[int]]:
    """Rules for breaking ties between vertices."""
    count = len(neighbours)
    to_exit = [0] * count
    for tail, head, _ in sorted(edges, reverse=True):
        to_exit[tail] = max(to_exit[tail], to_exit[head] + 1)
    yield [-steps for steps in to_exit]
    start = max(range(SINK + 1, count), key=to_exit.__getitem__)
    # Each search starts where the last one ended, which soon finds both ends of a long layout.
    for _ in range(3):
        ranks = [-1] * count
        ranks[start] = 0
        found = [start]
        for vertex in found:
            for other in neighbours[vertex]:
                if ranks[other] < 0:
                    ranks[other] = len(found)
                    found.append(other)
        yield ranks
        start = found[-1]


def _greedy_order(neighbours: list[list[int]], ranks: list[int]) -> Iterator[int]:
    """Take next the vertex beside the frontier that widens it least."""
    count = len(neighbours)
    waiting_for = [len(near) for near in neighbours]
    closes = [0] * count
    is_done = [False] * count
    start = min(range(SINK + 1, count), key=ranks.__getitem__)
    queue = [(0, 0, start)]
    while queue:
        # Scores only fall, so the heap yields a vertex's latest entry before its stale ones.
        vertex = heapq.heappop(queue)[2]
        if is_done[vertex]:
            continue
        is_done[vertex] = True
        yield vertex
        touched = []
        for other in neighbours[vertex]:
            waiting_for[other] -= 1
            if not is_done[other]:
                touched.append(other)
        for other in (vertex, *neighbours[vertex]):
            if is_done[other] and waiting_for[other] == 1:
                for last in neighbours[other]:
                    if not is_done[last]:
                        closes[last] += 1
                        touched.append(last)
        for other in touched:
            heapq.heappush(queue, ((waiting_for[other] > 0) - closes[other], ranks[other], other))


def _edges_in_turn(order: Iterator[int], incident: list[Edges]) -> Edges:
    """Each vertex's edges to those before it, first the edges that close their other end."""
    remaining = [len(edges) for edges in incident]
    is_reached = [False] * len(incident)
    is_reached[SOURCE] = is_reached[SINK] = True
    sequence = []
    for vertex in order:
        is_reached[vertex] = True
        ready = [edge for edge in incident[vertex] if is_reached[edge[0]] and is_reached[edge[1]]]
        if len(ready) > 1:
            ready.sort(key=lambda edge: remaining[edge[0] + edge[1] - vertex])
        for tail, head, _ in ready:
            remaining[tail] -= 1
            remaining[head] -= 1
        sequence += ready
    return sequence


def _moves(sequence: Edges) -> list[Move]:
    """The moves for edges in this order. The list stops short where it gets too wide."""
    last_use = {end: turn for turn, edge in enumerate(sequence) for end in edge[:2]}
    frontier: list[int] = []
    shapes: dict[tuple[int, int, int, int, tuple[int, ...]], Shape] = {}
    moves = []
    for turn, (tail, head, part) in enumerate(sequence):
        width = len(frontier)
        places = []
        closed: tuple[int, ...] = ()
        for end in (tail, head):
            if end <= SINK:
                places.append(-1)
                continue
            if end not in frontier:
                frontier.append(end)
            places.append(frontier.index(end))
            if last_use[end] == turn:
                closed += (places[-1],)
        if len(frontier) > WIDEST:
            break
        key = (width, len(frontier) - width, places[0], places[1], closed)
        moves.append(Move(part, shapes.get(key) or shapes.setdefault(key, Shape(*key))))
        if closed:
            frontier = [end for end in frontier if last_use[end] > turn]
    return moves
