"""Charts of the studies' results."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from netmodel.errors import LayoutError
from netmodel.studies import Comparison, SizeResult, SweepResult, UncertaintyResult, UpgradeResult
from netmodel.studies.parameter_sweep.result import Axis
from netmodel.studies.scenarios.outcomes import Performance
from netmodel.studies.scenarios.targets import Target
from netmodel.studies.sizing.result import SizePoint
from netmodel.views import study_wording as words
from netmodel.views.charts.common import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SKY,
    literal,
    new_figure,
    styled,
)
from netmodel.views.numbers import whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_BARS, _MOST_MARKERS, _MOST_POINTS, _MOST_TICKS = 14, 40, 2000, 11


def _label(text: str, width: int = 36) -> str:
    return "\n".join(map(literal, textwrap.wrap(text, width, max_lines=2, placeholder="…")))


def plot_comparison(result: Comparison, ax: "Axes | None" = None) -> "Axes":
    """Each design's gain over the first, with its interval."""
    first, *others = result.designs
    ax = styled(ax, height=1.7 + 0.5 * len(others))
    gains = np.array([design.gain.throughput for design in others])
    low, high = np.array([design.gain.bounds for design in others]).T
    places = np.arange(len(others))
    ax.barh(places, gains, 0.55, color=[BLUE if gain >= 0 else RED for gain in gains])
    if (high > low).any():
        margins = np.abs([gains - low, high - gains])
        ax.errorbar(gains, places, xerr=margins, fmt="none", ecolor="black", capsize=3)
    for place, design, end in zip(places, others, np.maximum(high, 0), strict=True):
        text = f"{words.signed(words.hourly(design.gain), design.gain.throughput)} t/h\n"
        text += f"{words.signed(words.yearly(design.gain), design.gain.annual_tonnes)} t a year"
        ax.annotate(text, (end, place), (6, 0), textcoords="offset points", va="center", size=9)
    left, right = min(low.min(), 0), max(high.max(), 0)
    span = right - left or 1
    ax.set_xlim(left - 0.05 * span * (left < 0), right + 0.42 * span)
    ax.set_yticks(places, [_label(design.name) for design in others])
    ax.set_ylim(len(others) - 0.4, -0.6)
    ax.axvline(0, color=GREY, linewidth=1)
    ax.grid(axis="y", visible=False)
    ax.set_xlabel(f"Gain, t/h ({result.certainty})")
    ax.set_title(f"Gain over {_label(first.name)}, which delivers {words.hourly(first)} t/h")
    return ax


def plot_sweep(result: SweepResult, ax: "Axes | None" = None) -> "Axes":
    """A curve for one attribute, or a heat map for two."""
    if len(result.axes) > 2:
        raise LayoutError("a chart shows a sweep of one attribute or two, not more")
    ax = styled(ax)
    # K_n falls as inflow rises, which is not what a sweep of inflow sets out to show.
    in_flow = any(axis.name.endswith(".inflow") for axis in result.axes)
    title = f"{'Throughput, t/h' if in_flow else 'K_n'} ({result.certainty})"
    if len(result.axes) == 2:
        _heat_map(ax, result, in_flow, title)
        return ax
    [axis] = result.axes
    order = np.argsort(axis.values)[:: math.ceil(len(axis.values) / _MOST_POINTS)].tolist()
    scale, _ = words.shown_unit(axis)
    values = _positions(ax, [scale * axis.values[i] for i in order])
    _curve(ax, values, [result.rows[i].performance for i in order], in_flow)
    now, most = axis.present, scale * max(axis.values)
    if now is not None and values[0] <= scale * now <= values[-1] == most:
        ax.axvline(scale * now, color=GREY, linestyle=":", label="now")
    ax.set(xlabel=literal(words.axis_title(axis)), ylabel=title)
    _legend(ax)
    return ax


def _positions(ax: "Axes", values: list[float]) -> list[float]:
    """The values, or evenly spaced places labelled with them if one is unlimited."""
    if math.isfinite(values[-1]):
        return values
    places = [float(i) for i in range(len(values))]
    ax.set_xticks(places, list(map(words.setting, values)))
    return places


