"""A flow given by the year, such as `6 Mtpa`, is shared among the hours that are worked."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from netmodel.errors import LayoutError, Notice, listed
from netmodel.network.input.attributes import ATTRIBUTES, Attribute, is_blank
from netmodel.network.input.findings import Findings
from netmodel.network.input.headings import canonical, recognise
from netmodel.network.input.roster_text import parse_roster
from netmodel.network.input.source_location import Layout, origin_of, set_origin
from netmodel.network.input.units import Dimension, flow_period
from netmodel.network.model import HOURS_A_YEAR, Network

_CODE = "flow-by-the-day"


class LongFlow(float):
    """T/h that were typed for a day or more. `mean` is their rate round the clock."""

    mean: float
    period: float


def long_flow(rate: float, mean: float, period: float) -> LongFlow:
    flow = LongFlow(rate)
    flow.mean, flow.period = mean, period
    return flow


def remembering_period(rate: float, typed: object, unit: str) -> float:
    """`rate`, as a `LongFlow` if that is how it was `typed`."""
    if isinstance(typed, LongFlow):
        return typed
    period = flow_period(typed, unit)
    return long_flow(rate, rate, period) if period >= 24 else rate


def share_among_working_hours(layout: Layout) -> None:
    """Set each yearly flow of `layout` by its operating hours or rosters. It may be done again."""
    settings = {canonical(key): (key, value) for key, value in layout.graph.items()}
    unshared = []
    flow_keys = _flow_keys(set().union(*(data for _, data in layout.nodes(data=True))))
    for name, data in layout.nodes(data=True):
        for key, attribute, unit in flow_keys:
            if is_blank(value := data.get(key)) or not (unit or isinstance(value, str | LongFlow)):
                continue
            try:
                flow = remembering_period(attribute.parse(value, unit), value, unit)
                hours = _working_hours(data, settings) if isinstance(flow, LongFlow) else 0
            except LayoutError:
                # The check reports it, with the layout's other faults.
                continue
            if isinstance(flow, LongFlow) and flow.period == HOURS_A_YEAR:
                del data[key]
                rate = flow.mean * (HOURS_A_YEAR / hours)
                data[attribute.name if unit else key] = long_flow(rate, flow.mean, flow.period)
            elif hours and hours != HOURS_A_YEAR:
                unshared.append(str(name))
    warnings = origin_of(layout).warnings
    if unshared and not any(getattr(warning, "code", "") == _CODE for warning in warnings):
        text = (
            "flows by the day, week or month were divided by all of its hours, though not all "
            f"are worked. Give t/h, or tonnes a year: {listed(unshared)}"
        )
        warnings.append(Notice(text, _CODE, unshared))


def rows_with_years_shared(
    layout: Layout, settings: Mapping[str, Any], findings: Findings
) -> list[dict[Any, Any]]:
    """Each node's attributes, copied if yearly flows must follow the checked `settings`."""
    rows = [data for _, data in layout.nodes(data=True)]
    keys = set().union(*rows)
    calendar = {key: settings[key] for key in ("operating_hours", "roster") if key in settings}
    if not (calendar or "roster" in map(canonical, keys)) or not any(
        unit or not {float, int, type(None)}.issuperset(type(row.get(key)) for row in rows)
        for key, _, unit in _flow_keys(keys)
    ):
        return rows
    copy = layout.copy()
    copy.graph = calendar
    findings.origin = replace(findings.origin, warnings=list(findings.origin.warnings))
    set_origin(copy, findings.origin)
    share_among_working_hours(copy)
    return [data for _, data in copy.nodes(data=True)]


def hours_worked(network: Network, element: int) -> float:
    """The hours a year among which an element's yearly flow is shared."""
    roster = network.elements[element].roster
    return HOURS_A_YEAR * roster.share if roster else network.operating_hours


def as_plain_numbers(layout: Layout) -> list[str]:
    """Other libraries know only `float` itself. The warning tells of what that forgets."""
    unshared = []
    for name, data in layout.nodes(data=True):
        for key, flow in [item for item in data.items() if type(item[1]) is LongFlow]:
            data[key] = float(flow)
            if flow.period == HOURS_A_YEAR and flow == flow.mean:
                unshared.append(name)
    if not unshared or "operating_hours" in layout.graph:
        return []
    text = (
        f"tonnes a year became t/h over {HOURS_A_YEAR:g} hours. To share them among fewer, "
        f"give operating_hours in the file: {listed(unshared)}"
    )
    return [Notice(text, "flow-by-the-year", unshared)]


def _flow_keys(keys: Iterable[Any]) -> list[tuple[Any, Attribute, str]]:
    """Those that name a flow, each with its attribute and the unit in it."""
    found = ((key, *recognise(str(key))) for key in sorted(keys, key=str))
    return [
        (k, known, unit) for k, known, unit in found if known and known.dimension is Dimension.FLOW
    ]


def _working_hours(data: dict[Any, Any], settings: dict[str, tuple[Any, Any]]) -> float:
    if "operating_hours" in settings:
        key, value = settings["operating_hours"]
        return float(ATTRIBUTES["operating_hours"].parse(value, recognise(str(key))[1]))
    rosters = [value for key, value in data.items() if canonical(key) == "roster"]
    for text in (*rosters, settings.get("roster", ("", None))[1]):
        if not is_blank(text):
            return HOURS_A_YEAR * parse_roster(text).share
    return HOURS_A_YEAR
