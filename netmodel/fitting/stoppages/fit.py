"""`fit`: failure and repair rates from a stoppage log."""

from collections.abc import Iterable, Mapping

import numpy as np

from netmodel.errors import LayoutError, listed, notices, quoted
from netmodel.fitting.reading.sheet import (
    Period,
    Reading,
    Sheet,
    layout_warnings,
    network_of,
    several,
)
from netmodel.fitting.reading.timestamps import Moment
from netmodel.fitting.results import ElementFit, FitResult, attributes_of
from netmodel.fitting.stoppages import diagnostics
from netmodel.fitting.stoppages.causes import Causes, Kind, tally
from netmodel.fitting.stoppages.exposure import Exposure, exposures, groups_of
from netmodel.fitting.stoppages.merge_stops import (
    SECOND,
    History,
    end_to_end,
    histories,
    leave_out_the_unusable,
)
from netmodel.fitting.stoppages.rate_estimates import Sample, estimate, sample_of
from netmodel.fitting.stoppages.rows import LOG, Times, read_times
from netmodel.fitting.time_spans import Flags, Integers
from netmodel.formats.pydot_graphs import AnyLayout
from netmodel.formats.source import opened
from netmodel.network.input.attributes import ATTRIBUTES, Attribute
from netmodel.network.input.units import Dimension
from netmodel.network.model import Network
from netmodel.support.atomic_write import FilePath
from netmodel.support.frozen_record import Frozen
from netmodel.support.progress import report_progress

_TASK = "fitting"


