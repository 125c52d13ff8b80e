"""Signs that a log is not what it seems, or does not suit the layout."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from netmodel.errors import listed, quoted
from netmodel.fitting.rate_intervals import chance_if_alike
from netmodel.fitting.reading.sheet import Period, Sheet
from netmodel.fitting.results import ElementFit
from netmodel.fitting.stoppages.exposure import Exposure, lacks_planned_rows
from netmodel.fitting.stoppages.merge_stops import History
from netmodel.fitting.stoppages.rate_estimates import Sample
from netmodel.fitting.stoppages.repair_distributions import FEWEST_REPAIRS
from netmodel.fitting.time_spans import hours_beyond
from netmodel.network.model import Network

_FEW_FAILURES = 5
_UNLIKELY = 0.001
# A share that is too small to move a rate by much.
_SLIGHT = 0.02
_LONG_SILENCE = 0.05
_SHORTEST_REST = 6
_FAR_LONGER = 30
_POOR_FIT = 0.1


def about_the_log(sheet: Sheet, histories: list[History], period: Period) -> Iterator[str]:
    """A mistyped date shows as a long silence, or as one very long stop."""
    starts = np.sort(np.concatenate([history.failed.starts for history in histories]))
    if len(starts) < FEWEST_REPAIRS:
        return
    marks = np.r_[period.since, starts, period.until]
    widest = int(np.diff(marks).argmax())
    share = (marks[widest + 1] - marks[widest]) / period.hours
    if share > _LONG_SILENCE and len(marks) * (1 - share) ** len(starts) < _UNLIKELY:
        first, last = map(sheet.time_line.shown, marks[widest : widest + 2])
        yield (
            f"nothing failed from {first} to {last}, which is {share:.0%} of the period. If a date "
            "is mistyped, or the log has a hole, the failure rates are too low"
        )
    silences = np.diff(marks)
    if silences[silences >= _SHORTEST_REST].sum() < 0.9 * period.hours * (1 - sheet.working_share):
        yield (
            f"operating_hours={sheet.operating_hours:g} was applied, but the failures leave too "
            f"few breaks of {_SHORTEST_REST} h or more for the mine to have rested so long. "
            "If it worked round the clock, give --operating-hours 8760"
        )
    lengths = [history.failed.ends - history.failed.starts for history in histories]
    usual = np.median(np.concatenate(lengths))
    for name, history, durations in zip(sheet.element_names.names, histories, lengths, strict=True):
        if len(durations) and durations.max() > max(_FAR_LONGER * usual, durations.sum() / 3):
            k = durations.argmax()
            state = "lasts" if history.ended_within[k] else "is still open after"
            yield (
                f"row {sheet.row_account.numbers[history.first_rows[k]]}: this stop of "
                f"{quoted(name)} {state} {durations[k]:.0f} h, and weighs heavily on its mu. "
                "Check its end"
            )


def about_the_layout(
    network: Network, histories: list[History], exposures: list[Exposure], has_idle_hours: bool
) -> Iterator[str]:
    elements = network.elements
    if odd := [
        elements[i].name for e in exposures if _fail_standing(e, histories) for i in e.members
    ]:
        yield (
            f"failures begin while the element stands already, which failures={network.failures} "
            "rules out. If another belt caused them, name their cause with --knock-on; otherwise "
            f"try another --failures: {listed(odd)}"
        )
    pairs = list(zip(elements, histories, strict=True))
    if unlogged := [e.name for e, history in pairs if lacks_planned_rows(e, history.planned)]:
        yield (
            "the log has none of their planned stops, so the hours in the layout's calendar were "
            f"taken off the running time: {listed(unlogged)}"
        )
    unmodelled = [e.name for e, history in pairs if history.planned.hours and not e.maintenance]
    if unmodelled and not has_idle_hours:
        yield (
            "the log has planned stops that the layout lacks. Give maintenance_every and "
            f"maintenance_for, or operating_hours, or the tonnage will be too high: "
            f"{listed(unmodelled)}"
        )
    if gaps := {
        elements[i].name: 1 - e.least / e.most
        for e in exposures
        for i in e.members
        if e.least < e.most and len(histories[i].first_rows)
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


def _fail_standing(exposure: Exposure, histories: list[History]) -> bool:
    starts = np.concatenate(
        [histories[i].failed.starts[histories[i].began_within] for i in exposure.members]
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
