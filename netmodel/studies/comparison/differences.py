"""What differs between two designs."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from netmodel.network.input.stated_rates import QUANTITY_OF
from netmodel.network.model import Network
from netmodel.studies.scenarios.variants import Variants
from netmodel.support.frozen_record import Record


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
    return tuple(found)


def _changes(name: str, first: Variants, i: int, second: Variants, j: int) -> Iterator[Difference]:
    old, new = first.values[i], second.values[j]
    quantities = set()
    for key in new | old:
        before, after = old.get(key), new.get(key)
        if key == "kind":
            before, after = first.network.elements[i].kind, second.network.elements[j].kind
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
    return {(names[i], names[j]) for i, heads in enumerate(network.successors) for j in heads}
