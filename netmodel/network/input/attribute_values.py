"""Reading one element's, or the graph's, attributes into numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

from netmodel.errors import LayoutError, listed, quoted
from netmodel.network.input.attributes import ATTRIBUTES, LARGEST, is_blank, plain_key
from netmodel.network.input.findings import Findings
from netmodel.network.input.headings import DESCRIPTIVE, canonical, likely_meant, recognise

Values = dict[str, Any]

# Most values are plain numbers under a canonical name, and need only a range check.
_PLAIN = (float, int)
_PLAIN_RANGES = {
    name: (attribute.allowed.low, min(attribute.allowed.high, LARGEST))
    for name, attribute in ATTRIBUTES.items()
    if attribute.dimension and not attribute.allowed.whole and not attribute.on_graph
}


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
            findings.refuse(
                "misspelt-attribute", f"unknown attribute. Did you mean {quoted(meant)}?", name, key
            )
        elif plain_key(key) not in DESCRIPTIVE:
            findings.unknown[key].append(name)
    elif attribute.on_graph != (name is None):
        owner = "the whole layout" if attribute.on_graph else "elements"
        findings.refuse(
            "misplaced-attribute", f"this attribute belongs to {owner}", name, attribute.name
        )
    else:
        try:
            parsed = attribute.parse(value, unit)
        except LayoutError as error:
            if attribute.name == "length" and not _has_idlers(raw):
                # Only idlers use it, and an inventory may well say `0` or `about 800`.
                findings.warn(
                    "bad-value",
                    "the length is not a usable number, but only idlers need it",
                    name,
                    "length",
                )
            else:
                findings.refuse("bad-value", str(error), name, attribute.name)
            return
        if values.setdefault(attribute.name, parsed) != parsed:
            findings.refuse(
                "repeated-attribute", "given twice, with different values", name, attribute.name
            )
