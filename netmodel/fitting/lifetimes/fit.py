"""`fit_idlers`: a Weibull life and shape from idler replacement records."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from netmodel.errors import LayoutError, listed, notices, quoted
from netmodel.fitting.lifetimes.marks import Fates, fates_of
from netmodel.fitting.lifetimes.rows import RECORDS, Services, read_ages, read_services
from netmodel.fitting.lifetimes.short_lives import MODELS_WITH_A_SHAPE, beyond, short_life_warnings
from netmodel.fitting.lifetimes.weibull_fit import Lives, Weibull, fit_weibull, kaplan_meier
from netmodel.fitting.rate_intervals import count_bounds
from netmodel.fitting.reading.sheet import (
    Period,
    Reading,
    Sheet,
    layout_warnings,
    network_of,
    several,
    time_option,
)
from netmodel.fitting.reading.timestamps import Moment
from netmodel.fitting.results import Cause, Curve, IdlerFitResult, IdlerLife, attributes_of
from netmodel.fitting.stoppages.causes import Causes, Kind, label_of
from netmodel.fitting.time_spans import Flags, Integers, rows_by_owner
from netmodel.formats.pydot_graphs import AnyLayout
from netmodel.formats.source import opened
from netmodel.idlers._from_attributes import idler_count
from netmodel.network.input.attributes import ATTRIBUTES
from netmodel.network.input.units import HOUR_OR_YEAR, Dimension, is_unit, unit_size
from netmodel.network.model import Network
from netmodel.support.atomic_write import FilePath
from netmodel.support.frozen_record import Frozen
from netmodel.support.progress import report_progress

_MOST_POSITIONS = 10_000_000
_POINTS = 200


def fit_idlers(
    records: FilePath,
    layout: AnyLayout | None = None,
    *,
    since: Moment | None = None,
    until: Moment | None = None,
    dates: str | None = None,
    columns: Mapping[str, str] | Iterable[str] | None = None,
    positions: int | None = None,
    new_at_start: bool = False,
    element: str | None = None,
    planned: str | Iterable[str] = (),
    failure: str | Iterable[str] = (),
    running: str | Iterable[str] = (),
    ignore: str | Iterable[str] = (),
    pool: str | Iterable[str] = (),
    shortest: float | str | None = None,
    operating_hours: float | str | None = None,
    roster: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> IdlerFitResult:
    """Each belt's mean idler life and Weibull shape, with 95% intervals, from CSV or XLSX records.

    A row is a replacement (`position`, `replaced`), one idler's service (`installed`, `replaced`)
    or an `age`. It may have an `element`, a `cause`, and a `status` or `censored` mark. `element`
    names the belt where there is no such column. `positions` is the number on each belt, those
    never replaced included; by default it is the layout's. Idlers in place at `since` are of
    unknown age, unless `new_at_start`. `running` names marks of idlers that had not failed, and
    lives under `shortest` are left out. The other arguments are those of `fit`.

    >>> import pathlib, tempfile
    >>> rows = "position,replaced (d)\\n1,300\\n1,800\\n2,450\\n2,700\\n3,620\\n"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "idlers.csv")
    ...     _ = file.write_text(rows)
    ...     result = fit_idlers(file, since=0, until="900 d", positions=4, element="trunk")
    >>> trunk = result.elements["trunk"]
    >>> trunk.failed, trunk.in_service, trunk.of_unknown_age
    (5, 4, 4)
    """
    network = network_of(layout, roster=roster)
    if positions is not None:
        try:
            positions = int(ATTRIBUTES["idlers"].parse(positions))
        except LayoutError as error:
            raise LayoutError(f"--positions: {error}") from None
    rules = {
        Kind.IGNORE: ignore,
        Kind.FAILURE: failure,
        Kind.PLANNED: planned,
        Kind.RUNNING: running,
    }
    causes = Causes({kind: several(given) for kind, given in rules.items()})
    youngest = time_option("shortest", shortest)
    with RECORDS.column_map(columns) as mapped, opened(records, encoding, sheet, mapped) as source:
        reading = Reading(since, until, dates, operating_hours, element, roster)
        table = Sheet(source, RECORDS, reading, network)
        models = _idler_models(network)
        owners = table.owners(_default_name(table, element, network, models))
        fates = fates_of(table, owners, causes)
        if "age" in table.columns:
            if table.since is not None or table.until is not None or positions or new_at_start:
                raise LayoutError(
                    "--since, --until, --positions and --new-at-start would have no effect: the "
                    "records give ages"
                )
            services, period = read_ages(table, owners, fates.kinds)
        else:
            services, period = read_services(table, owners, fates.kinds)
        shares = _working_shares(table, network)
        belts = _belts(table, services, period, positions, models, new_at_start, shares)
        fits = _estimates(table, belts, several(pool), youngest, models)
    absent = [name for name in models if name not in fits]
    if absent:
        table.warn(f"these have an idler model, but no records: {listed(absent)}")
    changes = _changes(table, fits, models if network else None)
    frozen = Frozen({name: Frozen(values) for name, values in changes.items()})
    return IdlerFitResult(
        **table.account(period),
        elements=Frozen(fits),
        causes=_tally(fates, table.row_account.kept),
        only_in_layout=tuple(absent),
        _warnings=notices((*layout_warnings(network), *table.table.warnings), "records"),
        _changes=frozen,
        _rows=frozen,
    )


_Models = dict[str, dict[str, float | str]]


class _Belt(NamedTuple):
    lives: Lives
    positions: int
    in_service: int


def _tally(fates: Fates, rows: Flags) -> tuple[Cause, ...]:
    """How each cause and mark was taken, the commonest first."""
    counts = Counter(zip(fates.codes[rows].tolist(), fates.kinds[rows].tolist(), strict=True))
    return tuple(
        Cause(label_of(fates.causes[code]), Kind(kind).label, count)
        for (code, kind), count in counts.most_common()
        if fates.causes[code]
    )


def _working_shares(table: Sheet, network: Network | None) -> list[float]:
    """For each belt, its running hours for each hour in the records."""
    rosters = table.rosters(network)
    shares = [roster.share if roster else table.working_share for roster in rosters]
    if "age" not in table.columns or min(shares, default=1) == 1:
        return shares
    unit = table.columns.time_unit("age")
    is_calendar = is_unit(unit, Dimension.TIME) and not HOUR_OR_YEAR.search(unit)
    if unit and is_calendar and unit_size(unit, Dimension.TIME) > 1:
        table.warn("the ages were taken as calendar time, and turned into running hours")
        return shares
    table.warn("the ages were taken as running hours. Ages in days are taken as calendar time")
    return [1.0] * len(shares)


def _idler_models(network: Network | None) -> _Models:
    elements = network.elements if network else ()
    return {element.name: dict(element.idlers.values) for element in elements if element.idlers}


def _default_name(table: Sheet, given: str | None, network: Network | None, models: _Models) -> str:
    if "element" in table.columns:
        return ""
    if given:
        return given
    if network and len(models) != 1:
        raise LayoutError("the records do not name their belt: give it with --element")
    return next(iter(models), "idlers")


def _belts(
    table: Sheet,
    services: Services,
    period: Period,
    positions: int | None,
    models: _Models,
    new_at_start: bool,
    working_shares: list[float],
) -> dict[int, _Belt]:
    names = table.element_names.names
    belts, uncounted = {}, []
    if positions and "position" not in table.columns:
        raise LayoutError("--positions needs the column 'position'")
    for i, rows in enumerate(rows_by_owner(services.owners, len(names))):
        if not len(rows):
            continue
        seen = count = len(np.unique(services.places[rows]))
        if "position" in table.columns:
            model = models.get(names[i])
            count = positions or (int(idler_count(model)) if model else seen)
            if not positions and not model:
                uncounted.append(names[i])
        if not seen <= count <= _MOST_POSITIONS:
            raise LayoutError(
                f"{quoted(names[i])} has {count} idlers, and its records name {seen} positions. "
                f"Give --positions, from {seen} to {_MOST_POSITIONS:,}"
            )
        lives = _lives(services, rows, period, count - seen, new_at_start, working_shares[i])
        is_in_service = (services.removed[rows] > period.until) | services.is_suspended[rows]
        belts[i] = _Belt(lives, count, int(is_in_service.sum()) + count - seen)
    if uncounted:
        table.warn(
            "only the positions in the records were counted. If others were never replaced, the "
            f"life is too short: give --positions for {listed(uncounted)}"
        )
    if not belts:
        raise table.nothing_left()
    return belts


def _lives(
    services: Services,
    rows: Integers,
    period: Period,
    untouched: int,
    new_at_start: bool,
    working_share: float,
) -> Lives:
    """One belt's lives, with those of the `untouched` positions that have no row."""
    installed = np.r_[services.installed[rows], np.full(untouched, math.nan)]
    removed = np.r_[services.removed[rows], np.full(untouched, math.inf)]
    failed = np.r_[services.failed[rows], np.zeros(untouched, bool)] & (removed <= period.until)
    if new_at_start:
        installed = np.nan_to_num(installed, nan=period.since)
    first_watched = np.fmax(installed, period.since)
    watched = np.minimum(removed, period.until) - first_watched
    return Lives((first_watched - installed) * working_share, watched * working_share, failed)


