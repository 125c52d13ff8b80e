"""A layout that is checked once, and the networks that differ from it in a few elements."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from netmodel.errors import LayoutError, Notice, listed
from netmodel.network.cargo import check_cargo
from netmodel.network.causes import check_derating
from netmodel.network.check import check_with_notes
from netmodel.network.check_element import check_element
from netmodel.network.input.attribute_values import Values, read_values
from netmodel.network.input.attributes import ATTRIBUTES, RANGE_ENDS
from netmodel.network.input.belts_on_arrows import belts_as_nodes
from netmodel.network.input.findings import Findings
from netmodel.network.input.overrides import overridden, with_campaign, with_new_numbers
from netmodel.network.input.sequence_text import parse_campaigns
from netmodel.network.input.source_location import Layout, Origin, origin_of
from netmodel.network.input.stated_rates import QUANTITY_OF, complete_rates, stated_rates
from netmodel.network.lines import find_lines
from netmodel.network.model import HOURS_A_YEAR, Element, Network, Timetable

# In place of an element's index: the layout as a whole, whose crews and timetable may change.
WHOLE = -1
# Before a cargo's name, this makes the attribute that stands for the length of its campaign.
CAMPAIGN = "campaigns."
# The rates of the stops that an element's idler model works out. No layout has these attributes.
IDLER_RATES = ("idler_stops_lambda", "idler_stops_mu")

# New values, in hours and tonnes, by the attribute's own name.
Changes = tuple[tuple[str, Any], ...]
# By element index, its changes or the element that they make.
Scenario = Mapping[int, Changes | Element]

_MOST_REMEMBERED = 4096
# Attributes that no check ties to an element's rates or sizes. Others rule out the fast path.
_UNTIED = frozenset(
    {attribute.name for attribute in (*ATTRIBUTES.values(), *RANGE_ENDS) if attribute.since == 1}
    | {"startup_time", "roster", "cargo", "derated_to"}
)


@dataclass(frozen=True, eq=False)
class Variants:
    """Builds each scenario's network from `network` and its elements' `values` as stated."""

    network: Network
    values: tuple[Values, ...]
    _built: dict[tuple[int, Changes], Element] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, layout: Layout, **settings: object) -> "Variants":
        network, layout = check_with_notes(layout, **settings)
        findings = Findings(origin_of(layout))
        stated = {str(node): data for node, data in belts_as_nodes(layout).nodes(data=True)}
        values = [read_values(stated[name], name, findings) for name in network.index]
        for element, given in zip(network.elements, values, strict=True):
            if element.roster:
                # It may have come from the layout's default.
                given.setdefault("roster", str(element.roster))
        return cls(network, tuple(values))

    def __reduce__(self) -> tuple[Any, ...]:
        return Variants, (self.network, self.values)

    @property
    def fingerprint(self) -> str:
        """The same for any two layouts that give the same results, whatever their files."""
        network = replace(self.network, file="", warnings=())
        stated = [sorted(values.items()) for values in self.values]
        return hashlib.sha256(ascii((network, stated)).encode()).hexdigest()

    def present(self, i: int, attribute: str) -> float | None:
        """An attribute's value now, in any form of the rates. `None` if it has none."""
        if i == WHOLE:
            return self._present_on_the_whole(attribute)
        values = self.values[i]
        if attribute in IDLER_RATES:
            idlers = self.network.elements[i].idlers
            return idlers.rates[IDLER_RATES.index(attribute)] if idlers else None
        if (size := self.network.elements[i].size) and attribute in size._fields:
            return float(getattr(size, attribute))
        if attribute in values or attribute not in QUANTITY_OF:
            rival = {"idler_life": "idler_lambda", "idler_lambda": "idler_life"}.get(attribute)
            return 1 / values[rival] if rival in values else values.get(attribute)
        rates = complete_rates(*stated_rates(values))
        rate = rates[("lambda", "mu", "gamma").index(QUANTITY_OF[attribute])]
        if not rate:
            return None
        forms = {"mtbf": 1 / rate, "mttr": 1 / rate, "availability": rates.availability}
        return forms.get(attribute, rate)

    def _present_on_the_whole(self, attribute: str) -> float | None:
        timetable = self.network.timetable
        if attribute == "crews":
            return self.network.crews
        if timetable is None:
            return None
        if attribute == "changeover":
            return timetable.changeover
        lengths = {hours for cargo, hours in timetable.campaigns if CAMPAIGN + cargo == attribute}
        return lengths.pop() if len(lengths) == 1 else None

    def elements(self, scenario: Scenario) -> dict[int, Element]:
        """The elements that a scenario changes. Raises LayoutError if one makes no sense."""
        return {
            i: edit if isinstance(edit, Element) else self.element(i, edit)
            for i, edit in scenario.items()
            if i != WHOLE
        }

    def element(self, i: int, changes: Changes) -> Element:
        element = self._built.get((i, changes)) if changes else self.network.elements[i]
        if element is None:
            if len(self._built) >= _MOST_REMEMBERED:
                self._built.clear()
            element, stated = self.network.elements[i], dict(changes)
            idler_rates = (
                [stated.pop(key, None) for key in IDLER_RATES] if element.modes[1:] else []
            )
            is_plain = _UNTIED.issuperset(self.values[i])
            element = (is_plain and with_new_numbers(element, stated)) or self._checked(i, changes)
            if any(idler_rates):
                element = _with_idler_rates(element, changes)
            self._built[i, changes] = element
        return element

    def build(self, scenario: Scenario) -> Network:
        changed = self.elements(scenario)
        elements = tuple(
            [changed.get(i, element) for i, element in enumerate(self.network.elements)]
        )
        network = replace(self.network, elements=elements)
        if whole := scenario.get(WHOLE):
            assert not isinstance(whole, Element)
            network = _with_settings(network, whole)
        # Elements that are given whole are a search's own bounds, and need not make sense.
        if any(not isinstance(edit, Element) for edit in scenario.values()):
            _check_as_a_whole(network, changed.values())
        return network

    def valid(self, scenarios: Iterable[Scenario]) -> list[Network]:
        """The networks of those `scenarios` that make sense."""
        networks = []
        for scenario in scenarios:
            try:
                networks.append(self.build(scenario))
            except LayoutError:
                continue
        return networks

    def cut_for(self, edits: Iterable[tuple[int, Changes]]) -> "Variants":
        """With lines cut wherever one of `edits` puts a bunker or an inflow."""
        network = self.network
        elements = list(network.elements)
        for i, changes in edits:
            for attribute, value in changes:
                if attribute == "storage" or (attribute, value) == ("kind", "bunker"):
                    elements[i] = elements[i]._replace(kind="bunker")
                elif attribute in ("inflow", "cycle_steps") and value:
                    elements[i] = elements[i]._replace(inflow=1.0)
        return self.with_lines(find_lines(elements, network.successors, network.predecessors))

    def with_lines(self, lines: tuple[tuple[int, ...], ...]) -> "Variants":
        if lines == self.network.lines:
            return self
        return Variants(replace(self.network, lines=lines), self.values)

    def interlocked(self) -> "Variants":
        return Variants(replace(self.network, failures="interlocked"), self.values)

    def warnings_for(self, edits: Iterable[tuple[int, Changes]]) -> tuple[str, ...]:
        """The warnings that `edits` earn, beyond those that their elements have already."""
        found: dict[str, None] = {}
        for i, changes in edits:
            if i != WHOLE:
                before, after = Findings(Origin()), Findings(Origin())
                self._examined(i, (), before)
                self._examined(i, changes, after)
                found |= dict.fromkeys(w for w in after.warnings() if w not in before.warnings())
        return tuple(found)

    def unmoved(self, scenarios: Iterable[Mapping[int, Changes]]) -> list[str]:
        """A warning for elements with γ alone that get λ or μ alone, which leaves γ as it was."""
        elements = self.network.elements
        names = dict.fromkeys(
            elements[i].name
            for scenario in scenarios
            for i, changes in scenario.items()
            if i != WHOLE and elements[i].own.rates.lambda_ is None
            if {QUANTITY_OF[key] for key, value in changes if key in QUANTITY_OF and value}
            in ({"lambda"}, {"mu"})
        )
        warning = (
            "these have only gamma or availability, which a new mtbf or mttr leaves as it is. "
            "Give them an mtbf or an mttr in the layout too: "
        )
        return [Notice(warning + listed(names), "no-effect", names)] if names else []

    def _examined(self, i: int, changes: Changes, findings: Findings) -> Element:
        stated = {key: value for key, value in changes if key not in IDLER_RATES}
        return check_element(
            self.network.elements[i].name,
            overridden(self.values[i], stated),
            findings,
            dict(self.network.belt_defaults),
            is_first=not self.network.predecessors[i],
            is_last=not self.network.successors[i],
        )

    def _checked(self, i: int, changes: Changes) -> Element:
        findings = Findings(Origin())
        element = self._examined(i, changes, findings)
        if (element.kind == "cause") != (self.network.elements[i].kind == "cause"):
            cause = "a study cannot turn a cause into anything else, or the reverse"
            findings.refuse("bad-cause", cause, element.name, "kind")
        if element.roster and self.network.operating_hours != HOURS_A_YEAR:
            cause = "a roster and operating_hours would take the same hours off twice"
            findings.refuse("hours-taken-twice", cause, element.name, "roster")
        findings.raise_problems()
        return element


