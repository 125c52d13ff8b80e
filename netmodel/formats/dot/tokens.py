"""The words of the DOT language, and how to quote one."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from netmodel.errors import LayoutError, quoted

KEYWORDS = frozenset({"digraph", "edge", "graph", "node", "strict", "subgraph"})

# Most attribute lists are this plain, and taking one as a single token halves the time.
PLAIN_PAIR = re.compile(r' *+(\w++) *+= *+(?:([\w.]++(?:-\d++)?)|"([^"\\\r\n]*+)") *+[,;]?')

# A bare word may hold more than Graphviz allows, so that `C-1`, `1Л100` and `5e-2` stay whole.
_TOKEN = re.compile(
    r"""(?:\s++|(?://|\#)[^\r\n]*+|/\*.*?\*/)*+
    (?: (?P<list>\[(?-x:PAIR)*+\ *+\])
      | (?P<sign>->|--|[{}\[\]=;,:]|\+(?![\d.]))
      | (?P<word>\+?(?:[^\s{}\[\]=;,:"<>+/\\-]++|-(?![->])|/(?![/*])|(?<=\d[eE])\+)++)
      | "(?P<string>(?:[^"\\]++|\\.)*+)"
      | (?P<html><)
      | (?P<end>\Z)
      | (?P<stray>/\*|.) )""".replace("PAIR", re.sub(r"\((?!\?)", "(?:", PLAIN_PAIR.pattern)),
    re.VERBOSE | re.DOTALL,
)
_ANGLE = re.compile("[<>]")
_ESCAPE = re.compile(r"\\(\r\n|.)", re.DOTALL)
_IN_TEXT = {"\\": "\\", '"': '"', "\n": "", "\r\n": ""}
_IN_LABEL = _IN_TEXT | {"n": "\n", "l": "\n", "r": "\n", "N": ""}
_STRAYS = {'"': "this quote is never closed", "/*": "this comment is never closed"}


class Token(NamedTuple):
    """`kind` is `word`, `string`, `html`, `list` or `end`, or else the sign or keyword itself."""

    kind: str
    text: str
    line: int


def tokens(text: str) -> Iterator[Token]:
    """The tokens of `text`, with `end` repeated for ever after."""
    line_end = "\n" if "\n" in text else "\r"
    position, counted, line = 0, 0, 1
    while match := _TOKEN.match(text, position):
        kind = str(match.lastgroup)
        start, word, position = match.start(kind), match[kind], match.end()
        line += text.count(line_end, counted, start)
        counted = start
        if kind == "sign":
            kind = word
        elif kind == "word" and word.lower() in KEYWORDS:
            kind = word.lower()
        elif kind == "html":
            position = _html_end(text, start, line)
            word = text[start + 1 : position - 1]
        elif kind == "stray":
            cause = _STRAYS.get(word, f"{quoted(word)} may stand only inside double quotes")
            raise LayoutError(f"line {line}: {cause}")
        yield Token(kind, word, line)


def _html_end(text: str, start: int, line: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise LayoutError(f"line {line}: this '<' is never closed")


def unescaped(text: str, *, is_label: bool) -> str:
    """What a quoted string stands for. Only in a label is `\\n` a line break."""
    if "\\" not in text:
        return text
    meanings = _IN_LABEL if is_label else _IN_TEXT
    return _ESCAPE.sub(lambda escape: meanings.get(escape[1], escape[0]), text)


def quote(text: str, *, is_label: bool = False) -> str:
    """`text` as a DOT string that Graphviz shows as it is, and that reads back the same."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return '"' + (escaped.replace("\n", "\\n") if is_label else escaped) + '"'
