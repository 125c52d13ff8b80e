"""The running time: the hours in which the layout's `failures` assumption lets an element fail."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from netmodel.fitting.reading.sheet import Period
from netmodel.fitting.stoppages import calendars
from netmodel.fitting.stoppages.histories import History
from netmodel.fitting.stoppages.routes import Routes
from netmodel.fitting.time_spans import HAIR, NEVER, Spans, intersection, union
from netmodel.network.model import Element, Network
from netmodel.support.arrays import Floats


class Exposure(NamedTuple):
    """One element's running hours. Bunkers may leave a range."""

    # The elements that stop together with it.
    members: tuple[int, ...]
    least: float
    most: float
    # When the log shows that they stood, whatever the bunkers held.
    standing: Spans
    # The same, with the time that the log does not cover.
    paused: Spans
    period: Period
    # Hours that the log does not place: idle by operating_hours, planned by the layout's calendar,
    # and missing from the running time that a log of totals states.
    idle: float = 0.0
    planned: float = 0.0
    uncovered: float = 0.0

    @property
    def span(self) -> float:
        return self.period.hours - self.paused.hours

    def ages(self, timestamps: Floats) -> Floats:
        """The running time until each moment, but for the hours that the log does not place."""
        return timestamps - self.period.since - self.paused.hours_before(timestamps)


class Mine(NamedTuple):
    """All that is known of the period. `routes` is `None` if there is no layout."""

    histories: list[History]
    routes: Routes | None
    period: Period
    working_share: float
    # The running hours that a log of totals states.
    stated: Mapping[int, float]

    @property
    def network(self) -> Network | None:
        return self.routes.network if self.routes else None

    @property
    def rest(self) -> float:
        """The hours in which the mine did not work, by its operating_hours."""
        return self.period.hours * (1 - self.working_share)

    @property
    def has_calendar(self) -> bool:
        """If not, the layout counts planned stops among its idle hours."""
        return bool(self.network and any(e.maintenance for e in self.network.elements))

    def calendar(self) -> list[Spans]:
        """The planned stops that the layout has and the log lacks."""
        if not self.network:
            return [NEVER] * len(self.histories)
        return [
            calendars.maintenance(element, self.period) if lacks_planned_rows(element, h) else NEVER
            for element, h in zip(self.network.elements, self.histories, strict=True)
        ]


def groups_of(network: Network | None, count: int) -> Sequence[tuple[int, ...]]:
    return network.stop_groups if network else [(i,) for i in range(count)]


def lacks_planned_rows(element: Element, history: History) -> bool:
    return bool(element.maintenance) and not len(history.planned.starts) and not history.has_states


def needs_start_ups(mine: Mine) -> bool:
    """Whether the layout has start-up times of which the log shows nothing."""
    return bool(mine.network and any(e.startup_time for e in mine.network.elements)) and not any(
        len(history.starting.starts) or history.has_states for history in mine.histories
    )


def with_start_ups(mine: Mine) -> Mine:
    """With the start-ups that the layout's `startup_time` puts after each stop."""
    assert mine.routes
    down = [union([h.failed, h.resting, h.delayed]) for h in mine.histories]
    starting = mine.routes.starting(mine.routes.with_causes(down))
    histories = [h._replace(starting=s) for h, s in zip(mine.histories, starting, strict=False)]
    return mine._replace(histories=[*histories, *mine.histories[len(starting) :]])


