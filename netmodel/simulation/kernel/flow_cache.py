"""A cache of the flows in each state met, since a mine keeps returning to the same few.

The key is a Zobrist-style hash: the sum of each node's state times a random key, which a change
updates in one step. The hours spent in a state are added to the elements' statistics later. A row
of `flows` holds each node's flow, each face's intake, and each link's flow. The first two are
doubled, and odd if the node is full or the face held back. An idle node has 0 if it is starved,
and else `BLOCKED` or `STOPPED`.

On a mesh whose states seldom recur, fair shares cost far more than the rest. So only the flows that
matter are shared out in every state, and all of them in `samples`. A sample's hours are moved from
the rough state to its fair twin. That corrects the mean flows without bias, as a control variate
does, and changes neither what is delivered nor the balance at any node.
"""

from typing import Any

from netmodel.simulation.kernel.accumulators import is_full, is_held_back
from netmodel.simulation.kernel.bunker_levels import net_of
from netmodel.simulation.kernel.flow_rule_tree import add_up_flows, solve_tree
from netmodel.simulation.kernel.jit import compiled, greatest, inlined, int64, uint32, uint64
from netmodel.simulation.kernel.state import (
    BLOCKED,
    DUST,
    STOPPED,
    FlowCache,
    Mesh,
    Row,
    Tables,
    Tree,
)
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


@inlined
def look_up(
    run: Row,
    is_sample: bool,
    tables: Tables,
    tree: Tree,
    mesh: Mesh,
    solve_mesh: Any,
    cache: FlowCache,
) -> Any:
    """The slot that holds the present state, which is solved if it was not there."""
    tag, bits = (~run.tag, ~run.slot_bits) if is_sample else (run.tag, run.slot_bits)
    slot = ((bits >> _HALF_WORD) * uint64(len(cache.states))) >> _HALF_WORD
    if cache.states[slot].tag != tag:
        cache.states[slot].tag = tag
        _solve(run, slot, run.is_fair | is_sample, tables, tree, mesh, solve_mesh, cache)
    return slot


@compiled
def _solve(
    run: Row,
    slot: int,
    is_fair: bool,
    tables: Tables,
    tree: Tree,
    mesh: Mesh,
    solve_mesh: Any,
    cache: FlowCache,
) -> None:
    nodes, bunkers, cycles, state = tables.nodes, tables.bunkers, tables.cycles, cache.states[slot]
    links = mesh.fair_arcs[run.first_link : run.end_link]
    if state.hours:
        _add_hours(state, nodes, tables.faces, links, cache.flows[state.row])
    if run.is_tree:
        solve_tree(run, nodes, tree)
    else:
        solve_mesh(run, nodes, tables.arrows, mesh, is_fair)
    state.delivered, state.is_fair = nodes[-1].supply, is_fair
    for b in range(len(bunkers)):
        cache.rates[slot, b] = net_of(nodes[bunkers[b].node])
    for c in range(len(cycles)):
        cache.rates[slot, len(bunkers) + c] = nodes[cycles[c].node].taken
    if len(cache.flows):
        if run.is_tree:
            add_up_flows(nodes)
        if not state.has_row:
            state.has_row, state.row = True, run.rows
            run.rows += 1
        _keep(nodes, tables.faces, links, cache.flows[state.row])


@inlined
def stay(run: Row, cache: FlowCache, slot: int, hours: float) -> None:
    state = cache.states[slot]
    state.hours += hours
    if not state.listed:
        state.listed = True
        cache.listed[uint32(run.listed)] = slot
        run.listed += 1


@inlined
def flush_hours(run: Row, tables: Tables, mesh: Mesh, cache: FlowCache) -> None:
    """Add up every state's hours, in order of first visit so that rounding is repeatable."""
    links = mesh.fair_arcs[run.first_link : run.end_link]
    for k in range(run.listed):
        state = cache.states[cache.listed[k]]
        state.listed = False
        _add_hours(state, tables.nodes, tables.faces, links, cache.flows[state.row])
    run.listed = 0


@inlined
def _keep(nodes: RecordArray, faces: RecordArray, links: RecordArray, flows: RecordArray) -> None:
    count = len(nodes) - 1
    for i in range(count):
        node = nodes[i]
        idle = STOPPED if node.built & (not node.up) else BLOCKED * node.offers
        flows[i] = 2 * node.flow + is_full(node, node.flow) if node.flow > DUST else idle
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
        nodes[i].flow_area += greatest(flows[i] >> 1, int64(0)) * hours
    for i in range(count if state.is_fair else 0):
        node, flow = nodes[i], flows[i]
        node.full_area += ((flow > 0) & flow) * hours
        node.peak = greatest(node.peak, float((flow >> 1) * lasts))
        node.moving_area += (flow > 0) * hours
        node.offering_area += ((flow > 0) | (flow == BLOCKED)) * hours
        node.sound_area += (flow != STOPPED) * hours
    for k in range(len(faces)):
        nodes[faces[k]].taken_area += (flows[count + k] >> 1) * hours
        nodes[faces[k]].held_area += (flows[count + k] & 1) * hours * state.is_fair
    for k in range(len(links)):
        links[k].carried_area += flows[count + len(faces) + k] * hours
