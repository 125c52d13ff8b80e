"""`netmodel draw`: the annotated diagram."""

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


@with_option_groups
def command(
    file: LayoutFile,
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="OUT", help="The file to write: .svg, .png, .pdf or .dot."
        ),
    ],
    options: LayoutOptions,
    effort: EffortOptions,
    precision: Annotated[str | None, run_flag("precision")] = None,
    jobs: Annotated[int | None, run_flag("jobs")] = None,
    collapsed: Annotated[
        bool,
        typer.Option("--collapsed", help="Show lines and twin routes as equivalent elements."),
    ] = False,
    direction: Annotated[
        str | None,
        typer.Option(metavar="D", help="The flow goes down or right (default: the better fit)."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Draw the layout with its rates, flows and losses.

    A diagram holds up to 1000 elements. --json also prints the analysis behind it.

    \b
    Examples:
      netmodel draw mine.xlsx -o mine.svg
      netmodel draw mine.xlsx -o mine.pdf --collapsed --direction right
    """
    from netmodel.publish import draw
    from netmodel.views.diagram import diagram_format

    diagram_format(output)
    options.check_outputs([output], file)
    keywords: dict[str, Any] = {"collapsed": collapsed, "direction": direction, **given(effort)}
    result = draw(options.load(file), output, precision=precision, jobs=jobs, **keywords).result
    say_warnings(result.warnings)
    say_note(f"Wrote {output}: K_n {result.k_n:.4f} ({result.certainty})")
    if as_json:
        say_json(result.to_dict())
