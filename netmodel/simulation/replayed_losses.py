"""Losses from replaying only the hours after a forced failure.

Take an element's failures away one at a time, from the last to the first. The gains add up to its
loss, and each is that of one failure which comes after the usual past and has none after it. So

    loss = λ · E[its clock is running × tonnes lost to one more failure, if none follows].

With exponential running times a failure finds the mine as a random instant does, so the mean can be
taken over checkpoints of an ordinary run. `kernel.replays` does the replaying.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from netmodel.network.model import Element
from netmodel.simulation.racing import ROUND, Estimate
from netmodel.simulation.replications.experiment import Experiment, ReplayPlan
from netmodel.simulation.replications.rare_stops import rare_modes
from netmodel.simulation.replications.threads import totals_of_each
from netmodel.simulation.replications.warmup import replay_horizon

# The first runs: usually, and where even one checkpoint in each cannot be afforded.
_FIRST_RUNS, _FEWEST_RUNS = 8, 4
# A length-biased repair from a wider law than this could outlast a run.
_WIDEST_REPAIR = 3.0
# A run has room for a repair this many times the longest mean residual one.
_ROOM = 200
# Runs and spacings of no round length keep checkpoints from falling into step with the calendar.
_UNEVEN = (1 + math.sqrt(5)) / 3
# The share of a loss that may be missed by cutting off replays whose cycles stay out of step.
_CYCLES_CUT_OFF = 0.02
# Numbers of samples are rounded to powers of this, so that suspects share their checkpoints.
_STEP = 1.25
# More runs are made, up to so many at once, while each is this many warm-ups' work.
_MOST_RUNS, _WARM_UPS = 16, 12


def can_replay(base: Experiment, element: Element) -> bool:
    """Failures that come in clusters, or bunkers that never settle, need whole runs."""
    return base.start.is_settled and all(
        mode.uptime.cv <= 1 and mode.repair.cv <= _WIDEST_REPAIR for mode in element.modes
    )


class ReplayedLosses:
    """A sample is one checkpoint."""

    def __init__(self, base: Experiment) -> None:
        model = base.model
        self._base = Experiment(model, base.start, 1.0, range(0), base.seed, on_calendar=True)
        self._horizon = replay_horizon(model, base.start)
        repair = min(1 / (mode.rates.mu or 1) for mode in model.modes)
        self._spacing = _UNEVEN * max(base.start.memory / 2, 2 * repair)
        # Checkpoints may meet too few of another element's rare stops.
        self._doubt = math.fsum(1 - mode.rates.availability for mode in rare_modes(base))
        self._doubt += _CYCLES_CUT_OFF * bool(len(model.tables.cycles))
        self._runs = 0
        self._elements: dict[Estimate, int] = {}
        # By estimate: the hours of its own replays, and the stock that they left unaccounted for.
        self._replayed: dict[Estimate, float] = defaultdict(float)
        self._held: dict[Estimate, float] = defaultdict(float)
        self.spent = 0.0

    def enter(self, element: int, flow: float) -> Estimate:
        """An estimate with no samples yet, for an element whose stop holds up `flow` t/h."""
        estimate = Estimate(flow * self._base.model.network.elements[element].rates.gamma)
        self._elements[estimate] = element
        return estimate

    def start(self, estimates: list[Estimate], hours: float) -> None:
        """Make their first runs, which should take about `hours` in all."""
        each = self._spacing + sum(map(self.cost, estimates))
        checkpoints = min(max(int(hours / _FIRST_RUNS / each), 1), 50)
        runs = min(max(int(hours / each), _FEWEST_RUNS), _FIRST_RUNS)
        self._run([(estimates, runs, checkpoints)])

    def extend(self, more: Mapping[Estimate, int]) -> None:
        rounded = {e: math.ceil(_STEP ** round(math.log(n, _STEP))) for e, n in more.items()}
        batches, done = [], 0
        for level in sorted(set(rounded.values())):
            estimates = [estimate for estimate, count in rounded.items() if count >= level]
            hours = (level - done) * (self._spacing + sum(map(self.cost, estimates)))
            runs = int(hours / (_WARM_UPS * self._base.start.warm_up + 1))
            runs = max(min(runs, _MOST_RUNS, level - done), 1)
            batches.append((estimates, runs, round((level - done) / runs)))
            done = level
        self._run(batches)

    def overlap(self, estimate: Estimate) -> float:
        """How many of the element's own failures would fall within the hours of a sample."""
        rates = self._base.model.network.elements[self._elements[estimate]].rates
        return self.cost(estimate) * (rates.lambda_ or 0) * rates.availability

    def cost(self, estimate: Estimate) -> float:
        """The hours replayed for one sample."""
        if estimate.sizes:
            return self._replayed[estimate] / estimate.samples
        mu = self._base.model.network.elements[self._elements[estimate]].rates.mu
        return 4 / (mu or 1) + 2 * self._spacing

    def _run(self, batches: list[tuple[list[Estimate], int, int]]) -> None:
        experiments = [self._experiment(*batch) for batch in batches]
        all_totals = totals_of_each(experiments, ROUND)
        for (estimates, runs, checkpoints), totals in zip(batches, all_totals, strict=True):
            shared = runs * (self._base.start.warm_up + checkpoints * self._spacing)
            self.spent += shared + float(totals.sums["hours"].sum())
            for k, estimate in enumerate(estimates):
                estimate.values += totals.means[:, k].tolist()
                estimate.sizes += [checkpoints] * runs
                self._replayed[estimate] += (hours := float(totals.sums["hours"][k]))
                estimate.hours += hours + shared / len(estimates)
                self._held[estimate] += float(totals.sums["held"][k]) * checkpoints
                estimate.bias = self._bias(estimate)

    def _bias(self, estimate: Estimate) -> float:
        """Stock that still differs at a cut-off was counted as half delivered."""
        element = self._base.model.network.elements[self._elements[estimate]]
        share = self._doubt
        if any(mode.uptime.name != "exponential" for mode in element.modes):
            # Its failures keep their distance from each other, which forced ones do not.
            share += self.overlap(estimate) / 2
        return share * abs(estimate.gain) + abs(self._held[estimate]) / estimate.samples / 2

    def _experiment(self, estimates: list[Estimate], runs: int, checkpoints: int) -> Experiment:
        suspects = tuple(self._elements[estimate] for estimate in estimates)
        cost = sum(map(self.cost, estimates))
        plan = ReplayPlan(suspects, checkpoints, self._spacing, self._horizon, cost)
        modes = (mode for mode in self._base.model.modes if mode.element in suspects)
        repair = max((1 + mode.repair.cv**2) / (mode.rates.mu or 1) for mode in modes)
        hours = checkpoints * self._spacing + 2 * self._horizon + _ROOM * repair
        self._runs += runs
        numbers = range(self._runs - runs, self._runs)
        return replace(self._base, hours=hours, runs=numbers, replays=plan)
