"""Drawings from draw.io (diagrams.net), plain or compressed, or saved inside an SVG."""

import base64
import re
import zlib
from typing import NamedTuple
from urllib.parse import unquote

from netmodel.errors import LayoutError, listed, quoted
from netmodel.formats import limits
from netmodel.formats.builder import Namer
from netmodel.formats.drawings.interpret import Drawing, Line, Shape
from netmodel.formats.drawings.labels import html_as_text
from netmodel.formats.source import Source, chosen, inflated
from netmodel.formats.xml_tree import Tag, parse_xml
from netmodel.network.input.belts_on_arrows import is_belt
from netmodel.network.input.source_location import Layout

_EDITOR_FIELDS = frozenset(
    {"id", "label", "placeholders", "placeholder", "link", "linkTarget", "tooltip", "tags",
     "treeRoot"}
)  # fmt: skip


class _Cell(NamedTuple):
    """A cell of the drawing, and the data fields of the object around it."""

    id: str
    tag: Tag
    label: str
    fields: dict[str, str]
    style: dict[str, str]
    place: str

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
    _Page(cells, drawing).read()
    return drawing.finish()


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
    if fields.get("placeholders") == "1":
        limits.within(label.count("%"), limits.NESTING, "placeholders in a label")
        label = re.sub(r"%([^%\s]+)%", lambda field: fields.get(field[1], field[0]), label)
    has_markup = "html" not in style and re.search(r"</\w+>|<br\b", label)
    if has_markup or style.get("html") == "1" or style.get("whiteSpace") == "wrap":
        label = html_as_text(label)
    user_data = {key: value for key, value in fields.items() if key not in _EDITOR_FIELDS}
    return _Cell(
        holder.required("id"), tag, label, user_data, style, holder.place if has_lines else ""
    )


class _Page:
    def __init__(self, cells: dict[str, _Cell], drawing: Drawing) -> None:
        self.cells = cells
        self.drawing = drawing
        self.edges = {c.id: c for c in cells.values() if c.tag.get("edge") == "1"}
        self.vertices = {c.id: c for c in cells.values() if c.tag.get("vertex") == "1"}
        self.attached = {
            e.tag.get(end) for e in self.edges.values() for end in ("source", "target")
        }

    def read(self) -> None:
        lines = {cell.id: _line(cell) for cell in self.edges.values()}
        shapes = {cell.id: _shape(cell) for cell in self.vertices.values()}
        containers = {
            outer.id
            for cell in self.vertices.values()
            if cell.id in self.attached or (not cell.is_text and is_belt(cell.fields))
            for outer in self.ancestors(cell)
        }
        for cell in self.vertices.values():
            if owner := self.owner_of(cell, containers):
                item = lines.get(owner) or shapes[owner]
                item.label += f"\n{cell.label}"
                item.pairs += cell.fields.items()
            else:
                shapes[cell.id].is_container = cell.id in containers
                self.drawing.add_shape(shapes[cell.id])
        self.drawing.lines += lines.values()
        for cell in self.cells.values():
            if cell.id not in lines and cell.id not in shapes:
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
        self.drawing.draft.add_settings(cell.fields.items(), cell.place)
        if cell.tag.get("visible") == "0":
            self.drawing.draft.source.warn(f"the hidden layer {quoted(cell.label)} was read too")


def _shape(cell: _Cell) -> Shape:
    pairs = list(cell.fields.items())
    return Shape(cell.place, cell.label, pairs, id=cell.id, is_drawn=True, is_title=cell.is_text)


def _line(cell: _Cell) -> Line:
    tail, head = (cell.tag.get(end) or None for end in ("source", "target"))
    tips = (cell.style.get("startArrow", "none") != "none", cell.style.get("endArrow") != "none")
    return Line(cell.place, cell.label, list(cell.fields.items()), {}, tail, head, True, tips)
