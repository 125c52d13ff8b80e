"""Charts of an analysis: the losses, the waterfall and the flow duration curve."""

import math
from itertools import accumulate
from typing import TYPE_CHECKING

from netmodel.results import Result, Share, ShareCause
from netmodel.views.charts.common import BLUE, GREY, ORANGE, PURPLE, RED, literal, styled
from netmodel.views.numbers import flow, percent, whole
from netmodel.views.ranking import interval_name, loss_of
from netmodel.views.wording import headline, mark, part_of_shortfall

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BARS = 12
_LONGEST_NAME = 34
_OTHERS = "#b4bcc4"
_CAUSE_COLOURS: dict[ShareCause, str] = {
    "failures": ORANGE,
    "capacity": RED,
    "planned stops": PURPLE,
    "peaks": "#d1608f",
    "start-ups": "#56b4e9",
    "roster": "#5f8f8b",
    "campaigns": "#8a6642",
}
# These have one bar each, for all elements together.
_WAYS_OF_WORKING: dict[ShareCause, str] = {
    "peaks": "peaks held back",
    "start-ups": "start-ups",
    "roster": "rostered time off",
    "campaigns": "waiting for a campaign",
}


def plot_losses(result: Result, ax: "Axes | None" = None) -> "Axes":
    """The twelve elements with the most t/h to gain if they never failed.

    >>> import networkx as nx, netmodel
    >>> mine = nx.DiGraph([("face", "belt")])
    >>> mine.nodes["face"].update(inflow=600, gamma=0.05)
    >>> mine.nodes["belt"].update(gamma=0.15)
    >>> [name.get_text() for name in plot_losses(netmodel.analyze(mine)).get_yticklabels()]
    ['belt', 'face']
    """
    losing = {name: loss_of(e) for name, e in result.elements.items() if e.loss > 0}
    names = sorted(losing, key=lambda name: (-round(losing[name], 9), name))[:_MOST_BARS]
    ax = _bar_axes(ax, [_short(name) for name in names])
    shown, interval = [losing[name] for name in names], interval_name([result.certainty_of("loss")])
    margins = [[abs(loss.bounds[end] - loss) for loss in shown] for end in (0, 1)]
    bars = ax.barh(
        range(len(names)), shown, 0.68, color=ORANGE, xerr=margins if interval and shown else None,
        error_kw={"elinewidth": 1, "capsize": 2.5, "ecolor": "#333333"},
    )  # fmt: skip
    ax.bar_label(bars, list(map(flow, shown)), padding=4, fontsize="small")
    ends = [end for loss in shown for end in loss.bounds] or [1]
    ax.set_xlim(min(0, *ends), 1.12 * max(ends))
    note = f"{mark(result.certainty_of('loss'))}; whiskers: {interval.lower()}" * bool(interval)
    ax.set_xlabel(f"t/h gained if it never failed{note}")
    title = "Losses" if names else "No failure costs any throughput"
    if len(losing) > len(names):
        title = f"The {len(names)} largest losses of {whole(len(losing))}"
    return _titled(ax, title)


def plot_waterfall(result: Result, ax: "Axes | None" = None) -> "Axes":
    """From the total inflow down to the throughput, by each cause of the shortfall.

    >>> import networkx as nx, netmodel
    >>> mine = nx.DiGraph([("face", "belt")])
    >>> mine.nodes["face"].update(inflow=600, gamma=0.25)
    >>> mine.nodes["belt"].update(capacity=500)
    >>> [round(abs(bar.get_width())) for bar in plot_waterfall(netmodel.analyze(mine)).patches]
    [600, 100, 100, 400]
    """
    labels, drops, colours = _drops(result.review.shares)
    first, top = "Total inflow", result.inflow
    if (time_off := _faces_time_off(result)) > 1e-9 * top:
        first, top = "Inflow at all hours", top + time_off
        labels.insert(0, "faces' time off (not in K_n)")
        drops.insert(0, time_off)
        colours.insert(0, _CAUSE_COLOURS["roster"])
    ax = _bar_axes(ax, [first, *labels, "Throughput"])
    levels = list(accumulate(drops, lambda level, drop: level - drop, initial=top))
    ax.barh(
        range(len(drops) + 2),
        [top, *drops, result.throughput],
        0.68,
        left=[0, *levels[1:], 0],
        color=[GREY, *colours, BLUE],
    )
    ends = [top, *map(max, levels, levels[1:]), result.throughput]
    changes = (
        ("−" if drop >= 0 else "+") + flow(part_of_shortfall(result, abs(drop))) for drop in drops
    )
    for row, text in enumerate([flow(top), *changes, flow(headline(result).throughput)]):
        weight = "normal" if 0 < row <= len(drops) else "bold"
        ax.annotate(
            text, (ends[row], row), (4, 0), textcoords="offset points",
            va="center", fontsize="small", fontweight=weight,
        )  # fmt: skip
        ax.get_yticklabels()[row].set_fontweight(weight)
    rows = range(len(levels))
    ax.vlines(levels, [r + 0.34 for r in rows], [r + 0.66 for r in rows], GREY, linewidth=0.7)
    shortfall = top - result.throughput
    start = max(result.throughput - 0.25 * shortfall, 0) if shortfall > 1e-9 * top else 0
    ax.set_xlim(start, top + 0.16 * (top - start))
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.set_xlabel("t/h; the axis does not start at 0" if start else "t/h")
    return _titled(ax, "From inflow to throughput" + mark(result.review.certainty))


