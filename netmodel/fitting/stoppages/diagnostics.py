"""Signs that a log is not what it seems, or does not suit the layout."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from netmodel.errors import Notice, listed, quoted
from netmodel.fitting.rate_intervals import chance_if_alike
from netmodel.fitting.reading.sheet import Sheet
from netmodel.fitting.results import ElementFit, FittedCause
from netmodel.fitting.stoppages.exposure import Exposure, Mine, lacks_planned_rows
from netmodel.fitting.stoppages.histories import History
from netmodel.fitting.stoppages.rate_estimates import Sample
from netmodel.fitting.stoppages.repair_distributions import FEWEST_REPAIRS
from netmodel.fitting.stoppages.trend import FEWEST_FAILURES, trend_of, trend_warnings
from netmodel.fitting.time_spans import SECOND, hours_beyond, intersection, union
from netmodel.network.model import Network

_FEW_FAILURES = 5
_UNLIKELY = 0.001
# A share that is too small to move a rate by much.
_SLIGHT = 0.02
_LONG_SILENCE = 0.05
_SHORTEST_REST = 6
_FAR_LONGER = 30
_POOR_FIT = 0.1


def about_the_log(sheet: Sheet, mine: Mine, *, has_clock: bool) -> Iterator[str]:
    """A mistyped date shows as a long silence, or as one very long stop."""
    histories, period = mine.histories, mine.period
    starts = np.sort(np.concatenate([history.stops.starts for history in histories]))
    if len(starts) < FEWEST_REPAIRS:
        return
    # Nothing is expected to fail while the whole mine rests.
    idle = intersection([union([h.resting, h.uncovered]) for h in histories if len(h.stops.starts)])
    marks = np.r_[period.since, starts, period.until]
    silences = np.diff(marks)
    working = silences - idle.hours_within(marks[:-1], marks[1:])
    widest = int(working.argmax())
    share = working[widest] / max(working.sum(), SECOND)
    if share > _LONG_SILENCE and len(marks) * (1 - share) ** len(starts) < _UNLIKELY:
        first, last = map(sheet.time_line.shown, marks[widest : widest + 2])
        yield (
            f"nothing failed from {first} to {last}, which is {share:.0%} of the period. If a date "
            "is mistyped, or the log has a hole, the failure rates are too low"
        )
    if has_clock and silences[silences >= _SHORTEST_REST].sum() < 0.9 * mine.rest:
        yield (
            f"operating_hours={sheet.operating_hours:g} was applied, but the failures leave too "
            f"few breaks of {_SHORTEST_REST} h or more for the mine to have rested so long. "
            "If it worked round the clock, give --operating-hours 8760"
        )
    lengths = [
        h.failed.hours_within(*h.stops[:2]) / np.maximum(h.stops.counts, 1) for h in histories
    ]
    usual = np.median(np.concatenate(lengths))
    for name, history, durations in zip(sheet.element_names.names, histories, lengths, strict=True):
        if len(durations) and durations.max() > max(_FAR_LONGER * usual, durations.sum() / 3):
            k = durations.argmax()
            state = "lasts" if history.stops.ended_within[k] else "is still open after"
            yield (
                f"row {sheet.row_account.numbers[history.stops.first_rows[k]]}: this stop of "
                f"{quoted(name)} {state} {durations[k]:.0f} h, and weighs heavily on its mu. "
                "Check its end"
            )


def about_the_layout(
    mine: Mine, exposures: list[Exposure], absent: list[str], *, has_clock: bool
) -> Iterator[str]:
    network, histories = mine.network, mine.histories
    if network is None:
        if len(histories) > 1:
            yield (
                "with no --layout each element was taken alone, which suits failures=independent. "
                "Under line or interlocked these failure rates are a little too low"
            )
        return
    elements = network.elements
    groups = {e.members: e for e in exposures if e.members and has_clock}.values()
    if odd := [elements[i].name for e in groups if _fail_standing(e, histories) for i in e.members]:
        yield (
            f"failures begin while the element stands already, which failures={network.failures} "
            "rules out. If another belt caused them, name their cause with --knock-on; otherwise "
            f"try another --failures: {listed(odd)}"
        )
    pairs = list(zip(elements, histories, strict=True))
    if unlogged := [e.name for e, history in pairs if lacks_planned_rows(e, history)]:
        yield (
            "the log has none of their planned stops, so the hours in the layout's calendar were "
            f"taken off the running time: {listed(unlogged)}"
        )
    unmodelled = [e.name for e, history in pairs if history.planned.hours and not e.maintenance]
    if unmodelled and not mine.rest:
        yield (
            "the log has planned stops that the layout lacks. Give maintenance_every and "
            f"maintenance_for, a roster or operating_hours, or the tonnage will be too high: "
            f"{listed(unmodelled)}"
        )
    if gaps := {
        elements[i].name: 1 - e.least / e.most
        for i, e in enumerate(exposures)
        if e.least < e.most and len(histories[i].stops.starts)
    }:
        yield (
            f"the log does not show when bunkers were full or empty, which leaves running times "
            f"open by up to {max(gaps.values()):.0%}. The middle was used, and the intervals "
            f"span both ends: {listed(gaps)}"
        )
    if network.crews and not any(history.waiting.hours for history in histories):
        failed = [history.failed for history in histories]
        total = sum(spans.hours for spans in failed)
        if total and (share := hours_beyond(failed, network.crews) / total) > _SLIGHT / 2:
            yield (
                f"with crews={network.crews}, about {share:.0%} of the logged repair time was "
                "spent waiting for a crew, which the simulation adds again. To leave it out, add "
                "the column 'repair start'"
            )
    yield from _about_the_operation(mine, network, has_clock)
    if absent:
        yield (
            "in the layout but not in the log, so they keep their rates unless they are in a "
            f"--pool: {listed(absent)}"
        )


def _about_the_operation(mine: Mine, network: Network, has_clock: bool) -> Iterator[str]:
    pairs = list(zip(network.elements, mine.histories, strict=True))
    if not mine.rest and (
        unrostered := [
            e.name for e, h in pairs if h.off.hours and not e.roster and e.kind != "cause"
        ]
    ):
        yield (
            "the log has hours off roster, and the layout gives these no roster, so the tonnage "
            f"will be too high: {listed(unrostered)}"
        )
    if starts := {e.name: h.starting for e, h in pairs if h.starting.hours and not e.startup_time}:
        usual = np.median(np.concatenate([spans.ends - spans.starts for spans in starts.values()]))
        yield (
            f"the log has start-ups, typically of {60 * usual:.3g} min, that the layout lacks. "
            f"Give startup_time, or the tonnage will be too high: {listed(starts)}"
        )
    is_unknown = not has_clock or any(h.has_states for _, h in pairs)
    has_rows = any(h.starting.hours for _, h in pairs)
    if is_unknown and not has_rows and any(e.startup_time for e, _ in pairs):
        yield (
            "the log shows no start-ups. If its stops include them, the layout's startup_time "
            "counts them again"
        )


def about_delays(mine: Mine, causes: Mapping[str, FittedCause]) -> Iterator[str]:
    if causes:
        hours = sum(cause.repair_hours for cause in causes.values())
        is_lost = not mine.network and any(
            len(c.targets) > 1 or "*" in c.targets for c in causes.values()
        )
        yield Notice(
            f"{hours:.1f} h went to delays from outside the layout: {listed(causes)}. A fitted "
            "layout has them as causes. A table of rates "
            + (
                "lacks those that stop several elements: give --layout"
                if is_lost
                else "counts them in with the first elements that they stop"
            ),
            "outside-delays",
        )
    blamed = max((history.knocked_on.hours for history in mine.histories), default=0.0)
    if not mine.network and blamed > _SLIGHT * mine.period.hours:
        yield (
            f"stops blamed on the flow take up to {blamed / mine.period.hours:.0%} of an element's "
            "time, and are in no rate. --layout finds those that its elements do not explain"
        )


def about_trends(fits: Mapping[str, ElementFit], samples: list[Sample]) -> Iterator[str]:
    few = [s for s in samples if 0 < s.failures < FEWEST_FAILURES and s.counts is None]
    together = None
    if few:
        hours = float(np.mean([sample.hours for sample in few]))
        together = trend_of(np.concatenate([sample.ages for sample in few]), None, hours)
    return trend_warnings({name: fit.trend for name, fit in fits.items() if fit.trend}, together)


def _fail_standing(exposure: Exposure, histories: list[History]) -> bool:
    starts = np.concatenate(
        [histories[i].stops.starts[histories[i].stops.began_within] for i in exposure.members]
    )
    odd = len(starts) - len(np.intersect1d(starts, exposure.standing.starts))
    return odd > 2 + _SLIGHT * len(starts)


def about_the_rates(fits: Mapping[str, ElementFit]) -> Iterator[str]:
    checks = {
        "no failure, so lambda has only an upper bound and no rates are written. "
        "--pool shares those of similar belts": lambda fit: not fit.lambda_,
        "no repair was finished, so mu is unknown and no rates are written": (
            lambda fit: fit.lambda_ and fit.mu is None
        ),
        f"fewer than {_FEW_FAILURES} failures, so the rates are rough; see --pool": (
            lambda fit: 0 < fit.stops < _FEW_FAILURES and not fit.pool
        ),
        "failures come in bunches, so lambda's interval was widened. If the bunches are failed "
        "restarts, --join-within makes one stop of each": lambda fit: fit._dispersion > 1.5,
        "failed for longer than they ran. If some rows mean running, name them with --running": (
            lambda fit: fit.repair_hours > fit.running_hours
        ),
        "no law suits the repair times well; --plot shows them. Their mean still holds": _fits_ill,
    }
    for warning, applies in checks.items():
        if names := [name for name, fit in fits.items() if applies(fit)]:
            yield f"{warning}: {listed(names)}"


def _fits_ill(fit: ElementFit) -> bool:
    # 1.36/√n is Kolmogorov's 5% point, and lenient for a law fitted to the same times.
    return bool(fit.laws) and fit.laws[0].distance > max(_POOR_FIT, 1.36 / math.sqrt(fit._records))


def about_a_pool(pool: str, samples: list[Sample]) -> Iterator[str]:
    counts_and_hours = {
        "failure": [(sample.failures, sample.hours) for sample in samples],
        "repair": [(sample.repairs, sample.repair_hours) for sample in samples],
    }
    for rate, pairs in counts_and_hours.items():
        if chance_if_alike(*np.array(pairs, float).T) < 10 * _UNLIKELY:
            yield f"--pool {quoted(pool)}: these elements differ in their {rate} rates"
