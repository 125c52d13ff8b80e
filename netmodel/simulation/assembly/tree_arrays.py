"""The tables of a layout in which no element has two ways out."""

import numpy as np

from netmodel.network.model import Network
from netmodel.simulation.kernel.state import Tables


def feeders_together(network: Network) -> list[int]:
    """A tree's elements, each straight after all that feed it."""
    order, waiting = [], list(network.outlets)
    while waiting:
        order.append(waiting.pop())
        waiting += network.predecessors[order[-1]]
    return order[::-1]


def ranked_sources(network: Network, node_of: list[int]) -> list[dict[str, int]]:
    """A tree's faces and stocks, by what the flow rule makes a tonne from each worth.

    Faces come first, then routes through more bunkers, then routes with the foremost element.
    """
    count = len(network.elements)
    # An element's flow outweighs its own inflow, and that outweighs all of lower rank together.
    shift = {i: 2 * (count - rank) for rank, i in enumerate(network.by_priority)}
    bunkers, weight = [0] * count, [0] * count
    rank_key = {}
    for i in reversed(range(count)):
        element = network.elements[i]
        for head in network.successors[i]:
            bunkers[i], weight[i] = bunkers[head], weight[head]
        bunkers[i] += element.stores
        weight[i] += 2 << shift[i]
        if element.inflow:
            rank_key[node_of[i], False] = (True, bunkers[i], weight[i] + (1 << shift[i]))
        if element.stores:
            rank_key[node_of[i], True] = (False, bunkers[i], weight[i])
    ranked = sorted(rank_key, key=rank_key.__getitem__, reverse=True)
    return [{"node": node, "is_stock": is_stock} for node, is_stock in [*ranked, (0, False)]]


def link_branches(tables: Tables, *, chained: bool) -> None:
    """Enter the tree's shape in the nodes. If `chained`, a lead stands for those that follow it.

    A node follows another if all that it carries comes from that one, and it stores nothing.
    """
    nodes, onward = tables.nodes, tables.arrows["head"]
    rows = np.arange(len(nodes))
    follows = (np.bincount(onward, minlength=len(nodes)) == 1) & (nodes["inflow"] == 0) & chained
    follows[tables.bunkers["node"]] = follows[-1] = False
    leads = rows[~follows]
    nodes["lead"] = np.maximum.accumulate(rows * ~follows)
    nodes["last"][leads[:-1]] = leads[1:] - 1
    nodes["onward"][leads[:-1]] = onward[leads[1:] - 1]
    # A chain that is not built must still be offered something, to count as blocked.
    nodes["capacity"][leads] = np.maximum(np.minimum.reduceat(nodes["capacity"], leads), 1)
    first = rows.tolist()
    for node, head in enumerate(onward.tolist()):
        first[head] = min(first[head], first[node])
    nodes["first"] = first
    nodes["before"] = [-1, *nodes["lead"][:-1].tolist()]
    nodes["past"] = nodes["before"][first]
    nodes["face_source"] = nodes["stock_source"] = len(tables.sources) - 1
    for row, (node, is_stock, _) in enumerate(tables.sources[:-1].tolist()):
        nodes["stock_source" if is_stock else "face_source"][node] = row
