"""The chart of one idler line."""

from typing import TYPE_CHECKING

from netmodel.views.charts.common import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, styled
from netmodel.views.numbers import percent, rate

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from netmodel.idlers import LineResult
    from netmodel.idlers._results import Backlog

_OTHER_COLOURS = (ORANGE, GREEN, PURPLE, SKY, RED, GREY)
_MOST_BARS = 120


def plot_idlers(result: "LineResult", ax: "Axes | None" = None) -> "Axes":
    """R(t) for several tolerances; for a line with repairs, the distribution of failed idlers.

    >>> from netmodel.idlers import KOutOfN, summarize
    >>> plot_idlers(summarize(KOutOfN(idlers=100, life=9000, tolerance=3))).get_xlabel()
    'running hours from new'
    """
    ax = styled(ax)
    if result.long_run:
        _draw_backlog(ax, result.long_run, result.transient, result.tolerance)
    else:
        _draw_curves(ax, result)
    ax.set_title(result.title, loc="left", fontsize="medium", wrap=True)
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")
    return ax


def _draw_curves(ax: "Axes", result: "LineResult") -> None:
    others = 0
    for curve in result.curves:
        colour = BLUE if curve.is_own else _OTHER_COLOURS[others % len(_OTHER_COLOURS)]
        others += not curve.is_own
        label = f"tolerance {curve.tolerance}" + (" (this line)" if curve.is_own else "")
        width = 2.6 if curve.is_own else 1.3
        ax.plot(curve.times, curve.reliability, color=colour, linewidth=width, label=label)
    if result.renewal:
        label = f"renewal at {rate(result.renewal)} h"
        ax.axvline(result.renewal, color=GREY, linestyle="--", linewidth=1, label=label)
    ax.set(xlabel="running hours from new", ylabel="R(t), the chance of no stop", ylim=(0, 1.02))
    ax.set_xlim(left=0)


def _draw_backlog(
    ax: "Axes", long_run: "Backlog", transient: "Backlog | None", tolerance: int
) -> None:
    from matplotlib.ticker import MaxNLocator

    failed, chances = _likely_states(long_run)
    for colour, label, states in (
        (BLUE, "belt runs", [i for i, j in enumerate(failed) if j <= tolerance]),
        (RED, f"belt stands ({percent(long_run.stop_chance)})",
         [i for i, j in enumerate(failed) if j > tolerance]),
    ):  # fmt: skip
        x, y = [failed[i] for i in states], [chances[i] for i in states]
        if x and len(failed) <= _MOST_BARS:
            ax.bar(x, y, color=colour, label=label)
        else:
            ax.fill_between(x, y, step="mid", color=colour, linewidth=0, label=label)
    if transient:
        label = f"at {rate(transient.time)} h from new"
        ax.plot(*_likely_states(transient), ".-", color=ORANGE, linewidth=1, label=label)
    label = f"tolerance {tolerance}"
    ax.axvline(tolerance + 0.5, color=GREY, linestyle="--", linewidth=1, label=label)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set(xlabel="failed idlers waiting", ylabel="probability")
    ax.set_ylim(bottom=0)


def _likely_states(backlog: "Backlog") -> tuple[list[int], list[float]]:
    likely = backlog.likely
    rows = [row for row in backlog.distribution if row[0] in likely]
    return [row[0] for row in rows], [row[1] for row in rows]
