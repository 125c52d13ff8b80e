"""Which elements the collapsed diagram shows as one.

Collapsing everything would leave a single box. So lines and twin routes become equivalent
elements, named as in the decomposition, while the places where faces join and the crossovers stay.
"""

from collections.abc import Sequence
from typing import NamedTuple

from netmodel.network.model import Network
from netmodel.results import Step


class Cluster(NamedTuple):
    """Elements by index, in the direction of flow. One that stands alone has no step."""

    step: Step | None
    members: tuple[int, ...]


def clusters(network: Network, steps: Sequence[Step]) -> list[Cluster]:
    """Every element in exactly one cluster."""
    line_of = {network.elements[i].name: line for line in network.lines for i in line}
    members_of = dict(line_of)
    largest: dict[int, Cluster] = {}
    for step in steps:
        if step.rule == "line":
            members = line_of[step.parts[0]]
        elif step.rule in ("series", "parallel") and all(p in members_of for p in step.parts):
            members = tuple(sorted(i for part in step.parts for i in members_of[part]))
        else:
            continue
        members_of[step.name] = members
        if all(_has_one_end(members, side) for side in (network.predecessors, network.successors)):
            largest.update(dict.fromkeys(members, Cluster(step, members)))
    return [
        largest.get(i) or Cluster(None, (i,))
        for i in range(len(network.elements))
        if i not in largest or largest[i].members[0] == i
    ]


def _has_one_end(members: tuple[int, ...], neighbours: Sequence[tuple[int, ...]]) -> bool:
    """Whether all the members that face outwards on this side have the same neighbours there.

    The decomposition leaves out what is not built or never fails, but the diagram shows it, so a
    step's members may have arrows that one card cannot stand for.
    """
    inside = set(members)
    ends = {frozenset(neighbours[i]) for i in members if not inside.issuperset(neighbours[i])}
    return len(ends) <= 1 and all(map(inside.isdisjoint, ends))
