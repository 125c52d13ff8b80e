"""What a fit writes: rates for the elements, and causes to add to the layout."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from netmodel.fitting.reading.columns import coded
from netmodel.fitting.reading.name_matching import look
from netmodel.fitting.results import ElementFit, FitResult, FittedCause, attributes_of
from netmodel.fitting.stoppages.causes import name_of
from netmodel.fitting.stoppages.delays import Delay
from netmodel.fitting.stoppages.exposure import Exposure, Mine, of_a_shared_cause
from netmodel.fitting.stoppages.histories import History
from netmodel.fitting.stoppages.log import Log, cause_name
from netmodel.fitting.stoppages.merge_stops import Stops
from netmodel.fitting.stoppages.rate_estimates import Sample, estimate, sample_of
from netmodel.fitting.time_spans import Flags

# An element's chief causes are at most so many, each with at least this share of its repair hours.
_MOST_CAUSES, _LEAST_SHARE = 6, 0.05

Attributes = Mapping[str, float | str | None]


class Split(NamedTuple):
    causes: dict[str, FittedCause]
    # What is left to the element itself.
    rest: Attributes


def attributes(fit: ElementFit) -> dict[str, float | str]:
    return attributes_of(fit, FitResult._COLUMNS)


def _fit(sample: Sample) -> ElementFit:
    return estimate({0: sample}, None)[0]


def _as_cause(fit: ElementFit, targets: tuple[str, ...], *, from_outside: bool) -> FittedCause:
    return FittedCause(**vars(fit), targets=targets, from_outside=from_outside)


def _with_rates(fit: ElementFit, lambda_: float, gamma: float) -> ElementFit:
    """`fit` with other estimates, and intervals of the same relative width."""
    assert fit.mu
    factors = {"lambda": lambda_ / fit.lambda_, "gamma": gamma * fit.mu / fit.lambda_}
    factors["mu"] = factors["lambda"] / factors["gamma"]
    changes: dict[str, Any] = {
        key: getattr(fit, key) * factor
        for name, factor in factors.items()
        for key in (name.replace("lambda", "lambda_"), f"{name}_low", f"{name}_high")
    }
    return replace(fit, **changes)


def _delay_history(delay: Delay) -> History:
    """Each delay counts as whole, so that γ is its hours over the running hours."""
    count = len(delay.events.starts)
    yes, no, rows = np.ones(count, bool), np.zeros(count, bool), np.zeros(count, np.intp)
    stops = Stops(*delay.events, np.full(count, delay.counts), yes, yes, no, rows, rows)
    return History(stops, delay.spans)


def delay_causes(
    mine: Mine, delays: list[Delay], exposures: list[Exposure], names: list[str]
) -> dict[str, FittedCause]:
    found = {}
    for delay in delays:
        exposure = (
            exposures[delay.targets[0]]
            if len(delay.targets) == 1
            else of_a_shared_cause(mine, delay.targets, delay.spans)
        )
        fit = _fit(sample_of(_delay_history(delay), exposure))
        if fit.gamma:
            targets = tuple(names[i] for i in delay.targets) or ("*",)
            found[delay.name] = _as_cause(fit, targets, from_outside=True)
    return found


def by_cause(
    name: str,
    whole: ElementFit,
    log: Log,
    history: History,
    exposure: Exposure,
    *,
    without_idlers: bool,
    without_waits: bool,
) -> Split | None:
    """An element's chief causes. With what is left, they have exactly its λ and its γ."""
    stops = history.stops.only(~(history.stops.is_idlers & without_idlers))
    used, codes = np.unique(log.codes[stops.chief_rows], return_inverse=True)
    texts = [name_of(log.causes[code]) for code in used]
    numbers, keys = coded(list(map(look, texts)))
    which = numbers[codes]

    def part(chosen: Flags) -> ElementFit:
        picked = history._replace(stops=stops.only(chosen))
        return _fit(sample_of(picked, exposure, without_waits=without_waits))

    hours = np.bincount(which, history.failed.hours_within(stops.starts, stops.ends), len(keys))
    chief = [k for k in np.argsort(-hours, kind="stable").tolist() if keys[k]][:_MOST_CAUSES]
    parts = {k: part(which == k) for k in chief if hours[k] >= _LEAST_SHARE * hours.sum()}
    parts = {k: fit for k, fit in parts.items() if fit.gamma}
    if not parts or not whole.gamma:
        return None
    if (rest := part(~np.isin(which, list(parts)))).gamma:
        parts[-1] = rest
    count, total = sum(p.stops for p in parts.values()), sum(p.repair_hours for p in parts.values())
    parts = {
        k: _with_rates(p, whole.lambda_ * p.stops / count, whole.gamma * p.repair_hours / total)
        for k, p in parts.items()
    }
    blank: dict[str, float | str | None] = dict.fromkeys(FitResult._COLUMNS)
    nothing = {"lambda": 0.0, "mu": attributes(whole)["mu"]}
    left = blank | (attributes(parts.pop(-1)) if -1 in parts else nothing)
    causes = {
        cause_name(texts[int(np.argmax(numbers == k))], name): _as_cause(
            p, (name,), from_outside=False
        )
        for k, p in parts.items()
    }
    return Split(causes, left)


def table_rows(
    mine: Mine,
    fits: Mapping[str, ElementFit],
    samples: Mapping[int, Sample],
    delays: list[Delay],
    exposures: list[Exposure],
    names: list[str],
) -> dict[str, Attributes]:
    """A table cannot add a cause, so a delay is counted in with the first elements it stops."""
    network = mine.network
    added: dict[int, list[Sample]] = {}
    for delay in delays:
        targets = set(delay.targets)
        if mine.routes and len(targets) == mine.routes.count:
            firsts = [i for i in targets if not mine.routes.network.predecessors[i]]
        elif mine.routes:
            firsts = [i for i in targets if not mine.routes.upstream_of(i) & targets]
        else:
            firsts = list(targets) if len(targets) == 1 else []
        for i in firsts:
            added.setdefault(i, []).append(sample_of(_delay_history(delay), exposures[i]))
    rows: dict[str, Attributes] = {}
    for i, more in added.items():
        together = estimate(dict(enumerate([samples[i], *more])), None)[0]
        if not together.gamma or not together.mu:
            continue
        fit = fits.get(names[i])
        lambda_, gamma = (fit.lambda_, fit.gamma) if fit and fit.gamma else (0.0, 0.0)
        if network and not gamma:
            rates = network.elements[i].own.rates
            lambda_, gamma = rates.lambda_ or rates.gamma * together.mu, rates.gamma
        lambda_ += sum(sample.failures for sample in more) / samples[i].hours
        gamma += sum(sample.repair_hours for sample in more) / samples[i].hours
        rows[names[i]] = attributes(_with_rates(together, lambda_, gamma))
    return rows
