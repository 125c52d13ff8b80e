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

# The kinds of event. Each timer is of one kind, and its subject is a row of `groups`, `bunkers`,
# `plans`, `cycles` or `controls` respectively. The bunkers have one timer, for the first due.
FAILURE_OR_REPAIR, BUNKER_LIMIT, PLANNED_STOP, CYCLE_STEP, STARTUP_END = range(5)
# An element's fault.
SOUND, IN_REPAIR, AWAITING_CREW = range(3)
# An element's drive.
HALTED, STARTING, RUNNING = range(3)
# What a row of the trace records.
FAILED, REPAIR_BEGAN, REPAIRED, PLAN_BEGAN, PLAN_ENDED = range(5)
START_BEGAN, START_ENDED, DELIVERY, LEVEL, FRAME = range(5, 10)
# The flags of a node's condition in a frame.
IS_OFF_ROSTER, IS_PLANNED, IS_WAITING, IS_FAILED, IS_STARTING, IS_PAUSING = 1, 2, 4, 8, 16, 32
# Time off the roster counts as this many planned stops, which tells it from the others.
ROSTER_BREAK = 256
# The order in which a mesh's arcs get their fair shares. Other arcs have the turn 0.
FACE_TURN, BUNKER_TURN, BRANCH_TURN = range(1, 4)
# A run has its rare stops as they come, or none, or one more.
NATURAL, CALM, FORCED = range(3)

# What stands for an idle node's flow in the `flow_cache`, unless it is starved.
BLOCKED, STOPPED = -1, -2

# Bunker b has the bit b % BUNKER_BITS in a set of flags, which later bunkers may share.
BUNKER_BITS = 64
TONNAGE_BINS = 10_000
# The events after which periods are counted and `halt` is looked at, and the spare rows of spans.
SPANS, LOOK_AHEAD = 128, 8
# A flow this small is the rounding error of rates, such as thirds, that should cancel.
DUST = 256
# Events that coincide on paper may lie this many hours apart.
INSTANT = 1e-7


def _row(*groups: str, size: int | None = None) -> np.dtype[np.void]:
    """A record type. Each group is a numpy type and its fields' names, as in `"f8: start end"`."""
    pairs = (group.split(":") for group in groups)
    names, formats = zip(
        *((name, kind) for kind, line in pairs for name in line.split()), strict=True
    )
    layout: Any = {"names": names, "formats": formats} | ({"itemsize": size} if size else {})
    row: np.dtype[np.void] = np.dtype(layout, align=True)
    return row


