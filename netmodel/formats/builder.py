"""What every reader fills in, and how that becomes a plain DiGraph."""

from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

import networkx as nx

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats import limits
from netmodel.formats.drawings.figures import unread_figure, with_figures
from netmodel.formats.drawings.labels import LABELS
from netmodel.formats.source import Source
from netmodel.formats.values import Data, Pairs, settled
from netmodel.network.check import check_with_notes
from netmodel.network.input.attributes import ATTRIBUTES, is_blank
from netmodel.network.input.belts_on_arrows import arrow_name, belts_as_nodes, is_belt
from netmodel.network.input.headings import recognise
from netmodel.network.input.source_location import (
    LOOSE_ARROWS,
    Layout,
    Origin,
    origin_of,
    set_origin,
)
from netmodel.network.input.yearly_flows import share_among_working_hours

VERSION_KEY = "netmodel_format"
# The newest format. A layout is saved in the oldest that has all its attributes.
VERSION = 2
_NEWER_KINDS = ("cause", "plant")
_MOST_WARNINGS = 5
_LABELS = frozenset(LABELS)


class Arrow(NamedTuple):
    tail: str
    head: str
    data: Data
    place: str


class Namer:
    """Hands out names, and numbers those that repeat."""

    def __init__(self, wanted: Iterable[str], taken: Iterable[str] = ()) -> None:
        self._given = set(taken)
        self._reserved = self._given.union(wanted)
        self.repeats: dict[str, int] = {}

    def unique(self, wanted: str) -> str:
        name = wanted
        while name in self._given or (name != wanted and name in self._reserved):
            self.repeats[wanted] = self.repeats.get(wanted, 1) + 1
            name = f"{wanted} ({self.repeats[wanted]})"
        self._given.add(name)
        return name


