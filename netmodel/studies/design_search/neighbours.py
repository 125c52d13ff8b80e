"""The small changes that can be made to a design.

A route carries what its narrowest belt does, so one belt's size is seldom worth changing alone. A
step therefore also comes with the belts beside it brought level.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache

from netmodel.network.model import Network
from netmodel.studies.design_search.candidates import Design, Domains, Ladder
from netmodel.studies.scenarios.variants import WHOLE

# Pairs of a ladder's number and its new build.
Move = tuple[tuple[int, int], ...]

# A ladder with more builds than this is also climbed several at a time.
LONG_LADDER = 8


def moved(design: Design, move: Move) -> Design:
    builds = list(design)
    for ladder, build in move:
        builds[ladder] = build
    return tuple(builds)


class Neighbours:
    def __init__(self, ladders: Sequence[Ladder], domains: Domains, network: Network) -> None:
        self._ladders, self._domains, self._network = ladders, domains, network
        self._ladder_of = {ladder.element: d for d, ladder in enumerate(ladders)}
        self._capacities = [
            [max((e.capacity for e in build.elements), default=0.0) for build in ladder.builds]
            for ladder in ladders
        ]
        self._lines, self._beside = cache(self._find_lines), cache(self._find_beside)

    def steps(self, design: Design, reach: int = 1, longest: float = math.inf) -> list[Move]:
        """Each element up or down by up to `reach` builds, and by 2, 4, 8… on a long ladder."""
        moves: list[Move] = []
        for d, now in enumerate(design):
            for line in self._lines(d, now):
                place, strides = line.index(now), set(range(1, reach + 1))
                if len(line) > LONG_LADDER:
                    powers = (1 << power for power in range((len(line) // 4).bit_length()))
                    strides |= {stride for stride in powers if stride <= longest}
                places = (place + sign * stride for stride in sorted(strides) for sign in (-1, 1))
                moves += [((d, line[new]),) for new in places if 0 <= new < len(line)]
        return list(dict.fromkeys(moves))

    def steps_down(self, design: Design) -> list[Move]:
        """Each element down by one build, or by a third of a long ladder."""
        moves: list[Move] = [
            ((d, line[place - max(place // 3 * (len(line) > LONG_LADDER), 1)]),)
            for d, now in enumerate(design)
            for line in self._lines(d, now)
            if (place := line.index(now))
        ]
        return list(dict.fromkeys(moves))

    def levelled(self, design: Design, steps: list[Move]) -> list[Move]:
        """Those of `steps` that take other belts with them, with those belts."""
        moves = (move for ((d, new),) in steps for move in self._levelled(design, d, new))
        return list(dict.fromkeys(move for move in moves if len(move) > 1))

    def _levelled(self, design: Design, d: int, new: int) -> Iterator[Move]:
        before, after = self._capacities[d][design[d]], self._capacities[d][new]
        if before == after:
            return
        chain, onward, feeding = self._beside(d)
        for others in [chain, chain + onward] if after > before else [chain + feeding]:
            move = {d: new}
            for other in others:
                capacities, now = self._capacities[other], design[other]
                enough = next((n for n in self._domains[other] if capacities[n] >= after), now)
                if (
                    capacities[now] < after
                    if after > before
                    else capacities[enough] < capacities[now]
                ):
                    move[other] = enough
            yield tuple(sorted(pair for pair in move.items() if pair[1] != design[pair[0]]))

    def _find_lines(self, d: int, now: int) -> list[list[int]]:
        """The whole ladder, and for each attribute the builds that differ only in that."""
        builds, domain = self._ladders[d].builds, self._domains[d]
        offers = builds[now].offers
        if len(offers) == 1:
            return [domain]
        others = [(*range(k), *range(k + 1, len(offers))) for k in range(len(offers))]
        return [
            domain,
            *(
                [n for n in domain if all(builds[n].offers[k] == offers[k] for k in ks)]
                for ks in others
            ),
        ]

    def _find_beside(self, d: int) -> tuple[list[int], list[int], list[int]]:
        """The ladders that carry just its flow, those further on, and those that feed only it."""
        network, start = self._network, self._ladders[d].element
        chain: list[int] = []
        onward: list[int] = []
        feeding: list[int] = []
        if start == WHOLE:
            return chain, onward, feeding
        i, into = start, chain
        while len(network.successors[i]) == 1:
            [i] = network.successors[i]
            if network.elements[i].stores:
                break
            if len(network.predecessors[i]) > 1 or network.elements[i].inflow:
                into = onward
            into.append(i)
        waiting = [] if network.elements[start].stores else [(start, chain)]
        while waiting:
            i, into = waiting.pop()
            if len(network.predecessors[i]) > 1 or network.elements[i].inflow:
                into = feeding
            for tail in network.predecessors[i]:
                if len(network.successors[tail]) == 1:
                    into.append(tail)
                    waiting += [] if network.elements[tail].stores else [(tail, into)]
        chain, onward, feeding = (
            [self._ladder_of[i] for i in each if i in self._ladder_of]
            for each in (chain, onward, feeding)
        )
        return chain, onward, feeding
