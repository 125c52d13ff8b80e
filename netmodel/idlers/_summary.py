"""Everything about one line, and the answers to a planner's questions, in one result."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netmodel.errors import LayoutError, notices
from netmodel.idlers._birth_death import BirthDeath, repair_design
from netmodel.idlers._checks import refuse
from netmodel.idlers._crews import Crews, crews_needed
from netmodel.idlers._equivalent_element import Line, as_element, described, parameters
from netmodel.idlers._non_repairable import NonRepairableLine
from netmodel.idlers._repairable import RepairableLine
from netmodel.idlers._results import Backlog, CrewPlan, LineResult, RenewalPlan, Survival
from netmodel.idlers._spares import Spares, spares_needed
from netmodel.idlers._standby import Stages
from netmodel.idlers._window import Window
from netmodel.support.frozen_record import Frozen

_RISKS = (0.01, 0.05, 0.1, 0.5, 0.9)
_LEAST_LISTED = 1e-18


def summarize(
    line: Line,
    *,
    stop: float | None = None,
    renewal: float | None = None,
    time: float | None = None,
    risk: float | None = None,
    target_mtbf: float | None = None,
    period: float | None = None,
    confidence: float | None = None,
    shift: float | None = None,
    failed_sections: int | None = None,
    tolerances: Sequence[int] = (),
) -> LineResult:
    """What `netmodel idlers` prints and plots. The options are that command's flags, in hours.

    >>> from netmodel.idlers import Standby
    >>> result = summarize(Standby(idlers=1000, life=30_000, tolerance=3), stop=4, period=168)
    >>> round(result.survival.mttf), round(result.availability, 4), result.spares.count
    (120, 0.9677, 10)
    """
    wears, is_birth_death = isinstance(line, NonRepairableLine), isinstance(line, BirthDeath)
    wearing_only = "it is for the k-out-of-n, window and standby models"
    refuse(
        _unused("idler_stop", stop, wears, wearing_only),
        _unused("idler_renewal", renewal, wears, wearing_only),
        _unused("the target mtbf", target_mtbf, wears, wearing_only),
        _unused("the list of tolerances", tolerances or None, wears, wearing_only),
        _unused("failed_sections", failed_sections, isinstance(line, Window), "it is for windows"),
        _unused("the confidence", confidence, period is not None, "give a period for the spares"),
        _unused(
            "the shift", shift, is_birth_death and risk is not None,
            "it is for the birth-death model with a risk",
        ),
    )  # fmt: skip
    spares = None if period is None else _spares(line, period, confidence, renewal)
    element = as_element(line, stop, renewal)
    gamma = None if math.isnan(element.mu) else element.lambda_ / element.mu
    result = LineResult(
        model=line.model,
        parameters=Frozen(parameters(line)),
        title=described(line),
        lambda_=element.lambda_,
        mu=None if gamma is None else element.mu,
        gamma=gamma,
        availability=None if gamma is None else 1 / (1 + gamma),
        renewal=renewal,
        approximations=Frozen({}),
        spares=spares,
        warnings=notices(element.warnings, "idlers"),
        _line=line,
        _tolerances=tuple(tolerances),
    )
    if isinstance(line, RepairableLine):
        return _with_plan(_with_backlog(result, line, time), line, risk, shift)
    result = _with_survival(result, line, renewal if time is None else time, failed_sections)
    return replace(result, renewal_plan=_renewal_plan(line, risk, target_mtbf))


def _unused(name: str, value: object, is_used: bool, way_out: str) -> str | None:
    return None if value is None or is_used else f"{name} would be ignored: {way_out}"


def _spares(line: Line, period: float, confidence: float | None, renewal: float | None) -> Spares:
    if isinstance(line, Stages):
        raise LayoutError("spares need idlers and idler_life, which stage rates do not give")
    return spares_needed(
        idlers=line.idlers,
        life=line.life,
        period=period,
        confidence=0.95 if confidence is None else confidence,
        shape=getattr(line, "shape", 1.0),
        renewal=renewal,
    )


def _with_survival(
    result: LineResult, line: NonRepairableLine, time: float | None, failed_sections: int | None
) -> LineResult:
    quantiles = {risk: line.quantile(risk) for risk in _RISKS}
    if time is None:
        time = float(f"{quantiles[0.1]:.3g}")
    survival = Survival(
        line.mttf, tuple(quantiles.items()), time, line.reliability(time), line.stop_chance(time)
    )
    if isinstance(line, Window):
        approximations = line.approximations(time, failed_sections=failed_sections or 0)
    else:
        approximations = line.approximations(time)
    return replace(result, survival=survival, approximations=Frozen(dict(approximations)))


def _renewal_plan(
    line: NonRepairableLine, risk: float | None, mtbf: float | None
) -> RenewalPlan | None:
    intervals = []
    if risk is not None:
        intervals.append(line.quantile(risk))
    if mtbf is not None:
        intervals.append(line.longest_renewal(mtbf=mtbf))
    if not intervals:
        return None
    interval = min(intervals)
    if mtbf and interval < intervals[-1] and line.stop_rate(renewal=interval) * mtbf > 1 + 1e-9:
        raise LayoutError(
            f"renewing every {interval:.6g} h, as the risk needs, misses the target mtbf, since "
            "new idlers fail most at a shape below 1. Relax one of the two targets"
        )
    return RenewalPlan(risk, mtbf, interval)


def _with_backlog(result: LineResult, line: RepairableLine, time: float | None) -> LineResult:
    return replace(
        result,
        long_run=_backlog(line, None),
        transient=None if time is None else _backlog(line, time),
        approximations=Frozen(dict(line.approximations())),
    )


def _backlog(line: RepairableLine, time: float | None) -> Backlog:
    chances = line.probabilities(time)
    listed = np.flatnonzero(chances >= _LEAST_LISTED)
    columns = (listed, chances[listed], np.minimum(np.cumsum(chances), 1)[listed])
    rows = tuple(zip(*(column.tolist() for column in columns), strict=True))
    return Backlog(
        time, line.stop_chance(time), line.mean_waiting(time), line.mean_working(time), rows
    )


def _with_plan(
    result: LineResult, line: RepairableLine, risk: float | None, shift: float | None
) -> LineResult:
    if risk is None:
        return result
    n, life, k = line.idlers, line.life, line.tolerance
    if isinstance(line, Crews):
        crews = crews_needed(idlers=n, life=life, tolerance=k, mu=line.mu, risk=risk)
        return replace(result, crew_plan=CrewPlan(risk, crews))
    hours = 8.0 if shift is None else shift
    design = repair_design(idlers=n, life=life, tolerance=k, risk=risk, shift=hours)
    return replace(result, repair_design=design)
