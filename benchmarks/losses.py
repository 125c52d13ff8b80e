"""Simulated losses: their cost and truth, how commands grow, and what intervals cover."""

import math
import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import networkx as nx

import netmodel
from benchmarks.harness import CASES, Row, seconds
from netmodel.network.check import check
from netmodel.reliability.confidence_intervals import mean_interval
from netmodel.simulation.assembly.model import build_model
from netmodel.simulation.replications.experiment import Experiment
from netmodel.simulation.replications.run_length import means_of, year_of
from netmodel.simulation.replications.warmup import find_warm_up

# Each layout, the years of its long paired runs, and the places in the ranking that they check.
MINES = {
    "operation/whole_mine": (120, range(7)),
    "twin_bunkers_80": (16, (0, 1, 5)),
    "bunkers_200": (12, (0, 1, 5)),
}
SEEDS = 200


def timed(work):
    start = time.process_time()
    return work(), time.process_time() - start


def run() -> Iterator[Row]:
    # So that no timing includes compiling.
    for name in MINES:
        netmodel.simulate(netmodel.read(CASES / f"{name}.dot"), hours=1, runs=2)
    for name in MINES:
        yield from largest_losses(name)
    yield from growth()
    yield from coverage()


def largest_losses(name: str) -> Iterator[Row]:
    mine, title = netmodel.read(CASES / f"{name}.dot"), f"`{Path(name).name}`"
    result, for_k_n = timed(lambda: netmodel.analyze(mine, precision="0.1%", jobs=1))
    elements, for_losses = timed(lambda: result.elements)
    leaders = sorted(elements, key=lambda element: -elements[element].loss)[:10]
    margins = {
        leader: elements[leader].loss_bounds[1] - elements[leader].loss for leader in leaders
    }
    widest = max(margins[leader] / elements[leader].loss for leader in leaders)
    ratio = for_losses / for_k_n
    yield Row(
        f"{title}: every loss, against K_n to ±0.1%",
        f"{seconds(for_losses)} against {seconds(for_k_n)}: {ratio:.1f}×; "
        f"the ten largest within ±{widest:.1%}",
        "at most 5×, and ±10%",
        ratio <= 5 and widest <= 0.1,
    )
    years, places = MINES[name]
    names = [leaders[place] for place in places]
    errors, shown = [], []
    for leader, (gain, margin) in zip(names, long_pairs(mine, names, years), strict=True):
        loss = elements[leader].loss
        errors.append(abs(loss - gain) / (math.hypot(margin, margins[leader]) / 2))
        shown.append(f"{loss:.1f} ± {margins[leader]:.1f} against {gain:.1f} ± {margin:.1f}")
    yield Row(
        f"{len(names)} of those, against {years} years of paired runs",
        f"{'; '.join(shown[:3])}; at most {max(errors):.1f} standard errors apart",
        "within 3",
        max(errors) <= 3,
    )


def long_pairs(mine: nx.DiGraph, names: list[str], years: int) -> Iterator[tuple[float, float]]:
    """Each element's loss from plain runs of a year, with and without its failures."""
    network = check(mine)
    model = build_model(network)
    base = Experiment(model, find_warm_up(model), year_of(network), range(years), seed=2)
    before = means_of(base, None)
    for name in names:
        elements = tuple(e.with_gamma(0) if e.name == name else e for e in network.elements)
        flawless = build_model(replace(network, elements=elements))
        yield mean_interval(means_of(replace(base, model=flawless), None) - before)


def districts_with_bins(count: int) -> nx.DiGraph:
    """Eight elements to a district, along a trunk to a shaft bin. The hoist is the bottleneck."""
    rng, mine, inflow = random.Random(0), nx.DiGraph(crews=math.ceil(count / 2)), 0
    for i in range(count):
        rate = rng.choice((450, 550, 700))
        inflow += rate + 90
        mine.add_node(f"face {i}", inflow=rate, mtbf=rng.randint(8, 15), mttr=0.9)
        mine.add_node(f"loader {i}", capacity=1000, mtbf=rng.randint(50, 80), mttr=0.7)
        mine.add_node(f"gate {i}", capacity=1000, mtbf=rng.randint(40, 60), mttr=1.1)
        mine.add_node(f"bin {i}", capacity=900, storage=rng.choice((300, 500, 800)))
        mine.add_node(f"heading {i}", inflow=90, mtbf=9, mttr=1)
        mine.add_node(f"belt {i}", capacity=300, mtbf=100, mttr=1)
        mine.add_node(f"main {i}", capacity=1100, mtbf=rng.randint(80, 140), mttr=1.5)
        mine.add_node(f"trunk {i}", capacity=1.05 * inflow, mtbf=40 * count, mttr=2)
        nx.add_path(mine, [f"{part} {i}" for part in ("face", "loader", "gate", "bin", "main")])
        nx.add_path(mine, [f"{part} {i}" for part in ("heading", "belt", "main", "trunk")])
    mine.add_node("shaft bin", storage=inflow)
    mine.add_node("hoist", capacity=0.95 * inflow, mtbf=120, mttr=2)
    mine.nodes["hoist"].update(maintenance_every=24, maintenance_for=1.5)
    nx.add_path(mine, [*(f"trunk {i}" for i in range(count)), "shaft bin", "hoist"])
    return mine


