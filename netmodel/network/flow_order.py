"""Putting elements in the direction of flow, or finding the cycle that prevents it."""


def flow_order(
    names: list[str], successors: list[list[int]], predecessors: list[list[int]]
) -> list[int]:
    """Branch by branch, with ties settled by name. The order is short if there is a cycle.

    Neighbours stay close together, which suits both a reader and the processor's cache.
    """
    waiting = [len(heads) for heads in successors]
    ready = sorted([i for i, count in enumerate(waiting) if not count], key=names.__getitem__)
    backwards = []
    while ready:
        backwards.append(i := ready.pop())
        tails = predecessors[i]
        for tail in sorted(tails, key=names.__getitem__) if len(tails) > 1 else tails:
            waiting[tail] -= 1
            if not waiting[tail]:
                ready.append(tail)
    return backwards[::-1]


def a_cycle(names: list[str], successors: list[list[int]], ordered: list[int]) -> list[str]:
    # Each element left out of the order leads to another that was left out.
    left = set(range(len(names))).difference(ordered)
    walked: dict[int, int] = {}
    current = min(left)
    while current not in walked:
        walked[current] = len(walked)
        current = next(head for head in successors[current] if head in left)
    loop = list(walked)[walked[current] :]
    first = loop.index(min(loop, key=names.__getitem__))
    return [names[i] for i in loop[first:] + loop[: first + 1]]
