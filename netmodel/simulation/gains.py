"""What a change to one element gains, from runs paired with those of the layout as it is."""

import math
from collections.abc import Sequence
from dataclasses import replace

from netmodel.network.model import Element
from netmodel.simulation.model import build_model
from netmodel.simulation.player import Trial
from netmodel.simulation.pool import play_each
from netmodel.simulation.runs import USUAL_WORK
from netmodel.simulation.warmup import settle

# For all the changes together. A paired difference needs far fewer runs than a total does.
_WORK = 3 * USUAL_WORK
_FEWEST_RUNS = 8
# A gain below this share of the inflow is rounding.
_NOTHING = 1e-9


def paired_gains(base: Trial, changes: Sequence[Element], task: str) -> dict[str, float]:
    """The t/h gained by putting each of `changes`, alone, in place of the element of its name."""
    if not changes:
        return {}
    network = base.model.network
    base = _shortened(Trial(base.model, base.start, base.hours, base.runs, base.seed), len(changes))
    trials = []
    for change in changes:
        elements = tuple(change if old.name == change.name else old for old in network.elements)
        model = build_model(replace(network, elements=elements))
        start = base.start
        if start.fill and start.is_settled:
            # The change can turn a bunker that tends to empty into one that is slow to settle.
            own = settle(model)
            start = own._replace(warm_up=max(own.warm_up, start.warm_up))
        trials.append(replace(base, model=model, start=start))
    # Runs meet the same failures only after the same warm-up.
    warm_ups = sorted({trial.start.warm_up for trial in trials})
    baselines = [replace(base, start=base.start._replace(warm_up=hours)) for hours in warm_ups]
    means = [float(tally.means.mean()) for tally in play_each(baselines + trials, None, task)]
    gains = {}
    for change, trial, mean in zip(changes, trials, means[len(baselines) :], strict=True):
        gain = mean - means[warm_ups.index(trial.start.warm_up)]
        gains[change.name] = gain if gain > _NOTHING * network.inflow else 0.0
    return gains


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
