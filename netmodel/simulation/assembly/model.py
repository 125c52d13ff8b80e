"""From a Network to the kernel's tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from netmodel.network.cargo import with_cargo_routes
from netmodel.network.model import Network
from netmodel.network.sharing import discharge_weight
from netmodel.network.unbuilt import without_idle_routes
from netmodel.simulation.assembly.mesh_arrays import mesh_of
from netmodel.simulation.assembly.node_graph import NodeGraph, node_graph
from netmodel.simulation.assembly.operation_arrays import control_arrays, cycle_arrays
from netmodel.simulation.assembly.stop_arrays import Mode, failure_arrays, plan_array
from netmodel.simulation.assembly.tree_arrays import tree_of
from netmodel.simulation.assembly.validation import (
    check_capacity_precision,
    check_simulable,
    discharge_limits,
)
from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.state import NO_MESH, NO_TREE, Mesh, Tables, Tree, records
from netmodel.support.arrays import RecordArray, random_words

# Digits kept of the greatest flow. Sums of thousands of such numbers fit in 64 bits.
_FLOW_DIGITS = 14
MOST_STATE_BITS = 8


@dataclass(frozen=True, eq=False)
class Model:
    """A network in the kernel's terms. Each thread works on its own copy of `tables`."""

    network: Network
    is_tree: bool
    # The t/h that a flow of 1 stands for.
    unit: float
    # Each element's row of the nodes, and each node's name. An inlet's name is empty.
    node_of: list[int]
    names: list[str]
    # In the order of the kernel's modes.
    modes: list[Mode]
    routed_groups: int
    # By arrow between elements: the arc that carries it, or else the node with the same flow.
    arrow_arcs: dict[tuple[int, int], int]
    arrow_nodes: dict[tuple[int, int], int]
    links: range
    # The most t/h that the faces could ever send, and that could ever be delivered.
    peak_inflow: float
    peak_flow: float
    tables: Tables
    tree: Tree
    mesh: Mesh
    # Roughly the logarithm of the number of states in which most of the time is spent.
    state_bits: float
    # Whether states are looked up. Where few recur, a tree is quicker to update.
    uses_cache: bool

    @property
    def flow_columns(self) -> int:
        """The length of a row of the cache's `flows`."""
        return len(self.names) + len(self.tables.faces) + len(self.links)

    @property
    def steps_per_hour(self) -> float:
        cycles = (element.cycle for element in self.network.elements if element.cycle)
        return math.fsum(len(cycle.steps) / cycle.hours for cycle in cycles)

    @property
    def latches_per_hour(self) -> float:
        """How often bunkers with a resume level shut or open, as they do if fed too fast."""
        network = self.network
        if max(self.tables.bunkers["inlet"].tolist(), default=-1) < 0:
            return 0.0
        limits, passed, count = discharge_limits(network), [0.0] * len(network.elements), 0.0
        for i, element in enumerate(network.elements):
            supply = element.inflow + sum(passed[tail] for tail in network.predecessors[i])
            passed[i] = min(supply, element.capacity)
            band = element.storage - element.resume_tonnes
            if band and 0 < limits[i] < supply:
                count += 2 / (band / limits[i] + band / (supply - limits[i]))
        return count

    @cached_property
    def events_per_hour(self) -> float:
        """A little above the true rate of events, apart from bunkers that stops fill and empty."""
        cycles = [(mode.rates.lambda_ or 0) * mode.rates.availability for mode in self.modes]
        plans = self.tables.plans
        stops = math.fsum(cycles) + sum([1 / every for every in plans["every"].tolist()])
        if not len(self.tables.controls):
            return 2 * stops + self.latches_per_hour
        # A stop restarts all that feeds it.
        halts = np.bincount(self.tables.modes["node"], cycles, len(self.names) + 1).astype(float)
        halts += np.bincount(plans["node"], 1 / plans["every"], len(halts))
        for tail, head in self.tables.arrows[::-1].tolist():
            halts[tail] = min(halts[tail] + halts[head], stops)
        starts = halts[:-1][self.tables.controls["startup_time"] > 0].sum()
        return 2 * stops + float(starts) + self.steps_per_hour + self.latches_per_hour

    @cached_property
    def work_per_hour(self) -> float:
        """Roughly the computing in a simulated hour, in tenths of a microsecond."""
        size = len(self.names)
        if not self.uses_cache:
            flows = size / 20
        else:
            share_new = min(self.state_bits / 18, 1) ** 2
            flows = share_new * size / (10 if self.is_tree else 2)
        events = self.events_per_hour * (1.5 if len(self.tables.bunkers) else 1)
        return events * (0.5 + flows + size / 15 * self.is_interlocked)

    @property
    def is_interlocked(self) -> bool:
        return self.network.failures == "interlocked"


