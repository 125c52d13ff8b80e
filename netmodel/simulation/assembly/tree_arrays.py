"""The tables of a layout in which no element has two ways out."""

from itertools import accumulate, pairwise

import numpy as np

from netmodel.network.model import Network
from netmodel.network.sharing import preferences
from netmodel.simulation.kernel.state import GATE, RIVAL, SOURCE, Tables, Tree, records
from netmodel.support.arrays import RecordArray


def tree_of(network: Network, node_of: list[int], tables: Tables, *, chained: bool) -> Tree:
    """This also enters the tree's shape in the nodes."""
    causes = tables.controls["first_cause"] < tables.controls["end_cause"]
    derated = set(causes.nonzero()[0].tolist())
    leads = _link_branches(tables, derated, chained=chained)
    sources, gates = _ranked_sources(network, node_of), _gate_nodes(tables, leads, derated)
    return Tree(sources, gates, np.zeros(len(sources), RIVAL), np.zeros(len(gates) + 1, GATE))


def _ranked_sources(network: Network, node_of: list[int]) -> RecordArray:
    """A tree's faces and stocks, by the flow rule's value of a tonne from each.

    Faces come first, then routes through more bunkers, then those that the priorities prefer.
    """
    count = len(network.elements)
    # Each level of priority outweighs all the later ones together.
    base = 8 * count + 1
    flow, inflow, stock = [0] * count, [0] * count, [0] * count
    for place, level in enumerate(reversed(preferences(network))):
        for totals, gains in ((flow, level.flow), (inflow, level.inflow), (stock, level.stock)):
            for i, gain in gains.items():
                totals[i] += gain * base**place
    bunkers = [0] * count
    values = {}
    for i in reversed(range(count)):
        element = network.elements[i]
        bunkers[i] = element.stores
        for head in network.successors[i]:
            bunkers[i] += bunkers[head]
            flow[i] += flow[head]
        if element.inflow:
            values[node_of[i], False] = (True, bunkers[i], flow[i] + inflow[i])
        if element.stores:
            values[node_of[i], True] = (False, bunkers[i], flow[i] - stock[i])
    ranks = {value: rank for rank, value in enumerate(sorted({*values.values()}, reverse=True))}
    rows = sorted((ranks[value], *source) for source, value in values.items())
    ends = {rank: row + 1 for row, (rank, *_) in enumerate(rows)}
    return records(SOURCE, [{"node": node, "rank_end": ends[rank]} for rank, node, _ in rows])


def _link_branches(tables: Tables, derated: set[int], *, chained: bool) -> list[int]:
    """Enter the tree's shape in the nodes, and return the leads but for the ground.

    If `chained`, a lead stands for those that follow it. A node follows another if all that it
    carries comes from that one, and it stores nothing.
    """
    nodes, heads = tables.nodes, tables.arrows["head"].tolist()
    ground, first, feeders = len(heads), list(range(len(nodes))), [0] * len(nodes)
    for node, head in enumerate(heads):
        first[head] = min(first[head], first[node])
        feeders[head] += 1
    # A derated node's capacity changes, so it is a chain of its own.
    apart = {*tables.faces.tolist(), *tables.bunkers["node"].tolist(), *derated}
    apart.update(node + 1 for node in derated)
    leads = [i for i in range(ground) if not chained or feeders[i] != 1 or i in apart]
    capacity, lead_of = nodes["capacity"].tolist(), list(range(len(nodes)))
    last, onward = [0] * len(nodes), [0] * len(nodes)
    for lead, end in pairwise([*leads, ground]):
        lead_of[lead:end] = [lead] * (end - lead)
        last[lead], onward[lead] = end - 1, heads[end - 1]
        # A chain that is not built must still be offered something, to count as blocked.
        capacity[lead] = max(min(capacity[lead:end]), 1)
    before = [-1, *lead_of[:-1]]
    nodes["lead"], nodes["last"], nodes["onward"] = lead_of, last, onward
    nodes["capacity"], nodes["first"], nodes["before"] = capacity, first, before
    nodes["past"] = [before[i] for i in first]
    return leads


def _gate_nodes(tables: Tables, leads: list[int], derated: set[int]) -> RecordArray:
    """The leads that may be offered more than their capacity, which are entered in the nodes."""
    nodes, stores = tables.nodes, set(tables.bunkers["node"].tolist())
    onward, capacity, most, first = (
        nodes[name].tolist() for name in ("onward", "capacity", "inflow", "first")
    )
    is_gate = [False] * len(nodes)
    for i in leads:
        # A face that nothing feeds has its capacity to itself.
        is_gate[i] = i in stores or (first[i] < i and (i in derated or most[i] > capacity[i]))
        most[onward[i]] += capacity[i] if i in stores else min(most[i], capacity[i])
    outer = [len(nodes) - 1] * len(nodes)
    for i in reversed(leads):
        outer[i] = onward[i] if is_gate[onward[i]] else outer[onward[i]]
    earlier = [0, *accumulate(map(int, is_gate))]
    nodes["outer"], nodes["end_gate"] = outer, earlier[1:]
    nodes["first_gate"] = [earlier[i] for i in first]
    return np.array([i for i in leads if is_gate[i]], np.uint32)
