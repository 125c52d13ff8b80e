"""What one outlet receives, or what is delivered of one cargo, as a scenario's outcome."""

from typing import TYPE_CHECKING

from netmodel.analysis.effort import Effort
from netmodel.engines.protocol import Outcome
from netmodel.engines.select import choose_engine
from netmodel.network.model import Network
from netmodel.studies.scenarios.targets import measured_elements

if TYPE_CHECKING:
    from netmodel.simulation.replications.run_length import RunLength


def delivered(
    network: Network, name: str, effort: Effort, runs: "RunLength | None", jobs: int | None
) -> Outcome:
    engine, measured = choose_engine(network), measured_elements(network, name)
    if not measured:
        return Outcome(0.0, 0.0, 0.0, network.inflow, "exact")
    if measured == network.outlets:
        return engine.solve(network, effort, runs, jobs)
    # Imported late: it loads the simulation.
    from netmodel.engines.control_variates import simulated

    return simulated(network, runs, effort, jobs, measured)
