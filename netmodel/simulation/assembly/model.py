"""From a Network to the kernel's tables."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netmodel.network.model import Element, Network
from netmodel.reliability.rates import Rates
from netmodel.reliability.time_distributions import TimeLaw, law_row
from netmodel.simulation.assembly.mesh_arrays import NO_CIRCULATION, circulation_of
from netmodel.simulation.assembly.tree_arrays import feeders_together, link_branches, ranked_sources
from netmodel.simulation.assembly.validation import (
    check_capacity_precision,
    check_simulable,
    discharge_limits,
)
from netmodel.simulation.kernel import state
from netmodel.simulation.kernel.state import Tables, records
from netmodel.support.arrays import RecordArray

# Digits kept of the greatest flow. Sums of thousands of such numbers fit in 64 bits.
_FLOW_DIGITS = 14
MOST_STATE_BITS = 8


class Mode(NamedTuple):
    """A failure mode, and the index of its element."""

    element: int
    cause: str
    rates: Rates
    uptime: TimeLaw
    repair: TimeLaw


@dataclass(frozen=True, eq=False)
class Model:
    """A network in the kernel's terms. Each thread works on its own copy of `tables`."""

    network: Network
    is_tree: bool
    # The t/h that a flow of 1 stands for.
    unit: float
    # Each element's row of the nodes, and each node's name.
    node_of: list[int]
    names: list[str]
    # In the order of the kernel's modes.
    modes: list[Mode]
    # The arc of each arrow whose flow is not simply that of one of its ends.
    links: dict[tuple[int, int], int]
    # The most t/h that could ever be delivered.
    peak_flow: float
    tables: Tables

    @cached_property
    def events_per_hour(self) -> float:
        """A little above the true rate of failures, repairs and planned turns."""
        cycles = [(mode.rates.lambda_ or 0) * mode.rates.availability for mode in self.modes]
        return 2 * (math.fsum(cycles) + float(np.sum(1 / self.tables.plans["every"])))

    @property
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
    def uses_cache(self) -> bool:
        """Whether states are looked up. Where few recur, a tree is quicker to update."""
        return not self.is_tree or self.state_bits <= MOST_STATE_BITS

    @cached_property
    def state_bits(self) -> float:
        """Roughly the logarithm of the number of states in which most of the time is spent."""
        down = np.clip([1 - mode.rates.availability for mode in self.modes], 1e-12, 0.5)
        entropy = -np.sum(down * np.log2(down) + (1 - down) * np.log2(1 - down))
        return float(entropy) + len(self.tables.bunkers) + len(self.tables.plans) / 2

    @property
    def is_interlocked(self) -> bool:
        return self.network.failures == "interlocked"


def modes_of(index: int, element: Element) -> list[Mode]:
    return [
        Mode(index, mode.cause, mode.rates, mode.uptime, mode.repair)
        for mode in element.modes
        if mode.rates.gamma
    ]


def build_model(network: Network) -> Model:
    check_simulable(network)
    limits = discharge_limits(network)
    peak_flow = network.inflow + math.fsum(limits.values())
    # A power of ten, so that rates typed as decimals add up exactly as they do on paper.
    scale = 10.0 ** (_FLOW_DIGITS - math.ceil(math.log10(peak_flow)))
    check_capacity_precision(network, scale)
    tree = all(len(heads) <= 1 for heads in network.successors)
    element_of = feeders_together(network) if tree else list(range(len(network.elements)))
    node_of = np.argsort(element_of).tolist()

    nodes = _nodes(network, element_of, limits, peak_flow, scale)
    unit = network.inflow / int(nodes["inflow"].sum())
    modes, mode_rows, groups, group_of = _failures(network, node_of)
    bunkers = np.zeros(len(limits), state.BUNKER)
    bunkers["node"] = [node_of[i] for i in limits]
    bunkers["storage"] = [network.elements[i].storage / unit for i in limits]
    plans = _plans(network, node_of, group_of)
    events = _events(
        {state.FAILURE_OR_REPAIR: groups, state.BUNKER_LIMIT: bunkers, state.PLANNED_STOP: plans}
    )
    circulation = NO_CIRCULATION if tree else circulation_of(network, nodes)

    ground = len(node_of)
    arrows = [
        {"tail": node, "head": head}
        for node, i in enumerate(element_of)
        for head in [node_of[j] for j in network.successors[i]] or [ground]
    ]
    built = Tables(
        nodes=nodes,
        arrows=records(state.ARROW, arrows),
        sources=records(state.SOURCE, ranked_sources(network, node_of) if tree else []),
        faces=np.flatnonzero(nodes["inflow"]).astype(np.uint32),
        bunkers=bunkers,
        modes=mode_rows,
        groups=groups,
        plans=plans,
        timers=np.zeros(2 << (max(len(events), 2) - 1).bit_length(), state.TIMER),
        events=events,
        queue=np.zeros(len(groups), np.uint32),
        arcs=circulation.arcs,
        points=circulation.points,
        order=np.arange(len(circulation.points), dtype=np.uint32),
        scratch=np.zeros(3 * len(nodes) + len(circulation.arcs), np.uint32),
    )
    names = [network.elements[i].name for i in element_of]
    model = Model(network, tree, unit, node_of, names, modes, circulation.links, peak_flow, built)
    if tree:
        # A remembered state holds the flow of every node.
        link_branches(built, chained=not model.uses_cache)
    return model


