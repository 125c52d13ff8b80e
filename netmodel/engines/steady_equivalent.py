"""A steady mine with the same mean flows as one with cycles or start-ups, where there is one.

A cycle advances only while its face has a route, so the face sends its mean for all that time. That
holds if no peak meets a capacity, or meets only one for which `cycle_throughput` has a formula.

On a single line every stop is followed by the start-ups of the failed element and of all upstream
of it, and nothing fails meanwhile. So γ = Σ λⱼ (1/μⱼ + those start-up times).
"""

import math
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

from netmodel.network.cargo import with_cargo_routes
from netmodel.network.causes import carriers, shared_causes
from netmodel.network.model import Element, FailureMode, Network
from netmodel.reliability.cycle_throughput import (
    Level,
    mean_flow,
    processor_sharing,
    through_capacity,
)
from netmodel.reliability.rates import Rates

# Past this many faces on one belt, or faces times elements in a mesh, simulation takes over.
_MOST_SHARING, _MOST_ANCESTORS = 60, 2e6


class FaceGroup(NamedTuple):
    """Cycling faces whose flows depend on each other, and on nothing else but having a route."""

    # Each face's flows while it has a route, by its index.
    faces: dict[int, list[Level]]
    # The first element that carries them all, and the flows there.
    entry: int
    levels: list[Level]
    # The elements whose capacity the levels allow for, and the tightest if it holds them back.
    line: tuple[int, ...]
    limit: int | None


class SteadyEquivalent(NamedTuple):
    network: Network
    groups: list[FaceGroup]
    # By element index, the start-up hours that follow each of its failures.
    restarts: dict[int, float]


def steady_equivalent(network: Network) -> SteadyEquivalent | None:
    flow = with_cargo_routes(carriers(network))
    shared = shared_causes(network)
    has_startups = any(element.startup_time for element in flow.elements)
    has_cycles = any(element.cycle for element in flow.elements)
    if not (has_cycles or has_startups) or any(cause.element.derated_to for cause in shared):
        return None
    is_one_line = len(flow.lines) == 1 and not shared and network.failures != "independent"
    if (has_startups or network.failures == "interlocked") and not is_one_line:
        return None
    if has_startups and any(element.rates.lambda_ is None for element in flow.elements):
        return None
    groups = _face_groups(flow, {i for cause in shared for i in cause.targets})
    if not _peaks_fit(flow, groups):
        return None
    restarts = dict(enumerate(accumulate(element.startup_time for element in flow.elements)))
    if has_startups:
        causes = enumerate(network.targets, network.carrier_count)
        restarts |= {i: restarts[targets[0]] for i, targets in causes}
    means = {i: mean_flow(levels) for group in groups for i, levels in group.faces.items()}
    elements = tuple(
        _steady(element, means.get(i), restarts.get(i, 0.0))
        for i, element in enumerate(network.elements)
    )
    failures = "independent" if network.failures == "independent" else "line"
    steady = replace(network, elements=elements, failures=failures, crews=None)  # type: ignore[arg-type]
    return SteadyEquivalent(steady, groups, restarts if has_startups else {})


def _steady(element: Element, mean: float | None, restart: float) -> Element:
    if not (element.cycle or element.startup_time or restart):
        return element
    element = element._replace(inflow=mean or element.inflow, cycle=None, startup_time=0.0)
    return element.with_modes(*(_lengthened(mode, restart) for mode in element.modes))


def _lengthened(mode: FailureMode, hours: float) -> FailureMode:
    lambda_, _, gamma = mode.rates
    if not (lambda_ and hours):
        return mode
    gamma += lambda_ * hours
    return mode._replace(rates=Rates(lambda_, lambda_ / gamma, gamma))


