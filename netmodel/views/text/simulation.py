"""A simulation's result, for the terminal."""

from typing import TYPE_CHECKING

from netmodel.views.numbers import flow, percent, rate, whole
from netmodel.views.text.terminal import facts, sections, table
from netmodel.views.wording import assumption

if TYPE_CHECKING:
    from netmodel.simulation import SimulationResult

_MOST_ROWS = 60
_FEW_PERIODS = 20
_TIMES = ("running", "failed", "waiting", "planned", "blocked", "starved")


def simulation_text(result: "SimulationResult") -> str:
    return sections(
        _headline(result), _tonnage(result), _faces(result), _bunkers(result), _elements(result)
    )


def _headline(result: "SimulationResult") -> str:
    low, high = result.bounds
    margin = (high - result.throughput) / result.inflow
    digits = 5 if 0 < margin < 0.0001 else 4
    warm_up = f"after a warm-up of {whole(result.warm_up)} h" if result.warm_up else ""
    rows = [
        ("K_n", f"{result.k_n:.{digits}f} ± {margin:.{digits}f} (estimated, 95% interval)"),
        (
            "Throughput",
            f"{flow(result.throughput)} of {flow(result.inflow)} t/h ({flow(low)} to {flow(high)})",
        ),
        ("A year", f"{whole(result.annual_tonnes)} t in {whole(result.operating_hours)} h"),
        ("Failures", assumption(result.failures)),
        ("Method", f"{result.method} {warm_up}"),
        ("Events", f"{whole(result.events)}, from seed {result.seed}"),
    ]
    crews = result.crews
    if crews.utilisation is not None:
        rows.append(("Crews", f"{crews.count}, busy {percent(crews.utilisation)} of the time"))
    return facts(rows)


def _tonnage(result: "SimulationResult") -> str:
    rows = [
        [
            f"{name} ({rate(period.hours)} h)",
            *("-" if tonnes is None else whole(tonnes) for tonnes in percentiles),
            whole(period.mean),
        ]
        for name, period in result.tonnes.items()
        for percentiles in [(period.p10, period.p50, period.p90)]
    ]
    text = table(["Tonnes per", "poor (10%)", "median", "good (90%)", "mean"], rows)
    few = ", ".join(
        f"{period.count} {name}{'s' * (period.count != 1)}"
        for name, period in result.tonnes.items()
        if period.count < _FEW_PERIODS
    )
    return f"{text}\nToo few whole periods for sound percentiles: {few}" if few else text


def _faces(result: "SimulationResult") -> str:
    rows = [
        [
            name,
            flow(face.inflow),
            flow(face.taken),
            percent(face.taken / face.inflow),
            whole(face.annual_tonnes),
        ]
        for name, face in result.faces.items()
    ]
    return _limited(["Face", "inflow t/h", "taken t/h", "share", "t a year"], rows)


def _bunkers(result: "SimulationResult") -> str:
    rows = [
        [name, whole(use.storage), whole(use.mean_level), percent(use.full), percent(use.empty)]
        for name, use in result.bunkers.items()
    ]
    return _limited(["Bunker", "storage t", "mean level t", "full", "empty"], rows) if rows else ""


def _elements(result: "SimulationResult") -> str:
    everyone = result.elements.values()
    shown = [
        name
        for name in _TIMES
        if name not in ("waiting", "planned") or any(getattr(times, name) for times in everyone)
    ]
    rows = [
        [name, flow(times.carried), *(percent(getattr(times, column)) for column in shown)]
        for name, times in result.elements.items()
    ]
    headers = [{"waiting": "no crew"}.get(name, name) for name in shown]
    return _limited(["Element", "carried t/h", *headers], rows)


def _limited(headers: list[str], rows: list[list[str]]) -> str:
    text = table(headers, rows[:_MOST_ROWS])
    hidden = len(rows) - _MOST_ROWS
    return f"{text}\nand {hidden} more, which --json lists" if hidden > 0 else text
