"""Conditioning on shared causes, as low in the decomposition tree as possible.

A cause is open in a part that holds some of its leaves, but not all. Such a part gets a copy for
each state of its open causes. In the lowest part that holds them all, the law of total probability
mixes the copies: P(flow) = A·P(flow | up) + (1 − A)·P(flow | down). So ten districts with a
substation each cost twice as much as without, not 2¹⁰ times. This is variable elimination.

If the copies would be too many, only states with a few causes down at once are kept. In the rest,
the flow lies between none and what it is without the further causes, which gives proved bounds.

Sets of causes are the bits of a whole number.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, combinations
from typing import NamedTuple

from netmodel.analysis.effort import Resolution
from netmodel.analysis.structure.decomposition_tree import (
    SWITCH,
    Block,
    BlockCopy,
    Mixture,
    Origins,
    Pair,
    Part,
    Tree,
    Variants,
)
from netmodel.analysis.structure.flow_graph import Effect, FlowGraph

# The parts that a first attempt may solve, besides a few for each of the tree's own.
_PARTS, _FOR_EACH_PART = 40_000, 8
_BYTES_PER_PART = 1500
# Solving a block costs about as much as this many parts for each of its edges.
_PARTS_PER_EDGE = 5
# A block's sweep follows up to this many causes of one edge. The block is copied for any others.
_MOST_SWEPT = 5


class LeafCopy(NamedTuple):
    leaf: int
    # The effects of the causes that are down in this copy.
    certain: list[Effect]
    # The effects of causes that touch no other leaf, and so need no copies.
    local: list[Effect]


class Conditioned(NamedTuple):
    """A tree whose parts are independent.

    Its leaves are the flow graph's components, with no open cause down, and then further copies.
    """

    flow_graph: FlowGraph
    tree: Tree
    # By leaf of `tree`, for those that a cause touches.
    copies: dict[int, LeafCopy]
    # How many times the parts it would take to leave out fewer states.
    growth: float = 1.0


def conditioned(flow_graph: FlowGraph, tree: Tree, resolution: Resolution) -> Conditioned:
    if not flow_graph.effects or tree.root is None:
        return Conditioned(flow_graph, tree, {})
    return _Unroller(flow_graph, tree, tree.root, resolution).unrolled()


def _bits(causes: int) -> list[int]:
    bits = []
    while causes:
        bits.append(causes & -causes)
        causes ^= bits[-1]
    return bits


class _Unroller:
    def __init__(
        self, flow_graph: FlowGraph, tree: Tree, root: int, resolution: Resolution
    ) -> None:
        self.flow_graph, self.tree, self.root, self.clock = flow_graph, tree, root, resolution.clock
        touched = Counter(
            cause for found in flow_graph.effects.values() for cause in {e.cause for e in found}
        )
        spread = [cause for cause, leaves in touched.items() if leaves > 1]
        self.bit = {cause: 1 << place for place, cause in enumerate(spread)}
        self.leaf_of = {bit: len(flow_graph.leaves) + cause for cause, bit in self.bit.items()}
        # By part below the root: its open causes, and those that close in it by mixing or sweeping.
        self.open = {root: 0}
        self.mixed: dict[int, int] = {}
        self.swept: dict[int, int] = {}
        self._find_scopes()
        self.most_down, self.growth = self._affordable(resolution)
        self.parts: list[Part] = []
        self.origins: list[int] = []
        # By part, its copy for each set of open causes that are down.
        self.copy: dict[int, dict[int, int]] = {part: {} for part in self.open}

    def _find_scopes(self) -> None:
        parts = self.tree.parts
        inside, twice = [0] * len(parts), [0] * len(parts)
        for leaf, effects in self.flow_graph.effects.items():
            for effect in effects:
                inside[leaf] |= self.bit.get(effect.cause, 0)
        for number, part in enumerate(parts):
            for child in part.children if part else ():
                twice[number] |= inside[number] & inside[child]
                inside[number] |= inside[child]
        for number in range(self.root, -1, -1):
            if number not in self.open or (part := parts[number]) is None:
                continue
            mixed = closing = twice[number] & ~self.open[number]
            for child in part.children:
                self.open[child] = inside[child] & (self.open[number] | closing)
            if isinstance(part, Block):
                mixed = 0
                for child in part.children:
                    mixed |= sum(_bits(self.open[child] & closing & ~mixed)[_MOST_SWEPT:])
                self.swept[number] = closing ^ mixed
            self.mixed[number] = mixed

    def _affordable(self, resolution: Resolution) -> tuple[int, float]:
        """The most causes that may be down at once, and how much more one further would cost."""
        by_width: Counter[int] = Counter()
        for number, causes in self.open.items():
            part = self.tree.parts[number]
            cost = _PARTS_PER_EDGE * len(part.edges) if isinstance(part, Block) else 1
            by_width[(causes | self.mixed.get(number, 0)).bit_count()] += cost
        room = min(resolution.zoom * _PARTS, resolution.memory / _BYTES_PER_PART)
        room += _FOR_EACH_PART * by_width.total()
        costs = accumulate(
            sum(cost * math.comb(width, down) for width, cost in by_width.items())
            for down in range(max(by_width) + 1)
        )
        spent = next(costs)
        for down, cost in enumerate(costs):
            if cost > room:
                return down, cost / spent
            spent = cost
        return max(by_width), 1.0

    def _states(self, number: int, down: int) -> Iterator[int]:
        """The sets of causes that `_mix` meets."""
        bits = _bits(self.mixed[number])
        for count in range(min(max(self.most_down - down.bit_count(), 0), len(bits)) + 1):
            yield from (down | sum(more) for more in combinations(bits, count))

    def _variants(self, number: int, child: int, down: int) -> list[int]:
        """The child's open causes that are down, for each state of those that its block sweeps."""
        variants = [down & self.open[child]]
        for bit in _bits(self.open[child] & self.swept.get(number, 0)):
            variants += [variant | bit for variant in variants]
        return variants

    def unrolled(self) -> Conditioned:
        flow_graph, parts = self.flow_graph, self.tree.parts
        self.copy[self.root][0] = -1
        for number in sorted(self.mixed, reverse=True):
            self.clock.check()
            part = parts[number]
            states = [state for down in self.copy[number] for state in self._states(number, down)]
            for child in part.children if part else ():
                wanted = (v for state in states for v in self._variants(number, child, state))
                self.copy[child] = dict.fromkeys(wanted, -1)
        self.origins = [*range(len(flow_graph.leaves)), *[SWITCH] * len(flow_graph.causes)]
        self.parts = [None] * len(self.origins)
        copies = {}
        for leaf in range(len(flow_graph.leaves)):
            for down in self.copy.get(leaf, ()):
                self.copy[leaf][down] = copy = self._add(None, leaf) if down else leaf
                if effects := flow_graph.effects.get(leaf):
                    certain = [e for e in effects if self.bit.get(e.cause, 0) & down]
                    local = [e for e in effects if not self.bit.get(e.cause, 0) & self.open[leaf]]
                    copies[copy] = LeafCopy(leaf, certain, local)
        origins = Origins(self.tree, self.origins, len(self.parts), self._left_out())
        for number in sorted(self.mixed):
            self.clock.check()
            bits = _bits(self.mixed[number])
            all_up: list[int] = []
            for down in self.copy[number]:
                self.copy[number][down] = self._mix(number, down, bits, 0, all_up)
        tree = Tree(self.parts, self.copy[self.root][0], origins)
        return Conditioned(flow_graph, tree, copies, self.growth)

    def _add(self, part: Part, origin: int) -> int:
        self.parts.append(part)
        self.origins.append(origin)
        return len(self.parts) - 1

    def _mix(self, number: int, down: int, bits: list[int], start: int, all_up: list[int]) -> int:
        """The part given `down`, mixed over `bits[start:]`. `all_up[n]`: the last n + 1 are up."""
        mixed = self._copy_of(number, down)
        if start < len(bits) and down.bit_count() >= self.most_down:
            while len(all_up) < len(bits) - start:
                cause = self.leaf_of[bits[-1 - len(all_up)]]
                all_up.append(self._add(Pair(True, cause, all_up[-1]), SWITCH) if all_up else cause)
            return self._add(Mixture(all_up[len(bits) - start - 1], mixed, None), number)
        for place in reversed(range(start, len(bits))):
            while_down = self._mix(number, down | bits[place], bits, place + 1, all_up)
            mixed = self._add(Mixture(self.leaf_of[bits[place]], mixed, while_down), number)
        return mixed

    def _copy_of(self, number: int, down: int) -> int:
        part = self.tree.parts[number]
        if isinstance(part, Pair):
            first, second = (self.copy[child][down & self.open[child]] for child in part[1:])
            return self._add(Pair(part.in_series, first, second), number)
        assert isinstance(part, Block)
        variants = {
            child: Variants(
                tuple(self.leaf_of[bit] for bit in _bits(self.open[child] & self.swept[number])),
                [self.copy[child][variant] for variant in self._variants(number, child, down)],
            )
            for child in part.children
        }
        return self._add(BlockCopy(part, variants), number)

    def _left_out(self) -> float:
        """At least the chance of the states with too many causes down in some part."""
        gammas, chance = self.flow_graph.gammas, 0.0
        for number, mixed in self.mixed.items():
            if mixed and (causes := mixed | self.open[number]).bit_count() > self.most_down:
                by_count = [1.0] + [0.0] * self.most_down
                for bit in _bits(causes):
                    down = gammas[self.leaf_of[bit]] / (1 + gammas[self.leaf_of[bit]])
                    chance += down * by_count[-1]
                    moved = zip(by_count, [0.0, *by_count], strict=False)
                    by_count = [(1 - down) * same + down * fewer for same, fewer in moved]
        return min(chance, 1.0)
