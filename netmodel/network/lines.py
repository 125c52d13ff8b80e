"""Lines: the chains of elements that stop and start together."""

from collections.abc import Sequence

from netmodel.network.model import Element, Network


def find_lines(
    elements: Sequence[Element],
    successors: Sequence[Sequence[int]],
    predecessors: Sequence[Sequence[int]],
) -> tuple[tuple[int, ...], ...]:
    """Longest chains with no split, merge, inflow or bunker. `elements` are in flow order."""
    lines: list[list[int]] = []
    line_of: list[list[int]] = []
    for i, element in enumerate(elements):
        feeders = predecessors[i]
        if (
            len(feeders) == 1
            and len(successors[feeders[0]]) == 1
            and not element.inflow
            and element.kind != "bunker"
            and elements[feeders[0]].kind != "bunker"
        ):
            line = line_of[feeders[0]]
            line.append(i)
        else:
            line = [i]
            lines.append(line)
        line_of.append(line)
    return tuple(map(tuple, lines))


def placeholders_that_cut(network: Network) -> list[str]:
    """The belts and bunkers, not yet built, that cut a line between two failing elements."""
    elements = network.elements
    unbuilt = {i for i, element in enumerate(elements) if not element.capacity}
    empty = {i for i, e in enumerate(elements) if e.kind == "bunker" and not e.storage}
    if not unbuilt and not empty:
        return []
    # A whole line is idle when any belt of it is missing.
    idle = {i for line in network.lines if unbuilt.intersection(line) for i in line}
    plain = [e._replace(kind="junction") if i in empty else e for i, e in enumerate(elements)]
    ways_out, ways_in = (
        [[] if i in idle else [j for j in ends if j not in idle] for i, ends in enumerate(side)]
        for side in (network.successors, network.predecessors)
    )
    line_of = {i: line for line in network.lines for i in line}
    culprits: set[int] = set()
    for whole in find_lines(plain, ways_out, ways_in):
        if len({line_of[i][0] for i in whole if elements[i].rates.gamma}) > 1:
            beside = [j for i in whole[:-1] for j in network.successors[i]]
            beside += [j for i in whole[1:] for j in network.predecessors[i]]
            culprits |= empty.intersection(whole)
            culprits |= unbuilt.intersection(k for j in beside for k in line_of[j])
    return sorted(elements[i].name for i in culprits)
