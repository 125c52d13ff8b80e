"""`simulate`: choose the runs, run them, and sum them up."""

from collections.abc import Iterable
from dataclasses import replace

from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.network.check import check
from netmodel.network.model import Network
from netmodel.network.run_options import DEFAULT_SEED, DEFAULT_SHIFT, checked_options
from netmodel.simulation.assembly.model import build_model
from netmodel.simulation.replications.experiment import Experiment
from netmodel.simulation.replications.rare_stops import with_rare_stops
from netmodel.simulation.replications.run_length import (
    FEWEST_RUNS,
    MOST_GROWTH,
    PARTS,
    USUAL_WORK,
    run_length_for,
    runs_needed,
    year_of,
)
from netmodel.simulation.replications.threads import (
    check_run_time,
    run_experiment,
)
from netmodel.simulation.replications.warmup import find_warm_up
from netmodel.simulation.result import SimulationResult
from netmodel.simulation.summary import summarise


def simulate(
    layout: AnyLayout,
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
        as_layout(layout),
        failures=failures,
        crews=crews,
        outlets=outlets,
        operating_hours=operating_hours,
    )
    options = {"hours": hours, "runs": runs, "seed": seed, "jobs": jobs}
    return simulate_network(
        network, **checked_options(options | {"precision": precision, "shift": shift})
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
    start = find_warm_up(model, jobs)
    if runs and not hours:
        hours = year_of(network)
    length = run_length_for(model, start.warm_up, work, hours)
    runs = max(runs or 0, 2 * FEWEST_RUNS) if precision else runs or length.runs
    year = network.operating_hours
    periods = (shift, 24.0, year / 12, year, *[length.hours / PARTS] * (runs == 1))
    experiment = with_rare_stops(
        Experiment(model, start, length.hours, range(runs), seed, detailed=True, periods=periods)
    )
    output = run_experiment(experiment, jobs)
    while precision and (needed := runs_needed(network, output.totals.means, precision)) > runs:
        more = replace(experiment, runs=range(runs, min(needed, MOST_GROWTH * runs)))
        check_run_time([replace(experiment, runs=range(needed))])
        output = output.joined(
            run_experiment(more, jobs, f"Simulating {more.runs.stop} of about {needed} runs")
        )
        runs = more.runs.stop
        experiment = replace(experiment, runs=range(runs))
    return summarise(experiment, output)
