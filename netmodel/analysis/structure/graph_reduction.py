"""Series-parallel reduction of a flow graph.

A vertex with one edge in and one out becomes a series part, and two edges with the same ends a
parallel part. What is left is cut into irreducible blocks, innermost first, and the reduction goes
on.
"""

from collections.abc import Iterable

from netmodel.analysis.structure.decomposition_tree import Block, Pair, Part, Tree
from netmodel.analysis.structure.flow_graph import SINK, SOURCE, WIRE, FlowGraph
from netmodel.analysis.structure.two_terminal_blocks import TwoTerminalBlock, innermost_blocks


def decompose(flow_graph: FlowGraph) -> Tree:
    graph = _Graph(flow_graph)
    graph.simplify(range(flow_graph.vertex_count - 1, SINK, -1))
    if len(graph.heads[SOURCE]) > 1 or SINK not in graph.heads[SOURCE]:
        for block in innermost_blocks(graph.heads, graph.tails):
            graph.collapse(block)
    return Tree(graph.parts, graph.heads[SOURCE].get(SINK))


class _Graph:
    """The shrinking graph. `heads[u][v]` and `tails[v][u]` are the one part from u to v."""

    def __init__(self, flow_graph: FlowGraph) -> None:
        self.parts: list[Part] = [None] * len(flow_graph.leaves)
        self.heads: list[dict[int, int]] = [{} for _ in range(flow_graph.vertex_count)]
        self.tails: list[dict[int, int]] = [{} for _ in range(flow_graph.vertex_count)]
        for edge in flow_graph.edges:
            self.connect(*edge)

    def connect(self, tail: int, head: int, part: int) -> None:
        beside = self.heads[tail].get(head)
        if beside == WIRE:
            return
        if beside is not None and part != WIRE:
            self.parts.append(Pair(False, beside, part))
            part = len(self.parts) - 1
        self.heads[tail][head] = self.tails[head][tail] = part

    def simplify(self, vertices: Iterable[int]) -> None:
        """Remove each vertex that only passes flow on, and any that this turns into one."""
        heads, tails, parts = self.heads, self.tails, self.parts
        waiting = list(vertices)
        while waiting:
            vertex = waiting.pop()
            ins, outs = tails[vertex], heads[vertex]
            if not ins or not outs:
                continue
            if len(ins) == 1 and len(outs) == 1:
                (tail, before), (head, after) = ins.popitem(), outs.popitem()
                del heads[tail][vertex], tails[head][vertex]
                if before != WIRE != after:
                    parts.append(Pair(True, before, after))
                    after = len(parts) - 1
                # The ends can be reduced further only if the new edge is parallel to another.
                if head in heads[tail]:
                    waiting += (head, tail)
                self.connect(tail, head, before if after == WIRE else after)
            elif (len(outs) == 1 and WIRE in outs.values()) or (
                len(ins) == 1 and WIRE in ins.values()
            ):
                # One side is a single wire, so the vertex can be contracted along it.
                ways = [(u, v, max(a, b)) for u, a in ins.items() for v, b in outs.items()]
                waiting += (*ins, *outs)
                self.remove(vertex)
                for way in ways:
                    self.connect(*way)

    def remove(self, vertex: int) -> None:
        for tail in self.tails[vertex]:
            del self.heads[tail][vertex]
        for head in self.heads[vertex]:
            del self.tails[head][vertex]
        self.tails[vertex].clear()
        self.heads[vertex].clear()

    def collapse(self, block: TwoTerminalBlock) -> None:
        inside = sorted(block.inside)
        local = {vertex: i for i, vertex in enumerate([block.entry, block.exit, *inside])}
        edges = [
            (SOURCE, local[vertex], self.tails[vertex][block.entry])
            for vertex in inside
            if block.entry in self.tails[vertex]
        ]
        edges += [(local[u], local[v], part) for u in inside for v, part in self.heads[u].items()]
        for vertex in inside:
            self.remove(vertex)
        if all(part == WIRE for _, _, part in edges):
            self.connect(block.entry, block.exit, WIRE)
        else:
            self.parts.append(Block(edges, len(local)))
            self.connect(block.entry, block.exit, len(self.parts) - 1)
        self.simplify((block.exit, block.entry))
