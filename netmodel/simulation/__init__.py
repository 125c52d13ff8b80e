"""Event-driven simulation, for bunkers, interlocks, repair crews and planned stops.

Importing this package is cheap; numba is loaded only when something runs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_HOMES = {
    "SimulationResult": "result",
    "Stop": "log",
    "StoppageLog": "log",
    "simulate": "experiment",
    "stoppage_log": "log",
}

__all__ = ["SimulationResult", "Stop", "StoppageLog", "simulate", "stoppage_log"]

if TYPE_CHECKING:
    from netmodel.simulation.experiment import simulate
    from netmodel.simulation.log import Stop, StoppageLog, stoppage_log
    from netmodel.simulation.result import SimulationResult
else:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return __all__
