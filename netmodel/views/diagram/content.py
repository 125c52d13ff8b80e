"""What a diagram says: a card for each element, the arrows between them, and a heading."""

import math
from collections import defaultdict
from pathlib import PurePath
from typing import Literal, NamedTuple

from netmodel.network.model import Element, Kind
from netmodel.results import Figure, Result, Step
from netmodel.views.diagram.collapse import Cluster, clusters
from netmodel.views.numbers import flow, percent, rate, whole
from netmodel.views.wording import certainty_of

Look = Kind | Literal["link"]

_RANKED = 3
_MEMBERS_NAMED = 4


class Card(NamedTuple):
    name: str
    look: Look
    # What an equivalent element stands for.
    members: tuple[str, ...] = ()
    figures: tuple[str, ...] = ()
    loss: float = 0.0
    # Its place among the largest losses, from 1.
    rank: int | None = None
    is_bottleneck: bool = False
    is_built: bool = True
    # The index in the network of its element, or of the one that loses most.
    element: int | None = None


class Arrow(NamedTuple):
    """From one card to a later one, by their numbers."""

    tail: int
    head: int
    flow: float


class Content(NamedTuple):
    title: str
    subtitle: str
    cards: list[Card]
    arrows: list[Arrow]
    notes: list[str]


def content_of(result: Result, collapsed: bool) -> Content:
    network = result._network
    if collapsed:
        parts = clusters(network, result.steps)
    else:
        parts = [Cluster(None, (i,)) for i in range(len(network.elements))]
    card_of = {network.elements[i].name: n for n, part in enumerate(parts) for i in part.members}
    flows: dict[tuple[int, int], float] = defaultdict(float)
    for tail, heads in zip(network.elements, network.successors, strict=True):
        for head in (network.elements[i] for i in heads):
            along = result.arrow_flows.get((tail.name, head.name), 0.0)
            flows[card_of[tail.name], card_of[head.name]] += along
    arrows = [Arrow(*ends, along) for ends, along in flows.items() if ends[0] != ends[1]]
    writer = _CardWriter(result)
    cards = [writer.card(part) for part in parts]
    return Content(
        _title(result, collapsed), _subtitle(result), cards, arrows, _notes(result, parts)
    )


def _title(result: Result, collapsed: bool) -> str:
    name = PurePath(result._network.file).stem
    subject = ", ".join(filter(None, (name, "collapsed" if collapsed else "")))
    k_n = f"K_n {'=' if result.certainty == 'exact' else '≈'} {result.k_n:.4f}"
    return f"{subject}: {k_n}" if subject else k_n


def _subtitle(result: Result) -> str:
    return (
        f"{flow(result.throughput)} of {flow(result.inflow)} t/h delivered, "
        f"{whole(result.annual_tonnes)} t a year; {certainty_of(result)}"
    )


def _notes(result: Result, parts: list[Cluster]) -> list[str]:
    notes = ["λ failures and μ repairs per hour; γ is λ/μ; up is the availability, 1/(1 + γ)"]
    if any(part.step for part in parts):
        notes.append("An equivalent element's rates are for being stopped altogether")
    if any(len(heads) > 1 for heads in result._network.successors):
        notes.append("Routes that would deliver alike are loaded by priority, then by name")
    if result.certainty_of("loss") != "exact" or result.certainty_of("carried") != "exact":
        notes.append("≈ marks an estimate")
    return notes


class _CardWriter:
    def __init__(self, result: Result) -> None:
        self.result, self.network = result, result._network
        self.losses = [element.loss for element in result.elements.values()]
        worst = sorted(range(len(self.losses)), key=lambda i: -self.losses[i])[:_RANKED]
        self.ranks = {i: place for place, i in enumerate(worst, 1) if self.losses[i] > 0}

    def card(self, part: Cluster) -> Card:
        members = [self.network.elements[i] for i in part.members]
        worst = max(part.members, key=self.losses.__getitem__)
        card = self._equivalent(part.step, part, worst) if part.step else self._single(worst)
        return card._replace(
            loss=self.losses[worst],
            rank=self.ranks.get(worst),
            is_bottleneck=any(member.name in self.result.bottleneck for member in members),
            element=worst,
        )

    def _single(self, i: int) -> Card:
        element = self.network.elements[i]
        if not element.capacity:
            return Card(element.name, element.kind, figures=("not built",), is_built=False)
        carried = self.result.carried[element.name]
        is_source = not self.network.predecessors[i] and element.capacity >= element.inflow > 0
        figures = _given(element)
        if is_source:
            figures.append(self._flow("sends", carried, element.inflow))
        else:
            figures += [f"inflow {_amount(element.inflow)} t/h"] * bool(element.inflow)
            verb = "delivers" if element.kind == "outlet" else "carries"
            figures.append(self._flow(verb, carried, element.capacity))
        if element.rates.gamma:
            figures[:0] = [_rates(*element.rates)]
        elif element.kind == "conveyor":
            figures[:0] = ["never fails"]
        if element.rates.gamma or self.losses[i]:
            loss = self._marked("loss", self.losses[i])
            figures.append(f"up {percent(element.rates.availability)}   loss {loss} t/h")
        return Card(element.name, element.kind, figures=tuple(figures))

    def _equivalent(self, step: Step, part: Cluster, worst: int) -> Card:
        members = [self.network.elements[i] for i in part.members]
        names = [member.name for member in members]
        if len(names) > _MEMBERS_NAMED:
            names = [names[0], f"{len(names) - 2} more", names[-1]]
        kinds = {member.kind for member in members}
        look: Look = "face" if "face" in kinds else "outlet" if "outlet" in kinds else "conveyor"
        inflow = math.fsum(member.inflow for member in members)
        figures = [f"inflow {_amount(inflow)} t/h"] * bool(inflow)
        figures.append(self._flow("carries", self._through(part)))
        if step.gamma is not None:
            loss = self._marked("loss", self.losses[worst])
            figures.insert(0, _rates(step.lambda_, step.mu, step.gamma))
            figures.append(f"up {percent(1 / (1 + step.gamma))}   top loss {loss} t/h")
        rule = "side by side" if step.rule == "parallel" else "in series"
        return Card(f"{step.name} {rule}", look, tuple(names), tuple(figures))

    def _through(self, part: Cluster) -> float:
        """All that its members carry, less what they only pass to each other."""
        names = {i: self.network.elements[i].name for i in part.members}
        passed = (
            self.result.arrow_flows.get((name, names[head]), 0.0)
            for i, name in names.items()
            for head in self.network.successors[i]
            if head in names
        )
        carried = math.fsum(self.result.carried[name] for name in names.values())
        return max(round(carried - math.fsum(passed), 9), 0.0)

    def _flow(self, verb: str, value: float, most: float = math.inf) -> str:
        limit = f" of {_amount(most)}" if most < math.inf else ""
        return f"{verb} {self._marked('carried', value)}{limit} t/h"

    def _marked(self, figure: Figure, value: float) -> str:
        return ("" if self.result.certainty_of(figure) == "exact" else "≈") + flow(value)


def _given(element: Element) -> list[str]:
    given = [f"holds {_amount(element.storage)} t"] if element.kind == "bunker" else []
    if stop := element.maintenance:
        given.append(f"stops {rate(stop.duration)} h in {rate(stop.every)} h")
    return given


def _rates(lambda_: float | None, mu: float | None, gamma: float) -> str:
    named = (("λ", lambda_), ("μ", mu), ("γ", gamma))
    return "   ".join(f"{sign} {rate(value, 3)}" for sign, value in named if value is not None)


def _amount(value: float) -> str:
    return flow(value).removesuffix(".0")
