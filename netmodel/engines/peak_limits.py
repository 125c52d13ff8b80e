"""The bottleneck of a simulated layout, with the capacities that hold back only the faces' peaks.

The peaks together may exceed a capacity and lose nothing, if they seldom meet or a bunker takes
them in. So the mine is simulated briefly with nothing failing, to see which limits are reached.
"""

import math
from dataclasses import replace

from netmodel.analysis.measures.bottleneck import limits_of
from netmodel.analysis.structure.flow_graph import steady_carriers
from netmodel.network.model import Element, Network
from netmodel.results import Limits

# A limit that is reached for less than this share of the time is no bottleneck.
_SELDOM = 0.01
_SHARE_OF_WORK = 0.01


def limits_with_peaks(network: Network, jobs: int | None = None) -> Limits:
    """Only the bottleneck allows for cycles. The flows are still those of steady faces."""
    limits = limits_of(network)
    if not any(element.cycle for element in network.elements):
        return limits
    bottleneck = dict.fromkeys([*limits.bottleneck, *_peak_limits(network, jobs)])
    return limits._replace(bottleneck=tuple(bottleneck))


def _peak_limits(network: Network, jobs: int | None) -> list[str]:
    # Imported late, to keep start-up quick.
    from netmodel.simulation.api import simulate_network
    from netmodel.simulation.replications.run_length import USUAL_WORK

    working = replace(network, elements=tuple(map(_always_working, network.elements)))
    run = simulate_network(working, jobs=jobs, work=USUAL_WORK * _SHARE_OF_WORK)
    if all(run.loads[f].held_back + run.elements[f].blocked < _SELDOM for f in run.faces):
        return []
    roomy = {network.index[name] for name, use in run.bunkers.items() if use.full < _SELDOM}
    limits = limits_of(_at_peak(network, roomy))
    overloaded = {*limits.bottleneck, *limits.turned_away}
    return [name for name, load in run.loads.items() if name in overloaded and load.full >= _SELDOM]


def _always_working(element: Element) -> Element:
    """Faces keep their rosters, since those on different shifts never meet."""
    roster = element.roster if element.inflow else None
    return element.with_gamma(0)._replace(
        maintenance=None, startup_time=0.0, resume_level=1.0, roster=roster
    )


def _at_peak(network: Network, roomy: set[int]) -> Network:
    """Every face steady at its peak. The `roomy` bunkers take all that comes, as outlets do."""
    network = steady_carriers(network)
    elements = (
        e._replace(
            inflow=e.peak, cycle=None, cargo="", capacity=math.inf if i in roomy else e.capacity
        )
        for i, e in enumerate(network.elements)
    )
    return replace(
        network,
        elements=tuple(elements),
        successors=tuple(() if i in roomy else heads for i, heads in enumerate(network.successors)),
        predecessors=tuple(
            tuple(tail for tail in tails if tail not in roomy) for tails in network.predecessors
        ),
        outlets=tuple(sorted(roomy.union(network.outlets))),
    )