def build_model(network: Network, *, cached: bool = False) -> Model:
    drawn, network = network, without_idle_routes(with_cargo_routes(network))
    limits = discharge_limits(network)
    check_simulable(network, limits)
    peak_inflow = math.fsum(element.peak for element in network.elements)
    peak_flow = peak_inflow + math.fsum(limits.values())
    # A power of ten, so that rates typed as decimals add up exactly as they do on paper.
    scale = 10.0 ** (_FLOW_DIGITS - math.ceil(math.log10(peak_flow)))
    check_capacity_precision(network, scale)
    graph = node_graph(network)
    node_of, is_tree = graph.node_of, graph.is_tree

    nodes = _nodes(network, graph, limits, peak_flow, scale)
    unit = peak_inflow / sum(nodes["inflow"].tolist())
    modes, mode_rows, groups, group_of, routed_groups = failure_arrays(network, node_of)
    bunkers = records(
        state.BUNKER,
        [
            {
                "node": node_of[i],
                "storage": network.elements[i].storage / unit,
                "resume_level": network.elements[i].resume_tonnes / unit,
                "inlet": graph.bunker_inlets.get(i, -1),
            }
            for i in limits
        ],
    )
    plans = plan_array(network, graph, group_of)
    cycles, steps = cycle_arrays(network, node_of, scale)
    controls, neighbours = control_arrays(network, graph, nodes, group_of, scale)
    events = _events(
        {
            state.FAILURE_OR_REPAIR: (groups, range(len(groups))),
            state.BUNKER_LIMIT: (bunkers, range(len(bunkers))[:1]),
            state.PLANNED_STOP: (plans, range(len(plans))),
            state.CYCLE_STEP: (cycles, range(len(cycles))),
            state.STARTUP_END: (controls, controls["startup_time"].nonzero()[0].tolist()),
        }
    )
    mesh, links = (NO_MESH, {}) if is_tree else mesh_of(network, graph, nodes, scale)
    ground = len(graph.elements)
    arrows = [
        {"tail": node, "head": head}
        for node, heads in enumerate(graph.successors)
        for head in heads or [ground]
    ]
    tables = Tables(
        nodes=nodes,
        arrows=records(state.ARROW, arrows),
        faces=nodes["sends"].nonzero()[0].astype(np.uint32),
        bunkers=bunkers,
        modes=mode_rows,
        groups=groups,
        plans=plans,
        timers=np.zeros(3 << (max(len(events), 2) - 1).bit_length(), np.int64),
        events=events,
        queue=np.zeros(len(groups), np.uint32),
        changed=np.zeros(2 + len(bunkers) + 3 * len(controls), np.uint32),
        controls=controls,
        neighbours=neighbours,
        cycles=cycles,
        steps=steps,
        scratch=np.zeros(3 * len(nodes) + len(arrows), np.uint32),
    )
    ends = {arrow: (node_of[arrow[0]], entry) for arrow, entry in graph.entries.items()}
    state_bits = _state_bits(drawn, modes, tables)
    uses_cache = cached or not is_tree or state_bits <= MOST_STATE_BITS
    return Model(
        network=drawn,
        is_tree=is_tree,
        unit=unit,
        node_of=node_of,
        names=["" if i is None else network.elements[i].name for i in graph.elements],
        modes=modes,
        routed_groups=routed_groups,
        arrow_arcs={arrow: links[pair] for arrow, pair in ends.items() if pair in links},
        arrow_nodes={
            arrow: tail if len(graph.successors[tail]) == 1 else entry
            for arrow, (tail, entry) in ends.items()
            if (tail, entry) not in links
        },
        links=range(min(links.values(), default=0), max(links.values(), default=-1) + 1),
        peak_inflow=peak_inflow,
        peak_flow=peak_flow,
        tables=tables,
        # A cached state holds the flow of every node.
        tree=tree_of(network, node_of, tables, chained=not uses_cache) if is_tree else NO_TREE,
        mesh=mesh,
        state_bits=state_bits,
        uses_cache=uses_cache,
    )


