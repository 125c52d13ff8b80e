"""`netmodel simulate`: bunkers, interlocks, repair crews and planned stops, event by event."""

import dataclasses
from pathlib import Path
from typing import Annotated, Any

import typer

from netmodel.cli.console import say, say_json, say_note, say_warnings
from netmodel.cli.options import AsJson, LayoutFile, LayoutOptions, with_option_groups
from netmodel.errors import LayoutError


def _flag(name: str, metavar: str, meaning: str) -> Any:
    return typer.Option(name, metavar=metavar, help=meaning, show_default=False)


def _given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


@dataclasses.dataclass(frozen=True)
class Runs:
    """The keywords of `simulate` that say what to run."""

    hours: Annotated[
        str | None, _flag("--hours", "H", "Each run's length after warm-up, usually a year.")
    ] = None
    runs: Annotated[
        int | None, _flag("--runs", "R", "The number of runs (default: about a second's work).")
    ] = None
    precision: Annotated[
        str | None, _flag("--precision", "P", "Add runs until K_n is known to this, e.g. 0.05%.")
    ] = None
    seed: Annotated[int | None, _flag("--seed", "S", "Picks the failures (default 1).")] = None
    jobs: Annotated[
        int | None, _flag("--jobs", "J", "Cores to use (default all). The result is the same.")
    ] = None
    shift: Annotated[str | None, _flag("--shift", "H", "A shift's length (default 8 h).")] = None


@with_option_groups
def command(
    file: LayoutFile,
    runs: Runs,
    options: LayoutOptions,
    plot: Annotated[
        Path | None, _flag("--plot", "FILE", "Chart a sample week and the spread of tonnage.")
    ] = None,
    log: Annotated[
        Path | None, _flag("--log", "FILE", "Write one run's stops as a .csv or .xlsx table.")
    ] = None,
    log_start: Annotated[
        str | None, _flag("--log-start", "DATE", "When the log begins (default 2025-01-01).")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Simulate a layout, with its bunkers, interlocks, repair crews and planned stops.

    \b
    Examples:
      netmodel simulate mine.dot
      netmodel simulate mine.dot --precision 0.02% --plot week.png
      netmodel simulate mine.dot --crews 2 --failures interlocked
      netmodel simulate mine.dot --hours "2 years" --log stops.csv
    """
    from netmodel.simulation import simulate, stoppage_log
    from netmodel.views.charts import chart_format, save_chart
    from netmodel.views.simulation_charts import simulation_figure
    from netmodel.views.simulation_text import simulation_text

    if plot:
        chart_format(plot)
    if log_start and not log:
        raise LayoutError("--log-start has no effect without --log")
    if log and log.resolve() in [path.resolve() for path in (file, *(options.data or ()))]:
        raise LayoutError(f"{log}: the log would overwrite the layout's own data")
    layout = options.load(file)
    if log:
        # First, since it is quick, and a bad name or date should not wait for a long simulation.
        asked: dict[str, Any] = {"hours": runs.hours, "seed": runs.seed, "start": log_start}
        stops = stoppage_log(layout, **_given(asked))
        stops.write(log)
        say_note(f"Wrote {log}: {len(stops.stops)} simulated stops, {stops.start} to {stops.end}")
    result = simulate(layout, **_given(dataclasses.asdict(runs)))
    say_warnings(result.warnings)
    if as_json:
        say_json(result.to_dict())
    else:
        say(simulation_text(result))
    if plot:
        save_chart(simulation_figure(result), plot)
        say_note(f"Wrote {plot}")
