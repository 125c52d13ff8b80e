"""The arrays of what stops an element: failure modes, and stops on the calendar."""

import hashlib
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from netmodel.network.cargo import Cargoes
from netmodel.network.causes import carriers, shared_causes
from netmodel.network.model import OWN, Maintenance, Network, Timetable
from netmodel.network.roster import WEEK
from netmodel.reliability.rates import Rates
from netmodel.reliability.time_distributions import TimeLaw, law_row
from netmodel.simulation.assembly.node_graph import NodeGraph
from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.state import records
from netmodel.support.arrays import RecordArray

# With start-ups, a stop ends this many hours early. So when one route opens as another shuts,
# what feeds them both runs on.
_HANDOVER = 1e-8


class Mode(NamedTuple):
    """A failure mode. `element` is the index of its owner, which may be a cause."""

    element: int
    cause: str
    rates: Rates
    uptime: TimeLaw
    repair: TimeLaw


class FailureArrays(NamedTuple):
    modes: list[Mode]
    mode_rows: RecordArray
    groups: RecordArray
    # By element index. An element whose line never fails has none.
    group_of: dict[int, int]
    # The groups of carriers, which come before those of shared causes.
    routed_groups: int


def stream_key(name: str, purpose: str) -> int:
    """What picks an element's random numbers, so that designs have them in common."""
    text = f"{purpose}:{name}".encode(errors="surrogatepass")
    return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest())


def failure_arrays(network: Network, node_of: list[int]) -> FailureArrays:
    folded = carriers(network)
    elements = (*folded.elements, *network.elements[network.carrier_count :])
    modes: list[Mode] = []
    rows = []
    group_rows: list[dict[str, int]] = []
    group_of: dict[int, int] = {}
    routed_groups = 0
    for members in (*folded.stop_groups, *((cause.number,) for cause in shared_causes(network))):
        found = [(i, mode) for i in members for mode in elements[i].modes if mode.rates.gamma]
        if not found:
            continue
        group_of.update(dict.fromkeys(members, len(group_rows)))
        # Tried in turn, these chances leave each mode down with probability γ/(1+Σγ).
        later = list(accumulate(mode.rates.gamma for _, mode in reversed(found)))
        for (i, mode), total in zip(found, reversed(later), strict=True):
            owner, cause = (i, mode.cause) if mode.source is None else (mode.source, OWN)
            lambda_, mu, gamma = mode.rates
            assert lambda_ and mu
            modes.append(Mode(owner, cause, mode.rates, mode.uptime, mode.repair))
            rows.append(
                {
                    "key": stream_key(elements[owner].name, cause),
                    "start_chance": gamma / (1 + total),
                    # A cause with no priority of its own is as urgent as what it stops.
                    "priority": elements[owner].priority or elements[i].priority,
                    "node": node_of[i],
                    "group": len(group_rows),
                    "uptime": law_row(mode.uptime, 1 / lambda_),
                    "repair": law_row(mode.repair, 1 / mu),
                }
            )
        first, node = len(modes) - len(found), node_of[found[0][0]]
        group_rows.append({"first_mode": first, "end_mode": len(modes), "node": node})
        routed_groups += members[0] < network.carrier_count
    groups = records(state.GROUP, group_rows)
    return FailureArrays(modes, records(state.MODE, rows), groups, group_of, routed_groups)


def plan_array(network: Network, graph: NodeGraph, group_of: dict[int, int]) -> RecordArray:
    """A row for each maintenance plan, each break in a roster, and each wait for a campaign."""
    located = [
        (element, {"group": group_of.get(i, -1), "node": graph.node_of[i]})
        for i, element in enumerate(network.elements)
        if element.capacity and (element.maintenance or element.roster)
    ]
    rows = [
        element.maintenance._asdict() | place for element, place in located if element.maintenance
    ]
    rows += [
        Maintenance(WEEK, end - start, start)._asdict() | place | {"is_roster": True}
        for element, place in located
        if element.roster
        for start, end in element.roster.breaks
    ]
    if network.timetable:
        rows += [
            wait._asdict() | {"group": -1, "node": inlet}
            for inlet, cargoes in graph.cargo_inlets
            for wait in _waits(network.timetable, cargoes)
        ]
    plans = records(state.PLAN, [{"is_roster": False} | row for row in rows])
    if any(element.startup_time for element in network.elements):
        plans["duration"] -= np.minimum(_HANDOVER, plans["duration"] / 2)
    return plans


def _waits(timetable: Timetable, cargoes: Cargoes) -> Iterator[Maintenance]:
    """The times between the campaigns of `cargoes`."""
    windows, time = [], 0.0
    for cargo, hours in timetable.campaigns:
        if cargo in cargoes and hours:
            windows.append((time, time + hours))
        time += hours + timetable.changeover
    if not windows:
        # Two stops that overlap, and so never let the inlet open.
        yield from (Maintenance(time, 0.75 * time, start) for start in (0.0, time / 2))
        return
    starts = [*(start for start, _ in windows[1:]), windows[0][0] + time]
    for (_, end), start in zip(windows, starts, strict=True):
        if start - end > state.INSTANT:
            yield Maintenance(time, start - end, end)
