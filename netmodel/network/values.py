"""Reading one element's, or the graph's, attributes into numbers."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from netmodel.errors import LayoutError, listed, quoted
from netmodel.network.attributes import (
    ATTRIBUTES,
    DESCRIPTIVE,
    LARGEST,
    is_blank,
    likely_meant,
    plain_key,
    recognise,
)
from netmodel.network.origin import Origin

Values = dict[str, Any]

# Most values are plain numbers under a canonical name, and need only a range check.
_PLAIN = (float, int)
_PLAIN_RANGES = {
    name: (attribute.allowed.low, min(attribute.allowed.high, LARGEST))
    for name, attribute in ATTRIBUTES.items()
    if attribute.dimension and not attribute.allowed.whole and not attribute.on_graph
}


class Findings:
    """Everything wrong or doubtful in one layout, gathered so as to be reported together."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin
        self.problems: list[str] = []
        self._doubts: dict[str, list[str]] = defaultdict(list)

    def refuse(self, cause: str, name: str | None = None, attribute: str = "") -> None:
        self.problems.append(self.origin.locate(cause, name, attribute))

    def warn(self, doubt: str, name: str | None = None) -> None:
        """Note a doubt. Elements that share one are named in a single warning."""
        self._doubts[doubt] += [] if name is None else [name]

    def raise_problems(self) -> None:
        if self.problems:
            raise LayoutError(*self.problems)

    def warnings(self) -> tuple[str, ...]:
        ours = [
            f"{doubt}: {listed(sorted(names))}" if names else doubt
            for doubt, names in self._doubts.items()
        ]
        return (*self.origin.warnings, *sorted(ours))


def read_values(raw: Mapping[Any, Any], name: str | None, findings: Findings) -> Values:
    """The known attributes of element `name` (`None` for the graph), by canonical name."""
    values: Values = {}
    plain_ranges = {} if name is None else _PLAIN_RANGES
    for key, value in raw.items():
        limits = plain_ranges.get(key)
        if (
            limits
            and type(value) in _PLAIN
            and limits[0] <= value <= limits[1]
            and key not in values
        ):
            values[key] = float(value)
        elif not is_blank(value):
            _read_value(str(key), value, name, values, findings)
    return values


def _read_value(
    key: str, value: object, name: str | None, values: Values, findings: Findings
) -> None:
    attribute, unit = recognise(key)
    if attribute is None:
        if meant := likely_meant(key):
            findings.refuse(f"unknown attribute. Did you mean {quoted(meant)}?", name, key)
        elif plain_key(key) not in DESCRIPTIVE:
            findings.warn(f"the attribute {quoted(key)} is unknown, and changes no result", name)
    elif attribute.on_graph != (name is None):
        owner = "the whole layout" if attribute.on_graph else "elements"
        findings.refuse(f"this attribute belongs to {owner}", name, attribute.name)
    else:
        try:
            parsed = attribute.parse(value, unit)
        except LayoutError as error:
            findings.refuse(str(error), name, attribute.name)
            return
        if values.setdefault(attribute.name, parsed) != parsed:
            findings.refuse("given twice, with different values", name, attribute.name)
