"""The flow rule on a layout with alternative routes, as a minimum-cost circulation."""

from functools import cache
from typing import Any

import numpy as np

from netmodel.simulation.kernel.fair_shares import even_out
from netmodel.simulation.kernel.jit import (
    inlined,
    int64,
    plug_in,
    source_digest,
    spliced,
    uint32,
)
from netmodel.simulation.kernel.network_simplex import optimise, reduced_gain
from netmodel.simulation.kernel.state import ARROW, DUST, NO_MESH, NODE, RUN, Mesh, Row
from netmodel.support.arrays import RecordArray


@cache
def mesh_solver(is_needed: bool) -> object:
    """`_solve_mesh` for the event loop to call, or for a tree a stand-in that is never called."""
    # Numba keys its cache on what a function closes over, so `digest` keeps it fresh.
    digest = source_digest()

    def solve(run: Row, nodes: RecordArray, arrows: RecordArray, mesh: Mesh) -> None:
        if digest:
            _solve_mesh(run, nodes, arrows, mesh)

    def stand_in(run: Row, nodes: RecordArray, arrows: RecordArray, mesh: Mesh) -> None:
        pass

    example = np.zeros(1, RUN)[0], np.zeros(0, NODE), np.zeros(0, ARROW), NO_MESH
    return plug_in(solve if is_needed else stand_in, *example)


@spliced
def _solve_mesh(run: Row, nodes: RecordArray, arrows: RecordArray, mesh: Mesh) -> None:
    """Leave in `nodes` what `solve_tree` would, but that `offered` is only 0 or 1."""
    ground, first, arcs = nodes[len(nodes) - 1], mesh.arcs[0], mesh.fair_arcs
    for i in range(len(nodes) - 1):
        node = nodes[i]
        node.sending = node.inflow * node.up
        first[i].high = node.capacity * node.up
        if node.inflow_arc >= 0:
            first[node.inflow_arc].high = node.sending
            arcs[node.inflow_arc].weight = node.sending
        if node.stock_arc >= 0:
            first[node.stock_arc].low = -node.capacity * node.stocked
            first[node.stock_arc].high = ground.capacity * node.has_room
            arcs[i].weight = node.weight
    count = int64(0)
    for stage in range(len(mesh.arcs)):
        solved, points = mesh.arcs[stage], mesh.points[stage]
        for a in range(len(arcs) * (stage > 0)):
            solved[a].low, solved[a].high = arcs[a].low, arcs[a].high
        optimise(solved, points, mesh.order[stage], mesh.scratch)
        count = _list_ties(solved, points, arcs, mesh.scratch)
    if count and run.last_turn:
        even_out(run, arcs, mesh.fair_points, mesh.scratch, count)
    ground.fed = 0
    for i in range(len(nodes) - 1):
        node = nodes[i]
        node.flow = arcs[i].flow
        ground.fed += node.flow * (arcs[i].head == 0)
        node.taken = arcs[node.inflow_arc].flow if node.inflow_arc >= 0 else 0
        node.drawn = -arcs[node.stock_arc].flow if node.stock_arc >= 0 else 0
        node.fed = node.flow - node.drawn
        node.pressed = (node.taken + DUST < node.sending) | node.stocked | (node.drawn < -DUST)
    _find_blocked(nodes, arrows)


@inlined
def _list_ties(
    solved: RecordArray, points: RecordArray, arcs: RecordArray, ties: RecordArray
) -> Any:
    """Copy the flows to `arcs`, and fix those that all optima share (complementary slackness).

    Returns how many others it has listed, or 0 if they form no cycle.
    """
    count, has_cycle = 0, False
    for a in range(len(arcs)):
        arc, copy = solved[a], arcs[a]
        is_free = (arc.low < arc.high) & (reduced_gain(arc, points) == 0)
        copy.flow = arc.flow
        copy.low = arc.low if is_free else arc.flow
        copy.high = arc.high if is_free else arc.flow
        ties[uint32(count)] = a
        count += is_free
        has_cycle |= is_free & (not arc.basic)
    return count * has_cycle


@inlined
def _find_blocked(nodes: RecordArray, arrows: RecordArray) -> None:
    """An idle element is blocked if material that cannot leave is pressing on it."""
    for k in range(len(arrows)):
        tail = nodes[arrows[k].tail]
        is_pressed = tail.pressed & tail.up
        tail.offered = is_pressed | (tail.flow > DUST)
        nodes[arrows[k].head].pressed |= is_pressed & (tail.flow < tail.capacity)