def _curve(
    ax: "Axes", values: Sequence[float], points: Sequence[Performance | None], in_flow: bool
) -> None:
    rows = []
    for point in points:
        scale = 1 if in_flow or not point or not point.throughput else point.k_n / point.throughput
        rows.append(
            np.multiply((point.throughput, *point.bounds) if point else [np.nan] * 3, scale)
        )
    middle, low, high = np.transpose(rows)
    ax.plot(values, middle, color=BLUE, marker="o" * (len(values) <= _MOST_MARKERS), markersize=4)
    if (high > low).any():
        is_estimated = any(point and point.certainty == "estimated" for point in points)
        label = "95% interval" if is_estimated else "proved bounds"
        ax.fill_between(values, low, high, color=SKY, alpha=0.4, linewidth=0, label=label)
    ax.ticklabel_format(axis="y", useOffset=False)


def _legend(ax: "Axes") -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(edgecolor="none")


def _heat_map(ax: "Axes", result: SweepResult, in_flow: bool, title: str) -> None:
    down, across = result.axes
    grid = result.throughput if in_flow else result.k_n
    grid = grid[np.argsort(down.values)][:, np.argsort(across.values)]
    image = ax.imshow(grid, origin="lower", aspect="auto", interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, label=title)
    ax.grid(visible=False)
    pale = np.nanmin(grid) + 0.6 * (np.nanmax(grid) - np.nanmin(grid))
    if max(grid.shape) <= _MOST_TICKS:
        for (y, x), value in np.ndenumerate(grid):
            text = "failed" if math.isnan(value) else f"{value:.0f}" if in_flow else f"{value:.3f}"
            colour = "white" if value <= pale else "black"
            ax.text(x, y, text, ha="center", va="center", size=8, color=colour)
    elif min(grid.shape) > 1 and np.nanmax(grid) > np.nanmin(grid):
        # Pale lines on the dark end of the colours, and dark ones on the pale end.
        lines = ax.contour(grid, 7, cmap="Greys", vmin=pale, vmax=pale + 1e-12, linewidths=0.7)
        ax.clabel(lines, fontsize=8)
    ax.set_xticks(*_ticks(across))
    ax.set_yticks(*_ticks(down))
    ax.set(xlabel=literal(words.axis_title(across)), ylabel=literal(words.axis_title(down)))


def _ticks(axis: Axis) -> tuple[range, list[str]]:
    values = sorted(axis.values)
    places = range(0, len(values), math.ceil(len(values) / _MOST_TICKS))
    return places, [words.axis_value(axis, values[i]) for i in places]


def plot_size(result: SizeResult, ax: "Axes | None" = None) -> "Axes":
    """The curve about the value found, with the target."""
    ax = styled(ax)
    in_flow = result.target.figure != "k_n"
    scale, _ = words.shown_unit(result)
    values = [scale * point.value for point in result.curve]
    _curve(ax, values, list(map(_judged, result.curve)), in_flow)
    found = _judged(result)
    if level := target_level(replace(result.target, of=None), found, in_flow):
        label = f"target, {words.target_text(result.target)}"
        ax.axhline(level, color=RED, linestyle="--", label=literal(label))
    height = found.throughput if in_flow else found.k_n
    if result.value is not None:
        label = f"found, {words.size_value(result)}"
        ax.plot(scale * result.value, height, "o", color=ORANGE, markersize=9, label=label)
    if result.ceiling:
        ax.axhline(height, color=GREY, label="ceiling")
    verdict = "" if result.status == "reached" else f": the target is {result.status}"
    ax.set_xlabel(literal(words.axis_title(result)))
    measure = f"{_label(result.target.of or 'Throughput')}, t/h" if in_flow else "K_n"
    ax.set_ylabel(f"{measure} ({found.certainty})")
    ax.set_title(f"Sizing {_label(result.name)}{verdict}")
    _legend(ax)
    return ax


def _judged(point: SizePoint | SizeResult) -> Performance:
    """The figures that the target is for."""
    if (part := point.delivered) is None:
        return point
    return Performance(math.nan, part.throughput, part.annual_tonnes, part.certainty, part.bounds)


def target_level(target: Target | None, reference: Performance, in_flow: bool) -> float | None:
    """Where a target lies on an axis of t/h, or of K_n. One outlet's or cargo's has no place."""
    if target is None or target.of or not (figure := getattr(reference, target.figure)):
        return None
    return float(target.value / figure * (reference.throughput if in_flow else reference.k_n))


