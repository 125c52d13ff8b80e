"""What a diagram says: a card for each element, the arrows between them, and a heading."""

import math
import textwrap
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, Literal, NamedTuple

from netmodel.network.input.source_location import Layout
from netmodel.network.model import Kind
from netmodel.results import Figure, Result, Step
from netmodel.views.diagram.cause_keys import CauseKeys
from netmodel.views.diagram.collapse import Cluster, clusters
from netmodel.views.numbers import Estimate, flow, percent, rate, ratio, whole
from netmodel.views.ranking import close_calls, loss_of, ranked
from netmodel.views.text.terminal import printable
from netmodel.views.wording import blocked_faces, certainty_of, has_cycles, headline

Look = Kind | Literal["link"]

_RANKED = 3
_CAUSE_MARK = "▸"
_MEMBERS_NAMED = 4
_CAUSES_NAMED = 3
_CAUSE_LETTERS, _LINE_LETTERS, _NOTE_LETTERS = 18, 30, 95


class Card(NamedTuple):
    name: str
    look: Look
    # What an equivalent element stands for.
    members: tuple[str, ...] = ()
    figures: tuple[str, ...] = ()
    loss: float = 0.0
    # The places of its changes among those that would gain most, from 1.
    ranks: tuple[int, ...] = ()
    is_bottleneck: bool = False
    is_built: bool = True
    # The place in `Result.elements` of its element, or of the member that loses most.
    element: int | None = None
    # The letters of the causes that affect it. A cause has its own.
    tags: tuple[str, ...] = ()
    # For a link: the name of the card at the arrow's other end.
    far_end: str = ""
    # Its width and height, where they must not follow its text.
    size: tuple[float, float] | None = None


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
    # Those that are drawn apart from the flow.
    causes: list[Card]

    @property
    def all_cards(self) -> list[Card]:
        return self.cards + self.causes


def content_of(result: Result, collapsed: bool) -> Content:
    writer = _CardWriter(result)
    layout = writer.layout
    parts = clusters(layout, result) if collapsed else [Cluster(None, (name,)) for name in layout]
    card_of = {name: n for n, part in enumerate(parts) for name in part.members}
    flows: dict[tuple[int, int], float] = defaultdict(float)
    for tail, head in layout.edges:
        flows[card_of[tail], card_of[head]] += result.arrow_flows.get((tail, head), 0.0)
    arrows = [Arrow(*ends, along) for ends, along in flows.items() if ends[0] != ends[1]]
    cards = [writer.card(part) for part in parts]
    causes = [writer.cause(name) for name in writer.causes.letters]
    notes = _notes(result, layout, parts)
    notes += [
        f"{n}. {change.action_on} {_short(change.element, _LINE_LETTERS)}: "
        f"+{_with_margin(change.gain)} t/h"
        for n, change in enumerate(writer.best, 1)
    ]
    notes += filter(None, [close_calls(writer.best)])
    if writer.roster:
        notes += textwrap.wrap(f"Roster, unless a card has another: {writer.roster}", _NOTE_LETTERS)
    if any(writer.causes.written.values()):
        notes.append(f"{_CAUSE_MARK} marks a cause that affects only that element")
    return Content(_title(result, collapsed), _subtitle(result), cards, arrows, notes, causes)


def _title(result: Result, collapsed: bool) -> str:
    name = PurePath(result.file).stem
    subject = ", ".join(filter(None, (name, "collapsed" if collapsed else "")))
    k_n = f"K_n {'=' if result.certainty == 'exact' else '≈'} {ratio(headline(result).k_n)}"
    return f"{subject}: {k_n}" if subject else k_n


def _subtitle(result: Result) -> str:
    figures = headline(result)
    return (
        f"{flow(figures.throughput)} of {flow(result.inflow)} t/h delivered, "
        f"{whole(figures.annual_tonnes)} t a year; {certainty_of(result)}"
    )


def _notes(result: Result, layout: Layout, parts: list[Cluster]) -> list[str]:
    notes = ["λ failures and μ repairs per hour; γ is λ/μ; up is the availability, 1/(1 + γ)"]
    if any(part.step for part in parts):
        notes.append("An equivalent element's rates are for being stopped altogether")
    if any(len(heads) > 1 for heads in layout.succ.values()):
        notes.append(
            "Flow goes by priority, then by the direct route; equal routes share by capacity"
        )
    if "rosters" in result.features:
        notes.append("Flows and times are means over all hours, rostered or not")
    if result.certainty_of("loss") != "exact" or result.certainty_of("carried") != "exact":
        notes.append("≈ marks an estimate, and ± its 95% interval or its bounds")
    return notes


