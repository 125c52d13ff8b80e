"""`design`: the cheapest sizes that reach a target, or the best within a budget."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Unpack

from netmodel.engines.protocol import Outcome
from netmodel.engines.select import choose_engine
from netmodel.errors import LayoutError, Notice, listed, quoted
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.formats.tables import ColumnChoices, column_map
from netmodel.network.input.attributes import ATTRIBUTES
from netmodel.network.input.headings import states
from netmodel.network.run_options import layout_settings
from netmodel.studies.design_search.candidates import Design, Ladder, ladders_of
from netmodel.studies.design_search.choices_table import CHOICES, Offers, label, read_choices
from netmodel.studies.design_search.evaluator import Evaluator
from netmodel.studies.design_search.result import Chosen, CostedDesign, DesignResult, Equipment
from netmodel.studies.design_search.search import Found, search
from netmodel.studies.execution.context import Study, StudyOptions
from netmodel.studies.execution.interlocked_check import Finalist, InterlockedCheck, cross_check
from netmodel.studies.planning.periods_table import (
    PERIODS,
    Stage,
    layout_warnings,
    stage,
    stages_of,
    with_layout_settings,
)
from netmodel.studies.planning.result import Period
from netmodel.studies.planning.study import (
    bottleneck_of,
    fingerprints,
    networks_of,
    operating_hours,
    over_the_life,
    solved_periods,
)
from netmodel.studies.scenarios.input_tables import InputRows, read_input_table
from netmodel.studies.scenarios.outcomes import Performance, delivery
from netmodel.studies.scenarios.steady_faces import steady_faces, steady_warning
from netmodel.studies.scenarios.targets import Target, parse_target, throughput_needed
from netmodel.studies.scenarios.variables import subject_of
from netmodel.studies.scenarios.variants import WHOLE, Variants
from netmodel.studies.upgrades.options_table import money
from netmodel.studies.upgrades.result import carried_out, changes_by_name
from netmodel.support.frozen_record import Frozen

_RUNNERS_UP = 5
# The winner's periods have the runs of a study with so many times as many scenarios.
_THRIFT = 8
# Loadings need few digits, so they get this share of the usual computing between them.
_LOADING_SHARE = 1 / 16


def design(
    layout: AnyLayout,
    choices: InputRows,
    target: float | str | None = None,
    *,
    budget: float | str | None = None,
    periods: InputRows | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    periods_sheet: str | None = None,
    columns: ColumnChoices = None,
    **options: Unpack[StudyOptions],
) -> DesignResult:
    """The cheapest design that reaches `target`, or the one that delivers most within `budget`.

    `choices` is a table's file, or its rows: element, attribute, value, cost, and optionally per.
    Rows with the same element and attribute are alternatives, and exactly one is chosen. With
    `periods`, as `plan` takes them, one design must serve them all. A target may name an outlet or
    a cargo, as in `"mill: 900 t/h"`. One that no design reaches, or a budget that buys none, raises
    `LayoutError`.

    >>> import networkx as nx
    >>> mine = nx.DiGraph([("face", "gate"), ("gate", "trunk"), ("trunk", "shaft")], density=0.9)
    >>> mine.nodes["face"].update(inflow=900, peak_inflow=900)
    >>> mine.nodes["gate"].update(length=500, belt_speed=2, gamma=0.05)
    >>> mine.nodes["trunk"].update(length=2000, belt_speed=3.15, gamma=0.05)
    >>> prices = [("*", "belt_width", width, 500 * width, "m") for width in (0.8, 1.0, 1.2, 1.4)]
    >>> result = design(mine, prices, target=0.9)
    >>> result.chosen, result.cost, result.optimal
    ({'gate': {'belt_width': 1.2}, 'trunk': {'belt_width': 1.0}}, 1300000.0, True)
    """
    study = Study("design", options)
    if target is not None and budget is not None:
        raise LayoutError("give a target or a budget, not both")
    goal = None if target is None else parse_target(target)
    limit = None if budget is None else money(budget, "budget")
    layout = with_layout_settings(as_layout(layout), layout_settings(options))
    roles = {*CHOICES.roles, *(() if periods is None else PERIODS.roles)}
    with column_map(columns, roles, attributes=False) as mapped:
        table = read_input_table(choices, CHOICES, encoding, sheet, mapped)
        if periods is None:
            stages = [stage("", 1.0, goal, layout)]
        else:
            life = read_input_table(periods, PERIODS, encoding, periods_sheet, mapped)
            stages = stages_of(layout, life, goal)
            study.warn(*life.warnings)
    if limit is None:
        _check_targets(stages)
    working = [each.variants for each in stages if each.variants]
    drawn = working[0] if periods is None else stage("as drawn", 1.0, None, layout).variants
    offers, warnings = read_choices(table, drawn or working[0], working)
    _refuse_overlaps(offers, [drawn or working[0], *working])
    try:
        ladders, more = ladders_of(offers, working)
    except LayoutError as error:
        raise error.within(table.file) from None
    study.warn(*warnings, *more, *_idle_choices(ladders, working), *_steady(offers, drawn, working))
    study.failures_are_set = states(layout.graph, "failures")
    cheapest = math.fsum(ladder.builds[0].cost for ladder in ladders)
    if limit is not None and cheapest > limit * (1 + 1e-13):
        cause = f"the budget of {limit:.15g} buys no design: the cheapest costs {cheapest:.15g}"
        raise LayoutError(cause, code="out-of-reach")
    edits = [(i, build.changes) for i, builds in ladders if i != WHOLE for build in builds]
    cut = [s._replace(variants=s.variants.cut_for(edits)) for s in stages if s.variants]
    with study.started(fingerprints(stages), offers, limit):
        found = search(study, cut, ladders, limit)
        if found.judge.rank(found.design)[0]:
            return study.saved(_Answer(study, stages, found).result(goal))
    # Out here, so that a search that has ended leaves nothing to resume.
    raise _out_of_reach(found)


def _check_targets(stages: Sequence[Stage]) -> None:
    if not any(each.target for each in stages):
        raise LayoutError("give a target to reach, or a budget to keep within")
    for each in stages:
        if each.target and not each.variants:
            cause = f"period {quoted(each.name)} has a target, but no face with an inflow"
            raise LayoutError(cause, code="out-of-reach")


def _refuse_overlaps(offers: Offers, layouts: Sequence[Variants]) -> None:
    """A choice would undo what a period changes."""

    def stated(variants: Variants, i: int, attribute: str) -> object:
        if i == WHOLE:
            return variants.present(i, attribute)
        subject = subject_of(attribute)
        return [value for key, value in variants.values[i].items() if subject_of(key) == subject]

    if names := [
        label(layouts[0], i, attribute)
        for i, attributes in offers.items()
        for attribute in attributes
        if any(stated(each, i, attribute) != stated(layouts[0], i, attribute) for each in layouts)
    ]:
        raise LayoutError(f"these are both chosen, and changed in a period: {listed(names)}")


def _idle_choices(ladders: Sequence[Ladder], periods: Sequence[Variants]) -> list[Notice]:
    names = [
        periods[0].network.elements[i].name
        for i, builds in ladders
        if i != WHOLE and len(builds) > 1
        if all(build.elements == builds[0].elements for build in builds)
    ]
    text = f"the values to choose from make no difference to {listed(names)}"
    return [Notice(text, "no-effect", names)] if names else []


def _steady(offers: Offers, drawn: Variants | None, periods: Sequence[Variants]) -> list[Notice]:
    edits = [(i, tuple(attributes.items())) for i, attributes in offers.items()]
    names = dict.fromkeys(name for variants in periods for name in steady_faces(edits, variants))
    # A face that is drawn as steady stays so when a period changes its inflow.
    known = drawn.network.index if drawn else {}
    declared = {name for name, i in known.items() if drawn and "peak_inflow" in drawn.values[i]}
    return steady_warning([name for name in names if name not in declared])


def _out_of_reach(found: Found) -> LayoutError:
    judge, nearest = found.judge, found.design
    outcomes = judge.outcomes[nearest]
    weights = judge.weights(outcome.inflow for outcome in outcomes)
    p = min(
        (p for p, w in enumerate(weights) if w), key=lambda p: outcomes[p].throughput * weights[p]
    )
    outcome, worst = outcomes[p], judge.stages[p]
    assert worst.target
    needed = throughput_needed(worst.target, outcome.inflow, operating_hours(worst))
    limits = bottleneck_of(judge.periods[p].build(judge.scenario(nearest)), judge.study.effort)
    cause = "is out of reach" if found.optimal else "was reached by no design that was tried"
    where = f"period {quoted(worst.name)}" if worst.name else "it"
    whose = f" for {quoted(name)}" if (name := judge.measured[p]) else ""
    k_n = "" if name else f"K_n {outcome.k_n:.4f}, "
    return LayoutError(
        f"the target {cause}: {where} needs {needed:.1f} t/h{whose}, and the nearest design found "
        f"gives {outcome.throughput:.1f} t/h ({k_n}{outcome.certainty}) for "
        f"{judge.cost(nearest):.15g}. "
        + (
            f"Its bottleneck is {listed(limits)}"
            if limits
            else "No capacity holds it back; analyze --review shows what does"
        ),
        code="out-of-reach",
    )


class _Answer:
    """The winner is solved afresh from the layouts that it makes, as `plan` would solve them."""

    def __init__(self, study: Study, stages: Sequence[Stage], found: Found) -> None:
        self._study, self._stages, self._found = study, stages, found
        self._evaluator = found.evaluator
        self._has_no_periods = not stages[0].name
        self._changes = self._changes_of(found.design)
        self._designed = [
            stage(s.name, s.years, s.target, carried_out(s.layout, self._changes)) for s in stages
        ]

    def _changes_of(self, design: Design) -> dict[str | None, dict[str, Any]]:
        evaluator = self._evaluator
        return changes_by_name(evaluator.periods[0], evaluator.scenario(design))

    def result(self, target: Target | None) -> DesignResult:
        study, found, evaluator = self._study, self._found, self._evaluator
        study.warn(*layout_warnings(self._designed))
        method = study.shared_runs(networks_of(self._designed), _THRIFT * len(self._designed))
        if method.runs:
            # The best of many estimates is biased upward, so its figures come from new runs.
            method = method._replace(
                effort=replace(method.effort, seed=method.effort.seed ^ 1 << 62)
            )
        periods = tuple(solved_periods(study, self._designed, method, "Costing the design"))
        self._warn(periods)
        schedule, interlocked = self._schedule(), self._cross_check()
        others = [design for design in found.ranked if design != found.design][:_RUNNERS_UP]
        return DesignResult(
            **vars(over_the_life(self._designed, periods)),
            chosen=self._chosen(found.design),
            cost=evaluator.cost(found.design),
            target=target,
            budget=evaluator.budget,
            delivered=periods[0].delivered if self._has_no_periods else None,
            optimal=found.optimal and not (evaluator.budget is None and _missed(periods)),
            method=found.method,
            schedule=schedule,
            runners_up=self._costed(found.judge, others),
            curve=self._curve(),
            curve_optimal=found.curve_optimal
            and (self._has_no_periods or not any(evaluator.measured)),
            periods=() if self._has_no_periods else periods,
            warnings=study.warnings,
            interlocked=interlocked,
            _changes=self._changes,
        )

    def _warn(self, periods: Sequence[Period]) -> None:
        if self._evaluator.budget is None and (missed := _missed(periods)):
            where = f" in {listed(missed)}" if missed[0] else ""
            text = (
                f"solved afresh, the design falls short of the target{where}. For a margin, raise "
                "the target a little, or give more runs"
            )
            self._study.warn(Notice(text, "target-missed"))

    def _chosen(self, design: Design) -> Chosen:
        elements = self._evaluator.periods[0].network.elements
        return Frozen(
            {
                "" if i == WHOLE else elements[i].name: Frozen(dict(builds[n].changes))
                for (i, builds), n in zip(self._evaluator.ladders, design, strict=True)
            }
        )

    def _performance(self, outcomes: Sequence[Outcome]) -> Performance:
        solved, idle = iter(outcomes), Outcome(0.0, 0.0, 0.0, 0.0, "exact")
        return over_the_life(
            self._stages, [next(solved) if s.variants else idle for s in self._stages]
        )

    def _costed(self, evaluator: Evaluator, designs: Sequence[Design]) -> tuple[CostedDesign, ...]:
        target, hours = self._stages[0].target, operating_hours(self._stages[0])
        name = target.of if target and self._has_no_periods else None
        return tuple(
            CostedDesign(
                **vars(self._performance(outcomes)),
                cost=evaluator.cost(design),
                chosen=self._chosen(design),
                delivered=delivery(name, evaluator.outcomes[design][0], hours) if name else None,
            )
            for design, outcomes in zip(designs, evaluator.of_the_whole_mine(designs), strict=True)
        )

    def _curve(self) -> tuple[CostedDesign, ...]:
        evaluator = self._evaluator
        solved = {d: each for d, each in evaluator.outcomes.items() if evaluator.value(d) >= 0}
        front = self._front(solved)
        if any(evaluator.measured) and not self._has_no_periods:
            # Periods may name different outlets, so their curve is of the whole mine's tonnes.
            front = self._front(dict(zip(front, evaluator.of_the_whole_mine(front), strict=True)))
        return self._costed(evaluator, front)

    def _front(self, solved: dict[Design, Sequence[Outcome]]) -> list[Design]:
        """From the cheapest, the designs that give more tonnes than any before them."""
        evaluator, winner = self._evaluator, self._found.design
        hours = [s.years * operating_hours(s) for s in evaluator.stages]
        tonnes = {
            design: math.fsum(o.throughput * h for o, h in zip(outcomes, hours, strict=True))
            for design, outcomes in solved.items()
        }
        front: list[Design] = []
        for design in sorted(tonnes, key=lambda d: (evaluator.cost(d), -tonnes[d], d != winner)):
            if not front or tonnes[design] > tonnes[front[-1]] * (1 + 1e-10):
                front.append(design)
        return front

    def _schedule(self) -> tuple[Equipment, ...]:
        networks = networks_of(self._designed)
        share = _LOADING_SHARE / len(networks)
        flows = [choose_engine(n).analyze(n, self._study.effort, share).carried for n in networks]
        schedule = []
        for (i, builds), n in zip(self._evaluator.ladders, self._found.design, strict=True):
            name = "" if i == WHOLE else builds[n].elements[0].name
            capacity = carried = loading = None
            if i != WHOLE and i < networks[0].carrier_count:
                loads = [
                    (f[name], net.elements[i].capacity)
                    for f, net in zip(flows, networks, strict=True)
                ]
                carried, limit = max(
                    loads, key=lambda load: (load[0] / (load[1] or math.inf), load[0])
                )
                capacity = limit if limit < math.inf else None
                loading = carried / capacity if capacity else None
            for attribute, value, cost in builds[n].offers:
                # Only one cargo's campaign, as in `campaigns.ore`, is not in the table.
                unit = ATTRIBUTES[attribute].unit if attribute in ATTRIBUTES else "h"
                schedule.append(
                    Equipment(name, attribute, value, unit, cost, capacity, carried, loading)
                )
        return tuple(schedule)

    def _cross_check(self) -> InterlockedCheck | None:
        """Of the design against the cheapest, in the period with the most inflow."""
        evaluator = self._evaluator
        if self._study.failures_are_set:
            return None
        p = max(range(len(evaluator.periods)), key=lambda p: evaluator.periods[p].network.inflow)
        solved = (design for design in evaluator.values if evaluator.value(design) >= 0)
        designs = {
            "the cheapest design": min(solved, key=evaluator.cost),
            "this design": self._found.design,
        }
        evaluator.try_designs(designs.values())
        outcomes = evaluator.of_the_whole_mine(list(designs.values()))
        finalists = [
            Finalist(name, evaluator.periods[p], evaluator.scenario(design), each[p].throughput)
            for (name, design), each in zip(designs.items(), outcomes, strict=True)
        ]
        return cross_check(self._study, finalists)


def _missed(periods: Sequence[Period]) -> list[str]:
    return [period.name for period in periods if period.meets_target is False]
