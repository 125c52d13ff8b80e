"""Series-parallel layouts: against RePyability, at scale, and as a whole process."""

import math
import subprocess
import sys
from collections.abc import Iterator

import netmodel
from benchmarks import mines, peers
from benchmarks.harness import (
    CASES,
    EXAMPLES,
    Row,
    best_time,
    best_times,
    in_fresh_process,
    seconds,
)


def against_repyability(work: str, mine, times: float, rounds: int) -> Row:
    answers = []
    theirs, ours = best_times(
        lambda: answers.append(peers.repyability_mean(mine)),
        lambda: netmodel.analyze(mine, failures="independent").distribution,
        rounds=rounds,
    )
    result = netmodel.analyze(mine, failures="independent")
    if not math.isclose(result.throughput, answers[0], rel_tol=1e-9):
        raise AssertionError(f"{work}: {result.throughput} here, {answers[0]} from RePyability")
    measured = (
        f"{seconds(ours)} ({result.certainty}) against {seconds(theirs)}: {theirs / ours:.1f}×"
    )
    return Row(f"{work}, against RePyability", measured, f"{times}× faster", theirs / ours >= times)


def losses(name: str) -> Row:
    mine = netmodel.read(CASES / name)
    solve, with_losses = best_times(
        lambda: netmodel.analyze(mine), lambda: netmodel.analyze(mine).elements, rounds=10
    )
    ratio = with_losses / solve
    return Row(f"`{name}` with every loss", f"{ratio:.1f}× one solve", "at most 5×", ratio <= 5)


def time_for(shape: str, size: int) -> float:
    mine = mines.tree(size, reach=3) if shape == "deep tree" else getattr(mines, shape)(size)
    return best_time(lambda: netmodel.analyze(mine).elements, 5)


def scaling(shape: str) -> Row:
    small, _ = in_fresh_process(time_for, shape, 10_000)
    large, memory = in_fresh_process(time_for, shape, 100_000)
    return Row(
        f"a {shape} of 100,000 elements against 10,000, with losses",
        f"{seconds(large)} against {seconds(small)}: {large / small:.1f}×, {memory:.2f} GB",
        "at most 15×, under 1 GB",
        large / small <= 15 and memory < 1,
    )


def whole_process() -> Row:
    def run(*arguments: str) -> float:
        command = [sys.executable, *arguments]
        return best_time(lambda: subprocess.run(command, check=True, capture_output=True), 10)

    imports = run("-c", "import networkx, numpy")
    ours = run("-m", "netmodel", "analyze", str(EXAMPLES / "colliery.dot"))
    return Row(
        "`analyze` on the colliery as a process, against importing networkx and numpy",
        f"{seconds(ours)} against {seconds(imports)}: {ours / imports:.2f}×",
        "at most 2.5×",
        ours / imports <= 2.5,
    )


def run() -> Iterator[Row]:
    comb = netmodel.read(CASES / "comb_400.dot")
    yield against_repyability("`comb_400.dot`, K_n and distribution", comb, 10, 20)
    yield against_repyability("a comb of 40 with non-round rates", mines.comb(20, seed=1), 100, 1)
    yield from map(losses, ("comb_400.dot", "tree_120.dot", "ladder_798.dot"))
    yield from map(scaling, ("chain", "tree", "deep tree"))
    yield whole_process()