def _events(subjects: dict[int, RecordArray]) -> RecordArray:
    """A timer for each row of each kind's table. Rows with a `slot` field are told theirs.

    Failures come first, so that a group's slot is its own number.
    """
    rows: list[dict[str, int]] = []
    for kind, table in subjects.items():
        if "slot" in (table.dtype.names or ()):
            table["slot"] = len(rows) + np.arange(len(table))
        rows += [{"kind": kind, "subject": subject} for subject in range(len(table))]
    return records(state.EVENT, rows)


def _nodes(
    network: Network,
    element_of: list[int],
    limits: dict[int, float],
    peak_flow: float,
    scale: float,
) -> RecordArray:
    elements = [network.elements[i] for i in element_of]
    ground, unlimited = len(elements), 2 * peak_flow
    capacities = [min(limits.get(i, network.elements[i].capacity), unlimited) for i in element_of]
    nodes = np.zeros(ground + 1, state.NODE)
    nodes["capacity"] = np.rint(np.array([*capacities, unlimited]) * scale)
    nodes["inflow"][:ground] = np.rint(np.array([element.inflow for element in elements]) * scale)
    nodes["built"][:ground] = [element.capacity > 0 for element in elements]
    # A bunker with no way out must still offer something, to count as blocked.
    nodes["capacity"] = np.maximum(nodes["capacity"], nodes["built"])
    nodes["inflow_arc"] = nodes["stock_arc"] = -1
    nodes["lead"] = np.arange(len(nodes))
    keys = np.random.default_rng(0).integers(2**64, size=(2, len(nodes)), dtype=np.uint64)
    nodes["tag_key"], nodes["slot_key"] = keys
    for flag in ("has_room", "stocked", "linked"):
        nodes[flag][ground] = True
    return nodes


def _failures(
    network: Network, node_of: list[int]
) -> tuple[list[Mode], RecordArray, RecordArray, dict[int, int]]:
    """The modes, their rows, the groups, and each element's group."""
    modes: list[Mode] = []
    rows = []
    bounds: list[tuple[int, int]] = []
    group_of: dict[int, int] = {}
    for members in network.stop_groups:
        group_modes = [mode for i in members for mode in modes_of(i, network.elements[i])]
        if not group_modes:
            continue
        group_of.update(dict.fromkeys(members, len(bounds)))
        # Tried in turn, these chances leave each mode down with probability γ/(1+Σγ).
        odds = 1 + np.cumsum([mode.rates.gamma for mode in reversed(group_modes)])[::-1]
        for mode, total in zip(group_modes, odds.tolist(), strict=True):
            element = network.elements[mode.element]
            lambda_, mu, gamma = mode.rates
            assert lambda_ and mu
            rows.append(
                {
                    "key": _stream_key(element.name, mode.cause),
                    "start_chance": gamma / total,
                    "priority": element.priority,
                    "node": node_of[mode.element],
                    "group": len(bounds),
                    "uptime": law_row(mode.uptime, 1 / lambda_),
                    "repair": law_row(mode.repair, 1 / mu),
                }
            )
        bounds.append((len(modes), len(modes) + len(group_modes)))
        modes += group_modes
    groups = np.zeros(len(bounds), state.GROUP)
    groups["first_mode"], groups["end_mode"] = np.reshape(bounds, (-1, 2)).T
    return modes, records(state.MODE, rows), groups, group_of


def _stream_key(name: str, cause: str) -> int:
    text = f"{cause}:{name}".encode(errors="surrogatepass")
    return int.from_bytes(hashlib.blake2b(text, digest_size=8).digest())


def _plans(network: Network, node_of: list[int], group_of: dict[int, int]) -> RecordArray:
    rows = [
        {**element.maintenance._asdict(), "group": group_of.get(i, -1), "node": node_of[i]}
        for i, element in enumerate(network.elements)
        if element.maintenance
    ]
    return records(state.PLAN, rows)
