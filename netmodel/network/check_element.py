"""Checking one element."""

import math
from collections.abc import Mapping
from typing import Any

from netmodel.errors import LayoutError
from netmodel.network.check_belt import with_failures_by_length, with_size
from netmodel.network.check_operation import with_operation
from netmodel.network.input.attribute_values import Values, read_values, unknown_hint
from netmodel.network.input.attributes import ATTRIBUTES, is_blank, is_for_causes
from netmodel.network.input.findings import Findings
from netmodel.network.input.stated_rates import QUANTITY_OF, complete_rates, stated_rates
from netmodel.network.model import IDLERS, OWN, Element, FailureMode, Kind, Maintenance
from netmodel.reliability.rates import NEVER_FAILS, Rates
from netmodel.reliability.time_distributions import TimeLaw

NO_RELIABILITY_DATA = "no reliability data, so taken never to fail"

_BASIC = frozenset({"kind", "inflow", "capacity", *QUANTITY_OF})
_SINCE_2 = frozenset(name for name, attribute in ATTRIBUTES.items() if attribute.since > 1)
_PLAIN = frozenset({float, int, str})
# After this many distinct elements in a row, stop looking for repeats.
_PATIENCE = 200
_FIXED_CV = {"exponential": 1.0, "constant": 0.0}


def check_elements(
    names: list[str],
    raw: list[dict[Any, Any]],
    predecessors: list[list[int]],
    successors: list[list[int]],
    findings: Findings,
    defaults: Values,
) -> list[Element]:
    """Each element in turn. Mines have many belts alike, so repeats of a valid one are reused."""
    elements = []
    alike: dict[tuple[object, ...], tuple[Any, ...]] = {}
    misses = 0
    for name, data, tails, heads in zip(names, raw, predecessors, successors, strict=True):
        key = None
        if (
            misses < _PATIENCE
            and _BASIC.issuperset(data)
            and _PLAIN.issuperset(map(type, data.values()))
        ):
            key = (not tails, not heads, *data.items())
            if figures := alike.get(key):
                elements.append(Element._make((name, *figures)))
                misses = 0
                continue
        found = findings.count()
        elements.append(
            check_element(name, data, findings, defaults, is_first=not tails, is_last=not heads)
        )
        misses += 1
        if key and findings.count() == found:
            alike[key] = elements[-1][1:]
    return elements


def check_element(
    name: str,
    raw: Mapping[Any, Any],
    findings: Findings,
    defaults: Values,
    *,
    is_first: bool,
    is_last: bool,
) -> Element:
    """The element that `raw` describes. Faults go to `findings`, and leave it a placeholder.

    `defaults` are the layout's own density, angles and fill. `is_first` and `is_last` say that no
    arrow comes in, and that none goes out.
    """
    problems_before = len(findings.problems)
    values = read_values(raw, name, findings)
    inflow = values.get("inflow", 0.0)
    kind = kind_of(values, is_first=is_first, is_last=is_last)
    rates = NEVER_FAILS
    # A value already refused would only be reported again, as missing.
    is_readable = len(findings.problems) == problems_before
    if is_readable:
        try:
            rates = complete_rates(*stated_rates(values))
        except LayoutError as error:
            hint = unknown_hint(key for key, value in raw.items() if not is_blank(value))
            findings.refuse("bad-rates", f"{error}{hint}", name)
            is_readable = False
    element = Element(
        name, kind, inflow, values.get("capacity", math.inf), (FailureMode(OWN, rates),), rates
    )
    if not is_readable:
        return element
    if kind == "cause" or "derated_to" in values:
        _check_cause(element, values, findings)
    if not _BASIC.issuperset(values):
        element = with_size(_with_details(element, values, findings), values, defaults, findings)
    if kind == "bunker" and "storage" not in values:
        findings.refuse("no-storage", "a bunker needs a storage, in tonnes", name)
    elif kind == "face" and "inflow" not in values and "cycle_steps" not in values:
        findings.refuse("no-inflow", "a face needs an inflow, in t/h", name)
    if not element.capacity:
        return element.not_built()
    if element.own.rates.gamma > 1:
        findings.warn(
            "gamma-above-1",
            "gamma is above 1, so down more than up; are lambda and mu swapped?",
            name,
        )
    elif (
        kind in ("conveyor", "cause")
        and not element.rates.gamma
        and values.keys().isdisjoint(QUANTITY_OF)
    ):
        findings.warn("no-rates", NO_RELIABILITY_DATA, name)
    return element


