"""Fitting: time against the size of a log, and how often intervals and warnings are right."""

import math
import tempfile
from collections.abc import Callable, Iterator, Mapping
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import netmodel
from benchmarks.harness import EXAMPLES, Row, best_time, seconds
from netmodel.fitting import fit_idlers
from netmodel.fitting.results import ElementFit
from netmodel.network.check import check
from netmodel.reliability.rates import Rates
from netmodel.simulation import stoppage_log

_LINEAR = 1.5
_LINE = ["face", "gate", "trunk"]
_LOGS, _STEADY_LOGS, _IDLER_RECORDS = 40, 1000, 300


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "records.csv")
        yield from _growth(file)
        yield from _growth_of_the_whole(file)
        for failures in ("line", "independent", "interlocked"):
            yield _rate_coverage(file, failures)
        yield from _as_it_is_run(file)
        yield _trend_alarms(file)
        yield _idler_coverage(file)


def _write_log(file: Path, names: list[str], rows: int) -> None:
    random = np.random.default_rng(1)
    starts = np.sort(random.integers(0, 30 * rows, rows)).tolist()
    lengths = random.geometric(1 / 40, rows).tolist()

    def shown(minutes: int) -> str:
        return f"{datetime(1970, 1, 1) + timedelta(minutes=minutes):%d.%m.%Y %H:%M}"

    lines = [
        f"{name};{shown(start)};{shown(start + length)};motor"
        for name, start, length in zip(random.choice(names, rows), starts, lengths, strict=True)
    ]
    file.write_text("\n".join(["element;start;end;cause", *lines]), encoding="utf-8")


def _growth(file: Path) -> Iterator[Row]:
    mine = netmodel.read(EXAMPLES / "colliery.dot")
    times = {}
    for rows in (10_000, 100_000, 1_000_000):
        _write_log(file, list(mine), rows)
        times[rows] = best_time(
            lambda: netmodel.fit(file, mine, failures="interlocked"), 1 if rows > 1e5 else 3
        )
        yield Row(f"a CSV log of {rows:,} rows, interlocked", seconds(times[rows]))
    ratio = times[1_000_000] / times[100_000] / 10
    work = "time for a row at 1,000,000 rows, over that at 100,000"
    yield Row(work, f"{ratio:.2f}", f"at most {_LINEAR}", ratio <= _LINEAR)