def exposures(mine: Mine) -> list[Exposure]:
    histories, routes, network = mine.histories, mine.routes, mine.network
    failures = network.failures if network else "independent"
    count = routes.count if routes else len(histories)
    groups = [group for group in groups_of(network, count) if group[0] < count]
    is_interlocked = failures == "interlocked"

    def standing(down: list[Spans], bunkers_help: bool) -> list[Spans]:
        """By group."""
        if routes and is_interlocked:
            cut = routes.cut_off(routes.with_causes(down), bunkers_help=bunkers_help)
            return [cut[group[0]] for group in groups]
        down = routes.with_causes(down, shared=False) if routes else down
        return [union(down[i] for i in group) for group in groups]

    stopped = [
        union(
            [h.failed, h.resting, h.delayed, seen]
            + [h.starting] * (failures != "independent" or (h.has_states and not routes))
        )
        for h, seen in zip(histories, _seen_to_pause(mine), strict=True)
    ]
    # Only interlocks pause the clock of an element that another has stopped. With no layout to
    # say so, its own running rows do.
    knocked_on = [
        union(
            histories[i].knocked_on
            for i in group
            if is_interlocked or (histories[i].has_states and not routes)
        )
        for group in groups
    ]
    resting = [history.resting for history in histories]
    calendar = [union(pair) for pair in zip(resting, mine.calendar(), strict=True)]
    allowed_for = [history.off for history in histories] if mine.has_calendar else resting

    def running(bunkers_help: bool) -> dict[int, Exposure]:
        def hours(down: list[Spans], is_needed: bool) -> list[float]:
            return (
                [s.hours for s in standing(down, bunkers_help)]
                if is_needed
                else [0.0] * len(groups)
            )

        found = {}
        for group, spans, more, logged, planned, rested in zip(
            groups,
            standing(stopped, bunkers_help),
            knocked_on,
            hours(resting, mine.has_calendar),
            hours(calendar, mine.has_calendar),
            hours(allowed_for, mine.rest > 0),
            strict=True,
        ):
            stood = union([spans, more])
            for i in group:
                found[i] = _exposure(mine, i, group, stood, planned - logged, mine.rest - rested)
        return found

    found = running(bunkers_help=True)
    if network and is_interlocked and any(element.stores for element in network.elements):
        least = running(bunkers_help=False)
        found = {i: most._replace(least=least[i].least) for i, most in found.items()}
    for cause in range(count, len(histories)):
        assert routes
        targets = routes.targets(cause)
        found[cause] = (
            found[targets[0]]
            if routes.is_private(cause)
            else of_a_shared_cause(mine, targets, histories[cause].failed, histories[cause].resting)
        )
    return [found[i] for i in range(len(histories))]


def _exposure(
    mine: Mine, i: int, group: tuple[int, ...], stood: Spans, planned: float, rest: float
) -> Exposure:
    history = mine.histories[i]
    paused = union([stood, history.uncovered])
    idle = 0.0 if history.has_states else max(rest - history.uncovered.hours, 0.0)
    hours = max(mine.period.hours - paused.hours - planned - idle, 0.0)
    stated = mine.stated.get(i, hours)
    return Exposure(
        group, stated, stated, stood, paused, mine.period, idle, planned, max(hours - stated, 0.0)
    )


def of_a_shared_cause(
    mine: Mine, targets: Sequence[int], failed: Spans, resting: Spans = NEVER
) -> Exposure:
    """Its clock is its own. But if it never begins while its targets rest, nobody logs it then."""
    histories = [mine.histories[i] for i in targets] or mine.histories
    unseen = intersection([union([h.resting, h.uncovered]) for h in histories])
    if unseen.holds(failed.starts, HAIR).any():
        unseen = NEVER
    paused = union([failed, resting, unseen])
    idle = 0.0 if histories[0].has_states else max(mine.rest - unseen.hours, 0.0)
    hours = max(mine.period.hours - paused.hours - idle, 0.0)
    return Exposure((), hours, hours, paused, paused, mine.period, idle)


def _seen_to_pause(mine: Mine) -> list[Spans]:
    """For each element, the stops of shared causes during which the log has no failure.

    The model lets failure clocks run then, and so do its own logs. In a mine they stand, and that
    time would dilute the rates.
    """
    routes, histories = mine.routes, mine.histories
    found = [NEVER] * len(histories)
    for cause in range(routes.count, len(histories)) if routes else ():
        assert routes
        failed, targets = histories[cause].failed, routes.targets(cause)
        is_full_stop = (
            not routes.is_private(cause) and not routes.network.elements[cause].derated_to
        )
        if is_full_stop and not any(failed.holds(histories[i].stops.starts).any() for i in targets):
            for i in targets:
                found[i] = union([found[i], failed])
    return found