def kind_of(values: Values, *, is_first: bool, is_last: bool) -> Kind:
    """The kind that is stated, or else that which the values and the arrows imply."""
    stated: Kind | None = values.get("kind") if values.get("kind") != "plant" else None
    return stated or (
        "bunker" if "storage" in values
        else "face" if (values.get("inflow") or "cycle_steps" in values) and is_first
        else "outlet" if is_last
        else "conveyor"
    )  # fmt: skip


def _check_cause(element: Element, values: Values, findings: Findings) -> None:
    if element.kind != "cause":
        cause = "only a cause derates. Draw one with kind=cause, and an arrow to this element"
        findings.refuse("bad-cause", cause, element.name, "derated_to")
        return
    for key in values:
        if key != "kind" and not is_for_causes(key):
            cause = (
                "a cause carries nothing, and has only rates, laws, planned stops and a priority"
            )
            findings.refuse("bad-cause", cause, element.name, key)


def _with_details(element: Element, values: Values, findings: Findings) -> Element:
    name = element.name
    if "storage" in values and element.kind != "bunker":
        findings.refuse(
            "misplaced-attribute",
            f"only a bunker has a storage, but its kind is {element.kind}",
            name,
        )
    if values.get("storage") == 0 and (element.rates.gamma or 0 < element.capacity < math.inf):
        findings.warn(
            "empty-bunker", "a bunker with storage 0 still has its failures and its capacity", name
        )
    idlers = _idler_mode(name, values, findings)
    own_mode = element.own._replace(
        uptime=_time_law("uptime", name, values, findings),
        repair=_time_law("repair", name, values, findings),
    )
    if "lambda_per_km" in values and element.kind != "cause":
        try:
            own_mode = with_failures_by_length(own_mode, values)
        except LayoutError as error:
            findings.refuse("bad-rates", str(error), name, "lambda_per_km")
    element = element.with_modes(own_mode, *[idlers] if idlers else [])._replace(
        storage=values.get("storage", 0.0),
        priority=values.get("priority", 0.0),
        maintenance=_maintenance(name, values, findings),
    )
    return element if _SINCE_2.isdisjoint(values) else with_operation(element, values, findings)


def _idler_mode(name: str, values: Values, findings: Findings) -> FailureMode | None:
    given = {key: value for key, value in values.items() if key.startswith("idler")}
    if not given:
        return None
    # Imported late: most layouts have no idler model.
    from netmodel.idlers._from_attributes import equivalent_element

    if "length" in values:
        given["length"] = values["length"]
    try:
        line = equivalent_element(given)
    except LayoutError as error:
        for problem in error.problems:
            findings.refuse("bad-idlers", problem, name)
        return None
    for warning in line.warnings:
        findings.warn("idlers", warning, name)
    rates = Rates(line.lambda_, line.mu, line.lambda_ / line.mu)
    return FailureMode(
        IDLERS, rates, description=line.description, values=tuple(sorted(given.items()))
    )


def _time_law(phase: str, name: str, values: Values, findings: Findings) -> TimeLaw:
    law_key, cv_key = f"{phase}_law", f"{phase}_cv"
    law, cv = values.get(law_key, "exponential"), values.get(cv_key)
    if (law != "exponential" or cv is not None) and values.keys().isdisjoint(QUANTITY_OF):
        findings.warn(
            "no-effect", f"{law_key} has no effect on an element with no rates of its own", name
        )
    if law in _FIXED_CV:
        if cv not in (None, _FIXED_CV[law]):
            findings.refuse(
                "bad-distribution",
                f"the {law} law always has a cv of {_FIXED_CV[law]:g}: "
                f"set {law_key} to normal, lognormal, weibull or gamma",
                name,
                cv_key,
            )
        return TimeLaw(law, _FIXED_CV[law])
    if cv is None:
        findings.refuse(
            "bad-distribution",
            f"the {law} law needs {cv_key}, its deviation over its mean",
            name,
            law_key,
        )
    return TimeLaw(law, cv) if cv else TimeLaw("constant", 0.0)


def _maintenance(name: str, values: Values, findings: Findings) -> Maintenance | None:
    every, duration, start = (values.get(f"maintenance_{key}") for key in ("every", "for", "start"))
    if every is None or duration is None:
        if (every, duration, start) != (None, None, None):
            findings.refuse(
                "bad-planned-stop",
                "a planned stop needs maintenance_every and maintenance_for",
                name,
            )
        return None
    if duration >= every:
        findings.refuse(
            "bad-planned-stop", "maintenance_for must be shorter than maintenance_every", name
        )
    return Maintenance(every, duration, start or 0.0) if duration else None
