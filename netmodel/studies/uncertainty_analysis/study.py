"""`uncertainty`: Monte Carlo propagation of uncertain inputs, and one-at-a-time sensitivity."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import NamedTuple, Unpack

import numpy as np

from netmodel.errors import LayoutError, Notice
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.network.input.source_location import origin_of
from netmodel.reliability.confidence_intervals import TAIL, UPPER, wilson_interval
from netmodel.results import Certainty
from netmodel.studies.execution.context import Study, StudyOptions, required
from netmodel.studies.execution.interlocked_check import InterlockedCheck
from netmodel.studies.execution.task import is_costly
from netmodel.studies.scenarios.outcomes import Performance, StudyResult, figures
from netmodel.studies.scenarios.targets import Target, check_target, parse_target, throughput_needed
from netmodel.studies.scenarios.variants import Scenario, Variants, merged
from netmodel.studies.uncertainty_analysis.input_ranges import (
    InputRange,
    free_rates,
    given_ranges,
    held_fixed,
    parse_spread,
    spread_ranges,
)
from netmodel.studies.uncertainty_analysis.surrogate import additive_effects, predicted
from netmodel.studies.uncertainty_analysis.tornado import FEW_INPUTS, Tornado, UncertainInput
from netmodel.support.arrays import Floats
from netmodel.support.frozen_record import Frozen
from netmodel.support.result_tables import TableRows, table_of

USUAL_SPREAD = 0.3
_FEWEST_SAMPLES, _MOST_SAMPLES = 20, 1_000_000
# When scenarios are solved in batches, one by one, and by simulation.
_BATCHED_SAMPLES, _SAMPLES, _SIMULATED_SAMPLES = 2000, 500, 200
_DRAWS_AT_ONCE, _SOLVED_AT_ONCE = 128, 32
_QUANTILES = (round(TAIL, 12), 0.1, 0.5, 0.9, UPPER)


@dataclass(frozen=True, eq=False)
class UncertaintyResult(StudyResult):
    """The spread of K_n over `samples` random draws of the inputs."""

    # With every input in the middle of its range.
    nominal: Performance
    # Where K_n lies in 95% of the draws.
    band: tuple[float, float]
    mean: float
    # Of K_n: "p10", "p50" and "p90". A tenth of the draws lie below "p10".
    percentiles: Mapping[str, float]
    # K_n with every input at its worse end, and at its better end.
    extremes: tuple[float, float]
    target: Target | None
    # The share of draws that meet the target, and its 95% interval.
    chance: float | None
    chance_bounds: tuple[float, float] | None
    # The widest swing first.
    inputs: tuple[UncertainInput, ...]
    spread: float | None
    samples: int
    # Of the band, the mean, the percentiles and the chance, which all come from draws.
    certainty: Certainty
    warnings: tuple[Notice, ...]
    _draws: Floats = field(repr=False)
    # Of `samples`, those that were predicted from the others and not solved.
    predicted_samples: int = 0
    # The number of solved draws that would be as precise as `samples`.
    effective_samples: int = 0
    # Where a range sizes a crossover, bypass or bunker, and `failures` is not set.
    interlocked: InterlockedCheck | None = None

    @property
    def draws(self) -> Floats:
        """K_n in each draw."""
        return self._draws.copy()

    def _table(self, name: str) -> TableRows:
        return table_of(self.inputs)


def uncertainty(
    layout: AnyLayout,
    *,
    spread: float | str | None = None,
    ranges: str | Iterable[str] | Mapping[str, Sequence[float | str] | str] | None = None,
    target: float | str | None = None,
    samples: int | None = None,
    **options: Unpack[StudyOptions],
) -> UncertaintyResult:
    """The band of K_n, the chance of meeting `target`, and the inputs that matter most.

    A range holds its input with 95% chance. `ranges` gives them as `"NAME.ATTRIBUTE=LOW:HIGH"` or
    as a mapping, and the layout as attributes such as `mttr_low` and `mttr_high`. With a `spread`
    of 0.3, every other rate ranges from its value over 1.3 to its value times 1.3. If there is no
    range at all, that is the spread taken. Inputs are drawn independently.

    >>> import networkx as nx
    >>> mine = nx.DiGraph([("face", "belt")])
    >>> mine.nodes["face"].update(inflow=600)
    >>> mine.nodes["belt"].update(mtbf=18, mttr=2)
    >>> result = uncertainty(mine, ranges={"belt.mttr": (1, 4.5)}, target=0.9)
    >>> round(result.chance, 1), round(result.inputs[0].k_n_at_high, 6)
    (0.5, 0.8)
    """
    study = Study("uncertainty", options)
    goal = None if target is None else parse_target(target)
    share = None if spread is None else parse_spread(spread)
    if samples is not None and not (
        isinstance(samples, Integral) and _FEWEST_SAMPLES <= samples <= _MOST_SAMPLES
    ):
        raise LayoutError(f"samples must be a whole number, {_FEWEST_SAMPLES} to {_MOST_SAMPLES}")
    layout = as_layout(layout)
    drawn = study.variants(layout)
    check_target(goal, drawn.network)
    try:
        input_ranges, share = _input_ranges(study, drawn, ranges, share)
    except LayoutError as error:
        raise LayoutError(origin_of(layout).locate(str(error))) from None
    variants = drawn.cut_for(
        edit for input_range in input_ranges for edit in input_range.edits(input_range.high)
    )
    study.warn(
        *drawn.unmoved(
            [merged(*(input_range.edits(input_range.high) for input_range in input_ranges))]
        )
    )
    stated = [
        (item.variable.name, item.low, item.middle, item.high, item.are_factors)
        for item in input_ranges
    ]
    with study.started(drawn.fingerprint, stated, samples, goal and goal.of):
        study.note_shift(drawn, variants)
        return study.saved(_Sampling(study, variants, input_ranges, samples).result(goal, share))


def _input_ranges(
    study: Study, variants: Variants, ranges: object, spread: float | None
) -> tuple[list[InputRange], float | None]:
    input_ranges, warnings = given_ranges(ranges, variants)
    study.warn(*warnings)
    if spread is None and not input_ranges:
        spread = USUAL_SPREAD
        study.warn(f"no spread or range is given, so every rate gets a spread of {spread:.0%}")
    if spread is None:
        study.warn(*held_fixed(free_rates(variants, input_ranges), variants))
    else:
        input_ranges += spread_ranges(spread, variants, input_ranges)
    if not input_ranges:
        raise LayoutError("nothing is uncertain: no element has rates, and no range is given")
    return input_ranges, spread


class _Draws(NamedTuple):
    # The throughput, its bounds and the inflow in each draw that did not fail.
    figures: Floats
    made: int
    # The number of solved draws that would be as precise.
    worth: float
    predicted: int = 0
    errors: Sequence[str] = ()


class _Sampling:
    def __init__(
        self, study: Study, variants: Variants, input_ranges: list[InputRange], samples: int | None
    ) -> None:
        self._study, self._variants, self._input_ranges = study, variants, input_ranges
        corners = [
            self._scenario([getattr(input_range, place) for input_range in input_ranges])
            for place in ("low", "middle", "high")
        ]
        count = (samples or _SIMULATED_SAMPLES) + 2 * min(len(input_ranges), FEW_INPUTS)
        self._method = method = study.method(variants, variants.valid(corners), count)
        usual = _BATCHED_SAMPLES if method.is_batched else _SAMPLES
        self._samples = int(samples or (_SIMULATED_SAMPLES if method.runs else usual))
        self._tornado = Tornado(study, variants, input_ranges, method)
        is_slow = not method.runs or is_costly(method, variants.network)
        self._may_predict = self._tornado.is_screened and is_slow and not samples
        [nominal] = study.outcomes(variants, corners[1:2], method)
        self._nominal = required(nominal, "within the ranges")

    def _scenario(self, values: Iterable[float]) -> Scenario:
        return merged(*map(InputRange.edits, self._input_ranges, values))

    def result(self, target: Target | None, spread: float | None) -> UncertaintyResult:
        inputs = self._tornado.inputs(self._nominal)
        worse_and_better = [
            (item.low, item.high) if item.k_n_at_low <= item.k_n_at_high else (item.high, item.low)
            for item in inputs
        ]
        ends = [self._scenario(values) for values in zip(*worse_and_better, strict=True)]
        extremes = self._study.outcomes(self._variants, ends, self._method)
        hours = self._variants.network.operating_hours
        draws = self._judged(self._draws(inputs))
        throughput, _, _, inflow = draws.figures.T
        k_n = throughput / inflow
        chance = bounds = None
        if target:
            judged = (
                self._judged(self._solved(range(self._samples), target.of)) if target.of else draws
            )
            chance, bounds = _chance(target, judged, hours)
        lowest, p10, p50, p90, highest = np.quantile(k_n, _QUANTILES).tolist()
        if (blur := (self._nominal.high - self._nominal.low) / inflow.mean()) > (
            highest - lowest
        ) / 4:
            self._study.warn(
                f"each K_n is itself known only to ± {blur / 2:.2g}, which the band leaves out: "
                "more runs, or a finer tolerance, would narrow that"
            )
        interlocked = self._tornado.cross_check()
        return UncertaintyResult(
            nominal=Performance(*figures(self._nominal, hours)),
            band=(lowest, highest),
            mean=float(k_n.mean()),
            percentiles=Frozen({"p10": p10, "p50": p50, "p90": p90}),
            extremes=(extremes[0].k_n, extremes[1].k_n),
            target=target,
            chance=chance,
            chance_bounds=bounds,
            inputs=tuple(sorted(inputs, key=lambda item: (-round(item.swing, 12), item.name))),
            spread=spread,
            samples=len(k_n),
            certainty="estimated",
            warnings=self._study.warnings,
            _draws=k_n,
            predicted_samples=draws.predicted,
            effective_samples=min(round(draws.worth), len(k_n)),
            interlocked=interlocked,
        )

    def _draws(self, inputs: list[UncertainInput]) -> _Draws:
        """Where each is slow to solve, only as many as it takes to predict the rest."""
        names = {item.variable.attribute.name for item in self._input_ranges}
        if not self._may_predict or "inflow" in names:
            return self._solved(range(self._samples))
        nominal = self._nominal
        moves = [(item.k_n_at_low - nominal.k_n, item.k_n_at_high - nominal.k_n) for item in inputs]
        deviations = self._deviations(_BATCHED_SAMPLES)
        effects = np.concatenate([additive_effects(part, moves) for part in deviations])
        enough = self._samples if self._method.runs else _BATCHED_SAMPLES / 2
        solved = np.empty((0, 4))
        for start in range(0, self._samples, _SOLVED_AT_ONCE):
            numbers = range(start, min(start + _SOLVED_AT_ONCE, self._samples))
            if (more := self._solved(numbers)).errors:
                # Draws that fail cannot be predicted.
                return self._solved(range(self._samples))
            solved = np.vstack((solved, more.figures))
            rest = predicted(effects, solved[:, 0] / nominal.inflow, self._study.effort.seed)
            if rest and rest.worth >= enough:
                offsets = np.subtract(nominal[:3], nominal.throughput)
                flows = rest.k_n[:, None] * nominal.inflow + offsets
                rows = np.column_stack((flows, np.full(len(flows), nominal.inflow)))
                return _Draws(np.vstack((solved, rows)), _BATCHED_SAMPLES, rest.worth, len(rows))
        return _Draws(solved, self._samples, self._samples)

    def _solved(self, numbers: range, measured: str | None = None) -> _Draws:
        study, method = self._study, self._method.measuring(measured)
        rows = (
            values
            for deviations in self._deviations(numbers.stop)
            for columns in [map(InputRange.values, self._input_ranges, deviations.T)]
            for values in np.column_stack(list(columns)).tolist()
        )
        scenarios = map(self._scenario, itertools.islice(rows, numbers.start, None))
        count, parts, errors = len(numbers), [], []
        for outcomes in study.run(self._variants, scenarios, count, method, "Drawing"):
            parts.append(np.array([outcome[:4] for outcome in outcomes]))
            errors += [outcome.error for outcome in outcomes if outcome.error]
        draws = np.concatenate(parts)
        return _Draws(draws[~np.isnan(draws[:, 0])], count, count, errors=errors)

    def _judged(self, draws: _Draws) -> _Draws:
        if len(errors := draws.errors) > draws.made / 2:
            raise LayoutError(f"most draws failed; the first: {errors[0]}")
        if errors:
            self._study.warn(
                f"{len(errors)} of {draws.made} draws failed and are left out: {errors[0]}"
            )
        return draws

    def _deviations(self, count: int) -> Iterator[Floats]:
        """Standard normals, a row for each draw. The first rows are the same for any `count`."""
        random = np.random.default_rng(self._study.effort.seed)
        for start in range(0, count, _DRAWS_AT_ONCE):
            rows = min(_DRAWS_AT_ONCE, count - start)
            yield random.standard_normal((rows, len(self._input_ranges)))


def _chance(target: Target, draws: _Draws, hours: float) -> tuple[float, tuple[float, float]]:
    throughput, low, high, inflow = draws.figures.T
    needed = throughput_needed(target, inflow, hours) * (1 - 1e-12)
    # A draw that failed, or whose bounds hold the target, may have gone either way.
    surely, maybe = (low >= needed).sum(), draws.made - (high < needed).sum()
    share, worth = draws.worth / draws.made, round(draws.worth)
    least = wilson_interval(min(math.floor(surely * share), worth), worth)[0]
    most = wilson_interval(min(math.ceil(maybe * share), worth), worth)[1]
    return float((throughput >= needed).mean()), (least, most)
