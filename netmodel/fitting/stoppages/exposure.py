"""The running time: the hours in which the layout's `failures` assumption lets an element fail."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from netmodel.errors import LayoutError, quoted
from netmodel.fitting.reading.sheet import Period
from netmodel.fitting.stoppages.merge_stops import History
from netmodel.fitting.time_spans import NEVER, Spans, intersection, merged, union
from netmodel.network.model import Element, Network

_MOST_PLANNED_STOPS = 2_000_000


class Exposure(NamedTuple):
    """The running hours of elements that stop together. Bunkers may leave a range."""

    members: tuple[int, ...]
    least: float
    most: float
    # When the log shows that they stood, whatever the bunkers held.
    standing: Spans


def groups_of(network: Network | None, count: int) -> Sequence[tuple[int, ...]]:
    return network.stop_groups if network else [(i,) for i in range(count)]


def exposures(
    network: Network | None, histories: list[History], period: Period, working_share: float
) -> list[Exposure]:
    groups = groups_of(network, len(histories))
    planned = [history.planned for history in histories]
    stopped = [union([history.failed, history.planned]) for history in histories]
    calendar = _with_calendars(network, planned, period)
    has_calendar = network and any(element.maintenance for element in network.elements)
    is_interlocked = network is not None and network.failures == "interlocked"
    # Only interlocks pause the clock of an element that another has stopped.
    knocked_on = [
        union(histories[i].knocked_on for i in group) if is_interlocked else NEVER
        for group in groups
    ]

    def standing(down: list[Spans], bunkers_help: bool) -> list[Spans]:
        by_group = [union(down[i] for i in group) for group in groups]
        if network and is_interlocked:
            return _off_route(network, by_group, period, bunkers_help)
        return by_group

    def running(bunkers_help: bool) -> tuple[list[float], list[Spans]]:
        stood = [*map(union, zip(standing(stopped, bunkers_help), knocked_on, strict=True))]
        logged = np.array([spans.hours for spans in standing(planned, bunkers_help)])
        unlogged = np.array([spans.hours for spans in standing(calendar, bunkers_help)]) - logged
        rest = period.hours * (1 - working_share)
        # A layout with no planned stops of its own counts them among its idle hours.
        idle = rest if has_calendar else np.maximum(rest - logged, 0)
        hours = period.hours - np.array([spans.hours for spans in stood]) - unlogged - idle
        return np.maximum(hours, 0).tolist(), stood

    most, stood = running(bunkers_help=True)
    is_uncertain = (
        network and is_interlocked and any(element.stores for element in network.elements)
    )
    least = running(bunkers_help=False)[0] if is_uncertain else most
    return [Exposure(*row) for row in zip(groups, least, most, stood, strict=True)]


def lacks_planned_rows(element: Element, planned: Spans) -> bool:
    return element.maintenance is not None and not len(planned.starts)


def _with_calendars(network: Network | None, planned: list[Spans], period: Period) -> list[Spans]:
    """Each element's planned stops: the log's, or else its calendar from the period's start."""
    if network is None:
        return planned
    return [
        _calendar(element, period) if lacks_planned_rows(element, spans) else spans
        for element, spans in zip(network.elements, planned, strict=True)
    ]


def _calendar(element: Element, period: Period) -> Spans:
    assert element.maintenance
    every, duration, start = element.maintenance
    if period.hours / every > _MOST_PLANNED_STOPS:
        raise LayoutError(
            f"{quoted(element.name)}: the period holds more than {_MOST_PLANNED_STOPS:,} of its "
            "planned stops"
        )
    starts = period.since + start % every + every * np.arange(-1, math.ceil(period.hours / every))
    return merged(np.clip(starts, *period), np.clip(starts + duration, *period))


def _off_route(
    network: Network, down: list[Spans], period: Period, bunkers_help: bool
) -> list[Spans]:
    """When each line is down, cut off from every face, or cut off from every outlet.

    If `bunkers_help`, each always has both stock and room; if not, it never has either.
    """
    lines, elements = network.lines, network.elements
    always = Spans(np.array([period.since]), np.array([period.until]))
    line_of = {i: k for k, line in enumerate(lines) for i in line}
    is_buffer = [bunkers_help and elements[line[0]].stores for line in lines]
    down = [
        spans if all(elements[i].capacity for i in line) else always
        for line, spans in zip(lines, down, strict=True)
    ]
    starved: list[Spans] = []
    gives_nothing: list[Spans] = []
    for k, line in enumerate(lines):
        feeds = [gives_nothing[line_of[i]] for i in network.predecessors[line[0]]]
        starved.append(NEVER if elements[line[0]].inflow else intersection(feeds or [always]))
        gives_nothing.append(down[k] if is_buffer[k] else union([down[k], starved[k]]))
    blocked, takes_nothing = [NEVER] * len(lines), [NEVER] * len(lines)
    for k in reversed(range(len(lines))):
        ways = [takes_nothing[line_of[i]] for i in network.successors[lines[k][-1]]]
        blocked[k] = intersection(ways or [NEVER])
        takes_nothing[k] = NEVER if is_buffer[k] else union([down[k], blocked[k]])
    return [
        union([line_down, intersection(cuts)] if buffers else [line_down, *cuts])
        for line_down, buffers, *cuts in zip(down, is_buffer, starved, blocked, strict=True)
    ]
