"""The studies' results, for the terminal."""

import itertools
import math
import textwrap
from collections.abc import Sequence
from typing import TypeVar

from netmodel.studies import Comparison, SizeResult, SweepResult, UncertaintyResult, UpgradeResult
from netmodel.studies.comparison.differences import Difference
from netmodel.studies.execution.interlocked_check import InterlockedCheck
from netmodel.studies.scenarios.outcomes import Delivery, Gain, Performance
from netmodel.studies.upgrades.result import CurvePoint
from netmodel.views import study_wording as words
from netmodel.views.numbers import around, decimals, flow, percent, rate, ratio, whole
from netmodel.views.text.terminal import facts, printable, sections, table
from netmodel.views.wording import mark, some

Facts = list[tuple[str, str]]
Table = tuple[list[str], list[list[str]]]

_MOST_ROWS, _MOST_COLUMNS, _MOST_LISTED = 40, 11, 12
_T = TypeVar("_T")


def thinned(items: Sequence[_T], most: int) -> list[_T]:
    """At most so many, evenly spread, with both ends."""
    if len(items) <= most:
        return list(items)
    return [items[round(i * (len(items) - 1) / (most - 1))] for i in range(most)]


def _cells(performance: Performance) -> list[str]:
    wordings = words.k_n_text, words.hourly, words.yearly, words.trust
    return [worded(performance) for worded in wordings]


def delivers(figure: Performance | Delivery) -> str:
    k_n = f"K_n {words.k_n_text(figure)}, " if isinstance(figure, Performance) else ""
    return (
        f"{k_n}{words.hourly(figure)} t/h, {words.yearly(figure)} t a year ({words.trust(figure)})"
    )


def _gain_cells(gain: Gain) -> list[str]:
    return [
        words.signed(words.hourly(gain), gain.throughput),
        words.signed(words.yearly(gain), gain.annual_tonnes),
        words.trust(gain),
    ]


def interlocked_table(check: InterlockedCheck) -> Table:
    baseline, *others = check.designs
    rows = [[baseline.name, words.hourly(baseline), "", "", words.trust(baseline)]]
    for design in others:
        gain, _, trust = _gain_cells(design.gain)
        usual = words.signed(flow(round(design.default_gain, 9) + 0.0), design.default_gain)
        note = " (the better choice)" * (design.name == check.other_choice)
        rows.append([design.name + note, words.hourly(design), gain, usual, trust])
    return ["With interlocked belts", "t/h", "Gain", "Gain by default", "Certainty"], rows


def interlocked_text(check: InterlockedCheck | None) -> str:
    return table(*interlocked_table(check), "<>>><") if check else ""


