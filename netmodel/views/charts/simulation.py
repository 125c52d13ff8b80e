"""Charts of a simulation: a sample week, and the spread of tonnage."""

from typing import TYPE_CHECKING

from netmodel.views.charts.common import BLUE, GREY, PALETTE, literal, new_figure, styled
from netmodel.views.numbers import flow, whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from netmodel.simulation import SimulationResult

_MOST_BUNKERS = 12
_DASHES = ("-", "--")


def plot_week(result: "SimulationResult", ax: "Axes | None" = None) -> "Axes":
    """The flow delivered through a sample week.

    >>> import networkx as nx, netmodel
    >>> mine = nx.DiGraph()
    >>> mine.add_node("face", inflow=500, mtbf=20, mttr=2)
    >>> plot_week(netmodel.simulate(mine, runs=20)).get_ylabel()
    'delivered, t/h'
    """
    ax = _week_axes(ax, "A sample week", "delivered, t/h")
    hours, flows = zip(*result.week.flow, strict=True)
    ax.fill_between(hours, flows, step="post", color=BLUE, alpha=0.18, linewidth=0)
    ax.step(hours, flows, where="post", color=BLUE, linewidth=1, label="this week")
    label = f"long-run mean,\n{flow(result.throughput)} t/h"
    ax.axhline(result.throughput, color=GREY, linestyle="--", linewidth=1, label=label)
    ax.set_ylim(bottom=0)
    return _with_legend(ax)


def plot_bunker_levels(result: "SimulationResult", ax: "Axes | None" = None) -> "Axes":
    """The levels of the twelve largest bunkers through the same week as `plot_week`.

    >>> import networkx as nx, netmodel
    >>> mine = nx.DiGraph([("face", "bin")])
    >>> mine.nodes["face"].update(inflow=500, mtbf=20, mttr=2)
    >>> mine.nodes["bin"].update(storage=300, capacity=450)
    >>> len(plot_bunker_levels(netmodel.simulate(mine, runs=20)).lines)
    1
    """
    largest = sorted(result.bunkers, key=lambda name: -result.bunkers[name].storage)
    title = "Bunker levels" if largest else "The layout has no bunkers"
    if len(largest) > _MOST_BUNKERS:
        title += f", the {_MOST_BUNKERS} largest of {len(largest)}"
    ax = _week_axes(ax, title, "level, % of storage")
    colours = PALETTE[:-1]
    for number, name in enumerate(largest[:_MOST_BUNKERS]):
        storage = result.bunkers[name].storage
        hours, tonnes = zip(*result.week.levels[name], strict=True)
        ax.plot(
            hours,
            [100 * level / storage for level in tonnes],
            color=colours[number % len(colours)],
            linestyle=_DASHES[number // len(colours)],
            linewidth=1.3,
            label=f"{literal(name[:40])}, {whole(storage)} t",
        )
    ax.set_ylim(-3, 103)
    return _with_legend(ax)


def plot_tonnage(result: "SimulationResult", ax: "Axes | None" = None) -> "Axes":
    """How the tonnes per shift, day, month and year spread about their mean.

    >>> import networkx as nx, netmodel
    >>> mine = nx.DiGraph()
    >>> mine.add_node("face", inflow=500, mtbf=20, mttr=2)
    >>> plot_tonnage(netmodel.simulate(mine, runs=20)).get_xlabel()
    'tonnes, % of the mean'
    """
    ax = styled(ax)
    for colour, (name, period) in zip(PALETTE, result.tonnes.items(), strict=False):
        if period.p10 is None or period.p90 is None or not period.mean:
            continue
        steps = len(period.curve) - 1
        ax.plot(
            [100 * tonnes / period.mean for tonnes in period.curve],
            [100 - 100 * step / steps for step in range(steps + 1)],
            color=colour,
            linewidth=1.6,
            label=f"{name}\n{whole(period.p10)} to {whole(period.p90)} t",
        )
    ax.set(xlabel="tonnes, % of the mean", ylabel="periods that reach it, %", ylim=(0, 101))
    ax.set_yticks([0, 10, 50, 90, 100])
    title = (
        "Spread of tonnage"
        if ax.lines
        else "Spread of tonnage: the runs hold no whole shift, or deliver nothing"
    )
    ax.set_title(title, loc="left", fontsize="medium")
    return _with_legend(ax, "8 in 10 deliver")


def simulation_figure(result: "SimulationResult") -> "Figure":
    """All of a simulation's charts, one above another."""
    charts = [plot_week, *[plot_bunker_levels] * bool(result.bunkers), plot_tonnage]
    figure = new_figure(9.5, 2.9 * len(charts))
    for row, chart in enumerate(charts):
        chart(result, figure.add_subplot(len(charts), 1, row + 1))
    return figure


def _week_axes(ax: "Axes | None", title: str, quantity: str) -> "Axes":
    ax = styled(ax, height=3.2)
    ax.set(xlabel="hours", ylabel=quantity, xlim=(0, 168), xticks=range(0, 169, 24))
    ax.set_title(title, loc="left", fontsize="medium")
    return ax


def _with_legend(ax: "Axes", title: str | None = None) -> "Axes":
    if ax.lines:
        # Given outright, since matplotlib would skip a name that begins with an underscore.
        ax.legend(
            ax.lines,
            [f" {line.get_label()}".replace("\n", "\n ") for line in ax.lines],
            title=title,
            alignment="left",
            frameon=False,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            fontsize="small",
            title_fontsize="small",
        )
    return ax
