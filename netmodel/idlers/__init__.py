"""The reliability of one conveyor's idler line. Times are in hours, and rates are an hour.

Each scheme has a file; start at `_k_out_of_n`. They build on `_non_repairable` or `_repairable`.
`_equivalent_element` turns a line into the λ and μ of a conveyor.

>>> line = Window(idlers=1000, life=30_000, window=3, tolerance=2)
>>> round(line.mttf), round(line.quantile(0.01))
(2938, 660)
"""

from netmodel.idlers._birth_death import BirthDeath, repair_design
from netmodel.idlers._crews import Crews, crews_needed
from netmodel.idlers._k_out_of_n import KOutOfN
from netmodel.idlers._results import LineResult
from netmodel.idlers._spares import spares_needed
from netmodel.idlers._standby import Stages, Standby
from netmodel.idlers._summary import summarize
from netmodel.idlers._window import Window

__all__ = [
    "BirthDeath",
    "Crews",
    "KOutOfN",
    "LineResult",
    "Stages",
    "Standby",
    "Window",
    "crews_needed",
    "repair_design",
    "spares_needed",
    "summarize",
]
