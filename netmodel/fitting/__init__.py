"""Site records to layout attributes.

Start at `stoppages/fit`, for rates from a stoppage log. `lifetimes/` fits idler lives, and
`reading/` reads the tables of both. `backtest/` tests a fitted layout against its log.
`rate_intervals` gives the intervals of rates, and `time_spans` the algebra of sets of moments.
"""

from netmodel.fitting.lifetimes.fit import fit_idlers
from netmodel.fitting.results import FitResult, IdlerFitResult
from netmodel.fitting.stoppages.fit import fit

__all__ = ["FitResult", "IdlerFitResult", "fit", "fit_idlers"]
