"""Fitting: time against the size of a log, and how often the intervals cover the truth."""

import math
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

import netmodel
from benchmarks.harness import EXAMPLES, Row, best_time, seconds
from netmodel.fitting import fit_idlers
from netmodel.network.check import check
from netmodel.simulation import stoppage_log

_LINEAR = 1.5
_LOGS, _IDLER_RECORDS = 40, 300


def run() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "records.csv")
        yield from _growth(file)
        for failures in ("line", "independent", "interlocked"):
            yield _rate_coverage(file, failures)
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
        for name, found in (
            netmodel.fit(file, mine, failures=failures).to_dict()["elements"].items()
        ):
            for key, truth in zip(hits, truths[name], strict=True):
                hits[key].append(found[f"{key}_low"] <= truth <= found[f"{key}_high"])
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
