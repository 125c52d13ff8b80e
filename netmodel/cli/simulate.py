"""`netmodel simulate`: bunkers, interlocks, repair crews and planned stops, event by event."""

import dataclasses
from pathlib import Path
from typing import Annotated

from netmodel.cli.console import say, say_json, say_note, say_warnings
from netmodel.cli.options import (
    AsJson,
    LayoutFile,
    LayoutOptions,
    flag,
    given,
    run_flag,
    with_option_groups,
)
from netmodel.errors import LayoutError


@dataclasses.dataclass(frozen=True)
class Runs:
    """The keywords of `simulate` that say what to run."""

    hours: Annotated[str | None, run_flag("hours")] = None
    runs: Annotated[int | None, run_flag("runs")] = None
    precision: Annotated[str | None, run_flag("precision")] = None
    seed: Annotated[int | None, run_flag("seed")] = None
    jobs: Annotated[int | None, run_flag("jobs")] = None
    shift: Annotated[str | None, run_flag("shift")] = None


@with_option_groups
def command(
    file: LayoutFile,
    runs: Runs,
    options: LayoutOptions,
    plot: Annotated[
        Path | None, flag("--plot", "FILE", "Chart a sample week and the spread of tonnage.")
    ] = None,
    log: Annotated[
        Path | None, flag("--log", "FILE", "Write one run's stops as a .csv or .xlsx table.")
    ] = None,
    log_start: Annotated[
        str | None, flag("--log-start", "DATE", "When the log begins (default 2025-01-01).")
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
    from netmodel.views.charts.common import chart_format, save_chart
    from netmodel.views.charts.simulation import simulation_figure
    from netmodel.views.text.simulation import simulation_text

    if plot:
        chart_format(plot)
    if log_start and not log:
        raise LayoutError("--log-start has no effect without --log")
    options.check_outputs([plot, log], file)
    layout = options.load(file)
    if log:
        # First, since it is quick, and a bad name or date should not wait for a long simulation.
        asked = {key: value for key, value in given(runs).items() if key in ("hours", "seed")}
        if log_start:
            asked["start"] = log_start
        stops = stoppage_log(layout, **asked)
        stops.write(log)
        say_note(f"Wrote {log}: {len(stops.stops)} simulated stops, {stops.start} to {stops.end}")
    result = simulate(layout, **given(runs))
    say_warnings(result.warnings)
    if as_json:
        say_json(result.to_dict())
    else:
        say(simulation_text(result))
    if plot:
        save_chart(simulation_figure(result), plot)
        say_note(f"Wrote {plot}")
