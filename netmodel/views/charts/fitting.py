"""The charts by which to judge a fitted law."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from netmodel.errors import LayoutError, quoted
from netmodel.fitting.results import ElementFit, FitResult, IdlerFitResult, IdlerLife
from netmodel.views.charts.common import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    literal,
    new_figure,
    styled,
)
from netmodel.views.numbers import whole

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MOST_PANELS = 36
_COLOURS = {
    "exponential": BLUE, "lognormal": RED, "weibull": GREEN, "gamma": ORANGE, "normal": PURPLE,
    "constant": GREY,
}  # fmt: skip


def plot_fit(
    result: FitResult | IdlerFitResult, ax: "Axes | None" = None, *, element: str | None = None
) -> "Axes":
    """An element's repair times, or its idlers' lives, beside the fitted law.

    By default the element is the one with the most records.

    >>> import pathlib, tempfile, netmodel
    >>> rows = "".join(f"belt,{10 * n},{n}\\n" for n in range(1, 13))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "stops.csv")
    ...     _ = file.write_text("element,start (h),duration (min)\\n" + rows)
    ...     plot_fit(netmodel.fit(file)).get_xlabel()
    'repair time, h'
    """
    name = charted(result)[0] if element is None else element
    if name not in result.elements or not result.elements[name].curves:
        raise LayoutError(f"{quoted(name)} has no fitted law to chart")
    fitted = result.elements[name]
    ax = styled(ax)
    if isinstance(fitted, ElementFit):
        _draw_repairs(ax, fitted)
    else:
        _draw_lives(ax, fitted)
    title = f"pool {fitted.pool}" if fitted.pool else name
    ax.set_title(literal(title[:60]), loc="left", fontsize="medium")
    ax.set_xlim(left=0)
    return ax


def charted(result: FitResult | IdlerFitResult) -> list[str]:
    """The elements that have a chart, one for each pool, those with the most records first."""
    elements: Mapping[str, ElementFit | IdlerLife] = result.elements
    names = {fit.pool or name: name for name, fit in elements.items() if fit.curves}.values()
    if not names:
        raise LayoutError("no element has enough records for a law to be charted")
    return sorted(names, key=lambda name: -elements[name].records)


def fit_figure(result: FitResult | IdlerFitResult) -> "Figure":
    """A panel for each element, up to `MOST_PANELS`."""
    names = sorted(charted(result)[:MOST_PANELS])
    columns = min(math.ceil(math.sqrt(len(names))), 4)
    rows = math.ceil(len(names) / columns)
    figure = new_figure(max(4.2 * columns, 7.5), max(3.1 * rows, 4.2))
    for place, name in enumerate(names, 1):
        plot_fit(result, figure.add_subplot(rows, columns, place), element=name)
    return figure


def _draw_repairs(ax: "Axes", fitted: ElementFit) -> None:
    observed, *curves = fitted.curves
    label = f"{whole(fitted.records)} repairs"
    ax.plot(observed.times, observed.shares, "o", color="black", markersize=2.5, label=label)
    for rank, (curve, law) in enumerate(zip(curves, fitted.laws, strict=True)):
        label = law.law if rank else f"{law.law} (chosen)"
        style = {"lw": 0.9, "ls": "--"} if rank else {"lw": 2.2}
        [line] = ax.plot(curve.times, curve.shares, color=_COLOURS[law.law], label=label)
        line.set(zorder=1.9, **style)
    ax.set(xlabel="repair time, h", ylabel="share that last longer", yscale="log")
    ax.set_ylim(observed.shares[-1] / 2, 1.3)
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    ax.tick_params(axis="y", which="minor", labelleft=False)
    ax.legend(frameon=False, fontsize="small", loc="lower left")


def _draw_lives(ax: "Axes", fitted: IdlerLife) -> None:
    observed, law = fitted.curves
    label = "idlers of known age (Kaplan–Meier)"
    ax.step(observed.times, observed.shares, where="post", color="black", linewidth=1, label=label)
    label = f"Weibull, shape {fitted.idler_shape:.2f}"
    ax.plot(law.times, law.shares, color=GREEN, linewidth=2.2, label=label, zorder=1.9)
    ax.set(xlabel="age, running hours", ylabel="share still working", ylim=(0, 1.02))
    ax.yaxis.set_major_formatter(lambda share, _: f"{share:.0%}")
    ax.xaxis.set_major_formatter(lambda hours, _: whole(hours))
    ax.locator_params(axis="x", nbins=6)
    ax.legend(frameon=False, fontsize="small", loc="upper right")
