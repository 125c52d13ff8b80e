"""Running a study's finalists again with interlocked belts.

The default, `failures=line`, lets an element fail while another line has stopped it. That misprices
whatever cuts a line: a crossover, a bypass or a bunker. Unless `failures` is set, nobody has said
how this mine's belts behave, so such an answer is given both ways.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from netmodel.engines.protocol import Outcome
from netmodel.errors import Notice, quoted
from netmodel.network.model import Network
from netmodel.studies.execution.context import Study
from netmodel.studies.execution.task import Method, Task
from netmodel.studies.scenarios.outcomes import Gain, Performance, figures, gain
from netmodel.studies.scenarios.spare_routes import differ_in_spares
from netmodel.studies.scenarios.variants import Scenario, Variants
from netmodel.support.frozen_record import Record

# A figure that moves by more than this share earns a warning.
NOTABLE = 0.05
ADVICE = "Set failures to line or interlocked, whichever describes the mine"
# Each finalist gets the runs of one scenario in so many, and more if the leaders are close.
_SHARE, _MORE_RUNS = 24, 4


@dataclass(frozen=True)
class InterlockedDesign(Performance):
    """A finalist with interlocked belts, and its gain over the baseline both ways."""

    name: str
    gain: Gain
    # In t/h, as the study itself gives it.
    default_gain: float


@dataclass(frozen=True)
class InterlockedCheck(Record):
    """The baseline, and then the finalists, with `failures=interlocked`."""

    designs: tuple[InterlockedDesign, ...]
    # What would be chosen in place of the study's answer; `None` if that stands.
    other_choice: str | None


class Finalist(NamedTuple):
    name: str
    variants: Variants
    scenario: Scenario
    # By the study's own model.
    throughput: float

    @property
    def network(self) -> Network:
        return self.variants.build(self.scenario)


def cross_check(
    study: Study, finalists: Sequence[Finalist], chosen: int | None = None
) -> InterlockedCheck | None:
    """`None` if there is no call for it. The first finalist is the baseline."""
    baseline, *others = (finalist.network for finalist in finalists)
    if study.failures_are_set or not any(differ_in_spares(baseline, other) for other in others):
        return None
    outcomes = solved_interlocked(study, finalists, chosen)
    if outcomes is None:
        return None
    designs = interlocked_designs(finalists, outcomes)
    if moved := [design for design in designs[1:] if _has_moved(design, baseline.inflow)]:
        gains = "; ".join(
            f"{quoted(design.name)} gains {design.gain.throughput:.3g} t/h, "
            f"not {design.default_gain:.3g}"
            for design in moved
        )
        study.warn(Notice(f"with interlocked belts, {gains}. {ADVICE}", "interlocked-differs"))
    other = None
    if chosen is not None:
        best = max(range(len(outcomes)), key=lambda number: outcomes[number].throughput)
        if _lead(outcomes[chosen], outcomes[best])[0] > 0:
            other = finalists[best].name
            text = (
                f"with interlocked belts, {quoted(other)} is the better choice: it gains "
                f"{designs[best].gain.throughput:.3g} t/h, and {quoted(finalists[chosen].name)} "
                f"{designs[chosen].gain.throughput:.3g}"
            )
            study.warn(Notice(text if moved else f"{text}. {ADVICE}", "interlocked-choice"))
    return InterlockedCheck(designs, other)


def solved_interlocked(
    study: Study, finalists: Sequence[Finalist], chosen: int | None = None
) -> list[Outcome] | None:
    """`None`, with a warning, if one of them cannot be simulated."""
    interlocked = [f._replace(variants=f.variants.interlocked()) for f in finalists]

    def solved(method: Method) -> list[Outcome]:
        tasks = [Task(f.variants, [f.scenario], method) for f in interlocked]
        label = "Checking with interlocked belts"
        return [outcome for [outcome] in study.run_tasks(tasks, len(tasks), label)]

    method = study.shared_runs([finalist.network for finalist in interlocked], _SHARE)
    outcomes = solved(method)
    if error := next((outcome.error for outcome in outcomes if outcome.error), ""):
        warn_unchecked(study, error)
        return None
    if chosen is not None and _is_close(outcomes, chosen):
        more = study.with_more_runs(method, _MORE_RUNS)
        return outcomes if more is method else solved(more)
    return outcomes


def warn_unchecked(study: Study, error: str) -> None:
    text = (
        "the answer turns on a crossover, bypass or bunker, and may be several per cent different "
        f"with interlocked belts. That could not be checked: {error}"
    )
    study.warn(Notice(text, "interlocked-unchecked"))


def interlocked_designs(
    finalists: Sequence[Finalist], outcomes: Sequence[Outcome]
) -> tuple[InterlockedDesign, ...]:
    hours = [finalist.variants.network.operating_hours for finalist in finalists]
    return tuple(
        InterlockedDesign(
            *figures(outcome, year),
            finalist.name,
            gain(outcomes[0], outcome, hours[0], year),
            finalist.throughput - finalists[0].throughput,
        )
        for finalist, outcome, year in zip(finalists, outcomes, hours, strict=True)
    )


def _lead(one: Outcome, other: Outcome) -> tuple[float, float]:
    return gain(one, other, 0, 0).bounds


def _is_close(outcomes: Sequence[Outcome], chosen: int) -> bool:
    """Whether the runs leave it open if some other finalist beats the one chosen."""
    leads = [_lead(outcomes[chosen], outcome) for outcome in outcomes]
    return any(low < 0 < high for low, high in leads) and not any(low > 0 for low, _ in leads)


def _has_moved(design: InterlockedDesign, inflow: float) -> bool:
    (low, high), usual = design.gain.bounds, design.default_gain
    is_notable = abs(design.gain.throughput - usual) > max(NOTABLE * abs(usual), 1e-6 * inflow)
    return is_notable and not low <= usual <= high
