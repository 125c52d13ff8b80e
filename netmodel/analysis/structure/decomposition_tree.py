"""The decomposition tree: series, parallel and irreducible parts over a flow graph's leaves."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from netmodel.analysis.structure.edge_order import Plan, plan_edge_order
from netmodel.analysis.structure.flow_graph import WIRE


class Pair(NamedTuple):
    """Two parts in parallel, or in series with `first` upstream."""

    in_series: bool
    first: int
    second: int

    @property
    def children(self) -> list[int]:
        return [self.first, self.second]


@dataclass(frozen=True, eq=False)
class Block:
    """An irreducible block: one way in and one way out, but neither series nor parallel inside."""

    # (tail, head, part or WIRE). Vertex 0 is the way in, 1 the way out; the rest go with the flow.
    edges: list[tuple[int, int, int]]
    vertex_count: int

    @cached_property
    def children(self) -> list[int]:
        return [part for _, _, part in self.edges if part != WIRE]

    @cached_property
    def plan(self) -> Plan | None:
        """The order in which to take the edges, or `None` if every order tried is too wide."""
        return plan_edge_order(self.edges, self.vertex_count)


class Tree(NamedTuple):
    """Parts by number, each after its children, so that no pass needs recursion.

    The flow graph's leaves come first, as `None`. A part that a wire bypasses hangs from no parent.
    """

    parts: list[Pair | Block | None]
    root: int | None  # `None` when no face has a route

    @property
    def blocks(self) -> list[Block]:
        return [part for part in self.parts if type(part) is Block]
