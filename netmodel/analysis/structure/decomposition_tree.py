"""The decomposition tree: series, parallel and irreducible parts over a flow graph's leaves."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from netmodel.analysis.structure.edge_order import Plan, plan_edge_order
from netmodel.analysis.structure.flow_graph import WIRE

# The origin of a part that is a shared cause, or several in series.
SWITCH = -1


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


class Mixture(NamedTuple):
    """One copy of a part while `switch` is up, and another while it is down."""

    switch: int
    up: int
    # `None` stands for states that were left out.
    down: int | None

    @property
    def children(self) -> list[int]:
        return [part for part in self if part is not None]


class Variants(NamedTuple):
    """The copies of a block's edge. Bit n of a copy's place is set if `switches[n]` is down."""

    switches: tuple[int, ...]
    copies: list[int]


class BlockCopy(NamedTuple):
    """A block with copies in place of each of its children."""

    block: Block
    variants: dict[int, Variants]

    @property
    def children(self) -> list[int]:
        found = (part for each in self.variants.values() for row in each for part in row)
        return list(dict.fromkeys(found))


Part = Pair | Block | Mixture | BlockCopy | None


class Origins(NamedTuple):
    """Where the parts of a conditioned tree came from."""

    tree: "Tree"
    # For each part, the one that it is a copy of, or `SWITCH`.
    parts: list[int]
    leaf_count: int
    # At least the chance of the states that were left out.
    left_out: float


class Tree(NamedTuple):
    """Parts by number, each after its children, so that no pass needs recursion.

    The flow graph's leaves come first, as `None`. A part that a wire bypasses hangs from no parent.
    Only a conditioned tree has mixtures and block copies, and parts with more than one parent.
    """

    parts: list[Part]
    root: int | None  # `None` when no face has a route
    origins: Origins | None = None

    @property
    def blocks(self) -> list[Block]:
        if self.origins:
            return [part.block for part in self.parts if type(part) is BlockCopy]
        return [part for part in self.parts if type(part) is Block]
