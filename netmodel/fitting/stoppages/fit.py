"""`fit`: failure and repair rates from a stoppage log."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from netmodel.errors import LayoutError, Notice, listed, notices, quoted
from netmodel.fitting.backtest.compare import Evidence
from netmodel.fitting.backtest.tonnes import TONNES_FORM, read_tonnes
from netmodel.fitting.reading.sheet import (
    Reading,
    Sheet,
    layout_warnings,
    network_of,
    several,
    time_option,
)
from netmodel.fitting.reading.timestamps import Moment
from netmodel.fitting.results import ElementFit, FitResult
from netmodel.fitting.stoppages import calendars, diagnostics, fitted_layout
from netmodel.fitting.stoppages.account import ranked_causes
from netmodel.fitting.stoppages.causes import Causes, Kind
from netmodel.fitting.stoppages.delays import Delays, delays_in
from netmodel.fitting.stoppages.details import Details, with_graph_attributes
from netmodel.fitting.stoppages.exposure import (
    Exposure,
    Mine,
    exposures,
    groups_of,
    needs_start_ups,
    with_start_ups,
)
from netmodel.fitting.stoppages.form import LOG
from netmodel.fitting.stoppages.histories import History, histories_of
from netmodel.fitting.stoppages.log import Log, read_log
from netmodel.fitting.stoppages.merge_stops import Joining
from netmodel.fitting.stoppages.rate_estimates import Sample, estimate, sample_of
from netmodel.fitting.stoppages.routes import Routes
from netmodel.fitting.stoppages.totals import placed
from netmodel.fitting.time_spans import SECOND, Integers, between, union
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.formats.source import opened
from netmodel.formats.tables.column_map import parse_columns, role_name
from netmodel.network.input.attributes import ATTRIBUTES
from netmodel.network.model import Network
from netmodel.support.atomic_write import FilePath
from netmodel.support.frozen_record import Frozen
from netmodel.support.progress import report_progress

_TASK = "fitting"
# An element that runs for less than this share of the period was down throughout.
_HARDLY = 0.01


class _Request(NamedTuple):
    causes: Causes
    pools: list[str]
    joining: Joining
    by_cause: bool


def fit(
    log: FilePath,
    layout: AnyLayout | None = None,
    *,
    since: Moment | None = None,
    until: Moment | None = None,
    dates: str | None = None,
    columns: Mapping[str, str] | Iterable[str] | None = None,
    element: str | None = None,
    planned: str | Iterable[str] = (),
    knock_on: str | Iterable[str] = (),
    failure: str | Iterable[str] = (),
    running: str | Iterable[str] = (),
    ignore: str | Iterable[str] = (),
    pool: str | Iterable[str] = (),
    join_within: float | str | None = None,
    shortest: float | str | None = None,
    by_cause: bool = False,
    tonnes: FilePath | None = None,
    failures: str | None = None,
    crews: int | None = None,
    operating_hours: float | str | None = None,
    roster: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> FitResult:
    """Each element's λ, μ, γ and repair law, with 95% intervals, from a CSV or XLSX stoppage log.

    The log has a row for each stop, state, change of state, sample or day. `columns` names its
    columns by their roles, as in `{"start": "Outage began"}`, and `element` names the one machine
    of a log that names none. `layout` tells which elements stop together, and gives the result a
    `backtest`; without it, each is taken alone. `failures`, `crews`, `operating_hours` and `roster`
    override its graph attributes. `tonnes` is a table of the tonnes by day or shift to test too.

    `since` and `until` give the period that the log covers, by default that of its rows. `dates`
    is "dmy", "mdy" or "ymd", where the log leaves that open. `planned`, `knock_on`, `failure`,
    `running` and `ignore` name causes, with `*` wildcards, beyond the usual words. Each `pool`
    names elements that share their rates, as in "gate*,trunk". Stops no more than `join_within`
    apart are one; by default only changes of shift are bridged. Stops under `shortest` are left
    out. With `by_cause`, `apply` gives each element's chief causes a place in the layout.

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
    settings = {"failures": failures, "crews": crews, "roster": roster}
    network = network_of(layout, **settings)
    if network is None:
        _check_needs_no_layout(
            failures, {"crews": crews, "by-cause": by_cause or None, "tonnes": tonnes}
        )
    rules = {
        Kind.IGNORE: ignore, Kind.FAILURE: failure, Kind.PLANNED: planned, Kind.KNOCK_ON: knock_on,
        Kind.RUNNING: running,
    }  # fmt: skip
    request = _Request(
        Causes({kind: several(given) for kind, given in rules.items()}),
        several(pool),
        Joining(time_option("join-within", join_within), time_option("shortest", shortest)),
        by_cause,
    )
    pairs = [f"{role}={heading}" for role, heading in parse_columns(columns)]
    of_tonnes = [pair for pair in pairs if tonnes and role_name(pair.split("=")[0]) == "tonnes"]
    with (
        LOG.column_map([pair for pair in pairs if pair not in of_tonnes]) as mapped,
        opened(log, encoding, sheet, mapped) as source,
    ):
        reading = Reading(since, until, dates, operating_hours, element, roster)
        table = Sheet(source, LOG, reading, network)
        fitted, details = _fitted(table, network, request)
    if layout is not None:
        details.layout = with_graph_attributes(as_layout(layout), settings)
    if tonnes is not None:
        with (
            TONNES_FORM.column_map(of_tonnes) as mapped,
            opened(tonnes, encoding, None, mapped) as source,
        ):
            found = read_tonnes(source, table, details.evidence.mine.period, dates)
        details.evidence = details.evidence._replace(tonnes=found)
    return fitted


