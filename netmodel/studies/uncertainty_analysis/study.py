"""`uncertainty`: Monte Carlo propagation of uncertain inputs, and one-at-a-time sensitivity."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Unpack

import numpy as np

from netmodel.errors import LayoutError, Notice
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.network.input.source_location import origin_of
from netmodel.reliability.confidence_intervals import TAIL, UPPER, wilson_interval
from netmodel.results import Certainty
from netmodel.studies.execution.context import Study, StudyOptions, required
from netmodel.studies.scenarios.outcomes import Performance, StudyResult, figures, weakest
from netmodel.studies.scenarios.targets import Target, parse_target, throughput_needed
from netmodel.studies.scenarios.variants import Scenario, Variants, merged
from netmodel.studies.uncertainty_analysis.input_ranges import (
    InputRange,
    free_rates,
    given_ranges,
    held_fixed,
    parse_spread,
    spread_ranges,
)
from netmodel.support.arrays import Floats
from netmodel.support.frozen_record import Frozen, Record
from netmodel.support.result_tables import TableRows, table_of

USUAL_SPREAD = 0.3
_FEWEST_SAMPLES, _MOST_SAMPLES = 20, 1_000_000
# When scenarios are solved in batches, one by one, and by simulation.
_BATCHED_SAMPLES, _SAMPLES, _SIMULATED_SAMPLES = 2000, 500, 200
_DRAWS_AT_ONCE = 128
_QUANTILES = (round(TAIL, 12), 0.1, 0.5, 0.9, UPPER)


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
    with study.started(drawn.fingerprint, stated, samples):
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


class _Sampling:
    def __init__(
        self, study: Study, variants: Variants, input_ranges: list[InputRange], samples: int | None
    ) -> None:
        self._study, self._variants, self._input_ranges = study, variants, input_ranges
        corners = [
            self._scenario([getattr(input_range, place) for input_range in input_ranges])
            for place in ("low", "middle", "high")
        ]
        count = (samples or _SIMULATED_SAMPLES) + 2 * len(input_ranges)
        self._method = method = study.method(variants, variants.valid(corners), count)
        usual = _BATCHED_SAMPLES if method.is_batched else _SAMPLES
        self._samples = int(samples or (_SIMULATED_SAMPLES if method.runs else usual))
        [nominal] = study.outcomes(variants, corners[1:2], method)
        self._nominal = required(nominal, "within the ranges")

    def _scenario(self, values: Iterable[float]) -> Scenario:
        return merged(*map(InputRange.edits, self._input_ranges, values))

    def result(self, target: Target | None, spread: float | None) -> UncertaintyResult:
        inputs = self._inputs()
        worse_and_better = [
            (item.low, item.high) if item.k_n_at_low <= item.k_n_at_high else (item.high, item.low)
            for item in inputs
        ]
        ends = [self._scenario(values) for values in zip(*worse_and_better, strict=True)]
        extremes = self._study.outcomes(self._variants, ends, self._method)
        throughput, low, high, inflow = self._draws().T
        k_n = throughput / inflow
        hours = self._variants.network.operating_hours
        chance = bounds = None
        if target:
            needed = throughput_needed(target, inflow, hours) * (1 - 1e-12)
            chance = float((throughput >= needed).mean())
            # A draw that failed, or whose bounds hold the target, may have gone either way.
            surely, maybe = (low >= needed).sum(), self._samples - (high < needed).sum()
            bounds = (
                wilson_interval(surely, self._samples)[0],
                wilson_interval(maybe, self._samples)[1],
            )
        lowest, p10, p50, p90, highest = np.quantile(k_n, _QUANTILES).tolist()
        if (blur := (self._nominal.high - self._nominal.low) / inflow.mean()) > (
            highest - lowest
        ) / 4:
            self._study.warn(
                f"each K_n is itself known only to ± {blur / 2:.2g}, which the band leaves out: "
                "more runs, or a finer tolerance, would narrow that"
            )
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
        )

    def _inputs(self) -> list[UncertainInput]:
        study, inputs = self._study, list[UncertainInput]()
        study.rows_so_far = lambda: table_of(inputs)
        count, label = 2 * len(self._input_ranges), "Trying each input"
        chunks = study.run(self._variants, self._one_at_a_time(), count, self._method, label)
        # The two ends of each range come in turn.
        ends = itertools.chain.from_iterable(chunks)
        for input_range, *pair in zip(self._input_ranges, ends, ends, strict=True):
            name = input_range.variable.name
            at_low, at_high = (
                required(outcome, f"at an end of the range of {name}") for outcome in pair
            )
            inputs.append(
                UncertainInput(
                    name,
                    input_range.variable.attribute.unit,
                    input_range.low,
                    input_range.middle,
                    input_range.high,
                    input_range.are_factors,
                    at_low.k_n,
                    at_high.k_n,
                    abs(at_high.k_n - at_low.k_n),
                    weakest(at_low.certainty, at_high.certainty),
                )
            )
        return inputs

    def _one_at_a_time(self) -> Iterator[Scenario]:
        input_ranges = self._input_ranges
        middles = merged(*(input_range.edits(input_range.middle) for input_range in input_ranges))
        # Most elements are in the middle as they stand, and a large layout has many.
        moved = {
            i: middles[i]
            for input_range in input_ranges
            if input_range.middle
            != (1.0 if input_range.are_factors else input_range.variable.present)
            for i, _ in input_range.variable.members
        }
        for input_range in input_ranges:
            for end in (input_range.low, input_range.high):
                edits = input_range.edits(end)
                yield moved | {
                    i: tuple((dict(middles[i]) | dict(changes)).items()) for i, changes in edits
                }

    def _draws(self) -> Floats:
        """The throughput, its bounds and the inflow in each draw that could be solved."""
        study, count = self._study, self._samples
        parts, errors = [], []
        for outcomes in study.run(self._variants, self._drawn(), count, self._method, "Drawing"):
            parts.append(np.array([outcome[:4] for outcome in outcomes]))
            errors += [outcome.error for outcome in outcomes if outcome.error]
        if len(errors) > count / 2:
            raise LayoutError(f"most draws failed; the first: {errors[0]}")
        if errors:
            study.warn(f"{len(errors)} of {count} draws failed and are left out: {errors[0]}")
        draws = np.concatenate(parts)
        return np.asarray(draws[~np.isnan(draws[:, 0])])

    def _drawn(self) -> Iterator[Scenario]:
        random = np.random.default_rng(self._study.effort.seed)
        for start in range(0, self._samples, _DRAWS_AT_ONCE):
            count = min(_DRAWS_AT_ONCE, self._samples - start)
            deviations = random.standard_normal((count, len(self._input_ranges)))
            columns = map(InputRange.values, self._input_ranges, deviations.T)
            yield from map(self._scenario, np.column_stack(list(columns)).tolist())
