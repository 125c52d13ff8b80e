"""From a table of changes to the mine as it stands in each period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from netmodel.errors import LayoutError, Notice, listed, quoted, reworded
from netmodel.network.input.attribute_values import read_values
from netmodel.network.input.attributes import is_blank
from netmodel.network.input.findings import Findings
from netmodel.network.input.headings import canonical
from netmodel.network.input.overrides import with_settings
from netmodel.network.input.source_location import Layout, Origin
from netmodel.network.input.units import Dimension, split_quantity, to_number
from netmodel.network.input.yearly_flows import share_among_working_hours
from netmodel.network.model import HOURS_A_YEAR
from netmodel.network.roster import WEEK
from netmodel.studies.scenarios.input_tables import InputTable, Row, TableForm
from netmodel.studies.scenarios.targets import Target, check_target, parse_target
from netmodel.studies.scenarios.variants import Variants

PERIODS = TableForm(
    "periods", ("period", "element", "attribute", "value"), ("duration", "target", "unit")
)
MOST_PERIODS = 600
_LONGEST = 200 * HOURS_A_YEAR


class Stage(NamedTuple):
    """The mine in one period. `variants` is `None` while no face is working."""

    name: str
    years: float
    target: Target | None
    layout: Layout
    variants: Variants | None


@dataclass
class _Period:
    rows: list[Row] = field(default_factory=list)
    hours: float | None = None
    target: Target | None = None


def with_layout_settings(layout: Layout, settings: Mapping[str, object]) -> Layout:
    """A copy that holds a caller's `crews` and the like, so that a period can change them."""
    given = {key: value for key, value in settings.items() if value is not None}
    copy = with_settings(layout, ())
    for key in [key for key in copy.graph if canonical(key) in given]:
        del copy.graph[key]
    copy.graph.update(given)
    return copy


def stages_of(layout: Layout, table: InputTable, target: Target | None) -> list[Stage]:
    """`target` is for the periods that have none of their own."""
    stages = []
    for name, period in _periods(table).items():
        layout = _changed(layout, period.rows)
        goal, years = period.target or target, (period.hours or HOURS_A_YEAR) / HOURS_A_YEAR
        try:
            stages.append(stage(name, years, goal, _with_faces_at_rest(layout)))
        except LayoutError as error:
            raise error.within(f"period {quoted(name)}").within(table.file) from None
        if stages[-1].variants is None:
            # Nobody expects the usual tonnes of a year with no face.
            stages[-1] = stages[-1]._replace(target=period.target)
    if not any(each.variants for each in stages):
        raise LayoutError("no face has an inflow in any period").within(table.file)
    return stages


def stage(name: str, years: float, target: Target | None, layout: Layout) -> Stage:
    try:
        variants = Variants.of(layout)
    except LayoutError as error:
        if not name or [(p.code, p.elements) for p in error.problems] != [("no-inflow", ())]:
            raise
        return Stage(name, years, target, layout, None)
    check_target(target, variants.network)
    return Stage(name, years, target, layout, variants)


def layout_warnings(stages: Sequence[Stage]) -> list[str]:
    """Each once. A belt that waits for its face, or outlives it, is no oddity."""
    networks = {each.name: each.variants.network for each in stages if each.variants}
    periods: dict[Notice, list[str]] = {}
    for name, network in networks.items():
        for warning in network.warnings:
            periods.setdefault(warning, []).append(name)
    return [
        warning
        if len(names) == len(networks)
        else reworded(warning, f"in {listed(names)}: {warning}")
        for warning, names in periods.items()
        if warning.code != "unfed" or len(names) == len(networks)
    ]


def _periods(table: InputTable) -> dict[str, _Period]:
    periods: dict[str, _Period] = {}
    problems = []
    for row in table.rows:
        try:
            if is_blank(row.period):
                raise LayoutError("the period has no name")
            _take_row(row, periods.setdefault(_name(row.period), _Period()), table.units)
        except LayoutError as error:
            problems.append(f"{row.place}: {error}")
    if problems:
        raise LayoutError(*problems)
    if not 1 <= len(periods) <= MOST_PERIODS:
        cause = f"there are {len(periods)} periods; from 1 to {MOST_PERIODS} are allowed"
        raise LayoutError(cause).within(table.file)
    return periods


def _name(cell: object) -> str:
    # pandas makes 2027.0 of a year in a column with a blank.
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell).strip()


def _take_row(row: Row, period: _Period, units: Mapping[str, str]) -> None:
    if not is_blank(row.duration):
        hours = _hours(_with_unit(row.duration, units.get("duration", "")))
        if period.hours not in (None, hours):
            raise LayoutError("this period has another duration above")
        period.hours = hours
    if not is_blank(row.target):
        target = parse_target(_with_unit(row.target, units.get("target", "")))
        if period.target not in (None, target):
            raise LayoutError("this period has another target above")
        period.target = target
    # A row with no change in it only names a period.
    if not all(map(is_blank, (row.element, row.attribute, row.value))):
        row.refuse_blank_change()
        period.rows.append(row)


def _with_unit(value: object, unit: str) -> str:
    text = str(value).strip()
    return f"{text} {unit}" if unit and text[-1:].isdigit() else text


def _hours(typed: str) -> float:
    try:
        hours = to_number(typed, Dimension.TIME)
    except LayoutError as error:
        raise LayoutError(f"duration: {error}") from None
    if not 0 < hours <= _LONGEST:
        raise LayoutError(f"duration: {quoted(typed)} must be above 0, and at most 200 years")
    if hours < WEEK and ":" not in typed and not split_quantity(typed)[1]:
        cause = f"duration: {quoted(typed)} would be hours. Write '{typed} y' or '{typed} h'"
        raise LayoutError(cause, code="ambiguous")
    return hours


def _setting(row: Row) -> str:
    return f"{row.changed.removeprefix('.')}={_with_unit(row.value, row.stated_unit)}"


def _changed(layout: Layout, rows: list[Row]) -> Layout:
    try:
        changed = with_settings(layout, map(_setting, rows))
    except LayoutError:
        raise LayoutError(*filter(None, (_fault(layout, row) for row in rows))) from None
    share_among_working_hours(changed)
    return changed


def _with_faces_at_rest(layout: Layout) -> Layout:
    """A copy in which a face with `inflow=0` is still a face, and has no cycle."""
    copy = with_settings(layout, ())
    for name, data in copy.nodes(data=True):
        keys = {canonical(key): key for key, value in data.items() if not is_blank(value)}
        stated = {key: data[key] for key in filter(None, [keys.get("inflow")])}
        if read_values(stated, "", Findings(Origin())).get("inflow") == 0:
            data.pop(keys.get("cycle_steps", "cycle_steps"), None)
            if not copy.in_degree(name) and keys.keys().isdisjoint(("kind", "storage")):
                data["kind"] = "face"
    return copy


def _fault(layout: Layout, row: Row) -> str:
    try:
        with_settings(layout, [_setting(row)])
    except LayoutError as error:
        # Without its first words, which speak of --set.
        return f"{row.place}: {str(error).rpartition(f'--set {quoted(_setting(row))}: ')[2]}"
    return ""