def _check_needs_no_layout(failures: str | None, options: Mapping[str, object]) -> None:
    if failures is not None and ATTRIBUTES["failures"].parse(failures) != "independent":
        raise LayoutError(f"--failures {failures} needs --layout, to know what stops together")
    if given := [name for name, value in options.items() if value is not None]:
        raise LayoutError(*(f"--{name} needs --layout" for name in given))


def _fitted(sheet: Sheet, network: Network | None, request: _Request) -> tuple[FitResult, Details]:
    report_progress(_TASK, 0.6)
    log = read_log(sheet, network, request.causes)
    names = sheet.element_names.names
    rows = np.flatnonzero(sheet.row_account.kept)
    logged = set(np.unique(log.owners[log.kinds != Kind.IGNORE]).tolist())
    report_progress(_TASK, 0.8)
    log, mine, delays = _what_happened(sheet, log, network, request, _expected(network) - logged)
    mine, running, odd = _running_times(sheet, log, mine)
    causes = fitted_layout.delay_causes(mine, delays.found, running, names)
    # A cause that an earlier fit wrote is replaced, and not missed.
    replaced = {i for i, name in enumerate(names) if name in causes}
    # An outlet whose only rows are its hours off has no rates to find.
    failing = set(np.unique(log.owners[log.kinds < Kind.PLANNED]).tolist()) if network else logged
    wanted = {i for i in _expected(network) | failing if i >= 0} - odd - replaced
    samples = _samples(sheet, mine, running)
    fits = _estimates(sheet, samples, request.pools, wanted)
    absent = [names[i] for i in sorted(wanted - logged)]
    found = [
        *diagnostics.about_the_log(sheet, mine, has_clock=log.times.has_clock),
        *diagnostics.about_the_layout(mine, running, absent, has_clock=log.times.has_clock),
        *diagnostics.about_delays(mine, causes),
        *diagnostics.about_the_rates({n: f for n, f in fits.items() if n not in absent}),
        *diagnostics.about_trends(fits, [samples[i] for i in sorted(wanted)]),
    ]
    for warning in found:
        sheet.warn(warning)

    changes: dict[str, fitted_layout.Attributes] = {
        name: fitted_layout.attributes(fit) for name, fit in fits.items() if fit.gamma
    }
    new = [delay for delay in delays.found if delay.name in causes and delay.name not in names]
    table = changes | fitted_layout.table_rows(mine, fits, samples, new, running, names)
    table |= {names[i]: fitted_layout.attributes(causes[names[i]]) for i in replaced}
    for i in sorted(wanted) if request.by_cause and network else ():
        assert network
        if i < network.carrier_count and (
            split := fitted_layout.by_cause(
                names[i], fits[names[i]], log, mine.histories[i], running[i],
                without_idlers=bool(network.elements[i].idlers), without_waits=bool(network.crews),
            )
        ):  # fmt: skip
            causes |= split.causes
            changes[names[i]] = split.rest
    evidence = Evidence(mine, running, delays.unexplained, sheet.table.file, sheet.time_line.monday)
    details = Details(evidence, {i: names[i] for i in sorted(wanted | odd, key=names.__getitem__)})
    result = FitResult(
        **sheet.account(log.period),
        failures=network.failures if network else "independent",
        elements=Frozen(fits),
        fitted_causes=Frozen(causes),
        causes=ranked_causes(log, rows, mine.histories),
        only_in_layout=tuple(absent),
        _warnings=notices((*layout_warnings(network), *sheet.table.warnings), "records"),
        _changes=Frozen({name: Frozen(dict(values)) for name, values in changes.items()}),
        _rows=Frozen({name: Frozen(dict(table[name])) for name in sorted(table)}),
        _details=details,
    )
    return result, details