def fit(
    log: FilePath,
    layout: AnyLayout | None = None,
    *,
    since: Moment | None = None,
    until: Moment | None = None,
    dates: str | None = None,
    planned: str | Iterable[str] = (),
    knock_on: str | Iterable[str] = (),
    failure: str | Iterable[str] = (),
    pool: str | Iterable[str] = (),
    join_within: float | str = 0,
    failures: str | None = None,
    crews: int | None = None,
    operating_hours: float | str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> FitResult:
    """Each element's λ, μ, γ and repair law, with 95% intervals, from a CSV or XLSX stoppage log.

    The log has the columns `element`, `start`, and `end` or `duration`, and may have a `cause`.
    `layout` tells which elements stop together; without it, each is taken alone. `failures`,
    `crews` and `operating_hours` override its graph attributes.

    `since` and `until` give the period that the log covers, by default that of its rows. `dates`
    is "dmy", "mdy" or "ymd", where the log leaves that open. `planned`, `knock_on` and `failure`
    name causes, with `*` wildcards, beyond the usual words. Each `pool` names elements that share
    their rates, as in "gate*,trunk". Stops no more than `join_within` apart are one.

    >>> import pathlib, tempfile
    >>> rows = '''element,start,end,cause
    ... belt,2025-03-01 07:00,2025-03-01 08:00,belt slip
    ... belt,2025-03-01 08:00,2025-03-01 10:00,belt slip
    ... belt,2025-03-02 00:00,2025-03-02 04:00,planned
    ... belt,2025-03-02 15:00,2025-03-02 16:00,motor'''
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "stops.csv")
    ...     _ = file.write_text(rows)
    ...     belt = fit(file, since="2025-03-01", until="2025-03-02").elements["belt"]
    >>> belt.stops, belt.running_hours, belt.lambda_, belt.mu
    (2, 40.0, 0.05, 0.5)
    """
    network = network_of(layout, failures=failures, crews=crews)
    if network is None:
        _check_needs_no_layout(failures, crews)
    try:
        gap = Attribute("join_within", "", Dimension.TIME).parse(join_within)
    except LayoutError as error:
        raise LayoutError(f"--join-within: {error}") from None
    rules = {Kind.FAILURE: failure, Kind.PLANNED: planned, Kind.KNOCK_ON: knock_on}
    causes = Causes({kind: several(given) for kind, given in rules.items()})
    with opened(log, encoding, sheet) as source:
        reading = Reading(since, until, dates, operating_hours)
        return _fitted(Sheet(source, LOG, reading, network), network, causes, several(pool), gap)


def _check_needs_no_layout(failures: str | None, crews: int | None) -> None:
    if failures is not None and ATTRIBUTES["failures"].parse(failures) != "independent":
        raise LayoutError(f"--failures {failures} needs --layout, to know what stops together")
    if crews is not None:
        raise LayoutError("--crews needs --layout")


def _fitted(
    sheet: Sheet, network: Network | None, causes: Causes, pools: list[str], join_within: float
) -> FitResult:
    report_progress(_TASK, 0.6)
    row_account, names = sheet.row_account, sheet.element_names.names
    times = read_times(sheet)
    # Rows of elements that the layout lacks still show how long the log was kept.
    is_timed = row_account.kept.copy()
    owners = sheet.owners()
    texts = sheet.columns.causes()
    kinds = causes.kinds(texts, owners, sheet.element_names)
    causes.warn_of_idle_rules(texts, sheet.warn)
    leave_out_the_unusable(times, owners, kinds, row_account)
    row_account.settle_faults(sheet.warn)
    if not row_account.kept.any():
        raise sheet.nothing_left()
    if not (row_account.kept & (owners >= 0)).any():
        raise LayoutError("no row names an element")
    period = _period(sheet, times, is_timed)
    if not times.has_clock:
        times = _placed(times, owners, sheet, network)
    cause_counts = tally(texts, kinds, row_account.kept)
    report_progress(_TASK, 0.8)

    stops = histories(
        times, owners, kinds, row_account, count=len(names), period=period, join_within=join_within
    )
    running = exposures(network, stops, period, sheet.working_share)
    samples = _samples(sheet, network, stops, running)
    logged = set(np.unique(owners).tolist())
    fits = _estimates(sheet, samples, pools, _expected(network) | logged)
    absent = [names[i] for i in sorted(_expected(network) - logged)]
    _warn(sheet, network, stops, running, period, absent)
    for warning in diagnostics.about_the_rates({n: f for n, f in fits.items() if n not in absent}):
        sheet.warn(warning)
    changes: dict[str, Mapping[str, float | str]] = {
        name: Frozen(attributes_of(element, FitResult._COLUMNS))
        for name, element in fits.items()
        if element.lambda_ and element.mu
    }
    return FitResult(
        **sheet.account(period),
        failures=network.failures if network else "independent",
        elements=Frozen(fits),
        causes=cause_counts,
        only_in_layout=tuple(absent),
        warnings=notices((*layout_warnings(network), *sheet.table.warnings), "records"),
        _changes=Frozen(changes),
    )


def _period(sheet: Sheet, times: Times, is_timed: Flags) -> Period:
    ends = times.ends if times.has_clock else np.maximum(times.ends, times.starts + 24)
    period = sheet.period(np.r_[times.starts[is_timed], ends[is_timed]])
    starts = times.starts[sheet.row_account.kept]
    if not ((starts >= period.since) & (starts <= period.until)).any():
        raise LayoutError("every stop begins outside the period: check --since and --until")
    return period


def _placed(times: Times, owners: Integers, sheet: Sheet, network: Network | None) -> Times:
    if network and network.failures == "interlocked":
        raise LayoutError("failures=interlocked needs each stop's time of day, not only its date")
    sheet.warn("the stops have no time of day, so each row was taken as a stop of its own")
    group_of = np.zeros(len(sheet.element_names.names), np.intp)
    for number, group in enumerate(groups_of(network, len(group_of))):
        group_of[list(group)] = number
    rows = np.flatnonzero(sheet.row_account.kept & (owners >= 0))
    return end_to_end(times, group_of[np.maximum(owners, 0)], rows)


def _expected(network: Network | None) -> set[int]:
    """The elements that a log should name, if they ever stop."""
    return {
        i
        for i, element in enumerate(network.elements if network else ())
        if element.capacity and (element.kind in ("face", "conveyor") or element.rates.gamma)
    }


def _samples(
    sheet: Sheet, network: Network | None, stops: list[History], running: list[Exposure]
) -> dict[int, Sample]:
    """What the layout models apart, idler stops and waits for a crew, is kept out of λ and μ."""
    modelled = {i for i, e in enumerate(network.elements if network else ()) if e.idlers}
    idler_rows = [stops[i].first_rows[stops[i].is_idlers] for i in modelled]
    if idler_rows:
        sheet.row_account.leave_out(
            np.concatenate(idler_rows), "idlers, which the layout models apart"
        )
    has_crews = bool(network and network.crews)
    samples = {
        i: sample_of(stops[i], exposure, without_idlers=i in modelled, without_waits=has_crews)
        for exposure in running
        for i in exposure.members
    }
    if idle := [i for i, sample in samples.items() if sample.failures and sample.hours < SECOND]:
        raise LayoutError(
            *(
                f"{quoted(sheet.element_names.names[i])} fails, but has no running time. Check the "
                "period, operating_hours, stops with no end, and that it lies on a route"
                for i in idle
            )
        )
    return samples


def _estimates(
    sheet: Sheet, samples: dict[int, Sample], requests: list[str], wanted: set[int]
) -> dict[str, ElementFit]:
    fits: dict[int, ElementFit] = {}
    for pool, members in sheet.element_names.pools(requests).items():
        # A wildcard may also catch the shaft, whose hours would only dilute the rate.
        pooled = {i: samples[i] for i in members if i in wanted}
        if pooled:
            fits |= estimate(pooled, pool)
            for warning in diagnostics.about_a_pool(pool, list(pooled.values())):
                sheet.warn(warning)
    for i in samples.keys() & wanted - fits.keys():
        fits |= estimate({i: samples[i]}, None)
    names = sheet.element_names.names
    return {names[i]: fits[i] for i in sorted(fits, key=names.__getitem__)}


def _warn(
    sheet: Sheet,
    network: Network | None,
    stops: list[History],
    running: list[Exposure],
    period: Period,
    absent: list[str],
) -> None:
    found = list(diagnostics.about_the_log(sheet, stops, period))
    if network:
        found += diagnostics.about_the_layout(network, stops, running, sheet.working_share < 1)
    elif len(stops) > 1:
        found.append(
            "with no --layout each element was taken alone, which suits failures=independent. "
            "Under line or interlocked these failure rates are a little too low"
        )
    if absent:
        found.append(
            "in the layout but not in the log, so they keep their rates unless they are in a "
            f"--pool: {listed(absent)}"
        )
    for warning in found:
        sheet.warn(warning)
