"""Drawings from draw.io (diagrams.net), plain or compressed, or saved inside an SVG or a PNG."""

import base64
import re
import zlib
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import unquote

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats import limits
from netmodel.formats.builder import Namer
from netmodel.formats.drawings.arrowheads import is_transparent
from netmodel.formats.drawings.interpret import Drawing, Line, Shape
from netmodel.formats.drawings.labels import split_label
from netmodel.formats.drawings.markup import html_as_text, table_as_text
from netmodel.formats.source import Source, chosen, inflated
from netmodel.formats.values import parsed_json
from netmodel.formats.xml_tree import Tag, parse_xml
from netmodel.network.input.belts_on_arrows import is_belt
from netmodel.network.input.headings import recognise
from netmodel.network.input.source_location import Layout

_EDITOR_FIELDS = frozenset(
    {"id", "label", "placeholders", "placeholder", "link", "linkTarget", "tooltip", "tags",
     "treeRoot"}
)  # fmt: skip


_PLACEHOLDER = re.compile(r"%([^%\s]+)%")
_STRIKETHROUGH = 8


@dataclass(slots=True)
class _Cell:
    """A cell of the drawing, and the data fields of the object around it."""

    id: str
    tag: Tag
    label: str
    fields: dict[str, str]
    style: dict[str, str]
    place: str
    # Whether `%name%` in the label stands for a field.
    has_placeholders: bool
    is_struck: bool = False

    @property
    def parent(self) -> str:
        return self.tag.get("parent")

    @property
    def is_text(self) -> bool:
        is_bare = self.style.get("strokeColor") == self.style.get("fillColor") == "none"
        return "text" in self.style or (is_bare and "shape" not in self.style)


def read(source: Source, root: Tag) -> Layout:
    model, has_lines = _chosen_page(source, root)
    cells: dict[str, _Cell] = {}
    for tag in (tag for holder in model.named("root") for tag in holder.children):
        if (cell := _cell(tag, has_lines)) and cells.setdefault(cell.id, cell) is not cell:
            tag.fail(f"two cells have the id {quoted(cell.id)}")
    drawing = Drawing(source)
    page = _Page(cells, drawing)
    page.show_labels(_variables(root))
    page.read()
    return drawing.finish()


def _variables(root: Tag) -> dict[str, str]:
    """The placeholders that are set for the whole file."""
    with suppress(LayoutError):
        if isinstance(found := parsed_json(root.get("vars", "{}")), dict):
            return {key: str(value) for key, value in found.items()}
    return {}


def _chosen_page(source: Source, root: Tag) -> tuple[Tag, bool]:
    """The page to read, and whether its line numbers are those of the file."""
    is_embedded = root.tag == "svg"
    if is_embedded:
        if not root.get("content").startswith("<"):
            raise LayoutError("this SVG is only a picture: it holds no draw.io diagram")
        root = parse_xml(root.get("content"))
    if root.tag == "mxGraphModel":
        source.warn_if_sheet_given()
        return root, not is_embedded
    diagrams = root.named("diagram")
    namer = Namer(diagram.get("name") for diagram in diagrams)
    pages = {namer.unique(d.get("name") or f"Page-{i}"): d for i, d in enumerate(diagrams, 1)}
    if source.sheet is not None:
        name = chosen(source.sheet, list(pages), "page")
        pages = {name: pages[name]}
    models = _models(pages)
    with_arrows = [
        name
        for name, model in models.items()
        if any(c.get("edge") for c in model.descendants("mxCell"))
    ]
    if len(with_arrows) > 1:
        raise LayoutError(
            f"several pages have arrows: {listed(with_arrows)}. Choose one with --sheet"
        )
    if not models:
        raise LayoutError("the drawing is empty")
    name = (with_arrows or list(models))[0]
    if others := [
        other
        for other, model in models.items()
        if other != name and any(cell.get("vertex") for cell in model.descendants("mxCell"))
    ]:
        source.warn(f"only the page {quoted(name)} was read, and not {listed(others)}")
    return models[name], not is_embedded and bool(pages[name].children)


