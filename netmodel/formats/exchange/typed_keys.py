"""Attributes declared with a type, as GraphML and GEXF have them."""

from collections.abc import Iterable
from typing import Any

from netmodel.formats.values import Data, as_scalar, bare_value
from netmodel.network.input.attributes import ATTRIBUTES

_NUMBERS = frozenset({"int", "integer", "long", "short", "byte", "float", "double", "bigdecimal"})


def typed(text: str, kind: str) -> Any:
    """`text` as its declared type, or as it is when it does not fit."""
    if kind in _NUMBERS:
        return bare_value(text.strip())
    if kind == "boolean":
        return {"true": True, "1": True, "false": False, "0": False}.get(text.strip().lower(), text)
    return text


def declared_types(rows: Iterable[Data]) -> dict[str, str]:
    """Each key in use, with the narrowest type that holds all of its values."""
    seen: dict[str, set[str]] = {}
    for data in rows:
        for key, value in data.items():
            seen.setdefault(key, set()).add(_type_of(as_scalar(value)))
    return {key: _common(key, kinds) for key, kinds in seen.items()}


def _type_of(value: object) -> str:
    if isinstance(value, bool):
        return "boolean"
    if isinstance(value, int):
        return "long" if abs(value) < 10**18 else "string"
    # Java, in which the editors are written, does not read `inf`.
    return "double" if isinstance(value, float) and value - value == 0 else "string"


def _common(key: str, kinds: set[str]) -> str:
    # A known quantity that happens to be whole today must accept 0.5 in the editor tomorrow.
    if kinds <= {"long", "double"} and (len(kinds) > 1 or key in ATTRIBUTES):
        return "double"
    return kinds.pop() if len(kinds) == 1 else "string"
