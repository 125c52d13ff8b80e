"""Site records to layout attributes: rates from stoppage logs, and lives from idler records."""

from netmodel.fitting.lifetimes.fit import fit_idlers
from netmodel.fitting.results import FitResult, IdlerFitResult
from netmodel.fitting.stoppages.fit import fit

__all__ = ["FitResult", "IdlerFitResult", "fit", "fit_idlers"]
