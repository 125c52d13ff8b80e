"""The gain from a change to one element, from whole runs with common random numbers."""

import math
from collections.abc import Mapping
from dataclasses import replace

from netmodel.network.model import Element
from netmodel.simulation.assembly.model import build_model
from netmodel.simulation.racing import ROUND, Estimate
from netmodel.simulation.replications.experiment import Experiment, Start
from netmodel.simulation.replications.run_length import whole_days
from netmodel.simulation.replications.threads import totals_of_each
from netmodel.simulation.replications.warmup import PILOT_COST, find_warm_up
from netmodel.support.arrays import Floats

# The first runs of each change: usually, and where even those cannot be afforded.
_FIRST_RUNS, _FEWEST_RUNS = 12, 3
# The shortest run, in warm-ups.
_SHORTEST = 2
# If even those cannot be afforded, the warm-up is halved, at most twice. A gain may then be off by
# these shares, since bunkers are left with a hundredth, and then a tenth, of how they started.
_SHORT_WARM_UP_DOUBTS = (0.005, 0.03)
# Bunkers that hold less than this share of a run's tonnes cannot bias it by how they start.
_SMALL_STOCK = 5e-4
# A bunker with this share of all the storage may be the one that sets the warm-up.
_MOST_STOCK = 0.25
# The designs held in memory together.
_AT_ONCE = 32


class PairedRuns:
    """Runs of changed layouts beside those of `base`. A sample is one run.

    The first runs of `count` changes are sized to take about `hours` in all. A run lasts at
    least `shortest` hours, if those of `base` do.
    """

    def __init__(self, base: Experiment, count: int, hours: float, shortest: float = 0.0) -> None:
        network, warm_up = base.model.network, base.start.warm_up
        each = hours / (count + 1) / (2 if base.rare else 1)
        self._doubt = 0.0
        for doubt in _SHORT_WARM_UP_DOUBTS if not base.rare else ():
            if each < _FEWEST_RUNS * (_SHORTEST + 1) * warm_up:
                warm_up, self._doubt = warm_up / 2, doubt
        base = replace(base, start=base.start._replace(warm_up=warm_up))
        length = max(each / _FIRST_RUNS - warm_up, _SHORTEST * warm_up, shortest, 1.0)
        length = min(whole_days(network, length), base.hours)
        self.first_runs = min(max(int(each / (length + warm_up)), _FEWEST_RUNS), _FIRST_RUNS)
        # Cycles that fall out of step never rejoin, and interlocks pass that on to the calendar.
        on_calendar = not (base.model.is_interlocked and len(base.model.tables.cycles))
        self._base = replace(base.plain(), hours=length, on_calendar=on_calendar)
        self._can_settle = PILOT_COST * warm_up < 2 * each
        self._changes: dict[Estimate, Element] = {}
        self._starts: dict[Estimate, Start] = {}
        # Random numbers are common only between runs with the same warm-up.
        self._baselines: dict[float, list[float]] = {}
        self.spent = 0.0

    @property
    def first_hours(self) -> float:
        return self.first_runs * self._base.hours_a_run

    def enter(self, change: Element, lump: float) -> Estimate:
        """An estimate with no runs yet. One unseen event might be worth `lump` tonnes."""
        estimate = Estimate(lump / self._base.hours)
        self._changes[estimate] = change
        return estimate

    def extend(self, more: Mapping[Estimate, int]) -> None:
        estimates = list(more)
        for first in range(0, len(estimates), _AT_ONCE):
            batch = estimates[first : first + _AT_ONCE]
            changed = [self._changed(estimate, more[estimate]) for estimate in batch]
            for estimate, experiment, means in zip(batch, changed, self._run(changed), strict=True):
                runs = experiment.runs
                before = self._baselines[experiment.start.warm_up][runs.start : runs.stop]
                estimate.values += (means - before).tolist()
                estimate.sizes += [1] * len(runs)
                estimate.hours += len(runs) * experiment.hours_a_run
                estimate.bias = self._doubt * abs(estimate.gain)

    def _run(self, changed: list[Experiment]) -> list[Floats]:
        """Also makes those of the unchanged runs that are still missing."""
        unchanged = []
        for warm_up in sorted({experiment.start.warm_up for experiment in changed}):
            done = len(self._baselines.setdefault(warm_up, []))
            needed = max(each.runs.stop for each in changed if each.start.warm_up == warm_up)
            if needed > done:
                start = self._base.start._replace(warm_up=warm_up)
                unchanged.append(replace(self._base, start=start, runs=range(done, needed)))
        experiments = [*unchanged, *changed]
        totals = totals_of_each(experiments, ROUND)
        self.spent += sum(len(each.runs) * each.hours_a_run for each in experiments)
        for experiment, total in zip(unchanged, totals, strict=False):
            self._baselines[experiment.start.warm_up] += total.means.tolist()
        return [total.means for total in totals[len(unchanged) :]]

    def _changed(self, estimate: Estimate, runs: int) -> Experiment:
        base, change = self._base, self._changes[estimate]
        network, start = base.model.network, base.start
        grows = change.storage > network.elements[network.index[change.name]].storage
        elements = tuple(change if old.name == change.name else old for old in network.elements)
        model = build_model(replace(network, elements=elements))
        if estimate not in self._starts:
            stock = math.fsum(element.storage for element in elements)
            matters = stock > _SMALL_STOCK * network.inflow * base.hours
            if start.is_settled and self._can_settle and matters:
                # The change can turn a bunker that tends to empty into one that is slow to settle.
                found = find_warm_up(model)
                start = found._replace(warm_up=max(found.warm_up, start.warm_up))
                self.spent += PILOT_COST * found.memory
            elif matters and grows and change.storage > _MOST_STOCK * stock:
                # The time to forget a level goes at most as the square of the storage.
                start = start._replace(warm_up=4 * start.warm_up)
            self._starts[estimate] = start
        done = estimate.samples
        return replace(
            base, model=model, start=self._starts[estimate], runs=range(done, done + runs)
        )
