"""Labels in HTML and labels laid out as tables, as the lines of plain text that they show."""

import html
import re
from collections.abc import Callable

from netmodel.formats.rich_text import Run, shown_text
from netmodel.network.input.headings import likely_meant, recognise
from netmodel.network.input.units import is_unit

Warn = Callable[[str], None]

_TAG = re.compile(r"<(/?)([A-Za-z]\w*+|!)([^<>]*+)>")
_BREAKS = frozenset({"br", "div", "p", "li", "hr", "h1", "h2", "h3", "h4", "h5", "h6"})
_EMPTY = frozenset({"br", "hr", "vr", "img", "col", "wbr", "!"})
_HIDDEN = re.compile(r"display:\s*none|visibility:\s*hidden")
_SHIFT = re.compile(r"vertical-align:\s*(sup|sub)")
_SHIFTS = {"sup": 1, "sub": -1}
# ASCII's own separators, which stand for a table's edges until its text is known.
_ROW, _CELL = "\x1e", "\x1f"
_EDGES = {"tr": _ROW, "table": _ROW, "td": _CELL, "th": _CELL}
_FIELD = re.compile(r"\\(.)|(<[^<>|{}]*>)|([{}|])|([^\\<{}|]+|.)", re.DOTALL)


def html_as_text(markup: str, warn: Warn) -> str:
    """What an HTML label shows, line by line."""
    if markup.isprintable() and "<" not in markup and "&" not in markup:
        return " ".join(markup.split())
    text, doubts = shown_text(_runs(markup))
    for doubt in doubts:
        warn(doubt)
    if _ROW in text or _CELL in text:
        text = table_as_text([row.split(_CELL) for row in text.split(_ROW)])
    return "\n".join(filter(None, (" ".join(line.split()) for line in text.splitlines())))


def _runs(markup: str) -> list[Run]:
    runs, position = [], 0
    open_tags = [("", Run(""))]
    for tag in _TAG.finditer(markup):
        style = open_tags[-1][1]
        runs.append(style._replace(text=html.unescape(markup[position : tag.start()])))
        position = tag.end()
        name, rest = tag[2].lower(), tag[3].lower()
        if name in _BREAKS or name in _EDGES:
            runs.append(Run(_EDGES.get(name, "\n")))
        if tag[1]:
            # A closing tag also closes those left open inside it.
            near = range(len(open_tags) - 1, max(0, len(open_tags) - 20), -1)
            del open_tags[next((i for i in near if open_tags[i][0] == name), len(open_tags)) :]
        elif name not in _EMPTY and not rest.endswith("/"):
            is_gone = name in ("s", "strike", "del") or "line-through" in rest
            shift = _SHIFTS.get(found[1] if (found := _SHIFT.search(rest)) else name, style.shift)
            is_struck = style.is_struck or is_gone or bool(_HIDDEN.search(rest))
            open_tags.append((name, Run("", is_struck, shift)))
    return [*runs, open_tags[-1][1]._replace(text=html.unescape(markup[position:]))]


def yed_text(labels: list[str], warn: Warn) -> str:
    """What the labels of one shape in yEd show together."""
    texts = filter(None, (label.strip() for label in labels))
    return "\n".join(html_as_text(t, warn) if t.lower().startswith("<html>") else t for t in texts)


def record_as_text(label: str) -> str:
    """The label of a record in Graphviz, such as `{Trunk|{mtbf|100}}`, without its ports."""
    rows = [[""]]
    for escaped, _, sign, text in _FIELD.findall(label):
        if sign == "|":
            rows[-1].append("")
        elif sign:
            rows.append([""])
        else:
            rows[-1][-1] += escaped or text
    return table_as_text(rows)


def table_as_text(rows: list[list[str]]) -> str:
    """A table's cells as lines. A key becomes `key=value` with the cell beside or under it."""
    rows = [_trimmed([cell.strip() for cell in row]) for row in rows]
    rows = [row for row in rows if row]
    lines: list[str] = []
    position = 0
    while position < len(rows):
        row, *below = rows[position : position + 3]
        position += 1
        is_header = len(row) > 1 and sum(map(_is_key, row)) > max(1, len(row) / 2)
        # Several rows under one header describe several elements.
        if is_header and below and not (below[1:] and _is_figure(below[1][-1])):
            position += 1
            cells = zip(row, below[0], strict=False)
            lines += [f"{key}={cell}" if _is_key(key) else cell for key, cell in cells if cell]
        elif is_header:
            lines.append(" ".join(row))
        else:
            lines += _across([cell for cell in row if cell])
    return "\n".join(lines)


def _trimmed(row: list[str]) -> list[str]:
    filled = [i for i, cell in enumerate(row) if cell]
    return row[filled[0] : filled[-1] + 1] if filled else []


def _across(cells: list[str]) -> list[str]:
    """Keys, each followed by its value, and by its unit before or after that."""
    lines, position = [], 0
    while position < len(cells):
        key, *rest = cells[position : position + 3]
        position += 1
        if not (rest and _is_key(key)) or "=" in rest[0]:
            lines.append(key)
            continue
        attribute, _ = recognise(key)
        dimension = attribute and attribute.dimension
        if dimension and rest[1:] and is_unit(rest[0].strip("()[]"), dimension):
            rest = [rest[1], rest[0].strip("()[]")]
        elif not (dimension and rest[1:] and is_unit(rest[1], dimension)):
            rest = rest[:1]
        position += len(rest)
        value = " ".join(" ".join(rest).replace("\n", "; " if not dimension else " ").split())
        lines += [f"{key.rstrip(':= ')}={value}"] if value.strip("-–—") else []
    return lines


def _is_key(cell: str) -> bool:
    is_word = 0 < len(cell) <= 60 and "=" not in cell.rstrip("=") and "\n" not in cell
    key = cell.rstrip(":= ")
    return is_word and bool(recognise(key)[0] or (key.isalpha() and likely_meant(key)))


def _is_figure(cell: str) -> bool:
    return cell[:1].isdigit()
