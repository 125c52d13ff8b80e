"""What one outlet receives, or what is delivered of one cargo, as a scenario's outcome."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from netmodel.analysis.effort import Effort
from netmodel.engines.protocol import Outcome
from netmodel.engines.select import choose_engine
from netmodel.network.input.sequence_text import cargo_name
from netmodel.network.model import Network
from netmodel.reliability.confidence_intervals import mean_interval
from netmodel.results import Result
from netmodel.studies.scenarios.targets import measured_elements

if TYPE_CHECKING:
    from netmodel.simulation.replications.run_length import RunLength

_SEEDS = 5


def delivered(
    network: Network, name: str, effort: Effort, runs: "RunLength | None", jobs: int | None
) -> Outcome:
    engine, measured = choose_engine(network), measured_elements(network, name)
    if not measured:
        return Outcome(0.0, 0.0, 0.0, network.inflow, "exact")
    if measured == network.outlets:
        return engine.solve(network, effort, runs, jobs)
    if engine.simulates:
        # Imported late: it loads the simulation.
        from netmodel.engines.control_variates import simulated

        return simulated(network, runs, effort, jobs, measured)
    is_outlet = network.index.get(name) in network.outlets

    def flow_in(result: Result) -> float:
        return result.outlets[name].delivered if is_outlet else result.cargo[cargo_name(name)]

    first = engine.analyze(network, effort)
    flow = flow_in(first)
    if first.certainty == first.certainty_of("outlets" if is_outlet else "carried") == "exact":
        return Outcome(flow, flow, flow, network.inflow, "exact")
    # How the flow divides comes from sampled states, so other seeds show how far it can be off.
    seeds = (replace(effort, seed=effort.seed ^ number) for number in range(1, _SEEDS))
    flows = np.array([flow, *(flow_in(engine.analyze(network, seeded)) for seeded in seeds)])
    mean, margin = mean_interval(flows)
    margin += (first.bounds[1] - first.bounds[0]) / 2
    return Outcome(mean, max(mean - margin, 0.0), mean + margin, network.inflow, "estimated")
