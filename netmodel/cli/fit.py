"""`netmodel fit`: rates from a stoppage log, or idler lives from replacement records."""

import dataclasses
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from netmodel.cli.console import say, say_json, say_note, say_warnings
from netmodel.cli.options import AsJson, LayoutOptions, flag, given, with_option_groups
from netmodel.errors import LayoutError

if TYPE_CHECKING:
    from netmodel.fitting import FitResult, IdlerFitResult
    from netmodel.network.input.source_location import Layout

_Text = str | None
_Texts = list[str] | None
_TABLES = (".csv", ".tsv", ".xlsx")
_OF_THE_RECORDS = ("operating_hours", "encoding", "sheet")


@dataclasses.dataclass(frozen=True)
class RecordFlags:
    """For records of both kinds."""

    since: Annotated[_Text, flag("--since", "DATE", "When the records begin.")] = None
    until: Annotated[_Text, flag("--until", "DATE", "When they end; a date is included.")] = None
    dates: Annotated[_Text, flag("--dates", "ORDER", "dmy, mdy or ymd, if it is unclear.")] = None
    planned: Annotated[
        _Texts, flag("--planned", "CAUSE", "A cause of planned stops. Repeatable; * in CAUSE.")
    ] = None
    failure: Annotated[
        _Texts, flag("--failure", "CAUSE", "A cause that is a failure, whatever its words.")
    ] = None
    running: Annotated[
        _Texts, flag("--running", "CAUSE", "A state or mark that means running. Repeatable.")
    ] = None
    ignore: Annotated[
        _Texts, flag("--ignore", "CAUSE", "Leave out the rows with this cause. Repeatable.")
    ] = None
    shortest: Annotated[
        _Text, flag("--shortest", "TIME", "Leave out stops, or idler lives, shorter than this.")
    ] = None
    element: Annotated[
        _Text, flag("--element", "NAME", "The machine or belt, if the records name none.")
    ] = None
    pool: Annotated[
        _Texts, flag("--pool", "NAMES", "Elements that share rates, as in 'gate*,trunk'.")
    ] = None


@dataclasses.dataclass(frozen=True)
class LogFlags:
    knock_on: Annotated[
        _Texts, flag("--knock-on", "CAUSE", "A cause that lies with another element.")
    ] = None
    join_within: Annotated[
        _Text, flag("--join-within", "TIME", "Stops this close are one; 0 bridges no gap.")
    ] = None
    by_cause: Annotated[
        bool, typer.Option("--by-cause", help="Write the chief causes into the layout.")
    ] = False
    tonnes: Annotated[
        Path | None, flag("--tonnes", "TABLE", "Tonnes by day or shift, to test the model against.")
    ] = None


@dataclasses.dataclass(frozen=True)
class IdlerFlags:
    positions: Annotated[
        int | None, flag("--positions", "N", "With --idlers: the positions on each belt.")
    ] = None
    new_at_start: Annotated[
        bool, typer.Option("--new-at-start", help="With --idlers: all were new at --since.")
    ] = False