def command_times(mine: nx.DiGraph) -> dict[str, float]:
    """`draw` and `report` first do all that `analyze` does, so that is timed only once."""

    def analyze():
        result = netmodel.analyze(mine, precision="0.5%", jobs=1)
        return result, result.ranking, result.to_dict()

    (result, *_), taken = timed(analyze)
    with tempfile.TemporaryDirectory() as folder:
        _, drawing = timed(lambda: netmodel.draw(result, Path(folder, "mine.svg")))
        _, writing = timed(lambda: netmodel.report(result, Path(folder, "mine.html")))
    return {"analyze": taken, "draw": taken + drawing, "report": taken + drawing + writing}


def growth() -> Iterator[Row]:
    # The first call loads the libraries that the views use.
    command_times(netmodel.read(CASES / "series.dot"))
    small, large = (command_times(districts_with_bins(count)) for count in (5, 50))
    for command, taken in large.items():
        ratio = taken / small[command]
        yield Row(
            f"`{command}` with bunkers, from 42 elements to 402, at ±0.5%",
            f"{seconds(small[command])} to {seconds(taken)}: {ratio:.1f}×",
            "at most 30×",
            ratio <= 30,
        )


def one_crew_mine(**shaft: float) -> nx.DiGraph:
    """With one crew it must be simulated, yet it has a closed form."""
    mine = nx.DiGraph([("face", "shaft")], failures="independent", crews=1)
    mine.nodes["face"].update(inflow=1000, mtbf=100, mttr=2)
    mine.nodes["shaft"].update(shaft)
    return mine


def markov_throughput(mine: nx.DiGraph) -> float:
    """Of `one_crew_mine`, by the balance equations of its five states."""
    (la, ma), (lb, mb) = ((1 / d["mtbf"], 1 / d["mttr"]) for _, d in mine.nodes(data=True))
    # a is in repair, alone or with b waiting, and likewise b; each over the chance that both work.
    both = (ma + lb) * (mb + la) - la * lb
    a = (la * (mb + la) + la * lb) / both
    b = (lb * (ma + lb) + la * lb) / both
    return 1000 / (1 + a * (1 + lb / ma) + b * (1 + la / mb))


def coverage() -> Iterator[Row]:
    effort = {"runs": 20, "hours": 8760, "jobs": 1}
    for title, mtbf, mttr in (("no rare stops", 200, 4), ("a month's stop in 5 years", 40000, 800)):
        now, quicker = (one_crew_mine(mtbf=mtbf, mttr=time) for time in (mttr, mttr / 4))
        truth = markov_throughput(now)
        found = [netmodel.simulate(now, seed=seed, **effort).bounds for seed in range(SEEDS)]
        yield covering(f"`simulate`, {title}", found, truth)
        found = [gain_bounds(now, quicker, seed, effort) for seed in range(SEEDS)]
        yield covering(f"`compare`, {title}", found, markov_throughput(quicker) - truth)


def gain_bounds(before, after, seed, effort) -> tuple[float, float]:
    return netmodel.compare([before, after], seed=seed, **effort).designs[1].gain.bounds


def covering(work: str, intervals: list[tuple[float, float]], truth: float) -> Row:
    share = statistics.fmean(low <= truth <= high for low, high in intervals)
    margin = statistics.median(high - low for low, high in intervals) / 2
    return Row(
        f"{work}: 95% intervals from 20 runs of a year",
        f"{share:.1%} of {len(intervals)} cover {truth:.1f} t/h, at ± {margin:.2g}",
        "at least 92%",
        share >= 0.92,
    )
