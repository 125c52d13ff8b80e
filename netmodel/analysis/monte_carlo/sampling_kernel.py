"""Maximum flow in sampled states, compiled. Importing this loads numba.

Edge i is arc 2i, and arc 2i + 1 undoes its flow. The arcs out of vertex v are
`arcs[starts[v]:starts[v + 1]]`. Vertex 0 is the source and 1 the sink. The components that
fail are the edges, and then the shared causes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netmodel.support.arrays import Floats
from netmodel.support.machine import compiled_and_kept

Whole = NDArray[np.int64]

# What `sample_states` adds up: by component, or for `LIFTED` by element, or for `ROUTE` by edge.
FLOW_ONLY, RESTORED, SHARE, LIFTED, ROUTE = range(5)
_NONE_LIFTED = -2


class Graph(NamedTuple):
    starts: Whole
    arcs: Whole
    heads: Whole
    # Edge e's limits are the rows `limit_starts[e]:limit_starts[e + 1]`: its capacity, the
    # component that must be down for it to hold or -1, and the element whose limit it is or -1.
    limit_starts: Whole
    limits: Whole
    # Component c's edges are `touched[touch_starts[c]:touch_starts[c + 1]]`.
    touch_starts: Whole
    touched: Whole
    down: Floats


@compiled_and_kept
def _limit(graph: Graph, edge: int, is_down: Whole, lifted: int) -> tuple[int, int]:
    """An edge's capacity and the element that sets it, leaving out the element `lifted`."""
    least, element = 1 << 62, -1
    for row in range(graph.limit_starts[edge], graph.limit_starts[edge + 1]):
        capacity, component = graph.limits[row, 0], graph.limits[row, 1]
        holds = component < 0 or is_down[component] > 0
        if holds and capacity < least and graph.limits[row, 2] != lifted:
            least, element = capacity, graph.limits[row, 2]
    return least, element


@compiled_and_kept
def _set_room(graph: Graph, room: Whole, component: int, is_down: Whole) -> None:
    for place in range(graph.touch_starts[component], graph.touch_starts[component + 1]):
        edge = graph.touched[place]
        room[2 * edge] = _limit(graph, edge, is_down, _NONE_LIFTED)[0] - room[2 * edge + 1]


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
    """Fill `flows` with each sample's flow. `sums` has rows for answers and their squares."""
    edges, vertices, components = len(graph.heads) // 2, len(graph.starts) - 1, len(graph.down)
    came_by, queue = np.empty(vertices, np.int64), np.empty(vertices + 1, np.int64)
    marks, failed = np.empty(vertices, np.int64), np.empty(components, np.int64)
    all_working, is_down = np.zeros(2 * edges, np.int64), np.zeros(components, np.int64)
    for edge in range(edges):
        _set_room(graph, all_working, edge, is_down)
    most = _fill(graph, all_working, came_by, queue)
    for sample in range(len(flows)):
        room, flow, count = all_working.copy(), most, 0
        for component in range(components):
            if graph.down[component] > 0 and random.random() < graph.down[component]:
                is_down[component] = 1
                for at in range(graph.touch_starts[component], graph.touch_starts[component + 1]):
                    flow -= _break(graph, room, graph.touched[at], queue)
                if component >= edges:
                    _set_room(graph, room, component, is_down)
                # Inserted at a random place, for the shares.
                place = int(random.random() * (count + 1))
                failed[count] = failed[place]
                failed[place] = component
                count += 1
        flows[sample] = flow + _fill(graph, room, marks, queue)
        if question in (RESTORED, SHARE):
            for component in failed[:count]:
                is_cut_off = component < edges and marks[graph.heads[2 * component + 1]] < 0
                if question == SHARE or not is_cut_off:
                    trial = room if question == SHARE else room.copy()
                    is_down[component] = 0
                    _set_room(graph, trial, component, is_down)
                    is_down[component] = question == RESTORED
                    gain = float(_fill(graph, trial, came_by, queue))
                    sums[0, component] += gain
                    sums[1, component] += gain * gain
        elif question == LIFTED:
            for edge in range(edges):
                is_in_cut = marks[graph.heads[2 * edge + 1]] >= 0 > marks[graph.heads[2 * edge]]
                if is_in_cut and room[2 * edge + 1] > 0:
                    capacity, element = _limit(graph, edge, is_down, _NONE_LIFTED)
                    if element >= 0:
                        trial = room.copy()
                        trial[2 * edge] += _limit(graph, edge, is_down, element)[0] - capacity
                        sums[0, element] += _fill(graph, trial, came_by, queue)
        elif question == ROUTE:
            _mark_routes(graph, room, marks)
            for edge in range(edges):
                sums[0, edge] += marks[graph.heads[2 * edge]]
        for component in failed[:count]:
            is_down[component] = 0
