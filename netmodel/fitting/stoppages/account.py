"""Where the hours went: by element, and by cause."""

import math
from collections.abc import Iterable

import numpy as np

from netmodel.fitting.reading.name_matching import WHOLE_MINE
from netmodel.fitting.results import Cause, Hours
from netmodel.fitting.stoppages.causes import Kind, label_of
from netmodel.fitting.stoppages.exposure import Exposure, Mine
from netmodel.fitting.stoppages.histories import History
from netmodel.fitting.stoppages.log import Log
from netmodel.fitting.time_spans import HAIR, NEVER, Integers, rows_by_owner, union


def hours_of(mine: Mine, exposures: list[Exposure], wanted: Iterable[int]) -> dict[int, Hours]:
    """A moment that is two things at once counts as the first in `layers`."""
    histories, routes = mine.histories, mine.routes
    failed, waiting = [h.failed for h in histories], [h.waiting for h in histories]
    cut = [NEVER] * len(histories)
    if routes:
        down = [union([h.failed, h.resting, h.delayed, h.starting]) for h in histories]
        cut[: routes.count] = routes.cut_off(routes.with_causes(down), bunkers_help=True)
        failed[: routes.count] = routes.with_causes(failed, shared=False)
        waiting[: routes.count] = routes.with_causes(waiting, shared=False)
    calendar = mine.calendar()
    found = {}
    for i in wanted:
        history, exposure = histories[i], exposures[i]
        layers = {
            "off_roster": history.off,
            "planned": history.planned,
            "not_covered": history.uncovered,
            "waiting": waiting[i].without(waiting[i].without(failed[i])),
            "failed": failed[i],
            "starting": history.starting,
            "stopped_by_others": union([history.knocked_on, history.delayed]),
        }
        hours, taken = {}, NEVER
        for name, spans in layers.items():
            before, taken = taken.hours, union([taken, spans])
            hours[name] = taken.hours - before
        # An element's own running rows outrank what the layout implies.
        if not history.has_states:
            hours["stopped_by_others"] += cut[i].hours - cut[i].overlap(taken)
        running = mine.period.hours - sum(hours.values())
        own_plan = min(calendar[i].hours, exposure.planned)
        for name, unplaced in (
            ("off_roster", exposure.idle),
            ("planned", own_plan),
            ("stopped_by_others", exposure.planned - own_plan),
            ("not_covered", math.inf if i in mine.stated else 0.0),
        ):
            moved = max(min(unplaced, running - mine.stated.get(i, 0.0)), 0.0)
            hours[name] += moved
            running -= moved
        found[i] = Hours(
            **{k: max(round(v, 7), 0.0) for k, v in (hours | {"running": running}).items()}
        )
    return found


def ranked_causes(log: Log, rows: Integers, histories: list[History]) -> tuple[Cause, ...]:
    """How each cause in `rows` was taken, the commonest first.

    A stop with several causes counts for the one that took longest, and each has its own hours.
    """
    if log.causes == [()]:
        return ()
    keys = log.codes * len(Kind) + log.kinds
    hours, stops = np.zeros(len(keys)), np.zeros(len(keys))
    rows = rows[np.argsort(log.times.starts[rows], kind="stable")]
    starts, ends = (np.clip(moments, *log.period) for moments in log.times[:2])
    classes = np.where(log.kinds < Kind.PLANNED, 0, log.kinds)
    slots = (log.owners[rows] - WHOLE_MINE) * len(Kind) + classes[rows]
    used, slots = np.unique(slots, return_inverse=True)
    for places in rows_by_owner(slots, len(used)):
        picked = rows[places]
        reach = np.r_[-np.inf, np.maximum.accumulate(ends[picked])[:-1]]
        new = np.clip(reach, starts[picked], ends[picked]), ends[picked]
        if classes[picked[0]]:
            hours[picked] = new[1] - new[0]
            is_new = (starts[picked] > reach + HAIR) | (np.diff(keys[picked], prepend=-1) != 0)
            stops[picked] = (
                (is_new | (not log.times.has_clock))
                * (hours[picked] > 0)
                * log.times.counts[picked]
            )
        else:
            history = histories[log.owners[picked[0]]]
            hours[picked] = history.failed.hours_within(*new)
            stops[history.stops.chief_rows] = history.stops.counts * history.stops.began_within
    distinct, which, counts = np.unique(keys[rows], return_inverse=True, return_counts=True)
    totals = [np.bincount(which, column[rows]).tolist() for column in (hours, stops)]
    causes = [
        Cause(
            label_of(log.causes[key // len(Kind)]), Kind(key % len(Kind)).label, count, h, round(n)
        )
        for key, count, h, n in zip(distinct.tolist(), counts.tolist(), *totals, strict=True)
    ]
    return tuple(sorted(causes, key=lambda cause: -cause.rows))