class Draft:
    """Elements, arrows and graph attributes, with values already `settled`."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.graph: Data = {}
        self.elements: dict[str, Data] = {}
        self.arrows: list[Arrow] = []
        self.origin = Origin(source.file, warnings=source.warnings)
        # Whether netmodel wrote the file, so that it means exactly what it says.
        self.is_ours = False
        self._has_nan = False

    def add_element(self, name: str, data: Data, place: str = "") -> None:
        self.elements[name] = data
        if place:
            self.origin.places[name] = place

    def add_arrow(self, tail: str, head: str, data: Data, place: str = "") -> None:
        self.arrows.append(Arrow(tail, head, data, place))
        if len(self.arrows) > limits.ARROWS:
            limits.within(len(self.arrows), limits.ARROWS, "arrows")

    def add_settings(self, pairs: Pairs, place: str = "") -> None:
        """Set graph attributes. The format version is checked here, and not kept."""
        for key, value in settled(pairs).items():
            if key == VERSION_KEY:
                self.origin.version = _checked_version(value)
                self.is_ours = True
            else:
                self.graph[key] = value
                self.origin.places[None, key] = place

    def without_nan(self, pairs: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
        """NaN is how pandas, and so NetworkX, leaves a value out."""
        blank = [key for key, value in pairs if value != value]
        if not self._has_nan and any(recognise(key)[0] for key in blank):
            self._has_nan = True
            self.source.warn("NaN was read as no value")
        return [(key, value if value == value else None) for key, value in pairs]

    def read_title(self, text: str, data: Data, what: str, place: str) -> None:
        """A title may hold attributes of the layout. Any other figure in it has no element."""
        settings = {k: v for k, v in data.items() if k in ATTRIBUTES and ATTRIBUTES[k].is_setting}
        if what == "container":
            # A roster on one district is not the whole mine's.
            settings = {k: v for k, v in settings.items() if ATTRIBUTES[k].on_graph}
        self.add_settings(settings.items(), place)
        if is_belt({k: v for k, v in data.items() if k not in settings}) or unread_figure(text, {}):
            self.source.warn(
                f"the {what} {quoted(' '.join(text.split()))} is no element, so its data was not "
                "used. Put the data on the shape that it describes",
                place,
            )

    def add_loose_arrows(self, descriptions: list[str]) -> None:
        for description in descriptions:
            self.source.warn(f"loose arrow: {description}")
        earlier = self.graph.get(LOOSE_ARROWS)
        self.graph[LOOSE_ARROWS] = "; ".join(map(str, filter(None, [earlier, *descriptions])))

    def finish(self) -> Layout:
        """The layout, with every belt a node."""
        if self.source.content:
            self._warn_of_unread_figures()
        self._keep_twins()
        belts = [arrow for arrow in self.arrows if arrow.data and is_belt(arrow.data)]
        self._name_belts(belts)
        layout: Layout = nx.MultiDiGraph() if belts else nx.DiGraph()
        layout.graph.update(_filled(self.graph))
        layout.add_nodes_from((name, _filled(data)) for name, data in self.elements.items())
        layout.add_edges_from((a.tail, a.head, a.data and _filled(a.data)) for a in self.arrows)
        set_origin(layout, self.origin)
        layout = belts_as_nodes(layout)
        items = (self.graph, *self.elements.values(), *(belt.data for belt in belts))
        if "operating_hours" in self.graph or any("roster" in data for data in items):
            share_among_working_hours(layout)
        return layout

    def _warn_of_unread_figures(self) -> None:
        places, elements = self.origin.places, self.elements
        items = [(name, elements[name], places.get(name, "")) for name in with_figures(elements)]
        labelled = [
            (d, places.get(n, "")) for n, d in elements.items() if not _LABELS.isdisjoint(d)
        ]
        labelled += [(data, place) for _, _, data, place in self.arrows if data]
        items += [(str(d[key]), d, place) for d, place in labelled for key in LABELS if key in d]
        found = [
            (figure, text, place)
            for text, data, place in items
            if (figure := unread_figure(text, data))
        ]
        for figure, text, place in found[:_MOST_WARNINGS]:
            where = "" if figure == text else f" in {quoted(' '.join(text.split()))}"
            self.source.warn(
                f"{quoted(figure)}{where} is part of a name or a label, and changes no result. "
                "If it should, give it as an attribute, as in capacity=600",
                place,
            )
        if rest := [text for _, text, _ in found[_MOST_WARNINGS:]]:
            self.source.warn(f"the figures in these change no result either: {listed(rest)}")

    def _keep_twins(self) -> None:
        """A DiGraph has one arrow between two points, so labelled twins must become belts."""
        count = Counter(arrow[:2] for arrow in self.arrows)
        twins = [arrow for arrow in self.arrows if count[arrow[:2]] > 1]
        shown = Counter(a[:2] for a in twins if is_belt(a.data) or arrow_name(a.data))
        for tail, head, data, _ in twins:
            if shown[tail, head] > 1 and arrow_name(data) and not is_belt(data):
                data["kind"] = "conveyor"
        with_belt = {arrow[:2] for arrow in twins if is_belt(arrow.data)}
        for tail, head, data, place in twins:
            if (tail, head) in with_belt and not is_belt(data):
                self.source.warn(
                    f"a bare arrow from {quoted(tail)} to {quoted(head)} runs beside a belt. It is "
                    "a route that never fails and has no limit; delete it if it is a repeat",
                    place,
                )

    def _name_belts(self, belts: list[Arrow]) -> None:
        shown = [" ".join(arrow_name(belt.data).splitlines()) for belt in belts]
        namer = Namer(shown, self.elements)
        repeated = []
        for (tail, head, data, place), label in zip(belts, shown, strict=True):
            name = namer.unique(label or f"{tail} -> {head}")
            if label and name != label:
                repeated.append(label)
            for key in [key for key in data if key.casefold() in ("name", "label")]:
                if key.casefold() == "name" or " ".join(str(data[key]).split()) == label:
                    del data[key]
            data["name"] = name
            self.origin.places[name] = place
        self.warn_of_repeats(repeated)

    def warn_of_repeats(self, labels: Iterable[str]) -> None:
        if labels := list(dict.fromkeys(labels)):
            self.source.warn(f"repeated labels were numbered, as in 'name (2)': {listed(labels)}")


def _filled(data: Data) -> Data:
    return {k: v for k, v in data.items() if type(v) is float or not is_blank(v)}


def has_newer_words(layout: Layout) -> bool:
    """Whether a layout names an attribute that format 1 lacks, if only as a note."""
    keys = {key for _, data in layout.nodes(data=True) for key in data}.union(layout.graph)
    return any(attribute.since > 1 for key in keys if (attribute := recognise(key)[0]))


def version_of(layout: Layout) -> int:
    """The format in which to save a layout that is `ready_to_save`."""
    if not has_newer_words(layout):
        kinds = (data.get("kind") for _, data in layout.nodes(data=True))
        return VERSION if any(kind in _NEWER_KINDS for kind in kinds) else 1
    if origin_of(layout).version == 1:
        # Words that were notes in the file that it came from stay notes.
        try:
            checked = check_with_notes(layout)[1]
        except LayoutError:
            # An unfinished layout does not show which they are. Format 1 allows for both.
            changed = (recognise(key)[0] for _, key in origin_of(layout).overrides)
            return max((attribute.since for attribute in changed if attribute), default=1)
        return VERSION if checked is layout else 1
    return VERSION


def _checked_version(version: object) -> int:
    """Refuse a file saved in a format that this release does not know."""
    text = str(version).strip().removesuffix(".0")
    if text not in map(str, range(1, VERSION + 1)):
        raise LayoutError(
            f"saved in format version {quoted(version)}, but this netmodel reads up to "
            f"version {VERSION}. Install a newer netmodel"
        )
    return int(text)
