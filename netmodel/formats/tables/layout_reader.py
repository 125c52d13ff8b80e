"""A layout from a table: `name` and `to`, or `name`, `from` and `to`, or a mix of both."""

import re
from itertools import product

from netmodel.errors import LayoutError, quoted
from netmodel.formats.builder import Draft
from netmodel.formats.source import Source
from netmodel.formats.tables.arrow_count import refuse_too_many_arrows
from netmodel.formats.tables.columns import find_columns, is_data_header, is_layout_header
from netmodel.formats.tables.entries import Entry, entries_of
from netmodel.formats.tables.reading import Table, table_in
from netmodel.network.input.belts_on_arrows import is_belt, mark_transfer_points
from netmodel.network.input.source_location import Layout
from netmodel.network.input.spelling import appearance, did_you_mean


def read(source: Source) -> Layout:
    wanted = "the columns name and to, or name, from and to"
    table = table_in(source, is_layout_header, wanted, refuse_too_many_arrows)
    entries, settings = entries_of(table, source)
    _warn_of_what_may_surprise(table, entries, source)
    names = find_columns(table.header).name
    builder = _Builder(Draft(source), {text for (_, i), text in table.struck.items() if i == names})
    builder.draft.add_settings(settings)
    return builder.build(_with_points_apart(entries, source))


def _warn_of_what_may_surprise(table: Table, entries: list[Entry], source: Source) -> None:
    for sheet in table.sheets_with(is_data_header):
        source.warn(
            f"the sheet {quoted(sheet)} has data on elements, which counts only if it is "
            "given with --data and --data-sheet"
        )
    for entry in entries:
        if entry.name and re.match(r"#\s*[^\W\d]", entry.name):
            source.warn(f"{quoted(entry.name)} was read as an element, not a comment", entry.place)


def parts_of(cell: str) -> list[list[str]]:
    """The ways to cut a cell into several names, likeliest first."""
    cuts = (re.split(separators, cell) for separators in (r"[;\n]", r"[;\n,|]", r"[;,|+/\s]"))
    return [[part.strip() for part in parts if part.strip()] for parts in cuts]


def _with_points_apart(entries: list[Entry], source: Source) -> list[Entry]:
    """The rows with their points renamed, if belts and points are numbered separately.

    That shows when a belt starts at `2`, though the belt named `2` ends somewhere else.
    """
    own_rows = {entry.name for entry in entries if entry.tail is None}
    belts = {e.name: e for e in entries if e.name and e.tail and e.heads and e.name not in own_rows}

    def leads_to(feeder: Entry, name: str) -> bool:
        return any(name in parts for cell in feeder.heads for parts in [[cell], *parts_of(cell)])

    if not any(
        belt.tail in belts and belt.tail.isdigit() and not leads_to(belts[belt.tail], name)
        for name, belt in belts.items()
    ):
        return entries
    source.warn("belts and points share numbers, so such points were named as in 'point 2'")
    points = {name: f"point {name}" for name in belts if name.isdigit()}
    return [
        entry._replace(
            tail=entry.tail and points.get(entry.tail, entry.tail),
            heads=[points.get(head, head) for head in entry.heads],
        )
        for entry in entries
    ]


class _Builder:
    def __init__(self, draft: Draft, struck: set[str]) -> None:
        self.draft = draft
        self.struck = struck
        self.problems: list[str] = []
        self.by_look: dict[str, str] = {}
        self.points: set[str] = set()

    def build(self, entries: list[Entry]) -> Layout:
        own_rows = {entry.name for entry in entries if entry.tail is None}
        mentioned = {end for entry in entries for end in (entry.tail, *entry.heads)}
        elements, arrows = [], []
        for entry in entries:
            if _is_arrow(entry, own_rows, mentioned):
                arrows.append(entry)
            elif entry.name is not None:
                elements.append(entry)
                self.add_element(entry.name, entry)
            elif entry.tail is not None or entry.heads or is_belt(entry.data):
                self.problems.append(f"{entry.place}: this row has no name")
            elif entry.data:
                self.draft.source.warn("this row has no name, so it was not read", entry.place)
        self.add_points(entries)
        for entry in elements:
            self.connect(str(entry.name), entry)
        for name, tail, heads, data, place in arrows:
            label = {} if name is None else {"label" if "label" not in data else "name": name}
            for start, end in product(self.targets([str(tail)], place), self.targets(heads, place)):
                self.draft.add_arrow(start, end, data | label, place)
        if self.problems:
            raise LayoutError(*self.problems)
        layout = self.draft.finish()
        mark_transfer_points(layout, {p for p in self.points if "kind" not in layout.nodes[p]})
        return layout

    def add_element(self, name: str, entry: Entry) -> None:
        if name in self.draft.elements:
            first = self.draft.origin.places[name]
            self.problems.append(
                f"{entry.place}: {quoted(name)}: repeated name, as in {first}. Each element has "
                "one row; list several targets in one cell, with ';' between them"
            )
        else:
            self.draft.add_element(name, entry.data, entry.place)
            self.by_look.setdefault(appearance(name), name)

    def add_points(self, entries: list[Entry]) -> None:
        """In a row with a `from`, any end that has no row of its own is a transfer point."""
        ends = [
            (end, entry)
            for entry in entries
            if entry.tail is not None
            for end in (entry.tail, *entry.heads)
            if not self.listed(end)
        ]
        for name, entry in ends:
            if self.known(name) is None and name not in self.struck:
                self.add_element(name, entry._replace(data={}))
                self.points.add(name)

    def connect(self, name: str, entry: Entry) -> None:
        for tail in self.targets([] if entry.tail is None else [entry.tail], entry.place):
            self.draft.add_arrow(tail, name, {}, entry.place)
        for head in self.targets(entry.heads, entry.place):
            self.draft.add_arrow(name, head, {}, entry.place)

    def known(self, name: str, place: str = "") -> str | None:
        """The element that `name` means. With a `place`, a doubtful match is warned of."""
        if name in self.draft.elements:
            return name
        found = self.by_look.get(appearance(name))
        if found is None:
            # A column of numbers with a blank in it is often saved as 2.0, 3.0.
            return self.by_look.get(name[:-2]) if re.fullmatch(r"\d+[.,]0", name) else None
        if place:
            warning = (
                f"{quoted(name)} was taken to be {quoted(found)}: they differ only by spaces, "
                "or by look-alike Latin and Cyrillic letters"
            )
            self.draft.source.warn(warning, place)
        return found

    def listed(self, cell: str) -> list[str]:
        """The names in a cell, if all of them are known."""
        if self.known(cell) is not None:
            return [cell]
        return next((p for p in parts_of(cell) if None not in map(self.known, p)), [])

    def targets(self, cells: list[str], place: str) -> list[str]:
        found = []
        for cell in cells:
            for name in self.listed(cell) or parts_of(cell)[1] or [cell]:
                if (target := self.known(name, place)) is not None:
                    found.append(target)
                    continue
                hint = did_you_mean(name, self.draft.elements, earlier=len(self.problems))
                hint = " that is not struck out" if name in self.struck else hint
                self.problems.append(f"{place}: unknown target: {quoted(name)} has no row{hint}")
        return found


def _is_arrow(entry: Entry, own_rows: set[str | None], mentioned: set[str | None]) -> bool:
    """Whether a row is an arrow, which is a belt only if it carries data."""
    if entry.tail is None or not entry.heads:
        return False
    if entry.name is None:
        return True
    is_between_rows = len(entry.heads) == 1 and {entry.tail, *entry.heads} <= own_rows
    return is_between_rows and (entry.name in own_rows or entry.name not in mentioned)
