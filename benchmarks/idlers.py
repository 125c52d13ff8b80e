"""What idler models cost: on long lines, and in a whole run of `netmodel analyze`."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import netmodel
from benchmarks.harness import EXAMPLES, ROOT, Row, best_time, seconds
from netmodel.idlers import Window
from netmodel.network.input.headings import canonical


def _mttf(idlers: int, window: int, tolerance: int) -> float:
    return Window(idlers=idlers, life=30_000, shape=1.1, window=window, tolerance=tolerance).mttf


def _long_line(window: int, tolerance: int) -> Row:
    short, long = (best_time(partial(_mttf, n, window, tolerance)) for n in (1000, 100_000))
    return Row(
        f"MTTF, window {window}, tolerance {tolerance}: 100,000 idlers against 1,000",
        f"{long / short:.2f}× ({seconds(long)}, {seconds(short)})",
        "at most 5×",
        long <= 5 * short,
    )


def _analyze(path: Path) -> None:
    command = [sys.executable, "-m", "netmodel", "analyze", str(path)]
    subprocess.run(command, check=True, capture_output=True, cwd=ROOT)


def _colliery() -> Row:
    mine = netmodel.read(EXAMPLES / "colliery.dot")
    with tempfile.TemporaryDirectory() as folder:
        full, bare = Path(folder, "full.dot"), Path(folder, "bare.dot")
        netmodel.write(mine, full)
        lines = 0
        for _, data in mine.nodes(data=True):
            keys = [key for key in data if canonical(key).startswith("idler")]
            lines += bool(keys)
            for key in keys:
                del data[key]
        netmodel.write(mine, bare)
        # Taking turns spreads any change in the machine's load over both.
        pairs = [[best_time(partial(_analyze, path), 1) for path in (full, bare)] for _ in range(7)]
    with_models, without = map(min, zip(*pairs, strict=True))
    return Row(
        f"`analyze` the colliery, whole process: with its {lines} idler models against without",
        f"{with_models / without:.2f}× ({seconds(with_models)}, {seconds(without)})",
        "at most 2×",
        lines > 0 and with_models <= 2 * without,
    )


def run() -> Iterator[Row]:
    yield _long_line(3, 2)
    yield _long_line(10, 3)
    large = best_time(partial(_mttf, 1000, 20, 5), repeats=1)
    yield Row("MTTF, window 20, tolerance 5 (15,504 states), 1,000 idlers", seconds(large))
    yield _colliery()
