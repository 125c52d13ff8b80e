"""Which elements the collapsed diagram shows as one.

Collapsing everything would leave a single box. So lines and twin routes become equivalent
elements, named as in the decomposition, while the places where faces join and the crossovers stay.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from netmodel.network.input.source_location import Layout
from netmodel.results import Result, Step


class Cluster(NamedTuple):
    """Elements by name, in the direction of flow. One that stands alone has no step."""

    step: Step | None
    members: tuple[str, ...]


def clusters(layout: Layout, result: Result) -> list[Cluster]:
    """Every element in exactly one cluster. `layout` is the result's, without its causes."""
    place = {name: i for i, name in enumerate(layout)}
    line_of = {name: line for line in result.lines for name in line}
    members_of = dict(line_of)
    largest: dict[str, Cluster] = {}
    for step in result.steps:
        if step.name in result.elements:
            # It tells of one element's failure modes, or of a cause.
            continue
        if step.rule == "line":
            members = line_of[step.parts[0]]
        elif step.rule in ("series", "parallel") and all(p in members_of for p in step.parts):
            names = (name for part in step.parts for name in members_of[part])
            members = tuple(sorted(names, key=place.__getitem__))
        else:
            continue
        members_of[step.name] = members
        if all(_has_one_end(members, side) for side in (layout.pred, layout.succ)):
            largest.update(dict.fromkeys(members, Cluster(step, members)))
    return [
        largest.get(name) or Cluster(None, (name,))
        for name in layout
        if name not in largest or largest[name].members[0] == name
    ]


def _has_one_end(members: tuple[str, ...], neighbours: Mapping[str, Iterable[str]]) -> bool:
    """Whether all the members that face outwards on this side have the same neighbours there.

    The decomposition leaves out what is not built or never fails, but the diagram shows it, so a
    step's members may have arrows that one card cannot stand for.
    """
    inside = set(members)
    ends = {frozenset(neighbours[m]) for m in members if not inside.issuperset(neighbours[m])}
    return len(ends) <= 1 and all(map(inside.isdisjoint, ends))
