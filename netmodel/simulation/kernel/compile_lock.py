"""The kernel's first call, which compiles it while other processes wait. This loads numba."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from numba.core import event

from netmodel.support.gc_pause import collector_paused
from netmodel.support.progress import report_progress

_TASK = "Compiling the engine, once only"
# About how many functions are compiled, for the sake of the percentage.
_FUNCTIONS = 100
# A process that has not touched its lock file for this many seconds has been killed.
_SILENCE = 30


class _Compiling(event.Listener):  # type: ignore[misc]
    """Shows progress, and keeps touching a lock file that tells other processes to wait."""

    def __init__(self, lock_file: Path | None) -> None:
        self.lock_file, self.done = lock_file, 0

    def on_start(self, _: Any) -> None:
        report_progress(_TASK, min(self.done / _FUNCTIONS, 0.99))

    def on_end(self, _: Any) -> None:
        self.done += 1
        if self.lock_file:
            with suppress(OSError):
                self.lock_file.touch()

    def wait_for_others(self) -> None:
        with suppress(OSError):
            while self.lock_file and abs(time.time() - self.lock_file.stat().st_mtime) < _SILENCE:
                report_progress(_TASK, 0.0)
                time.sleep(0.1)

    def finish(self) -> None:
        if self.lock_file and self.done:
            with suppress(OSError):
                self.lock_file.unlink()


@contextmanager
def first_call(cache: str | None) -> Iterator[None]:
    """If another process is compiling into the folder `cache`, wait for its result."""
    compiling = _Compiling(Path(cache, "compiling") if cache else None)
    compiling.wait_for_others()
    try:
        with collector_paused(), event.install_listener("numba:compile", compiling):
            yield
    finally:
        compiling.finish()