# One for each element, feeders first, and a last one for the ground that the outlets deliver to.
# Fields that are used together share a cache line of the processor, 64 bytes.
NODE = _row(
    # A tree's routes. `supply` is all that is on offer to a node: from feeders, from its face,
    # which has `wanted`, and from its `stock`. `face_supply` leaves out all stocks. The ground's
    # supply is what is delivered. `taken` is the part of the inflow that gets in.
    "i8: limit supply face_supply wanted taken",
    # The next lead, where the route ends, and the leads just before this node and its `first`.
    "u4: onward",
    "i4: sink before past",
    # `passes`: the whole chain is up. `limit` and `absorbs` are `capacity` and `has_room`, as the
    # tree's flows last saw them. A lead `ends_route` if it absorbs, or does not pass.
    "bool: passes absorbs ends_route supplied moving",
    # `drawn` comes out of a bunker; in a tree, that is all it discharges while it has room.
    # `bunker_bit` is its flag in `RUN.touched`, or 0. `sending` is the inflow while it is up.
    "i8: stock drawn bunker_bit sending",
    "f8: taken_area moving_area supplied_area",
    # The nodes from `first` to this one are all that feed it.
    "u4: first moving_feeders",
    # What events change. `clear`: the chain is up as far as this node.
    "bool: built up starting stocked has_room clear sends routed",
    # How many planned stops it is in, how many causes or latches hold it, and its cycle's step.
    "i2: fault plans holds step",
    # Random keys for the hash of the whole state; see `flow_cache`.
    "u8: tag_key slot_key",
    "i8: state",
    "f8: repair_area offering_area",
    # The nodes from `lead` to `last` are a chain, whose lead stands for it.
    "u4: lead last",
    # These are the ones in force now.
    "i8: capacity inflow",
    # For `tree_shares`. `weight` is a bunker's. `outer` is the next node that could be tight, and
    # the nodes that could be, as far as this one, lie from `first_gate` to `end_gate` in the list.
    "f8: weight face_level stock_level",
    "u4: outer gate first_gate end_gate",
    "f8: flow_area waiting_area planned_area starting_area routed_area",
    # In a mesh, a node that `follows` the one before it in a line has the same `arc`.
    "u4: arc",
    "i4: inflow_arc stock_arc",
    "bool: follows delivers pressed offers linked",
    "i8: flow",
    # `rating` is the element's own capacity in force, whatever holds the node's lower.
    "f8: rating sound_area full_area held_area peak",
    size=384,
)
# One for each node, in a layout with cycles, start-ups or shared causes. The ranges are of
# `neighbours`: what feeds the node, what it stops or derates, and what stops or derates it.
CONTROL = _row(
    # Before any derating. A bunker's discharge is also held to `limit` by the belts after it.
    "f8: capacity inflow weight limit factor derated_to startup_time",
    "u4: first_feeder end_feeder first_target end_target first_cause end_cause slot",
    # `open_ways` counts the elements that it could discharge into, each of which `accepts`.
    "i4: group drive open_ways",
    "bool: is_outlet accepts",
)
ARROW = _row("u4: tail head")
# A tree's faces and then its stocks, in the order in which they get scarce capacity. Those of equal
# rank share it, and end before the row `rank_end`.
SOURCE = _row("u4: node rank_end")
# While a tree's capacity is shared out: the sources of one rank, and the nodes that are tight.
RIVAL = _row("f8: wanted weight base", "u4: node gate")
GATE = _row("f8: spare load slope level guess", "u4: node first outer", size=64)
# With a resume level, the node `inlet` is held from when the bunker fills until it is down to that
# level, which is its `floor` meanwhile. It is `due` to reach its next limit then.
BUNKER = _row(
    "f8: storage resume_level floor start_level level since due",
    "f8: level_area filled_area empty_area end_level_sum",
    "i8: net",
    "u4: node",
    "i4: inlet",
)
LAW = _row("i8: kind", "f8: scale shape")
# One way in which an element fails. `left` is the running time until it next does.
MODE = np.dtype(
    [
        *_row("u8: key stream", "f8: left start_chance priority down_area", "u4: node group").descr,
        ("uptime", LAW),
        ("repair", LAW),
        # Its next repair lasts `due_for`. On the calendar, it is next `due` then, unless `forced`
        # sooner. `stake` is λ·(mean repair + `pad`), for a mode whose stops may be forced.
        *_row("f8: due due_for forced forced_for calm_until", "i8: on_calendar").descr,
        *_row("f8: stake pad bias_chance").descr,
    ],
    align=True,
)
# A face's cycle. `left` is what remains of its step, which it works off at `speed`.
CYCLE = np.dtype(
    [
        *_row("u8: key stream", "f8: left since speed", "u4: node slot first_step end_step").descr,
        ("law", LAW),
    ],
    align=True,
)
# `work` is a step's mean tonnes, or a pause's hours. `share` is its part of the cycle's time.
STEP = _row("f8: rate work share")
# Modes that pause each other, and so share a timer. `mode` has failed, or is the next to.
# `node` is that of the first mode.
GROUP = _row(
    "f8: since repair_time",
    "u4: first_mode end_mode mode node",
    "i4: pauses",
    "bool: failed running on_route on_calendar",
)
PLAN = _row(
    "f8: every duration start origin", "i8: cycle group", "u4: node slot", "bool: is_on is_roster"
)
EVENT = _row("u4: kind subject")
PERIOD = _row(
    "f8: length offset origin date tonnes_before bins_per_tonne squares tallied_tonnes",
    "i8: count",
    "bool: on_calendar",
)
# The flow was `rate` through a span, with `tonnes` delivered before it.
SPAN = _row("f8: tonnes rate")
WINDOW = _row("f8: start end")
TONNAGE_BIN = _row("i8: count", "f8: largest")
TRACE = _row("f8: time value", "i4: kind subject")

# The flow problem of a layout that is not a tree. Each point but the first hangs from `parent`
# by `arc`, in the spanning tree of the simplex method.
ARC = _row("i8: low high gain weight flow", "u4: tail head", "bool: basic at_high stale listed")
POINT = _row("i8: potential label", "i4: weight depth", "u4: parent arc", "bool: inside turned")
# The same arcs and points, for `fair_shares`. They hold the final flows. An arc `matters` if its
# flow decides what happens next: it fills a bunker, or works off a cycle.
FAIR_ARC = _row(
    "i8: low high cap flow block label",
    "f8: weight carried_area",
    "u4: tail head",
    "i4: turn next_out next_in",
    "bool: in_cut matters",
)
FAIR_POINT = _row(
    "i8: excess block visit", "i4: first_out first_in cursor_out cursor_in via index reach"
)

# A state of the layout whose flows are known, and the hours spent in it that are not yet added up.
# `row` is its row of the cache's `flows`. Those are given out in turn, so most are never touched.
STATE = _row("u8: tag", "i8: delivered", "f8: hours", "u4: row", "bool: has_row listed is_fair")

