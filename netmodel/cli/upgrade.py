"""`netmodel upgrade`: the best set of upgrades within a budget."""

from pathlib import Path
from typing import Annotated

import typer

from netmodel.cli.console import say_note
from netmodel.cli.options import EffortOptions, LayoutFile, LayoutOptions, flag, with_option_groups
from netmodel.cli.study_options import TARGET_HELP, StudyFlags


@with_option_groups
def command(
    file: LayoutFile,
    table: Annotated[
        Path,
        typer.Argument(
            metavar="OPTIONS", help="A table of option, cost, element, attribute and value."
        ),
    ],
    budget: Annotated[str, flag("--budget", "B", "The most to spend, such as 750000 or 1.5M.")],
    flags: StudyFlags,
    options: LayoutOptions,
    effort: EffortOptions,
    value_per_tonne: Annotated[
        str | None, flag("--value-per-tonne", "V", "What one more tonne earns, for the payback.")
    ] = None,
    target: Annotated[
        str | None, flag("--target", "K", f"Add the cheapest set that reaches it. {TARGET_HELP}")
    ] = None,
    upgraded: Annotated[
        Path | None, flag("--upgraded", "FILE", "Save the layout with the chosen options done.")
    ] = None,
    options_sheet: Annotated[
        str | None, flag("--options-sheet", "NAME", "The sheet of OPTIONS, if several would fit.")
    ] = None,
) -> None:
    """Choose the best set of upgrades within a budget, and show what other budgets would buy.

    \b
    Examples:
      netmodel upgrade mine.dot options.csv --budget 1.5M
      netmodel upgrade mine.dot options.xlsx --budget 900k --value-per-tonne 12 --plot curve.png
    """
    from netmodel.formats import write_keeping_work
    from netmodel.formats.registry import writer_for
    from netmodel.studies.upgrades.options_table import OPTION_ROLES
    from netmodel.studies.upgrades.study import upgrade
    from netmodel.views.charts.studies import plot_upgrade
    from netmodel.views.text.studies import upgrade_text

    if upgraded:
        writer_for(upgraded)
    keywords = flags.keywords(effort, options, [file, table], upgraded)
    options, columns = options.columns_apart(OPTION_ROLES)
    layout = options.load(file)
    result = upgrade(
        layout,
        table,
        budget,
        value_per_tonne=value_per_tonne,
        target=target,
        encoding=options.encoding,
        sheet=options_sheet,
        columns=columns,
        **keywords,
    )
    flags.show(result, upgrade_text, plot_upgrade)
    if upgraded:
        write_keeping_work(result.apply(layout), upgraded)
        say_note(f"Wrote {upgraded}")
