"""Results to standard output; warnings, errors and progress to standard error."""

import codecs
import errno
import io
import json
import os
import sys
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from netmodel.errors import LayoutError
from netmodel.support.progress import watching
from netmodel.views.text.terminal import printable

_SPELT_OUT = {
    "λ": "lambda", "μ": "mu", "γ": "gamma", "θ": "theta", "α": "alpha", "β": "beta", "η": "eta",
    "τ": "tau", "Σ": "sum ", "Π": "product ", "×": "x", "·": "*", "±": "+/-", "≈": "~", "≤": "<=",
    "≥": ">=", "→": "->", "−": "-", "–": "-", "—": "-", "…": "...", "∞": "inf", "√": "sqrt ",
}  # fmt: skip

# Progress starts after this long on a terminal. A log gets a line this often.
_QUIET_SECONDS, _LOG_SECONDS = 1.0, 4.0
# The reader has gone, as `head` does. Windows says EINVAL.
_CLOSED = (errno.EPIPE, errno.EINVAL, errno.EBADF, errno.ECONNRESET)

_output_faults: list[str] = []


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text = error.object[error.start : error.end]
    return "".join(_SPELT_OUT.get(c) or ascii(c)[1:-1] for c in text), error.end


def prepare_streams() -> None:
    """Let a console or pipe that is not UTF-8 show what it can, and spell out the rest."""
    codecs.register_error("netmodel", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="netmodel")


def _put(stream: TextIO | None, text: str) -> None:
    """A stream that fails is given up, so that the command still writes its files."""
    if stream is None:
        return
    try:
        stream.write(text)
        stream.flush()
    except OSError as error:
        if stream is sys.stdout and error.errno not in _CLOSED:
            _output_faults.append(f"cannot write to standard output: {error.strerror}")
        # Or Python would try the unwritten text again as it exits.
        with suppress(OSError, ValueError), open(os.devnull, "w") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())


def finish_output() -> None:
    """Raise an error if results that somebody wanted could not be printed."""
    _put(sys.stdout, "")
    if faults := _output_faults[:1]:
        _output_faults.clear()
        raise LayoutError(*faults)


def say(text: str) -> None:
    _status.clear()
    _put(sys.stdout, f"{text}\n")


def say_json(data: Mapping[str, Any]) -> None:
    """JSON that any reader decodes alike: names are escaped unless the stream is UTF-8."""
    is_utf8 = (getattr(sys.stdout, "encoding", "") or "").lower().replace("-", "") == "utf8"
    text = json.dumps(data, ensure_ascii=not is_utf8, allow_nan=False, indent=1)
    say(text)


def say_note(text: str) -> None:
    """A remark that is no part of the result, such as the name of a file just written."""
    _status.clear()
    _put(sys.stderr, "".join(f"{printable(line)}\n" for line in text.split("\n")))


def say_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say_note(f"warning: {warning}")


def say_error(text: str) -> None:
    say_note(f"error: {text}")


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


class _Status:
    """One line that rewrites itself on a terminal, or an occasional line in a log."""

    def __init__(self) -> None:
        self.next_time = 0.0
        self.width = 0

    def show(self, task: str, share_done: float) -> None:
        now = time.monotonic()
        if now < self.next_time:
            return
        line = printable(f"{task}: {share_done:.0%}")
        if _is_terminal():
            _put(sys.stderr, f"\r{line:<{self.width}}")
            self.width, self.next_time = len(line), now + 0.1
        else:
            _put(sys.stderr, f"{line}\n")
            self.next_time = now + _LOG_SECONDS

    def clear(self) -> None:
        if self.width:
            _put(sys.stderr, f"\r{'':<{self.width}}\r")
            self.width = 0


_status = _Status()


@contextmanager
def progress_on_terminal() -> Iterator[None]:
    """Show the progress of work that turns out to be long."""
    _status.next_time = time.monotonic() + (_QUIET_SECONDS if _is_terminal() else _LOG_SECONDS)
    try:
        with watching(_status.show):
            yield
    finally:
        _status.clear()
