"""Remembering the flows of the states met, since a mine keeps returning to the same few.

An event then costs one look-up, and the hours in each state are booked to the elements later.
A row of `flows` holds each node's flow (-1 if blocked), each face's intake, and each link's flow.
"""

from typing import Any

from netmodel.simulation.kernel.bunker_levels import net_of
from netmodel.simulation.kernel.flow_rule_mesh import solve_mesh
from netmodel.simulation.kernel.flow_rule_tree import solve_tree
from netmodel.simulation.kernel.jit import compiled, inlined, int64, spliced, uint64
from netmodel.simulation.kernel.state import DUST, Memory, Row, Table, Tables

_HALF_WORD = uint64(32)


@inlined
def restate(run: Row, node: Row) -> None:
    """Take a node's change into the two sums that identify the state."""
    state = node.up + 2 * node.stocked + 4 * node.has_room
    change = uint64(state - node.state)
    node.state = state
    run.tag += change * node.tag_salt
    run.slot_bits += change * node.slot_salt


@spliced
def look_up(run: Row, mine: Tables, memory: Memory) -> Any:
    """The slot that holds the present state, which is solved if it was not there."""
    slot = ((run.slot_bits >> _HALF_WORD) * uint64(len(memory.states))) >> _HALF_WORD
    state = memory.states[slot]
    if state.tag != run.tag:
        links = mine.arcs[run.first_link : run.end_link]
        if state.hours:
            _book(state, mine.nodes, mine.faces, links, memory.flows[slot])
        if run.is_tree:
            solve_tree(mine.nodes, mine.sources, mine.scratch)
        else:
            solve_mesh(mine.nodes, mine.arrows, mine.arcs, mine.points, mine.order, mine.scratch)
        state.tag = run.tag
        state.delivered = mine.nodes[-1].fed
        for b in range(len(mine.bunkers)):
            memory.nets[slot, b] = net_of(mine.nodes[mine.bunkers[b].node])
        if len(memory.flows):
            _keep(mine.nodes, mine.faces, links, memory.flows[slot])
    return slot


@inlined
def stay(run: Row, state: Row, listed: Table, slot: int, hours: float) -> None:
    state.hours += hours
    if not state.listed:
        state.listed = True
        listed[run.listed] = slot
        run.listed += 1


@spliced
def book_all(run: Row, mine: Tables, memory: Memory) -> None:
    """In the order of first visit, so that rounding does not depend on what was known before."""
    links = mine.arcs[run.first_link : run.end_link]
    for k in range(run.listed):
        slot = memory.listed[k]
        memory.states[slot].listed = False
        _book(memory.states[slot], mine.nodes, mine.faces, links, memory.flows[slot])
    run.listed = 0


@compiled
def _keep(nodes: Table, faces: Table, links: Table, flows: Table) -> None:
    count = len(nodes) - 1
    for i in range(count):
        flows[i] = nodes[i].flow if nodes[i].flow > DUST else -(nodes[i].offered > 0)
    for k in range(len(faces)):
        flows[count + k] = nodes[faces[k]].taken
    for k in range(len(links)):
        flows[count + len(faces) + k] = links[k].flow


@compiled
def _book(state: Row, nodes: Table, faces: Table, links: Table, flows: Table) -> None:
    hours, count = state.hours, len(nodes) - 1
    state.hours = 0.0
    for i in range(count):
        nodes[i].flow_area += max(flows[i], 0) * hours
        nodes[i].moving_area += int64(flows[i] > 0) * hours
        nodes[i].offering_area += int64(flows[i] != 0) * hours
    for k in range(len(faces)):
        nodes[faces[k]].taken_area += flows[count + k] * hours
    for k in range(len(links)):
        links[k].carried_area += flows[count + len(faces) + k] * hours
