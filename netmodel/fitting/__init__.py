"""Site records to layout attributes.

Start at `stoppages/fit`, for rates from a stoppage log. `lifetimes/` fits idler lives, and
`reading/` reads the tables of both. `rate_intervals` gives the intervals of rates.
"""

from netmodel.fitting.lifetimes.fit import fit_idlers
from netmodel.fitting.results import FitResult, IdlerFitResult
from netmodel.fitting.stoppages.fit import fit

__all__ = ["FitResult", "IdlerFitResult", "fit", "fit_idlers"]
