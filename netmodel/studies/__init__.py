"""Design studies. Each solves many variants of a layout, and has a folder with a `study` file.

Start at `parameter_sweep/study`, the simplest. `scenarios/` builds the variants, and `execution/`
runs them on any executor.
"""

from netmodel.studies.comparison.study import Comparison, compare
from netmodel.studies.design_search.result import DesignResult
from netmodel.studies.design_search.study import design
from netmodel.studies.parameter_sweep.result import SweepResult
from netmodel.studies.parameter_sweep.study import sweep
from netmodel.studies.planning.result import PlanResult
from netmodel.studies.planning.study import plan
from netmodel.studies.sizing.result import SizeResult
from netmodel.studies.sizing.study import size
from netmodel.studies.uncertainty_analysis.study import UncertaintyResult, uncertainty
from netmodel.studies.upgrades.result import UpgradeResult
from netmodel.studies.upgrades.study import upgrade

__all__ = [
    "Comparison",
    "DesignResult",
    "PlanResult",
    "SizeResult",
    "SweepResult",
    "UncertaintyResult",
    "UpgradeResult",
    "compare",
    "design",
    "plan",
    "size",
    "sweep",
    "uncertainty",
    "upgrade",
]
