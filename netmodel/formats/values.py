"""Attribute values, from how a file has them to how a layout has them, and back."""

import json
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from netmodel.errors import LayoutError, quoted
from netmodel.formats import limits
from netmodel.network.input.attributes import ATTRIBUTES, RANGE_ENDS, Attribute, is_blank
from netmodel.network.input.headings import recognise
from netmodel.network.input.units import Dimension
from netmodel.network.input.yearly_flows import LongFlow, remembering_period

Data = dict[str, Any]
Pairs = Iterable[tuple[str, Any]]
Scalar = str | int | float | bool

_QUANTITIES = frozenset(name for name, attribute in ATTRIBUTES.items() if attribute.dimension)
_FLOWS = frozenset(
    a.name for a in (*ATTRIBUTES.values(), *RANGE_ENDS) if a.dimension is Dimension.FLOW
)
_NOT_FINITE = re.compile("[-+]?(?:nan|inf|infinity)", re.IGNORECASE | re.ASCII)
_NUMERAL = re.compile(r"-?(?:0|[1-9][0-9]{0,17})(\.[0-9]+)?([eE][-+]?[0-9]{1,3})?")


def settled(pairs: Pairs) -> Data:
    """Known attributes by their canonical names and in base units; the rest as they came.

    Whatever is wrong is kept as it was typed, for the check to report with the layout's
    other faults. Blank values are kept, because they cancel a default.
    """
    data: Data = {}
    for key, value in pairs:
        # Most values are plain numbers under a canonical name, good or bad as they stand.
        if type(value) in (int, float) and key in _QUANTITIES and key not in data:
            data[key] = _whole_if_it_is(value)
            continue
        attribute, unit = recognise(key)
        if attribute is None:
            data[key] = value
            continue
        name = attribute.name
        if is_blank(value):
            data.setdefault(name, None)
            continue
        try:
            value = _parsed(attribute, value, unit)
        except LayoutError:
            name = name if unit in ("", attribute.unit) else key
            value = number_or_text(value) if isinstance(value, str) else value
        if data.get(name) is not None and data[name] != value:
            # A second spelling lets the check see that it was given twice.
            name = name.upper()
        data[name] = value
    return data


def _parsed(attribute: Attribute, value: Any, unit: str) -> Any:
    if attribute.name == "outlets" and isinstance(value, str) and value.startswith('["'):
        try:
            return parsed_json(value)
        except LayoutError:
            return value
    parsed = attribute.parse(value, unit)
    if attribute.name in _FLOWS:
        parsed = remembering_period(parsed, value, unit)
        if isinstance(parsed, LongFlow):
            return parsed
    return _whole_if_it_is(parsed) if attribute.dimension else parsed


def _whole_if_it_is(number: float) -> float:
    return int(number) if -1e15 < number < 1e15 and not number % 1 else number


def number_or_text(text: str) -> Scalar:
    """A number if `text` is plainly one. Codes such as `007` stay text."""
    match = _NUMERAL.fullmatch(text)
    if not match:
        return text
    return float(text) if match[1] or match[2] else int(text)


def bare_value(text: str) -> Scalar:
    """As `number_or_text`, where a file marks `text` as a number, or at least does not quote it."""
    value = number_or_text(text)
    return float(text) if value is text and _NOT_FINITE.fullmatch(text) else value


def as_scalar(value: object) -> Scalar:
    """`value` as something that every format can hold. A list or a dict becomes JSON text."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, Mapping | list | tuple | set | frozenset):
        return json_text(as_plain(value))
    return str(value)


def as_plain(value: object) -> Any:
    """`value` as data that JSON can hold, which has no infinity."""
    if isinstance(value, Mapping):
        return {str(key): as_plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        value = sorted(value, key=str)
    if isinstance(value, list | tuple):
        return [as_plain(item) for item in value]
    if value is None:
        return None
    scalar = as_scalar(value)
    return str(scalar) if isinstance(scalar, float) and scalar - scalar != 0 else scalar


def as_text(value: object) -> str:
    scalar = as_scalar(value)
    return str(scalar).lower() if isinstance(scalar, bool) else str(scalar)


def json_text(plain: object) -> str:
    return json.dumps(plain, ensure_ascii=False)


def parsed_json(text: str) -> Any:
    depth = 0
    for bracket in re.sub(r'"(?:[^"\\]++|\\.)*+"?|[^\[\]{}"]++', "", text):
        depth += 1 if bracket in "[{" else -1
        if depth > limits.NESTING:
            limits.within(depth, limits.NESTING, "levels of nesting")
    try:
        return json.loads(text, strict=False, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise LayoutError(f"line {error.lineno}: the JSON is damaged: {error.msg}") from None
    except LayoutError:
        raise
    except ValueError:
        raise LayoutError("a number has too many digits") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> Data:
    data = dict(pairs)
    if len(data) < len(pairs):
        for key, value in pairs:
            if data[key] is not value and data[key] != value:
                raise LayoutError(f"{quoted(key)} is given twice, with different values")
    return data
