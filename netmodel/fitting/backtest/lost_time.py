"""The time without flow, and what it went to."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from netmodel.fitting.stoppages.routes import Routes
from netmodel.fitting.time_spans import NEVER, Spans, intersection, union

# Time that is lost for two reasons goes to the earlier.
REASONS = ("off_roster", "planned", "failures_and_delays", "starting", "unexplained")
# The subject that stands for all the faces together.
MINE = -1

Hours = dict[str, float]


class Lost(NamedTuple):
    hours: Hours
    # The standstills that nobody planned.
    unplanned: Spans


def lost_time(
    routes: Routes, down: Mapping[str, Sequence[Spans]], unknown: Spans = NEVER
) -> dict[int, Lost]:
    """For each face and for `MINE`, when no working route led to an outlet.

    `down` has each element's stops, by reason. The time in `unknown` counts for nothing.
    """
    so_far = [NEVER] * routes.count
    stood: dict[str, dict[int, Spans]] = {}
    latest = dict.fromkeys([*routes.faces, MINE], NEVER)
    for reason in REASONS:
        more = routes.with_causes(down.get(reason, [NEVER] * routes.count))
        if not stood or any(len(spans.starts) for spans in more):
            so_far = [union(pair) for pair in zip(so_far, more, strict=True)]
            latest = {i: s.without(unknown) for i, s in routes.without_route(so_far).items()}
            latest[MINE] = intersection(list(latest.values()))
        stood[reason] = latest
    found = {}
    for subject, spans in latest.items():
        totals = [0.0, *(stood[reason][subject].hours for reason in REASONS)]
        hours = {reason: totals[k + 1] - totals[k] for k, reason in enumerate(REASONS)}
        found[subject] = Lost(hours, spans.without(stood["planned"][subject]))
    return found
