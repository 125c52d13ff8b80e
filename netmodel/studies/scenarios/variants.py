"""A layout that is checked once, and the networks that differ from it in a few elements."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from netmodel.errors import LayoutError, listed
from netmodel.network.check import check
from netmodel.network.check_element import check_element
from netmodel.network.input.attribute_values import Findings, Values, read_values
from netmodel.network.input.attributes import ATTRIBUTES, LARGEST, SMALLEST
from netmodel.network.input.belts_on_arrows import belts_as_nodes
from netmodel.network.input.overrides import overridden
from netmodel.network.input.source_location import Layout, Origin, origin_of
from netmodel.network.input.stated_rates import QUANTITY_OF, complete_rates, stated_rates
from netmodel.network.lines import find_lines
from netmodel.network.model import Element, Network, Rates, in_series

# In place of an element's index: the layout as a whole, whose `crews` a study may change.
WHOLE = -1
# The rates of the stops that an element's idler model works out. No layout has these attributes.
IDLER_RATES = ("idler_stops_lambda", "idler_stops_mu")

# New values, in hours and tonnes, by the attribute's own name.
Changes = tuple[tuple[str, Any], ...]
# By element index, its changes or the element that they make.
Scenario = Mapping[int, Changes | Element]

_MOST_REMEMBERED = 4096
_SIZES = ("capacity", "inflow", "storage")


@dataclass(frozen=True, eq=False)
class Variants:
    """Builds each scenario's network from `network` and its elements' `values` as stated."""

    network: Network
    values: tuple[Values, ...]
    _built: dict[tuple[int, Changes], Element] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, layout: Layout, **settings: object) -> "Variants":
        network = check(layout, **settings)
        findings = Findings(origin_of(layout))
        stated = {str(node): data for node, data in belts_as_nodes(layout).nodes(data=True)}
        return cls(network, tuple(read_values(stated[n], n, findings) for n in network.index))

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
            return self.network.crews
        values = self.values[i]
        if attribute in IDLER_RATES:
            idlers = self.network.elements[i].idlers
            return idlers.rates[IDLER_RATES.index(attribute)] if idlers else None
        if attribute in values or attribute not in QUANTITY_OF:
            rival = {"idler_life": "idler_lambda", "idler_lambda": "idler_life"}.get(attribute)
            return 1 / values[rival] if rival in values else values.get(attribute)
        rates = complete_rates(*stated_rates(values))
        rate = rates[("lambda", "mu", "gamma").index(QUANTITY_OF[attribute])]
        if not rate:
            return None
        forms = {"mtbf": 1 / rate, "mttr": 1 / rate, "availability": rates.availability}
        return forms.get(attribute, rate)

    def elements(self, scenario: Scenario) -> dict[int, Element]:
        """The elements that a scenario changes. Raises LayoutError if one makes no sense."""
        return {
            i: edit if isinstance(edit, Element) else self.element(i, edit)
            for i, edit in scenario.items()
            if i != WHOLE
        }

    def element(self, i: int, changes: Changes) -> Element:
        element = self._built.get((i, changes))
        if element is None:
            if len(self._built) >= _MOST_REMEMBERED:
                self._built.clear()
            element = _quickly(self.network.elements[i], changes) or self._checked(i, changes)
            self._built[i, changes] = element
        return element

    def build(self, scenario: Scenario) -> Network:
        changed = self.elements(scenario)
        elements = tuple([changed.get(i, own) for i, own in enumerate(self.network.elements)])
        crews = self.network.crews
        if WHOLE in scenario:
            [(_, value)] = scenario[WHOLE]  # type: ignore[misc]
            try:
                crews = int(ATTRIBUTES["crews"].parse(value))
            except LayoutError as error:
                raise LayoutError(f"crews: {error}") from None
        return replace(self.network, elements=elements, crews=crews)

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
                elif attribute == "inflow" and value:
                    elements[i] = elements[i]._replace(inflow=value)
        return self.with_lines(find_lines(elements, network.successors, network.predecessors))

    def with_lines(self, lines: tuple[tuple[int, ...], ...]) -> "Variants":
        if lines == self.network.lines:
            return self
        return Variants(replace(self.network, lines=lines), self.values)

    def doubts(self, edits: Iterable[tuple[int, Changes]]) -> tuple[str, ...]:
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
            if i != WHOLE and elements[i].own.lambda_ is None
            if {QUANTITY_OF[key] for key, value in changes if key in QUANTITY_OF and value}
            in ({"lambda"}, {"mu"})
        )
        warning = (
            "these have only gamma or availability, which a new mtbf or mttr leaves as it is. "
            "Give them an mtbf or an mttr in the layout too: "
        )
        return [warning + listed(names)] if names else []

    def _examined(self, i: int, changes: Changes, findings: Findings) -> Element:
        stated = {key: value for key, value in changes if key not in IDLER_RATES}
        return check_element(
            self.network.elements[i].name,
            overridden(self.values[i], stated),
            findings,
            is_first=not self.network.predecessors[i],
            is_last=not self.network.successors[i],
        )

    def _checked(self, i: int, changes: Changes) -> Element:
        findings = Findings(Origin())
        element = self._examined(i, changes, findings)
        findings.raise_problems()
        return _with_rates(element, element.own, dict(changes))


def _quickly(element: Element, changes: Changes) -> Element | None:
    """The commonest case without the full check: a positive number in place of another."""
    rates, sizes = {}, {}
    for attribute, value in changes:
        if type(value) is not float or not SMALLEST <= value <= LARGEST:
            return None
        if attribute in _SIZES and getattr(element, attribute):
            sizes[attribute] = value
        elif attribute in IDLER_RATES or (attribute in QUANTITY_OF and element.own.lambda_):
            rates[attribute] = value
        else:
            return None
    if rates.get("availability", 0) >= 1:
        return None
    if sizes:
        element = element._replace(**sizes)  # type: ignore[arg-type]
    if not rates:
        return element
    lambda_, mu, gamma = stated_rates(rates)
    own = element.own
    if given := 3 - (lambda_, mu, gamma).count(None):
        if given == 3:
            return None
        if given == 1:
            lambda_, mu = (lambda_, own.mu) if lambda_ else (own.lambda_, mu)
        own = complete_rates(lambda_, mu, gamma)
    return _with_rates(element, own, rates)


def _with_rates(element: Element, own: Rates, changes: Mapping[str, Any]) -> Element:
    idlers = element.idlers
    if idlers is None:
        return element._replace(rates=own, own=own)
    if not changes.keys().isdisjoint(IDLER_RATES):
        lambda_, mu = map(changes.get, IDLER_RATES, idlers.rates)
        idlers = idlers._replace(rates=complete_rates(lambda_, mu, None))
    return element._replace(rates=in_series([own, idlers.rates]), own=own, idlers=idlers)


def merged(*parts: Iterable[tuple[int, Changes]]) -> dict[int, Changes]:
    """One scenario with all the changes of `parts`."""
    scenario: dict[int, Changes] = {}
    for part in parts:
        for i, changes in part:
            scenario[i] = scenario[i] + changes if i in scenario else changes
    return scenario
