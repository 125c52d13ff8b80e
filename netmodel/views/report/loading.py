"""The section on what the outlets get, and how hard each belt and face is worked."""

import math

from netmodel.results import Result
from netmodel.views.report.document import (
    FLOW,
    PERCENT,
    TEXT,
    WHOLE,
    Note,
    Section,
    TableBlock,
    Value,
)
from netmodel.views.wording import blocked_faces, hourly_and_yearly, mark


def loading_section(result: Result) -> Section:
    cargo = TableBlock(
        "Tonnes by cargo",
        "cargo",
        [("Cargo", TEXT), ("Delivered, t/h", FLOW), ("t a year", WHOLE)],
        [(name, *hourly_and_yearly(result, mean)) for name, mean in result.cargo.items()],
    )
    meaning = (
        "The peak load is the most that an element carries at any moment. It is full while it "
        "carries all that its capacity allows. A face is held back while it sends something, but "
        "less than it would, and blocked while nothing is taken. An outlet is starved while it "
        "could run and gets nothing."
    )
    blocks = (Note(meaning), _outlets(result), cargo, _loads(result))
    return Section("loads", "Outlets and loads", blocks)


def _outlets(result: Result) -> TableBlock:
    columns = [("Outlet", TEXT), ("Delivered, t/h" + mark(result.certainty_of("outlets")), FLOW)]
    columns += [("t a year", WHOLE)]
    if any(use.fed is not None for use in result.outlets.values()):
        columns += [("Share of its capacity fed", PERCENT), ("Time starved", PERCENT)]
    rows = [
        (name, *hourly_and_yearly(result, use.delivered), use.fed, use.starved)[: len(columns)]
        for name, use in result.outlets.items()
    ]
    return TableBlock("Outlets", "outlets", columns, rows)


def _loads(result: Result) -> TableBlock:
    columns = [("Element", TEXT), ("Mean load, t/h", FLOW)]
    columns += [("Peak load, t/h" + mark(result.certainty_of("loads")), FLOW)]
    columns += [("Capacity, t/h", FLOW), ("Time full", PERCENT), ("Time held back", PERCENT)]
    if blocked := blocked_faces(result):
        columns.append(("Time blocked", PERCENT))
    given = result.layout.nodes
    rows: list[tuple[Value, ...]] = []
    for name, load in result.loads.items():
        capacity = given[name].get("capacity", math.inf)
        full = load.full if capacity < math.inf else None
        held_back = load.held_back if name in result.routes else None
        row = (name, result.carried[name], load.peak, capacity, full, held_back, blocked.get(name))
        rows.append(row[: len(columns)])
    return TableBlock("Loads", "loads", columns, rows)
