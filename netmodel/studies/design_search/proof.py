"""Proving a design the best, where more never gives less and nothing is simulated.

Probing first rules out each build that fails even with the best of everything else, or that costs
too much even with the cheapest. What is left is a problem of upgrades: the cheapest build of each
element is the baseline, and its others are options that exclude each other.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from netmodel.engines.protocol import Outcome, failure
from netmodel.network.model import Element
from netmodel.studies.design_search.candidates import Design, Domains
from netmodel.studies.design_search.evaluator import Evaluator
from netmodel.studies.planning.study import ROUNDING
from netmodel.studies.scenarios.variants import Variants
from netmodel.studies.upgrades.branch_and_bound import Proof
from netmodel.studies.upgrades.option_sets import Choices, best_of, members
from netmodel.studies.upgrades.options_table import Option
from netmodel.studies.upgrades.pareto_front import Frontier

# With up to so many designs left after probing, the proof is never given up.
ALWAYS_PROVED = 10_000
# With up to so many it usually ends, and gets the first of these scenarios. With more it seldom
# does, and gets the second. With more options than the last, it is not begun.
_OFTEN_PROVED, _ALLOWANCE, _BRIEF_ALLOWANCE, _MOST_OPTIONS = 10**7, 20_000, 1000, 200
_MOST_PROBINGS = 4

_Builds = Sequence[tuple[int, ...]]


class Ceilings:
    """Values that no design exceeds, if it keeps to certain builds."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._best = evaluator, cache(self._find_best)

    def _find_best(self, d: int, period: int, numbers: tuple[int, ...]) -> Element:
        builds = self._evaluator.ladders[d].builds
        return best_of([builds[n].elements[period] for n in numbers])

    def of(self, cases: Sequence[_Builds]) -> list[float]:
        evaluator = self._evaluator
        indices = [ladder.element for ladder in evaluator.ladders]
        scenarios = [
            [{i: self._best(d, p, case[d]) for d, i in enumerate(indices)} for case in cases]
            for p in range(len(evaluator.periods))
        ]
        values = (evaluator.value_of(outcomes, "high") for outcomes in evaluator.solve(scenarios))
        return [math.inf if math.isnan(value) else value for value in values]


def prove(evaluator: Evaluator, domains: Domains) -> bool:
    """Whether the evaluator's best design, which this may improve, is the best there is."""
    evaluator.label = "Proving the design"
    if evaluator.budget is not None and not evaluator.rank(evaluator.best())[0]:
        return False
    ceilings = Ceilings(evaluator)
    for _ in range(_MOST_PROBINGS):
        narrower = _probed(evaluator, ceilings, domains)
        if not all(narrower):
            return True
        if narrower == domains:
            break
        domains = narrower
    count = math.prod(map(len, domains))
    is_small = count <= ALWAYS_PROVED
    if not is_small and sum(map(len, domains)) - len(domains) > _MOST_OPTIONS:
        return False
    frontier = _Designs(evaluator, ceilings, domains)
    best, cheapest = evaluator.best(), evaluator.cost(frontier.design(0))
    is_within = all(n in domain for n, domain in zip(best, domains, strict=True))
    frontier.try_sets([0, frontier.mask(best)] if is_within else [0])
    if not frontier.choices.options:
        return True
    proof = Proof(frontier, frontier.choices.everything)
    most = math.inf if is_small else _ALLOWANCE if count <= _OFTEN_PROVED else _BRIEF_ALLOWANCE
    if evaluator.budget is not None:
        return proof.run(evaluator.budget - cheapest, most)
    spend = evaluator.cost(best) - cheapest if evaluator.rank(best)[0] else math.inf
    return proof.run(spend, most, target=frontier.scale)


