"""Charts of results. Each takes a result and optional matplotlib axes, and returns the axes.

>>> import networkx as nx, netmodel
>>> mine = nx.DiGraph([("face", "belt")])
>>> mine.nodes["face"].update(inflow=600, mtbf=20, mttr=1)
>>> axes = plot_losses(netmodel.analyze(mine))
>>> [label.get_text() for label in axes.get_yticklabels()]
['face']
"""

from netmodel.views.charts.analysis import plot_duration, plot_losses, plot_waterfall
from netmodel.views.charts.design import plot_design, plot_plan
from netmodel.views.charts.fitting import plot_causes, plot_fit, plot_hours
from netmodel.views.charts.idlers import plot_idlers
from netmodel.views.charts.simulation import plot_bunker_levels, plot_surge, plot_tonnage, plot_week
from netmodel.views.charts.studies import (
    plot_band,
    plot_comparison,
    plot_size,
    plot_sweep,
    plot_tornado,
    plot_upgrade,
)

__all__ = [
    "plot_band",
    "plot_bunker_levels",
    "plot_causes",
    "plot_comparison",
    "plot_design",
    "plot_duration",
    "plot_fit",
    "plot_hours",
    "plot_idlers",
    "plot_losses",
    "plot_plan",
    "plot_size",
    "plot_surge",
    "plot_sweep",
    "plot_tonnage",
    "plot_tornado",
    "plot_upgrade",
    "plot_waterfall",
    "plot_week",
]
