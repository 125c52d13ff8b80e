"""The share of time with flow in the log, against the fitted model's.

What chance allows is how much that share scatters between logs of this length. If unplanned
standstills take a share q of the time T and flow a share p, its variance is (p/(p+q))² · q·L/T,
where L = E[D²]/E[D] for their lengths D. That is exact for one element.
"""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from scipy import special

from netmodel.errors import LayoutError, Notice, listed, quoted
from netmodel.fitting.backtest.lost_time import MINE, Hours, Lost, lost_time
from netmodel.fitting.backtest.modelled import modelled
from netmodel.fitting.backtest.tonnes import LoggedTonnes, compared_tonnes, tonnes_warnings
from netmodel.fitting.results import BackTest, Compared, FitResult, LostHours
from netmodel.fitting.stoppages import calendars
from netmodel.fitting.stoppages.exposure import Exposure, Mine
from netmodel.fitting.stoppages.routes import Routes
from netmodel.fitting.time_spans import Spans, union
from netmodel.network.check import check
from netmodel.network.input.source_location import Layout
from netmodel.network.model import FailureMode, Network
from netmodel.reliability.confidence_intervals import TAIL
from netmodel.support.frozen_record import Frozen

# A difference in the share that is too small to matter, however long the log.
_SLIGHT = 0.002
_LEAST_COVERED = 0.02
_IN_WORDS = {
    "off_roster": "hours off",
    "planned": "planned stops",
    "failures_and_delays": "failures and delays",
    "starting": "start-ups",
    "unexplained": "stops blamed on the flow",
}
_ADVICE = {
    "off_roster": "Check the roster or operating_hours",
    "planned": "Check maintenance_every and maintenance_for",
    "failures_and_delays": "Check --failures, whether one stop is logged on several elements, "
    "and whether repairs wait out the hours off, which the model does not",
    "starting": "Check startup_time",
    "unexplained": "They may be start-ups, or the stops of elements that nobody logs",
}


class Evidence(NamedTuple):
    """What the records have to say."""

    mine: Mine
    exposures: list[Exposure]
    unexplained: list[Spans]
    file: str
    monday: float
    tonnes: LoggedTonnes | None = None


class _Verdict(NamedTuple):
    share: Compared
    logged: Hours
    modelled: Hours


def back_test(evidence: Evidence, layout: Layout, result: FitResult) -> BackTest:
    """`layout` is the fitted one."""
    mine, routes = evidence.mine, evidence.mine.routes
    assert routes
    total, names = mine.period.hours, [element.name for element in routes.network.elements]
    has_bunkers = any(element.stores for element in routes.network.elements)
    measure = "a working route through the bunkers" if has_bunkers else "flow"
    logged: dict[int, Lost] = {}
    try:
        logged = _logged(evidence, routes)
        network = check(layout)
        model = modelled(network, layout)
        tonnes = evidence.tonnes and compared_tonnes(
            evidence.tonnes, mine, network, evidence.monday
        )
    except LayoutError as error:
        share = 1 - sum(logged[MINE].hours.values()) / total if logged else None
        warning = Notice(f"{evidence.file}: no back-test: {error.problems[0]}", "no-backtest")
        return BackTest(share, None, None, None, measure, None, warnings=(warning,))
    # Rosters are taken as they fall in this period, which need not be whole weeks.
    off = [
        calendars.off_roster(e.roster, mine.period, evidence.monday)
        for e in routes.network.elements
    ]
    rostered = lost_time(routes, {"off_roster": off})
    faces = routes.faces if len(routes.faces) > 1 else []
    unfitted = _unfitted(network, result)
    chance = _chance(network, set(unfitted), total, model.hours, 1 + len(faces))
    verdicts = {}
    for subject in (MINE, *faces):
        open_hours = (total - rostered[subject].hours["off_roster"]) * mine.working_share
        shares = model.shares[MINE if subject == MINE else network.index[names[subject]]]
        hours = {reason: open_hours * share for reason, share in shares.items()}
        hours["off_roster"] = total - open_hours
        margin = _margin(chance, logged[subject], hours)
        seen, expected = (1 - sum(each.values()) / total for each in (logged[subject].hours, hours))
        verdicts[subject] = _Verdict(Compared(seen, expected, margin), logged[subject].hours, hours)
    whole = verdicts[MINE]
    warnings = [
        *_warnings(verdicts, names, measure, unfitted),
        *(tonnes_warnings(tonnes, whole.share.agrees) if tonnes else ()),
    ]
    return BackTest(
        logged=whole.share.logged,
        modelled=whole.share.modelled,
        margin=whole.share.margin,
        agrees=not warnings,
        measure=measure,
        certainty=model.certainty,
        lost=Frozen(
            {k: LostHours(round(whole.logged[k], 7), v) for k, v in whole.modelled.items()}
        ),
        faces=Frozen({names[i]: verdicts[i].share for i in sorted(faces, key=names.__getitem__)}),
        tonnes=tonnes,
        warnings=(
            *(evidence.tonnes.warnings if evidence.tonnes else ()),
            *(Notice(f"{evidence.file}: {w}", "backtest", w.elements) for w in warnings),
        ),
    )