def _with_settings(network: Network, changes: Changes) -> Network:
    crews = network.crews
    campaigns, changeover = network.timetable or ((), 0.0)
    # In order of name, so that a whole timetable comes before one campaign of it.
    for key, value in sorted(changes):
        try:
            if key == "crews":
                crews = int(ATTRIBUTES[key].parse(value))
            elif key == "campaigns":
                campaigns = parse_campaigns(value)
            elif key == "changeover":
                changeover = ATTRIBUTES[key].parse(value)
            else:
                hours = ATTRIBUTES["changeover"].parse(value)
                campaigns = with_campaign(campaigns, key.removeprefix(CAMPAIGN), hours)
        except LayoutError as error:
            raise error.within(key) from None
    if campaigns and not any(hours for _, hours in campaigns):
        raise LayoutError("campaigns: no cargo has any hours")
    timetable = Timetable(campaigns, changeover) if campaigns else None
    return replace(network, crews=crews, timetable=timetable)


def _check_as_a_whole(network: Network, changed: Iterable[Element]) -> None:
    """What no element shows alone: a cause with nothing to derate, or cargoes that would mix."""
    findings = Findings(Origin())
    check_derating(network, findings)
    ends = (network.elements[i] for i in network.outlets)
    if any(element.cargo for element in (*ends, *changed)):
        check_cargo(network, findings)
    findings.raise_problems()


def _with_idler_rates(element: Element, changes: Changes) -> Element:
    """With any of `IDLER_RATES` that `changes` give."""
    given, idlers = dict(changes), element.idlers
    if idlers is None or given.keys().isdisjoint(IDLER_RATES):
        return element
    lambda_, mu = map(given.get, IDLER_RATES, idlers.rates)
    changed = idlers._replace(rates=complete_rates(lambda_, mu, None))
    return element.with_modes(*(changed if mode is idlers else mode for mode in element.modes))


def merged(*parts: Iterable[tuple[int, Changes]]) -> dict[int, Changes]:
    """One scenario with all the changes of `parts`."""
    scenario: dict[int, Changes] = {}
    for part in parts:
        for i, changes in part:
            scenario[i] = scenario[i] + changes if i in scenario else changes
    return scenario