def _models(pages: dict[str, Tag]) -> dict[str, Tag]:
    models = {}
    room = limits.FILE_BYTES
    for name, page in pages.items():
        if page.children:
            models[name] = page.children[0]
        elif page.text.strip():
            try:
                packed = base64.b64decode(page.text)
            except ValueError:
                page.fail(f"the page {quoted(name)} is damaged")
            content = inflated(packed, -zlib.MAX_WBITS, room)
            room -= len(content)
            text = content.decode(errors="replace")
            models[name] = parse_xml(text if text.startswith("<") else unquote(text))
    return models


def _cell(holder: Tag, has_lines: bool) -> _Cell | None:
    is_bare = holder.tag == "mxCell"
    tag = holder if is_bare else next(iter(holder.named("mxCell")), None)
    if tag is None:
        return None
    fields = {} if is_bare else holder.attributes
    style = dict(part.partition("=")[::2] for part in tag.get("style").split(";"))
    label = tag.get("value") if is_bare else holder.get("label")
    has_placeholders = fields.get("placeholders") == "1"
    if has_placeholders and fields.get("placeholder"):
        label = f"%{fields['placeholder']}%"
    user_data = {key: value for key, value in fields.items() if key not in _EDITOR_FIELDS}
    place = holder.place if has_lines else ""
    return _Cell(holder.required("id"), tag, label, user_data, style, place, has_placeholders)


