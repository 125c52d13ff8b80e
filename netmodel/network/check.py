"""From any DiGraph to a Network, with every fault reported at once."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx

from netmodel.errors import LayoutError, Notice, listed, quoted
from netmodel.network.check_element import NO_RELIABILITY_DATA, check_elements
from netmodel.network.flow_order import a_cycle, flow_order
from netmodel.network.input.attribute_values import Values, read_values, unknown_hint
from netmodel.network.input.attributes import is_blank, plain_key
from netmodel.network.input.belts_on_arrows import arrow_name, belts_as_nodes
from netmodel.network.input.findings import Findings
from netmodel.network.input.headings import DESCRIPTIVE, canonical, likely_meant, recognise
from netmodel.network.input.source_location import LOOSE_ARROWS, UNDIRECTED, Layout, origin_of
from netmodel.network.input.spelling import did_you_mean, look_alikes
from netmodel.network.lines import find_lines, placeholders_that_cut
from netmodel.network.model import HOURS_A_YEAR, Element, Network


def check(layout: Layout, **settings: object) -> Network:
    """Check `layout`, which is left unchanged. `settings` override its graph attributes."""
    if not isinstance(layout, nx.Graph):
        raise LayoutError(
            f"a layout is a networkx.DiGraph, not a {type(layout).__name__}; "
            "netmodel.read opens a file as one"
        )
    findings = Findings(origin_of(layout))
    if not layout.is_directed():
        findings.refuse("undirected", UNDIRECTED)
    elif not layout:
        findings.refuse("empty-layout", "the layout has no elements")
    findings.raise_problems()
    layout = belts_as_nodes(layout)
    graph = _graph_values(layout.graph, settings, findings)

    names = [str(node) for node in layout]
    _check_names(names, findings)
    position = {node: i for i, node in enumerate(layout)}
    successors = [[position[head] for head in heads] for _, heads in layout.adjacency()]
    feeders = _turned_round(successors)
    raw = [data for _, data in layout.nodes(data=True)]
    elements = check_elements(names, raw, feeders, successors, findings)
    if not any(element.inflow for element in elements) and not any(
        _concerns_inflow(problem) for problem in findings.problems
    ):
        findings.refuse(
            "no-inflow",
            f"no inflow: give each face an inflow, in t/h{unknown_hint(findings.unknown)}",
        )
    order = flow_order(names, successors, feeders)
    if len(order) < len(names):
        findings.refuse("cycle", f"the arrows form a cycle: {a_cycle(names, successors, order)}")
    outlets = _declared_outlets(elements, raw, graph.get("outlets"), findings)
    _check_dead_ends(names, successors, feeders, outlets, findings)
    _warn_of_arrow_data(layout, findings)
    findings.raise_problems()

    network = _assemble(elements, successors, order, graph, findings.origin.file)
    _warn_of_oddities(network, graph, findings)
    return replace(network, warnings=findings.warnings())


def _concerns_inflow(problem: Notice) -> bool:
    """Whether a problem already explains a missing inflow, such as a misspelling of that key."""
    key = problem.attribute
    return problem.code == "no-inflow" or canonical(likely_meant(key) or key) == "inflow"


def _turned_round(successors: Sequence[Sequence[int]]) -> list[list[int]]:
    predecessors: list[list[int]] = [[] for _ in successors]
    for tail, heads in enumerate(successors):
        for head in heads:
            predecessors[head].append(tail)
    return predecessors


def _graph_values(
    raw: Mapping[Any, Any], settings: Mapping[str, object], findings: Findings
) -> Values:
    given = {key: value for key, value in settings.items() if value is not None}
    kept = {k: v for k, v in raw.items() if k != LOOSE_ARROWS and canonical(k) not in given}
    if not is_blank(loose := raw.get(LOOSE_ARROWS)):
        findings.refuse(
            "loose-arrow", f"loose arrow: {loose}. Attach both of its ends, or delete it"
        )
    # Where networkx's own readers leave defaults, which they do not apply to the elements.
    for key in ("graph", "node", "edge", "node_default", "edge_default"):
        if isinstance(defaults := kept.get(key), Mapping):
            del kept[key]
            if lost := [name for name in defaults if recognise(str(name))[0]]:
                findings.refuse(
                    "misplaced-attribute",
                    f"{listed(lost)} stand only in graph[{key!r}], where they have no effect: "
                    "open the file with netmodel.read",
                )
    return read_values({**kept, **given}, None, findings)


def _check_names(names: list[str], findings: Findings) -> None:
    if len(set(names)) < len(names):
        for name, count in Counter(names).items():
            if count > 1:
                findings.refuse(
                    "repeated-name", "repeated name: two nodes read the same as text", name
                )
    for first, second in look_alikes(names):
        findings.refuse(
            "look-alike-names",
            f"differs from {quoted(first)} only by spaces, or by look-alike Latin and Cyrillic "
            "letters. Spell them alike, or clearly apart",
            second,
        )


def _declared_outlets(
    elements: list[Element], raw: list[dict[Any, Any]], named: object, findings: Findings
) -> set[int]:
    names = [element.name for element in elements]
    declared = {
        i for i, element in enumerate(elements) if element.kind == "outlet" and _states_kind(raw[i])
    }
    if named is not None:
        position = {name: i for i, name in enumerate(names)}
        for name in _outlet_names(named, position):
            if name in position:
                declared.add(position[name])
            else:
                hint = did_you_mean(name, names)
                findings.refuse(
                    "no-such-element", f"no element is named {quoted(name)}{hint}", None, "outlets"
                )
    return declared


def _check_dead_ends(
    names: list[str],
    successors: list[list[int]],
    feeders: list[list[int]],
    outlets: set[int],
    findings: Findings,
) -> None:
    for i in sorted(outlets):
        if successors[i]:
            onward = listed(names[head] for head in successors[i])
            findings.refuse(
                "outlet-leads-on",
                f"an outlet ends the route, but this one leads to {onward}",
                names[i],
            )
    dead_ends = [i for i, heads in enumerate(successors) if not heads]
    if not outlets and len(dead_ends) == 1:
        return
    # An element with no arrows at all is the likelier fault, so the true outlet is not blamed.
    reached = [i for i in dead_ends if feeders[i]]
    innocent = outlets or (set(reached) if len(reached) == 1 else set())
    for count, i in enumerate(i for i in dead_ends if i not in innocent):
        advice = (
            " that is not a declared outlet. Give it an arrow onward, or kind=outlet"
            if feeders[i]
            else ", with no arrow in or out. Connect it, or delete it if it is a note or a heading"
        )
        hint = did_you_mean(names[i], names, earlier=count)
        findings.refuse("dead-end", f"a dead end{advice}{hint}", names[i])


def _states_kind(data: Mapping[Any, Any]) -> bool:
    return any(canonical(key) == "kind" and not is_blank(value) for key, value in data.items())


def _outlet_names(named: object, known: Mapping[str, int]) -> list[str]:
    if isinstance(named, Iterable) and not isinstance(named, str):
        return [name for item in named for name in _outlet_names(item, known)]
    text = str(named)
    if text in known:
        return [text]
    for separator in (";", ",", r"\s+"):
        if len(parts := re.split(separator, text.strip())) > 1:
            parts = [part.strip() for part in parts if part.strip()]
            if separator != r"\s+" or all(part in known for part in parts):
                return parts
    return [text.strip()]


def _warn_of_arrow_data(layout: Layout, findings: Findings) -> None:
    keys = {key for _, heads in layout.adjacency() for arrow in heads.values() for key in arrow}
    for key in map(str, keys):
        if plain_key(key) not in DESCRIPTIVE and not recognise(key)[0]:
            findings.warn(
                "unknown-attribute",
                f"the attribute {quoted(key)} on arrows is unknown, and changes no result",
            )
    if not any(str(key).casefold() in ("name", "label") for key in keys):
        return
    # Beside a transfer point, a labelled arrow is a belt whose figures were never filled in.
    for tail, head, arrow in layout.edges(data=True):
        kinds = (layout.nodes[end].get("kind") for end in (tail, head))
        if arrow and (label := arrow_name(arrow)) and "junction" in kinds:
            findings.warn("no-rates", NO_RELIABILITY_DATA, label)


def _assemble(
    elements: list[Element], successors: list[list[int]], order: list[int], graph: Values, file: str
) -> Network:
    rank = [0] * len(order)
    for new, old in enumerate(order):
        rank[old] = new
    ordered = tuple([elements[old] for old in order])
    heads = tuple(
        (rank[onward[0]],) if len(onward) == 1 else tuple(sorted([rank[head] for head in onward]))
        for onward in map(successors.__getitem__, order)
    )
    tails = _turned_round(heads)
    return Network(
        elements=ordered,
        successors=heads,
        predecessors=tuple(map(tuple, tails)),
        lines=find_lines(ordered, heads, tails),
        outlets=tuple(i for i, onward in enumerate(heads) if not onward),
        failures=graph.get("failures", "line"),
        crews=int(graph["crews"]) if "crews" in graph else None,
        operating_hours=graph.get("operating_hours", HOURS_A_YEAR),
        file=file,
    )


def _warn_of_oddities(network: Network, graph: Values, findings: Findings) -> None:
    fed = [False] * len(network.elements)
    for i, element in enumerate(network.elements):
        if fed[i] or element.inflow:
            for head in network.successors[i]:
                fed[head] = True
        elif element.kind not in ("junction", "face") and element.capacity:
            findings.warn("unfed", "nothing feeds these, so they carry nothing", element.name)
    if network.failures == "line":
        for name in placeholders_that_cut(network):
            findings.warn(
                "unbuilt-cuts-line",
                "not built yet, but cutting a line in two, which lowers K_n a little",
                name,
            )
    if "operating_hours" in graph and any(element.maintenance for element in network.elements):
        findings.warn(
            "hours-taken-twice",
            "both planned stops and operating_hours are given: "
            "make sure that the same hours are not taken off twice",
        )