def comparison_text(result: Comparison) -> str:
    first, *others = result.designs
    totals = [[design.name, *_cells(design)] for design in result.designs]
    gains = [[design.name, *_gain_cells(design.gain)] for design in others]
    return sections(
        table(["Design", "K_n", "t/h", "t a year", "Certainty"], totals, "<>>><"),
        table([f"Gain over {first.name}", "t/h", "t a year", "Certainty"], gains, "<>><"),
        interlocked_text(result.interlocked),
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
    return sections(text, hidden * (shown < total), interlocked_text(result.interlocked))


def _listing(result: SweepResult) -> tuple[str, int]:
    rows = []
    for row in thinned(result.rows, _MOST_ROWS):
        values = map(words.axis_value, result.axes, row.values)
        performance = row.performance
        figures = ["-", "-", "-", textwrap.shorten(f"failed: {row.error}", 80, placeholder="…")]
        if performance:
            figures = _cells(performance)
        rows.append([*values, *figures])
    headers = [*map(words.axis_title, result.axes), "K_n", "t/h", "t a year", "Certainty"]
    return table(headers, rows, ">" * (len(headers) - 1) + "<"), len(rows)


def _grid(result: SweepResult) -> tuple[str, int]:
    down, across = result.axes
    ys = thinned(range(len(down.values)), _MOST_ROWS)
    xs = thinned(range(len(across.values)), _MOST_COLUMNS)
    cells = {(y, x): result.rows[y * len(across.values) + x] for y in ys for x in xs}
    performances = {place: row.performance for place, row in cells.items()}
    rows = [
        [words.axis_value(down, down.values[y])]
        + [words.k_n_text(found) if (found := performances[y, x]) else "failed" for x in xs]
        for y in ys
    ]
    margin = max(map(words.k_n_margin, filter(None, performances.values())), default=0)
    trust = result.certainty
    within = "" if trust == "exact" else f", to ± {words.rounded(margin, 2, up=True)}"
    title = printable(f"K_n ({trust}{within}). Across: {words.axis_title(across)}")
    headers = [
        words.axis_title(down),
        *(words.axis_value(across, across.values[x]) for x in xs),
    ]
    return f"{title}\n{table(headers, rows, '>')}", len(cells)


def size_facts(result: SizeResult) -> Facts:
    rows = [("Target", words.target_text(result.target)), (result.name, _size_found(result))]
    certainty = (result.delivered or result).certainty
    scale, unit = words.shown_unit(result)
    if result.status == "reached" and certainty != "exact":
        low, high = (
            "no limit" if end is None else words.rounded(scale * end, 3, up=up)
            for end, up in zip(result.value_bounds, (False, True), strict=True)
        )
        label = "95% interval" if certainty == "estimated" else "Proved bounds"
        rows.append((label, f"{low} to {high} {unit}"))
    if result.present is not None:
        rows.append(("Now", f"{words.setting(scale * result.present)} {unit}"))
    rows.append(("Ceiling" if result.ceiling else "Gives", delivers(result)))
    if result.delivered:
        rows.append((f"Of that, {result.delivered.name}", delivers(result.delivered)))
    if result.interlocked:
        found = "out of reach"
        if (value := result.interlocked_value) is not None:
            found = (
                f"{words.rounded(scale * value, 3, up=result.more_is_better)} {unit} (estimated)"
            )
        rows.append(("If interlocked", found))
    return rows


def size_text(result: SizeResult) -> str:
    def lost(shortfall: float) -> str:
        # A simulated loss comes from brief runs.
        is_rough = result.certainty == "estimated" and shortfall >= 1
        return rate(float(f"{shortfall:.2g}")) if is_rough else flow(shortfall)

    limits = [[share.element, share.cause, lost(share.shortfall)] for share in result.limited_by]
    headers = ["What sets the ceiling", "Cause", f"t/h lost{mark(result.certainty)}"]
    ceiling = table(headers, limits, "<<") if limits else ""
    return sections(facts(size_facts(result)), ceiling, interlocked_text(result.interlocked))


def _size_found(result: SizeResult) -> str:
    if result.ceiling and result.best_value is not None:
        return f"out of reach; it does best near {rate(result.best_value, 3)} {result.unit}"
    if result.ceiling and result.name.endswith(".storage"):
        return f"out of reach, even at {words.setting(result.ceiling.value)} {result.unit}"
    if result.ceiling:
        return "out of reach at any value"
    if result.status == "always reached":
        return "any value reaches the target"
    first, last = ("least", "most") if result.more_is_better else ("most", "least")
    found = f"at {first} {words.size_value(result)}"
    if result.up_to is None:
        return found
    return (
        f"{found}, and at {last} {words.sized(result, result.up_to, up=not result.more_is_better)}"
    )


def upgrade_facts(result: UpgradeResult) -> Facts:
    hourly, annual, trust = _gain_cells(result.gain)
    rows = [
        ("Chosen", some(result.chosen, None) or "nothing: no option within the budget helps"),
        ("Cost", f"{words.amount(result.cost)} of {words.amount(result.budget)}"),
        ("Before", delivers(result.baseline)),
        ("After", delivers(result)),
        ("Gain", f"{hourly} t/h, {annual} t a year ({trust})"),
    ]
    if result.annual_value is not None and result.chosen:
        years, worth = words.payback_text(result.payback_years), words.amount(result.annual_value)
        if (margin := words.margin_of(result.gain)) and result.gain.throughput:
            doubt = abs(result.annual_value * margin / result.gain.throughput)
            worth = words.amount(
                round(result.annual_value, decimals(around(result.annual_value, doubt), 9))
            )
        rows.append(("Payback", f"{years}, at {worth} a year{mark(result.gain.certainty)}"))
    rows.append(("Best?", f"{'proved' if result.optimal else 'not proved'} ({result.method})"))
    if result.target:
        goal, point = words.target_text(result.target), result.reaches_target
        found = "" if result.curve_optimal and not result.target.of else " found"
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

    kept = thinned(result.curve, _MOST_LISTED)
    points = [point for point in result.curve if point in kept or point.chosen == result.chosen]
    rows = [
        [
            f"{'* ' * (point.chosen == result.chosen)}{words.amount(point.cost)}",
            *_cells(point)[:2],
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
    return sections(
        facts(upgrade_facts(result)),
        chosen,
        interlocked_text(result.interlocked),
        _curve_table(result),
    )


def uncertainty_facts(result: UncertaintyResult) -> Facts:
    (low, high), (worst, best) = result.band, result.extremes
    drawn = f"estimated from {whole(result.samples)} draws"
    if result.predicted_samples:
        drawn += f", {whole(result.predicted_samples)} of them predicted from the rest"
        drawn += f", as good as {whole(result.effective_samples)} solved"
    # The 95% interval of an end of a normal band is this share of its width, over the root of n.
    sampling = 1.34 * (high - low) / math.sqrt(result.effective_samples or result.samples)
    blur = words.k_n_margin(result.nominal)

    def shown(*k_n: float, margin: float = math.hypot(sampling, blur)) -> list[str]:
        return [ratio(around(value, margin)) for value in k_n]

    rows = [
        ("Nominal", delivers(result.nominal)),
        ("95% band", f"K_n {' to '.join(shown(low, high))} ({drawn})"),
        ("Poor, median, good", f"{', '.join(shown(*result.percentiles.values()))} (10%, 50%, 90%)"),
    ]
    if not math.isnan(worst + best):
        ends = " to ".join(shown(worst, best, margin=blur))
        rows.append(("If all err one way", f"K_n {ends}{mark(result.nominal.certainty)}"))
    if result.target and result.chance is not None and result.chance_bounds:
        least, most = map(percent, result.chance_bounds)
        chance = f"{words.chance_text(result)} chance of {words.target_text(result.target)}"
        rows.append(("Target", f"{chance} (estimated, 95% interval {least} to {most})"))
    return rows


def uncertainty_table(result: UncertaintyResult) -> Table:
    """The inputs that matter most."""
    shown, blur = result.inputs[:_MOST_LISTED], words.k_n_margin(result.nominal)
    rows = [
        [
            item.name + " (rough)" * item.is_rough,
            words.range_text(item),
            *(ratio(around(k_n, blur)) for k_n in (item.k_n_at_low, item.k_n_at_high)),
            # Both ends have the same random numbers, so their distance is the better known.
            f"{item.swing:.4f}",
        ]
        for item in shown
    ]
    loose = max({item.certainty for item in shown} - {"exact"}, default="exact")
    return ["Most worth pinning down", "Range", "K_n at low", "at high", f"Swing ({loose})"], rows


def uncertainty_text(result: UncertaintyResult) -> str:
    text = table(*uncertainty_table(result), "<<")
    if (hidden := len(result.inputs) - _MOST_LISTED) > 0:
        text += f"\nand {hidden} more, which -o and --json list"
    return sections(facts(uncertainty_facts(result)), text, interlocked_text(result.interlocked))
