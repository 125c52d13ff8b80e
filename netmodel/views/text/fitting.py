"""Fitted rates and idler lives on the terminal."""

from typing import TYPE_CHECKING

from netmodel.views.numbers import rate, whole
from netmodel.views.text.terminal import facts, sections, table
from netmodel.views.wording import assumption

if TYPE_CHECKING:
    from netmodel.fitting.results import ElementFit, FitResult, IdlerFitResult

_CAUSES_SHOWN = 12
_ROWS_SHOWN = 3
_TAKEN_AS = {
    "failure": "failure",
    "idlers": "failure of idlers",
    "waiting": "wait for a crew",
    "planned": "planned",
    "knock-on": "caused by another element",
}


def fit_text(result: "FitResult") -> str:
    elements = result.elements.items()
    failures = [
        [name, whole(x.stops), whole(x.running_hours),
         _interval(x.lambda_, x.lambda_low, x.lambda_high), rate(x.mtbf, 3), x.pool or ""]
        for name, x in elements
    ]  # fmt: skip
    repairs = [
        [name, _interval(x.mu, x.mu_low, x.mu_high), rate(x.mttr, 3),
         _interval(x.gamma, x.gamma_low, x.gamma_high), _law(x)]
        for name, x in elements
        if x.mu
    ]  # fmt: skip
    headers = ["element", "failures", "running h", "λ per h", "MTBF h", "pool"]
    width = len(headers) - (not any(x.pool for _, x in elements))
    return sections(
        facts([*_about(result), ("Failures", assumption(result.failures))]),
        table(headers[:width], [row[:width] for row in failures], "<>><><"[:width]),
        table(["element", "μ per h", "MTTR h", "γ", "repair law"], repairs, "<<><<")
        * bool(repairs),
        *_account(result),
    )


def idler_fit_text(result: "IdlerFitResult") -> str:
    lives = result.elements.items()
    laws = [
        [
            name,
            _interval(life.idler_life, life.idler_life_low, life.idler_life_high, 4),
            _interval(life.idler_shape, life.idler_shape_low, life.idler_shape_high),
            _interval(life.scale, life.scale_low, life.scale_high, 4),
        ]
        for name, life in lives
    ]
    counts = [
        [
            name,
            *map(whole, (x.positions, x.failed, x.removed_working, x.in_service, x.of_unknown_age)),
        ]
        for name, x in lives
    ]
    pools = [(name, f"in the pool {life.pool}") for name, life in lives if life.pool]
    return sections(
        facts(_about(result)),
        table(
            ["element", "mean life, running h", "Weibull shape", "Weibull scale, h"], laws, "<<<<"
        ),
        facts(pools),
        table(
            ["element", "positions", "failed", "removed working", "in service", "of unknown age"],
            counts,
        ),
        *_account(result),
    )


def _about(result: "FitResult | IdlerFitResult") -> list[tuple[str, str]]:
    return [
        ("Period", f"{result.since} to {result.until} ({whole(result.hours)} h)"),
        ("Operating hours", f"{whole(result.operating_hours)} a year"),
        ("Certainty", f"estimated, with {result.confidence:.0%} intervals in brackets"),
    ]


def _account(result: "FitResult | IdlerFitResult") -> list[str]:
    used = result.rows - sum(entry.rows for entry in result.left_out)
    left_out = [
        [
            entry.reason,
            whole(entry.rows),
            ", ".join(map(str, entry.first_rows[:_ROWS_SHOWN]))
            + ", …" * (entry.rows > _ROWS_SHOWN),
        ]
        for entry in result.left_out
    ]
    # The causes that were left out come first, since a mistake there flatters the rates.
    causes = sorted(result.causes, key=lambda cause: cause.taken_as in ("failure", "idlers"))
    shown = [[c.cause[:50] or "(none)", whole(c.rows), _TAKEN_AS[c.taken_as]] for c in causes]
    if len(shown) > _CAUSES_SHOWN:
        rest = causes[_CAUSES_SHOWN:]
        shown[_CAUSES_SHOWN:] = [
            [f"{len(rest)} more", whole(sum(cause.rows for cause in rest)), "see --json"]
        ]
    return [
        table(["cause", "rows", "taken as"], shown, "<><") if shown else "",
        f"{whole(used)} of {whole(result.rows)} rows used.",
        table(["left out", "rows", "row numbers"], left_out, "<><") if left_out else "",
    ]


def _interval(value: float | None, low: float | None, high: float | None, digits: int = 3) -> str:
    if value:
        return f"{rate(value, digits)} ({rate(low, digits)}–{rate(high, digits)})"
    if high:
        return f"below {rate(high, digits)}"
    return f"above {rate(low, digits)}" if low else "-"


def _law(element: "ElementFit") -> str:
    if element.repair_law in (None, "exponential", "constant"):
        return element.repair_law or "-"
    return f"{element.repair_law}, cv {element.repair_cv:.2f}"
