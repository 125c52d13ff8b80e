"""The mine as a table, each kind's fields, and the cells that problems and warnings concern."""

from collections.abc import Mapping, Sequence
from typing import Any

from netmodel.errors import Notice
from netmodel.formats.values import as_text
from netmodel.network.input.attributes import ATTRIBUTES, RANGE_ENDS, Attribute, attributes_of
from netmodel.network.input.headings import canonical, recognise
from netmodel.network.input.source_location import Layout
from netmodel.network.input.stated_rates import QUANTITY_OF
from netmodel.network.input.units import Dimension
from netmodel.network.model import Kind
from netmodel.views.numbers import in_minutes

_KINDS = ("face", "conveyor", "bunker", "junction", "outlet", "cause")
_USUAL_SETTINGS = ("roster", "operating_hours", "failures", "crews", "density")
# The table's first columns. These stand even when blank.
_USUAL_COLUMNS = ("inflow", "capacity", "storage", "mtbf", "mttr")
# The cells for notices that name no attribute.
_CELLS = {
    "no-inflow": ("inflow",),
    "no-storage": ("storage",),
    "empty-bunker": ("storage",),
    "dead-end": ("to",),
    "outlet-leads-on": ("to",),
    "bad-planned-stop": ("maintenance_every", "maintenance_for"),
}
_ABOUT_RATES = ("bad-rates", "no-rates", "no-time-scale", "gamma-above-1")


def reference_part() -> dict[str, Any]:
    """All that comes from the table of attributes."""
    fields = {kind: attributes_of(kind) for kind in _KINDS}
    settings = [name for name, attribute in ATTRIBUTES.items() if attribute.is_setting]
    fields[""] = list(_USUAL_SETTINGS), [name for name in settings if name not in _USUAL_SETTINGS]
    attributes = [_described(attribute) for attribute in (*ATTRIBUTES.values(), *RANGE_ENDS)]
    attributes[0]["choices"] = _KINDS
    return {
        "attributes": attributes,
        "columns": [name for name, a in ATTRIBUTES.items() if not a.on_graph and name != "kind"],
        "fields": {kind: {"usual": usual, "rare": rare} for kind, (usual, rare) in fields.items()},
    }


def _described(attribute: Attribute) -> dict[str, Any]:
    meaning = attribute.meaning
    return {
        "key": attribute.name,
        "unit": attribute.unit,
        "help": f"{meaning[0].upper() if meaning[0].isascii() else meaning[0]}{meaning[1:]}.",
        "choices": list(attribute.choices),
        "is_number": attribute.dimension is not None,
        "can_slide": attribute.dimension is not None and attribute.name in ATTRIBUTES,
    }


def mine_part(
    layout: Layout,
    ids: Mapping[str, int],
    kinds: Mapping[str, Kind],
    notices: Sequence[Notice],
    are_problems: bool,
) -> dict[str, Any]:
    cells = {
        name: {**_texts(data), "name": name, "kind": as_text(data.get("kind", kinds[name]))}
        | {"to": "; ".join(layout.succ[name])}
        for name, data in layout.nodes(data=True)
    }
    shown = [notice_part(notice, layout) for notice in notices if layout]
    used = {key for row in cells.values() for key in row}
    has_other_rates = not used & {"mtbf", "mttr"} and used & QUANTITY_OF.keys()
    usual = [key for key in _USUAL_COLUMNS if not (has_other_rates and key in QUANTITY_OF)]
    used |= {key for notice in shown for name, key in notice["cells"] if name}
    others = [key for key in ATTRIBUTES if key in used and key not in (*usual, "kind")]
    return {
        "columns": ["name", "kind", "to", *usual, *others],
        # As pairs, since a user's key may be one that a JavaScript object cannot hold.
        "rows": [
            {"id": ids[name], "name": name, "kind": kinds[name], "to": [*layout.succ[name]]}
            | {"cells": [*row.items()]}
            for name, row in cells.items()
        ],
        "settings": [*_texts(layout.graph).items()],
        "has_problems": are_problems,
        "notices": shown,
    }


def _texts(data: Mapping[str, Any]) -> dict[str, str]:
    texts = {}
    for key, value in data.items():
        attribute, unit = recognise(key)
        # A value that could not be read keeps its heading's unit.
        ending = f" {unit}" if unit and isinstance(value, int | float) else ""
        texts[canonical(key)] = value_text(None if unit else attribute, value) + ending
    return texts


def value_text(attribute: Attribute | None, value: object) -> str:
    """As a user would type it: a time of under an hour is in minutes, if that is round."""
    if isinstance(value, list | tuple):
        return "; ".join(map(as_text, value))
    if isinstance(value, bool) or not isinstance(value, int | float):
        return as_text(value)
    is_time = attribute and attribute.dimension is Dimension.TIME
    return (is_time and in_minutes(value)) or f"{value:.10g}"


def notice_part(notice: Notice, layout: Layout) -> dict[str, Any]:
    """`cells` are (element, key) pairs. The element is empty for the layout's own attribute."""
    names = [name for name in notice.elements if name in layout]
    cells = [[name, key] for name in names for key in _keys(notice, layout.nodes[name])]
    if not notice.elements and notice.attribute:
        cells = [["", canonical(notice.attribute)]]
    return {"text": str(notice), "cells": cells}


def _keys(notice: Notice, data: Mapping[str, Any]) -> Sequence[str]:
    if notice.attribute:
        return [canonical(notice.attribute)]
    if notice.code in _ABOUT_RATES:
        given = [key for key in map(canonical, data) if key in QUANTITY_OF]
        return given if len(given) > 1 else [*dict.fromkeys([*given, "mtbf", "mttr"])]
    return _CELLS.get(notice.code, ["name"])
