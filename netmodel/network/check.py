"""From any DiGraph to a Network, with every fault reported at once."""

import math
import re
from collections import Counter
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx

from netmodel.errors import LayoutError, Notice, listed, quoted
from netmodel.network.belt_size import SHARED_KEYS
from netmodel.network.cargo import check_cargo
from netmodel.network.causes import check_derating
from netmodel.network.check_element import NO_RELIABILITY_DATA, check_elements
from netmodel.network.check_operation import roster_from
from netmodel.network.flow_order import a_cycle, flow_order
from netmodel.network.input.attribute_values import Values, read_values, unknown_hint
from netmodel.network.input.attributes import is_blank, plain_key
from netmodel.network.input.belts_on_arrows import arrow_name, belts_as_nodes
from netmodel.network.input.findings import Findings
from netmodel.network.input.headings import DESCRIPTIVE, canonical, likely_meant, recognise, states
from netmodel.network.input.older_formats import without_notes
from netmodel.network.input.sequence_text import parse_campaigns
from netmodel.network.input.source_location import LOOSE_ARROWS, UNDIRECTED, Layout, origin_of
from netmodel.network.input.spelling import did_you_mean, look_alikes
from netmodel.network.input.yearly_flows import rows_with_years_shared
from netmodel.network.lines import find_lines, placeholders_that_cut
from netmodel.network.model import HOURS_A_YEAR, Element, Network, Timetable

# The word must end the name, but for a number or a letter: a `bin feeder` is no bin.
_BIN = re.compile(
    r"(?:(?<![^\W_])(?:bin|bunker|silo|stockpile|hopper)|^бункер(?:\s\w+)?|\sбункер)"
    r"[\s_#№-]*(?:\d+|(?<=[\s_])\w)?$",
    re.IGNORECASE,
)


def check(layout: Layout, **settings: object) -> Network:
    """Check `layout`, which is left unchanged. `settings` override its graph attributes."""
    return check_with_notes(layout, **settings)[0]


def check_with_notes(layout: Layout, **settings: object) -> tuple[Network, Layout]:
    """Also returns the layout without the notes of an older format, which the check passed over."""
    warnings: list[Notice] = []
    while True:
        try:
            network = _check(layout, settings)
        except LayoutError as error:
            layout, notes = without_notes(layout, error.problems)
            if not notes:
                raise
            warnings += notes
        else:
            return _with_warnings(network, warnings), layout


def _check(layout: Layout, settings: Mapping[str, object]) -> Network:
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
    raw = rows_with_years_shared(layout, graph, findings)

    names = [str(node) for node in layout]
    _check_names(names, findings)
    position = {node: i for i, node in enumerate(layout)}
    successors = [[position[head] for head in heads] for _, heads in layout.adjacency()]
    feeders = _turned_round(successors)
    defaults = {key: graph[key] for key in SHARED_KEYS if key in graph}
    elements = check_elements(names, raw, feeders, successors, findings, defaults)
    if defaults and not any(element.size for element in elements):
        text = (
            f"no belt has a whole size, so these have no effect on the layout: {listed(defaults)}"
        )
        findings.warn("no-effect", text)
    if "roster" in graph:
        elements = _with_default_roster(elements, raw, str(graph["roster"]))
    targets = _take_cause_arrows(elements, successors, feeders, findings)
    if not any(element.inflow for element in elements) and not any(
        _concerns_inflow(problem) for problem in findings.problems
    ):
        findings.refuse(
            "no-inflow",
            f"no inflow: give each face an inflow, in t/h{unknown_hint(findings.unknown)}",
        )
    order = flow_order(names, successors, feeders)
    if len(order) < len(names):
        findings.refuse("cycle", _about_a_cycle(a_cycle(names, successors, order)))
    outlets = _declared_outlets(elements, raw, graph.get("outlets"), findings)
    _check_dead_ends(names, successors, feeders, outlets, targets, findings)
    _check_calendar(elements, graph, findings)
    _warn_of_arrow_data(layout, findings)
    findings.raise_problems()

    network = _assemble(elements, successors, order, targets, graph, findings.origin.file)
    if targets:
        check_derating(network, findings)
    if network.timetable or any(element.cargo for element in elements):
        check_cargo(network, findings)
    findings.raise_problems()
    _warn_of_oddities(network, graph, findings)
    return _with_warnings(network, findings.warnings())


def _with_warnings(network: Network, more: Sequence[Notice]) -> Network:
    return replace(network, warnings=(*network.warnings, *more)) if more else network


def _concerns_inflow(problem: Notice) -> bool:
    """Whether a problem already explains a missing inflow, such as a misspelling of that key."""
    key = problem.attribute
    meant = canonical(key) if recognise(key)[0] else canonical(likely_meant(key))
    return problem.code == "no-inflow" or meant in ("inflow", "cycle_steps", "peak_inflow")


def _about_a_cycle(cycle: list[str]) -> str:
    shown = cycle if len(cycle) <= 60 else [*cycle[:30], "...", *cycle[-30:]]
    text = f"the arrows form a cycle: {' -> '.join(shown)}"
    if len(cycle) - 1 in (2, 4):
        text += (
            ". If this is a reversible belt, draw one belt for each direction. Start each just "
            "before its transfer point and end it just after the other, so that they form no loop"
        )
    return text


