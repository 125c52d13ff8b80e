"""The cache of compiled code, its lock, and Ctrl-C, tried on a function that compiles quickly."""

import errno
import signal
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core import event

from netmodel.simulation.kernel import compile_lock
from netmodel.support.machine import compiled_and_kept
from netmodel.support.progress import watching


def double(x):
    return 2 * x


@pytest.fixture
def fresh(tmp_path, monkeypatch):
    """The function as a new process would find it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return lambda: compiled_and_kept(double)


@pytest.mark.parametrize(("part", "length"), [("nbi", 0), ("nbi", 40), ("nbc", 0), ("nbc", 500)])
def test_a_damaged_cache_is_mended(part, length, fresh, tmp_path):
    fresh()(1)
    [file] = tmp_path.rglob(f"*.{part}")
    file.write_bytes(file.read_bytes()[:length])
    assert fresh()(2) == 4
    again = fresh()
    assert (again(3), again.stats.cache_hits.total()) == (6, 1)


def test_a_full_cache_disk_is_done_without(fresh, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile._open_for_write", full)
    assert fresh()(2) == 4


def test_ctrl_c_is_heard_even_where_python_would_drop_it(fresh):
    class Pressing(event.Listener):
        def on_start(self, _):
            type("Finalised", (), {"__del__": lambda _: signal.raise_signal(signal.SIGINT)})()

        def on_end(self, _):
            pass

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    function = fresh()
    try:
        with event.install_listener("numba:compile", Pressing()), pytest.raises(KeyboardInterrupt):
            function(1)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert function(2) == 4


HOLDER = """
import fcntl, sys
with open(sys.argv[1], "w") as file:
    fcntl.flock(file, fcntl.LOCK_EX)
    print(1, file=file, flush=True)
    print(flush=True)
    input()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="the other process locks as Unix does")
def test_the_wait_ends_as_soon_as_the_compiling_process_is_killed(tmp_path):
    command = [sys.executable, "-c", HOLDER, Path(tmp_path, "compiling")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        waits = []

        def kill(*_):
            other.kill()
            waits.append(other.wait())

        with watching(kill), compile_lock.first_call(str(tmp_path)):
            assert len(waits) == 1
