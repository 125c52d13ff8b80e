"""The decomposition in words and numbers, for an engineer to check by hand."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from netmodel.analysis.effort import OutOfReach, Resolution
from netmodel.analysis.measures.belt_working import size_steps
from netmodel.analysis.measures.bottleneck import fed_parts
from netmodel.analysis.measures.equivalent_rates import equivalent_rates
from netmodel.analysis.measures.offered_flow import offered_flows
from netmodel.analysis.solver.leaf_states import as_built
from netmodel.analysis.solver.refinement import LOOSE
from netmodel.analysis.solver.required_detail import DISTRIBUTION, MEAN, required_detail
from netmodel.analysis.solver.tree_solution import Solution
from netmodel.analysis.structure.decomposition_tree import Block, Pair, Tree
from netmodel.analysis.structure.flow_graph import FlowGraph, line_rates, steady_carriers
from netmodel.network.model import Network
from netmodel.reliability.rates import Rates
from netmodel.reliability.series_rule import in_series
from netmodel.results import Step


def line_steps(network: Network) -> tuple[Step, ...]:
    """The idler models and other failure modes, and the chains that become one line."""
    network = steady_carriers(network)
    return (*_mode_steps(network), *_Lines(network).steps.values())


def decomposition_steps(
    flow_graph: FlowGraph, tree: Tree, resolution: Resolution, can_be_solved: bool
) -> tuple[Step, ...]:
    solution = _untrimmed(flow_graph, tree, resolution) if can_be_solved else None
    narrator = _Narrator(flow_graph, tree, solution, equivalent_rates(flow_graph, tree, resolution))
    return (*_mode_steps(flow_graph.network), *narrator.steps())


def cause_steps(flow_graph: FlowGraph, slopes: Sequence[float], mean: float) -> Iterator[Step]:
    """How each shared cause enters the `mean` t/h, from each component's Birnbaum importance."""
    elements = flow_graph.network.elements
    for cause, slope in zip(flow_graph.causes, slopes[len(flow_graph.leaves) :], strict=True):
        rates, share = cause.element.rates, cause.element.derated_to
        up, down = rates.availability, rates.gamma * rates.availability
        while_up = mean + down * flow_graph.ticks.rate(slope)
        while_down = while_up - flow_graph.ticks.rate(slope)
        # Rounding would otherwise show a standstill as a speck of flow.
        while_down *= while_down > 1e-12 * while_up
        effect = f"leaves them {_shown(share)} of their rates" if share else "stops them"
        working = (
            f"a cause, left out above: it {effect} for γ/(1 + γ) = {_shown(down)} of the time",
            f"the whole mine, with it up and with it down: m = {_shown(up)} × {_shown(while_up)} + "
            f"{_shown(down)} × {_shown(while_down)} = {_shown(mean)} t/h",
        )
        targets = tuple(elements[i].name for i in cause.targets)
        yield Step(cause.element.name, "cause", targets, *rates, mean, working)


def _shown(value: float | None) -> str:
    return "?" if value is None else f"{value:.6g}"


def _sum(values: Iterable[float | None], total: float | None) -> str:
    return f"{' + '.join(map(_shown, values))} = {_shown(total)}"


def _product(parts: Iterable[Rates], total: Rates) -> str:
    factors = "".join(f"(1 + {_shown(part.gamma)})" for part in parts)
    return f"γ = {factors} - 1 = {_shown(total.gamma)}"


def _series_working(parts: list[Rates], total: Rates, independent: bool) -> list[str]:
    parts = [part for part in parts if part.gamma]
    if len(parts) < 2:
        return []
    gammas = (part.gamma for part in parts)
    working = [_product(parts, total) if independent else f"γ = {_sum(gammas, total.gamma)}"]
    if total.lambda_ is not None:
        lambdas = _sum((part.lambda_ for part in parts), total.lambda_)
        working.append(f"λ = {lambdas}; μ = λ/γ = {_shown(total.mu)}")
    return working


