"""An analysis as terminal text."""

import textwrap
from collections.abc import Sequence

from netmodel.results import Result, Step
from netmodel.views import numbers
from netmodel.views.text import terminal
from netmodel.views.wording import assumption, certainty_of, mark, some

_WIDTH = 100
_RULES = {
    "idlers": "idlers of",
    "cycle": "cycle of",
    "start-ups": "start-ups of",
    "line": "line of",
    "series": "in series:",
    "parallel": "side by side:",
    "core": "core of",
}


def summary(result: Result, demand: float | None, most: int | None) -> str:
    """The answer on one screen. Tables stop after `most` rows."""
    return terminal.sections(
        terminal.facts(_headlines(result, demand)), _routes(result, most), _losses(result, most)
    )


def _headlines(result: Result, demand: float | None) -> list[tuple[str, str]]:
    all_working = f"{numbers.flow(result.all_working)} t/h"
    if result.bottleneck:
        all_working += f"; bottleneck: {some(result.bottleneck, 4)}"
    time = (
        f"{numbers.percent(result.full_flow)} at full flow, "
        f"{numbers.percent(result.standstill)} at standstill"
    )
    if demand is not None:
        time += (
            f", {numbers.percent(result.chance_of(demand))} at {numbers.flow(demand)} t/h or more"
        )
    return [
        ("K_n", f"{result.k_n:.4f} ({certainty_of(result)})"),
        ("Throughput", f"{numbers.flow(result.throughput)} of {numbers.flow(result.inflow)} t/h"),
        (
            "A year",
            f"{numbers.whole(result.annual_tonnes)} t in {numbers.whole(result.operating_hours)} h",
        ),
        ("All working", all_working),
        ("Time", time + mark(result.certainty_of("distribution"))),
        ("Failures", assumption(result.failures)),
        ("Method", result.method),
    ]


def _table(
    headers: Sequence[str], rows: list[tuple[str, ...]], most: int | None, align: str = ""
) -> str:
    if not rows:
        return ""
    if most is None or len(rows) <= most + 1:
        return terminal.table(headers, rows, align)
    rest = f"and {numbers.whole(len(rows) - most)} more; --all lists them"
    return f"{terminal.table(headers, rows[:most], align)}\n{rest}"


def _routes(result: Result, most: int | None) -> str:
    worst_first = sorted(result.routes.items(), key=lambda route: (route[1], route[0]))
    rows: list[tuple[str, ...]] = [(name, numbers.percent(chance)) for name, chance in worst_first]
    return _table(("Face", "Working route" + mark(result.certainty_of("routes"))), rows, most)


def _losses(result: Result, most: int | None) -> str:
    ranked = sorted(result.elements.items(), key=lambda item: (-round(item[1].loss, 9), item[0]))
    rows: list[tuple[str, ...]] = [
        (
            name,
            numbers.flow(element.loss),
            numbers.whole(element.loss * result.operating_hours),
            *(numbers.rate(rate, 3) for rate in (element.lambda_, element.mu, element.gamma)),
        )
        for name, element in ranked
        if element.gamma or element.loss
    ]
    gain = "Gain, t/h" + mark(result.certainty_of("loss"))
    return _table(("If it never failed", gain, "t a year", "λ, /h", "μ, /h", "γ"), rows, most)


def review(result: Result, most: int | None) -> str:
    """What a design review asks next."""
    figures = result.review
    note = mark(figures.certainty)
    gains: list[tuple[str, ...]] = [
        (name, numbers.flow(gain), numbers.whole(gain * result.operating_hours))
        for name, gain in figures.capacity_gains.items()
        if gain
    ]
    shortfall = result.inflow - result.throughput
    shares: list[tuple[str, ...]] = [
        (s.element, s.cause, numbers.flow(s.shortfall), numbers.percent(s.shortfall / shortfall))
        for s in figures.shares
        if shortfall
    ]
    heading = f"Shortfall of {numbers.flow(shortfall)} t/h"
    return terminal.sections(
        _table(("If its capacity were lifted", f"Gain, t/h{note}", "t a year"), gains, most)
        or "No capacity, lifted alone, would gain anything.",
        _table((heading, "Cause", f"t/h{note}", "Share"), shares, most, "<<"),
        _stops(result, most),
    )


def _stops(result: Result, most: int | None) -> str:
    singles, pairs = result.review.critical_elements, result.review.critical_pairs
    count = sum(len(one) * len(other) for one, other in pairs)
    lines = [
        _wrapped(f"Each of these stops everything: {some(singles, most)}")
        if singles
        else "No single failure stops everything.",
        f"Pairs that stop everything ({numbers.whole(count)}):"
        if pairs
        else "No other pair of failures stops everything.",
    ]
    for groups in pairs[:most]:
        one, other = (g[0] if len(g) == 1 else f"any of ({some(g, most)})" for g in groups)
        lines.append(_wrapped(f"{one} with {other}", "  "))
    if most is not None and len(pairs) > most:
        lines.append("  and more; --all lists them")
    return "\n".join(lines)


def explanation(result: Result) -> str:
    """Each collapse and each level of the recursion, with its arithmetic."""
    key = (
        "Each step makes one equivalent element. Its λ, μ (/h) and γ are for being stopped\n"
        "altogether, and m is its offered flow: its mean output if all downstream took it."
    )
    if result.certainty != "exact":
        key += f"\nThe answer is {result.certainty}, so the flows below are not exact."
    last = f"K_n = {result.throughput:.6g} / {result.inflow:.6g} = {result.k_n:.6f}"
    return terminal.sections(key, *map(_step, result.steps), last)


def _step(step: Step) -> str:
    name = "" if step.rule == "idlers" else f"{step.name} "
    figures = {"λ": step.lambda_, "μ": step.mu, "γ": step.gamma, "m": step.offered}
    known = [f"{key} {value:.6g}" for key, value in figures.items() if value is not None]
    lines = [_wrapped(f"{name}{_RULES[step.rule]} {some(step.parts, 30)}")]
    lines += [_wrapped(line, "    ") for line in step.working]
    return "\n".join(lines + [f"    → {', '.join(known)}"] * bool(known))


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(
        terminal.printable(text),
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + "    ",
        break_on_hyphens=False,
        break_long_words=False,
    )
