"""What goes wrong outside the layout, told in one line and never as a traceback."""

import errno
import functools
import inspect
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from netmodel.cli.console import say_warnings
from netmodel.errors import LayoutError, LayoutWarning


def with_required_checked(name: str, command: Callable[..., None]) -> Callable[..., None]:
    """Typer 0.16 lets a missing argument through as `None` when click is 8.3 or newer."""
    parameters = inspect.signature(command).parameters.values()
    required = [parameter for parameter in parameters if parameter.default is parameter.empty]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        for parameter in required:
            if values[parameter.name] in (None, [], ()):
                raise LayoutError(f"missing {_as_typed(parameter)}. Try 'netmodel {name} --help'")
        command(**values)

    return run


def _as_typed(parameter: inspect.Parameter) -> str:
    [info] = parameter.annotation.__metadata__
    flags = [text for text in (info.default, *(info.param_decls or ())) if isinstance(text, str)]
    return f"option {flags[-1]}" if flags else f"argument {info.metavar or parameter.name.upper()}"


def system_failure(error: OSError) -> str:
    cause = error.strerror or str(error)
    if error.filename:
        return f"{error.filename}: {cause}"
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT) and tempfile.tempdir:
        return f"{cause}. Is there room in the temporary folder, {tempfile.tempdir}?"
    return cause


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show each `LayoutWarning` as the other warnings are shown."""
    show_usual, report_usual = warnings.showwarning, sys.unraisablehook

    def show(message: Warning | str, category: type[Warning], *rest: Any, **more: Any) -> None:
        if issubclass(category, LayoutWarning):
            say_warnings([str(message)])
        else:
            show_usual(message, category, *rest, **more)

    def report(unraisable: Any) -> None:
        # A library that could not write its temporary file fails again as it tidies up.
        error = unraisable.exc_value
        if not isinstance(error, OSError) and "closed file" not in str(error):
            report_usual(unraisable)

    sys.unraisablehook = report
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", LayoutWarning)
            warnings.showwarning = show
            yield
    finally:
        sys.unraisablehook = report_usual
