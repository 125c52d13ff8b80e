"""Design studies: each solves many variants of a layout, by whichever engine suits them."""

from netmodel.studies.comparing import Comparison, Design, compare
from netmodel.studies.differences import Difference
from netmodel.studies.doubting import UncertainInput, UncertaintyResult, uncertainty
from netmodel.studies.outcomes import Gain, Performance
from netmodel.studies.sizing import SizePoint, SizeResult, size
from netmodel.studies.study import StudyOptions
from netmodel.studies.sweep_result import Axis, SweepResult, SweepRow
from netmodel.studies.sweeping import sweep
from netmodel.studies.targets import Target
from netmodel.studies.upgrade_result import CurvePoint, Purchase, UpgradeResult
from netmodel.studies.upgrading import upgrade

__all__ = [
    "Axis",
    "Comparison",
    "CurvePoint",
    "Design",
    "Difference",
    "Gain",
    "Performance",
    "Purchase",
    "SizePoint",
    "SizeResult",
    "StudyOptions",
    "SweepResult",
    "SweepRow",
    "Target",
    "UncertainInput",
    "UncertaintyResult",
    "UpgradeResult",
    "compare",
    "size",
    "sweep",
    "uncertainty",
    "upgrade",
]
