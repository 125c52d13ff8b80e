"""The mean throughput of a network: exact, within proved bounds, or from sampled states."""

from functools import cached_property
from typing import TYPE_CHECKING

from netmodel.analysis.effort import Clock, Effort
from netmodel.analysis.solver.refinement import LOOSE, refine
from netmodel.analysis.solver.required_detail import DISTRIBUTION
from netmodel.analysis.structure.flow_graph import build_flow_graph
from netmodel.analysis.structure.graph_reduction import decompose
from netmodel.errors import Notice
from netmodel.network.model import Network
from netmodel.results import Certainty
from netmodel.support.arrays import Floats

if TYPE_CHECKING:
    from netmodel.analysis.monte_carlo.sampler import StateSampler

# With irreducible blocks or shared causes, this much of the time limit is kept back for sampling.
_TIME_FOR_SAMPLING = 0.25
# A share of the inflow that covers the rounding in a long calculation.
_ROUNDING = 1e-12


class Throughput:
    """The mean throughput and its bounds in t/h, with the structures that later figures reuse."""

    certainty: Certainty

    def __init__(self, network: Network, effort: Effort) -> None:
        clock = Clock(effort.time_limit)
        self.effort = effort
        self.flow_graph = flow_graph = build_flow_graph(network)
        self.tree = decompose(flow_graph)
        may_be_wide = bool(self.tree.blocks or flow_graph.causes)
        seconds = effort.time_limit * (1 - _TIME_FOR_SAMPLING * may_be_wide)
        self.bracket = bracket = refine(flow_graph, self.tree, effort, seconds)
        self.samples: Floats | None = None

        low, high = (bracket.low.mean, bracket.high) if bracket else (0.0, float(flow_graph.total))
        if bracket and bracket.is_exact:
            self.certainty = "exact"
        else:
            self.certainty = "bounded"
            low, high = low - _ROUNDING * flow_graph.total, high + _ROUNDING * flow_graph.total
            low, high = max(low, 0.0), min(high, flow_graph.total)
        mean = (low + high) / 2
        if may_be_wide and high - low > max(LOOSE * low, effort.tolerance * flow_graph.total):
            self.samples, half_width = self.sampler.flows(
                max(clock.left, _TIME_FOR_SAMPLING * effort.time_limit)
            )
            if bracket is None or 2 * half_width < high - low:
                self.certainty, self.bracket = "estimated", None
                mean = min(max(float(self.samples.mean()), low), high)
                low, high = max(mean - half_width, low), min(mean + half_width, high)
        self.mean = flow_graph.ticks.rate(mean)
        self.bounds = flow_graph.ticks.rate(low), flow_graph.ticks.rate(high)

    @cached_property
    def sampler(self) -> "StateSampler":
        # Imported late: it loads numba.
        from netmodel.analysis.monte_carlo.sampler import StateSampler

        return StateSampler(self.flow_graph, self.effort)

    @property
    def method(self) -> str:
        if self.bracket is None:
            assert self.samples is not None
            why = "the mesh is too wide" if self.tree.blocks else "the shared causes are too many"
            return (
                f"maximum flow in {len(self.samples)} sampled states (seed {self.effort.seed}), "
                f"as {why} to solve within the limits"
            )
        solution = self.bracket.low
        if solution.blocks:
            method = "series-parallel decomposition and a minimum-cut sweep of the crossovers"
        elif DISTRIBUTION in solution.detail:
            method = "series-parallel decomposition with flow distributions"
        else:
            method = "series-parallel decomposition and the fractal recursion"
        if self.flow_graph.effects:
            method += ", conditioned on the causes"
        if self.bracket.is_exact:
            return method
        return f"{method}, {'rare states dropped' if solution.dropped else 'close levels merged'}"

    @property
    def warnings(self) -> tuple[Notice, ...]:
        low, high = self.bounds
        gap = (high - low) / self.flow_graph.network.inflow
        if self.certainty != "bounded" or gap <= self.effort.tolerance + 3 * _ROUNDING:
            return ()
        text = (
            f"the bounds are {gap:.2g} of the inflow apart, more than the tolerance of "
            f"{self.effort.tolerance:g}: a higher time or memory limit would tighten them"
        )
        return (Notice(text, "loose-bounds"),)
