"""Finding the smallest two-terminal blocks: subgraphs with one way in and one way out.

A block's entry dominates every vertex inside it, and its exit post-dominates them. Dominators are
found by intersecting paths in the dominator tree, which takes one pass on an acyclic graph. See the
notes to `networkx.immediate_dominators`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from netmodel.analysis.structure.flow_graph import SINK, SOURCE

Neighbours = Sequence[dict[int, int]]


class TwoTerminalBlock(NamedTuple):
    entry: int
    exit: int
    inside: list[int]


class _Dominators:
    """For each vertex, the nearest one on every route from `root` to it."""

    def __init__(self, root: int, order: list[int], before: Neighbours) -> None:
        self.root, self.before = root, before
        self.rank = {vertex: i for i, vertex in enumerate([root, *order])}
        self.parent: dict[int, int] = {}
        for vertex in order:
            nearest, *others = [root] if root in before[vertex] else before[vertex]
            for other in others:
                nearest = self._common(nearest, other)
            self.parent[vertex] = nearest

    def of(self, vertex: int) -> int:
        # Collapsing removes vertices, but never changes which of the rest dominate which.
        nearest = self.parent[vertex]
        while nearest != self.root and not self.before[nearest]:
            nearest = self.parent[vertex] = self.parent[nearest]
        return nearest

    def _common(self, one: int, other: int) -> int:
        if self.root in (one, other):
            return self.root
        while one != other:
            if self.rank[one] > self.rank[other]:
                one = self.of(one)
            else:
                other = self.of(other)
        return one


def innermost_blocks(heads: Neighbours, tails: Neighbours) -> Iterator[TwoTerminalBlock]:
    """Blocks, inner before outer. The caller collapses each one before asking for the next."""
    order = [vertex for vertex in range(SINK + 1, len(heads)) if heads[vertex]]
    entries = _Dominators(SOURCE, order, tails)
    exits = _Dominators(SINK, order[::-1], heads)

    def around(start: int, stops: set[int]) -> TwoTerminalBlock | None:
        """The smallest block with `start` inside, unless it would hold one of `stops`."""
        entry, exit_ = entries.of(start), exits.of(start)
        inside, seen = [start], {start}
        for vertex in inside:
            near = [*tails[vertex], *heads[vertex]]
            # When the entry moves upstream, the old one is inside and must be examined too.
            if entries.rank[wider := entries.of(vertex)] < entries.rank[entry]:
                near.append(entry)
                entry = wider
            if exits.rank[wider := exits.of(vertex)] < exits.rank[exit_]:
                near.append(exit_)
                exit_ = wider
            for other in near:
                if other != entry and other != exit_ and other not in seen:
                    if other in stops:
                        return None
                    seen.add(other)
                    inside.append(other)
        return TwoTerminalBlock(entry, exit_, inside)

    # A stack of nested blocks. Each has the vertex that found it, the vertices still to try, and
    # those known to lie in no smaller block.
    levels: list[tuple[int | None, Iterator[int], set[int]]] = [(None, iter(order), set())]
    while levels:
        finder, untried, need_all = levels[-1]
        for vertex in untried:
            if heads[vertex] and vertex not in need_all:
                if smaller := around(vertex, need_all):
                    levels.append((vertex, iter(smaller.inside), {vertex}))
                    break
                need_all.add(vertex)
        else:
            levels.pop()
            if finder is not None and heads[finder] and (block := around(finder, set())):
                yield block
