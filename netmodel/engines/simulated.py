"""The simulation engine. It imports the simulation only when used, to keep start-up quick."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from netmodel.analysis.effort import Effort
from netmodel.engines.protocol import Outcome
from netmodel.errors import Notice
from netmodel.network.features import BASIC, features_of, in_words
from netmodel.network.model import Element, Network
from netmodel.results import Result
from netmodel.simulation.assembly.validation import MODELLED

if TYPE_CHECKING:
    from netmodel.simulation.replications.run_length import RunLength


class SimulationEngine:
    """Discrete-event simulation of a fluid flow, with confidence intervals.

    `precision` and `jobs` apply to `analyze`, and mean what they do in `simulate`.
    """

    models = MODELLED
    simulates = True

    def __init__(self, precision: float | None = None, jobs: int | None = None) -> None:
        self._precision, self._jobs = precision, jobs

    def analyze(self, network: Network, effort: Effort, share: float = 1.0) -> Result:
        from netmodel.engines.simulated_measures import SimulationDetails
        from netmodel.simulation.api import simulate_network
        from netmodel.simulation.replications.run_length import USUAL_WORK

        if unused := [name for name in effort.unusual() if name != "seed"]:
            warning = (
                f"{' and '.join(unused)} had no effect, since this layout is simulated: "
                "use precision instead"
            )
            network = replace(network, warnings=(*network.warnings, Notice(warning, "no-effect")))
        work, precision, jobs = USUAL_WORK * share, self._precision, self._jobs
        simulation = simulate_network(
            network, seed=effort.seed, jobs=jobs, precision=precision, work=work
        )
        reason = in_words(features_of(network) - BASIC)
        return Result(
            k_n=simulation.k_n,
            throughput=simulation.throughput,
            inflow=simulation.inflow,
            annual_tonnes=simulation.annual_tonnes,
            certainty=simulation.certainty,
            bounds=simulation.bounds,
            failures=simulation.failures,
            method=simulation.method + (f", because the layout has {reason}" if reason else ""),
            warnings=simulation.warnings,
            _network=network,
            _details=SimulationDetails(simulation, work, precision, jobs),
        )

    def solve(
        self, network: Network, effort: Effort, runs: "RunLength | None", jobs: int | None
    ) -> Outcome:
        from netmodel.engines.control_variates import simulated

        return simulated(network, runs, effort, jobs)

    def solve_many(self, network: Network, variants: Sequence[Mapping[int, Element]]) -> None:
        return None