def _write_states(file: Path, rows: int) -> None:
    """A face and two belts, a row for each state, with delays from outside."""
    random = np.random.default_rng(1)
    edges = np.r_[0, random.geometric(1 / 30, rows // 3).cumsum()].tolist()
    stops = random.integers(4, size=rows // 3).tolist()
    lines = [
        f"{name},{edges[k]},{edges[k + 1]},"
        + ("running" if k % 2 == 0 else "motor" if stop == i else "no coal")
        for k, stop in enumerate(stops)
        for i, name in enumerate(_LINE)
    ]
    file.write_text("\n".join(["element,start (min),end (min),state", *lines]), encoding="utf-8")


def _write_samples(file: Path, rows: int) -> None:
    down = np.random.default_rng(1).integers(30, size=rows // 10).repeat(10).tolist()
    lines = [
        f"{datetime(2020, 1, 1) + timedelta(minutes=k)},{i != 0:d},{i != 1:d},{i != 2:d}"
        for k, i in enumerate(down)
    ]
    file.write_text("\n".join([",".join(["time", *_LINE]), *lines]), encoding="utf-8")


def _growth_of_the_whole(file: Path) -> Iterator[Row]:
    """With the account of the hours and the back-test, as the command gives them."""
    line = nx.path_graph(_LINE, nx.DiGraph)
    line.nodes[_LINE[0]]["inflow"] = 100
    colliery = netmodel.read(EXAMPLES / "colliery.dot")
    shapes: dict[str, tuple[Callable[[Path, int], None], nx.DiGraph[str]]] = {
        "stops of the colliery": (lambda f, rows: _write_log(f, list(colliery), rows), colliery),
        "states": (_write_states, line),
        "samples of three signals": (_write_samples, line),
    }
    for shape, (write, mine) in shapes.items():
        times = []
        for rows in (100_000, 1_000_000):
            write(file, rows)
            whole = partial(_whole_result, file, mine)
            times.append(best_time(whole, 1 if rows > 1e5 else 2))
        ratio = times[1] / times[0] / 10
        yield Row(
            f"1,000,000 {shape}, with the account and the back-test",
            f"{seconds(times[1])}; {ratio:.2f} times as long a row as at 100,000",
            f"at most {_LINEAR}",
            ratio <= _LINEAR,
        )


def _whole_result(file: Path, mine: "nx.DiGraph[str]") -> object:
    return netmodel.fit(file, mine).to_dict()


def _as_it_is_run(file: Path) -> Iterator[Row]:
    mine = netmodel.read(EXAMPLES / "district.dot")
    mine.graph["roster"] = "Mon-Fri 06:00-22:00; Sat 06:00-14:00"
    for name in ("longwall", "gate_1", "gate_2", "main"):
        mine.nodes[name]["startup_time"] = "5 min"
    mine.add_nodes_from(["power", "chute"], kind="cause", mtbf=100, mttr=1)
    mine.add_edges_from([("power", "longwall"), ("power", "heading"), ("chute", "main")])
    truths = {element.name: element.own.rates for element in check(mine).elements}
    hits: dict[str, list[bool]] = {"lambda": [], "mu": [], "gamma": []}
    agreed = []
    for seed in range(_LOGS):
        stoppage_log(mine, hours=8760, seed=seed).write(file)
        result = netmodel.fit(file, mine)
        agreed.append(bool(result.backtest and result.backtest.agrees))
        _count_hits({n: e for n, e in result.elements.items() if n != "drift"}, truths, hits)
    work = "a simulated year with a roster, start-ups and causes"
    yield _coverage(work, hits)
    share = float(np.mean(agreed))
    yield Row(
        f"{work}: back-tests passed, of {_LOGS}", f"{share:.0%}", "95% or more", share >= 0.95
    )


def _trend_alarms(file: Path) -> Row:
    random, alarms = np.random.default_rng(1), 0
    for _ in range(_STEADY_LOGS):
        rows = [
            f"{name},{start:.3f},{end:.3f}"
            for name, mtbf in zip(_LINE, (10, 30, 90), strict=True)
            for start, end in random.exponential([mtbf, 1], (300, 2)).cumsum().reshape(-1, 2)
            if start < 2000
        ]
        file.write_text("\n".join(["element,start (h),end (h)", *rows]), encoding="utf-8")
        warnings = netmodel.fit(file, since=0, until=2000).warnings
        alarms += any(warning.code == "trend" for warning in warnings)
    share, margin = alarms / _STEADY_LOGS, 3 * math.sqrt(0.95 * 0.05 / _STEADY_LOGS)
    work = f"logs with no trend that get a warning of one, of {_STEADY_LOGS:,}"
    return Row(work, f"{share:.1%}", f"5% ± {margin:.1%}", abs(share - 0.05) <= margin)


def _count_hits(
    fits: Mapping[str, ElementFit], truths: Mapping[str, Rates], hits: dict[str, list[bool]]
) -> None:
    for name, element in fits.items():
        for key, truth in zip(hits, truths[name], strict=True):
            low, high = (getattr(element, f"{key}_{end}") for end in ("low", "high"))
            hits[key].append(low <= truth <= high)


def _coverage(work: str, hits: dict[str, list[bool]]) -> Row:
    count = min(map(len, hits.values()))
    margin = 3 * math.sqrt(0.95 * 0.05 / count)
    shares = {key: float(np.mean(covered)) for key, covered in hits.items()}
    return Row(
        f"{work}: share of {count:,} intervals that cover",
        ", ".join(f"{key} {share:.1%}" for key, share in shares.items()),
        f"95% ± {margin:.1%}",
        all(abs(share - 0.95) <= margin for share in shares.values()),
    )


def _rate_coverage(file: Path, failures: str) -> Row:
    mine = netmodel.read(EXAMPLES / "colliery.dot")
    truths = {element.name: element.own.rates for element in check(mine).elements}
    hits: dict[str, list[bool]] = {"lambda": [], "mu": [], "gamma": []}
    for seed in range(_LOGS):
        stoppage_log(mine, hours=8760, seed=seed, failures=failures).write(file)
        _count_hits(netmodel.fit(file, mine, failures=failures).elements, truths, hits)
    return _coverage(f"a simulated year of the colliery, {failures}", hits)


def _idler_coverage(file: Path) -> Row:
    shape, scale, window = 1.1, 1364 * 24, 6 * 8760
    truths = {"idler_shape": shape, "scale": scale, "idler_life": scale * math.gamma(1 + 1 / shape)}
    hits: dict[str, list[bool]] = {key: [] for key in truths}
    random = np.random.default_rng(1)
    for _ in range(_IDLER_RECORDS):
        times = (scale * random.weibull(shape, (150, 60))).cumsum(axis=1) - 30 * 8760
        rows = [f"{p},{times[p, k]:.2f}" for p, k in np.argwhere((times > 0) & (times < window))]
        file.write_text("\n".join(["position,replaced (h)", *rows]), encoding="utf-8")
        found = fit_idlers(file, since=0, until=window, positions=150).to_dict()["elements"][
            "idlers"
        ]
        for key, truth in truths.items():
            hits[key].append(found[f"{key}_low"] <= truth <= found[f"{key}_high"])
    return _coverage("150 idler positions through six years", hits)
