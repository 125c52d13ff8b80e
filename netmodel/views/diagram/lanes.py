"""Positions across the flow, with trunks kept straight and side branches to either hand."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import networkx as nx

from netmodel.views.diagram.graphviz import Edge, spread

CARD_GAP = 16.0
_LONGEST_TRUNK_FELT = 8
# So that crossovers cross each other, and not the trunks that run past them.
_BYPASS_COPIES = 5


def lanes(
    breadths: Sequence[float], rows: Sequence[int], chains: list[list[int]], widths: list[float]
) -> list[float]:
    """Each box's centre. An arrow has a width, and a chain of boxes from its tail to its head."""
    graph: nx.DiGraph[int] = nx.DiGraph()
    graph.add_nodes_from(range(len(rows)))
    for chain, width in zip(chains, widths, strict=True):
        copies = _BYPASS_COPIES if len(chain) > 2 else 1
        graph.add_edges_from(pairwise(chain), copies=copies, width=round(width))
    behind: dict[int, int] = defaultdict(int)
    edges: list[Edge] = []
    merges = 0
    for head in sorted(graph, key=rows.__getitem__):
        feeders = sorted(graph.pred[head], key=lambda tail: -behind[tail])
        behind[head] = 1 + max((behind[tail] for tail in feeders), default=0)
        merges += len(feeders) > 1
        for tail in _about_the_first(feeders, starts_left=bool(merges % 2)):
            arrow = graph[tail][head]
            pull = min(behind[tail], _LONGEST_TRUNK_FELT) ** 2 * (2 if tail == feeders[0] else 1)
            edges += [Edge(tail, head, pull + arrow["width"])] * arrow["copies"]
    is_tree = all(len(heads) < 2 for heads in graph.succ.values())
    centres = spread(breadths, edges, CARD_GAP, keeps_order=is_tree)
    # Graphviz knows nothing of how unconnected pieces share the rows.
    start = 0.0
    for piece in nx.weakly_connected_components(graph):
        shift = start - min(centres[box] - breadths[box] / 2 for box in piece)
        for box in piece:
            centres[box] += shift
        start = max(centres[box] + breadths[box] / 2 for box in piece) + CARD_GAP
    return centres


def _about_the_first(boxes: list[int], starts_left: bool) -> list[int]:
    """The first in the middle, and the rest on alternate sides of it."""
    order = [*reversed(boxes[1::2]), *boxes[0::2]]
    return order if starts_left else order[::-1]