def _what_happened(
    sheet: Sheet, log: Log, network: Network | None, request: _Request, absent: set[int]
) -> tuple[Log, Mine, Delays]:
    count = len(sheet.element_names.names)
    groups = groups_of(network, count)
    each = sheet.rosters(network)
    off = {r: calendars.off_roster(r, log.period, sheet.time_line.monday) for r in set(each)}
    rosters = [off[roster] for roster in each]
    routes = Routes(network, log.period) if network else None
    if routes:
        groups = routes.with_private_causes(groups)
    skipped, stated = None, dict[int, float]()
    if not log.times.has_clock:
        log, skipped, stated = placed(sheet, log, network, groups, rosters)
    rows: Integers = np.flatnonzero(sheet.row_account.kept)
    histories = histories_of(sheet, log, groups, rosters, request.joining, skipped)
    delays = delays_in(sheet, log, rows, histories, routes, groups, absent)
    return log, Mine(delays.histories, routes, log.period, sheet.working_share, stated), delays


def _running_times(sheet: Sheet, log: Log, mine: Mine) -> tuple[Mine, list[Exposure], set[int]]:
    """Also returns the odd elements, which get no rates and must not cost the others theirs."""

    def settled(mine: Mine) -> tuple[Mine, list[Exposure]]:
        mine = with_start_ups(mine) if log.times.has_clock and needs_start_ups(mine) else mine
        return mine, exposures(mine)

    histories, hours, names = mine.histories, mine.period.hours, sheet.element_names.names
    failing = {i for i, history in enumerate(histories) if history.stops.began_within.any()}
    odd = {
        i
        for i, h in enumerate(histories)
        if union([h.failed, h.planned, h.delayed]).hours > (1 - _HARDLY) * hours
    }
    found, running = settled(mine)
    if odd and any(running[i].most < _HARDLY * hours for i in failing - odd):
        # They cannot have stopped the elements that went on failing.
        unknown = History(uncovered=between(*mine.period))
        cleared = [unknown if i in odd else history for i, history in enumerate(histories)]
        found, running = settled(mine._replace(histories=cleared))
    odd |= {i for i in failing if running[i].most < SECOND}
    advice = (
        "Check the period, operating_hours, stops with no end, and that it lies on a route. If "
        "some rows mean running, name them with --running"
    )
    if failing and failing <= odd:
        raise LayoutError(
            *(
                f"{quoted(names[i])} fails, but has no running time. {advice}"
                for i in sorted(failing)
            )
        )
    if odd:
        sheet.row_account.leave_out(np.isin(log.owners, list(odd)), "its element never ran")
        idle = [names[i] for i in sorted(odd)]
        text = f"no running time, so no rates are given for {listed(idle)}. {advice}"
        sheet.warn(Notice(text, "no-running-time", idle))
    return found, running, odd | set(log.odd)


def _expected(network: Network | None) -> set[int]:
    """The elements that a log should name, if they ever stop."""
    return {
        i
        for i, element in enumerate(network.elements if network else ())
        if element.capacity and (element.kind in ("face", "conveyor") or element.rates.gamma)
    }


def _samples(sheet: Sheet, mine: Mine, running: list[Exposure]) -> dict[int, Sample]:
    """What the layout models apart, idler stops and waits for a crew, is kept out of λ and μ."""
    network, histories = mine.network, mine.histories
    modelled = {i for i, e in enumerate(network.elements if network else ()) if e.idlers}
    idler_rows = [histories[i].stops.first_rows[histories[i].stops.is_idlers] for i in modelled]
    if idler_rows:
        sheet.row_account.leave_out(
            np.concatenate(idler_rows), "idlers, which the layout models apart"
        )
    has_crews = bool(network and network.crews)
    return {
        i: sample_of(history, running[i], without_idlers=i in modelled, without_waits=has_crews)
        for i, history in enumerate(histories)
    }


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
