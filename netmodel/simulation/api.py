"""`simulate`: choose the runs, play them, and sum them up."""

import math
from collections.abc import Iterable
from dataclasses import replace

from netmodel.network.check import check
from netmodel.network.input.source_location import Layout
from netmodel.network.model import Network
from netmodel.network.run_options import MOST_RUNS, quantity, whole_number
from netmodel.simulation.build.model import build_model
from netmodel.simulation.build.validation import refusal
from netmodel.simulation.replications.run_length import (
    DEFAULT_SEED,
    FEWEST_RUNS,
    PARTS,
    USUAL_WORK,
    effort_for,
    interval,
    year_of,
)
from netmodel.simulation.replications.threads import Played, play, refuse_endless
from netmodel.simulation.replications.warmup import settle
from netmodel.simulation.replications.worker import Trial
from netmodel.simulation.result import SimulationResult
from netmodel.simulation.summary import summarise

DEFAULT_SHIFT = 8.0
# A spread judged from few runs is rough, so their number grows in steps no greater than this.
_MOST_GROWTH = 10


def simulate(
    layout: Layout,
    *,
    hours: float | str | None = None,
    runs: int | None = None,
    seed: int = DEFAULT_SEED,
    jobs: int | None = None,
    precision: float | str | None = None,
    shift: float | str = DEFAULT_SHIFT,
    failures: str | None = None,
    crews: int | None = None,
    outlets: str | Iterable[str] | None = None,
    operating_hours: float | None = None,
) -> SimulationResult:
    """Simulate `runs` runs of `hours` each, after a warm-up that is chosen to suit the layout.

    By default the runs last a year. If `runs` is not given either, both are chosen to take about
    a second. With `precision`, such as 0.001 or "0.1%", runs are added until the 95% interval is
    within that share of the throughput. The result depends on `seed` but not on `jobs`, the number
    of cores used (by default all). `shift` is a shift's length, for its tonnage. `failures`,
    `crews`, `outlets` and `operating_hours` override the graph attributes.

    >>> import networkx as nx
    >>> mine = nx.DiGraph([("face", "bin"), ("bin", "belt"), ("belt", "shaft")])
    >>> mine.nodes["face"].update(inflow=500, mtbf=20, mttr=2)
    >>> mine.nodes["bin"].update(storage=600)
    >>> mine.nodes["belt"].update(capacity=700, mtbf=12.5, mttr=2.5)
    >>> result = simulate(mine, precision="0.1%")
    >>> round(result.k_n, 2), result.certainty
    (0.81, 'estimated')
    """
    network = check(
        layout, failures=failures, crews=crews, outlets=outlets, operating_hours=operating_hours
    )
    return simulate_network(
        network,
        hours=None if hours is None else quantity("hours", hours),
        runs=None if runs is None else whole_number("runs", runs),
        seed=whole_number("seed", seed),
        jobs=None if jobs is None else whole_number("jobs", jobs),
        precision=None if precision is None else quantity("precision", precision),
        shift=quantity("shift", shift),
    )


def simulate_network(
    network: Network,
    *,
    hours: float | None = None,
    runs: int | None = None,
    seed: int = DEFAULT_SEED,
    jobs: int | None = None,
    precision: float | None = None,
    shift: float = DEFAULT_SHIFT,
    work: float = USUAL_WORK,
) -> SimulationResult:
    model = build_model(network)
    start = settle(model, jobs)
    if runs and not hours:
        hours = year_of(network)
    effort = effort_for(model, start.warm_up, work, hours)
    runs = max(runs or 0, 2 * FEWEST_RUNS) if precision else runs or effort.runs
    year = network.operating_hours
    periods = (shift, 24.0, year / 12, year, *[effort.hours / PARTS] * (runs == 1))
    trial = Trial(model, start, effort.hours, range(runs), seed, detailed=True, periods=periods)
    played = play(trial, jobs)
    while precision and (needed := _runs_needed(network, played, precision)) > runs:
        more = replace(trial, runs=range(runs, min(needed, _MOST_GROWTH * runs)))
        refuse_endless([replace(trial, runs=range(needed))])
        played = played.joined(
            play(more, jobs, f"Simulating {more.runs.stop} of about {needed} runs")
        )
        runs = more.runs.stop
    return summarise(replace(trial, runs=range(runs)), played)


def _runs_needed(network: Network, played: Played, precision: float) -> int:
    runs = len(played.tally.means)
    mean, margin = interval(played.tally.means)
    if margin <= precision * mean:
        return runs
    needed = math.ceil(1.05 * runs * (margin / (precision * mean)) ** 2)
    if needed > MOST_RUNS:
        raise refusal(
            network,
            f"that precision would take about {needed:.2g} runs, and the limit is {MOST_RUNS:.0e}. "
            "Ask for less precision, or for longer runs",
        )
    return needed
