"""The opening of a report: the answer in plain words, and what to change first."""

import math
from typing import NamedTuple

from netmodel.results import Certainty, Result
from netmodel.views.numbers import flow, percent, whole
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
from netmodel.views.wording import certainty_of, mark, some

_CHANGES = 3
# Smaller gains, as a share of the inflow, are rounding.
_LEAST_GAIN = 1e-12


class Change(NamedTuple):
    action: str
    element: str
    gain: float
    certainty: Certainty


def best_changes(result: Result) -> list[Change]:
    """The single changes that gain most: ending an element's failures, or lifting its capacity."""
    review, loss_certainty = result.review, result.certainty_of("loss")
    changes = [
        Change("End the failures of", name, element.loss, loss_certainty)
        for name, element in result.elements.items()
    ]
    changes += [
        Change("Lift the capacity limit of", name, gain, review.certainty)
        for name, gain in review.capacity_gains.items()
    ]
    changes.sort(key=lambda change: (-round(change.gain, 9), change.element))
    return [change for change in changes[:_CHANGES] if change.gain > _LEAST_GAIN * result.inflow]


def verdict(result: Result) -> str:
    about = "" if result.certainty == "exact" else "about "
    text = (
        f"Of the {flow(result.inflow)} t/h that the faces can send, the network delivers "
        f"{about}{flow(result.throughput)} t/h on average, or {percent(result.k_n)}. That is "
        f"{about}{whole(result.annual_tonnes)} t in a year of {whole(result.operating_hours)} h."
    )
    if result.bottleneck:
        text += (
            f" Even with everything working, the capacity of {some(result.bottleneck, 4)} "
            f"holds it to {flow(result.all_working)} t/h."
        )
    return text


def trust(result: Result) -> str:
    return (
        f"The answer is {certainty_of(result)}. That describes the arithmetic: "
        "the answer is only as good as the rates that went in."
    )


def about_changes(result: Result) -> str:
    if not best_changes(result):
        text = "No single element would gain anything if it never failed or had no capacity limit."
    else:
        text = "Each gain is the most that this change could bring alone, so they cannot be added."
    planned = [share for share in result.review.shares if share.cause == "planned stops"]
    if (cost := math.fsum(share.shortfall for share in planned)) > 0:
        names = some([share.element for share in planned], 3)
        text += f" Apart from these, the planned stops of {names} cost about {flow(cost)} t/h."
    return text


def answer_section(result: Result) -> Section:
    """For the workbook. The page sets the same figures out in its own way."""
    note = mark(result.certainty_of("distribution"))
    facts = [
        Fact("K_n", result.k_n, RATIO),
        Fact("Throughput", result.throughput, FLOW, "t/h"),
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
            (f"{action} {element}", gain, gain * result.operating_hours, certainty)
            for action, element, gain, certainty in best_changes(result)
        ],
    )
    words = [Note(verdict(result)), Note(trust(result))]
    return Section(
        "answer", "The answer", [*words, Facts(facts), changes, Note(about_changes(result))]
    )
