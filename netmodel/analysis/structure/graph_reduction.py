"""Collapsing a circuit into series, parallel and irreducible parts."""

from collections.abc import Iterable

from netmodel.analysis.structure.decomposition_tree import Core, Pair, Tree
from netmodel.analysis.structure.flow_graph import SINK, SOURCE, WIRE, Circuit
from netmodel.analysis.structure.two_terminal_blocks import Piece, innermost_pieces


def decompose(circuit: Circuit) -> Tree:
    graph = _Graph(circuit)
    graph.simplify(range(circuit.vertex_count - 1, SINK, -1))
    if len(graph.heads[SOURCE]) > 1 or SINK not in graph.heads[SOURCE]:
        for piece in innermost_pieces(graph.heads, graph.tails):
            graph.collapse(piece)
    return Tree(graph.parts, graph.heads[SOURCE].get(SINK))


class _Graph:
    """The shrinking graph. `heads[u][v]` and `tails[v][u]` are the one part from u to v."""

    def __init__(self, circuit: Circuit) -> None:
        self.parts: list[Pair | Core | None] = [None] * len(circuit.leaves)
        self.heads: list[dict[int, int]] = [{} for _ in range(circuit.vertex_count)]
        self.tails: list[dict[int, int]] = [{} for _ in range(circuit.vertex_count)]
        for edge in circuit.edges:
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
                # The ends are worth another look only if this merges with a twin.
                if head in heads[tail]:
                    waiting += (head, tail)
                self.connect(tail, head, before if after == WIRE else after)
            elif (len(outs) == 1 and WIRE in outs.values()) or (
                len(ins) == 1 and WIRE in ins.values()
            ):
                # One side is a lone wire, so each way through is just its other part.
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

    def collapse(self, piece: Piece) -> None:
        inside = sorted(piece.inside)
        local = {vertex: i for i, vertex in enumerate([piece.entry, piece.exit, *inside])}
        edges = [
            (SOURCE, local[vertex], self.tails[vertex][piece.entry])
            for vertex in inside
            if piece.entry in self.tails[vertex]
        ]
        edges += [(local[u], local[v], part) for u in inside for v, part in self.heads[u].items()]
        for vertex in inside:
            self.remove(vertex)
        if all(part == WIRE for _, _, part in edges):
            self.connect(piece.entry, piece.exit, WIRE)
        else:
            self.parts.append(Core(edges, len(local)))
            self.connect(piece.entry, piece.exit, len(self.parts) - 1)
        self.simplify((piece.exit, piece.entry))
