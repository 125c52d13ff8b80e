"""Where tasks run: worker processes on this computer, or a Dask cluster.

The standard process pool starts each worker by running the user's script again, which needs a
`__main__` guard. Loky's does not. A worker's death breaks its whole pool, so each has its own.
"""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from netmodel.errors import LayoutError, quoted
from netmodel.support.progress import report_progress

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# A file of the user's named pickle.py must not be taken for the library.
_ENVIRONMENT = _ONE_THREAD | {"PYTHONSAFEPATH": "1"}
# An idle worker ends after this long, so that a killed study leaves none behind.
_IDLE_SECONDS = 10
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60
_COUNT_EVERY_SECONDS = 2


def can_start_workers() -> bool:
    """Not where Python is part of another program, which would be started in its place."""
    program = os.path.split(sys.executable or "")[1].lower()
    return program.startswith(("python", "pypy")) and not getattr(sys, "frozen", False)


class LocalWorkers(ThreadPoolExecutor):
    """Each thread hands its calls to a process of its own, and replaces that if it dies."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._pools: dict[int, Any] = {}

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, fn, args, kwargs)

    def close(self) -> None:
        """Stop at once, dropping whatever is unfinished."""
        self.shutdown(wait=False, cancel_futures=True)
        for pool in list(self._pools.values()):
            pool.shutdown(kill_workers=True)
        self.shutdown()

    def _call(self, fn: Callable[..., Any], args: Any, kwargs: Any) -> Any:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        thread = threading.get_ident()
        if thread not in self._pools:
            self._pools[thread] = ProcessPoolExecutor(1, timeout=_IDLE_SECONDS, env=_ENVIRONMENT)
        try:
            return self._pools[thread].submit(fn, *args, **kwargs).result()
        except BrokenProcessPool:
            del self._pools[thread]
            raise RuntimeError("its process ended unexpectedly") from None


class DaskWatch:
    """Dask keeps tasks for ever when no worker is left, in the hope of another."""

    def __init__(self, executor: Executor | None) -> None:
        client = getattr(executor, "_client", None)
        self._threads = getattr(client, "nthreads", None)
        self._counted = time.monotonic()
        self._last_seen: float | None = None
        with suppress(Exception):
            if self._threads and self._threads():
                self.saw_a_worker()

    def saw_a_worker(self) -> None:
        self._counted = self._last_seen = time.monotonic()

    def has_lost_all(self) -> bool:
        """Call it while waiting. A cluster that has had no worker yet may still be starting."""
        now = time.monotonic()
        if self._threads is None or now - self._counted < _COUNT_EVERY_SECONDS:
            return False
        self._counted = now
        try:
            if self._threads():
                self.saw_a_worker()
                return False
        except Exception:
            return True
        report_progress("Waiting for a Dask worker", 0.0)
        return self._last_seen is not None and now - self._last_seen > _WORKER_SECONDS


@contextmanager
def dask_cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at `address`, and how many tasks it can run at once."""
    try:
        from distributed import Client
    except ImportError:
        raise LayoutError('a scheduler needs Dask: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise LayoutError(f"no Dask scheduler answers at {quoted(address)}: {error}") from None
    try:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise LayoutError(f"the Dask scheduler at {quoted(address)} has no workers") from None
        yield client.get_executor(pure=False), sum(client.nthreads().values())
    finally:
        client.close()
