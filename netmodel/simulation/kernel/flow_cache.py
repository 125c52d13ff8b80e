"""A cache of the flows in each state met, since a mine keeps returning to the same few.

The key is a Zobrist-style hash: the sum of each node's state times a random key, which a change
updates in one step. The hours spent in a state are added to the elements' statistics later. A row
of `flows` holds each node's flow (-1 if blocked), each face's intake, and each link's flow.
The first two are doubled, and odd if the node is full or the face held back.
"""

from typing import Any

from netmodel.simulation.kernel.accumulators import is_full, is_held_back
from netmodel.simulation.kernel.bunker_levels import net_of
from netmodel.simulation.kernel.flow_rule_tree import solve_tree
from netmodel.simulation.kernel.jit import compiled, inlined, int64, spliced, uint64
from netmodel.simulation.kernel.state import DUST, FlowCache, Mesh, Row, Tables
from netmodel.support.arrays import RecordArray

_HALF_WORD = uint64(32)
# A state with fewer hours than this lies between events that coincide, and sets no peak.
_FLEETING = 1e-4


@inlined
def rehash(run: Row, node: Row) -> None:
    """Update the state's hash after a change to `node`."""
    state = node.up + 2 * node.stocked + 4 * node.has_room + 8 * node.step
    change = uint64(state - node.state)
    node.state = state
    run.tag += change * node.tag_key
    run.slot_bits += change * node.slot_key


@spliced
def look_up(run: Row, tables: Tables, mesh: Mesh, solve_mesh: Any, cache: FlowCache) -> Any:
    """The slot that holds the present state, which is solved if it was not there."""
    slot = ((run.slot_bits >> _HALF_WORD) * uint64(len(cache.states))) >> _HALF_WORD
    state = cache.states[slot]
    if state.tag != run.tag:
        links = mesh.fair_arcs[run.first_link : run.end_link]
        if state.hours:
            _add_hours(state, tables.nodes, tables.faces, links, cache.flows[slot])
        if run.is_tree:
            solve_tree(tables.nodes, tables.sources, tables.scratch)
        else:
            solve_mesh(run, tables.nodes, tables.arrows, mesh)
        state.tag = run.tag
        state.delivered = tables.nodes[-1].fed
        for b in range(len(tables.bunkers)):
            cache.rates[slot, b] = net_of(tables.nodes[tables.bunkers[b].node])
        for c in range(len(tables.cycles)):
            cache.rates[slot, len(tables.bunkers) + c] = tables.nodes[tables.cycles[c].node].taken
        if len(cache.flows):
            _keep(tables.nodes, tables.faces, links, cache.flows[slot])
    return slot


@inlined
def stay(run: Row, state: Row, listed: RecordArray, slot: int, hours: float) -> None:
    state.hours += hours
    if not state.listed:
        state.listed = True
        listed[run.listed] = slot
        run.listed += 1


@spliced
def flush_hours(run: Row, tables: Tables, mesh: Mesh, cache: FlowCache) -> None:
    """Add up every state's hours, in order of first visit so that rounding is repeatable."""
    links = mesh.fair_arcs[run.first_link : run.end_link]
    for k in range(run.listed):
        slot = cache.listed[k]
        cache.states[slot].listed = False
        _add_hours(cache.states[slot], tables.nodes, tables.faces, links, cache.flows[slot])
    run.listed = 0


@compiled
def _keep(nodes: RecordArray, faces: RecordArray, links: RecordArray, flows: RecordArray) -> None:
    count = len(nodes) - 1
    for i in range(count):
        node = nodes[i]
        flows[i] = (
            2 * node.flow + is_full(node, node.flow) if node.flow > DUST else -(node.offered > 0)
        )
    for k in range(len(faces)):
        flows[count + k] = 2 * nodes[faces[k]].taken + is_held_back(nodes[faces[k]])
    for k in range(len(links)):
        flows[count + len(faces) + k] = links[k].flow


@compiled
def _add_hours(
    state: Row, nodes: RecordArray, faces: RecordArray, links: RecordArray, flows: RecordArray
) -> None:
    hours, count = state.hours, len(nodes) - 1
    state.hours, lasts = 0.0, hours > _FLEETING
    for i in range(count):
        flow = max(flows[i], 0)
        nodes[i].flow_area += (flow >> 1) * hours
        nodes[i].full_area += (flow & 1) * hours
        nodes[i].peak = max(nodes[i].peak, (flow >> 1) * lasts)
        nodes[i].moving_area += int64(flows[i] > 0) * hours
        nodes[i].offering_area += int64(flows[i] != 0) * hours
    for k in range(len(faces)):
        nodes[faces[k]].taken_area += (flows[count + k] >> 1) * hours
        nodes[faces[k]].held_area += (flows[count + k] & 1) * hours
    for k in range(len(links)):
        links[k].carried_area += flows[count + len(faces) + k] * hours
