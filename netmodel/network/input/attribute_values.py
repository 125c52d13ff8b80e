"""Reading one element's, or the graph's, attributes into numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

from netmodel.errors import LayoutError, listed, quoted
from netmodel.network.belt_size import SIZE_KEYS
from netmodel.network.input.attributes import ATTRIBUTES, LARGEST, is_blank, plain_key
from netmodel.network.input.findings import Findings
from netmodel.network.input.headings import (
    DESCRIPTIVE,
    canonical,
    likely_meant,
    recognise,
    split_heading,
)
from netmodel.network.input.roster_text import is_unclear, parse_roster

Values = dict[str, Any]

# Most values are plain numbers under a canonical name, and need only a range check.
_PLAIN = (float, int)
_PLAIN_RANGES = {
    name: (attribute.allowed.low, min(attribute.allowed.high, LARGEST))
    for name, attribute in ATTRIBUTES.items()
    if attribute.dimension and not attribute.allowed.whole and not attribute.on_graph
}

_NEAR_MISSES = {
    word: name
    for name, words in {
        "peak_inflow": "peak peak_rate peak_tph peak_load max_inflow cutting_rate",
        "cycle_time": "cycle cycle_length",
        "startup_time": "startup start_up start_delay start_time restart_time",
        "roster": "shifts shift_pattern working_hours schedule",
        "resume_level": "resume restart_level",
        "derated_to": "derate derated derating",
        "belt_fill": "fill fill_factor filling load_factor",
        "incline": "slope inclination gradient",
        "lambda_per_km": "failures_per_km lambda_km",
        "surcharge_angle": "surcharge",
        "trough_angle": "trough troughing",
    }.items()
    for word in words.split()
}
_PLAIN_WIDTH = frozenset({"width", "ширина"})
_PLAIN_SPEED = frozenset({"speed", "velocity", "скорость", "швидкість"})
_SIZE_ADVICE = (
    "plain width and speed change no result, so they set no capacity. For one, head them "
    "belt_width and belt_speed, or name them as in --column belt_width=width, and give a density"
)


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


def _newer_name(key: str, meant: str | None) -> str | None:
    """The attribute of format 2 that an unknown key nearly names."""
    if meant is None:
        return _NEAR_MISSES.get(plain_key(split_heading(key)[0]))
    attribute, _ = recognise(meant)
    return meant if attribute and attribute.since > 1 else None


def _has_idlers(raw: Mapping[Any, Any]) -> bool:
    return any(canonical(k).startswith("idler") and not is_blank(v) for k, v in raw.items())


def _stated(raw: Mapping[Any, Any]) -> set[str]:
    """The keys that have a value: by the table's name, or else plain and without their unit."""
    keys = (canonical(key) for key, value in raw.items() if not is_blank(value))
    return {plain_key(split_heading(key)[0]) for key in keys}


def _is_spare_size(attribute: str, raw: Mapping[Any, Any]) -> bool:
    """Whether it is part of a size that is not whole, and so may be a note such as `high`."""
    return attribute in SIZE_KEYS and not _stated(raw) >= {"belt_width", "belt_speed"}


def _is_plain_size(key: str, raw: Mapping[Any, Any]) -> bool:
    """Whether `key` is one of a pair such as `width` and `speed`. Alone, `width` is a shape's."""
    if plain_key(split_heading(key)[0]) not in _PLAIN_WIDTH | _PLAIN_SPEED:
        return False
    stated = _stated(raw)
    return bool(stated & _PLAIN_WIDTH and stated & _PLAIN_SPEED) and "belt_width" not in stated


def _read_value(
    key: Any, raw: Mapping[Any, Any], name: str | None, values: Values, findings: Findings
) -> None:
    value, key = raw[key], str(key)
    attribute, unit = recognise(key)
    if attribute is None:
        meant = likely_meant(key, on_element=name is not None)
        if name is not None and _is_plain_size(key, raw):
            if plain_key(split_heading(key)[0]) in _PLAIN_SPEED:
                findings.warn("plain-size", _SIZE_ADVICE, name, "belt_width")
        elif newer := _newer_name(key, meant):
            # Older layouts may hold such a word as a note, and must still open.
            text = f"{quoted(key)} changes no result. If it is meant to, write {quoted(newer)}"
            findings.warn("misspelt-attribute", text, name, key)
        elif meant:
            cause = f"unknown attribute. Did you mean {quoted(meant)}?"
            findings.refuse("misspelt-attribute", cause, name, key)
        elif plain_key(key) not in DESCRIPTIVE:
            findings.unknown[key].append(name)
    elif attribute.on_graph != (name is None) and not attribute.has_default:
        owner = "the whole layout" if attribute.on_graph else "elements"
        findings.refuse(
            "misplaced-attribute", f"this attribute belongs to {owner}", name, attribute.name
        )
    else:
        try:
            parsed = attribute.parse(value, unit)
            if attribute.reader:
                attribute.reader(parsed)
        except LayoutError as error:
            if attribute.name == "length" and not _has_idlers(raw):
                # Few layouts use it, and an inventory may well say `0` or `about 800`.
                findings.warn(
                    "bad-value",
                    "the length is not a usable number, but only idlers need it",
                    name,
                    "length",
                )
            elif name is not None and _is_spare_size(attribute.name, raw):
                findings.warn("bad-value", f"{attribute.name} was not read: {error}", name, key)
            else:
                findings.refuse("bad-value", str(error), name, attribute.name)
            return
        if attribute.name == "roster" and is_unclear(parsed):
            text = (
                f"the roster {quoted(parsed)} can be read in two ways, and was taken as "
                f"{quoted(str(parse_roster(parsed)))}. Write it so if that is right"
            )
            findings.warn("unclear-roster", text, name, "roster")
        if values.setdefault(attribute.name, parsed) != parsed:
            findings.refuse(
                "repeated-attribute", "given twice, with different values", name, attribute.name
            )
