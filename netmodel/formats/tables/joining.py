"""Attributes from a table, joined by name to a layout that has its arrows already."""

from collections import defaultdict

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats.builder import Draft, has_newer_words
from netmodel.formats.source import Source
from netmodel.formats.tables.columns import is_data_header
from netmodel.formats.tables.entries import Entry, entries_of
from netmodel.formats.tables.layout_reader import parts_of
from netmodel.formats.tables.reading import table_in
from netmodel.formats.values import Data
from netmodel.network.input.belts_on_arrows import arrow_name, belts_as_nodes, is_belt
from netmodel.network.input.headings import canonical
from netmodel.network.input.overrides import with_changes
from netmodel.network.input.source_location import LOOSE_ARROWS, Layout, origin_of
from netmodel.network.input.spelling import appearance, did_you_mean
from netmodel.network.input.yearly_flows import share_among_working_hours


def joined(layout: Layout, source: Source) -> Layout:
    table = table_in(
        source, is_data_header, "a column of names and a known attribute, such as mtbf"
    )
    entries, settings = entries_of(table, source)
    layout = belts_as_nodes(layout).copy()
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
    if draft.origin.version == 1 and not has_newer_words(layout):
        # The notes of an older table stay notes, as they would in a layout of that format.
        origin.version = 1
        origin.overrides = origin_of(layout).overrides
    for name, entry in rows.items():
        place = f"with {source.file}, {entry.place}"
        origin.places |= {(name, canonical(key)): place for key in entry.data}
        if is_belt(entry.data):
            origin.places[name] = place
    share_among_working_hours(changed)
    return changed


def _rows_by_name(layout: Layout, entries: list[Entry], source: Source) -> dict[str, Entry]:
    finder = _Finder(layout, source)
    rows: dict[str, Entry] = {}
    problems: list[str] = []
    for entry in entries:
        if entry.name is None and not is_belt(entry.data):
            continue
        name = finder.name_for(entry)
        if name is None and entry.name is None:
            problems.append(f"{entry.place}: this row has no name")
        elif name is None:
            hint = did_you_mean(str(entry.name), finder.names, earlier=len(problems))
            problems.append(f"{entry.place}: the layout has no element {quoted(entry.name)}{hint}")
        elif name in rows and (is_belt(entry.data) or is_belt(rows[name].data)):
            first = rows[name].place
            problems.append(f"{entry.place}: {quoted(name)}: repeated name, as in {first}")
        else:
            rows[name] = entry
    if problems:
        raise LayoutError(*problems)
    return rows


class _Finder:
    """Finds the element, or the arrow, that a row describes."""

    def __init__(self, layout: Layout, source: Source) -> None:
        self.source = source
        self.by_ends: dict[str, Data] = {
            f"{tail} -> {head}": arrow for tail, head, arrow in layout.edges(data=True)
        }
        labels = filter(None, map(arrow_name, self.by_ends.values()))
        self.names = dict.fromkeys([*map(str, layout), *labels])
        self.by_look = {appearance(name): name for name in self.names}

    def name_for(self, entry: Entry) -> str | None:
        name = f"{entry.tail} -> {'; '.join(entry.heads)}" if entry.name is None else entry.name
        if name in self.names:
            return name
        if (arrow := self.by_ends.get(name)) is not None:
            # A bare arrow takes the name that it would have as a belt.
            arrow["label"] = arrow_name(arrow) or name
            return arrow_name(arrow)
        if alike := self.by_look.get(appearance(name)):
            self.source.warn(f"{quoted(name)} was taken to be {quoted(alike)}", entry.place)
        return alike


def _warn_of_other_arrows(layout: Layout, rows: dict[str, Entry], source: Source) -> None:
    onward: dict[str, set[str]] = defaultdict(set)
    for tail, head, arrow in layout.edges(data=True):
        label = arrow_name(arrow)
        onward[str(tail)] |= {appearance(str(head)), appearance(label)}
        onward[label].add(appearance(str(head)))
    differing = [
        name
        for name, entry in rows.items()
        for cell in entry.heads
        if not any(onward[name].issuperset(map(appearance, p)) for p in [[cell], *parts_of(cell)])
    ]
    if differing:
        source.warn(
            "the table has arrows that the layout lacks, and they were not used: from "
            + listed(differing)
        )
