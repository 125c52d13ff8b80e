"""`netmodel convert`: a layout from any format to any writable one."""

from pathlib import Path
from typing import Annotated

import typer

from netmodel.cli.console import say_note, say_warnings
from netmodel.cli.options import LayoutFile, LayoutOptions, with_option_groups


@with_option_groups
def command(
    file: LayoutFile,
    output: Annotated[
        Path,
        typer.Option(
            "-o",
            "--output",
            metavar="OUT",
            help="The file to write: .xlsx, .csv, .tsv, .dot, .graphml, .gexf, .gml or .json.",
        ),
    ],
    options: LayoutOptions,
) -> None:
    """Save a layout in another format.

    The layout need not be finished. A drawing with no data becomes a workbook with the usual
    columns ready to fill in. If OUT holds anything that netmodel does not save, such as other
    sheets, formulas or comments, it is kept as a backup.

    \b
    Examples:
      netmodel convert sketch.drawio -o mine.xlsx
      netmodel convert sketch.drawio --data mine.xlsx -o mine.dot
    """
    from netmodel.formats import write_keeping_work
    from netmodel.network.input.source_location import origin_of

    layout = options.load(file)
    say_warnings(origin_of(layout).warnings)
    write_keeping_work(layout, output)
    say_note(f"Wrote {output}: {len(layout)} elements, {layout.number_of_edges()} arrows")
