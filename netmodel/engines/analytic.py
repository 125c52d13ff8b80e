"""The analytic engine: steady-state probabilities, with no simulation of time."""

from collections.abc import Mapping, Sequence

from netmodel.analysis.effort import Effort
from netmodel.analysis.mean_throughput import Throughput
from netmodel.analysis.solver.vectorised import mean_throughputs
from netmodel.engines.analytic_measures import AnalysisDetails
from netmodel.engines.protocol import Outcome
from netmodel.network.features import BASIC, Feature, element_features
from netmodel.network.model import Element, Network
from netmodel.results import Result


class AnalyticEngine:
    """Long-run means depend only on each mode's γ, so it takes any time distributions."""

    models = BASIC | {Feature.CAUSES, Feature.CARGO}
    simulates = False

    def analyze(self, network: Network, effort: Effort, share: float = 1.0) -> Result:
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

    def solve(self, network: Network, effort: Effort, runs: object, jobs: int | None) -> Outcome:
        answer = Throughput(network, effort)
        outcome = Outcome(answer.mean, *answer.bounds, network.inflow, answer.certainty)
        return outcome._replace(warnings=tuple(answer.warnings))

    def solve_many(
        self, network: Network, variants: Sequence[Mapping[int, Element]]
    ) -> list[float] | None:
        changed = (element for variant in variants for element in variant.values())
        if not element_features(changed) <= self.models:
            return None
        means = mean_throughputs(network, variants)
        return None if means is None else list(means.tolist())
