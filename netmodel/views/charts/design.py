"""Charts of the results of `plan` and `design`."""

import itertools
import math
import textwrap
from typing import TYPE_CHECKING

from netmodel.errors import LayoutError
from netmodel.studies import DesignResult, PlanResult
from netmodel.views import study_wording as words
from netmodel.views.charts.common import BLUE, GREY, ORANGE, RED, literal, styled
from netmodel.views.charts.studies import target_level
from netmodel.views.wording import some

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_TICKS, _MOST_LABELLED = 12, 24


def plot_plan(result: PlanResult | DesignResult, ax: "Axes | None" = None) -> "Axes":
    """Each period's tonnes a year, with its target and its bottleneck. A bar's area is tonnes."""
    if not (periods := result.periods):
        raise LayoutError("this design was made without periods")
    ax = styled(ax)
    edges = list(itertools.accumulate((period.years for period in periods), initial=0.0))
    middles = [(start + end) / 2 for start, end in itertools.pairwise(edges)]
    top = max(period.annual_tonnes for period in periods)
    scale, unit = (1e6, "Mt") if top >= 1e6 else (1e3, "kt") if top >= 1e3 else (1, "t")
    for is_short, colour, label in (
        (False, BLUE, "delivered"),
        (True, ORANGE, "misses its target"),
    ):
        bars = [
            (x, p)
            for x, p in zip(middles, periods, strict=True)
            if (p.meets_target is False) == is_short
        ]
        if bars:
            heights = [period.annual_tonnes / scale for _, period in bars]
            widths = [0.9 * period.years for _, period in bars]
            ax.bar([x for x, _ in bars], heights, widths, color=colour, label=label)
    sent = [p.annual_tonnes / p.k_n / scale if p.k_n > 0 else 0.0 for p in periods]
    ax.stairs(sent, edges, baseline=None, color=GREY, label="the faces could send")
    targets = [
        p.target_tonnes / p.years / scale if p.target_tonnes and not p.delivered else math.nan
        for p in periods
    ]
    if not all(map(math.isnan, targets)):
        ax.hlines(targets, edges[:-1], edges[1:], color="black", linestyle="--", label="target")
    for x, period in zip(middles, periods, strict=True):
        if period.bottleneck and period.years >= edges[-1] / _MOST_LABELLED:
            text = literal(textwrap.shorten(some(period.bottleneck, 1), 34, placeholder="…"))
            colour = "black" if period.meets_target is False else "white"
            is_tall = period.annual_tonnes > 0.02 * top * (len(text) + 2)
            height = (0.02 * top + (0 if is_tall else period.annual_tonnes)) / scale
            ax.text(x, height, text, rotation=90, ha="center", va="bottom", fontsize=8,
                    color=colour if is_tall else "black")  # fmt: skip
    step = math.ceil(len(periods) / _MOST_TICKS)
    names = [literal(period.name[:20]) for period in periods[::step]]
    is_long = sum(map(len, names)) > 60
    ax.set_xticks(
        middles[::step], names, rotation=30 * is_long, ha="right" if is_long else "center"
    )
    ax.grid(False, axis="x")
    has_limits = any(period.bottleneck for period in periods)
    ax.set(
        xlabel="Period, with its bottleneck" if has_limits else "Period",
        ylabel=f"{unit} a year ({result.certainty})",
        xlim=(0, edges[-1]),
    )
    ax.legend(frameon=False, ncols=4, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=9)
    return ax


def plot_design(result: DesignResult, ax: "Axes | None" = None) -> "Axes":
    """The most throughput found for each cost, with the design that was chosen."""
    ax = styled(ax)
    costs = [point.cost for point in result.curve]
    flows = [point.throughput for point in result.curve]
    most = max(costs[-1], result.cost, min(result.budget or 0, 2 * costs[-1]))
    end = most + 0.03 * ((most - costs[0]) or most or 1)
    label = "best design for the cost" if result.curve_optimal else "best design found, not proved"
    ax.step([*costs, end], [*flows, flows[-1]], where="post", color=BLUE, label=label)
    if result.budget is not None and result.budget <= end:
        budget = f"budget {words.amount(result.budget)}"
        ax.axvline(result.budget, color=GREY, linestyle=":", label=budget)
    # With periods the target is for each one, and has no place among their means.
    level = None if result.periods else target_level(result.target, result, in_flow=True)
    if result.target and level:
        ax.axhline(level, color=RED, linestyle="--", label=words.target_text(result.target))
    chosen = f"chosen: {words.hourly(result)} t/h for {words.amount(result.cost)}"
    ax.plot(result.cost, result.throughput, "o", color=ORANGE, markersize=9, label=chosen)
    ax.xaxis.set_major_formatter(lambda cost, _: words.amount(cost))
    ax.locator_params(axis="x", nbins=6)
    ax.ticklabel_format(axis="y", useOffset=False)
    loose = max({point.certainty for point in result.curve} - {"exact"}, default="exact")
    name = "Mean throughput over the periods" if result.periods else "Throughput"
    ax.set(xlabel="Cost", ylabel=f"{name}, t/h ({loose})")
    ax.legend(frameon=False, loc="lower right")
    return ax
