"""Maximum flow in sampled states, compiled. Importing this loads numba.

Edge i is arc 2i, and arc 2i + 1 undoes its flow. The arcs out of vertex v are
`arcs[starts[v]:starts[v + 1]]`. Vertex 0 is the source and 1 the sink.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netmodel.support.arrays import Floats
from netmodel.support.machine import compiled_and_kept

Whole = NDArray[np.int64]

# What `sample_states` adds up for each edge, besides each sample's flow.
FLOW_ONLY, RESTORED, SHARE, LIFTED, ROUTE = range(5)


class Graph(NamedTuple):
    starts: Whole
    arcs: Whole
    heads: Whole
    capacities: Whole
    lifted: Whole
    down: Floats


@compiled_and_kept
def _search(graph: Graph, room: Whole, came_by: Whole, queue: Whole) -> bool:
    """Mark how more flow could reach each vertex, and say whether the sink is one of them."""
    came_by[:] = -1
    came_by[0], queue[0], length, done = 0, 0, 1, 0
    while done < length:
        vertex = queue[done]
        done += 1
        for place in range(graph.starts[vertex], graph.starts[vertex + 1]):
            arc = graph.arcs[place]
            head = graph.heads[arc]
            if room[arc] > 0 and came_by[head] < 0:
                came_by[head] = arc
                if head == 1:
                    return True
                queue[length] = head
                length += 1
    return False


@compiled_and_kept
def _fill(graph: Graph, room: Whole, came_by: Whole, queue: Whole) -> int:
    """Add all the flow that still fits, and return it."""
    added = 0
    while _search(graph, room, came_by, queue):
        amount, vertex = room[came_by[1]], 1
        while vertex != 0:
            amount = min(amount, room[came_by[vertex]])
            vertex = graph.heads[came_by[vertex] ^ 1]
        vertex = 1
        while vertex != 0:
            room[came_by[vertex]] -= amount
            room[came_by[vertex] ^ 1] += amount
            vertex = graph.heads[came_by[vertex] ^ 1]
        added += amount
    return added


@compiled_and_kept
def _break(graph: Graph, room: Whole, edge: int, path: Whole) -> int:
    """Take an edge out, with all the flow through it from source to sink, and return that flow."""
    lost = room[2 * edge + 1]
    while room[2 * edge + 1] > 0:
        path[0], length, amount = 2 * edge + 1, 1, room[2 * edge + 1]
        for end in (0, 1):
            vertex = graph.heads[2 * edge + 1 - end]
            while vertex != end:
                place = graph.starts[vertex]
                while graph.arcs[place] % 2 == end or room[graph.arcs[place] | 1] == 0:
                    place += 1
                path[length] = graph.arcs[place] | 1
                amount = min(amount, room[path[length]])
                length += 1
                vertex = graph.heads[graph.arcs[place]]
        for step in range(length):
            room[path[step]] -= amount
            room[path[step] ^ 1] += amount
    room[2 * edge] = 0
    return int(lost)


@compiled_and_kept
def _mark_routes(graph: Graph, room: Whole, has_route: Whole) -> None:
    has_route[:] = 0
    has_route[1] = 1
    for vertex in range(len(has_route) - 1, 1, -1):
        for place in range(graph.starts[vertex], graph.starts[vertex + 1]):
            arc = graph.arcs[place]
            if arc % 2 == 0 and room[arc] + room[arc + 1] > 0 and has_route[graph.heads[arc]]:
                has_route[vertex] = 1


@compiled_and_kept
def sample_states(
    graph: Graph, question: int, random: np.random.Generator, flows: Whole, sums: Floats
) -> None:
    """Fill `flows` with each sample's flow, and add each edge's answer to `question` to `sums`."""
    edges, vertices = len(graph.down), len(graph.starts) - 1
    came_by, queue = np.empty(vertices, np.int64), np.empty(vertices + 1, np.int64)
    marks, failed = np.empty(vertices, np.int64), np.empty(edges, np.int64)
    all_working = np.zeros(2 * edges, np.int64)
    for edge in range(edges):
        all_working[2 * edge] = graph.capacities[edge]
    most = _fill(graph, all_working, came_by, queue)
    for sample in range(len(flows)):
        room, flow, count = all_working.copy(), most, 0
        for edge in range(edges):
            if graph.down[edge] > 0 and random.random() < graph.down[edge]:
                flow -= _break(graph, room, edge, queue)
                # Inserted at a random place, for the shares.
                place = int(random.random() * (count + 1))
                failed[count] = failed[place]
                failed[place] = edge
                count += 1
        flows[sample] = flow + _fill(graph, room, marks, queue)
        if question in (RESTORED, SHARE):
            for edge in failed[:count]:
                if question == SHARE or marks[graph.heads[2 * edge + 1]] >= 0:
                    trial = room if question == SHARE else room.copy()
                    trial[2 * edge] = graph.capacities[edge]
                    sums[edge] += _fill(graph, trial, came_by, queue)
        elif question == LIFTED:
            for edge in range(edges):
                more = graph.lifted[edge] - graph.capacities[edge]
                is_in_cut = marks[graph.heads[2 * edge + 1]] >= 0 > marks[graph.heads[2 * edge]]
                if more > 0 and is_in_cut and room[2 * edge + 1] > 0:
                    trial = room.copy()
                    trial[2 * edge] += more
                    sums[edge] += _fill(graph, trial, came_by, queue)
        elif question == ROUTE:
            _mark_routes(graph, room, marks)
            for edge in range(edges):
                sums[edge] += marks[graph.heads[2 * edge]]
