"""Timing and reporting shared by the benchmarks. Every figure is compared within one run."""

import gc
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parent.parent
CASES = ROOT / "tests" / "data" / "cases"
EXAMPLES = ROOT / "examples"


class Row(NamedTuple):
    """One line of the benchmarks page. `met` is `None` for a figure with no target."""

    work: str
    measured: str
    target: str = ""
    met: bool | None = None


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    """The shortest of several runs, in seconds: the one least disturbed by the machine."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def best_times(*works: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each one's shortest time, taking turns so that a slow spell of the machine meets them all."""
    turns = [[best_time(work, 2) for work in works] for _ in range(rounds)]
    return [min(times) for times in zip(*turns, strict=True)]


def in_fresh_process(work: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    """What `work` returns, and the most memory that its process held, in GB. Needs Linux."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, work, *arguments).result()


def _with_peak_memory(work: Callable[..., Any], *arguments: object) -> tuple[Any, float]:
    answer = work(*arguments)
    status = Path("/proc/self/status").read_text()
    return answer, int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e9


def seconds(value: float) -> str:
    return f"{value * 1000:.3g} ms" if value < 1 else f"{value:.3g} s"
