"""`size`: the least generous value of an attribute that reaches a target."""

import math
from dataclasses import dataclass
from typing import Literal, Unpack

from netmodel.engines.protocol import Outcome
from netmodel.engines.select import choose_engine
from netmodel.errors import LayoutError, Notice, quoted
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.network.input.source_location import origin_of
from netmodel.network.model import Network
from netmodel.results import Share
from netmodel.studies.execution.context import Study, StudyOptions, required
from netmodel.studies.scenarios.outcomes import (
    PERFORMANCE_COLUMNS,
    Performance,
    StudyResult,
    figures,
    performance_cells,
)
from netmodel.studies.scenarios.targets import Target, parse_target, throughput_needed
from netmodel.studies.scenarios.variables import Variable
from netmodel.studies.scenarios.variants import Variants
from netmodel.studies.sizing.threshold_search import Scale, Threshold
from netmodel.support.progress import report_progress
from netmodel.support.result_tables import TableRows

# The most tried: in hours of the whole inflow for a storage, and in whole inflows for a flow.
_BY_INFLOW = {"storage": 256, "capacity": 1024, "inflow": 1024}
_SCALES = {
    "mttr": Scale(1e6, 1, 1e-9),
    "mu": Scale(1e-6, 1, 1e9),
    "mtbf": Scale(1e-4, 100, 1e12),
    "lambda": Scale(1e4, 0.01, 1e-12),
    "gamma": Scale(1e6, 0.02, 1e-12),
    "availability": Scale(1e-6, 0.98, 1),
    "idler_life": Scale(1, 2e4, 1e8),
    "idler_stop": Scale(1e6, 1, 1e-9),
}
# A search takes about this many scenarios, and far fewer when each is simulated.
_USUAL_STEPS, _SIMULATED_STEPS = 60, 32
_MOST_LIMITS = 5


@dataclass(frozen=True)
class SizePoint(Performance):
    """What the layout delivers with the attribute at `value`."""

    value: float


@dataclass(frozen=True)
class SizeResult(Performance, StudyResult):
    """The `value` found, in `unit`, and the layout's figures there.

    If the target is `"out of reach"`, `value` is `None`, and the figures are those of the ceiling.
    If it is `"always reached"`, they are those of the meanest value tried.
    """

    name: str
    unit: str
    target: Target
    status: Literal["reached", "always reached", "out of reach"]
    value: float | None
    # The least and greatest that the true value may be, given `bounds`; `None` for an open end.
    value_bounds: tuple[float | None, float | None]
    present: float | None
    # Out of reach: the best that the attribute can give, and the chief causes of what is left.
    ceiling: SizePoint | None
    limited_by: tuple[Share, ...]
    curve: tuple[SizePoint, ...]
    # The t/h by which cutting lines alike moved the layout as drawn.
    shift: float
    warnings: tuple[Notice, ...]

    def _table(self, name: str) -> TableRows:
        noted = [(point, "size" * (point.value == self.value)) for point in self.curve]
        if self.ceiling:
            noted.append((self.ceiling, "ceiling"))
        return _rows(self.name, self.unit, noted)


def _rows(name: str, unit: str, noted: list[tuple[SizePoint, str]]) -> TableRows:
    header = [f"{name} ({unit})" if unit else name, *PERFORMANCE_COLUMNS, "note"]
    return [header, *([point.value, *performance_cells(point), note] for point, note in noted)]


def size(
    layout: AnyLayout, vary: str, target: float | str, **options: Unpack[StudyOptions]
) -> SizeResult:
    """The smallest storage or capacity, the longest repair, and so on, that reaches `target`.

    `vary` is `NAME.ATTRIBUTE`; with a `*` in NAME, the whole group gets the one value. `target` is
    a K_n, a flow such as `"1700 t/h"`, or a year's tonnes such as `"10 Mt"`.

    >>> import networkx as nx
    >>> mine = nx.DiGraph([("face", "belt")])
    >>> mine.nodes["face"].update(inflow=600)
    >>> mine.nodes["belt"].update(capacity=500, mtbf=9, mttr=1)
    >>> size(mine, "belt.capacity", 0.81).value
    540.0
    >>> result = size(mine, "belt.capacity", 0.95)
    >>> result.status, round(result.k_n, 6), result.limited_by[0].cause
    ('out of reach', 0.9, 'failures')
    """
    study = Study("size", options)
    goal = parse_target(target)
    layout = as_layout(layout)
    drawn = study.variants(layout)
    try:
        variable = Variable.named(vary, drawn)
        scale = _scale(variable, drawn, goal)
        drawn.build(dict(variable.edits(scale.start)))
    except LayoutError as error:
        raise LayoutError(origin_of(layout).locate(f"vary {quoted(vary)}: {error}")) from None
    study.warn(*drawn.unmoved([dict(variable.edits(scale.start))]))
    with study.started(drawn.fingerprint, variable.name, goal):
        return study.saved(_Sizing(study, drawn, variable, scale, goal).result())


