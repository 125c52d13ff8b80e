"""Layouts that the first release could model: the same totals, in at most 10% more time.

The release is taken from git. It and this checkout each run in a process of their own, in turns
on one core. Needs Linux.
"""

import io
import json
import os
import resource
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

import netmodel
from benchmarks.harness import CASES, ROOT, Row
from benchmarks.simulation import comb, tree_with_bunkers
from netmodel.network.check import check
from netmodel.network.features import BASIC, features_of

RELEASE = "311982d"
MOST_RATIO = 1.1
# Each job gets this many turns, and more until they have taken this many seconds.
FEWEST_TURNS, SECONDS = 7, 5.0
# These are also tried with other assumptions.
VARIED = ("roomy_tree", "comb", "colliery", "bunkers", "series")
COMMANDS = (
    "analyze colliery.dot",
    "analyze crossovers.dot --json",
    "analyze bunkers.dot",
    "simulate bunkers.dot",
    "draw crossovers.dot -o diagram.svg",
    "report colliery.dot -o report.html",
    "sweep colliery.dot --vary Trunk*.mttr=1:3:0.5",
)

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


def run():
    with ExitStack() as stack:
        cores = os.sched_getaffinity(0)
        stack.callback(os.sched_setaffinity, 0, cores)
        os.sched_setaffinity(0, {max(cores)})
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
        yield commands_row(folder)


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
    timed = [name for name in files if name != "gamma_only"]
    changed = {}
    for work, names, options in (
        ("`analyze` with every loss, where it is exact", exact, None),
        ("`simulate`, with its default runs", timed, {}),
        ("`simulate` for one run of 500 h", timed, {"runs": 1, "hours": 500}),
        ("`simulate` with interlocked belts", VARIED, {"failures": "interlocked"}),
        ("`simulate` with one crew", VARIED, {"crews": 1}),
    ):
        ratios = {}
        for name in names:
            if (change := change_in_total(servers, files[name], options)) > 1e-9:
                changed[name, json.dumps(options)] = change
            job = files[name], options
            ratios[name] = median_ratio(lambda job=job: [spent for spent, _ in ask(servers, *job)])
        yield row_of(f"{work}: {len(names)} layouts", ratios)
    yield totals_row(servers, files, changed)


def ask(servers, file, options):
    """Each release's processor time and throughput."""
    for server in servers:
        print(json.dumps([str(file), options]), file=server.stdin, flush=True)
        yield json.loads(server.stdout.readline())


def change_in_total(servers, file, options):
    (_, before), (_, now) = ask(servers, file, options)
    return abs(now / before - 1)


def median_ratio(turn):
    ratios, end = [], time.perf_counter() + SECONDS
    while len(ratios) < FEWEST_TURNS or time.perf_counter() < end:
        old, new = turn()
        ratios.append(new / old)
    return statistics.median(ratios)


def totals_row(servers, files, changed):
    """If only ties changed a total, then priorities that settle every tie bring it back."""
    left = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for name, options in changed:
            mine = netmodel.read(files[name])
            sources = [d for _, d in mine.nodes(data=True) if "inflow" in d or "storage" in d]
            for priority, data in enumerate(sources, 1):
                data["priority"] = priority
            netmodel.write(mine, file := Path(folder, "ranked.dot"))
            left = max(left, change_in_total(servers, file, json.loads(options)))
    names = ", ".join(f"`{name}`" for name in sorted({name for name, _ in changed}))
    return Row(
        "the throughputs in those rows",
        f"the same to 1e-9, but for {names} (up to {max(changed.values(), default=0):.2%}); with a "
        f"priority for each face and bunker, those differ by {left:.1g}",
        "the same, but for ties",
        left <= 1e-9,
    )


def commands_row(folder):
    def spent(root, command):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(
            [sys.executable, "-m", "netmodel", *command.split()],
            cwd=folder / "examples",
            env=os.environ | {"PYTHONPATH": str(root), "PYTHONDONTWRITEBYTECODE": ""},
            capture_output=True,
            check=True,
        )
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before

    ratios = {
        command: median_ratio(lambda c=command: [spent(root, c) for root in (folder, ROOT)])
        for command in COMMANDS
    }
    return row_of(f"{len(ratios)} commands, as whole processes", ratios)


def row_of(work, ratios):
    slowest = max(ratios, key=ratios.get)
    return Row(
        work,
        f"from {min(ratios.values()):.2f}× to {ratios[slowest]:.2f}× (`{slowest}`), "
        f"{statistics.median(ratios.values()):.2f}× at the median",
        f"at most {MOST_RATIO}× each",
        ratios[slowest] <= MOST_RATIO,
    )