class _Page:
    def __init__(self, cells: dict[str, _Cell], drawing: Drawing) -> None:
        self.cells = cells
        self.drawing = drawing
        self.edges = {c.id: c for c in cells.values() if c.tag.get("edge") == "1"}
        self.vertices = {c.id: c for c in cells.values() if c.tag.get("vertex") == "1"}
        self.attached = {
            e.tag.get(end) for e in self.edges.values() for end in ("source", "target")
        }
        self.hides_any = any(cell.tag.get("visible") == "0" for cell in cells.values())
        self.table_of: dict[str, str] = {}

    def show_labels(self, variables: dict[str, str]) -> None:
        """Turn each label into the plain text that it shows."""
        lent: set[tuple[str, str]] = set()
        room = limits.FILE_BYTES
        for cell in self.cells.values():
            if cell.has_placeholders:
                self.fill_placeholders(cell, variables, lent)
                room -= len(cell.label)
                limits.within(limits.FILE_BYTES - room, limits.FILE_BYTES, "bytes in a file")
            if cell.label:
                self.show_label(cell)
        # A field that only fills in the labels below it is no data of the page or container.
        for identity, key in lent:
            attribute, _ = recognise(key)
            if identity not in self.attached and not (attribute and attribute.on_graph):
                del self.cells[identity].fields[key]
        self.join_tables()

    def fill_placeholders(
        self, cell: _Cell, variables: dict[str, str], lent: set[tuple[str, str]]
    ) -> None:
        """A field is looked for on the cell, then on each cell around it, then on the file."""
        limits.within(cell.label.count("%"), limits.NESTING, "placeholders in a label")
        holders = [cell, *self.ancestors(cell)]

        def value(found: re.Match[str]) -> str:
            holder = next((holder for holder in holders if found[1] in holder.fields), None)
            if holder is None:
                return variables.get(found[1], found[0])
            if holder is not cell:
                lent.add((holder.id, found[1]))
            return holder.fields[found[1]]

        cell.label = _PLACEHOLDER.sub(value, cell.label)

    def show_label(self, cell: _Cell) -> None:
        style, doubts = cell.style, list[str]()
        has_markup = "html" not in style and re.search(r"</\w+>|<br\b", cell.label)
        markup = cell.label
        if has_markup or style.get("html") == "1" or style.get("whiteSpace") == "wrap":
            cell.label = html_as_text(markup, doubts.append)
        font = style.get("fontStyle", "")[:3]
        if font.isdecimal() and int(font) & _STRIKETHROUGH:
            doubts.append(f"the struck-out {quoted(cell.label)} was left out")
            cell.label = ""
        cell.is_struck = bool(doubts) and not cell.label
        for doubt in doubts:
            self.drawing.draft.source.warn(doubt, cell.place)

    def join_tables(self) -> None:
        """A table is one shape, unless it is a grid of lanes with other shapes in it."""
        children = defaultdict(list)
        for cell in self.vertices.values():
            children[cell.parent].append(cell)
        for table in [c for c in self.vertices.values() if c.style.get("shape") == "table"]:
            rows = [children[row.id] for row in children[table.id]]
            parts = [*children[table.id], *(cell for row in rows for cell in row)]
            if any(children[cell.id] for row in rows for cell in row):
                continue
            text = table_as_text([[cell.label for cell in row] for row in rows])
            has_arrows = any(part.id in self.attached for part in parts)
            if has_arrows and not split_label(f"\n{text}")[1]:
                continue
            table.label += f"\n{text}"
            # With no arrows, it is a legend or a list.
            table.style["text"] = ""
            for part in parts:
                table.fields |= part.fields
                self.vertices.pop(part.id, None)
                self.table_of[part.id] = table.id
            if has_arrows:
                self.attached.add(table.id)

    def is_hidden(self, cell: _Cell) -> bool:
        if not self.hides_any:
            return False
        return any(c.tag.get("visible") == "0" for c in (cell, *self.ancestors(cell)))

    def read(self) -> None:
        lines = {cell.id: _line(cell) for cell in self.edges.values()}
        shapes = {cell.id: _shape(cell) for cell in self.vertices.values()}
        for line in lines.values() if self.table_of else ():
            line.tail = self.table_of.get(line.tail or "", line.tail)
            line.head = self.table_of.get(line.head or "", line.head)
        for identity, drawn in (*lines.items(), *shapes.items()) if self.hides_any else ():
            drawn.is_hidden |= self.is_hidden(self.cells[identity])
        containers = {
            outer.id
            for cell in self.vertices.values()
            if cell.id in self.attached or (not cell.is_text and is_belt(cell.fields))
            for outer in self.ancestors(cell)
        }
        for cell in self.vertices.values():
            if owner := self.owner_of(cell, containers):
                item = lines.get(owner) or shapes[owner]
                if self.is_hidden(cell):
                    if cell.label and not item.is_hidden:
                        warning = f"the hidden label {quoted(cell.label)} was left out"
                        self.drawing.draft.source.warn(warning, cell.place)
                    continue
                item.label += f"\n{cell.label}"
                item.pairs += cell.fields.items()
            else:
                shapes[cell.id].is_container = cell.id in containers
                shapes[cell.id].is_hidden |= cell.is_struck and cell.id in self.attached
                self.drawing.add_shape(shapes[cell.id])
        self.drawing.lines += lines.values()
        for cell in self.cells.values():
            if not (cell.id in lines or cell.id in shapes or cell.id in self.table_of):
                self.read_layer(cell)

    def ancestors(self, cell: _Cell) -> list[_Cell]:
        """The cells around `cell`, from the inside out."""
        found: list[_Cell] = []
        while cell.parent in self.cells:
            found.append(cell := self.cells[cell.parent])
            limits.within(len(found), limits.NESTING, "levels of nesting")
        return found

    def owner_of(self, cell: _Cell, containers: set[str]) -> str | None:
        """The arrow or shape that `cell` is only a label or an ornament of."""
        if cell.id in self.attached or cell.id in containers:
            return None
        for outer in self.ancestors(cell):
            if outer.id in self.edges:
                return outer.id
            if (
                outer.id in self.attached
                and outer.id in self.vertices
                and outer.id not in containers
            ):
                return outer.id
        return None

    def read_layer(self, cell: _Cell) -> None:
        """Data on the page itself is the graph's."""
        if cell.tag.get("visible") == "0":
            self.drawing.draft.source.warn(f"the hidden layer {quoted(cell.label)} was left out")
        else:
            self.drawing.draft.add_settings(cell.fields.items(), cell.place)


def _shape(cell: _Cell) -> Shape:
    pairs = list(cell.fields.items())
    return Shape(cell.place, cell.label, pairs, id=cell.id, is_drawn=True, is_title=cell.is_text)


def _line(cell: _Cell) -> Line:
    tail, head = (cell.tag.get(end) or None for end in ("source", "target"))
    style = cell.style
    start, end = style.get("startArrow", "none"), style.get("endArrow", "classic")
    tips = (start not in ("none", ""), end not in ("none", ""))
    if style.get("shape") == "link":
        tips = (False, False)
    line = Line(cell.place, cell.label, list(cell.fields.items()), {}, tail, head, True, tips)
    # A block arrow shows by its fill.
    is_filled = "shape" in style and not is_transparent(style.get("fillColor", "none"))
    is_unstroked = is_transparent(style.get("strokeColor", "")) or style.get("strokeOpacity") == "0"
    line.is_hidden = style.get("opacity") == "0" or (is_unstroked and not is_filled)
    return line
