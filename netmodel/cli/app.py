"""The `netmodel` program: finds the command, runs it, and turns bad input into exit code 2."""

import gc
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from netmodel._version import __version__
from netmodel.cli.console import (
    finish_output,
    prepare_streams,
    progress_on_terminal,
    say,
    say_error,
)
from netmodel.cli.failures import plain_warnings, system_failure, with_required_checked
from netmodel.errors import LayoutError
from netmodel.support.gc_pause import collect_seldom

# Each has a module of its name here, with a function `command`.
COMMANDS = (
    "open", "analyze", "draw", "report", "simulate", "compare", "sweep", "size", "upgrade",
    "plan", "design", "uncertainty", "idlers", "fit", "convert", "new",
)  # fmt: skip


def _show_version(asked: bool) -> None:
    if asked:
        say(f"netmodel {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """How many tonnes a conveyor network really delivers, where they are lost, and what to change.

    \b
    To start:
      netmodel open
      netmodel new mine.xlsx
      netmodel analyze mine.xlsx
    """


def build_app(names: Sequence[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_root)
    for name in names:
        command = import_module(f"netmodel.cli.{name}").command
        # Given whole, since the list of commands would otherwise cut it short.
        summary = (command.__doc__ or "").partition("\n")[0]
        app.command(name, short_help=summary)(with_required_checked(name, command))
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, and exit."""
    if arguments is None:
        collect_seldom()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    prepare_streams()
    # Loading only the command asked for keeps start-up short.
    app = build_app(arguments[:1] if arguments and arguments[0] in COMMANDS else COMMANDS)
    with plain_warnings():
        try:
            try:
                with progress_on_terminal():
                    # Arguments passed as a list are spared the wildcard expansion done on Windows.
                    app(arguments, prog_name="netmodel")
            finally:
                finish_output()
        except LayoutError as error:
            say_error(str(error))
            if "cannot write" not in str(error):
                sys.exit(2)
        except OSError as error:
            say_error(system_failure(error))
        # What a failed write left behind is tidied up now, while its complaints are held back.
        gc.collect()
    sys.exit(2)