def _estimates(
    table: Sheet, belts: dict[int, _Belt], pools: list[str], shortest: float | None, models: _Models
) -> dict[str, IdlerLife]:
    names = table.element_names.names
    sets: list[tuple[str | None, list[int]]] = [
        (pool, [i for i in members if i in belts])
        for pool, members in table.element_names.pools(pools).items()
    ]
    pooled = {i for _, members in sets for i in members}
    sets += [(None, [i]) for i in belts if i not in pooled]
    fits: dict[str, IdlerLife] = {}
    for done, (pool, members) in enumerate(sets):
        report_progress("fitting", done / len(sets))
        if members:
            lives = Lives(
                *map(np.concatenate, zip(*(belts[i].lives for i in members), strict=True))
            )
            name, failed = pool or names[members[0]], lives.failed.sum()
            if shortest:
                lives = beyond(lives, shortest)
                table.warn(
                    f"{quoted(name)}: {failed - lives.failed.sum()} failures at ages under "
                    "--shortest were left out"
                )
            law = fit_weibull(lives)
            if law and shortest is None:
                for warning in short_life_warnings(name, lives, law, models.get(names[members[0]])):
                    table.warn(warning)
            fits |= {names[i]: _described(belts[i], pool, lives, law) for i in members}
    if unfitted := [name for name, life in fits.items() if life.idler_life is None]:
        table.warn(
            "too few different lives to give a shape, so there is only a lower bound on the life, "
            f"for shape 1. --pool joins similar belts: {listed(unfitted)}"
        )
    return dict(sorted(fits.items()))