def _parallel_working(parts: list[Rates], total: Rates) -> list[str]:
    if not total.gamma:
        return []
    shares = " × ".join(_shown(part.gamma * part.availability) for part in parts)
    stopped = _shown(total.gamma * total.availability)
    working = [f"all stopped: q = {shares} = {stopped}; γ = q/(1 - q) = {_shown(total.gamma)}"]
    if total.mu is not None:
        mus = _sum((part.mu for part in parts), total.mu)
        working.append(f"μ = {mus}; λ = γμ = {_shown(total.lambda_)}")
    return working


def _mode_steps(network: Network) -> Iterator[Step]:
    for element in network.elements:
        yield from size_steps(element)
        if len(element.modes) == 1:
            continue
        name, modes = element.name, [mode for mode in element.modes if mode.source is None]
        if element.idlers:
            rates = in_series([mode.rates for mode in modes])
            both = _series_working([mode.rates for mode in modes], rates, False)
            working = (element.idlers.description, *(f"with its own rates: {row}" for row in both))
            yield Step(name, "idlers", (name,), *rates, None, working)
        if causes := [mode.cause for mode in element.modes if mode.source is not None]:
            rows = _series_working([mode.rates for mode in element.modes], element.rates, False)
            rows.insert(0, "its causes are failure modes of it, which pause each other")
            yield Step(name, "modes", (name, *causes), *element.rates, None, tuple(rows))


class _Lines:
    """A step for each line in which more than one element matters, and every line's name."""

    def __init__(self, network: Network) -> None:
        self.new_names = (name for n in count(1) if (name := f"[{n}]") not in network.index)
        self.names: list[str] = []
        self.steps: dict[int, Step] = {}
        for number, line in enumerate(network.lines):
            members = [network.elements[i] for i in line]
            members = [
                e for e in members if e.rates.gamma or e.capacity < network.inflow
            ] or members[:1]
            if len(members) == 1:
                self.names.append(members[0].name)
                continue
            self.names.append(next(self.new_names))
            rates = line_rates(network, line)
            independent = network.failures == "independent"
            working = _series_working([e.rates for e in members], rates, independent)
            if (capacity := min(element.capacity for element in members)) < network.inflow:
                working.append(f"capacity = {_shown(capacity)} t/h, the least of theirs")
            parts = tuple(element.name for element in members)
            self.steps[number] = Step(self.names[-1], "line", parts, *rates, None, tuple(working))