def _scale(variable: Variable, variants: Variants, target: Target) -> Scale:
    name, network = variable.attribute.name, variants.network
    if name == "inflow" and target.figure == "k_n":
        raise LayoutError("more inflow does not raise K_n: give the target in t/h or tonnes a year")
    if name == "crews":
        return Scale(1.0, 1.0, float(len(network.elements)), is_whole=True)
    if name in _BY_INFLOW:
        start, most = (float(f"{end * network.inflow:.4g}") for end in (1, _BY_INFLOW[name]))
        return Scale(0.0, start, most)
    if name not in _SCALES:
        sizable = ", ".join([*_BY_INFLOW, *_SCALES, "crews"])
        raise LayoutError(f"{name} cannot be sized; sweep it instead. These can: {sizable}")
    meanest, start, most_generous = map(float, _SCALES[name][:3])
    present = variable.present or start
    is_within = min(meanest, most_generous) < present < max(meanest, most_generous)
    return Scale(meanest, present if is_within else start, most_generous)


class _Sizing:
    def __init__(
        self, study: Study, drawn: Variants, variable: Variable, scale: Scale, target: Target
    ) -> None:
        self._study, self._variable, self._scale, self._target = study, variable, scale, target
        self._variants = drawn.cut_for(variable.edits(scale.start))
        self._hours = drawn.network.operating_hours
        self._search = Threshold(
            scale,
            self._solve,
            lambda outcome: throughput_needed(target, outcome.inflow, self._hours),
        )
        study.rows_so_far = self._rows_tried
        self._search.at(scale.start)
        self._shift = study.note_shift(drawn, self._variants)

    def _rows_tried(self) -> TableRows:
        tried = [(self._point(value), "") for value in sorted(self._search.tried)]
        return _rows(self._variable.name, self._variable.attribute.unit, tried)

    def _network(self, value: float) -> Network:
        return self._variants.build(dict(self._variable.edits(value)))

    def _solve(self, value: float) -> Outcome:
        network = self._network(value)
        if not network.inflow:
            return Outcome(0.0, 0.0, 0.0, self._variants.network.inflow, "exact")
        # Each value gets its own warm-up: that of the largest bunker would slow all the rest.
        method = self._study.shared_runs([network], _SIMULATED_STEPS)
        steps = len(self._search.tried)
        report_progress("Sizing", 1 - math.exp(-2 * steps / _USUAL_STEPS))
        [outcome] = self._study.outcomes(
            self._variants, [dict(self._variable.edits(value))], method
        )
        return required(outcome)

    def _point(self, value: float) -> SizePoint:
        return SizePoint(*figures(self._search.at(value), self._hours), value)

    def result(self) -> SizeResult:
        scale, search = self._scale, self._search
        # With proved bounds, the value must be proved to reach the target.
        figure = "low" if search.at(scale.start).certainty == "bounded" else "throughput"
        short, enough = search.bracket(figure)
        is_open = short is None and scale.meanest and not scale.is_whole
        value = None if is_open else enough
        shown = scale.most_generous if enough is None else enough
        if value is not None:
            self._study.warn(*self._variants.warnings_for(self._variable.edits(value)))
        bounds = self._value_bounds(value)
        curve = tuple(map(self._point, self._curve_values(value)))
        ceiling = self._point(shown) if enough is None else None
        if value is not None and bounds[scale.sign > 0] is None:
            self._study.warn("the target lies within the ceiling's bounds, so may be out of reach")
        elif ceiling and search.bracket("high")[1] is not None:
            self._study.warn("the target lies within the ceiling's bounds, so may be just in reach")
        elif ceiling and all(math.isclose(point.throughput, ceiling.throughput) for point in curve):
            self._study.warn(f"{self._variable.name} makes no difference to the throughput")
        return SizeResult(
            *figures(search.at(shown), self._hours),
            name=self._variable.name,
            unit=self._variable.attribute.unit,
            target=self._target,
            status="out of reach" if ceiling else "always reached" if short is None else "reached",
            value=value,
            value_bounds=bounds,
            present=self._variable.present,
            ceiling=ceiling,
            limited_by=self._limits(shown) if ceiling else (),
            curve=curve,
            shift=self._shift,
            warnings=self._study.warnings,
        )

    def _value_bounds(self, value: float | None) -> tuple[float | None, float | None]:
        if value is None or self._search.at(value).certainty == "exact":
            return value, value
        surely_short, maybe_enough = self._search.bracket("high")
        _, surely_enough = self._search.bracket("low")
        meanest = maybe_enough if surely_short is None or self._scale.is_whole else surely_short
        return (meanest, surely_enough) if self._scale.sign > 0 else (surely_enough, meanest)

    def _curve_values(self, value: float | None) -> list[float]:
        """Evenly spaced about the value found, or failing that about the present one."""
        scale, present = self._scale, self._variable.present
        value = value or (float(present) if present and present < math.inf else scale.start)
        is_simulated = self._search.at(value).certainty == "estimated"
        shares = (0, 0.25, 0.5, 1.5, 2) if is_simulated else [i / 8 for i in range(17)]
        values = {float(f"{share * value:.3g}") for share in shares if share != 1}
        if self._variable.attribute.name == "availability":
            values = {1 - float(f"{share * (1 - value):.3g}") for share in shares if share != 1}
        if scale.is_whole:
            values = {value + step for step in range(-3, 3)}
        low, high = sorted((scale.meanest, scale.most_generous))
        return sorted({value, *(tried for tried in values if low <= tried <= high)})

    def _limits(self, value: float) -> tuple[Share, ...]:
        network = self._network(value)
        result = choose_engine(network).analyze(network, self._study.effort, 1 / _SIMULATED_STEPS)
        shares = [
            share for share in result.review.shares if share.shortfall > 1e-6 * network.inflow
        ]
        return tuple(shares[:_MOST_LIMITS])
