"""`size`: the least generous value of an attribute that reaches a target."""

import math
from functools import cache
from typing import Unpack

from netmodel.engines.protocol import Outcome
from netmodel.engines.select import choose_engine
from netmodel.errors import LayoutError, Notice, quoted
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.network.features import BASIC, features_of
from netmodel.network.input.source_location import origin_of
from netmodel.network.model import Network
from netmodel.results import Share
from netmodel.studies.execution.context import Study, StudyOptions, required
from netmodel.studies.execution.interlocked_check import (
    ADVICE,
    NOTABLE,
    Finalist,
    InterlockedCheck,
    interlocked_designs,
    solved_interlocked,
)
from netmodel.studies.scenarios.outcomes import delivery, figures
from netmodel.studies.scenarios.spare_routes import differ_in_spares
from netmodel.studies.scenarios.steady_faces import steady_faces, steady_warning
from netmodel.studies.scenarios.targets import (
    Target,
    check_target,
    parse_target,
    throughput_needed,
)
from netmodel.studies.scenarios.variables import Variable
from netmodel.studies.scenarios.variants import Scenario, Variants
from netmodel.studies.sizing.result import SizePoint, SizeResult, size_rows
from netmodel.studies.sizing.scales import scale_for
from netmodel.studies.sizing.threshold_search import Scale, Threshold
from netmodel.support.result_tables import TableRows

# A search takes about this many scenarios, and far fewer when each is simulated.
_USUAL_STEPS, _SIMULATED_STEPS = 60, 32
_MOST_LIMITS = 5
# A bound that is this many times the value, or this many times less, is far from it.
_FAR = 4