class _Narrator:
    """Tells the tree from the faces down, with runs of pairs of one kind as a single step."""

    def __init__(
        self,
        flow_graph: FlowGraph,
        tree: Tree,
        solution: Solution | None,
        rates: list[Rates | None],
    ) -> None:
        self.flow_graph, self.tree, self.solution, self.rates = flow_graph, tree, solution, rates
        self.lines = _Lines(flow_graph.network)
        self.fed = fed_parts(flow_graph, tree)
        self.offered = offered_flows(flow_graph, self.solution, self.fed) if self.solution else {}
        self.names = {
            number: self._feed_name(leaf.line) if leaf.is_feed else self.lines.names[leaf.line]
            for number, leaf in enumerate(flow_graph.leaves)
        }
        self.levels: dict[int, int] = {}
        self.sizes: list[int] = []
        for part in tree.parts:
            self.sizes.append(sum(self.sizes[child] for child in part.children) if part else 1)

    def _feed_name(self, line: int) -> str:
        network = self.flow_graph.network
        return f"inflow at {network.elements[network.lines[line][0]].name}"

    def steps(self) -> Iterator[Step]:
        offered = {
            leaf.line: self.offered.get(number)
            for number, leaf in enumerate(self.flow_graph.leaves)
            if not leaf.is_feed
        }
        for line, step in self.lines.steps.items():
            yield replace(step, offered=offered.get(line))
        waiting = (
            [] if self.tree.root is None else [(self.tree.root, self._members(self.tree.root))]
        )
        pending = [iter(members) for _, members in waiting]
        while waiting:
            member = next((part for part in pending[-1] if part not in self.names), None)
            if member is not None:
                waiting.append((member, self._members(member)))
                pending.append(iter(waiting[-1][1]))
                continue
            pending.pop()
            number, members = waiting.pop()
            if members:
                self.names[number] = next(self.lines.new_names)
                yield self._step(number, members)

    def _members(self, number: int) -> list[int]:
        part = self.tree.parts[number]
        if not isinstance(part, Pair):
            return part.children if part else []
        members, waiting = [], [number]
        while waiting:
            inner = self.tree.parts[current := waiting.pop()]
            if isinstance(inner, Pair) and inner.in_series == part.in_series:
                waiting += (inner.second, inner.first)
            else:
                members.append(current)
        if part.in_series:
            return members
        # Side by side, the trunk comes first, as in the paper.
        return sorted(members, key=lambda member: (-self.sizes[member], member))

    def _step(self, number: int, members: list[int]) -> Step:
        part, total = self.tree.parts[number], self.rates[number]
        rates = [part_rates for member in members if (part_rates := self.rates[member])]
        self.levels[number] = max(self.levels.get(member, 0) for member in members)
        flow = self.offered.get(number) if self.fed[number] else None
        if isinstance(part, Block):
            working = [self._block_working(number)]
        elif isinstance(part, Pair) and part.in_series:
            working = _series_working(rates, total, independent=True) if total else []
            working += [] if flow is None else [self._series_flow(members, flow)]
        else:
            working = _parallel_working(rates, total) if total else []
            if flow is not None:
                self.levels[number] += 1
                flows = _sum((self.offered[member] for member in members), flow)
                working.append(f"level {self.levels[number]}: m = {flows} t/h")
        if self.solution and number in self.solution.inexact and number in self.offered:
            working.append("m is a lower bound: close levels were merged, or rare states left out")
        lambda_, mu, gamma = total or (None, None, None)
        return Step(
            self.names[number],
            "core" if not isinstance(part, Pair) else "series" if part.in_series else "parallel",
            tuple(self.names[member] for member in members),
            lambda_,
            mu,
            gamma,
            self.offered.get(number),
            tuple(working),
        )

    def _series_flow(self, members: list[int], flow: float) -> str:
        """The paper's step where it holds, which is where no capacity takes anything off."""
        supply = self.offered[members[0]]
        rates = [self.rates[member] for member in members[1:]]
        unlimited = supply
        for part_rates in rates:
            unlimited *= part_rates.availability if part_rates else 0
        divisors = "".join(
            f"/(1 + {_shown(part_rates.gamma)})"
            for part_rates in rates
            if part_rates and part_rates.gamma
        )
        if abs(unlimited - flow) <= 1e-12 * supply:
            return f"m = {_shown(supply)}{divisors} = {_shown(flow)} t/h"
        if not all(rates):
            return f"m = {_shown(flow)} t/h"
        return (
            f"m = {_shown(supply)}{divisors} - {_shown(unlimited - flow)} over capacity "
            f"= {_shown(flow)} t/h{self._levels_met(members)}"
        )

    def _levels_met(self, members: list[int]) -> str:
        """The flows and capacities behind the mean, where they are few enough to check."""
        assert self.solution
        rate = self.flow_graph.ticks.rate
        told = []
        for member in members:
            if self.solution.detail[member] == DISTRIBUTION:
                flows, chances, _ = self.solution.flow[member]
                pairs = (
                    f"{_shown(rate(f))} ({_shown(c)})" for f, c in zip(flows, chances, strict=True)
                )
                levels = ", ".join(pairs) if len(flows) <= 4 else f"{len(flows)} levels"
                told.append(f"{self.names[member]} has {levels}")
        return f", the mean of the least, where {'; '.join(told)}" if told else ""

    def _block_working(self, number: int) -> str:
        if self.solution is None:
            return "neither series nor parallel, and too wide to sweep for its offered flow"
        dp = self.solution.blocks[number].dp
        dropped = "" if dp.is_exact else f"; states with a chance of {dp.dropped:.2g} left out"
        return (
            f"neither series nor parallel: minimum cuts swept over {len(dp.records)} edges, "
            f"with at most {dp.most_states} states{dropped}"
        )


def _untrimmed(flow_graph: FlowGraph, tree: Tree, resolution: Resolution) -> Solution | None:
    leaves = as_built(flow_graph)
    required = required_detail(tree, leaves, flow_graph.total, MEAN, trim=False)
    try:
        solution = Solution(tree, leaves, required, resolution._replace(may_discard=False))
    except OutOfReach:
        return None
    return solution if solution.dropped <= LOOSE else None