RUN = _row(
    "u8: seed tag slot_bits sample_bits",
    "f8: hours warm_up now queued_area sampled_area ranks_per_hour first_date",
    "i8: crews free_crews queued spans events traced listed rows timer_slots first_link end_link",
    # `changes` counts the rows of `changed`. Groups past `routed_groups` are shared causes.
    "i8: changes routed_groups visits samples_taken face_sources bunker_slot next_bunker",
    # The bunkers whose filling rates may have changed.
    "i8: touched",
    # A basic run has no `controls` and no interlocks, and counts no routes.
    "bool: is_basic",
    "f8: sample_hours next_sample",
    # `times_flows`: a tree that is updated counts each node's flow. `is_fair`: a mesh shares out
    # all its flows in every state, and not only those that matter.
    "bool: times_flows shares_faces is_fair has_arcs_that_matter bunkers_changed counts_levels",
    # The run pauses at `until`. Each of its periods counts `tally` times in the histogram.
    "f8: until weight whole_tally",
    "i8: stratum tally",
    "bool: is_tree operates uses_cache interlocked routes from_day_one routes_changed on_calendar",
)
# An element whose failures are replayed. `stake` is the sum of its modes'. It gathers the `hours`
# replayed, and the weighted stock that still differed when its replays were cut off.
SUSPECT = _row("i8: first_mode end_mode", "f8: stake hours held")
# How a run's `checkpoints` are replayed, and how far that has got.
REPLAY = _row(
    "f8: spacing horizon leg began deadline weight lost signature stock",
    "i8: checkpoints left suspect mode",
    "u8: bits",
    "bool: is_forced is_level",
)


def records(row: np.dtype[np.void], rows: Sequence[Mapping[str, Any]]) -> RecordArray:
    """An array of `row`, from values by field name. Fields that are not given are 0."""
    table = np.zeros(len(rows), row)
    for name in rows[0] if rows else ():
        table[name] = [values[name] for values in rows]
    return table


@cache
def sums_in(row: np.dtype[Any]) -> list[str]:
    """The fields that add up from run to run; of `peak`, the greatest is kept."""
    counts = ("events", "traced", "squares", "tallied_tonnes", "end_level_sum", "peak")
    return [name for name in row.names or () if name.endswith("_area") or name in counts]


class Tables(NamedTuple):
    """The layout and its state."""

    nodes: RecordArray
    arrows: RecordArray
    faces: RecordArray
    bunkers: RecordArray
    modes: RecordArray
    groups: RecordArray
    plans: RecordArray
    timers: RecordArray
    events: RecordArray
    queue: RecordArray
    # The nodes that an event changes, besides its own.
    changed: RecordArray
    controls: RecordArray
    neighbours: RecordArray
    cycles: RecordArray
    steps: RecordArray
    scratch: RecordArray


_INDEX, _WORD = np.dtype(np.uint32), np.dtype(np.int64)
_ROWS = (NODE, ARROW, _INDEX, BUNKER, MODE, GROUP, PLAN, _WORD, EVENT, _INDEX, _INDEX)
NO_TABLES = Tables(*(np.zeros(0, row) for row in (*_ROWS, CONTROL, _INDEX, CYCLE, STEP, _INDEX)))


class Tree(NamedTuple):
    """What `tree_shares` works on. `gate_nodes` lists the nodes that could be tight."""

    sources: RecordArray
    gate_nodes: RecordArray
    rivals: RecordArray
    gates: RecordArray


NO_TREE = Tree(*(np.zeros(0, row) for row in (SOURCE, _INDEX, RIVAL, GATE)))


class Mesh(NamedTuple):
    """The flow problem of a layout that is not a tree.

    `arcs`, `points` and `order` have a row for each stage of the objective. There is only one,
    unless the priorities are too many to fit in 64 bits.
    """

    arcs: RecordArray
    points: RecordArray
    order: RecordArray
    fair_arcs: RecordArray
    fair_points: RecordArray
    scratch: RecordArray


NO_MESH = Mesh(
    np.zeros((0, 0), ARC),
    np.zeros((0, 0), POINT),
    np.zeros((0, 0), np.uint32),
    np.zeros(0, FAIR_ARC),
    np.zeros(0, FAIR_POINT),
    np.zeros(0, np.uint32),
)


class FlowCache(NamedTuple):
    """Solved states. Each has a row of `rates` for its bunkers and cycles, and maybe of `flows`."""

    states: RecordArray
    rates: RecordArray
    flows: RecordArray
    listed: RecordArray


class Replays(NamedTuple):
    """No `suspects` means an ordinary run. A row of `memory` holds a whole state."""

    suspects: RecordArray
    progress: RecordArray
    memory: RecordArray


NO_REPLAYS = Replays(np.zeros(0, SUSPECT), np.zeros(0, REPLAY), np.zeros((0, 0), np.uint64))


class Output(NamedTuple):
    """The counts by period, the trace if it is wanted, and the flag that stops the runs."""

    periods: RecordArray
    tonnage: RecordArray
    # The latest steps of the delivered flow, which are not yet counted in `tonnage`.
    spans: RecordArray
    span_starts: RecordArray
    # When some face is rostered, through two weeks; empty if one always is.
    windows: RecordArray
    trace: RecordArray
    # The last one recorded, if the run is for `playback`; else empty.
    frame: RecordArray
    halt: RecordArray
