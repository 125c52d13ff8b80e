"""One idler line in the terminal."""

import math
from typing import TYPE_CHECKING

from netmodel.views.numbers import percent, rate
from netmodel.views.text.terminal import facts, printable, sections, table

if TYPE_CHECKING:
    from netmodel.idlers import LineResult
    from netmodel.idlers._results import Backlog, Survival

_Facts = list[tuple[str, str]]

_MOST_ROWS = 12
_QUANTITIES = {
    "reliability": "R",
    "stop_chance": "chance of a stop",
    "mttf": "MTTF, h",
    "mean_waiting": "mean waiting",
    "mean_working": "mean working",
}


def idler_text(result: "LineResult", name: str = "") -> str:
    """The line's rates and its model's figures, the papers' formulas, and the planning answers."""
    backlogs = [backlog for backlog in (result.long_run, result.transient) if backlog]
    return sections(
        printable(f"{name or 'Idler line'}: {result.title}"),
        facts(_rates(result)),
        _survival(result.survival) if result.survival else "",
        *(_backlog(backlog, result.tolerance) for backlog in backlogs),
        _approximations(result),
        facts([*_renewal(result), *_repairs(result), *_spares(result)]),
    )


def _figure(value: float) -> str:
    """Six digits, or as many more as it takes to tell a chance from 1."""
    if 0.9999 < value < 1:
        return f"{value:.{min(15, 3 - math.floor(math.log10(1 - value)))}g}"
    return rate(value, 6)


def _hours(value: float) -> str:
    return f"{rate(value, 5)} h"


def _risk(value: float) -> str:
    return f"{100 * value:.12g}%"


def _rates(result: "LineResult") -> _Facts:
    renewed = f", renewed every {_hours(result.renewal)}" if result.renewal else ""
    rows = [("Stop rate λ", f"{_figure(result.lambda_)} /h ({result.certainty}{renewed})")]
    if result.mu is None or result.availability is None:
        return [*rows, ("Restart rate μ", "unknown without --idler-stop")]
    return [
        *rows,
        ("Restart rate μ", f"{_figure(result.mu)} /h"),
        ("Availability", _figure(result.availability)),
    ]


def _survival(survival: "Survival") -> str:
    time = _hours(survival.time)
    figures = [
        ("Mean run from new to a stop (MTTF)", _hours(survival.mttf)),
        (f"R, the chance of no stop in {time}", _figure(survival.reliability)),
        (f"Chance of a stop in {time}", _figure(survival.stop_chance)),
    ]
    quantiles = table(
        ["chance of a stop", *(_risk(risk) for risk, _ in survival.quantiles)],
        [["within, h", *(rate(hours, 5) for _, hours in survival.quantiles)]],
    )
    return sections(facts(figures), quantiles)


def _backlog(backlog: "Backlog", tolerance: int) -> str:
    when = "In the long run" if backlog.time is None else f"At {_hours(backlog.time)} from new"
    figures = [
        (f"Chance that more than {tolerance} wait", _figure(backlog.stop_chance)),
        ("Mean number waiting", _figure(backlog.mean_waiting)),
        ("Mean number working", _figure(backlog.mean_working)),
    ]
    likely = backlog.likely
    shown = set(likely[:: math.ceil(len(likely) / _MOST_ROWS)])
    rows = [
        [str(failed), _figure(exactly), _figure(at_most)]
        for failed, exactly, at_most in backlog.distribution
        if failed in shown or failed == tolerance
    ]
    states = table(["waiting", "exactly", "at most"], rows, ">")
    return sections(f"{when}:\n{facts(figures)}", states)


def _approximations(result: "LineResult") -> str:
    rows = []
    for name, formula in result.approximations.items():
        for i, (key, value) in enumerate(formula.values.items()):
            exact = _figure(formula.exact[key]) if formula.exact else "too costly"
            row = [name, _QUANTITIES[key], _figure(value), exact, formula.source]
            rows.append(["", *row[1:-1], ""] if i else row)
    headers = ["approximation", "figure", "it gives", "exact", "source"]
    return table(headers, rows, "<<>><") if rows else ""


def _renewal(result: "LineResult") -> _Facts:
    if not (plan := result.renewal_plan):
        return []
    targets = []
    if plan.risk:
        targets.append(f"a {_risk(plan.risk)} risk of a stop between renewals")
    if plan.mtbf:
        targets.append(f"{_hours(plan.mtbf)} between stops on average")
    interval = "no renewal is needed" if math.isinf(plan.interval) else _hours(plan.interval)
    return [("Longest renewal interval", f"{interval}, for {' and '.join(targets)}")]


def _repairs(result: "LineResult") -> _Facts:
    if plan := result.crew_plan:
        return [("Crews needed", f"{plan.crews}, to stand at most {_risk(plan.risk)} of the time")]
    if not (design := result.repair_design):
        return []
    shift = f"in a shift of {_hours(design.shift)}"
    return [
        ("Design risk α", _risk(design.risk)),
        ("Survivability β", percent(design.survivability)),
        ("θ = λ/μ", _figure(design.theta)),
        ("Needed idler_mu", f"{_figure(design.mu)} /h (exact: {_figure(design.exact_mu)} /h)"),
        ("The crew must manage", f"{rate(design.replacements_per_shift, 5)} {shift}"),
        ("Idlers used", f"{rate(design.failures_per_shift, 5)} {shift}"),
        ("Mean number waiting", rate(design.mean_waiting)),
    ]


def _spares(result: "LineResult") -> _Facts:
    if not (spares := result.spares):
        return []
    low, high = spares.bounds
    certainty = "exact" if low == high else f"the fewest is between {low} and {high}"
    label = f"Spares for {_hours(spares.period)}"
    answer = f"{spares.count}, with {_risk(spares.confidence)} confidence ({certainty})"
    if result.parameters.get("shape", 1) == 1:
        return [(label, answer)]
    return [
        (f"{label} from new", answer),
        (f"{label}, mixed ages", f"about {spares.mixed_ages}"),
    ]
