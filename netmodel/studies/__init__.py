"""Design studies: each solves many variants of a layout, by whichever engine suits them."""

from netmodel.studies.comparing import Comparison, compare
from netmodel.studies.doubting import UncertaintyResult, uncertainty
from netmodel.studies.sizing import SizeResult, size
from netmodel.studies.sweep_result import SweepResult
from netmodel.studies.sweeping import sweep
from netmodel.studies.upgrade_result import UpgradeResult
from netmodel.studies.upgrading import upgrade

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
