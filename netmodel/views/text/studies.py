"""The studies' results, for the terminal."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from typing import TypeVar

from netmodel.studies import Comparison, SizeResult, SweepResult, UncertaintyResult, UpgradeResult
from netmodel.studies.comparison.differences import Difference
from netmodel.studies.scenarios.outcomes import Gain, Performance
from netmodel.studies.upgrades.result import CurvePoint
from netmodel.views import study_wording as words
from netmodel.views.numbers import flow, percent, rate, whole
from netmodel.views.text.terminal import facts, printable, sections, table
from netmodel.views.wording import mark, some

Facts = list[tuple[str, str]]
Table = tuple[list[str], list[list[str]]]

_MOST_ROWS, _MOST_COLUMNS, _MOST_LISTED = 40, 11, 12
_T = TypeVar("_T")


def _thinned(items: Sequence[_T], most: int) -> list[_T]:
    """At most so many, evenly spread, with both ends."""
    if len(items) <= most:
        return list(items)
    return [items[round(i * (len(items) - 1) / (most - 1))] for i in range(most)]


def _delivers(performance: Performance) -> str:
    return (
        f"K_n {performance.k_n:.4f}, {flow(performance.throughput)} t/h, "
        f"{whole(performance.annual_tonnes)} t a year ({words.trust(performance)})"
    )


def _gain_cells(gain: Gain) -> list[str]:
    hourly, annual = round(gain.throughput, 9) + 0.0, round(gain.annual_tonnes) + 0.0
    return [
        words.signed(flow(hourly), hourly),
        words.signed(whole(annual), annual),
        words.trust(gain),
    ]


def comparison_text(result: Comparison) -> str:
    first, *others = result.designs
    totals = [
        [
            design.name,
            f"{design.k_n:.4f}",
            flow(design.throughput),
            whole(design.annual_tonnes),
            words.trust(design),
        ]
        for design in result.designs
    ]
    gains = [[design.name, *_gain_cells(design.gain)] for design in others]
    return sections(
        table(["Design", "K_n", "t/h", "t a year", "Certainty"], totals, "<>>><"),
        table([f"Gain over {first.name}", "t/h", "t a year", "Certainty"], gains, "<>><"),
        *comparison_notes(result),
    )


def comparison_notes(result: Comparison) -> list[str]:
    """What differs in each design, and what cutting their lines alike did."""
    notes = [
        _differences(design.name, design.differences)
        for design in result.designs
        if design.differences
    ]
    if shifts := [
        f"{design.name} by {design.shift:+.3g} t/h" for design in result.designs if design.shift
    ]:
        moves = printable(", ".join(shifts))
        notes.append(f"All lines are cut alike. That alone moves {moves}, which no gain includes.")
    return notes


def _differences(name: str, differences: tuple[Difference, ...]) -> str:
    def shown(value: float | str | None) -> str:
        return "none" if value is None else value if isinstance(value, str) else rate(value, 6)

    lines = [
        f"{'.'.join(filter(None, (difference.name, difference.attribute)))}: "
        f"{shown(difference.before)} → {shown(difference.after)}"
        if difference.change == "changed"
        else f"{difference.change}: {difference.name}"
        for difference in differences[:_MOST_LISTED]
    ]
    if hidden := len(differences) - len(lines):
        lines.append(f"and {hidden} more, which --json lists")
    return "\n  ".join(map(printable, [f"What differs in {name}", *lines]))


def sweep_text(result: SweepResult) -> str:
    text, shown = _grid(result) if len(result.axes) == 2 else _listing(result)
    total = len(result.rows)
    hidden = f"{whole(shown)} of {whole(total)} scenarios are shown; -o and --json give them all."
    return sections(text, hidden * (shown < total))


def _listing(result: SweepResult) -> tuple[str, int]:
    rows = []
    for row in _thinned(result.rows, _MOST_ROWS):
        values = map(words.setting, row.values, (axis.are_factors for axis in result.axes))
        performance = row.performance
        figures = ["-", "-", "-", textwrap.shorten(f"failed: {row.error}", 80, placeholder="…")]
        if performance:
            figures = [
                f"{performance.k_n:.4f}",
                flow(performance.throughput),
                whole(performance.annual_tonnes),
            ]
            figures.append(words.trust(performance))
        rows.append([*values, *figures])
    headers = [*map(words.axis_title, result.axes), "K_n", "t/h", "t a year", "Certainty"]
    return table(headers, rows, ">" * (len(headers) - 1) + "<"), len(rows)


def _grid(result: SweepResult) -> tuple[str, int]:
    down, across = result.axes
    ys = _thinned(range(len(down.values)), _MOST_ROWS)
    xs = _thinned(range(len(across.values)), _MOST_COLUMNS)
    cells = {(y, x): result.rows[y * len(across.values) + x] for y in ys for x in xs}
    rows = [
        [words.setting(down.values[y], down.are_factors)]
        + ["failed" if (k_n := cells[y, x].k_n) is None else f"{k_n:.4f}" for x in xs]
        for y in ys
    ]
    margins = [
        performance.k_n
        * (performance.bounds[1] - performance.bounds[0])
        / 2
        / performance.throughput
        for row in cells.values()
        if (performance := row.performance) and performance.throughput
    ]
    trust = result.certainty
    within = (
        "" if trust == "exact" else f", to ± {words.rounded(max(margins, default=0), 2, up=True)}"
    )
    title = printable(f"K_n ({trust}{within}). Across: {words.axis_title(across)}")
    headers = [
        words.axis_title(down),
        *(words.setting(across.values[x], across.are_factors) for x in xs),
    ]
    return f"{title}\n{table(headers, rows, '>')}", len(cells)


def size_facts(result: SizeResult) -> Facts:
    rows = [("Target", words.target_text(result.target)), (result.name, _size_found(result))]
    if result.status == "reached" and result.certainty != "exact":
        low, high = (
            "no limit" if end is None else words.rounded(end, 3, up=up)
            for end, up in zip(result.value_bounds, (False, True), strict=True)
        )
        label = "95% interval" if result.certainty == "estimated" else "Proved bounds"
        rows.append((label, f"{low} to {high} {result.unit}"))
    if result.present is not None:
        rows.append(("Now", f"{words.setting(result.present)} {result.unit}"))
    rows.append(("Ceiling" if result.ceiling else "Gives", _delivers(result)))
    return rows


def size_text(result: SizeResult) -> str:
    limits = [[share.element, share.cause, flow(share.shortfall)] for share in result.limited_by]
    headers = ["What sets the ceiling", "Cause", f"t/h lost{mark(result.certainty)}"]
    return sections(facts(size_facts(result)), table(headers, limits, "<<") if limits else "")


def _size_found(result: SizeResult) -> str:
    if result.ceiling and result.name.endswith(".storage"):
        return f"out of reach, even at {words.setting(result.ceiling.value)} {result.unit}"
    if result.ceiling:
        return "out of reach at any value"
    if result.status == "always reached":
        return "any value reaches the target"
    return f"at {'least' if words.more_is_better(result) else 'most'} {words.size_value(result)}"


def upgrade_facts(result: UpgradeResult) -> Facts:
    hourly, annual, trust = _gain_cells(result.gain)
    rows = [
        ("Chosen", some(result.chosen, None) or "nothing: no option within the budget helps"),
        ("Cost", f"{words.amount(result.cost)} of {words.amount(result.budget)}"),
        ("Before", _delivers(result.baseline)),
        ("After", _delivers(result)),
        ("Gain", f"{hourly} t/h, {annual} t a year ({trust})"),
    ]
    if result.annual_value is not None and result.chosen:
        years, worth = words.payback_text(result.payback_years), words.amount(result.annual_value)
        rows.append(("Payback", f"{years}, at {worth} a year{mark(result.gain.certainty)}"))
    rows.append(("Best?", f"{'proved' if result.optimal else 'not proved'} ({result.method})"))
    if result.target:
        goal, point = words.target_text(result.target), result.reaches_target
        found = "" if result.curve_optimal else " found"
        reached = f"no set{found} reaches {goal}"
        if point:
            names = some(point.chosen, None) or "nothing"
            reached = (
                f"the cheapest set{found} for {goal} costs {words.amount(point.cost)}: {names}"
            )
        rows.append(("Target", reached))
    return rows


def upgrade_table(result: UpgradeResult) -> Table:
    """The chosen options, each with what it adds to the rest."""
    rows = [
        [
            purchase.option,
            words.amount(purchase.cost),
            *(_gain_cells(purchase.gain) if purchase.gain else "---"),
        ]
        for purchase in result.purchases
    ]
    return ["Option", "Cost", "Adds to the rest, t/h", "t a year", "Certainty"], rows


def _curve_table(result: UpgradeResult) -> str:
    def change(before: CurvePoint, after: CurvePoint) -> str:
        added = [f"+ {name}" for name in after.chosen if name not in before.chosen]
        dropped = [f"− {name}" for name in before.chosen if name not in after.chosen]
        return some([*added, *dropped], None)

    kept = _thinned(result.curve, _MOST_LISTED)
    points = [point for point in result.curve if point in kept or point.chosen == result.chosen]
    rows = [
        [
            f"{'* ' * (point.chosen == result.chosen)}{words.amount(point.cost)}",
            f"{point.k_n:.4f}",
            flow(point.throughput),
            change(before, point),
        ]
        for before, point in itertools.pairwise([points[0], *points])
    ]
    loose = {point.certainty for point in points} - {"exact"}
    title = (
        f"What other budgets buy ({'proved' if result.curve_optimal else 'not proved'} best, "
        f"{max(loose, default='exact')}; {len(points)} of {len(result.curve)} steps)"
    )
    return f"{title}\n{table(['Cost', 'K_n', 't/h', 'Against the row above'], rows, '>>><')}"


def upgrade_text(result: UpgradeResult) -> str:
    chosen = table(*upgrade_table(result), "<>>><") if result.purchases else ""
    return sections(facts(upgrade_facts(result)), chosen, _curve_table(result))


def uncertainty_facts(result: UncertaintyResult) -> Facts:
    (low, high), (worst, best) = result.band, result.extremes
    drawn = f"estimated from {whole(result.samples)} draws"
    rows = [
        ("Nominal", _delivers(result.nominal)),
        ("95% band", f"K_n {low:.4f} to {high:.4f} ({drawn})"),
        (
            "Poor, median, good",
            ", ".join(f"{k:.4f}" for k in result.percentiles.values()) + " (10%, 50%, 90%)",
        ),
    ]
    if not math.isnan(worst + best):
        ends = f"K_n {worst:.4f} to {best:.4f}{mark(result.nominal.certainty)}"
        rows.append(("If all err one way", ends))
    if result.target and result.chance is not None and result.chance_bounds:
        least, most = map(percent, result.chance_bounds)
        chance = f"{percent(result.chance)} chance of {words.target_text(result.target)}"
        rows.append(("Target", f"{chance} (estimated, 95% interval {least} to {most})"))
    return rows


def uncertainty_table(result: UncertaintyResult) -> Table:
    """The inputs that matter most."""
    shown = result.inputs[:_MOST_LISTED]
    rows = [
        [
            item.name,
            words.range_text(item),
            *(f"{k_n:.4f}" for k_n in (item.k_n_at_low, item.k_n_at_high, item.swing)),
        ]
        for item in shown
    ]
    loose = max({item.certainty for item in shown} - {"exact"}, default="exact")
    return ["Most worth pinning down", "Range", "K_n at low", "at high", f"Swing ({loose})"], rows


def uncertainty_text(result: UncertaintyResult) -> str:
    text = table(*uncertainty_table(result), "<<")
    if (hidden := len(result.inputs) - _MOST_LISTED) > 0:
        text += f"\nand {hidden} more, which -o and --json list"
    return sections(facts(uncertainty_facts(result)), text)
