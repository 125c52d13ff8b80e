"""Any text gives each hand-written parser a result or a LayoutError, in bounded time."""

import contextlib
import random
import time
from datetime import datetime

import pytest

from netmodel import LayoutError
from netmodel.formats.drawings.figures import unread_figure
from netmodel.formats.drawings.labels import with_label_lines
from netmodel.formats.drawings.markup import html_as_text, record_as_text
from netmodel.formats.drawings.png import embedded_diagram
from netmodel.formats.registry import read_source
from netmodel.formats.source import Source
from netmodel.formats.tables import ColumnMap
from netmodel.formats.tables.number_formats import reading_for
from netmodel.network.check import check
from netmodel.network.input.headings import recognise, reworded_setting
from netmodel.network.input.roster_text import parse_roster
from netmodel.network.input.sequence_text import parse_campaigns, parse_cycle_steps
from netmodel.network.input.units import Dimension, to_number

COMMON = [*" \n\t\r\"'\\,;:=-.()0179²₁٣½%é\u200b", " ", " ", "00", "1e999", "nan", "9" * 30]
FIGURES = "mtbf capacity roster campaigns inflow kind λ 600 1,200 t/h min Mtpa год 10^ per / 6-22"


def file_parser(name, before="", after=""):
    return lambda text: check(read_source(Source(name, (before + text + after).encode())))


def roster(text):
    windows = parse_roster(text).windows
    edges = [edge for window in windows for edge in window]
    assert edges == sorted(edges) and edges[0] >= 0 and edges[-1] <= 168


def number_format(text):
    if reading := reading_for("164", text, datetime(1899, 12, 30)):
        for number in (0.0, 0.5, -1.0, 1e300):
            reading(number)


def quantity(text):
    for dimension in Dimension:
        with contextlib.suppress(LayoutError):
            assert to_number(text, dimension) == to_number(text, dimension)


def label(text):
    unread_figure(text, with_label_lines([("label", text)]))


# Each parser, and the words that it knows.
PARSERS = {
    "dot": (
        file_parser("x.dot", "digraph { ", " }"),
        f'a a b -> -> [ ] {{ }} subgraph node edge [label=" "] [key=1] < > /* */ + {FIGURES}',
    ),
    "dot label": (file_parser("x.dot", 'digraph { label="', '" a [inflow=1] }'), FIGURES),
    "gml": (
        file_parser("x.gml", "graph [ directed 1 ", " ]"),
        f"node edge [ ] [ ] id source target label graphics attribute key value &#0; {FIGURES}",
    ),
    "table": (file_parser("x.csv", "name,to,inflow,roster\n"), f"a b , , , , \n {FIGURES}"),
    "settings": (file_parser("x.csv", "", "\nname,to,inflow\na,,1"), f"crews layout: , {FIGURES}"),
    "label": (label, f"cycle_steps @ = = : \n {FIGURES}"),
    "html": (
        lambda text: html_as_text(text, [].append),
        f"<s> </s> <sup> </sup> <sub> <td> </td> <tr> <br> < > &#0; &amp; 10 {FIGURES}",
    ),
    "record": (record_as_text, f"{{ }} | | | <p> < {FIGURES}"),
    "png": (
        lambda text: embedded_diagram(b"\x89PNG\r\n\x1a\n\0\0\0\x20" + text.encode()),
        "tEXtmxfile\0 zTXtmxfile\0 \0 x %3C",
    ),
    "quantity": (quantity, f"1 5 e × ⁻³ 1/ h st s {FIGURES}"),
    "heading": (lambda text: (recognise(text), reworded_setting(text)), f"hours year {FIGURES}"),
    "column": (lambda text: ColumnMap(text).renamed([text, "min"]), f"= = to {FIGURES}"),
    "number format": (number_format, '0 # ; ; [h] [>1] mm dd @ _ * "t" ? , , General'),
    "roster": (roster, "Mon Fri sun пн - - to 06:00 22:00 24:00 6 pm off daily 24/7 ;"),
    "cycle": (parse_cycle_steps, "21 min @ @ 3500 t/h pause at ; 1:30 inf h"),
    "campaigns": (parse_campaigns, "ore waste 17 h ; 1:30 inf min"),
}


@pytest.mark.parametrize("name", PARSERS)
def test_random_text(name):
    parse, words = PARSERS[name]
    chance, words = random.Random(name), words.split(" ")
    for _ in range(300):
        count, joint = chance.randint(0, 12), chance.choice(["", " ", " "])
        text = joint.join(
            chance.choice(chance.choice([words, words, COMMON])) for _ in range(count)
        )
        try:
            with contextlib.suppress(LayoutError):
                parse(text)
        except Exception as error:
            pytest.fail(f"{text!r} raises {error!r}")


@pytest.mark.parametrize("name", PARSERS)
def test_long_repeats(name):
    """A pattern that backtracks takes minutes on these, and a sound one a fraction of a second."""
    parse, words = PARSERS[name]
    chance, words = random.Random(name), words.split(" ")
    pairs = ("".join(chance.sample(words + COMMON, 2)) for _ in range(4))
    for piece in (" ", "1", *pairs):
        started = time.process_time()
        with contextlib.suppress(LayoutError):
            parse(f"{chance.choice(words)}{piece * (20_000 // len(piece))}!")
        assert time.process_time() - started < 5, repr(piece)
