"""A result in the parts that the workbench shows, each as soon as it is known."""

import math
from collections.abc import Sequence
from typing import Any

from netmodel.results import Result
from netmodel.studies import Comparison
from netmodel.views import study_wording
from netmodel.views.diagram.style import loss_colour
from netmodel.views.numbers import Estimate, flow, percent, ratio, span, whole
from netmodel.views.ranking import close_calls, loss_of, ranked
from netmodel.views.wording import (
    certainty_of,
    has_cycles,
    headline,
    like_throughput,
    shared_limits,
    some,
)
from netmodel.views.workbench.sheet import notice_part

_MOST_RANKED, _BADGES = 30, 3
_THINNEST, _THICKEST = 1.0, 5.0


def headline_part(result: Result, *, is_final: bool) -> dict[str, Any]:
    """An early result's warnings are left out: most say only that its runs are short."""
    figures, layout = headline(result), result.layout
    about = "" if result.certainty == "exact" else "≈ "
    limit = f"{flow(result.all_working)} t/h with all working"
    if result.simulation and has_cycles(result):
        full = max((result.loads[name].full for name in result.bottleneck), default=0.0)
        limit = f"at its capacity {percent(full)} of the time" if full else limit
    return {
        "k_n": about + ratio(figures.k_n),
        "certainty": certainty_of(result),
        "is_final": is_final,
        "throughput": f"{about}{flow(figures.throughput)} t/h",
        "inflow": f"of {flow(result.inflow)} t/h",
        "tonnes": f"{about}{whole(figures.annual_tonnes)} t",
        "hours": f"in {whole(result.operating_hours)} h",
        "bottleneck": some(result.bottleneck, 2) or "none",
        "limit": limit,
        "bottlenecks": result.bottleneck,
        "notices": [notice_part(warning, layout) for warning in result.warnings if is_final],
    }


def flows_part(result: Result) -> dict[str, Any]:
    about = "" if result.certainty_of("carried") == "exact" else "≈ "
    largest = max(result.arrow_flows.values(), default=0.0) or 1.0

    def mean(value: float) -> str:
        return about + flow(like_throughput(result, value) if about else value)

    elements = []
    for name, data in result.layout.nodes(data=True):
        most = data.get("capacity", math.inf)
        text = f"{mean(result.carried[name])}{f' of {whole(most)}' if most < math.inf else ''} t/h"
        if data["kind"] != "cause":
            elements.append({"name": name, "text": text if most else "not built"})
    arrows = [
        {
            "ends": ends,
            "width": round(_THINNEST + (_THICKEST - _THINNEST) * along / largest, 1),
            "text": f"{mean(along)} t/h",
        }
        for ends, along in result.arrow_flows.items()
    ]
    return {"elements": elements, "arrows": arrows}


def losses_part(result: Result) -> dict[str, Any]:
    worst = max(element.loss for element in result.elements.values())
    changes = ranked(result.ranking, _MOST_RANKED)
    about = "" if result.certainty_of("loss") == "exact" else "≈ "
    badges = {c.element: str(n) for n, c in reversed([*enumerate(changes[:_BADGES], 1)])}

    return {
        "elements": [
            {
                "name": name,
                "loss": about + flow(loss_of(element)) if element.loss or element.gamma else "",
                "bounds": _bounds(loss_of(element)),
                "colour": loss_colour(element.loss, worst),
                "badge": badges.get(name, ""),
            }
            for name, element in result.elements.items()
        ],
        "ranking": [
            {
                "place": change.place,
                "element": change.element,
                "key": change.change if change.change != "failures" else "",
                "action": change.action,
                "gain": flow(change.gain),
                "bounds": _bounds(change.gain),
                "tonnes": whole(change.gain.times(result.operating_hours)),
            }
            for change in changes
        ],
        "notes": [*filter(None, [close_calls(changes[:_BADGES])]), *shared_limits(result)],
    }


def _bounds(estimate: Estimate) -> str:
    return span(estimate) if estimate.bounds[0] < estimate.bounds[1] else "exact"


def gain_text(comparison: Comparison) -> str:
    """The second design's gain over the first."""
    gain = comparison.designs[1].gain
    about = "" if gain.certainty == "exact" else "≈ "
    return f"{about}{study_wording.signed(study_wording.hourly(gain), gain.throughput)} t/h"


def gain_part(comparison: Comparison, *, is_final: bool) -> dict[str, Any]:
    design = comparison.designs[1]
    tonnes = study_wording.signed(study_wording.yearly(design.gain), design.gain.annual_tonnes)
    # Each design's own warnings are shown with it.
    names = tuple(f"{each.name}: " for each in comparison.designs)
    notes = [str(w) for w in comparison.warnings if is_final and not w.startswith(names)]
    if design.shift or comparison.designs[0].shift:
        notes.append(
            "A new bunker, inflow or route cuts a line in two. The gain is between the two mines "
            "cut alike, so it is not quite the difference of their throughputs."
        )
    low, high = design.gain.bounds
    return {
        "gain": gain_text(comparison),
        "detail": f"{tonnes} t a year; {study_wording.trust(design.gain)}",
        "sign": "better" if low > 1e-9 else "worse" if high < -1e-9 else "",
        "notes": notes,
    }


def no_gain_part(problems: Sequence[str]) -> dict[str, Any]:
    notes = [f"There is no gain over the baseline: {problem}" for problem in problems]
    return {"gain": "–", "detail": "they cannot be compared; see the warnings", "notes": notes}
