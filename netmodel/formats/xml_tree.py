"""XML with line numbers, without namespaces, and with no entity ever expanded."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NoReturn
from xml.parsers import expat

from netmodel.errors import LayoutError, quoted
from netmodel.formats import limits

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>'
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")

_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {c: f"&#{ord(c)};" for c in "\t\n\r"}
)


class Tag:
    """One XML element. `text` is all the text directly inside it."""

    __slots__ = ("attributes", "children", "line", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag = tag
        self.attributes = attributes
        self.line = line
        self.children: list[Tag] = []
        self.text = ""

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def get(self, attribute: str, default: str = "") -> str:
        return self.attributes.get(attribute, default)

    def required(self, attribute: str) -> str:
        if attribute not in self.attributes:
            self.fail(f"<{self.tag}> has no {quoted(attribute)}")
        return self.attributes[attribute]

    def fail(self, cause: str) -> NoReturn:
        raise LayoutError(f"{self.place}: {cause}")

    def named(self, tag: str) -> list["Tag"]:
        return [child for child in self.children if child.tag == tag]

    def descendants(self, *tags: str) -> Iterator["Tag"]:
        """The elements with any of `tags`, at any depth, in document order."""
        for child in self.children:
            if child.tag in tags:
                yield child
            if child.children:
                yield from child.descendants(*tags)


@contextmanager
def xml_parser(lines_skipped: int = 0) -> Iterator[expat.XMLParserType]:
    """A parser that refuses entities, and whose faults are LayoutErrors."""
    parser = expat.ParserCreate()
    parser.buffer_text = True

    def check_doctype(_name: str, _system: object, _public: object, has_subset: object) -> None:
        if has_subset:
            refuse_entity()

    def refuse_entity(*_: object) -> None:
        line = parser.CurrentLineNumber + lines_skipped
        raise LayoutError(f"line {line}: XML entities and inline DTDs are not accepted")

    parser.StartDoctypeDeclHandler = check_doctype
    parser.SkippedEntityHandler = refuse_entity
    try:
        yield parser
    except expat.ExpatError as error:
        line, cause = error.lineno + lines_skipped, expat.ErrorString(error.code)
        raise LayoutError(f"line {line}: the XML is damaged: {cause}") from None


def parse_xml(text: str | bytes) -> Tag:
    """The document's root."""
    top = Tag("", {}, 0)
    path = [top]
    texts: list[list[str]] = [[]]
    count = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count
        count += 1
        if len(path) > 3 * limits.NESTING or count > limits.XML_ELEMENTS:
            limits.within(count, limits.XML_ELEMENTS, "XML elements")
            # A group in a drawing takes up to three levels of XML.
            limits.within(len(path), limits.NESTING, "levels of nesting")
        tag = Tag(name.rpartition(":")[2], attributes, parser.CurrentLineNumber + lines_skipped)
        path[-1].children.append(tag)
        path.append(tag)
        texts.append([])

    def end(_: str) -> None:
        path.pop().text = "".join(texts.pop())

    trimmed = text.lstrip()
    lines_skipped = text.count("\n", 0, len(text) - len(trimmed)) if isinstance(text, str) else 0
    with xml_parser(lines_skipped) as parser:
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = lambda data: texts[-1].append(data)
        parser.Parse(trimmed, True)
    return top.children[0]


def escaped(text: str) -> str:
    if NOT_IN_XML.search(text):
        raise LayoutError(f"{quoted(text)} holds a control character, which XML cannot keep")
    return text.translate(_ESCAPES)


def element(tag: str, attributes: Mapping[str, str], inner: str = "") -> str:
    """Markup for one element. `inner` is markup already."""
    opening = tag + "".join(f' {key}="{escaped(value)}"' for key, value in attributes.items())
    return f"<{opening}>{inner}</{tag}>" if inner else f"<{opening}/>"


def block(tag: str, attributes: Mapping[str, str], lines: list[str]) -> str:
    """An element with one line for each of its children."""
    return element(tag, attributes, "\n".join(["", *lines, ""]))
