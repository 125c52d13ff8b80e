"""Telling lines and causes apart by what they are and where they lie, never by name.

This is colour refinement (the Weisfeiler-Leman test). Mirror images end with the same colour.
"""

from netmodel.analysis.sharing.line_graph import LineGraph


def colours(graph: LineGraph) -> list[int]:
    """A number for each line, and then for each shared cause. Numbers hash alike in every run."""
    elements, causes = graph.flow_graph.network.elements, graph.flow_graph.causes
    found = [
        hash(
            tuple(
                (e.inflow, e.capacity, e.rates.gamma, e.priority) for e in (elements[i] for i in m)
            )
        )
        for m in graph.members
    ]
    found += [hash((cause.element.rates.gamma, cause.element.derated_to)) for cause in causes]
    # A cause and its target are neighbours, told apart by the target's place in its line.
    spots = {
        i: (line, n)
        for line, m in enumerate(graph.members if causes else ())
        for n, i in enumerate(m)
    }
    links: dict[int, list[tuple[int, int]]] = {}
    for number, cause in enumerate(causes, len(graph)):
        for line, place in (spots[i] for i in cause.targets if i in spots):
            links.setdefault(number, []).append((line, place))
            links.setdefault(line, []).append((number, place))
    count = 0
    while count < (count := len(set(found))):
        before = found.copy()
        for number, linked in links.items():
            found[number] = hash((before[number], *sorted((before[n], at) for n, at in linked)))
        for line, feeders in enumerate(graph.feeders):
            found[line] = hash((found[line], *sorted([found[feeder] for feeder in feeders])))
        for line in reversed(range(len(graph))):
            found[line] = hash((found[line], *sorted([found[way] for way in graph.ways[line]])))
    return found