def _probed(evaluator: Evaluator, ceilings: Ceilings, domains: Domains) -> Domains:
    """Without the builds that no design as good as the best so far can have."""
    best, ladders = evaluator.best(), evaluator.ladders
    if evaluator.budget is None:
        spend = evaluator.cost(best) if evaluator.rank(best)[0] else math.inf
        least = evaluator.enough
    else:
        spend, least = evaluator.budget, evaluator.value(best) - ROUNDING
    spare = spend + 2 * evaluator.cost_tie - evaluator.cost(tuple(each[0] for each in domains))
    affordable = [
        tuple(n for n in domain if builds[n].cost - builds[domain[0]].cost <= spare)
        for (_, builds), domain in zip(ladders, domains, strict=True)
    ]
    if not all(affordable):
        return [[] for _ in domains]
    probes = [(d, n) for d, domain in enumerate(affordable) if len(domain) > 1 for n in domain]
    values = ceilings.of([[*affordable[:d], (n,), *affordable[d + 1 :]] for d, n in probes])
    hopeless = {probe for probe, value in zip(probes, values, strict=True) if value < least}
    return [[n for n in domain if (d, n) not in hopeless] for d, domain in enumerate(affordable)]


class _Designs(Frontier):
    """Designs as sets of options. Their values are multiplied by `scale`, to be like t/h."""

    def __init__(self, evaluator: Evaluator, ceilings: Ceilings, domains: Domains) -> None:
        self._evaluator, self._ceilings, self._domains = evaluator, ceilings, domains
        self._builds = [(d, n) for d, domain in enumerate(domains) for n in domain[1:]]
        options = []
        for d, n in self._builds:
            i, builds = evaluator.ladders[d]
            extra = builds[n].cost - builds[domains[d][0]].cost
            options.append(Option("", extra, {i: builds[n].changes}))
        self._periods = [Choices(self._baseline(p), options) for p in range(len(evaluator.periods))]
        super().__init__(self._periods[0], lambda _: [])
        self.scale = self.choices.variants.network.inflow or 1.0
        self.tie, self.cost_tie = ROUNDING * self.scale, evaluator.cost_tie + 1e-300

    def _baseline(self, period: int) -> Variants:
        variants = self._evaluator.periods[period]
        elements = list(variants.network.elements)
        for (i, builds), domain in zip(self._evaluator.ladders, self._domains, strict=True):
            elements[i] = builds[domain[0]].elements[period]
        return Variants(replace(variants.network, elements=tuple(elements)), variants.values)

    def design(self, mask: int) -> Design:
        chosen = dict(self._builds[number] for number in members(mask))
        return tuple(chosen.get(d, domain[0]) for d, domain in enumerate(self._domains))

    def mask(self, design: Design) -> int:
        return sum(1 << number for number, (d, n) in enumerate(self._builds) if design[d] == n)

    def outcomes_of(self, masks: Sequence[int]) -> list[Outcome]:
        designs = list(map(self.design, masks))
        self._evaluator.try_designs(designs)
        self.solved += len(masks)
        values = (self._evaluator.values[design] * self.scale for design in designs)
        return [failure("unsolved") if v != v else Outcome(v, v, v, 1.0, "exact") for v in values]

    def ceilings_of(self, keys: Sequence[tuple[int, int]]) -> list[float]:
        cases = []
        for chosen, open_ in keys:
            case: list[tuple[int, ...]] = [(n,) for n in self.design(chosen)]
            for d, n in map(self._builds.__getitem__, members(open_)):
                case[d] += (n,)
            cases.append(case)
        self.solved += len(keys)
        return [value * self.scale for value in self._ceilings.of(cases)]

    def most_gains(self, open_: int) -> list[float]:
        evaluator = self._evaluator
        weights = evaluator.weights(variants.network.inflow for variants in evaluator.periods)
        gains = [
            [gain * weight * self.scale for gain in choices.most_gains(open_)]
            for choices, weight in zip(self._periods, weights, strict=True)
        ]
        combined = max if evaluator.budget is None else math.fsum
        return [combined(each) for each in zip(*gains, strict=True)]