@with_option_groups
def command(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="The records: a CSV or XLSX table.")],
    shared: RecordFlags,
    for_logs: LogFlags,
    for_idlers: IdlerFlags,
    options: LayoutOptions,
    file: Annotated[
        Path | None, flag("--layout", "FILE", "The layout, which tells what stops together.")
    ] = None,
    idlers: Annotated[
        bool, typer.Option("--idlers", help="LOG holds idler replacements, not stoppages.")
    ] = False,
    output: Annotated[
        Path | None,
        flag("-o --output", "FILE", "A table for --data; or, as .dot and so on, a layout."),
    ] = None,
    whole_layout: Annotated[
        bool, typer.Option("--whole-layout", help="Write the layout, even to .csv or .xlsx.")
    ] = False,
    plot: Annotated[
        Path | None, flag("--plot", "FILE", "Chart the records beside the fitted laws.")
    ] = None,
    plot_hours: Annotated[
        Path | None, flag("--plot-hours", "FILE", "Chart where the hours went, and the causes.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find failure and repair rates in a stoppage log, or idler lives in replacement records.

    A log has a row for each stop, state, change of state, sample or day. With --layout, the fitted
    model is tested against it. Idler records have dates of replacement, or ages. --sheet,
    --encoding and --operating-hours describe LOG, and --column names its columns too.

    \b
    Examples:
      netmodel fit stops.csv --layout mine.dot --since 2025-01-01 --until 2025-06-30 -o rates.csv
      netmodel fit stops.xlsx --layout mine.dot --pool "*gate belt" -o fitted.dot --plot laws.png
      netmodel fit export.csv --column "start=Outage Began" --shortest 10s --plot-hours hours.png
      netmodel fit replacements.csv --idlers --positions 150
    """
    from netmodel.fitting import FitResult, fit, fit_idlers
    from netmodel.fitting.lifetimes.rows import RECORDS
    from netmodel.fitting.stoppages.form import LOG
    from netmodel.views.charts.common import chart_format, save_chart
    from netmodel.views.charts.fitting import hours_figure
    from netmodel.views.text.fitting import fit_text, idler_fit_text

    as_layout = whole_layout or bool(output and output.suffix.lower() not in _TABLES)
    _check_output_kind(output, as_layout, file)
    if for_logs.by_cause and output and not as_layout:
        raise LayoutError(
            "--by-cause needs a copy of the layout, since a table of rates cannot add causes. "
            "Give -o a name such as fitted.dot, or add --whole-layout"
        )
    options.check_outputs([output, plot, plot_hours], log, file, for_logs.tonnes)
    for chart in filter(None, (plot, plot_hours)):
        chart_format(chart)
    if not file:
        _refuse(
            {
                "set": options.settings,
                "data": options.data or options.data_sheet,
                "outlets": options.outlets,
                "campaigns": options.campaigns,
                "changeover": options.changeover,
            },
            "without --layout",
        )
    # These three describe the records, and leave the layout and its copy as they are.
    for_layout = dataclasses.replace(options, **dict.fromkeys(_OF_THE_RECORDS))
    columns = options.columns
    if file:
        roles = RECORDS.role_names if idlers else [*LOG.role_names, "tonnes"]
        for_layout, columns = for_layout.columns_apart(roles)
    layout = for_layout.load(file) if file else None
    arguments = given(shared) | {name: getattr(options, name) for name in _OF_THE_RECORDS}
    arguments |= {"columns": columns, "roster": None if file else options.roster}
    assumptions: dict[str, Any] = {"failures": options.failures, "crews": options.crews}
    result: FitResult | IdlerFitResult
    if idlers:
        _refuse(given(for_logs) | assumptions | {"plot_hours": plot_hours}, "with --idlers")
        result = fit_idlers(log, layout, **arguments, **given(for_idlers))
        text = idler_fit_text(result)
    else:
        _refuse(given(for_idlers), "without --idlers")
        result = fit(log, layout, **arguments | assumptions | given(for_logs))
        text = fit_text(result)
    say_warnings(result.warnings)
    if output:
        _write(result, output, layout if as_layout else None)
    if as_json:
        say_json(result.to_dict())
    else:
        say(text)
    if plot_hours and isinstance(result, FitResult):
        save_chart(hours_figure(result), plot_hours)
        say_note(f"Wrote {plot_hours}")
    # Last, since records that are too few to chart still give rates.
    if plot:
        _plot(result, plot)


def _refuse(flags: dict[str, Any], when: str) -> None:
    if idle := [f"--{key.replace('_', '-')}" for key, value in flags.items() if value is not None]:
        raise LayoutError(f"{', '.join(idle)} would have no effect {when}")


def _check_output_kind(output: Path | None, as_layout: bool, file: Path | None) -> None:
    from netmodel.formats.registry import writer_for

    if as_layout and not (output and file):
        raise LayoutError(
            "a copy of the layout needs --layout and -o. A table's name ends in .csv, .tsv or .xlsx"
        )
    if output:
        writer_for(output)


def _plot(result: "FitResult | IdlerFitResult", path: Path) -> None:
    from netmodel.views.charts.common import save_chart
    from netmodel.views.charts.fitting import MOST_PANELS, charted, fit_figure

    save_chart(fit_figure(result), path)
    is_cut = len(charted(result)) > MOST_PANELS
    say_note(f"Wrote {path}" + f": the {MOST_PANELS} elements with the most records" * is_cut)


def _write(result: "FitResult | IdlerFitResult", path: Path, layout: "Layout | None") -> None:
    from netmodel.formats import write

    if layout is None:
        result.write(path)
    else:
        write(result.apply(layout), path)
    say_note(f"Wrote {path}")
