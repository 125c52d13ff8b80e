"""The arrays that the kernel works on: the layout, its state and its statistics.

Flows are whole numbers of a tiny unit, so that sums are exact and comparisons need no tolerance. A
field named `*_area` is the integral over time of the field that it is named after.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from netmodel.support.arrays import RecordArray

Row: TypeAlias = Any

# The kinds of event. Each timer is of one kind, and its subject is a row of `groups`, `bunkers` or
# `plans` respectively.
FAILURE_OR_REPAIR, BUNKER_LIMIT, PLANNED_STOP = range(3)
# An element's fault.
SOUND, IN_REPAIR, AWAITING_CREW = range(3)
# What a row of the trace records.
FAILED, REPAIR_BEGAN, REPAIRED, PLAN_BEGAN, PLAN_ENDED, DELIVERY, LEVEL = range(7)

TONNAGE_BINS = 10_000
# A flow this small is the rounding error of rates, such as thirds, that should cancel.
DUST = 256
# Events that coincide on paper may lie this many hours apart.
INSTANT = 1e-7


def _row(size: int | None = None, **names_by_type: str) -> np.dtype[np.void]:
    fields = [(name, kind) for kind, names in names_by_type.items() for name in names.split()]
    names, formats = zip(*fields, strict=True)
    layout: Any = {"names": names, "formats": formats} | ({"itemsize": size} if size else {})
    row: np.dtype[np.void] = np.dtype(layout, align=True)
    return row


# One for each element, feeders first, and a last one for the ground that the outlets deliver to.
NODE = _row(
    # A power of two, so that a row is found by a shift.
    size=256,
    # `sending` is the inflow while the element is up, and `taken` the part of it that gets in.
    # `fed` is all that is on offer at the intake, and `offered` what would leave if it could.
    # `drawn` comes out of a full bunker's stock.
    i8="capacity inflow sending taken fed offered flow drawn spare pending",
    f8="flow_area taken_area moving_area offering_area supplied_area",
    # Random keys for the hash of the whole state; see `flow_cache`.
    u8="tag_key slot_key",
    int64="state",
    # In a tree, the nodes from `first` to this one are all that feed it. Those from `lead` to
    # `last` are a chain, whose lead stands for it. `before` and `past` are the leads that come
    # just before this node, and just before its `first`.
    u4="onward first lead last face_source stock_source",
    int32="before past",
    # `clear`: the chain is up as far as this node. `passes`: all of it is.
    bool_="supplied clear passes",
    i4="gate outer_gate inflow_arc stock_arc fault",
    bool="built up planned stocked has_room tight reached drains linked pressed routed",
    float64="repair_area waiting_area planned_area routed_area",
)
ARROW = _row(u4="tail head")
# A tree's faces and stocks, in the order in which they get scarce capacity. Nodes that have none
# point to a spare last row.
SOURCE = _row(u4="node", bool="is_stock competes")
BUNKER = _row(
    f8="storage start_level level since level_area full_area empty_area end_level_sum",
    i8="net next_net",
    u4="node slot",
)
LAW = _row(i8="kind", f8="scale shape")
# One way in which an element fails. `left` is the running time until it next does.
MODE = np.dtype(
    [
        *_row(u8="key stream", f8="left start_chance priority", u4="node group").descr,
        ("uptime", LAW),
        ("repair", LAW),
    ],
    align=True,
)
# Modes that pause each other, and so share a timer. `mode` has failed, or is the next to.
GROUP = _row(
    f8="since repair_time",
    u4="first_mode end_mode mode",
    i4="plans",
    bool="failed running on_route",
)
PLAN = _row(f8="every duration start origin", i8="cycle group", u4="node slot")
EVENT = _row(u4="kind subject")
TIMER = _row(f8="when", i8="rank")
PERIOD = _row(
    f8="length origin ends_at tonnes_before bins_per_tonne squares", i8="count", bool="on_calendar"
)
TONNAGE_BIN = _row(i8="count", f8="largest")
TRACE = _row(f8="time value", i4="kind subject")

# The flow problem of a layout that is not a tree. Each point but the first hangs from `parent`
# by `arc`, in the spanning tree of the simplex method.
ARC = _row(
    i8="low high gain weight flow",
    f8="carried_area",
    u4="tail head",
    bool="basic at_high stale",
)
POINT = _row(i8="potential excess gathered weight depth", u4="parent arc", bool="inside turned")

# A state of the layout whose flows are known, and the hours spent in it that are not yet added up.
STATE = _row(u8="tag", i8="delivered", f8="hours", bool="listed")

RUN = _row(
    u8="seed tag slot_bits",
    f8="hours warm_up now busy_area ranks_per_hour",
    i8="crews free_crews queued events traced listed timer_slots first_link end_link",
    bool="is_tree uses_cache interlocked routes from_day_one",
)


def records(row: np.dtype[np.void], rows: Sequence[Mapping[str, Any]]) -> RecordArray:
    """An array of `row`, from values by field name. Fields that are not given are 0."""
    table = np.zeros(len(rows), row)
    for name in rows[0] if rows else ():
        table[name] = [values[name] for values in rows]
    return table


@cache
def sums_in(row: np.dtype[Any]) -> list[str]:
    """The fields that add up from run to run."""
    counts = ("events", "traced", "squares", "end_level_sum")
    return [name for name in row.names or () if name.endswith("_area") or name in counts]


class Tables(NamedTuple):
    """The layout and its state."""

    nodes: RecordArray
    arrows: RecordArray
    sources: RecordArray
    faces: RecordArray
    bunkers: RecordArray
    modes: RecordArray
    groups: RecordArray
    plans: RecordArray
    timers: RecordArray
    events: RecordArray
    queue: RecordArray
    arcs: RecordArray
    points: RecordArray
    order: RecordArray
    scratch: RecordArray


class FlowCache(NamedTuple):
    """Solved states. Each has a row of `nets` for its bunkers, and if wanted one of `flows`."""

    states: RecordArray
    nets: RecordArray
    flows: RecordArray
    listed: RecordArray


class Output(NamedTuple):
    """The counts by period, the trace if it is wanted, and the flag that stops the runs."""

    periods: RecordArray
    tonnage: RecordArray
    trace: RecordArray
    halt: RecordArray