class _CardWriter:
    def __init__(self, result: Result) -> None:
        self.result, self.whole = result, result.layout
        self.places = {name: i for i, name in enumerate(self.whole)}
        self.losses = {name: loss_of(element) for name, element in result.elements.items()}
        self.blocked = blocked_faces(result)
        self.best = ranked(result.ranking, _RANKED)
        self.causes = CauseKeys(self.whole, {change.element for change in self.best})
        # Only what carries flow.
        self.layout = self.whole.copy() if self.causes.names else self.whole
        self.layout.remove_nodes_from(self.causes.names)
        # A roster that most elements keep is stated once.
        rosters = Counter(self.layout.nodes[name].get("roster") for name in self.layout)
        [(roster, count)] = rosters.most_common(1)
        self.roster: str | None = roster if count > len(self.layout) / 2 else None

    def card(self, part: Cluster) -> Card:
        worst = max(part.members, key=self.losses.__getitem__)
        card = self._equivalent(part.step, part, worst) if part.step else self._single(worst)
        written = [cause for name in part.members for cause in self.causes.written[name]]
        written.sort(key=lambda cause: -self.losses[cause])
        tags = {tag for name in part.members for tag in self.causes.tags[name]}
        return card._replace(
            figures=card.figures
            + self._sizing_lines(part)
            + self._cause_lines(written if card.is_built else [], part),
            loss=max(self.losses[name] for name in (worst, *written)),
            tags=tuple(sorted(tags, key=lambda tag: (len(tag), tag))),
            ranks=self._ranks(part.members),
            is_bottleneck=any(name in self.result.bottleneck for name in part.members),
            element=self.places[worst],
        )

    def cause(self, name: str) -> Card:
        element, given = self.result.elements[name], self.whole.nodes[name]
        first, *others = self.whole.succ[name]
        targets = f"{len(others) + 1} elements" if others else _short(first, _CAUSE_LETTERS)
        share = given.get("derated_to")
        figures = (
            f"slows {targets} to {_share(share)}" if share else f"stops {targets}",
            *([_rates(element.lambda_, element.mu, element.gamma)] if element.gamma else []),
            *(_given({"roster": self.roster} | given, self.roster)),
            f"up {percent(element.availability)}   loss {self._loss(name)} t/h",
        )
        card = Card(name, "cause", (), figures, element.loss, self._ranks((name,)))
        return card._replace(element=self.places[name], tags=(self.causes.letters[name],))

    def _ranks(self, names: tuple[str, ...]) -> tuple[int, ...]:
        return tuple(n for n, change in enumerate(self.best, 1) if change.element in names)

    def _sizing_lines(self, part: Cluster) -> tuple[str, ...]:
        return tuple(
            f"{change.action}: +{_with_margin(change.gain)} t/h"
            for change in self.best
            if change.element in part.members and change.change != "failures"
        )

    def _loss(self, name: str) -> str:
        return _with_margin(self.losses[name])

    def _load_lines(self, name: str) -> list[str]:
        """Only where faces surge. Otherwise the mean and the bottleneck tell the story."""
        if not has_cycles(self.result):
            return []
        load, given = self.result.loads[name], self.layout.nodes[name]
        shares = {"held back": load.held_back, "blocked": self.blocked.get(name, 0.0)}
        times = ", ".join(f"{state} {percent(share)}" for state, share in shares.items() if share)
        lines = [times] * bool(times)
        if self.layout.pred[name] and load.peak and (load.full or given["kind"] != "junction"):
            lines.append(
                f"peak {_amount(load.peak)} t/h" + f", full {percent(load.full)}" * bool(load.full)
            )
        return lines

    def _cause_lines(self, causes: list[str], part: Cluster) -> tuple[str, ...]:
        """The costliest by name, and the rest as a count."""
        room = 1 if part.step else _CAUSES_NAMED
        named = causes if len(causes) <= room else causes[: room - 1]
        lines = []
        for cause in named:
            # "Drift drive" on the drift's own card is "drive".
            name = cause if part.step else cause.removeprefix(f"{part.members[0]} ")
            share = self.whole.nodes[cause].get("derated_to")
            effect = f", to {_share(share)}" if share else ""
            loss = self._loss(cause)
            lines.append(f"{_short(name, _CAUSE_LETTERS)}{effect}: loss {loss}")
        if rest := causes[len(named) :]:
            loss = self._loss(rest[0])
            lines.append(f"{len(rest)}{' more' * bool(named)} causes: top loss {loss}")
        return tuple(f"{_CAUSE_MARK} {line}" for line in lines)

    def _single(self, name: str) -> Card:
        element, given = self.result.elements[name], self.layout.nodes[name]
        inflow, capacity = given.get("inflow", 0.0), given.get("capacity", math.inf)
        if not capacity:
            return Card(name, element.kind, figures=("not built",), is_built=False)
        carried = self.result.carried[name]
        figures = _given(given, self.roster)
        if not self.layout.pred[name] and capacity >= inflow > 0:
            if "roster" in given and (simulation := self.result.simulation):
                # What it sends is a mean over all hours, and so must be what it could send.
                figures.append(f"inflow {_amount(inflow)} t/h on roster")
                inflow = simulation.faces[name].inflow
            figures.append(self._flow("sends", carried, inflow))
        else:
            figures += [f"inflow {_amount(inflow)} t/h"] * bool(inflow)
            verb = "delivers" if element.kind == "outlet" else "carries"
            figures.append(self._flow(verb, carried, capacity))
        figures += self._load_lines(name)
        if element.gamma:
            figures[:0] = [_rates(element.lambda_, element.mu, element.gamma)]
        elif element.kind == "conveyor" and not self.whole.pred[name].keys() - self.layout:
            figures[:0] = ["never fails"]
        if element.gamma or element.loss:
            loss = self._loss(name)
            figures.append(f"up {percent(element.availability)}   loss {loss} t/h")
        return Card(name, element.kind, figures=tuple(figures))

    def _equivalent(self, step: Step, part: Cluster, worst: str) -> Card:
        members = [self.layout.nodes[name] for name in part.members]
        names = list(part.members)
        if len(names) > _MEMBERS_NAMED:
            names = [names[0], f"{len(names) - 2} more", names[-1]]
        kinds = {member["kind"] for member in members}
        look: Look = "face" if "face" in kinds else "outlet" if "outlet" in kinds else "conveyor"
        inflow = math.fsum(member.get("inflow", 0.0) for member in members)
        figures = [f"inflow {_amount(inflow)} t/h"] * bool(inflow)
        figures += [line for member in members for line in _cycle(member)]
        figures.append(self._flow("carries", self._through(part)))
        if step.gamma is not None:
            loss = self._loss(worst)
            figures.insert(0, _rates(step.lambda_, step.mu, step.gamma))
            figures.append(f"up {percent(1 / (1 + step.gamma))}   top loss {loss} t/h")
        rule = "side by side" if step.rule == "parallel" else "in series"
        return Card(f"{step.name} {rule}", look, tuple(names), tuple(figures))

    def _through(self, part: Cluster) -> float:
        """All that its members carry, less what they only pass to each other."""
        members = set(part.members)
        passed = (
            self.result.arrow_flows.get((tail, head), 0.0)
            for tail in members
            for head in members.intersection(self.layout.succ[tail])
        )
        carried = math.fsum(self.result.carried[name] for name in members)
        return max(round(carried - math.fsum(passed), 9), 0.0)

    def _flow(self, verb: str, value: float, most: float = math.inf) -> str:
        limit = f" of {_amount(most)}" if most < math.inf else ""
        return f"{verb} {self._marked('carried', value)}{limit} t/h"

    def _marked(self, figure: Figure, value: float) -> str:
        return ("" if self.result.certainty_of(figure) == "exact" else "≈") + flow(value)


