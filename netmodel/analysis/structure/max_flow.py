"""Maximum flow in one state of the network, by the Edmonds-Karp algorithm.

Flow is added along shortest augmenting paths in the residual graph, in O(V·E²). It is that of
`networkx.algorithms.flow.edmonds_karp`, on lists that are reused from state to state.
"""

from collections.abc import Iterable, Sequence


class ResidualGraph:
    """Edge i is arc 2i, and arc 2i + 1 undoes its flow. `room` is what each arc can still take."""

    def __init__(self, vertex_count: int, ends: Iterable[Sequence[int]]) -> None:
        self.heads: list[int] = []
        self.arcs: list[list[int]] = [[] for _ in range(vertex_count)]
        for tail, head, *_ in ends:
            self.arcs[tail].append(len(self.heads))
            self.arcs[head].append(len(self.heads) + 1)
            self.heads += (head, tail)
        self.reset([0] * (len(self.heads) // 2))

    def reset(self, capacities: Sequence[int]) -> None:
        """Start again with no flow."""
        self.room = [0] * len(self.heads)
        self.room[::2] = capacities

    def flow(self, edge: int) -> int:
        return self.room[2 * edge + 1]

    def augment(self, start: int, goal: int, most: int) -> int:
        """Send up to `most` more from `start` to `goal`, and return how much went."""
        room, heads, sent = self.room, self.heads, 0
        while sent < most:
            came_by = self._search(start, goal)
            if goal not in came_by:
                break
            path, vertex = [], goal
            while vertex != start:
                path.append(came_by[vertex])
                vertex = heads[path[-1] ^ 1]
            amount = min(most - sent, *[room[arc] for arc in path])
            for arc in path:
                room[arc] -= amount
                room[arc ^ 1] += amount
            sent += amount
        return sent

    def _search(self, start: int, goal: int) -> dict[int, int]:
        room, heads = self.room, self.heads
        came_by, queue = {start: -1}, [start]
        for vertex in queue:
            for arc in self.arcs[vertex]:
                if room[arc] and (head := heads[arc]) not in came_by:
                    came_by[head] = arc
                    if head == goal:
                        return came_by
                    queue.append(head)
        return came_by

    def spread(self, start: int, reached: set[int]) -> None:
        """Add to `reached` every vertex that the residual graph leads to from `start`."""
        queue = [] if start in reached else [start]
        reached.add(start)
        for vertex in queue:
            for arc in self.arcs[vertex]:
                if self.room[arc] and self.heads[arc] not in reached:
                    reached.add(self.heads[arc])
                    queue.append(self.heads[arc])