def _with_default_roster(
    elements: list[Element], raw: list[dict[Any, Any]], text: str
) -> list[Element]:
    roster = roster_from(text)
    return [
        element
        if element.kind == "cause" or states(data, "roster")
        else element._replace(roster=roster)
        for element, data in zip(elements, raw, strict=True)
    ]


def _take_cause_arrows(
    elements: list[Element],
    successors: list[list[int]],
    feeders: list[list[int]],
    findings: Findings,
) -> dict[int, list[int]]:
    """Each cause's targets. Its arrows are removed from `successors` and `feeders`."""
    targets = {i: successors[i] for i, element in enumerate(elements) if element.kind == "cause"}
    for i, heads in targets.items():
        name = elements[i].name
        if feeders[i]:
            pointing = listed(elements[tail].name for tail in feeders[i])
            cause = f"nothing may point at a cause, but {pointing} does. Turn the arrow round"
            findings.refuse("bad-cause", cause, name, "kind")
        elif not heads:
            cause = "this cause points at nothing. Draw an arrow to each element that it stops"
            findings.refuse("bad-cause", cause, name, "kind")
    for i, heads in targets.items():
        successors[i] = []
        for head in heads:
            feeders[head].remove(i)
    return targets


def _check_calendar(elements: list[Element], graph: Values, findings: Findings) -> None:
    if "operating_hours" in graph and (rostered := [e.name for e in elements if e.roster]):
        cause = (
            "a roster and operating_hours would take the same hours off twice. "
            "Remove operating_hours: with a roster, a year has 8760 hours"
        )
        for name in [None] if "roster" in graph else rostered:
            findings.refuse("hours-taken-twice", cause, name, "roster")
    if "changeover" in graph and "campaigns" not in graph:
        findings.warn("no-effect", "changeover has no effect without campaigns", None, "changeover")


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
    if not (raw or given):
        return {}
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
    declared = {
        i
        for i, element in enumerate(elements)
        if element.kind == "outlet" and states(raw[i], "kind")
    }
    if named is not None:
        names = [element.name for element in elements]
        position = {name: i for i, name in enumerate(names)}
        for name in outlet_names(named, position):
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
    causes: Container[int],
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
    dead_ends = [i for i, heads in enumerate(successors) if not heads and i not in causes]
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


def outlet_names(named: object, known: Container[str]) -> list[str]:
    """The names in the layout's attribute `outlets`."""
    if isinstance(named, Iterable) and not isinstance(named, str):
        return [name for item in named for name in outlet_names(item, known)]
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
    if not keys:
        return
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
    elements: list[Element],
    successors: list[list[int]],
    order: list[int],
    targets: dict[int, list[int]],
    graph: Values,
    file: str,
) -> Network:
    causes = sorted(targets, key=lambda i: elements[i].name)
    if causes:
        order = [i for i in order if i not in targets] + causes
    rank = [0] * len(order)
    for new, old in enumerate(order):
        rank[old] = new
    ordered = tuple([elements[old] for old in order])
    heads = [
        (rank[onward[0]],) if len(onward) == 1 else tuple(sorted([rank[head] for head in onward]))
        for onward in map(successors.__getitem__, order)
    ]
    tails = _turned_round(heads)
    return Network(
        elements=ordered,
        successors=tuple(heads),
        predecessors=tuple(map(tuple, tails)),
        lines=find_lines(ordered, heads, tails),
        outlets=tuple([i for i in range(len(heads) - len(causes)) if not heads[i]]),
        failures=graph.get("failures", "line"),
        crews=int(graph["crews"]) if "crews" in graph else None,
        operating_hours=graph.get("operating_hours", HOURS_A_YEAR),
        file=file,
        targets=tuple(tuple(sorted(rank[head] for head in targets[i])) for i in causes),
        timetable=Timetable(parse_campaigns(graph["campaigns"]), graph.get("changeover", 0.0))
        if "campaigns" in graph
        else None,
        belt_defaults=tuple((key, graph[key]) for key in SHARED_KEYS if key in graph),
    )


def _looks_like_a_cause(network: Network, i: int) -> bool:
    element = network.elements[i]
    has_only_rates = bool(element.rates.gamma) and element.capacity == math.inf
    return has_only_rates and bool(network.successors[i]) and not network.predecessors[i]


def _warn_of_oddities(network: Network, graph: Values, findings: Findings) -> None:
    fed = [False] * len(network.elements)
    for i, element in enumerate(network.elements):
        if fed[i] or element.inflow:
            for head in network.successors[i]:
                fed[head] = True
        elif element.kind not in ("junction", "face", "cause") and element.capacity:
            text = "nothing feeds these, so they carry nothing"
            if _looks_like_a_cause(network, i):
                text += ". If they stop what they point at, as a substation does, give kind=cause"
            findings.warn("unfed", text, element.name)
        if (
            element.kind != "bunker"
            and 0 < element.capacity < math.inf
            and _BIN.search(element.name)
        ):
            text = (
                "these are named like bunkers, but have no storage and hold nothing. "
                "capacity is in t/h; for tonnes held, give storage"
            )
            findings.warn("bin-without-storage", text, element.name, "capacity")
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
