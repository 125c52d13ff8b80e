"""`netmodel report`: the page or the workbook for a design review."""

from pathlib import Path
from typing import Annotated, Any

import typer

from netmodel.cli.console import say_json, say_note, say_warnings
from netmodel.cli.options import (
    AsJson,
    EffortOptions,
    LayoutFile,
    LayoutOptions,
    given,
    run_flag,
    with_option_groups,
)
from netmodel.errors import LayoutError
from netmodel.network.run_options import checked_options


@with_option_groups
def command(
    file: LayoutFile,
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="OUT", help="The file to write: .html or .xlsx."),
    ],
    options: LayoutOptions,
    effort: EffortOptions,
    precision: Annotated[str | None, run_flag("precision")] = None,
    jobs: Annotated[int | None, run_flag("jobs")] = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help="The heading (default: the file's name).")
    ] = None,
    upgrades: Annotated[
        Path | None,
        typer.Option("--options", metavar="TABLE", help="Add the best of these upgrades."),
    ] = None,
    budget: Annotated[
        str | None, typer.Option(metavar="B", help="What may be spent on the --options.")
    ] = None,
    spread: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help="Add how K_n moves if the rates are out by this, as 30%."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Write a report to hand to a design review.

    The .html page works offline and prints. The .xlsx workbook can be read back as a layout.
    --json also prints the analysis behind it.

    \b
    Examples:
      netmodel report mine.xlsx -o study.html
      netmodel report mine.xlsx -o study.xlsx
      netmodel report mine.xlsx -o study.html --options upgrades.csv --budget 500000 --spread 30%
    """
    from netmodel.publish import report
    from netmodel.views.report import report_format

    report_format(output)
    options.check_outputs([output], file, upgrades)
    if (upgrades is None) != (budget is None):
        raise LayoutError("--options and --budget go together: give both")
    columns: list[str] = []
    if upgrades is not None:
        from netmodel.studies.upgrades.options_table import OPTION_ROLES

        options, columns = options.columns_apart(OPTION_ROLES)
    layout, limits = options.load(file), given(effort) | checked_options({"jobs": jobs})
    # Checked now, so that a bad value costs no study.
    wanted = checked_options({"precision": precision})
    studies: list[Any] = []
    if upgrades is not None and budget is not None:
        from netmodel.studies import upgrade

        studies.append(
            upgrade(
                layout,
                upgrades,
                budget=budget,
                encoding=options.encoding,
                columns=columns,
                **limits,
            )
        )
    if spread is not None:
        from netmodel.studies import uncertainty

        studies.append(uncertainty(layout, spread=spread, **limits))
    result = report(layout, output, studies=studies, title=title, **wanted, **limits)
    say_warnings(dict.fromkeys(text for part in (result, *studies) for text in part.warnings))
    say_note(f"Wrote {output}: K_n {result.k_n:.4f} ({result.certainty})")
    if as_json:
        say_json(result.to_dict())
