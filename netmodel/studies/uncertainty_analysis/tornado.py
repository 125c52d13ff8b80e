"""K_n at each end of each input's range. Of many inputs, only the leaders are solved in full."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from netmodel.engines.protocol import Outcome
from netmodel.errors import Notice
from netmodel.results import Certainty
from netmodel.studies.execution.context import Study, required
from netmodel.studies.execution.interlocked_check import Finalist, InterlockedCheck, cross_check
from netmodel.studies.execution.task import Method
from netmodel.studies.scenarios.outcomes import weakest
from netmodel.studies.scenarios.spare_routes import differ_in_spares
from netmodel.studies.scenarios.variants import Scenario, Variants, merged
from netmodel.studies.uncertainty_analysis.input_ranges import InputRange
from netmodel.studies.uncertainty_analysis.screening import Screen
from netmodel.support.frozen_record import Record
from netmodel.support.result_tables import table_of

# More inputs than this are screened, unless they are solved in batches; and so many lead.
FEW_INPUTS, _LEADERS = 40, 12
# A screened K_n this close to the solved one differs by rounding.
_ROUNDING = 1e-10


@dataclass(frozen=True)
class UncertainInput(Record):
    """An input's range, and K_n at each end of it while all else stays in the middle."""

    name: str
    unit: str
    low: float
    middle: float
    high: float
    are_factors: bool
    k_n_at_low: float
    k_n_at_high: float
    # The distance between those two.
    swing: float
    certainty: Certainty
    # Whether the figures are scaled from a simpler model, and so good only for a ranking.
    is_rough: bool = False


class Tornado:
    def __init__(
        self, study: Study, variants: Variants, ranges: list[InputRange], method: Method
    ) -> None:
        self._study, self._variants, self._ranges, self._method = study, variants, ranges, method
        self._middles = merged(*(item.edits(item.middle) for item in ranges))
        # Most elements are in the middle as they stand, and a large layout has many.
        self._moved = {
            i: self._middles[i]
            for item in ranges
            if item.middle != (1.0 if item.are_factors else item.variable.present)
            for i, _ in item.variable.members
        }
        self.is_screened = len(ranges) > FEW_INPUTS and not method.is_batched
        self._found: dict[int, UncertainInput] = {}
        study.rows_so_far = lambda: table_of(list(self._found.values()))

    def inputs(self, nominal: Outcome) -> list[UncertainInput]:
        """In the order of the ranges."""
        screened = self._screened(nominal) if self.is_screened else {}
        ranked = sorted(screened, key=lambda n: -abs(screened[n][1] - screened[n][0]))
        leaders, rest = ranked[:_LEADERS], set(ranked[_LEADERS:])
        self._solve([number for number in range(len(self._ranges)) if number not in rest])
        if rest:
            self._scale(screened, leaders, nominal)
        return [self._found[number] for number in range(len(self._ranges))]

    def _ends(self, item: InputRange) -> Iterator[Scenario]:
        for end in (item.low, item.high):
            yield self._moved | {
                i: tuple((dict(self._middles[i]) | dict(changes)).items())
                for i, changes in item.edits(end)
            }

    def _screened(self, nominal: Outcome) -> dict[int, tuple[float, float]]:
        """By input, how far K_n moves at each end, wherever the gradient can tell."""
        screen = Screen(self._variants.build(self._moved), self._study.effort)
        found = {}
        for number, item in enumerate(self._ranges):
            if len(item.variable.members) == 1 and item.variable.is_of_elements:
                low, high = (screen.move(self._variants.elements(end)) for end in self._ends(item))
                if low is not None and high is not None:
                    found[number] = low / nominal.inflow, high / nominal.inflow
        return found

    def _solve(self, numbers: list[int]) -> None:
        scenarios = (end for number in numbers for end in self._ends(self._ranges[number]))
        count, label = 2 * len(numbers), "Trying each input"
        chunks = self._study.run(self._variants, scenarios, count, self._method, label)
        # The two ends of each range come in turn.
        ends = itertools.chain.from_iterable(chunks)
        for number, *pair in zip(numbers, ends, ends, strict=True):
            what = f"at an end of the range of {self._ranges[number].variable.name}"
            low, high = (required(outcome, what) for outcome in pair)
            self._record(number, low.k_n, high.k_n, weakest(low.certainty, high.certainty))

    def _scale(
        self, screened: dict[int, tuple[float, float]], leaders: list[int], nominal: Outcome
    ) -> None:
        """Give the rest their screened figures, scaled as the leaders' turned out to need."""
        solved = [self._found[number] for number in leaders]
        miss = max(
            abs(nominal.k_n + move - k_n)
            for number, item in zip(leaders, solved, strict=True)
            for move, k_n in zip(screened[number], (item.k_n_at_low, item.k_n_at_high), strict=True)
        )
        is_exact = miss < _ROUNDING and all(item.certainty == "exact" for item in solved)
        slack = (nominal.high - nominal.low) / nominal.inflow
        is_rough = self._method.runs is not None or miss > _ROUNDING + 2 * slack
        expected = math.fsum(abs(screened[n][1] - screened[n][0]) for n in leaders)
        scale = math.fsum(item.swing for item in solved) / expected if is_rough and expected else 1
        rest = screened.keys() - self._found.keys()
        for number in sorted(rest):
            low, high = (nominal.k_n + scale * move for move in screened[number])
            self._record(number, low, high, "exact" if is_exact else "estimated", is_rough)
        if is_rough:
            text = (
                f"{len(rest)} lesser inputs were not solved one by one. Their swings are scaled "
                "from the layout without bunkers and the like, and are rough. The band is not "
                "affected"
            )
            self._study.warn(Notice(text, "screened-inputs"))

    def _record(
        self, number: int, at_low: float, at_high: float, sure: Certainty, is_rough: bool = False
    ) -> None:
        item = self._ranges[number]
        self._found[number] = UncertainInput(
            item.variable.name,
            item.variable.attribute.unit,
            item.low,
            item.middle,
            item.high,
            item.are_factors,
            at_low,
            at_high,
            abs(at_high - at_low),
            sure,
            is_rough,
        )

    def cross_check(self) -> InterlockedCheck | None:
        """The two ends of the widest range that sizes a crossover, a bypass or a bunker."""
        sizes = [
            number
            for number, item in enumerate(self._ranges)
            if item.variable.attribute.name in ("capacity", "storage")
        ]
        for number in sorted(sizes, key=lambda number: -self._found[number].swing):
            found, ends = self._found[number], list(self._ends(self._ranges[number]))
            networks = list(map(self._variants.build, ends))
            if not self._study.failures_are_set and differ_in_spares(*networks):
                finalists = [
                    Finalist(f"{found.name} {side}", self._variants, end, k_n * network.inflow)
                    for side, end, k_n, network in zip(
                        ("low", "high"), ends, (found.k_n_at_low, found.k_n_at_high), networks,
                        strict=True,
                    )
                ]  # fmt: skip
                return cross_check(self._study, finalists)
        return None
