"""Layouts that are not series-parallel."""

import math
import time
from collections.abc import Iterator

import netmodel
from benchmarks import mines, peers
from benchmarks.decomposition import against_repyability
from benchmarks.harness import CASES, Row, best_time, in_fresh_process, seconds


def against_relibmss() -> Row:
    mine = netmodel.read(CASES / "ladder_798.dot")

    def formula() -> float:
        return peers.relibmss_ladder(flights=200, up=1 / 1.02, capacity=100)

    if not math.isclose(netmodel.analyze(mine).throughput, formula(), rel_tol=1e-9):
        raise AssertionError("relibmss gives another throughput for the ladder")
    ours, theirs = best_time(lambda: netmodel.analyze(mine), 20), best_time(formula, 20)
    return Row(
        "`ladder_798.dot`, against a hand-derived formula in relibmss",
        f"{seconds(ours)} against {seconds(theirs)}: {ours / theirs:.2f}× the time",
        "at most 5×",
        ours / theirs <= 5,
    )


def length(belts: str, seed: int | None) -> Row:
    short, long = (mines.trunks(2, flights, seed) for flights in (200, 2000))
    small, large = (best_time(lambda mine=mine: netmodel.analyze(mine)) for mine in (short, long))
    return Row(
        f"twin trunks of {belts} belts, 7,998 conveyors against 798",
        f"{seconds(large)} ({netmodel.analyze(long).certainty}) against {seconds(small)}: "
        f"{large / small:.1f}×",
        "linear: at most 15×",
        large / small <= 15,
    )


def answer(shape: str, *sizes: int) -> tuple[float, str, float, float]:
    mine = getattr(mines, shape)(*sizes)
    start = time.perf_counter()
    result = netmodel.analyze(mine)
    width = result.bounds[1] - result.bounds[0]
    spent = time.perf_counter() - start
    return spent, result.certainty, width / result.inflow, width / 2 / result.throughput


def three_trunks() -> Row:
    (spent, certainty, gap, _), memory = in_fresh_process(answer, "trunks", 3, 29, 1)
    return Row(
        "three trunks of unequal belts, 200 elements",
        f"{certainty}, bounds {gap:.2g} of the inflow apart, {seconds(spent)}, {memory:.2f} GB",
        "bounded within 1e-5, in seconds, under 2 GB",
        certainty != "estimated" and gap <= 1e-5 and spent < 20 and memory < 2,
    )


def mesh(work: str, shape: str) -> Row:
    (spent, certainty, _, error), memory = in_fresh_process(answer, shape, 10)
    return Row(
        work,
        f"{certainty}, ±{error:.3%}, {seconds(spent)}, {memory:.2f} GB",
        "within 0.1%, in seconds, under 2 GB",
        error <= 1e-3 and spent < 20 and memory < 2,
    )


def run() -> Iterator[Row]:
    yield against_repyability("`ladder_38.dot`", netmodel.read(CASES / "ladder_38.dot"), 100, 2)
    yield against_relibmss()
    yield length("equal", None)
    yield length("unequal", 1)
    yield three_trunks()
    yield mesh("a 10 × 10 grid, each belt feeding across and down", "street_grid")
    yield mesh("a 10 × 10 grid, each belt feeding the three below", "grid")
