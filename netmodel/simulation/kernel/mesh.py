"""Flows on a layout with alternative routes. The answers for recent states are remembered.

A row of `memory` holds a state's key, what it delivers, and the flow on each real arc.
"""

import numpy as np

from netmodel.simulation.kernel.books import set_flow, set_offered, set_taken
from netmodel.simulation.kernel.draws import scrambled
from netmodel.simulation.kernel.jit import compiled, inlined
from netmodel.simulation.kernel.simplex import optimise
from netmodel.simulation.tables import NODES_PER_KEY_WORD, Table


@compiled
def set_bounds(nodes: Table, arcs: Table, key: Table, changed: int) -> None:
    """Pass one node's state on to its arcs, and to the key of the whole state."""
    node = nodes[changed]
    node.own = node.inflow * node.up
    arcs[changed].high = node.capacity * node.up
    if node.inflow_arc >= 0:
        arcs[node.inflow_arc].high = node.own
    if node.stock_arc >= 0:
        arcs[node.stock_arc].low = -node.capacity * node.stocked
        arcs[node.stock_arc].high = nodes[-1].capacity * node.has_room
    word, shift = changed // NODES_PER_KEY_WORD, changed % NODES_PER_KEY_WORD * 3
    state = node.up + 2 * node.stocked + 4 * node.has_room
    key[word] = key[word] & ~(7 << shift) | state << shift


@inlined
def solved_row(
    nodes: Table,
    arcs: Table,
    points: Table,
    order: Table,
    scratch: Table,
    key: Table,
    memory: Table,
) -> int:
    """The row of `memory` that now holds the present state."""
    words = len(key)
    bits = np.uint64(0)
    for word in range(words):
        bits = scrambled(bits ^ np.uint64(key[word]))
    row = int(np.int64(bits >> np.uint64(1))) & (len(memory) - 1)
    is_known = True
    for word in range(words):
        is_known &= memory[row, word] == key[word]
    if not is_known:
        optimise(arcs, points, order, scratch)
        for word in range(words):
            memory[row, word] = key[word]
        memory[row, words] = 0
        for i in range(len(nodes) - 1):
            if arcs[i].head == 0:
                memory[row, words] += arcs[i].flow
        for a in range(memory.shape[1] - words - 1):
            memory[row, words + 1 + a] = arcs[a].flow
    return row


@inlined
def read_totals(nodes: Table, bunkers: Table, memory: Table, row: int, words: int) -> None:
    """Take from a solved state just what decides the run's course."""
    nodes[-1].fed = memory[row, words]
    for b in range(len(bunkers)):
        node = nodes[bunkers[b].node]
        net = memory[row, words + 1 + node.stock_arc]
        node.fed = node.flow + net
        node.drawn = -net


@inlined
def read_flows(
    nodes: Table, arcs: Table, memory: Table, row: int, words: int, clock: float
) -> None:
    elements = len(nodes) - 1
    for i in range(elements):
        node = nodes[i]
        if memory[row, words + 1 + i] != node.flow:
            set_flow(node, memory[row, words + 1 + i], clock)
        if node.inflow_arc >= 0:
            set_taken(node, memory[row, words + 1 + node.inflow_arc], clock)
    for a in range(elements, memory.shape[1] - words - 1):
        arc = arcs[a]
        arc.carried_area += (arc.carried - memory[row, words + 1 + a]) * clock
        arc.carried = memory[row, words + 1 + a]


@inlined
def find_blocked(nodes: Table, arrows: Table, clock: float) -> None:
    """An idle element is blocked if material that cannot leave is pressing on it."""
    for i in range(len(nodes)):
        nodes[i].pressed = (nodes[i].taken < nodes[i].own) | nodes[i].stocked
    for k in range(len(arrows)):
        tail = nodes[arrows[k].tail]
        nodes[arrows[k].head].pressed |= tail.pressed & tail.up & (tail.flow < tail.capacity)
    for i in range(len(nodes) - 1):
        node = nodes[i]
        offered = int((node.flow > 0) | (node.pressed & node.up))
        if offered != node.offered:
            set_offered(node, offered, clock)
