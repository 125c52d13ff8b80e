"""Event-driven simulation, for bunkers, interlocks, repair crews and planned stops.

Importing this package is cheap; numba is loaded only when something runs.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_HOMES = {
    "SimulationResult": "result",
    "Stop": "stoppage_logs",
    "StoppageLog": "stoppage_logs",
    "simulate": "api",
    "stoppage_log": "stoppage_logs",
}

__all__ = ["SimulationResult", "Stop", "StoppageLog", "simulate", "stoppage_log"]

if TYPE_CHECKING:
    from netmodel.simulation.api import simulate
    from netmodel.simulation.result import SimulationResult
    from netmodel.simulation.stoppage_logs import Stop, StoppageLog, stoppage_log
else:

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return __all__
