"""The figures beyond the mean, for a layout that was solved through its steady equivalent."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace
from functools import cached_property

from netmodel.analysis.effort import Effort
from netmodel.engines.analytic import AnalyticEngine
from netmodel.engines.steady_equivalent import FaceGroup, SteadyEquivalent
from netmodel.network.cargo import with_cargo_routes
from netmodel.network.model import Element, Network
from netmodel.reliability.cycle_throughput import mean_flow
from netmodel.results import (
    Certainty,
    Change,
    Details,
    Figures,
    Limits,
    Load,
    OutletUse,
    Result,
    Review,
    Share,
    ShareCause,
    Step,
)
from netmodel.support.flow_levels import Levels
from netmodel.support.frozen_record import Frozen

# The share of the usual computing for a lifted limit that must be simulated.
_LIFT_SHARE = 0.25


class ClosedFormDetails:
    """Means come from the steady mine. What depends on the peaks comes from `_surging`."""

    simulation = None

    def __init__(
        self, network: Network, equivalent: SteadyEquivalent, steady: Result, effort: Effort
    ) -> None:
        self._network, self._equivalent, self._effort = network, equivalent, effort
        self._steady, details = steady, steady._details
        self.settings, self.losses, self.loss_bounds = (
            details.settings,
            details.losses,
            details.loss_bounds,
        )
        self.routes, self.flows = details.routes, details.flows

    @cached_property
    def _surging(self) -> Details:
        """The same mine with each cycle's levels as the states of extra faces.

        A cycle's step does not depend on which elements work, so the flows have the same joint
        distribution.
        """
        if not self._equivalent.groups:
            return self._steady._details
        network = _with_levels(self._equivalent.network, self._equivalent.groups)
        return AnalyticEngine().analyze(network, self._effort)._details

    def levels(self) -> Figures[Levels]:
        return self._surging.levels()

    def outlets(self) -> Figures[dict[str, OutletUse]]:
        return self._surging.outlets()

    def loads(self) -> Figures[list[Load]]:
        network, (loads, certainty) = self._network, self._surging.loads()
        loads = loads[len(loads) - len(network.elements) :]
        routes = self._steady.routes
        line_of = {line[0]: line for line in network.lines}
        for group in self._equivalent.groups:
            for face, levels in group.faces.items():
                routed = routes[network.elements[face].name]
                held = routed * math.fsum(level.share for level in levels if level.is_held_back)
                loads[face] = replace(loads[face], held_back=held)
                for i in line_of[face] if face != group.entry and routed else ():
                    capacity = network.elements[i].capacity
                    full = routed * math.fsum(
                        level.share for level in levels if level.flow >= capacity
                    )
                    loads[i] = Load(max(level.flow for level in levels), full, held * (i == face))
        return Figures(loads, certainty)

    def limits(self) -> Limits:
        limits = self._steady._details.limits()
        bottleneck = dict.fromkeys([*self._peak_limits, *limits.bottleneck])
        return limits._replace(bottleneck=tuple(bottleneck))

    @property
    def _peak_limits(self) -> list[str]:
        groups = self._equivalent.groups
        return [self._network.elements[g.limit].name for g in groups if g.limit is not None]

    def steps(self) -> tuple[Step, ...]:
        steps = [*map(self._cycle_step, self._equivalent.groups)]
        for i, hours in self._equivalent.restarts.items():
            before, after = self._network.elements[i], self._equivalent.network.elements[i]
            if hours and before.rates.gamma:
                working = (
                    f"γ = λ(1/μ + start-ups) = {before.rates.lambda_:.6g} × "
                    f"({1 / (before.rates.mu or 1):.6g} + {hours:.6g}) = {after.rates.gamma:.6g}"
                )
                steps.append(
                    Step(before.name, "start-ups", (before.name,), *after.rates, None, (working,))
                )
        return (*steps, *self._steady.steps)

    def _cycle_step(self, group: FaceGroup) -> Step:
        elements = self._network.elements
        names = tuple(elements[i].name for i in group.faces)
        if group.limit is None:
            working = ["no capacity holds back its peaks, so it sends its mean"]
        else:
            limit = elements[group.limit]
            how = "they share it" if len(names) > 1 else "it takes longer over its tonnes"
            working = [f"held to {limit.capacity:.6g} t/h by {limit.name}, {how}"]
        terms = [f"{level.flow:.6g} × {level.share:.6g}" for level in group.levels if level.flow]
        working.append(
            f"mean while it has a route = {' + '.join(terms)} = {mean_flow(group.levels):.6g} t/h"
        )
        return Step(
            elements[group.entry].name, "cycle", names, None, None, None, None, tuple(working)
        )

    @cached_property
    def _lifts(self) -> list[Change]:
        """A lifted limit lets the peaks through to others, so each is solved afresh."""
        from netmodel.engines.select import choose_engine

        network, now = self._network, self._steady
        gainers = [name for name, gain in now.review.capacity_gains.items() if gain]
        changes = []
        for name in dict.fromkeys([*self._peak_limits, *gainers]):
            elements = tuple(
                e._replace(capacity=math.inf) if e.name == name else e for e in network.elements
            )
            lifted = replace(network, elements=elements)
            result = choose_engine(lifted).analyze(lifted, self._effort, _LIFT_SHARE)
            low, high = result.bounds[0] - now.bounds[1], result.bounds[1] - now.bounds[0]
            gain = max(result.throughput - now.throughput, 0.0)
            is_exact = result.certainty == now.certainty == "exact"
            certainty: Certainty = "exact" if is_exact else "estimated"
            changes.append(
                Change(name, "capacity", gain, (max(low, 0.0), max(high, 0.0)), certainty)
            )
        return changes

    def sizing_gains(self) -> list[Change]:
        return self._lifts

    def review(self) -> Review:
        review = self._steady.review
        gains = dict(review.capacity_gains) | {lift.element: lift.gain for lift in self._lifts}
        is_exact = all(lift.certainty == "exact" for lift in self._lifts)
        return replace(
            review,
            capacity_gains=Frozen(
                dict(sorted(gains.items(), key=lambda gain: (-gain[1], gain[0])))
            ),
            shares=self._shares(review.shares),
            certainty=review.certainty if is_exact else "estimated",
        )

    def _shares(self, steady_shares: tuple[Share, ...]) -> tuple[Share, ...]:
        elements, index = self._network.elements, self._network.index
        amounts: dict[tuple[str, ShareCause], float] = defaultdict(float)
        for share in steady_shares:
            i = index[share.element]
            hours = self._equivalent.restarts.get(i) if share.cause == "failures" else None
            if not hours:
                amounts[share.element, share.cause] += share.shortfall
                continue
            # A stop's share is split between its repair and each start-up, by their hours.
            lambda_, _, gamma = elements[i].rates
            per_hour = share.shortfall / (gamma / (lambda_ or 1) + hours)
            amounts[share.element, "failures"] += share.shortfall - per_hour * hours
            last = (
                i
                if i < self._network.carrier_count
                else self._network.targets[i - len(elements)][0]
            )
            for starter in elements[: last + 1]:
                amounts[starter.name, "start-ups"] += per_hour * starter.startup_time
        for group in self._equivalent.groups:
            if group.limit is not None:
                # What would not fit even if the faces were steady is due to the capacity.
                lost = {
                    i: elements[i].inflow - mean_flow(levels) for i, levels in group.faces.items()
                }
                limit, inflow = elements[group.limit], math.fsum(elements[i].inflow for i in lost)
                excess = max(inflow - limit.capacity, 0.0)
                amounts[limit.name, "capacity"] += excess
                for i, amount in lost.items():
                    amounts[elements[i].name, "peaks"] += amount * (
                        1 - excess / math.fsum(lost.values())
                    )
        shares = [Share(*culprit, amount) for culprit, amount in amounts.items() if amount > 0]
        return tuple(sorted(shares, key=lambda share: (-share.shortfall, share.element)))


def _with_levels(network: Network, groups: list[FaceGroup]) -> Network:
    """Each group's inflow as a chain of extra faces, one for each rise from a level to the next.

    An extra face works, given that those below it do, with the chance of its level or a higher one.
    """
    # With the arrows that no cargo takes gone, cargoes need no names.
    network = with_cargo_routes(network)
    elements = [element._replace(cargo="") for element in network.elements]
    extras: list[Element] = []
    # For each extra face, the next in its chain, or for the last, −1 − its entry's index.
    onward: list[int] = []
    for group in groups:
        for i in group.faces:
            elements[i] = elements[i]._replace(inflow=0.0)
        shares: dict[float, float] = defaultdict(float)
        for level in group.levels:
            shares[level.flow] += level.share
        flows = sorted((flow for flow, share in shares.items() if share), reverse=True)
        elements[group.entry] = elements[group.entry]._replace(inflow=flows[-1])
        at_least = 0.0
        for flow, below in itertools.pairwise(flows):
            at_least += shares[flow]
            face = Element(f"\0{len(extras)}", "face", flow - below, math.inf)
            extras.append(face.with_gamma(shares[below] / at_least))
            onward.append(len(extras) if below != flows[-1] else -group.entry - 1)
    count = len(extras)
    successors: list[tuple[int, ...]] = [
        (head if head >= 0 else count - head - 1,) for head in onward
    ]
    successors += _shifted(network.successors, count)
    predecessors: list[list[int]] = [[] for _ in successors]
    for tail, heads in enumerate(successors):
        for head in heads:
            predecessors[head].append(tail)
    return replace(
        network,
        elements=(*extras, *elements),
        successors=tuple(successors),
        predecessors=tuple(map(tuple, predecessors)),
        lines=(*((i,) for i in range(count)), *_shifted(network.lines, count)),
        outlets=tuple(i + count for i in network.outlets),
        targets=_shifted(network.targets, count),
    )


def _shifted(lists: tuple[tuple[int, ...], ...], by: int) -> tuple[tuple[int, ...], ...]:
    return tuple(tuple(i + by for i in indices) for indices in lists)
