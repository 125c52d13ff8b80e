"""Which module reads or writes a file. Each is imported only when it is needed."""

import re
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

from netmodel.errors import LayoutError, quoted
from netmodel.formats.source import PNG_MARK, WORKBOOK_MARKS, Source
from netmodel.network.input.source_location import Layout
from netmodel.support.atomic_write import FilePath

_WRITERS = {
    ".dot": "dot.writer.write",
    ".gv": "dot.writer.write",
    ".graphml": "exchange.graphml.write",
    ".gexf": "exchange.gexf.write",
    ".gml": "exchange.gml.write",
    ".json": "exchange.node_link.write",
    ".csv": "tables.layout_writer.write_csv",
    ".tsv": "tables.layout_writer.write_tsv",
    ".xlsx": "tables.layout_writer.write_xlsx",
}
_TEXT_READERS = {
    ".dot": "dot",
    ".gv": "dot",
    ".gml": "gml",
    ".json": "node_link",
    ".cyjs": "node_link",
    ".csv": "table",
    ".tsv": "table",
    ".graphml": "xml",
    ".gexf": "xml",
    ".drawio": "xml",
}
_OPENINGS = {
    "xml": r"\s*<",
    "node_link": r"\s*[{\[]",
    "dot": r"(?ims).*?^\s*(strict\s+)?(di)?graph\b[^\n\[]*\s*\{",
    "gml": r"(?ms).*?^\s*graph\s*\[",
}
_READER_MODULES = {
    "dot": "dot.reader",
    "drawio": "drawings.drawio",
    "gexf": "exchange.gexf",
    "gml": "exchange.gml",
    "graphml": "exchange.graphml",
    "node_link": "exchange.node_link",
    "table": "tables.layout_reader",
}
_XML_READERS = {
    "graphml": "graphml",
    "gexf": "gexf",
    "mxfile": "drawio",
    "mxGraphModel": "drawio",
    "svg": "drawio",
}


def read_source(source: Source) -> Layout:
    """The layout in a file of any format, known by its extension or else by how it opens."""
    if source.content.startswith(WORKBOOK_MARKS):
        return _reader("table")(source)
    kind = _TEXT_READERS.get(Path(source.file).suffix.lower())
    if kind == "table":
        return _reader("table")(source)
    if source.content.startswith(PNG_MARK):
        kind, text = "xml", _module("drawings.png").embedded_diagram(source.content)
    else:
        text = source.text()
    kind = kind or next((k for k, start in _OPENINGS.items() if re.match(start, text[:2000])), None)
    if kind is None:
        source.warnings.clear()
        return _reader("table")(source)
    content: object = text
    if kind == "xml":
        from netmodel.formats.xml_tree import parse_xml

        content = root = parse_xml(text)
        if not (kind := _XML_READERS.get(root.tag)):
            raise LayoutError(f"XML that opens with {quoted(root.tag)} is no layout format")
    if kind != "drawio":
        source.warn_if_sheet_given()
    return _reader(kind)(source, content)


def writer_for(path: FilePath) -> Callable[[Layout], bytes]:
    suffix = Path(path).suffix.lower()
    if suffix not in _WRITERS:
        raise LayoutError(
            f"cannot write a layout as {quoted(suffix)}: the name must end in {', '.join(_WRITERS)}"
        )
    module, _, function = _WRITERS[suffix].rpartition(".")
    writer: Callable[[Layout], bytes] = getattr(_module(module), function)
    return writer


def _reader(kind: str) -> Callable[..., Layout]:
    function: Callable[..., Layout] = _module(_READER_MODULES[kind]).read
    return function


def _module(name: str) -> Any:
    return import_module(f"netmodel.formats.{name}")
