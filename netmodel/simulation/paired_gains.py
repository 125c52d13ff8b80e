"""The gain from a change to one element, from paired runs with common random numbers."""

import math
import statistics
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from contextvars import copy_context
from dataclasses import replace

from netmodel.errors import Notice
from netmodel.network.model import Element
from netmodel.simulation.assembly.model import build_model
from netmodel.simulation.replications.experiment import Experiment, Totals
from netmodel.simulation.replications.run_length import USUAL_WORK
from netmodel.simulation.replications.threads import totals_of_each
from netmodel.simulation.replications.warmup import PILOT_COST, find_warm_up
from netmodel.simulation.result import SimulationResult
from netmodel.support.progress import report_progress, watching

# For all the changes together. A paired difference needs far fewer runs than a total does.
_WORK = 3 * USUAL_WORK
# However large the layout, an element should be seen to fail this often.
_FAILURES = 10
# Losses that rest on fewer failures than this are rough.
_PLENTY = 200
# The most by which a gain is scaled up for having met less than the usual time down.
_MOST_SCALING = 3
# A gain below this share of the inflow is rounding.
_NOTHING = 1e-9
# Bunkers that hold less than this share of a run's tonnes cannot bias it by how they start.
_SMALL_STOCK = 5e-4
# The designs held in memory together.
_AT_ONCE = 32


def paired_gains(base: Experiment, changes: Sequence[Element], task: str) -> dict[str, float]:
    """The t/h gained by putting each of `changes`, alone, in place of the element of its name."""
    short = _shortened(base, len(changes))
    return {name: gain for name, gain, _ in _pairs([(short, change) for change in changes], task)}


def planned_stop_gains(base: Experiment) -> dict[str, float]:
    """The t/h gained by dropping each element's planned stops."""
    planned = [element for element in base.model.network.elements if element.maintenance]
    short = _shortened(base, len(planned))
    cases = [
        (_lengthened(short, base, _FAILURES * plan.every), element._replace(maintenance=None))
        for element in planned
        if (plan := element.maintenance)
    ]
    return {name: gain for name, gain, _ in _pairs(cases, "Costing the planned stops")}


def losses(simulation: SimulationResult) -> dict[str, float]:
    """The t/h gained if each element never failed."""
    base, times = simulation._experiment, simulation.elements
    model, network = base.model, base.model.network
    failing = [element for element in network.elements if element.rates.gamma]
    if not failing:
        return {}
    short = _shortened(base, len(failing))
    down = {name: shares.failed + shares.waiting for name, shares in times.items()}
    stakes = {element.name: down[element.name] * times[element.name].carried for element in failing}
    usual_stake = statistics.median(stakes.values())
    cases = []
    for element in failing:
        # A rare, long stop can be the greatest loss of all, and short runs would miss it.
        mtbf = 1 / min(mode.rates.lambda_ or math.inf for mode in element.modes)
        hours = _FAILURES * mtbf * (stakes[element.name] >= usual_stake)
        flawless = element.with_gamma(0)
        cases.append((_lengthened(short, base, hours), flawless))
    found = {}
    for (experiment, _), (name, gain, before) in zip(
        cases, _pairs(cases, "Ranking the losses"), strict=True
    ):
        # Ratio estimator: scale the gain by the element's usual time down over that in these runs.
        node = model.node_of[network.index[name]]
        met = before.sums["repair_area"][node] + before.sums["waiting_area"][node]
        usual = down[name] * experiment.hours * len(experiment.runs)
        found[name] = gain * float(min(usual / met, _MOST_SCALING) if met > 0 else 1)
    return found


def loss_warnings(base: Experiment) -> list[Notice]:
    """Whether the layout's size leaves `losses` few failures to go on."""
    count = sum(bool(element.rates.gamma) for element in base.model.network.elements)
    short = _shortened(base, count)
    hours = short.hours * len(short.runs)
    if hours == base.hours * len(base.runs) or hours >= _PLENTY * _usual_mtbf(base):
        return []
    return [
        Notice(
            "in a layout this large, each element's loss rests on short runs, and can be off by a "
            "fifth or more. K_n is not affected. Check a change with compare before acting on it",
            "rough-losses",
        )
    ]


def _usual_mtbf(experiment: Experiment) -> float:
    return statistics.median(
        [1 / (mode.rates.lambda_ or 1) for mode in experiment.model.modes] or [0]
    )


def _pairs(
    cases: Sequence[tuple[Experiment, Element]], task: str
) -> Iterator[tuple[str, float, Totals]]:
    """For each change: the element's name, the gain, and the totals of the runs without it."""
    # Random numbers are common only between runs with the same warm-up.
    baselines: dict[tuple[float, range], Totals] = {}
    for first in range(0, len(cases), _AT_ONCE):
        batch = cases[first : first + _AT_ONCE]
        with _as_part_of(task, first, len(batch), len(cases)):
            experiments = [_changed(base, change, len(cases)) for base, change in batch]
            keys = [(experiment.start.warm_up, experiment.runs) for experiment in experiments]
            unchanged = {
                key: replace(base, start=base.start._replace(warm_up=key[0]))
                for key, (base, _) in zip(keys, batch, strict=True)
                if key not in baselines
            }
            all_totals = totals_of_each([*unchanged.values(), *experiments], task)
        baselines.update(zip(unchanged, all_totals, strict=False))
        for (base, change), key, totals in zip(
            batch, keys, all_totals[len(unchanged) :], strict=True
        ):
            gain = float(totals.means.mean() - baselines[key].means.mean())
            is_real = gain > _NOTHING * base.model.network.inflow
            yield change.name, gain if is_real else 0.0, baselines[key]


def _as_part_of(task: str, done: int, part: int, whole: int) -> AbstractContextManager[None]:
    outer = copy_context()

    def pass_on(inner_task: str, share: float) -> None:
        outer.run(report_progress, task, (done + part * share * (inner_task == task)) / whole)

    return watching(pass_on)


def _changed(base: Experiment, change: Element, copies: int) -> Experiment:
    network, start = base.model.network, base.start
    elements = tuple(change if old.name == change.name else old for old in network.elements)
    model = build_model(replace(network, elements=elements))
    storage = math.fsum(element.storage for element in elements)
    is_affordable = copies * PILOT_COST * start.warm_up * model.work_per_hour < 2 * _WORK
    if start.is_settled and is_affordable and storage > _SMALL_STOCK * network.inflow * base.hours:
        # The change can turn a bunker that tends to empty into one that is slow to settle.
        settled = find_warm_up(model)
        start = settled._replace(warm_up=max(settled.warm_up, start.warm_up))
    return replace(base, model=model, start=start)


def _shortened(experiment: Experiment, copies: int) -> Experiment:
    """Fewer runs, and then a shorter one, until `copies` such experiments can be afforded."""
    experiment = experiment.plain()
    enough = _FAILURES * _usual_mtbf(experiment)
    hours = max(
        _WORK / max(copies, 1) / experiment.work * experiment.hours * len(experiment.runs), enough
    )
    if hours < experiment.hours:
        return replace(
            experiment,
            runs=range(1),
            hours=min(max(hours, experiment.start.warm_up), experiment.hours),
        )
    return replace(experiment, runs=experiment.runs[: round(hours / experiment.hours)])


def _lengthened(short: Experiment, whole: Experiment, hours: float) -> Experiment:
    """More runs, to make `hours` or as many as `whole` has. By doubling, to share baselines."""
    runs, most = len(short.runs), int(whole.hours / short.hours * len(whole.runs))
    while runs * short.hours < hours and runs < most:
        runs = min(2 * runs, most)
    return replace(short, runs=range(runs))