def _face_groups(network: Network, stoppable: set[int]) -> list[FaceGroup]:
    """`stoppable` holds the targets of shared causes."""
    line_of = {i: line for line in network.lines for i in line}
    groups = [
        group
        for line in network.lines
        if len(network.predecessors[line[0]]) > 1
        and (group := _sharing_one_belt(network, line, line_of, stoppable))
    ]
    grouped = {i for group in groups for i in group.faces}
    for i, face in enumerate(network.elements):
        if face.cycle and i not in grouped:
            # Only a line that nothing else feeds is the face's own.
            line = () if network.predecessors[i] else line_of[i]
            limit, capacity = _tightest(network, line)
            levels = through_capacity(face.cycle.steps, capacity or math.inf)
            binds = 0 < capacity < face.peak
            groups.append(FaceGroup({i: levels}, i, levels, line, limit if binds else None))
    return groups


def _tightest(network: Network, line: tuple[int, ...]) -> tuple[int | None, float]:
    limit = min(line, key=lambda i: network.elements[i].capacity, default=None)
    return limit, math.inf if limit is None else network.elements[limit].capacity


def _sharing_one_belt(
    network: Network,
    line: tuple[int, ...],
    line_of: dict[int, tuple[int, ...]],
    stoppable: set[int],
) -> FaceGroup | None:
    """The faces that feed `line`, if they form a processor-sharing queue."""
    elements = network.elements
    branches = [line_of[tail] for tail in network.predecessors[line[0]]]
    cycles = [cycle for branch in branches if (cycle := elements[branch[0]].cycle)]
    if elements[line[0]].inflow or not len(cycles) == len(branches) <= _MOST_SHARING:
        return None
    peak, (limit, capacity) = cycles[0].peak, _tightest(network, line)
    if not 0 < capacity < peak * len(cycles):
        return None
    for branch, cycle in zip(branches, cycles, strict=True):
        members = [elements[i] for i in branch]
        # Cycles with no scatter may fall into step, and then depend on how they start.
        if sorted(rate for _, rate in cycle.steps) != [0, peak] or not cycle.cv:
            return None
        if network.predecessors[branch[0]] or len(network.successors[branch[-1]]) > 1:
            return None
        if any(e.rates.gamma or e.priority or e.capacity < peak for e in members):
            return None
        if stoppable.intersection(branch):
            return None
    loads = [cycle.mean * cycle.hours / min(cycle.steps, key=lambda s: s[1])[0] for cycle in cycles]
    each, together = processor_sharing(loads, peak, capacity)
    faces = {branch[0]: levels for branch, levels in zip(branches, each, strict=True)}
    inside = tuple(i for branch in (*branches, line) for i in branch)
    return FaceGroup(faces, line[0], together, inside, limit)


def _peaks_fit(network: Network, groups: list[FaceGroup]) -> bool:
    """Whether every other element that a cycling face feeds can take all that it may be offered."""
    elements = network.elements
    sent = {i: element.inflow for i, element in enumerate(elements) if element.inflow}
    for line in network.lines:
        if line[0] in sent:
            sent[line[0]] = min(sent[line[0]], _tightest(network, line)[1])
    for group in groups:
        sent |= dict.fromkeys(group.faces, 0.0)
        sent[group.entry] = max(level.flow for level in group.levels)
    allowed_for = {i for group in groups for i in group.line}
    is_surging = [False] * len(elements)
    for group in groups:
        is_surging[group.entry] = True
    # Twin routes would count a face twice where they meet again.
    has_splits = any(len(heads) > 1 for heads in network.successors)
    counts_faces = has_splits and len(sent) * len(elements) <= _MOST_ANCESTORS
    upstream: list[set[int]] = []
    most: list[float] = []
    for i, (element, tails) in enumerate(zip(elements, network.predecessors, strict=True)):
        supply = sent.get(i, 0.0) + math.fsum(most[tail] for tail in tails)
        if counts_faces:
            upstream.append(({i} & sent.keys()).union(*(upstream[tail] for tail in tails)))
            supply = min(supply, math.fsum(sent[face] for face in upstream[i]))
        is_surging[i] |= any(is_surging[tail] and most[tail] for tail in tails)
        if is_surging[i] and i not in allowed_for and 0 < element.capacity < supply * (1 - 1e-14):
            return False
        most.append(min(supply, element.capacity))
    return True