def plot_upgrade(result: UpgradeResult, ax: "Axes | None" = None) -> "Axes":
    """The most throughput for each cost, with the budget and the chosen set."""
    ax = styled(ax)
    costs = [point.cost for point in result.curve]
    flows = [point.throughput for point in result.curve]
    end = max(costs[-1], min(result.budget, 2 * costs[-1])) * 1.03
    label = "best set for the cost" if result.curve_optimal else "best set found, not proved"
    ax.step([*costs, end], [*flows, flows[-1]], where="post", color=BLUE, label=label)
    if result.budget <= end:
        budget = f"budget {words.amount(result.budget)}"
        ax.axvline(result.budget, color=GREY, linestyle=":", label=budget)
    if result.target and (level := target_level(result.target, result, in_flow=True)):
        ax.axhline(level, color=RED, linestyle="--", label=words.target_text(result.target))
    chosen = f"chosen: {words.hourly(result)} t/h for {words.amount(result.cost)}"
    ax.plot(result.cost, result.throughput, "o", color=ORANGE, markersize=9, label=chosen)
    ax.xaxis.set_major_formatter(lambda cost, _: words.amount(cost))
    ax.locator_params(axis="x", nbins=6)
    ax.ticklabel_format(axis="y", useOffset=False)
    loose = {point.certainty for point in result.curve} - {"exact"}
    ax.set(xlabel="Cost", ylabel=f"Throughput, t/h ({max(loose, default='exact')})")
    ax.legend(frameon=False, loc="lower right")
    return ax


def plot_band(result: UncertaintyResult, ax: "Axes | None" = None) -> "Axes":
    """K_n in all the draws, with its 95% band and the target."""
    ax = styled(ax, height=3)
    draws, (low, high) = result.draws, result.band
    limits = draws.min() - 1e-6, draws.max() + 1e-6
    ax.axvspan(low, high, color=SKY, alpha=0.2, label=f"95% band: {low:.4f} to {high:.4f}")
    ax.hist(draws, min(round(math.sqrt(len(draws))), 50), range=limits, color=BLUE)
    ax.axvline(result.nominal.k_n, color="black", linewidth=1, label="nominal")
    level = target_level(result.target, result.nominal, in_flow=False)
    if result.target and level and result.chance is not None:
        label = f"{words.target_text(result.target)}: {words.chance_text(result)} chance"
        ax.axvline(level, color=RED, linestyle="--", label=label)
    ax.set_ylim(0, ax.get_ylim()[1] * 1.05)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.set(xlabel=f"K_n (estimated from {whole(result.samples)} draws)", ylabel="Draws")
    ax.legend(frameon=False, ncols=3, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=9)
    return ax


def plot_tornado(result: UncertaintyResult, ax: "Axes | None" = None) -> "Axes":
    """K_n at each end of the ranges that matter most."""
    shown = result.inputs[:_MOST_BARS]
    ax = styled(ax, height=1.5 + 0.3 * len(shown))
    middle, places = result.nominal.k_n, np.arange(len(shown))
    for end, colour in (("low", ORANGE), ("high", GREEN)):
        moves = [getattr(item, f"k_n_at_{end}") - middle for item in shown]
        ax.barh(places, moves, 0.65, left=middle, color=colour, label=f"at its {end} end")
    ax.axvline(middle, color="black", linewidth=1)
    labels = [f"{_label(item.name, 40)} ({words.range_text(item)})" for item in shown]
    ax.set_yticks(places, labels, size=9)
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.use_sticky_edges = False
    ax.grid(axis="y", visible=False)
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", nbins=5)
    ax.set_xlabel(f"K_n ({result.nominal.certainty})")
    ax.legend(frameon=False, ncols=2, loc="lower center", bbox_to_anchor=(0.5, 1), fontsize=9)
    return ax


def uncertainty_figure(result: UncertaintyResult) -> "Figure":
    """The band above the tornado."""
    heights = 2.8, 1.3 + 0.28 * min(len(result.inputs), _MOST_BARS)
    figure = new_figure(height=sum(heights))
    rows = figure.add_gridspec(2, height_ratios=heights)
    plot_band(result, figure.add_subfigure(rows[0]).add_subplot())
    plot_tornado(result, figure.add_subfigure(rows[1]).add_subplot())
    return figure
