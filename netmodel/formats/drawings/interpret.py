"""From what an editor saved to what its user saw: names, titles, containers and loose ends."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats import limits
from netmodel.formats.builder import Arrow, Draft, Namer
from netmodel.formats.drawings.arrowheads import add_routes
from netmodel.formats.drawings.labels import read_label, with_label_lines
from netmodel.formats.source import Source
from netmodel.formats.values import Data, as_text, settled
from netmodel.network.input.attributes import ATTRIBUTES, is_blank
from netmodel.network.input.belts_on_arrows import is_belt
from netmodel.network.input.source_location import Layout


@dataclass(slots=True)
class Item:
    """What shapes and lines share. `label` is the text that the editor shows."""

    place: str = ""
    label: str = ""
    pairs: list[tuple[str, Any]] = field(default_factory=list)
    defaults: Data = field(default_factory=dict)
    # Hidden, or struck out, and so no part of the layout.
    is_hidden: bool = field(default=False, kw_only=True)


@dataclass(slots=True)
class Shape(Item):
    id: str = ""
    # Set when the file gives the name outright, and no label is to be searched for one.
    name: str | None = None
    # Drawn by hand, so its id means nothing, and with no arrow and no data it is a mere note.
    is_drawn: bool = False
    is_title: bool = False
    is_container: bool = False


@dataclass(slots=True)
class Line(Item):
    tail: str | None = None
    head: str | None = None
    is_drawn: bool = False
    # Whether an arrowhead is drawn at the tail, and at the head.
    tips: tuple[bool, bool] = (False, True)


class Drawing:
    """Shapes and lines by their ids, to be turned into a layout with names."""

    def __init__(self, source: Source) -> None:
        self.draft = Draft(source)
        self.shapes: dict[str, Shape] = {}
        self.lines: list[Line] = []
        self._warn = source.warn

    def add_shape(self, shape: Shape) -> None:
        if self.shapes.setdefault(shape.id, shape) is not shape:
            where = f"{shape.place}: " if shape.place else ""
            raise LayoutError(f"{where}repeated name: two nodes have the id {quoted(shape.id)}")

    def finish(self) -> Layout:
        items: list[Item] = [*self.shapes.values(), *self.lines]
        limits.within(sum(len(item.defaults) for item in items), limits.VALUES, "values")
        for item in [each for each in items for _, value in each.pairs if value != value]:
            item.pairs = self.draft.without_nan(item.pairs)
        self._drop_hidden()
        names = self._add_elements()
        self._add_arrows(names)
        if outlets := self.draft.graph.get("outlets"):
            self.draft.graph["outlets"] = _by_name(outlets, names)
        return self.draft.finish()

    def _drop_hidden(self) -> None:
        """An arrow goes with the shape that it is attached to."""
        gone = {shape.id for shape in self.shapes.values() if shape.is_hidden}
        for line in self.lines if gone else ():
            line.is_hidden |= line.tail in gone or line.head in gone

        def name(end: str | None) -> str:
            shape = self.shapes.get(end or "")
            return (shape and (_shown_and_data(shape)[0] or shape.id)) or "nothing"

        if lines := [f"{name(a.tail)} -> {name(a.head)}" for a in self.lines if a.is_hidden]:
            self._warn(f"arrows that the picture does not show were left out: {listed(lines)}")
            self.lines = [line for line in self.lines if not line.is_hidden]
        if gone:
            names = [name(identity) for identity in self.shapes if identity in gone]
            self._warn(f"hidden and struck-out shapes were left out: {listed(names)}")
            self.shapes = {key: shape for key, shape in self.shapes.items() if key not in gone}

    def _add_elements(self) -> dict[str, str]:
        """Add the shapes that are elements, and return their names by id."""
        attached = {end for line in self.lines for end in (line.tail, line.head)}
        found: list[tuple[Shape, str, Data]] = []
        notes: list[str] = []
        unnamed: list[str] = []
        for shape in self.shapes.values():
            if shape.name is not None:
                found.append((shape, shape.name, shape.defaults | with_label_lines(shape.pairs)))
                continue
            shown, typed = _shown_and_data(shape)
            is_aside = shape.is_drawn and shape.id not in attached
            if is_aside and shape.is_title:
                shown, typed = _shown_and_data(shape, needs_name=False)
            if shape.is_container or (is_aside and (shape.is_title or not _has_data(typed))):
                what = "container" if shape.is_container else "text"
                self.draft.read_title(shown or shape.label, typed, what, shape.place)
                if shown and not (shape.is_title or shape.is_container or _settings(typed)):
                    notes.append(shown)
                continue
            if not shown and shape.is_drawn:
                unnamed.append(shown := f"unnamed {len(unnamed) + 1}")
            self._warn_of_description(shape)
            found.append((shape, shown or shape.id, shape.defaults | typed))
        if notes:
            self._warn(f"shapes with no arrows and no data were left out: {listed(notes)}")
        if unnamed:
            self._warn(f"shapes with no label were given names: {listed(unnamed)}")
        namer = Namer(name for _, name, _ in found)
        names = {}
        for shape, wanted, data in found:
            names[shape.id] = name = namer.unique(wanted)
            self.draft.add_element(name, data, shape.place)
        self.draft.warn_of_repeats(namer.repeats)
        return names

    def _warn_of_description(self, item: Item) -> None:
        for key, value in item.pairs:
            if key == "description" and is_belt(dict(read_label(str(value))[1])):
                self._warn(
                    "attributes in a description are not read: put them in the label", item.place
                )

    def _add_arrows(self, names: dict[str, str]) -> None:
        read = [(line, *_line_data(line)) for line in self.lines]
        namer = Namer((shown for _, shown, _ in read), names.values())
        loose, routes = [], []
        bare: Counter[str] = Counter()
        for line, shown, data in read:
            ends = (line.head, line.tail) if line.tips == (True, False) else (line.tail, line.head)
            tail, head = (None if end is None else names.get(end) for end in ends)
            if ends == (None, None) and not any(line.tips) and not shown and not is_belt(data):
                self._warn("a plain line that touches no shape was left out", line.place)
            elif tail is None or head is None:
                start, end = (self._end(end, names) for end in ends)
                loose.append(f"{quoted(shown) + ' ' if shown else ''}from {start} to {end}")
            else:
                if shown:
                    data["label"] = namer.unique(shown) if line.is_drawn else shown
                elif line.is_drawn and not is_belt(data):
                    bare[f"{tail} -> {head}"] += 1
                self._warn_of_description(line)
                heads = line.tips[0] + line.tips[1]
                has_data = not heads and is_belt(_shown_and_data(line, needs_name=False)[1])
                routes.append((Arrow(tail, head, data, line.place), heads, has_data))
        add_routes(self.draft, routes)
        self.draft.warn_of_repeats(namer.repeats)
        self.draft.add_loose_arrows(loose)
        if doubled := [ends for ends, count in bare.items() if count > 1]:
            self._warn(f"arrows drawn twice count once unless they have labels: {listed(doubled)}")

    def _end(self, end: str | None, names: dict[str, str]) -> str:
        if end is None:
            return "nothing"
        if end in names:
            return quoted(names[end])
        if container := self.shapes.get(end):
            return f"the container {quoted(' '.join(container.label.split()) or end)}"
        return f"{quoted(end)}, which is no element"


def _settings(data: Data) -> Data:
    return {k: v for k, v in data.items() if k in ATTRIBUTES and ATTRIBUTES[k].is_setting}


def _has_data(data: Data) -> bool:
    return is_belt({key: data[key] for key in data.keys() - _settings(data).keys()})


def _shown_and_data(item: Item, *, needs_name: bool = True) -> tuple[str, Data]:
    """The name that an item shows, from its label or else its `name` or `label` field."""
    pairs = list(item.pairs)
    shown, found = read_label(item.label, pairs, needs_name=needs_name)
    for wanted in ("name", "label"):
        for i, (key, value) in enumerate(pairs):
            if key.casefold() == wanted and not is_blank(value):
                text, more = read_label(as_text(value), item.pairs, needs_name=needs_name)
                found += more
                if not shown.strip() or shown.split() == text.split():
                    shown = text
                    del pairs[i]
                break
    return " ".join(shown.split()), settled(pairs + found)


def _line_data(line: Line) -> tuple[str, Data]:
    if line.is_drawn:
        shown, typed = _shown_and_data(line, needs_name=False)
        # The label that people see names a belt, though a `name` field would outrank it.
        typed.pop("name", None)
        return shown, line.defaults | typed
    label = [("label", line.label)] if line.label else []
    return "", line.defaults | with_label_lines([*label, *_without_made_up_name(line.pairs)])


def _without_made_up_name(pairs: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """Cytoscape names every edge `A (interacts with) B`, which is no belt's name."""
    data = dict(pairs)
    if "interaction" not in data or f" ({data['interaction']}) " not in str(data.get("name")):
        return pairs
    return [pair for pair in pairs if pair[0] not in ("name", "interaction")]


def _by_name(outlets: Any, names: dict[str, str]) -> Any:
    """`outlets`, with any id that is not itself a name replaced by its element's name."""
    taken = set(names.values())
    ids = outlets if isinstance(outlets, list) else re.split("[;,]", str(outlets))
    ids = [str(item).strip() for item in ids]
    is_by_id = all(item in names and item not in taken for item in ids)
    return [names[item] for item in ids] if is_by_id else outlets