def _state_bits(network: Network, modes: list[Mode], tables: Tables) -> float:
    down = [min(max(1 - mode.rates.availability, 1e-12), 0.5) for mode in modes]
    entropy = -sum([p * math.log2(p) + (1 - p) * math.log2(1 - p) for p in down])
    rosters = {element.roster for element in network.elements if element.roster}
    calendars = sum([bool(element.maintenance) for element in network.elements]) + len(rosters)
    halves = calendars + len(tables.steps) - len(tables.cycles)
    return entropy + len(tables.bunkers) + halves / 2


def _events(subjects: dict[int, tuple[RecordArray, Sequence[int]]]) -> RecordArray:
    """A timer for the given rows of each kind's table. Rows with a `slot` field are told theirs.

    Failures come first, so that a group's slot is its own number.
    """
    events: list[dict[str, int]] = []
    for kind, (table, rows) in subjects.items():
        if rows and "slot" in (table.dtype.fields or ()):
            table["slot"][list(rows)] = len(events) + np.arange(len(rows))
        events += [{"kind": kind, "subject": subject} for subject in rows]
    return records(state.EVENT, events)


def _nodes(
    network: Network, graph: NodeGraph, limits: dict[int, float], peak_flow: float, scale: float
) -> RecordArray:
    elements, node_of = network.elements, graph.node_of
    ground, unlimited = len(graph.elements), 2 * peak_flow
    # The ground and the inlets keep these.
    capacity, inflow = [round(unlimited * scale)] * (ground + 1), [0] * (ground + 1)
    rating, built = [math.inf] * (ground + 1), [True] * ground + [False]
    for i, (element, node) in enumerate(zip(elements, node_of, strict=True)):
        built[node], rating[node] = element.capacity > 0, element.capacity * scale
        inflow[node] = round(element.peak * scale)
        # A bunker with no way out must still offer something, to count as blocked.
        most = min(limits.get(i, element.capacity), unlimited)
        capacity[node] = round(most * scale) or built[node]
    nodes = np.zeros(ground + 1, state.NODE)
    nodes["capacity"], nodes["inflow"], nodes["rating"] = capacity, inflow, rating
    nodes["built"], nodes["sends"] = built, nodes["inflow"] > 0
    for b, (i, limit) in enumerate(limits.items()):
        nodes["weight"][node_of[i]] = max(discharge_weight(network, i, limit) * scale, 1)
        nodes["bunker_bit"][node_of[i]] = np.int64(1) << b % state.BUNKER_BITS
    nodes["inflow_arc"] = nodes["stock_arc"] = -1
    nodes["lead"] = np.arange(len(nodes))
    nodes["tag_key"], nodes["slot_key"] = random_words(2 * len(nodes)).reshape(2, -1)
    for flag in ("has_room", "absorbs", "ends_route", "stocked", "linked"):
        nodes[flag][ground] = True
    return nodes
