"""`analyze`: check a layout, pick the engine that suits it, and return one kind of result."""

from collections.abc import Iterable
from dataclasses import replace

from netmodel.analysis.effort import Effort
from netmodel.analysis.mean_throughput import Throughput
from netmodel.engines.analytic_measures import AnalysisDetails
from netmodel.network.check import check
from netmodel.network.features import why_simulate
from netmodel.network.input.source_location import Layout
from netmodel.network.model import Network
from netmodel.results import Result
from netmodel.support.gc_pause import collector_paused


def analyze(
    layout: Layout,
    *,
    failures: str | None = None,
    crews: int | None = None,
    outlets: str | Iterable[str] | None = None,
    operating_hours: float | None = None,
    tolerance: float = Effort.tolerance,
    time_limit: float = Effort.time_limit,
    memory_limit: float = Effort.memory_limit,
    seed: int = Effort.seed,
) -> Result:
    """The long-run throughput of `layout`, by the most certain method that suits it.

    `failures`, `crews`, `outlets` and `operating_hours` override the graph attributes. Where an
    exact answer is out of reach, bounds are tightened to `tolerance` of the inflow, within
    `time_limit` seconds and `memory_limit` GB. `seed` fixes whatever is sampled or simulated.

    >>> import networkx as nx
    >>> mine = nx.DiGraph([("face", "belt"), ("belt", "shaft")])
    >>> mine.nodes["face"].update(inflow=600, mtbf=20, mttr=1)
    >>> mine.nodes["belt"].update(gamma=0.15)
    >>> result = analyze(mine)
    >>> round(result.throughput, 6), result.certainty
    (500.0, 'exact')
    """
    effort = Effort(tolerance, time_limit, memory_limit, seed)
    with collector_paused():
        network = check(
            layout, failures=failures, crews=crews, outlets=outlets, operating_hours=operating_hours
        )
        return analyze_network(network, effort)


def analyze_network(network: Network, effort: Effort) -> Result:
    if why_simulate(network):
        from netmodel.engines.simulated import estimate

        if idle := [name for name in effort.unusual() if name != "seed"]:
            doubt = (
                f"{' and '.join(idle)} had no effect, since this layout is simulated: "
                "simulate has options of its own for precision"
            )
            network = replace(network, warnings=(*network.warnings, doubt))
        return estimate(network, seed=effort.seed)
    answer = Throughput(network, effort)
    return Result(
        k_n=answer.mean / network.inflow,
        throughput=answer.mean,
        inflow=network.inflow,
        annual_tonnes=answer.mean * network.operating_hours,
        certainty=answer.certainty,
        bounds=answer.bounds,
        failures=network.failures,
        method=answer.method,
        warnings=(*network.warnings, *answer.warnings),
        _network=network,
        _details=AnalysisDetails(answer),
    )