def _with_margin(estimate: Estimate) -> str:
    low, high = estimate.bounds
    margin = max(high - estimate, estimate - low)
    return flow(estimate) + f" ± {flow(Estimate(margin, estimate.bounds))}" * (low < high)


def _given(data: Mapping[str, Any], usual_roster: str | None) -> list[str]:
    given = [f"holds {_amount(data['storage'])} t"] if data["kind"] == "bunker" else []
    if "maintenance_for" in data:
        given.append(
            f"stops {rate(data['maintenance_for'])} h in {rate(data['maintenance_every'])} h"
        )
    if "resume_level" in data:
        level = data["resume_level"]
        given.append(f"resumes at {_share(level) if level <= 1 else f'{_amount(level)} t'}")
    if "cargo" in data:
        verb = "takes" if data["kind"] == "outlet" else "cargo:"
        given.append(f"{verb} {_short(data['cargo'], _CAUSE_LETTERS)}")
    given += _cycle(data)
    if "startup_time" in data:
        given.append(f"starts in {_duration(data['startup_time'])}")
    if (roster := data.get("roster")) != usual_roster:
        given += textwrap.wrap(
            roster or "at all hours", _LINE_LETTERS, max_lines=2, placeholder="…"
        )
    return given


def _cycle(data: Mapping[str, Any]) -> list[str]:
    peak, hours = data.get("peak_inflow", 0.0), data.get("cycle_time", 0.0)
    if "cycle_steps" in data:
        # `Result.layout` writes each step as "21 min @ 3500 t/h".
        steps = [step.split() for step in data["cycle_steps"].split(";")]
        peak, hours = max(float(s[3]) for s in steps), sum(float(s[0]) for s in steps) / 60
    return [f"peak {_amount(peak)} t/h, cycle {_duration(hours)}"] if peak else []


def _duration(hours: float) -> str:
    if hours >= 2:
        return f"{rate(hours, 3)} h"
    return f"{rate(60 * hours, 3)} min" if 60 * hours >= 1 else f"{rate(3600 * hours, 3)} s"


def _share(share: float) -> str:
    return percent(share).replace(".0%", "%")


def _short(text: str, letters: int) -> str:
    text = printable(text)
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def _rates(lambda_: float | None, mu: float | None, gamma: float) -> str:
    named = (("λ", lambda_), ("μ", mu), ("γ", gamma))
    return "   ".join(f"{sign} {rate(value, 3)}" for sign, value in named if value is not None)


def _amount(value: float) -> str:
    return flow(value).removesuffix(".0")
