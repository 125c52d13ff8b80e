"""`netmodel new`: a first layout to edit, or a copy of a shipped example."""

from pathlib import Path
from typing import Annotated

import typer

from netmodel.cli.console import say_note
from netmodel.errors import LayoutError


def command(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="FILE",
            help="The file to write. Its extension chooses the format.",
            show_default=False,
        ),
    ] = None,
    example: Annotated[
        str | None,
        typer.Option("--example", metavar="NAME", help="Copy an example, such as colliery."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a small layout to start from, or copy an example.

    \b
    Examples:
      netmodel new mine.xlsx
      netmodel new --example colliery
      netmodel new colliery.xlsx --example colliery
    """
    from netmodel.formats import load, write
    from netmodel.formats.starters import example_file, example_names, starter_layout
    from netmodel.support.atomic_write import check_outputs, write_atomically

    original = None if example is None else example_file(example)
    if file is None:
        if original is None:
            raise LayoutError(
                "name a file to write, as in 'netmodel new mine.xlsx', or choose an --example: "
                + ", ".join(example_names())
            )
        file = Path(original.name)
    check_outputs([file])
    if file.exists() and not force:
        raise LayoutError(f"{file}: the file exists already. Use --force to replace it")
    if original and original.suffix == file.suffix.lower():
        # Copied as it is, to keep its comments.
        write_atomically(file, original.read_bytes())
    elif original and original.suffix != ".dot":
        raise LayoutError(f"{file}: this example is not a layout; save it as {original.suffix}")
    else:
        write(load(original) if original else starter_layout(), file)
    say_note(f"Wrote {file}")
