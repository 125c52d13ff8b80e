"""How many tonnes a conveyor network really delivers, where they are lost, and what to change."""

from importlib import import_module
from typing import TYPE_CHECKING

from netmodel._version import __version__
from netmodel.errors import LayoutError, LayoutWarning

__all__ = [
    "LayoutError",
    "LayoutWarning",
    "Result",
    "__version__",
    "analyze",
    "charts",
    "compare",
    "design",
    "draw",
    "fit",
    "fit_idlers",
    "fractal_recursion",
    "idlers",
    "plan",
    "read",
    "report",
    "simulate",
    "size",
    "stoppage_log",
    "sweep",
    "uncertainty",
    "upgrade",
    "write",
]

if TYPE_CHECKING:
    from netmodel import charts, idlers
    from netmodel.engines.analyze_layout import analyze
    from netmodel.fitting import fit, fit_idlers
    from netmodel.formats import read, write
    from netmodel.publish import draw, report
    from netmodel.reliability.fractal_recursion import fractal_recursion
    from netmodel.results import Result
    from netmodel.simulation import simulate, stoppage_log
    from netmodel.studies import compare, design, plan, size, sweep, uncertainty, upgrade
else:
    # Each name loads its module on first use, so a command pays only for what it runs.
    _HOMES = {
        "reliability.fractal_recursion": ("fractal_recursion",),
        "engines.analyze_layout": ("analyze",),
        "fitting": ("fit", "fit_idlers"),
        "formats": ("read", "write"),
        "publish": ("draw", "report"),
        "results": ("Result",),
        "simulation": ("simulate", "stoppage_log"),
        "studies": ("compare", "design", "plan", "size", "sweep", "uncertainty", "upgrade"),
    }

    def __getattr__(name):
        if name in ("charts", "idlers"):
            return import_module(f"netmodel.{name}")
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"netmodel.{home}"), name)
                return globals()[name]
        raise AttributeError(f"module 'netmodel' has no attribute {name!r}")

    def __dir__():
        return __all__