def _described(belt: _Belt, pool: str | None, lives: Lives, law: Weibull | None) -> IdlerLife:
    figures: list[float | None] = [None] * 9
    if law:
        figures = [*law.mean, *law.shape, *law.scale]
    else:
        figures[1] = float(lives.watched.sum()) / count_bounds(int(lives.failed.sum()), 1.0)[1]
    failed = int(belt.lives.failed.sum())
    return IdlerLife(
        *figures,  # type: ignore[arg-type]
        positions=belt.positions,  # type: ignore[misc]
        failed=failed,
        removed_working=len(belt.lives.failed) - failed - belt.in_service,
        in_service=belt.in_service,
        of_unknown_age=int(np.isnan(belt.lives.entries).sum()),
        pool=pool,
        _curves=_curves(lives, law) if law else (),
        _records=int(lives.failed.sum()),
    )


def _curves(lives: Lives, law: Weibull) -> tuple[Curve, Curve]:
    ages, shares = kaplan_meier(lives)
    thin = len(ages) // (5 * _POINTS) + 1
    grid = np.linspace(0, 1.05 * (np.nan_to_num(lives.entries) + lives.watched).max(), _POINTS)
    fitted = np.exp(-((grid / law.scale.value) ** law.shape.value))
    return (
        Curve("observed", (0.0, *ages[::thin].tolist()), (1.0, *shares[::thin].tolist())),
        Curve("weibull", tuple(grid.tolist()), tuple(fitted.tolist())),
    )


def _attributes(life: IdlerLife) -> dict[str, float | str]:
    """A range that is open at one end is not written."""
    values = attributes_of(life, IdlerFitResult._COLUMNS)
    for name in ("idler_life", "idler_shape"):
        if not (values.get(f"{name}_low") and values.get(f"{name}_high")):
            values = {key: value for key, value in values.items() if not key.startswith(f"{name}_")}
    return values


def _changes(table: Sheet, fits: dict[str, IdlerLife], models: _Models | None) -> _Models:
    changes = {name: _attributes(life) for name, life in fits.items() if life.idler_life}
    if models is None:
        return changes
    if bare := [name for name in changes if name not in models]:
        table.warn(f"these need an idler_model before their idler life has a use: {listed(bare)}")
    shapeless = [
        name
        for name in changes
        if name in models and models[name]["idler_model"] not in MODELS_WITH_A_SHAPE
    ]
    for name in shapeless:
        changes[name] = {k: v for k, v in changes[name].items() if "shape" not in k}
    if shapeless:
        table.warn(
            f"their idler_model has no shape, so only the life is written: {listed(shapeless)}"
        )
    return changes
