"""What a change to one element gains, from runs paired with those of the layout as it is."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from contextvars import copy_context
from dataclasses import replace

from netmodel.network.model import Element
from netmodel.progress import report_progress, watching
from netmodel.simulation.model import build_model
from netmodel.simulation.player import Trial
from netmodel.simulation.pool import mean_of_each
from netmodel.simulation.runs import USUAL_WORK
from netmodel.simulation.warmup import settle

# For all the changes together. A paired difference needs far fewer runs than a total does.
_WORK = 3 * USUAL_WORK
_FEWEST_RUNS = 8
# A gain below this share of the inflow is rounding.
_NOTHING = 1e-9
# Bunkers that hold less than this share of a run's tonnes cannot bias it by how they start.
_SMALL_STOCK = 5e-4
# The designs held in memory together.
_AT_ONCE = 32


def paired_gains(base: Trial, changes: Sequence[Element], task: str) -> dict[str, float]:
    """The t/h gained by putting each of `changes`, alone, in place of the element of its name."""
    if not changes:
        return {}
    base = _shortened(base.plain(), len(changes))
    # By warm-up, since runs meet the same failures only after the same one.
    baseline: dict[float, float] = {}
    gains = {}
    for first in range(0, len(changes), _AT_ONCE):
        batch = changes[first : first + _AT_ONCE]
        with _as_part_of(task, first, len(batch), len(changes)):
            trials = [_changed(base, change) for change in batch]
            warm_ups = sorted({trial.start.warm_up for trial in trials} - baseline.keys())
            unchanged = [replace(base, start=base.start._replace(warm_up=w)) for w in warm_ups]
            means = mean_of_each(unchanged + trials, task)
        baseline.update(zip(warm_ups, means, strict=False))
        for change, trial, mean in zip(batch, trials, means[len(unchanged) :], strict=True):
            gain = mean - baseline[trial.start.warm_up]
            gains[change.name] = gain if gain > _NOTHING * base.model.network.inflow else 0.0
    return gains


def _as_part_of(task: str, done: int, part: int, whole: int) -> AbstractContextManager[None]:
    outer = copy_context()

    def pass_on(inner_task: str, share: float) -> None:
        outer.run(report_progress, task, (done + part * share * (inner_task == task)) / whole)

    return watching(pass_on)


def _changed(base: Trial, change: Element) -> Trial:
    network, start = base.model.network, base.start
    elements = tuple(change if old.name == change.name else old for old in network.elements)
    model = build_model(replace(network, elements=elements))
    storage = math.fsum(element.storage for element in elements)
    if start.is_settled and storage > _SMALL_STOCK * network.inflow * base.hours:
        # The change can turn a bunker that tends to empty into one that is slow to settle.
        own = settle(model)
        start = own._replace(warm_up=max(own.warm_up, start.warm_up))
    return replace(base, model=model, start=start)


def _shortened(trial: Trial, copies: int) -> Trial:
    """Fewer runs, and then shorter ones, until so many copies of the trial can be afforded."""
    share = _WORK / copies / trial.work
    if share >= 1:
        return trial
    runs = min(max(int(share * len(trial.runs)), _FEWEST_RUNS), len(trial.runs))
    hours = trial.hours * min(share * len(trial.runs) / runs, 1)
    # Even so, most elements should be seen to fail a good many times.
    rates = sorted(mode.rates.lambda_ or math.inf for mode in trial.model.modes)
    enough = 10 / rates[len(rates) // 2] / runs if rates else 0
    hours = min(max(hours, enough, trial.start.warm_up), trial.hours)
    return replace(trial, runs=range(runs), hours=hours)
