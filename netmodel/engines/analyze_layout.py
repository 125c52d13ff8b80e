"""`analyze`: check a layout, pick the engine that suits it, and return one kind of result."""

from collections.abc import Iterable

from netmodel.analysis.effort import Effort
from netmodel.engines.select import choose_engine
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.network.check import check
from netmodel.results import Result
from netmodel.support.gc_pause import collector_paused


def analyze(
    layout: AnyLayout,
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
    limits = {"tolerance": tolerance, "time_limit": time_limit, "memory_limit": memory_limit}
    effort = Effort.of(limits | {"seed": seed})
    with collector_paused():
        network = check(
            as_layout(layout),
            failures=failures,
            crews=crews,
            outlets=outlets,
            operating_hours=operating_hours,
        )
        return choose_engine(network).analyze(network, effort)
