"""`upgrade`: the best set of options within a budget."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Unpack

from netmodel.engines.protocol import Outcome
from netmodel.errors import listed
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.formats.tables import ColumnChoices
from netmodel.studies.execution.context import Study, StudyOptions, required
from netmodel.studies.execution.interlocked_check import Finalist, InterlockedCheck, cross_check
from netmodel.studies.execution.task import Method, is_costly
from netmodel.studies.scenarios.outcomes import Performance, delivery, figures, gain
from netmodel.studies.scenarios.steady_faces import steady_faces, steady_warning
from netmodel.studies.scenarios.targets import Target, check_target, parse_target, throughput_needed
from netmodel.studies.scenarios.variants import Scenario
from netmodel.studies.upgrades.branch_and_bound import Proof, buy_in_order, explore, try_every_set
from netmodel.studies.upgrades.finalists import rivals_of_the_best
from netmodel.studies.upgrades.option_sets import Choices, members
from netmodel.studies.upgrades.options_table import OptionRows, money, read_options
from netmodel.studies.upgrades.pareto_front import Frontier, Point
from netmodel.studies.upgrades.racing import race
from netmodel.studies.upgrades.result import CurvePoint, Purchase, UpgradeResult, curve_rows

# With this few options every set is tried: as a rule, and where each is costly to simulate.
_FEW_OPTIONS, _FEW_COSTLY_OPTIONS = 7, 5
# With up to this many that can be solved exactly, the proof at the budget is never given up.
ALWAYS_PROVED = 20
# The scenarios that any other proof may take, when they are solved in batches and one by one.
_BATCHED_ALLOWANCE, _ALLOWANCE = 100_000, 3000


class _Proved(NamedTuple):
    best: bool
    curve: bool
    method: str


def upgrade(
    layout: AnyLayout,
    options: OptionRows,
    budget: float | str,
    *,
    value_per_tonne: float | str | None = None,
    target: float | str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: ColumnChoices = None,
    **settings: Unpack[StudyOptions],
) -> UpgradeResult:
    """The set of `options` that delivers most within `budget`, and the best for any other budget.

    `options` is a table's file, or its rows: option, cost, element, attribute, value. Rows that
    share an option are one upgrade. Options that give one attribute different values are
    alternatives. `value_per_tonne` adds the payback, and `target` the cheapest set that reaches it.
    `columns` names the table's own heading for any of the five, as in `{"cost": "CAPEX"}`.

    >>> import networkx as nx
    >>> mine = nx.DiGraph([("face", "gate"), ("gate", "trunk")])
    >>> mine.nodes["face"].update(inflow=800, gamma=0.25)
    >>> mine.nodes["gate"].update(capacity=500, gamma=0)
    >>> mine.nodes["trunk"].update(capacity=500)
    >>> options = [
    ...     ("wider gate", 40, "gate", "capacity", 800),
    ...     ("wider trunk", 50, "trunk", "capacity", 800),
    ...     ("new shearer", 60, "face", "gamma", 0.05),
    ... ]
    >>> result = upgrade(mine, options, budget=100)
    >>> result.chosen, result.cost, round(result.throughput), result.optimal
    (('wider gate', 'wider trunk'), 90.0, 640, True)
    """
    study = Study("upgrade", settings)
    limit = money(budget, "budget")
    worth = None if value_per_tonne is None else money(value_per_tonne, "value per tonne")
    goal = None if target is None else parse_target(target)
    layout = as_layout(layout)
    drawn = study.variants(layout)
    check_target(goal, drawn.network)
    offers, warnings = read_options(options, drawn, encoding, sheet, columns)
    edits = [edit for option in offers for edit in option.edits.items()]
    choices = Choices(drawn.cut_for(edits), offers)
    study.warn(*warnings, *drawn.warnings_for(edits), *_alternatives(choices))
    study.warn(*drawn.unmoved(option.edits for option in offers))
    study.warn(*steady_warning(steady_faces(edits, drawn)))
    with study.started(drawn.fingerprint, offers, limit, goal and goal.of):
        shift = study.note_shift(drawn, choices.variants)
        search = _Search(study, choices, limit)
        return study.saved(search.result(worth, goal, shift))


def _alternatives(choices: Choices) -> list[str]:
    names = choices.names
    return [
        f"{listed(names(1 << number))} is never chosen with {listed(names(later))}, since they "
        "give one attribute different values"
        for number, rivals in enumerate(choices.rivals)
        if (later := rivals >> number << number)
    ]


class _Search:
    def __init__(self, study: Study, choices: Choices, budget: float) -> None:
        self._study, self._choices, self._budget = study, choices, budget
        self._hours = choices.variants.network.operating_hours
        count = len(choices.options)
        self._exact = self._exact_options()
        self._methods = {
            open_: self._method(open_, min(2**count, count * (count + 4)))
            for open_ in (self._exact, choices.everything)
        }
        self._frontier = Frontier(choices, self._solve)
        study.rows_so_far = lambda: curve_rows(map(self._curve_point, self._frontier.points))
        self._stage(choices.everything, "Trying the options")
        self._is_costly = is_costly(self._method_now, choices.variants.network)
        self._few_options = _FEW_COSTLY_OPTIONS if self._is_costly else _FEW_OPTIONS
        self._frontier.try_sets([0])
        if self._frontier.failed:
            required(self._solve([{}])[0])
        self._proved = self._search()

    def _exact_options(self) -> int:
        """Options of which no set needs simulation: all of them, if that is so."""
        choices = self._choices
        alone = sum(1 << n for n in members(choices.everything) if choices.stays_exact(1 << n))
        return alone if choices.stays_exact(alone) else 0

    def _method(self, open_: int, scenarios: int) -> Method:
        choices, fullest = self._choices, 0
        for number in members(open_):
            fullest = choices.with_option(fullest, number)
        masks = [0, *(1 << number for number in members(open_)), fullest]
        samples = choices.variants.valid(map(choices.scenario, masks))
        return self._study.method(choices.variants, samples, scenarios)

    def _stage(self, open_: int, label: str) -> None:
        self._method_now, self._label = self._methods[open_], label

    def _solve(self, scenarios: Sequence[Scenario]) -> list[Outcome]:
        label = f"{self._label} (scenarios so far: {self._frontier.solved})"
        return self._study.outcomes(self._choices.variants, scenarios, self._method_now, label)

    def _search(self) -> _Proved:
        frontier, choices = self._frontier, self._choices
        if len(choices.options) <= self._few_options:
            try_every_set(frontier)
            return _Proved(self._is_exact_in_budget, frontier.is_exact, "every set was tried")
        proved = _Proved(False, False, "adding, dropping and exchanging options")
        if self._exact != choices.everything and frontier.is_exact:
            # The best of the options that need no simulation is a good start for the rest, and
            # is the best of all if none of the rest can be afforded.
            start = self._prove()
            rest = members(choices.everything ^ self._exact)
            cheapest = min(choices.options[number].cost for number in rest)
            if start.best and not frontier.can_afford(cheapest, self._budget):
                proved = start._replace(curve=False)
            self._stage(choices.everything, "Trying the options")
        if self._is_costly:
            race(frontier, self._budget, self._study.effort)
            return proved._replace(method="screened exactly, and the leaders simulated")
        buy_in_order(frontier)
        if self._exact == choices.everything and frontier.is_exact:
            return self._prove()
        explore(frontier, self._budget)
        return proved

    @property
    def _is_exact_in_budget(self) -> bool:
        return not self._frontier.can_afford(self._frontier.inexact_from, self._budget)

    def _prove(self) -> _Proved:
        frontier = self._frontier
        self._stage(self._exact, "Proving the best set")
        allowance = _BATCHED_ALLOWANCE if self._method_now.is_batched else _ALLOWANCE
        is_small = self._exact.bit_count() <= ALWAYS_PROVED
        proof = Proof(frontier, self._exact)
        # Where options hardly interact, a first guess is enough, and exploring would be wasted.
        best = proof.run(self._budget, frontier.solved + self._exact.bit_count() ** 2 / 2)
        if not best:
            if self._exact == self._choices.everything:
                explore(frontier, self._budget)
            most = math.inf if is_small else frontier.solved + 4 * allowance
            best = proof.run(self._budget, most)
        self._stage(self._exact, "Proving the curve")
        curve = best and proof.run(None, frontier.solved + allowance)
        if not curve and self._exact == self._choices.everything:
            explore(frontier, self._budget)
        return _Proved(best and frontier.is_exact, curve and frontier.is_exact, "branch and bound")

    def result(self, worth: float | None, target: Target | None, shift: float) -> UpgradeResult:
        frontier, choices, hours = self._frontier, self._choices, self._hours
        self._stage(choices.everything, "Trying the options")
        rivals = []
        if not self._study.failures_are_set:
            rivals = rivals_of_the_best(frontier, self._budget, is_costly=self._is_costly)
        best = frontier.best(self._budget)
        before, after, *without = self._final(best)
        won = gain(required(before), required(after), hours, hours)
        purchases = tuple(
            Purchase(
                choices.options[number].name,
                choices.options[number].cost,
                None if rest.error else gain(rest, after, hours, hours),
            )
            for number, rest in zip(members(best.mask), without, strict=True)
        )
        is_sure = not self._solver_failed()
        self._warn(purchases, is_optimal=self._proved.best and is_sure)
        reaches_target = self._first_to_reach(target) if target else None
        flows = {0: before.throughput, best.mask: after.throughput}
        interlocked = self._cross_check(flows | {m: frontier.value(m) for m in rivals}, best.mask)
        annual_value = None if worth is None else worth * won.annual_tonnes
        return UpgradeResult(
            *figures(after, hours),
            chosen=choices.names(best.mask),
            cost=best.cost,
            budget=self._budget,
            optimal=self._proved.best and is_sure,
            baseline=Performance(*figures(before, hours)),
            gain=won,
            purchases=purchases,
            annual_value=annual_value,
            payback_years=best.cost / annual_value if annual_value and annual_value > 0 else None,
            curve=tuple(map(self._curve_point, frontier.points)),
            curve_optimal=self._proved.curve and is_sure,
            target=target,
            reaches_target=reaches_target,
            shift=shift,
            method=f"{self._proved.method}: {frontier.solved} scenarios",
            warnings=self._study.warnings,
            _changes=choices.changes(best.mask),
            interlocked=interlocked,
        )

    def _cross_check(self, flows: dict[int, float], chosen: int) -> InterlockedCheck | None:
        choices = self._choices
        finalists = [
            Finalist(
                " + ".join(choices.names(mask)) or "nothing",
                choices.variants,
                choices.scenario(mask),
                flow,
            )
            for mask, flow in flows.items()
        ]
        return cross_check(self._study, finalists, list(flows).index(chosen))

    def _final(self, best: Point) -> list[Outcome]:
        """The baseline, the chosen set, and that set without each of its options."""
        masks = [0, best.mask, *(best.mask ^ 1 << number for number in members(best.mask))]
        scenarios = list(map(self._choices.scenario, masks))
        variants = self._choices.variants
        method = self._study.shared_runs(variants.valid(scenarios), 2 * len(masks))
        if method.runs:
            # The best of many estimates is biased upward, so its figures come from new runs.
            method = method._replace(
                effort=replace(method.effort, seed=method.effort.seed ^ 1 << 62)
            )
        return self._study.outcomes(variants, scenarios, method, "Costing the best set")

    def _solver_failed(self) -> bool:
        """Whether a set that makes sense could not be solved, and so might have been the best."""
        choices = self._choices
        return bool(choices.variants.valid(map(choices.scenario, self._frontier.failed)))

    def _warn(self, purchases: tuple[Purchase, ...], *, is_optimal: bool) -> None:
        study, frontier = self._study, self._frontier
        for mask, cause in list(frontier.failed.items())[:1]:
            study.warn(
                f"{len(frontier.failed)} sets of options failed and were left out; the first, "
                f"{listed(self._choices.names(mask))}: {cause}"
            )
        if doubtful := [
            purchase.option
            for purchase in purchases
            if purchase.gain and purchase.gain.certainty != "exact" and purchase.gain.bounds[0] <= 0
        ]:
            study.warn(f"the gain from these is too small to tell from none: {listed(doubtful)}")
        if not is_optimal:
            cause = "there are too many options"
            if not frontier.is_exact or self._proved.best:
                cause = "not every set is solved exactly"
            elif self._exact != self._choices.everything:
                cause = "no bound is known for what these options could add"
            study.warn(f"the choice is not proved best, since {cause}")

    def _curve_point(self, point: Point) -> CurvePoint:
        chosen = self._choices.names(point.mask)
        return CurvePoint(*figures(point.outcome, self._hours), point.cost, chosen)

    def _first_to_reach(self, target: Target) -> CurvePoint | None:
        frontier = self._frontier_for(target.of) if target.of else self._frontier
        for point in frontier.points:
            needed = throughput_needed(target, point.outcome.inflow, self._hours)
            if point.value < needed - frontier.tie:
                continue
            if not target.of:
                return self._curve_point(point)
            [whole] = self._solve([self._choices.scenario(point.mask)])
            reached = self._curve_point(point._replace(outcome=required(whole)))
            return replace(reached, delivered=delivery(target.of, point.outcome, self._hours))
        return None

    def _frontier_for(self, measured: str) -> Frontier:
        """Of one outlet or cargo, whose best sets need not be the mine's. It is not proved."""
        choices, method = self._choices, self._method_now.measuring(measured)
        frontier = Frontier(
            choices,
            lambda sets: self._study.outcomes(choices.variants, sets, method, "Seeking the target"),
        )
        frontier.try_sets([0])
        if len(choices.options) <= self._few_options:
            try_every_set(frontier)
        elif frontier.points:
            explore(frontier, self._budget)
        return frontier
