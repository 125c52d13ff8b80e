"""Attributes from a table, joined by name to a layout that has its arrows already."""

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats.draft import Draft
from netmodel.formats.source import Source
from netmodel.formats.tables.columns import is_data_header
from netmodel.formats.tables.entries import Entry, entries_of
from netmodel.formats.tables.layout_reader import parts_of
from netmodel.formats.tables.reading import table_in
from netmodel.formats.values import Data
from netmodel.network.arrows import arrow_name, belts_as_nodes, is_belt
from netmodel.network.names import appearance, did_you_mean
from netmodel.network.origin import LOOSE_ARROWS, Layout, origin_of, set_origin
from netmodel.network.overrides import canonical, with_changes

_HINTS = 5


def joined(layout: Layout, source: Source) -> Layout:
    table = table_in(
        source, is_data_header, "a column of names and a known attribute, such as mtbf"
    )
    entries, settings = entries_of(table, source)
    layout = belts_as_nodes(layout)
    origin = origin_of(layout)
    layout = layout.copy()
    set_origin(layout, origin)
    rows = _rows_by_name(layout, entries, source)
    _warn_of_other_arrows(layout, rows, source)
    changed = with_changes(layout, {name: entry.data for name, entry in rows.items() if entry.data})

    draft = Draft(source)
    draft.add_settings(settings)
    # Loose arrows are a matter for the drawing, which may have been mended since.
    given = {k: v for k, v in draft.graph.items() if v is not None and k != LOOSE_ARROWS}
    for key in [key for key in changed.graph if canonical(key) in given]:
        del changed.graph[key]
    changed.graph.update(given)

    origin = origin_of(changed)
    origin.warnings += source.warnings
    origin.places |= {(None, key): f"with {source.file}" for key in given}
    for name, entry in rows.items():
        place = f"with {source.file}, {entry.place}"
        origin.places |= {(name, canonical(key)): place for key in entry.data}
        if is_belt(entry.data):
            origin.places[name] = place
    return changed


def _rows_by_name(layout: Layout, entries: list[Entry], source: Source) -> dict[str, Entry]:
    names = [*map(str, layout), *(arrow_name(arrow) for _, _, arrow in layout.edges(data=True))]
    exact = set(filter(None, names))
    by_look = {appearance(name): name for name in exact}
    rows: dict[str, Entry] = {}
    problems: list[str] = []
    for entry in entries:
        if entry.name is None:
            if not is_belt(entry.data):
                continue
            if (name := _name_by_ends(layout, entry)) is None:
                problems.append(f"{entry.place}: this row has no name")
                continue
        elif (
            name := entry.name if entry.name in exact else _alike(entry, by_look, source)
        ) is None:
            hint = did_you_mean(entry.name, exact) if len(problems) < _HINTS else ""
            problems.append(f"{entry.place}: the layout has no element {quoted(entry.name)}{hint}")
            continue
        if name in rows and (is_belt(entry.data) or is_belt(rows[name].data)):
            problems.append(
                f"{entry.place}: {quoted(name)}: repeated name, as in {rows[name].place}"
            )
        rows[name] = entry
    if problems:
        raise LayoutError(*problems)
    return rows


def _alike(entry: Entry, by_look: dict[str, str], source: Source) -> str | None:
    name = by_look.get(appearance(str(entry.name)))
    if name is not None:
        source.warn(f"{quoted(entry.name)} was taken to be {quoted(name)}", entry.place)
    return name


def _name_by_ends(layout: Layout, entry: Entry) -> str | None:
    """The name of the belt that a row gives only by its ends. A bare arrow there takes it."""
    if len(entry.heads) != 1:
        return None
    name = f"{entry.tail} -> {entry.heads[0]}"
    if name in layout:
        return name
    arrow: Data | None = layout.get_edge_data(entry.tail, entry.heads[0])
    return None if arrow is None else arrow_name(arrow) or arrow.setdefault("label", name)


def _warn_of_other_arrows(layout: Layout, rows: dict[str, Entry], source: Source) -> None:
    onward = {str(name): {appearance(str(h)) for h in heads} for name, heads in layout.adjacency()}
    onward |= {
        label: {appearance(str(head))}
        for _, head, arrow in layout.edges(data=True)
        if (label := arrow_name(arrow)) and label not in onward
    }
    differing = [
        name
        for name, entry in rows.items()
        for cell in entry.heads
        if not any(onward[name].issuperset(map(appearance, p)) for p in [[cell], *parts_of(cell)])
    ]
    if differing:
        source.warn(
            f"the table has arrows that the layout lacks, and they were not used: from "
            f"{listed(differing)}"
        )
