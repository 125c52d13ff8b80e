"""`plan`: the mine through its life, period by period."""

import math
from collections.abc import Iterator, Sequence
from typing import Unpack

from netmodel.analysis.effort import Effort
from netmodel.engines.closed_form import ClosedFormEngine
from netmodel.engines.peak_limits import limits_with_peaks
from netmodel.engines.protocol import Outcome
from netmodel.engines.select import choose_engine
from netmodel.errors import Notice, listed, quoted
from netmodel.formats.pydot_graphs import AnyLayout, as_layout
from netmodel.formats.tables import ColumnChoices
from netmodel.network.input.attribute_values import read_values
from netmodel.network.input.findings import Findings
from netmodel.network.input.source_location import Origin
from netmodel.network.model import HOURS_A_YEAR, Network
from netmodel.network.run_options import layout_settings
from netmodel.results import Certainty
from netmodel.studies.execution.context import Study, StudyOptions, required
from netmodel.studies.execution.task import Method, Task
from netmodel.studies.planning.periods_table import (
    PERIODS,
    Stage,
    layout_warnings,
    stages_of,
    with_layout_settings,
)
from netmodel.studies.planning.result import Period, PlanResult, period_rows
from netmodel.studies.scenarios.input_tables import InputRows, read_input_table
from netmodel.studies.scenarios.outcomes import Performance, delivery, figures, weakest
from netmodel.studies.scenarios.targets import parse_target, throughput_needed

# A figure that falls short of its target by less than this share does so by rounding.
ROUNDING = 1e-10
# The periods have the runs of a study with so many times as many scenarios.
_THRIFT = 4


def plan(
    layout: AnyLayout,
    periods: InputRows,
    target: float | str | None = None,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: ColumnChoices = None,
    **options: Unpack[StudyOptions],
) -> PlanResult:
    """The tonnes and the bottleneck in each period, as faces start and end and belts lengthen.

    `periods` is a table's file, or its rows: period, element, attribute, value, and optionally
    duration and target. A change holds until it is changed again, and a period lasts a year unless
    it has a duration. `target` is for the periods that have none of their own.

    >>> import networkx as nx
    >>> mine = nx.DiGraph([("east", "trunk"), ("west", "trunk")])
    >>> mine.nodes["east"].update(inflow=400)
    >>> mine.nodes["trunk"].update(capacity=600, gamma=0.25)
    >>> life = [("2031", "west", "inflow", 0), ("2032", "west", "inflow", 400)]
    >>> result = plan(mine, life, target=0.7)
    >>> [(period.name, round(period.tonnes), period.bottleneck) for period in result.periods]
    [('2031', 2803200, ()), ('2032', 4204800, ('trunk',))]
    >>> result.first_miss
    '2032'
    """
    study = Study("plan", options)
    goal = None if target is None else parse_target(target)
    table = read_input_table(periods, PERIODS, encoding, sheet, columns)
    stages = stages_of(
        with_layout_settings(as_layout(layout), layout_settings(options)), table, goal
    )
    study.warn(*table.warnings, *layout_warnings(stages))
    solved: list[Period] = []
    study.rows_so_far = lambda: period_rows(solved)
    with study.started(fingerprints(stages)):
        method = study.shared_runs(networks_of(stages), _THRIFT * len(stages))
        solved += solved_periods(study, stages, method, "Solving the periods")
        study.warn(*_too_close_to_call(solved))
        life = over_the_life(stages, solved)
        return study.saved(
            PlanResult(
                **vars(life),
                periods=tuple(solved),
                total_tonnes=math.fsum(period.tonnes for period in solved),
                first_miss=next((p.name for p in solved if p.meets_target is False), None),
                warnings=study.warnings,
            )
        )


def fingerprints(stages: Sequence[Stage]) -> list[object]:
    return [(s.years, s.target, s.variants and s.variants.fingerprint) for s in stages]


def networks_of(stages: Sequence[Stage]) -> list[Network]:
    return [stage.variants.network for stage in stages if stage.variants]


def operating_hours(stage: Stage) -> float:
    if stage.variants:
        return stage.variants.network.operating_hours
    settings = read_values(stage.layout.graph, None, Findings(Origin()))
    return float(settings.get("operating_hours", HOURS_A_YEAR))


def solved_periods(
    study: Study, stages: Sequence[Stage], method: Method, label: str
) -> Iterator[Period]:
    tasks = [
        Task(stage.variants, [{}], method.measuring(name))
        for stage in stages
        if stage.variants
        for name in dict.fromkeys([None, stage.target.of if stage.target else None])
    ]
    outcomes = (outcome for [outcome] in study.run_tasks(tasks, len(tasks), label))
    for stage in stages:
        whole = measured = Outcome(0.0, 0.0, 0.0, 0.0, "exact")
        if stage.variants:
            where = stage.name and f"period {quoted(stage.name)}"
            whole = measured = required(next(outcomes), where)
            if stage.target and stage.target.of:
                measured = required(next(outcomes), where)
        yield _period(stage, whole, measured, study.effort)


def _period(stage: Stage, whole: Outcome, measured: Outcome, effort: Effort) -> Period:
    hours, target = operating_hours(stage), stage.target
    needed = throughput_needed(target, whole.inflow, hours) if target else None
    return Period(
        *figures(whole._replace(inflow=whole.inflow or math.nan), hours),
        name=stage.name,
        years=stage.years,
        inflow=whole.inflow,
        tonnes=whole.throughput * hours * stage.years,
        bottleneck=bottleneck_of(stage.variants.network, effort) if stage.variants else (),
        target=target,
        target_tonnes=None if needed is None else needed * hours * stage.years,
        meets_target=None if needed is None else measured.throughput >= needed * (1 - ROUNDING),
        delivered=delivery(target.of, measured, hours) if target and target.of else None,
    )


def bottleneck_of(network: Network, effort: Effort) -> tuple[str, ...]:
    """As `analyze` gives it, but without simulating the failures."""
    engine = choose_engine(network)
    if isinstance(engine, ClosedFormEngine):
        return engine.analyze(network, effort).bottleneck
    return limits_with_peaks(network).bottleneck


def over_the_life(stages: Sequence[Stage], periods: Sequence[Period | Outcome]) -> Performance:
    """The means over all working hours. Bounds add up, so they hold however the errors relate."""
    hours = [stage.years * operating_hours(stage) for stage in stages]
    total = math.fsum(hours)
    rows = [
        (p.throughput, *((p.low, p.high) if isinstance(p, Outcome) else p.bounds), p.inflow)
        for p in periods
    ]
    mean, low, high, inflow = (
        math.fsum(value * (weight / total) for value, weight in zip(column, hours, strict=True))
        for column in zip(*rows, strict=True)
    )
    certainty: Certainty = weakest(*(period.certainty for period in periods))
    a_year = total / math.fsum(stage.years for stage in stages)
    return Performance(*figures(Outcome(mean, low, high, inflow, certainty), a_year))


def _too_close_to_call(periods: Sequence[Period]) -> list[Notice]:
    names = []
    for period in periods:
        figure = period.delivered or period
        if period.target_tonnes and figure.throughput and figure.certainty != "exact":
            needed = period.target_tonnes / period.years * figure.throughput / figure.annual_tonnes
            names += [period.name] * (figure.bounds[0] < needed <= figure.bounds[1])
    text = f"the target lies within the bounds, so may be met or missed, in {listed(names)}"
    return [Notice(text, "target-within-bounds")] if names else []
