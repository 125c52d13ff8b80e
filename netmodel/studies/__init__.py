"""Design studies: each solves many variants of a layout, by whichever engine suits them."""

from netmodel.studies.comparison.study import Comparison, compare
from netmodel.studies.parameter_sweep.result import SweepResult
from netmodel.studies.parameter_sweep.study import sweep
from netmodel.studies.sizing.study import SizeResult, size
from netmodel.studies.uncertainty_analysis.study import UncertaintyResult, uncertainty
from netmodel.studies.upgrades.result import UpgradeResult
from netmodel.studies.upgrades.study import upgrade

__all__ = [
    "Comparison",
    "SizeResult",
    "SweepResult",
    "UncertaintyResult",
    "UpgradeResult",
    "compare",
    "size",
    "sweep",
    "uncertainty",
    "upgrade",
]
