"""The sections that every report has: shortfall, elements, flow in time and decomposition."""

import math
import textwrap
from functools import partial
from itertools import accumulate

from netmodel.results import Result, Step
from netmodel.views.charts.analysis import plot_duration, plot_losses, plot_waterfall
from netmodel.views.numbers import flow
from netmodel.views.ranking import interval_name, loss_of, ranked
from netmodel.views.report.document import (
    FLOW,
    PERCENT,
    RATE,
    TEXT,
    WHOLE,
    Block,
    Chart,
    Note,
    Points,
    Section,
    Style,
    TableBlock,
    Value,
)
from netmodel.views.wording import (
    critical_elements,
    critical_pairs,
    k_n_working,
    mark,
    part_of_shortfall,
    some,
)

_MOST_NAMES = 30
# A sum over thousands of parts would not fit a cell, and nobody checks it by hand.
_LONGEST_WORKING = 3000


def shortfall_section(result: Result) -> Section:
    review, hours = result.review, result.operating_hours
    note, shortfall = mark(review.certainty), max(result.inflow - result.throughput, 0)
    shares = TableBlock(
        "Every cause of the shortfall",
        "shortfall",
        [("Element", TEXT), ("Cause", TEXT), (f"Shortfall, t/h{note}", FLOW), ("Share", PERCENT)],
        [
            (s.element, s.cause, amount, amount / shortfall if shortfall else None)
            for s in review.shares
            for amount in [part_of_shortfall(result, s.shortfall)]
        ],
        "folded",
    )
    gains = TableBlock(
        "What lifting each capacity limit alone would gain",
        "capacities",
        [("Element", TEXT), (f"Gain, t/h{note}", FLOW), ("Gain, t a year", WHOLE)],
        [
            (c.element, c.gain, c.gain.times(hours))
            for c in ranked(result.ranking)
            if c.change == "capacity"
        ],
    )
    meaning = (
        f"The shortfall of {flow(shortfall)} t/h is split among its causes so that the parts add "
        "up. Where stops overlap they share the blame, so a part differs from the element's "
        "loss, which is what would be gained if it alone never failed."
    )
    blocks: list[Block] = [
        Note(meaning),
        Chart("Waterfall from total inflow to throughput", partial(plot_waterfall, result)),
        shares,
        Chart("The elements with the largest losses", partial(plot_losses, result)),
        gains,
        _ranking(result),
    ]
    return Section("shortfall", "Where the tonnes go", blocks)


def _ranking(result: Result) -> TableBlock:
    changes, hours = ranked(result.ranking), result.operating_hours
    interval = interval_name([change.certainty for change in changes])
    columns = [("Element", TEXT), ("Change", TEXT), ("Place", TEXT), ("Gain, t/h", FLOW)]
    columns += [*_ends(interval), ("Gain, t a year", WHOLE)]
    rows: list[tuple[Value, ...]] = [
        (c.element, c.action, c.place, c.gain, *c.gain.bounds * bool(interval), c.gain.times(hours))
        for c in changes
    ]
    return TableBlock("Every change, by its gain", "ranking", columns, rows, "folded")


def _ends(interval: str) -> list[tuple[str, Style]]:
    return [(f"{interval}, {end}", FLOW) for end in ("low", "high") if interval]


def element_order(result: Result) -> list[int]:
    """The network's elements as the table lists them: the largest loss first."""
    losses = [round(element.loss, 9) for element in result.elements.values()]
    return sorted(range(len(losses)), key=lambda i: -losses[i])


def elements_section(result: Result) -> Section:
    interval = interval_name([result.certainty_of("loss")])
    columns = [
        ("Element", TEXT),
        ("Kind", TEXT),
        ("Loss, t/h" + mark(result.certainty_of("loss")), FLOW),
        *[("Low", FLOW), ("High", FLOW)] * bool(interval),
        ("Loss, t a year", WHOLE),
        ("Carried, t/h" + mark(result.certainty_of("carried")), FLOW),
        ("Inflow, t/h", FLOW),
        ("Capacity, t/h", FLOW),
        ("λ, 1/h", RATE),
        ("μ, 1/h", RATE),
        ("γ", RATE),
        ("Up" if interval else "Availability", PERCENT),
    ]
    rows = []
    given = list(result.layout.nodes(data=True))
    for name, data in map(given.__getitem__, element_order(result)):
        element = result.elements[name]
        flows = (result.carried[name], data.get("inflow") or None, data.get("capacity", math.inf))
        loss = loss_of(element)
        losses = (loss, *loss.bounds * bool(interval), loss.times(result.operating_hours))
        rates = (element.lambda_, element.mu, element.gamma, element.availability)
        rows.append((name, element.kind, *losses, *flows, *rates))
    meaning = (
        "Loss is the throughput gained if the element never failed. Carried is the mean flow "
        "that really passes. λ is the failure rate, μ the repair rate and γ their ratio."
    )
    if interval:
        meaning += (
            f" Low and high are the ends of the loss's {interval.lower()}. "
            "Losses whose intervals overlap cannot be told apart."
        )
    return Section(
        "elements", "Elements", [Note(meaning), TableBlock("", "elements", columns, rows)]
    )


def duration_section(result: Result) -> Section:
    falling = result.distribution[::-1]
    at_least = accumulate(chance for _, chance in falling)
    note = mark(result.certainty_of("distribution"))
    levels = TableBlock(
        "The flow duration curve",
        "flow duration",
        [("Flow, t/h", FLOW), (f"Time at it{note}", PERCENT), ("Time at it or above", PERCENT)],
        [(*level, min(total, 1.0)) for level, total in zip(falling, at_least, strict=True)],
        "absent",
    )
    routes = TableBlock(
        "The chance that each face works and has a working route to an outlet",
        "routes",
        [("Face", TEXT), ("Working route" + mark(result.certainty_of("routes")), PERCENT)],
        sorted(result.routes.items(), key=lambda route: (route[1], route[0])),
    )
    chart = Chart("The flow duration curve", partial(plot_duration, result))
    return Section("duration", "How steady the flow is", [chart, levels, routes, _stops(result)])


def _stops(result: Result) -> Points:
    review = result.review
    points = critical_elements(review, _MOST_NAMES)
    points += [f"Two at once: {pair}" for pair in critical_pairs(review, _MOST_NAMES)]
    if len(review.critical_pairs) > _MOST_NAMES:
        points.append("More pairs, which netmodel analyze --review --all lists.")
    return Points("Failures that cut every route", points)


def steps_section(result: Result) -> Section:
    columns = [("Step", TEXT), ("Rule and working", TEXT)]
    columns += [("λ, 1/h", RATE), ("μ, 1/h", RATE), ("γ", RATE), ("m, t/h", FLOW)]
    rows = [(s.name, _working(s), s.lambda_, s.mu, s.gamma, s.offered) for s in result.steps]
    key = (
        "Each step makes one equivalent element. Its λ, μ and γ are for being stopped altogether, "
        "and m is its offered flow: its mean output if all downstream took it. "
        if rows
        else "Nothing in this layout collapses. "
    )
    if result.certainty != "exact":
        key += f"The answer is {result.certainty}, so these steps alone do not give it. "
    method, table = Note(f"{key}Method: {result.method}."), TableBlock("", "steps", columns, rows)
    return Section("steps", "Decomposition", [method, table, Note(k_n_working(result))])


def _working(step: Step) -> str:
    lines = (f"{step.rule}: {some(step.parts, _MOST_NAMES)}", *step.working)
    return "\n".join(textwrap.shorten(line, _LONGEST_WORKING) for line in lines)
