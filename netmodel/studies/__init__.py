"""Design studies. Each solves many variants of a layout, and has a folder with a `study` file.

Start at `parameter_sweep/study`, the simplest. `scenarios/` builds the variants, and `execution/`
runs them on any executor.
"""

from netmodel.studies.comparison.study import Comparison, compare
from netmodel.studies.parameter_sweep.result import SweepResult
from netmodel.studies.parameter_sweep.study import sweep
from netmodel.studies.sizing.result import SizeResult
from netmodel.studies.sizing.study import size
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
