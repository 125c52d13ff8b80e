"""The layout's rosters and planned stops, laid over a log's period."""

import math

import numpy as np

from netmodel.errors import LayoutError, quoted
from netmodel.fitting.reading.sheet import Period
from netmodel.fitting.time_spans import NEVER, Spans, merged
from netmodel.network.model import Element
from netmodel.network.roster import WEEK, Roster

_MOST_STOPS = 2_000_000


def off_roster(roster: Roster | None, period: Period, monday: float) -> Spans:
    if roster is None:
        return NEVER
    breaks = np.array(roster.breaks)
    if len(breaks) * period.hours / WEEK > _MOST_STOPS:
        raise LayoutError(f"the period holds more than {_MOST_STOPS:,} of the roster's breaks")
    first, last = (math.floor((end - monday) / WEEK) for end in period)
    weeks = monday + WEEK * np.arange(first - 1, last + 1)[:, None]
    return merged((weeks + breaks[:, 0]).ravel(), (weeks + breaks[:, 1]).ravel()).clipped(*period)


def maintenance(element: Element, period: Period) -> Spans:
    """Its planned stops, with the calendar counted from the period's start."""
    if element.maintenance is None:
        return NEVER
    every, duration, start = element.maintenance
    if period.hours / every > _MOST_STOPS:
        raise LayoutError(
            f"{quoted(element.name)}: the period holds more than {_MOST_STOPS:,} of its "
            "planned stops"
        )
    starts = period.since + start % every + every * np.arange(-1, math.ceil(period.hours / every))
    return merged(np.clip(starts, *period), np.clip(starts + duration, *period))