def _logged(evidence: Evidence, routes: Routes) -> dict[int, Lost]:
    """Time that the log does not cover is taken to have gone like the rest."""
    mine, histories = evidence.mine, evidence.mine.histories
    planned = [union([h.planned, more]) for h, more in zip(histories, mine.calendar(), strict=True)]
    down = {
        "off_roster": [history.off for history in histories],
        "planned": planned,
        "failures_and_delays": [union([h.failed, h.delayed]) for h in histories],
        "starting": [history.starting for history in histories],
        "unexplained": evidence.unexplained,
    }
    # One element that is hardly ever logged would leave nothing to compare.
    known = [h for h in histories if h.uncovered.hours < (1 - _LEAST_COVERED) * mine.period.hours]
    unknown = union(h.uncovered for h in known)
    unstated = min((evidence.exposures[i].uncovered for i in mine.stated), default=0.0)
    is_placed = any(history.has_states for history in histories)
    found = lost_time(routes, down, unknown)
    for lost in found.values():
        hours = lost.hours
        rest = max(mine.rest - hours["off_roster"], 0.0)
        moved = 0.0 if mine.has_calendar else min(rest, hours["planned"])
        hours["planned"] -= moved
        idle = min(rest - moved, unknown.hours) if is_placed else rest - moved
        hours["off_roster"] += moved + idle
        working = mine.period.hours - hours["off_roster"]
        covered = working - max(unknown.hours - idle, 0.0) - unstated
        if covered < _LEAST_COVERED * working:
            raise LayoutError("there is hardly any time for which every element is logged")
        for reason in hours.keys() - {"off_roster"}:
            hours[reason] *= working / covered if covered > 0 else 1
    return found


def _unfitted(network: Network, result: FitResult) -> list[str]:
    """The elements that fail in the model by rates that the log did not give."""
    fitted = {name for name, fit in result.elements.items() if fit.gamma} | {*result.fitted_causes}
    return [e.name for e in network.elements if e.own.rates.gamma and e.name not in fitted]


class _Chance(NamedTuple):
    """What the margins of the mine and of every face have in common."""

    total: float
    simulated: float
    tail: float
    # ΣD² and ΣD to be expected of the stops that the log gave no rates for, and of all stops.
    unmet: tuple[float, float]
    every: tuple[float, float]
    # The period may hold one planned stop more or fewer than its share.
    ragged: float


def _chance(
    network: Network, unfitted: set[str], total: float, simulated: float, tests: int
) -> _Chance:
    def moments(modes: Iterable[FailureMode]) -> tuple[float, float]:
        pairs = [
            (total * (1 - mode.rates.availability), mode.rates.mu)
            for mode in modes
            if mode.rates.gamma and mode.rates.mu
        ]
        return sum(2 * down / mu for down, mu in pairs), sum(down for down, _ in pairs)

    elements = network.elements
    unmet = (m for e in elements for m in e.modes if e.name in unfitted or m is e.idlers)
    every = (mode for element in elements for mode in element.modes)
    plans = (element.maintenance for element in elements if element.maintenance)
    ragged = max((plan.duration for plan in plans if total % plan.every), default=0.0)
    return _Chance(total, simulated, TAIL / tests, moments(unmet), moments(every), ragged)


def _margin(chance: _Chance, logged: Lost, hours: Mapping[str, float]) -> float:
    total, lengths = chance.total, logged.unplanned.ends - logged.unplanned.starts
    squares, sums = chance.unmet if len(lengths) else chance.every
    squares, sums = squares + float((lengths**2).sum()), sums + float(lengths.sum())
    flowing = total - sum(hours.values())
    stopped = max(
        sum(each.values()) - each["off_roster"] - each["planned"] for each in (hours, logged.hours)
    )
    if not sums or not stopped:
        return _SLIGHT
    variance = (flowing / (flowing + stopped)) ** 2 * stopped * squares / sums
    spread = math.sqrt(variance * (1 + total / chance.simulated))
    return max((-float(special.ndtri(chance.tail)) * spread + chance.ragged) / total, _SLIGHT)


def _warnings(
    verdicts: Mapping[int, _Verdict], names: list[str], measure: str, unfitted: list[str]
) -> Iterator[Notice]:
    failed = {subject: v for subject, v in verdicts.items() if not v.share.agrees}
    if not failed:
        return
    worst = max(failed, key=lambda i: abs(failed[i].share.logged - failed[i].share.modelled))
    share, logged, model = failed[worst]
    gaps = {reason: logged[reason] - model[reason] for reason in logged}
    chief = sorted(gaps, key=lambda reason: -abs(gaps[reason]))
    chief = [reason for reason in chief if abs(gaps[reason]) > abs(gaps[chief[0]]) / 5]
    where = "; ".join(
        f"{_IN_WORDS[r]} took {logged[r]:.0f} h in the log and {model[r]:.0f} h in the model"
        for r in chief
    )
    advice = _ADVICE[chief[0]]
    if unfitted and chief[0] in ("failures_and_delays", "unexplained"):
        advice += f". The log gave no rates for {listed(unfitted)}"
    faces = [names[i] for i in failed if i != MINE]
    subject = "the mine" if worst == MINE else quoted(names[worst])
    yield Notice(
        f"the back-test fails: {subject} had {measure} for {share.logged:.1%} of the time, and the "
        f"fitted model gives {share.modelled:.1%}, where chance allows ±{share.margin:.1%}. "
        f"{where[0].upper()}{where[1:]}. {advice}",
        "backtest",
        faces,
    )
