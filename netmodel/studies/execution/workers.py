"""Where tasks run: worker processes on this computer, or a Dask cluster.

The standard process pool starts each worker by running the user's script again, which needs a
`__main__` guard, and one worker's death breaks it for good. These workers have neither fault, and
they end by themselves when their parent is killed.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from netmodel.errors import LayoutError, quoted

_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from netmodel.studies.execution.workers import serve; serve()"
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CONNECT_SECONDS, _WORKER_SECONDS = 10, 60


def can_start_workers() -> bool:
    """Not where Python is part of another program, which would be started in its place."""
    program = os.path.split(sys.executable or "")[1].lower()
    return program.startswith(("python", "pypy")) and not getattr(sys, "frozen", False)


class LocalWorkers(ThreadPoolExecutor):
    """Each thread hands its calls to a process of its own, and replaces that if it dies."""

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._processes: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._is_closed = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, pickle.dumps((fn, args, kwargs)))

    def close(self) -> None:
        """Stop at once, dropping whatever is unfinished."""
        self.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._is_closed = True
            for process in self._processes.values():
                process.kill()
        self.shutdown()
        for process in self._processes.values():
            _dispose_of(process)

    def _call(self, call: bytes) -> Any:
        thread = threading.get_ident()
        with self._lock:
            if self._is_closed:
                raise RuntimeError("the workers have been stopped")
            if thread not in self._processes:
                self._processes[thread] = _start()
                call = pickle.dumps(sys.path) + call
            process = self._processes[thread]
        assert process.stdin and process.stdout
        try:
            process.stdin.write(call)
            process.stdin.flush()
            result, error = pickle.load(process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                _dispose_of(self._processes.pop(thread))
            raise RuntimeError(f"its process ended with code {process.returncode}") from None
        if error:
            raise RuntimeError(error)
        return result


def _start() -> "subprocess.Popen[bytes]":
    return subprocess.Popen(
        # -P: a file of the user's named pickle.py must not be taken for the library.
        [sys.executable, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | _ONE_THREAD,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _dispose_of(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    with suppress(OSError), process:
        pass


def serve() -> None:
    """A worker's life: answer each call on standard input, until its end raises EOFError."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    while True:
        function, args, kwargs = pickle.load(sys.stdin.buffer)
        try:
            answer = function(*args, **kwargs), ""
        except Exception as error:
            answer = None, f"{type(error).__name__}: {error}"
        pickle.dump(answer, answers)
        answers.flush()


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
