"""Studies against loops of `analyze`, their memory, and the search for the best upgrades."""

import itertools
import random
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import netmodel
from benchmarks.harness import EXAMPLES, ROOT, Row, best_time, seconds
from netmodel.network.input.overrides import matching

COLLIERY = EXAMPLES / "colliery.dot"
SWEEPS = {
    "a capacity and a repair time": {
        "East main.capacity": np.arange(900.0, 1400, 5),
        "Drift belt.mttr": np.linspace(1, 5, 100),
    },
    "two groups' capacities": {
        "Trunk A*.capacity": np.arange(800.0, 1800, 10),
        "Trunk B*.capacity": np.arange(600.0, 1600, 10),
    },
    "one mtbf": {"Longwall W1.mtbf": np.linspace(5, 30, 10_000)},
}
_MEMORY = """
import sys, numpy, netmodel
file, steps, output = sys.argv[1:]
times = numpy.linspace(1, 5, int(steps))
vary = {"East main.capacity": range(900, 1400, 5), "Drift belt.mttr": times}
netmodel.sweep(netmodel.read(file), vary, jobs=1, output=output)
# Unlike getrusage's figure, this one is not inherited from the parent process.
print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1000)
"""


def _loop(vary: dict) -> list[float]:
    """The quickest loop that a user could write: one graph, changed in place."""
    mine = netmodel.read(COLLIERY)
    targets = [target.rpartition(".") for target in vary]
    places = [([mine.nodes[n] for n in matching(name, mine)], key) for name, _, key in targets]
    found = []
    for values in itertools.product(*(own.tolist() for own in vary.values())):
        for (nodes, key), value in zip(places, values, strict=True):
            for node in nodes:
                node[key] = value
        found.append(netmodel.analyze(mine).throughput)
    return found


def _sweep(name: str) -> Row:
    vary, found = SWEEPS[name], {}

    def swept() -> None:
        found["sweep"] = netmodel.sweep(netmodel.read(COLLIERY), vary, jobs=1).throughput.ravel()

    quick = best_time(swept, 3)
    slow = best_time(lambda: found.update(loop=_loop(vary)), 1)
    agree = np.allclose(found["sweep"], found["loop"], rtol=1e-12, atol=0)
    return Row(
        f"10,000-scenario sweep of the colliery, {name}: a loop of `analyze` against it",
        f"{slow / quick:.1f}× ({seconds(slow)}, {seconds(quick)})",
        "at least 5×, same figures",
        agree and slow >= 5 * quick,
    )


def _memory() -> Row:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", _MEMORY, str(COLLIERY)]
        few, many = (
            float(subprocess.check_output([*command, steps, Path(folder, "rows.csv")], cwd=ROOT))
            for steps in ("10", "1000")
        )
    return Row(
        "Peak memory of a sweep written to CSV: 100,000 scenarios against 1,000",
        f"{many / few:.2f}× ({many:.0f} MB, {few:.0f} MB)",
        "at most 1.2×",
        many <= 1.2 * few,
    )


def _upgrade(file: str) -> Row:
    mine, chance = netmodel.read(EXAMPLES / file), random.Random(1)
    offers = [
        (name, key, factor)
        for name, data in mine.nodes(data=True)
        for key, factor in (("capacity", "x1.3"), ("mttr", "x0.5"), ("mtbf", "x2"))
        if key in data
    ]
    options = [
        (f"option {number}", chance.randint(10, 100), *offer)
        for number, offer in enumerate(chance.sample(offers, 20))
    ]
    budget, results = sum(option[1] for option in options) / 2, []
    time = best_time(lambda: results.append(netmodel.upgrade(mine, options, budget, jobs=1)), 1)
    return Row(
        f"`upgrade` with 20 options on {file}, half of them affordable, on one core",
        f"{seconds(time)} ({results[0].method})",
        "proved best",
        results[0].optimal,
    )


def run() -> Iterator[Row]:
    yield from map(_sweep, SWEEPS)
    if sys.platform == "linux":
        yield _memory()
    yield from map(_upgrade, ("colliery.dot", "crossovers.dot"))
