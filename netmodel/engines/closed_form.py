"""The closed-form engine: cycles and start-ups that reduce to a steady mine, solved exactly."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from netmodel.analysis.effort import Effort
from netmodel.engines.analytic import AnalyticEngine
from netmodel.engines.protocol import ConditionalEngine, Outcome
from netmodel.engines.steady_equivalent import SteadyEquivalent, steady_equivalent
from netmodel.network.features import Feature
from netmodel.network.model import Element, Network
from netmodel.results import Result


class ClosedFormEngine(ConditionalEngine):
    models = AnalyticEngine.models | {Feature.CYCLES, Feature.STARTUPS, Feature.INTERLOCKS}
    simulates = False

    def applies_to(self, network: Network) -> bool:
        return steady_equivalent(network) is not None

    def analyze(self, network: Network, effort: Effort, share: float = 1.0) -> Result:
        from netmodel.engines.closed_form_measures import ClosedFormDetails

        equivalent = _equivalent(network)
        steady = AnalyticEngine().analyze(equivalent.network, effort)
        reduced = ["face cycles"] * bool(equivalent.groups) + ["start-ups"] * bool(
            equivalent.restarts
        )
        return replace(
            steady,
            k_n=steady.throughput / network.inflow,
            inflow=network.inflow,
            failures=network.failures,
            method=f"{steady.method}, with {' and '.join(reduced)} in closed form",
            _network=network,
            _details=ClosedFormDetails(network, equivalent, steady, effort),
        )

    def solve(self, network: Network, effort: Effort, runs: object, jobs: int | None) -> Outcome:
        outcome = AnalyticEngine().solve(_equivalent(network).network, effort, runs, jobs)
        return outcome._replace(inflow=network.inflow)

    def solve_many(self, network: Network, variants: Sequence[Mapping[int, Element]]) -> None:
        return None


def _equivalent(network: Network) -> SteadyEquivalent:
    equivalent = steady_equivalent(network)
    assert equivalent is not None
    return equivalent
