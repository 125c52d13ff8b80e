"""What simulation refuses in a layout, and what it warns of."""

import itertools
import math

from netmodel.errors import Notice, listed, quoted
from netmodel.network.features import BASIC, features_of, in_words
from netmodel.network.model import Network
from netmodel.reliability.time_distributions import WIDEST_LAW, WIDEST_NORMAL

# Flows are held to 14 digits of the greatest, and the inflow must keep 6 of them.
_FASTEST_DISCHARGE = 1e7


def discharge_limits(network: Network) -> dict[int, float]:
    """For each bunker that stores, a bound on the t/h that it can discharge."""
    passes = [0.0] * len(network.elements)
    for i in reversed(range(len(passes))):
        onward = [
            math.inf if network.elements[head].stores else passes[head]
            for head in network.successors[i]
        ]
        passes[i] = min(network.elements[i].capacity, sum(onward or [math.inf]))
    return {i: passes[i] for i, element in enumerate(network.elements) if element.stores}


def limits_that_can_bind(network: Network) -> set[int]:
    """The elements that may be offered more than their capacity."""
    most = [0.0] * len(network.elements)
    found = set()
    for i, element in enumerate(network.elements):
        supply = element.inflow + sum(most[tail] for tail in network.predecessors[i])
        if element.stores:
            supply = math.inf
        most[i] = min(supply, element.capacity)
        if 0 < element.capacity < supply:
            found.add(i)
    return found


def check_simulable(network: Network) -> None:
    elements = network.elements
    problems = []
    if timeless := [element.name for element in elements if element.own.rates.lambda_ is None]:
        reason = in_words(features_of(network) - BASIC)
        problems.append(
            Notice(
                f"simulation{f', which is needed for {reason},' if reason else ''} needs a time "
                "scale, and gamma or availability alone gives none. Add lambda, mu, mtbf or mttr to "
                f"{listed(timeless, most=100)}",
                "no-time-scale",
                timeless,
            )
        )
    problems += [
        Notice(
            f"{quoted(elements[i].name)}: nothing limits this bunker's discharge, so it would empty "
            "in no time. Give it, or the belt that it feeds, a realistic capacity",
            "unlimited-discharge",
            [elements[i].name],
            "capacity",
        )
        for i, limit in discharge_limits(network).items()
        if limit > _FASTEST_DISCHARGE * network.inflow
    ]
    problems += [
        Notice(
            f"{quoted(element.name)}, {phase}_cv: {law.cv:g} is too wide to simulate; "
            f"the limit is {WIDEST_LAW:g}",
            "bad-distribution",
            [element.name],
            f"{phase}_cv",
        )
        for element in elements
        for phase, law in (("uptime", element.own.uptime), ("repair", element.own.repair))
        if law.cv > WIDEST_LAW
    ]
    if problems:
        raise network.refusal(*problems)


def check_capacity_precision(network: Network, scale: float) -> None:
    """Refuse capacities that would lose their digits as whole multiples of 1/`scale`."""
    if blurred := [
        element.name
        for element in network.elements
        if (units := element.capacity * scale) < 1e6 and abs(round(units) - units) > 1e-6 * units
    ]:
        raise network.refusal(
            Notice(
                f"{listed(blurred)}: the capacity is too small beside the inflow to be simulated. "
                "Give each face and bunker a realistic rate",
                "bad-value",
                blurred,
                "capacity",
            ),
        )


def layout_warnings(network: Network) -> list[Notice]:
    warnings = []
    if narrowed := [
        element.name
        for element in network.elements
        if any(
            law.name == "normal" and law.cv > WIDEST_NORMAL
            for law in (element.own.uptime, element.own.repair)
        )
    ]:
        warnings.append(
            Notice(
                f"{listed(narrowed)}: a normal law cut at zero cannot be this wide, so its cv is taken "
                f"as {WIDEST_NORMAL}, with the mean as given. The lognormal and gamma laws can",
                "narrowed-distribution",
                narrowed,
            )
        )
    if rivals := _bunkers_tied_by_name(network):
        warnings.append(
            Notice(
                f"{listed(rivals)}: these bunkers compete at equal priority, so names decide which "
                "goes first. That can move the total a little; set priority to choose",
                "tied-bunkers",
                rivals,
                "priority",
            )
        )
    return warnings


def _bunkers_tied_by_name(network: Network) -> list[str]:
    """Bunkers that share a belt too small for all, or a feed, with no priority to part them."""
    elements = network.elements
    bunkers = [i for i, element in enumerate(elements) if element.stores]
    if len(bunkers) < 2:
        return []
    scarce = limits_that_can_bind(network)
    after = {i: _reachable(i, network.successors) for i in bunkers}
    before = {i: _reachable(i, network.predecessors) for i in bunkers}

    def top_priority(members: set[int]) -> float:
        return max(elements[i].priority for i in members)

    tied: set[int] = set()
    for first, second in itertools.combinations(bunkers, 2):
        if second in after[first] or {first, second} <= tied:
            continue
        if scarce & after[first] & after[second] or before[first] & before[second]:
            one, other = (after[i] | before[i] for i in (first, second))
            if top_priority(one - other) == top_priority(other - one):
                tied |= {first, second}
    return sorted(elements[i].name for i in tied)


def _reachable(start: int, neighbours: tuple[tuple[int, ...], ...]) -> set[int]:
    found, waiting = {start}, [start]
    while waiting:
        fresh = set(neighbours[waiting.pop()]) - found
        found |= fresh
        waiting += fresh
    return found
