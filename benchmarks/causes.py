"""Layouts with causes, against the same layouts without them."""

from collections.abc import Iterator

import netmodel
from benchmarks import mines
from benchmarks.harness import Row, best_times, seconds


def against_none(work: str, mine, most: float | None = None) -> Row:
    plain = mine.subgraph(n for n, kind in mine.nodes(data="kind") if kind != "cause").copy()
    without, with_them = best_times(
        lambda: netmodel.analyze(plain).elements, lambda: netmodel.analyze(mine).elements
    )
    certainty, ratio = netmodel.analyze(mine).certainty, with_them / without
    measured = f"{seconds(with_them)} ({certainty}) against {seconds(without)}: {ratio:.1f}×"
    work += ", with every loss, against no causes"
    if most is None:
        return Row(work, measured)
    return Row(work, measured, f"exact, at most {most}×", certainty == "exact" and ratio <= most)


def run() -> Iterator[Row]:
    yield against_none(
        "200 elements with a derating cause on every belt and ten substations",
        mines.districts(10, causes=True),
        10,
    )
    yield against_none("twin trunks with crossovers and ten substations", mines.powered_trunks(10))
