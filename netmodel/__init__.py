"""How many tonnes a conveyor network really delivers, where they are lost, and what to change."""

from importlib import import_module
from typing import TYPE_CHECKING

from netmodel._version import __version__
from netmodel.errors import LayoutError, LayoutWarning

# Each name loads its module on first use, so a command pays only for what it runs.
_HOMES = {
    "Result": "netmodel.results",
    "analyze": "netmodel.engine",
    "compare": "netmodel.studies",
    "draw": "netmodel.publish",
    "fit": "netmodel.fitting",
    "fractal_recursion": "netmodel.analysis.fractal",
    "read": "netmodel.formats",
    "report": "netmodel.publish",
    "simulate": "netmodel.simulation",
    "size": "netmodel.studies",
    "sweep": "netmodel.studies",
    "uncertainty": "netmodel.studies",
    "upgrade": "netmodel.studies",
    "write": "netmodel.formats",
}

__all__ = ["LayoutError", "LayoutWarning", "__version__"]

if not TYPE_CHECKING:

    def __getattr__(name):
        if name == "idlers":
            return import_module("netmodel.idlers")
        if name not in _HOMES:
            raise AttributeError(f"module 'netmodel' has no attribute {name!r}")
        globals()[name] = value = getattr(import_module(_HOMES[name]), name)
        return value

    def __dir__():
        return __all__
