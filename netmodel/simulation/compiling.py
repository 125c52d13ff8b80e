"""The kernel's first call, which loads or compiles it. Importing this loads numba."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event

from netmodel.progress import report_progress

# About how many functions are compiled, for the sake of the percentage.
_FUNCTIONS = 100


class _Counter(event.Listener):  # type: ignore[misc]
    done = 0

    def on_start(self, _: Any) -> None:
        report_progress("Compiling the engine, once only", min(self.done / _FUNCTIONS, 0.99))

    def on_end(self, _: Any) -> None:
        self.done += 1


@contextmanager
def first_call() -> Iterator[None]:
    """Show progress, and spare the compiler many fruitless garbage collections."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        with event.install_listener("numba:compile", _Counter()):
            yield
    finally:
        if was_collecting:
            gc.enable()
