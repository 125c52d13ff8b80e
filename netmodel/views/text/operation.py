"""Tables of loads, outlets and cargo, for an analysis or a simulation."""

from netmodel.results import Result
from netmodel.views.numbers import flow, percent, whole
from netmodel.views.text.terminal import listing
from netmodel.views.wording import AnyResult, blocked_faces, hourly_and_yearly, mark


def loads_table(result: Result, most: int | None) -> str:
    """Those that are longest full, held back or blocked come first."""
    blocked = blocked_faces(result)
    shares = {
        name: (load.full, load.held_back, *[blocked.get(name, 0.0)] * bool(blocked))
        for name, load in result.loads.items()
        if load.peak
    }
    rows = [
        (name, flow(result.loads[name].peak), *(_share(share or None) for share in shares[name]))
        for name in sorted(shares, key=lambda name: -round(max(shares[name]), 9))
    ]
    peak = "Peak load, t/h" + mark(result.certainty_of("loads"))
    headers = ("Element", peak, "Time full", "Held back", *["Blocked"] * bool(blocked))
    return listing(headers, rows, most)


def outlets_table(result: AnyResult, note: str, most: int | None) -> str:
    """Empty for one outlet with no capacity, which would only repeat the throughput."""
    has_capacity = any(use.fed is not None for use in result.outlets.values())
    if len(result.outlets) < 2 and not has_capacity:
        return ""
    headers = ("Outlet", f"Delivered, t/h{note}", "t a year", "Of its capacity", "Starved")
    rows = [
        (name, *_tonnes(result, use.delivered), _share(use.fed), _share(use.starved))
        for name, use in result.outlets.items()
    ]
    shown = 5 if has_capacity else 3
    return listing(headers[:shown], [row[:shown] for row in rows], most)


def cargo_table(result: AnyResult) -> str:
    rows = [(name, *_tonnes(result, mean)) for name, mean in result.cargo.items()]
    return listing(("Cargo", "t/h", "t a year"), rows, None)


def _tonnes(result: AnyResult, mean: float) -> tuple[str, str]:
    hourly, yearly = hourly_and_yearly(result, mean)
    return flow(hourly), whole(yearly)


def _share(share: float | None) -> str:
    return "-" if share is None else percent(share)
