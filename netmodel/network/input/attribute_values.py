"""Reading one element's, or the graph's, attributes into numbers."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

from netmodel.errors import LayoutError, listed, quoted
from netmodel.network.input.attributes import (
    ATTRIBUTES,
    DESCRIPTIVE,
    LARGEST,
    canonical,
    is_blank,
    likely_meant,
    plain_key,
    recognise,
)
from netmodel.network.input.source_location import Origin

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
        self._doubt_count = 0
        # Elements by the keys on them that mean nothing here. The graph's name is None.
        self.unknown: dict[str, list[str | None]] = defaultdict(list)
        self._doubts: dict[str, list[str]] = defaultdict(list)
        self._alike: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)

    def refuse(self, cause: str, name: str | None = None, attribute: str = "") -> None:
        if attribute and name is not None:
            self._alike[attribute, cause].append((len(self.problems), name))
        self.problems.append(self.origin.locate(cause, name, attribute))

    def warn(self, doubt: str, name: str | None = None) -> None:
        """Note a doubt. Elements that share one are named in a single warning."""
        self._doubts[doubt] += [] if name is None else [name]
        self._doubt_count += 1

    def count(self) -> int:
        """How many problems and doubts have been found so far."""
        return len(self.problems) + self._doubt_count

    def raise_problems(self) -> None:
        """One bad heading spoils a whole column. It is reported once, so as to hide nothing."""
        if not self.problems:
            return
        problems = dict(enumerate(self.problems))
        for (first, _), *others in self._alike.values():
            if len(others) > 1:
                problems[first] += f" (the same for {listed(name for _, name in others)})"
                for position, _ in others:
                    del problems[position]
        raise LayoutError(*problems.values())

    def warnings(self) -> tuple[str, ...]:
        doubts = dict(self._doubts)
        if len(self.unknown) == 1:
            [(key, names)] = self.unknown.items()
            doubts[f"the attribute {quoted(key)} is unknown, and changes no result"] = [
                name for name in names if name is not None
            ]
        elif self.unknown:
            keys = listed(sorted(self.unknown), most=40)
            doubts[f"these attributes are unknown, and change no result: {keys}"] = []
        ours = [
            f"{doubt}: {listed(sorted(names))}" if names else doubt
            for doubt, names in doubts.items()
        ]
        return (*self.origin.warnings, *sorted(ours))


def unknown_hint(keys: Iterable[object]) -> str:
    """For a message that something is missing: it may be there, under a name that is not known."""
    unknown = [
        key for key in map(str, keys) if not recognise(key)[0] and plain_key(key) not in DESCRIPTIVE
    ]
    return f". Not recognised: {listed(unknown)}" if unknown else ""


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
            _read_value(key, raw, name, values, findings)
    return values


def _has_idlers(raw: Mapping[Any, Any]) -> bool:
    return any(canonical(k).startswith("idler") and not is_blank(v) for k, v in raw.items())


def _read_value(
    key: Any, raw: Mapping[Any, Any], name: str | None, values: Values, findings: Findings
) -> None:
    value, key = raw[key], str(key)
    attribute, unit = recognise(key)
    if attribute is None:
        if meant := likely_meant(key, on_element=name is not None):
            findings.refuse(f"unknown attribute. Did you mean {quoted(meant)}?", name, key)
        elif plain_key(key) not in DESCRIPTIVE:
            findings.unknown[key].append(name)
    elif attribute.on_graph != (name is None):
        owner = "the whole layout" if attribute.on_graph else "elements"
        findings.refuse(f"this attribute belongs to {owner}", name, attribute.name)
    else:
        try:
            parsed = attribute.parse(value, unit)
        except LayoutError as error:
            if attribute.name == "length" and not _has_idlers(raw):
                # Only idlers use it, and an inventory may well say `0` or `about 800`.
                findings.warn("the length is not a usable number, but only idlers need it", name)
            else:
                findings.refuse(str(error), name, attribute.name)
            return
        if values.setdefault(attribute.name, parsed) != parsed:
            findings.refuse("given twice, with different values", name, attribute.name)
