"""Layouts that the first release could model: the same totals, in at most 10% more time.

The release is taken from git. It and this checkout each run in a process of their own, in turns.
"""

import io
import json
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import netmodel
from benchmarks.harness import CASES, ROOT, Row
from benchmarks.simulation import comb, tree_with_bunkers
from netmodel.network.check import check
from netmodel.network.features import BASIC, features_of

RELEASE = "311982d"
MOST_RATIO = 1.1
# Each layout gets this many turns, and more until they have taken this many seconds.
FEWEST_TURNS, SECONDS = 11, 5.0
# These are too slow for many turns of the default runs, so they get one short run.
LARGEST = ("ladder_798", "ladder_mixed_198")
# These are also tried with other assumptions.
VARIED = ("roomy_tree", "colliery", "bunkers", "series")

SERVER = """
import gc, json, sys, time
import netmodel
gc.freeze()
for line in sys.stdin:
    file, options = json.loads(line)
    mine = netmodel.read(file)
    gc.collect()
    start = time.process_time()
    if options is None:
        result = netmodel.analyze(mine)
        result.elements
    else:
        result = netmodel.simulate(mine, jobs=1, **options)
    print(json.dumps([time.process_time() - start, result.throughput]), flush=True)
"""


class Comparison(NamedTuple):
    """The median ratio of the times, and the change in the throughput as a share of it."""

    ratio: float
    change: float


def run():
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        command = ["git", "archive", RELEASE, "netmodel", "examples"]
        with tarfile.open(fileobj=io.BytesIO(subprocess.check_output(command, cwd=ROOT))) as files:
            files.extractall(folder, filter="data")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        servers = [
            stack.enter_context(subprocess.Popen([sys.executable, "-c", SERVER], cwd=root, **pipes))
            for root in (folder, ROOT)
        ]
        yield from rows(servers, layouts(folder / "examples"))


def layouts(examples):
    netmodel.write(comb(), examples / "comb.dot")
    netmodel.write(tree_with_bunkers(2000), examples / "roomy_tree.dot")
    netmodel.write(tree_with_bunkers(), examples / "tight_tree.dot")
    return {
        file.stem: file for folder in (examples, CASES) for file in sorted(folder.glob("*.dot"))
    }


def rows(servers, files):
    exact = [name for name in files if features_of(check(netmodel.read(files[name]))) == BASIC]
    # gamma alone gives no time scale.
    usual = [name for name in files if name not in (*LARGEST, "gamma_only")]
    for work, names, options in (
        ("`analyze` with every loss, where it is exact", exact, None),
        ("`simulate`, with its default runs", usual, {}),
        ("`simulate` with interlocked belts", VARIED, {"failures": "interlocked"}),
        ("`simulate` with one crew", VARIED, {"crews": 1}),
        ("`simulate` for one run, of the two large ladders", LARGEST, {"runs": 1, "hours": 500}),
    ):
        found = {name: compare(servers, files[name], options) for name in names}
        yield row_of(work, found)


def compare(servers, file, options):
    def turn():
        for server in servers:
            print(json.dumps([str(file), options]), file=server.stdin, flush=True)
            yield json.loads(server.stdout.readline())

    # The first turn also compiles.
    (_, before), (_, now) = turn()
    ratios, end = [], time.perf_counter() + SECONDS
    while len(ratios) < FEWEST_TURNS or time.perf_counter() < end:
        (old, _), (new, _) = turn()
        ratios.append(new / old)
    return Comparison(statistics.median(ratios), abs(now / before - 1))


def row_of(work, found):
    ratios = {name: comparison.ratio for name, comparison in found.items()}
    slowest = max(ratios, key=ratios.get)
    changed = [
        f"`{name}` by {each.change:.4%}" for name, each in found.items() if each.change > 1e-9
    ]
    totals = f"the totals differ only for {', '.join(changed)}" if changed else "the same totals"
    return Row(
        f"{work}: {len(found)} layouts",
        f"from {min(ratios.values()):.2f}× to {ratios[slowest]:.2f}× (`{slowest}`), "
        f"{statistics.median(ratios.values()):.2f}× at the median; {totals}",
        f"at most {MOST_RATIO}× each",
        ratios[slowest] <= MOST_RATIO,
    )
