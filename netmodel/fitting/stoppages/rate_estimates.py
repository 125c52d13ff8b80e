"""Maximum-likelihood rates: λ = failures / running time, and μ = repairs / time under repair."""

import math
from typing import NamedTuple

import numpy as np

from netmodel.fitting import rate_intervals
from netmodel.fitting.results import ElementFit, LawFit
from netmodel.fitting.stoppages.exposure import Exposure
from netmodel.fitting.stoppages.histories import History
from netmodel.fitting.stoppages.repair_distributions import fit_laws
from netmodel.fitting.stoppages.trend import trend_of
from netmodel.fitting.time_spans import SECOND
from netmodel.support.arrays import Floats

# A law whose log-likelihood is this near the chosen one's may as well be the true one.
_PLAUSIBLE = 1.0


class Sample(NamedTuple):
    """All that the log says of one element."""

    failures: int
    least_hours: float
    most_hours: float
    # The running time from each failure to the next.
    gaps: Floats
    repairs: int
    repair_hours: float
    # The repairs that were seen from start to end.
    lengths: Floats
    # The share of the running time that had passed at each stop, and the failures in each.
    ages: Floats = np.empty(0)
    counts: Floats | None = None

    @property
    def hours(self) -> float:
        return (self.least_hours + self.most_hours) / 2


def sample_of(
    history: History,
    exposure: Exposure,
    *,
    without_idlers: bool = False,
    without_waits: bool = False,
) -> Sample:
    stops = history.stops.only(~history.stops.is_idlers) if without_idlers else history.stops
    repairing = history.failed.without(history.waiting) if without_waits else history.failed
    lengths = repairing.hours_within(stops.starts, stops.ends)
    began, ended = stops.began_within, stops.ended_within
    # Differences of large sums leave errors of about this size in what should be equal lengths.
    lengths = np.round(lengths * 3.6e7) / 3.6e7
    ages = exposure.ages(stops.starts[began])
    counts = stops.counts[began]
    is_single = bool((counts == 1).all())
    return Sample(
        failures=round(counts.sum()),
        least_hours=exposure.least,
        most_hours=exposure.most,
        gaps=np.diff(ages) if is_single else np.empty(0),
        repairs=round(stops.counts[ended].sum()),
        repair_hours=float(lengths.sum()),
        # Totals that happen to be of one stop are no fair sample, unless they are nearly all.
        lengths=lengths[began & ended & (lengths > 1e-7) & (stops.counts == 1)]
        if is_single or (counts == 1).mean() > 0.9
        else np.empty(0),
        ages=ages / max(exposure.span, SECOND),
        counts=None if is_single else counts,
    )


def estimate(samples: dict[int, Sample], pool: str | None) -> dict[int, ElementFit]:
    """The rates that `samples` share. A repair cut short adds its hours, but is not counted."""
    every = samples.values()
    failures, repairs = sum(s.failures for s in every), sum(s.repairs for s in every)
    least, most = sum(s.least_hours for s in every), sum(s.most_hours for s in every)
    repair_hours = sum(s.repair_hours for s in every)
    lengths = np.concatenate([s.lengths for s in every])
    dispersion = rate_intervals.dispersion(np.concatenate([s.gaps for s in every]))
    counted = [(s.ages, s.counts) for s in every if s.counts is not None]
    dispersion = max([dispersion, *(rate_intervals.dispersion_of_totals(*c) for c in counted)])
    fewest, most_failures = rate_intervals.count_bounds(failures, dispersion)
    hours = (least + most) / 2
    lambda_ = failures / hours if hours else 0.0
    laws, curves = fit_laws(lengths)

    mu = mu_low = mu_high = gamma_low = gamma_high = None
    gamma = None if failures else 0.0
    if repairs and repair_hours > 0:
        evidence = rate_intervals.effective_repairs(repairs, _scatter(laws, lengths))
        mu = repairs / repair_hours
        mu_low, mu_high = (mu * factor for factor in rate_intervals.mu_factors(evidence))
        if lambda_:
            gamma = lambda_ / mu
            low, high = rate_intervals.gamma_factors(failures / dispersion, evidence)
            gamma_low, gamma_high = gamma * low * hours / most, _over(gamma * high * hours, least)
    return {
        i: ElementFit(
            lambda_=lambda_,
            lambda_low=fewest / most if most else 0.0,
            lambda_high=_over(most_failures, least),
            mu=mu,
            mu_low=mu_low,
            mu_high=mu_high,
            gamma=gamma,
            gamma_low=gamma_low,
            gamma_high=gamma_high,
            repair_law=laws[0].law if laws else None,
            repair_cv=laws[0].cv if laws else None,
            stops=sample.failures,
            running_hours=sample.hours,
            repair_hours=sample.repair_hours,
            pool=pool,
            laws=laws,
            _curves=curves,
            _dispersion=dispersion,
            _records=len(lengths),
            trend=trend_of(sample.ages, sample.counts, sample.hours),
        )
        for i, sample in samples.items()
    }


def _scatter(laws: tuple[LawFit, ...], lengths: Floats) -> float | None:
    """The widest cv that the repair times support; `None` if that is the exponential law's."""
    if not laws:
        return None
    least = laws[0].log_likelihood - _PLAUSIBLE * (laws[0].law != "exponential")
    widest = max((law for law in laws if law.log_likelihood >= least), key=lambda law: law.cv)
    if widest.law == "exponential":
        return None
    return max(widest.cv, float(lengths.std(ddof=1) / lengths.mean()))


def _over(amount: float, hours: float) -> float:
    return amount / hours if hours else math.inf
