"""What simulation refuses in a layout, and what it warns of."""

import math

from netmodel.errors import Notice, listed, quoted
from netmodel.network.causes import shared_causes
from netmodel.network.features import BASIC, Feature, features_of, in_words
from netmodel.network.model import SHORTEST_CYCLE, Network
from netmodel.reliability.time_distributions import WIDEST_LAW, WIDEST_NORMAL, TimeLaw

# Flows are held to 14 digits of the greatest, and the inflow must keep 6 of them.
_FASTEST_DISCHARGE = 1e7

MODELLED = BASIC | {
    Feature.BUNKERS,
    Feature.INTERLOCKS,
    Feature.PLANNED_STOPS,
    Feature.SCARCE_CREWS,
    Feature.CYCLES,
    Feature.STARTUPS,
    Feature.ROSTERS,
    Feature.CAUSES,
    Feature.CARGO,
    Feature.CAMPAIGNS,
}
_LIKE_PERIODS = 100


def discharge_limits(network: Network) -> dict[int, float]:
    """For each bunker that stores, a bound on the t/h that it can discharge."""
    stores = [element.stores for element in network.elements]
    if not any(stores):
        return {}
    passes = [0.0] * len(stores)
    for i in reversed(range(len(passes))):
        onward = [math.inf if stores[head] else passes[head] for head in network.successors[i]]
        passes[i] = min(network.elements[i].capacity, sum(onward or [math.inf]))
    return {i: passes[i] for i in range(len(stores)) if stores[i]}


def limits_that_can_bind(network: Network) -> set[int]:
    """The elements that may be offered more than their capacity."""
    most = [0.0] * len(network.elements)
    found = set()
    left = [1.0] * len(most)
    for cause in shared_causes(network):
        for i in cause.targets:
            left[i] = min(left[i], cause.element.derated_to or 1)
    for i, element in enumerate(network.elements):
        supply = element.peak + sum(most[tail] for tail in network.predecessors[i])
        if element.stores:
            supply = math.inf
        most[i] = min(supply, element.capacity)
        if 0 < element.capacity * left[i] < supply:
            found.add(i)
    return found


def check_simulable(network: Network, limits: dict[int, float]) -> None:
    """`limits` are its `discharge_limits`."""
    elements, features = network.elements, features_of(network)
    inflow = math.fsum(element.peak for element in elements)
    if unclaimed := features - MODELLED:
        raise network.refusal(
            Notice(f"netmodel cannot simulate {in_words(unclaimed)}", "not-modelled")
        )
    problems = _too_frequent(network, limits, inflow)
    if timeless := [element.name for element in elements if element.own.rates.lambda_ is None]:
        reason = in_words(features - BASIC)
        problems.append(
            Notice(
                f"simulation{f', which is needed for {reason},' if reason else ''} needs a time "
                "scale, and gamma or availability alone gives none. Add lambda, mu, mtbf or mttr "
                f"to {listed(timeless, most=100)}",
                "no-time-scale",
                timeless,
            )
        )
    problems += [
        Notice(
            f"{quoted(elements[i].name)}: nothing limits this bunker's discharge, so it would "
            "empty in no time. Give it, or the belt that it feeds, a realistic capacity",
            "unlimited-discharge",
            [elements[i].name],
            "capacity",
        )
        for i, limit in limits.items()
        if limit > _FASTEST_DISCHARGE * inflow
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


def _too_frequent(network: Network, limits: dict[int, float], inflow: float) -> list[Notice]:
    """Anything that repeats so often that runs could not last long enough to mean much."""
    repeats: list[tuple[list[str], str, float]] = []
    for element in network.elements:
        name = [element.name]
        for lambda_, mu, _ in (mode.rates for mode in element.modes):
            if lambda_ and mu:
                repeats.append((name, "mtbf", 1 / lambda_ + 1 / mu))
        if element.maintenance:
            repeats.append((name, "maintenance_every", element.maintenance.every))
    if network.timetable:
        repeats.append(([], "campaigns", network.timetable.hours))
    for i, limit in limits.items():
        element = network.elements[i]
        if (band := element.storage - element.resume_tonnes) and 0 < limit < math.inf:
            repeats.append(([element.name], "resume_level", band / limit + band / inflow))
    periods = [hours for _, _, hours in repeats]
    if min(periods, default=math.inf) >= SHORTEST_CYCLE:
        return []
    # With failures alone, all about as quick as each other, short runs see everything.
    if max(periods) < _LIKE_PERIODS * min(periods) and features_of(network) == BASIC:
        return []
    return [
        Notice(
            f"{', '.join([*map(quoted, names), key])}: this repeats every {hours * 3600:.3g} s, "
            f"which is too often to simulate; the limit is {SHORTEST_CYCLE * 3600:g} s. "
            "Check the value and its unit",
            "too-frequent",
            names,
            key,
        )
        for names, key, hours in repeats
        if hours < SHORTEST_CYCLE * (1 - 1e-9)
    ]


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


def _is_too_wide(law: TimeLaw) -> bool:
    return law.name == "normal" and law.cv > WIDEST_NORMAL


def layout_warnings(network: Network) -> list[Notice]:
    warnings = []
    if narrowed := [
        element.name
        for element in network.elements
        if _is_too_wide(element.own.uptime) or _is_too_wide(element.own.repair)
    ]:
        warnings.append(
            Notice(
                f"{listed(narrowed)}: a normal law cut at zero cannot be this wide, so its cv is "
                f"taken as {WIDEST_NORMAL}, with the mean as given. "
                "The lognormal and gamma laws can",
                "narrowed-distribution",
                narrowed,
            )
        )
    return warnings