def plot_duration(result: Result, ax: "Axes | None" = None) -> "Axes":
    """The flow duration curve: the share of time in which each flow is met or exceeded.

    >>> import networkx as nx, netmodel
    >>> mine = nx.DiGraph()
    >>> mine.add_node("face", inflow=600, gamma=0.25)
    >>> plot_duration(netmodel.analyze(mine)).lines[0].get_xydata().round(6).tolist()
    [[0.0, 600.0], [80.0, 0.0], [100.0, 0.0]]
    """
    ax = styled(ax, height=3.7)
    falling = result.distribution[::-1]
    times = list(accumulate((100 * chance for _, chance in falling), initial=0.0))
    flows = [*(level for level, _ in falling), falling[-1][0]]
    ax.fill_between(times, flows, step="post", color=BLUE, alpha=0.15, linewidth=0)
    ax.step(times, flows, where="post", color=BLUE, linewidth=1.8, clip_on=False, zorder=3)
    for level, name, style in ((result.inflow, "inflow", ":"), (result.throughput, "mean", "--")):
        label = f"{name}, {flow(level)} t/h"
        ax.axhline(level, color=GREY, linestyle=style, linewidth=1.1, label=label)
    ax.set(xlim=(0, 100), ylim=(0, 1.06 * max(result.inflow, flows[0])), ylabel="delivered, t/h")
    ax.set_xlabel("% of the time with at least this flow")
    ax.legend(loc="best", fontsize="small", edgecolor="none")
    shares = f"{percent(result.full_flow)} at full flow, {percent(result.standstill)} at standstill"
    return _titled(ax, f"Flow duration{mark(result.certainty_of('distribution'))}: {shares}")


def _faces_time_off(result: Result) -> float:
    if "rosters" not in result.features:
        return 0.0
    inflows = (inflow for _, inflow in result.layout.nodes(data="inflow", default=0.0))
    return math.fsum(inflows) - result.inflow


def _drops(shares: tuple[Share, ...]) -> tuple[list[str], list[float], list[str]]:
    """A label, the t/h and a colour for each of the largest shares, and for the rest together."""
    singles = [share for share in shares if share.cause not in _WAYS_OF_WORKING]
    count = len(singles) if len(singles) <= _MOST_BARS + 1 else _MOST_BARS
    bars = [
        (f"{_short(share.element)}, {share.cause}", share.shortfall, _CAUSE_COLOURS[share.cause])
        for share in singles[:count]
    ]
    for cause, label in _WAYS_OF_WORKING.items():
        if amounts := [share.shortfall for share in shares if share.cause == cause]:
            bars.append((label, math.fsum(amounts), _CAUSE_COLOURS[cause]))
    bars.sort(key=lambda bar: -round(bar[1], 9))
    if rest := [share.shortfall for share in singles[count:]]:
        bars.append((f"{whole(len(rest))} smaller causes", math.fsum(rest), _OTHERS))
    return [bar[0] for bar in bars], [bar[1] for bar in bars], [bar[2] for bar in bars]


def _short(name: str) -> str:
    half = _LONGEST_NAME // 2
    return literal(name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}")


def _bar_axes(ax: "Axes | None", labels: list[str]) -> "Axes":
    ax = styled(ax, height=1.1 + 0.27 * max(len(labels), 2))
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(max(len(labels), 1) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(False, axis="y")
    return ax


def _titled(ax: "Axes", title: str) -> "Axes":
    ax.set_title(title, loc="left", fontsize="medium")
    return ax
