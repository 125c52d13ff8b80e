"""What differs between two designs."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

from netmodel.network.input.overrides import campaigns_text
from netmodel.network.input.stated_rates import QUANTITY_OF
from netmodel.network.model import Element, Network
from netmodel.studies.scenarios.variants import Variants
from netmodel.support.frozen_record import Record

_AS_READ: dict[str, Callable[[Element], object]] = {
    "roster": lambda element: element.roster,
    "cargo": lambda element: element.cargo,
    "cycle_steps": lambda element: (element.inflow, element.cycle and element.cycle.steps),
}


@dataclass(frozen=True)
class Difference(Record):
    """An element or an arrow that comes or goes, or an attribute that changes.

    `name` is an element's, `A -> B` for an arrow, or empty for the layout as a whole. Values are in
    hours and tonnes, and `None` where the attribute is not given.
    """

    change: Literal["added", "removed", "changed", "arrow added", "arrow removed"]
    name: str
    attribute: str = ""
    before: float | str | None = None
    after: float | str | None = None


def differences(first: Variants, second: Variants) -> tuple[Difference, ...]:
    old, new = first.network, second.network
    found = [Difference("added", name) for name in new.index if name not in old.index]
    found += [Difference("removed", name) for name in old.index if name not in new.index]
    for name, j in new.index.items():
        if name in old.index:
            found += _changes(name, first, old.index[name], second, j)
    before, after = _arrows(old), _arrows(new)
    found += [Difference("arrow added", " -> ".join(ends)) for ends in sorted(after - before)]
    found += [Difference("arrow removed", " -> ".join(ends)) for ends in sorted(before - after)]
    found += [
        Difference("changed", "", key, getattr(old, key), getattr(new, key))
        for key in ("failures", "crews", "operating_hours")
        if getattr(old, key) != getattr(new, key)
    ]
    found += [
        Difference("changed", "", key, was, now)
        for key, was, now in zip(
            ("campaigns", "changeover"), *map(_timetable, (old, new)), strict=True
        )
        if was != now
    ]
    was, now = dict(old.belt_defaults), dict(new.belt_defaults)
    found += [
        Difference("changed", "", key, was.get(key), now.get(key))
        for key in was | now
        if was.get(key) != now.get(key)
    ]
    return tuple(found)


def _changes(name: str, first: Variants, i: int, second: Variants, j: int) -> Iterator[Difference]:
    old, new = first.values[i], second.values[j]
    quantities = set()
    for key in new | old:
        before, after = old.get(key), new.get(key)
        if key == "kind":
            before, after = first.network.elements[i].kind, second.network.elements[j].kind
        elif key in _AS_READ:
            # Two spellings of one roster, cycle or cargo are no difference.
            read = _AS_READ[key]
            if read(first.network.elements[i]) == read(second.network.elements[j]):
                continue
            before, after = (None if text is None else str(text) for text in (before, after))
        elif key in QUANTITY_OF:
            # An mtbf of 20 and a lambda of 0.05 are no difference, and no rate is listed twice.
            if QUANTITY_OF[key] in quantities:
                continue
            quantities.add(QUANTITY_OF[key])
            before, after = first.present(i, key), second.present(j, key)
        are_numbers = isinstance(before, float) and isinstance(after, float)
        if not (math.isclose(before, after) if are_numbers else before == after):  # type: ignore[arg-type]
            yield Difference("changed", name, key, before, after)


def _arrows(network: Network) -> set[tuple[str, str]]:
    names = list(network.index)
    onward = (*network.successors[: network.carrier_count], *network.targets)
    return {(names[i], names[j]) for i, heads in enumerate(onward) for j in heads}


def _timetable(network: Network) -> tuple[str | None, float | None]:
    timetable = network.timetable
    return (
        (campaigns_text(timetable.campaigns), timetable.changeover) if timetable else (None, None)
    )