def size(
    layout: AnyLayout, vary: str, target: float | str, **options: Unpack[StudyOptions]
) -> SizeResult:
    """The smallest storage or capacity, the longest repair, and so on, that reaches `target`.

    `vary` is `NAME.ATTRIBUTE`; with a `*` in NAME, the whole group gets the one value. `target` is
    a K_n, a flow such as `"1700 t/h"`, or a year's tonnes such as `"10 Mt"`. It may name an
    outlet or a cargo, as in `"mill: 450 t/h"`.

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
    check_target(goal, drawn.network)
    try:
        variable = Variable.named(vary, drawn)
        scale = scale_for(variable, drawn, goal)
        drawn.build(dict(variable.edits(scale.start)))
    except LayoutError as error:
        raise LayoutError(origin_of(layout).locate(f"vary {quoted(vary)}: {error}")) from None
    study.warn(*drawn.unmoved([dict(variable.edits(scale.start))]))
    study.warn(*steady_warning(steady_faces(variable.edits(None), drawn)))
    with study.started(drawn.fingerprint, variable.name, goal):
        return study.saved(_Sizing(study, drawn, variable, scale, goal).result())


class _Sizing:
    def __init__(
        self, study: Study, drawn: Variants, variable: Variable, scale: Scale, target: Target
    ) -> None:
        self._study, self._variable, self._scale, self._target = study, variable, scale, target
        self._variants = drawn.cut_for(variable.edits(scale.start))
        self._hours = drawn.network.operating_hours
        self._solved = cache(self._solve)
        self._points: dict[float, SizePoint] = {}
        self._search = self._threshold(self._variants, scale)
        study.rows_so_far = self._rows_tried
        self._search.at(scale.start)
        self._shift = study.note_shift(drawn, self._variants)

    def _threshold(self, variants: Variants, scale: Scale) -> Threshold:
        return Threshold(
            scale,
            lambda value: self._solved(variants, value, self._target.of),
            lambda outcome: throughput_needed(self._target, outcome.inflow, self._hours),
        )

    def _rows_tried(self) -> TableRows:
        # The whole mine's figures are solved later, for the values that the result shows.
        values = self._points if self._target.of else self._search.tried
        tried = [(self._point(value), "") for value in sorted(values)]
        return size_rows(self._variable.name, self._variable.attribute.unit, self._target, tried)

    def _scenario(self, value: float) -> Scenario:
        return dict(self._variable.edits(value))

    def _network(self, value: float) -> Network:
        return self._variants.build(self._scenario(value))

    def _solve(self, variants: Variants, value: float, measured: str | None) -> Outcome:
        network = variants.build(self._scenario(value))
        if not network.inflow:
            return Outcome(0.0, 0.0, 0.0, variants.network.inflow, "exact")
        # Each value gets its own warm-up: that of the largest bunker would slow all the rest.
        method = self._study.shared_runs([network], _SIMULATED_STEPS).measuring(measured)
        steps = self._solved.cache_info().currsize
        self._study.report("Sizing", 1 - math.exp(-2 * steps / _USUAL_STEPS))
        [outcome] = self._study.outcomes(variants, [self._scenario(value)], method)
        return required(outcome)

    def _point(self, value: float) -> SizePoint:
        if value not in self._points:
            name, whole = self._target.of, self._solved(self._variants, value, None)
            delivered = delivery(name, self._search.at(value), self._hours) if name else None
            self._points[value] = SizePoint(*figures(whole, self._hours), value, delivered)
        return self._points[value]

    def _bracket(self) -> tuple[float | None, float | None]:
        """Close values that fall short and that reach, even if more is not always better."""
        scale, search = self._scale, self._search
        # With proved bounds, the value must be proved to reach the target.
        figure = "low" if search.at(scale.start).certainty == "bounded" else "throughput"
        short, enough = search.bracket(figure)
        # With nothing but flows and failures, the mine as a whole never loses by having more.
        if features_of(self._network(scale.start)) == BASIC and not self._target.of:
            return short, enough
        for value in self._curve_values(enough):
            search.at(value)
        if scale.may_peak:
            search.at(scale.most_generous)
        if enough is None and (scale.may_peak or search.peak is not None):
            search.look_for_peak()
        return search.bracket(figure)

    def result(self) -> SizeResult:
        scale, search = self._scale, self._search
        short, enough = self._bracket()
        value = None if short is None and scale.is_open else enough
        if value is not None:
            self._study.warn(*self._variants.warnings_for(self._variable.edits(value)))
        bounds, up_to, peak = self._value_bounds(value), search.last_enough(), search.peak
        shown = next(v for v in (enough, peak, scale.most_generous) if v is not None)
        curve = tuple(map(self._point, self._curve_values(peak if enough is None else value)))
        point = self._point(shown)
        ceiling = point if enough is None else None
        if value is not None and bounds[scale.sign > 0] is None:
            self._study.warn("the target lies within the ceiling's bounds, so may be out of reach")
        elif ceiling and search.bracket("high")[1] is not None:
            self._study.warn("the target lies within the ceiling's bounds, so may be just in reach")
        elif ceiling and all(
            math.isclose(search.at(other.value).throughput, search.at(shown).throughput)
            for other in curve
        ):
            self._study.warn(f"{self._variable.name} makes no difference to the throughput")
        if peak is not None:
            self._warn_of_peak(peak, up_to)
        limited_by = self._limits(shown) if ceiling else ()
        interlocked, interlocked_value = self._cross_check(shown, enough is not None)
        is_always = short is None and up_to is None
        return SizeResult(
            point.k_n,
            point.throughput,
            point.annual_tonnes,
            point.certainty,
            point.bounds,
            name=self._variable.name,
            unit=self._variable.attribute.unit,
            target=self._target,
            status="out of reach" if ceiling else "always reached" if is_always else "reached",
            value=value if is_always else enough,
            value_bounds=bounds,
            present=self._variable.present,
            ceiling=ceiling,
            limited_by=limited_by,
            curve=curve,
            shift=self._shift,
            warnings=self._study.warnings,
            best_value=peak,
            up_to=up_to,
            delivered=point.delivered,
            interlocked=interlocked,
            interlocked_value=interlocked_value,
            _more_is_better=scale.sign > 0,
        )

    def _with_unit(self, value: float) -> str:
        return f"{float(f'{value:.4g}'):.15g} {self._variable.attribute.unit}".strip()

    def _warn_of_peak(self, peak: float, up_to: float | None) -> None:
        text = (
            f"more is not always better: of the values tried, {self._variable.name} does best at "
            f"{self._with_unit(peak)}"
        )
        if up_to is not None:
            text += f", and falls short again beyond {self._with_unit(up_to)}"
        self._study.warn(Notice(text, "not-monotonic", attribute=self._variable.attribute.name))

    def _cross_check(
        self, shown: float, is_reached: bool
    ) -> tuple[InterlockedCheck | None, float | None]:
        """The check, and the value that reaches the target with interlocked belts."""
        study, scale, name = self._study, self._scale, self._variable.name
        ends = map(self._network, (scale.start, scale.step(scale.start, scale.meanest)))
        if study.failures_are_set or not differ_in_spares(*ends):
            return None, None
        method = study.shared_runs([self._variants.network], _SIMULATED_STEPS)
        [now] = study.outcomes(self._variants, [{}], method)
        sized = f"{name} = {self._with_unit(shown)}"
        finalists = [
            Finalist("as drawn", self._variants, {}, now.throughput),
            Finalist(sized, self._variants, self._scenario(shown), self._point(shown).throughput),
        ]
        # The layout as drawn may lack the very value that is being sized.
        finalists = finalists[bool(now.error) :]
        if (outcomes := solved_interlocked(study, finalists)) is None:
            return None, None
        start = shown if shown not in (scale.meanest, scale.most_generous) else scale.start
        search = self._threshold(self._variants.interlocked(), scale._replace(start=start))
        value = search.bracket("throughput")[1]
        if value is None or not is_reached:
            differs = (value is not None) != is_reached
        else:
            there = search.at(shown)
            needed = throughput_needed(self._target, there.inflow, self._hours)
            differs = abs(value - shown) > NOTABLE * shown and not there.low <= needed <= there.high
        other = None
        if differs:
            other = "out of reach" if value is None else f"{name} = {self._with_unit(value)}"
            need = "is" if value is None else "is reached with"
            text = f"with interlocked belts, the target {need} {other}. {ADVICE}"
            study.warn(Notice(text, "interlocked-choice"))
        return InterlockedCheck(interlocked_designs(finalists, outcomes), other), value

    def _value_bounds(self, value: float | None) -> tuple[float | None, float | None]:
        if value is None or self._search.at(value).certainty == "exact":
            return value, value
        surely_short, maybe_enough = self._search.bracket("high")
        _, surely_enough = self._search.bracket("low")
        if surely_enough and not 1 / _FAR < surely_enough / (value or surely_enough) < _FAR:
            # The curve is so flat here that one value may have cleared the target by chance.
            top = self._search.at(self._scale.most_generous)
            if top.low < throughput_needed(self._target, top.inflow, self._hours) <= top.high:
                surely_enough = None
        is_stepped = self._scale.is_whole or self._scale.series
        meanest = maybe_enough if surely_short is None or is_stepped else surely_short
        return (meanest, surely_enough) if self._scale.sign > 0 else (surely_enough, meanest)

    def _curve_values(self, value: float | None) -> list[float]:
        """Evenly spaced about the value found, or failing that about the present one."""
        scale, present = self._scale, self._variable.present
        if scale.series:
            return list(scale.series)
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
