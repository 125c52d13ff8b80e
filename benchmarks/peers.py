"""The same questions put to RePyability and relibmss. Both take failures to be independent."""

import networkx as nx
import relibmss
import surpyval
from repyability import RepairableRBD


def repyability_mean(mine: nx.DiGraph) -> float:
    """For layouts whose inflows all enter at elements with nothing upstream."""
    belts = {name: data for name, data in mine.nodes(data=True) if "mu" in data}
    laws = {
        rates: {
            "reliability": surpyval.Exponential.from_params([rates[0]]),
            "repairability": surpyval.Exponential.from_params([rates[1]]),
        }
        for rates in {(data["lambda"], data["mu"]) for data in belts.values()}
    }
    edges = [("in", name) for name, data in belts.items() if "inflow" in data]
    edges += [(tail, head if head in belts else "out") for tail, head in mine.edges]
    edges += [(name, "out") for name in belts if not mine[name]]
    diagram = RepairableRBD(
        edges,
        {name: laws[data["lambda"], data["mu"]] for name, data in belts.items()},
        capacity={
            name: min(data[key] for key in ("inflow", "capacity") if key in data)
            for name, data in belts.items()
        },
    )
    return diagram.capacity_distribution().mean


def relibmss_ladder(flights: int, up: float, capacity: float) -> float:
    """Twin trunks of equal belts, by a minimum-cut formula derived by hand for that one shape."""
    mdd = relibmss.MDD()
    names = [f"{belt}{i}" for i in range(flights) for belt in ("a", "b", "ab", "ba")][:-2]
    # Declared from the shaft back: in the other order it takes a hundred times as long.
    belts = [mdd.defvar(name, 2) for name in reversed(names)][::-1]
    # The most that could leave trunk A, trunk B or both for the shaft, working back from it.
    from_a, from_b = belts[-2:]
    from_both = from_a + from_b
    for start in range(len(belts) - 6, -1, -4):
        a, b, a_to_b, b_to_a = belts[start : start + 4]
        after_a, after_b = (
            mdd.Min([from_both, from_a + a_to_b]),
            mdd.Min([from_both, from_b + b_to_a]),
        )
        from_a, from_b = mdd.Min([a, after_a]), mdd.Min([b, after_b])
        from_both = mdd.Min([from_a + from_b, from_both])
    chances = {name: [1 - up, up] for name in names}
    return capacity * sum(level * from_both.prob(chances, [level]) for level in (1, 2))
