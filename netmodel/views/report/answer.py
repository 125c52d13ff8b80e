"""The opening of a report: the answer in plain words, and what to change first."""

import math

from netmodel.results import Result
from netmodel.views.numbers import flow, percent, span, whole
from netmodel.views.ranking import Ranked, close_calls, interval_name, ranked
from netmodel.views.report.document import (
    FLOW,
    PERCENT,
    RATIO,
    TEXT,
    WHOLE,
    Fact,
    Facts,
    Note,
    Section,
    TableBlock,
)
from netmodel.views.wording import (
    certainty_of,
    has_cycles,
    headline,
    limiting_outlets,
    mark,
    shared_limits,
    some,
)

_CHANGES = 3


def best_changes(result: Result) -> list[Ranked]:
    return ranked(result.ranking, _CHANGES)


def verdict(result: Result) -> str:
    about = "" if result.certainty == "exact" else "about "
    figures = headline(result)
    text = (
        f"Of the {flow(result.inflow)} t/h that the faces can send, the network delivers "
        f"{about}{flow(figures.throughput)} t/h on average, or {percent(result.k_n)}. That is "
        f"{about}{whole(figures.annual_tonnes)} t in a year of {whole(result.operating_hours)} h."
    )
    if result.per_rostered_hour != result.throughput:
        text += f" In a rostered hour it delivers {about}{flow(figures.per_rostered_hour)} t."
    if result.bottleneck:
        # A simulation's `all_working` is that of steady faces.
        surges = result.simulation and has_cycles(result)
        held = "the faces back" if surges else f"it to {flow(result.all_working)} t/h"
        names = some(result.bottleneck, 4)
        text += f" Even with everything working, the capacity of {names} holds {held}."
    return text + "".join(f" The outlet {sentence}." for sentence in limiting_outlets(result))


def trust(result: Result) -> str:
    return (
        f"The answer is {certainty_of(result)}. That describes the arithmetic: "
        "the answer is only as good as the rates that went in."
    )


def trust_in(change: Ranked) -> str:
    interval = interval_name([change.certainty]).lower()
    return f"{interval} {span(change.gain)} t/h" if interval else "exact"


def about_changes(result: Result) -> str:
    if not best_changes(result):
        text = "No single element would gain anything if it never failed or had no capacity limit."
    else:
        text = "Each gain is for that change alone, so they cannot be added."
        text = f"{text} {close_calls(best_changes(result))}".rstrip()
    text = " ".join([text, *shared_limits(result)])
    planned = [share for share in result.review.shares if share.cause == "planned stops"]
    if (cost := math.fsum(share.shortfall for share in planned)) > 0:
        names = some([share.element for share in planned], 3)
        text += f" Apart from these, the planned stops of {names} cost about {flow(cost)} t/h."
    return text


def answer_section(result: Result) -> Section:
    """For the workbook. The page sets the same figures out in its own way."""
    note = mark(result.certainty_of("chances"))
    facts = [
        Fact("K_n", result.k_n, RATIO),
        Fact("Throughput", result.throughput, FLOW, "t/h"),
        *[Fact("Per rostered hour", result.per_rostered_hour, FLOW, "t/h")]
        * (result.per_rostered_hour != result.throughput),
        Fact("Total inflow", result.inflow, FLOW, "t/h"),
        Fact("Tonnes a year", result.annual_tonnes, WHOLE, "t"),
        Fact("Certainty", result.certainty),
        Fact("Throughput, low end", result.bounds[0], FLOW, "t/h"),
        Fact("Throughput, high end", result.bounds[1], FLOW, "t/h"),
        Fact("With everything working", result.all_working, FLOW, "t/h"),
        Fact(f"Time at full flow{note}", result.full_flow, PERCENT),
        Fact(f"Time at standstill{note}", result.standstill, PERCENT),
    ]
    changes = TableBlock(
        "The changes that would gain most",
        "",
        [("Change", TEXT), ("Gain, t/h", FLOW), ("Gain, t a year", WHOLE), ("Certainty", TEXT)],
        [
            (f"{c.action_on} {c.element}", c.gain, c.gain * result.operating_hours, trust_in(c))
            for c in best_changes(result)
        ],
    )
    words = [Note(verdict(result)), Note(trust(result))]
    return Section(
        "answer", "The answer", [*words, Facts(facts), changes, Note(about_changes(result))]
    )
