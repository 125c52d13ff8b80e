"""The arrays of face cycles, start-up sequences and shared causes."""

from collections import defaultdict

import numpy as np

from netmodel.network.causes import shared_causes
from netmodel.network.model import Network
from netmodel.reliability.time_distributions import TimeLaw, law_row
from netmodel.simulation.assembly.node_graph import NodeGraph
from netmodel.simulation.assembly.stop_arrays import stream_key
from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.state import records
from netmodel.support.arrays import RecordArray


def cycle_arrays(
    network: Network, node_of: list[int], scale: float
) -> tuple[RecordArray, RecordArray]:
    """The cycles, and all their steps."""
    cycles = []
    steps: list[dict[str, float]] = []
    for element, node in zip(network.elements, node_of, strict=True):
        if cycle := element.cycle:
            first = len(steps)
            for hours, rate in cycle.steps:
                flow = round(rate * scale)
                flow *= flow > state.DUST
                steps.append(
                    {"rate": flow, "work": hours * (flow or 1), "share": hours / cycle.hours}
                )
            cycles.append(
                {
                    "key": stream_key(element.name, "cycle"),
                    "node": node,
                    "first_step": first,
                    "end_step": len(steps),
                    "law": law_row(TimeLaw("gamma", cycle.cv), 1.0),
                }
            )
    return records(state.CYCLE, cycles), records(state.STEP, steps)


def control_arrays(
    network: Network, graph: NodeGraph, nodes: RecordArray, group_of: dict[int, int], scale: float
) -> tuple[RecordArray, RecordArray]:
    """The controls and their neighbours. Both are empty if the layout has no need of them."""
    causes, node_of, elements = shared_causes(network), graph.node_of, network.elements
    if not causes and not any(e.cycle or e.startup_time for e in elements):
        return np.zeros(0, state.CONTROL), np.zeros(0, np.uint32)
    controls = np.zeros(len(graph.elements), state.CONTROL)
    controls["limit"], controls["inflow"] = nodes["capacity"][:-1], nodes["inflow"][:-1]
    controls["weight"], controls["factor"], controls["group"] = nodes["weight"][:-1], 1.0, -1
    controls["capacity"] = nodes["rating"][:-1]
    controls["is_outlet"] = [not heads for heads in graph.successors]
    controls["startup_time"][node_of] = [element.startup_time for element in elements]
    controls["derated_to"][node_of] = [element.derated_to for element in elements]
    if network.failures != "independent":
        controls["group"][node_of] = [group_of.get(i, -1) for i in range(len(elements))]
    targets, sources = defaultdict(list), defaultdict(list)
    for cause in causes:
        for i in cause.targets:
            if elements[i].capacity:
                targets[node_of[cause.number]].append(node_of[i])
                sources[node_of[i]].append(node_of[cause.number])
    neighbours: list[int] = []
    for role, lists in (("feeder", graph.predecessors), ("target", targets), ("cause", sources)):
        ends = [len(neighbours)]
        for node in range(len(controls)):
            neighbours += lists[node]
            ends.append(len(neighbours))
        controls[f"first_{role}"], controls[f"end_{role}"] = ends[:-1], ends[1:]
    return controls, np.array(neighbours, np.uint32)
