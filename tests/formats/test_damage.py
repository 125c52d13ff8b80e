"""Damaged and oversized files end in a result or a LayoutError, and nothing else."""

import contextlib
import gzip
import io
import json
import random
import re
import zipfile

import pytest

from netmodel import LayoutError
from netmodel.formats import limits, load
from netmodel.formats.registry import read_source
from netmodel.formats.source import Source
from netmodel.network.check import check
from tests.formats.support import workbook
from tests.formats.test_dot import GRAMMAR
from tests.formats.test_drawings import CYTOSCAPE, box, compressed, model, pages
from tests.support import DATA, ROOT

SAMPLES = {
    file.name: file.read_bytes()
    for folder in (DATA / "typed", ROOT / "tests" / "formats" / "saved")
    for file in sorted(folder.glob("[!.]*"))
} | {"grammar.dot": GRAMMAR.encode(), "cytoscape.json": json.dumps(CYTOSCAPE).encode()}
SCRAPS = [
    *(bytes([byte]) for byte in b"\0\xff\"'<>[]{}=,;:\n\\&#-"),
    *b"null [] {} -1 1e999 nan 0 true 99999999999999999999 &#0; 1,200 A1:A9".split(),
]


def mutated(content, chance):
    """`content` with a few of its words dropped, repeated, swapped or replaced."""
    words = re.findall(rb"[\w.]+|\W", content)
    for _ in range(chance.randint(1, 3)):
        i, other = chance.randrange(len(words)), chance.choice(words)
        words[i] = chance.choice([b"", other, words[i] + other, chance.choice(SCRAPS)])
    cut = chance.randrange(len(words)) if chance.random() < 0.05 else None
    return b"".join(words[:cut])


def mutated_inside(archive, chance):
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as old, zipfile.ZipFile(stream, "w") as new:
        names = [name for name in old.namelist() if not re.search("theme|Props|sheet3", name)]
        victim = chance.choice(names)
        for name in old.namelist():
            new.writestr(
                name, mutated(old.read(name), chance) if name == victim else old.read(name)
            )
    return stream.getvalue()


def survives(name, seed):
    chance = random.Random(seed)
    mutate = mutated_inside if name.endswith(".xlsx") and seed % 4 else mutated
    with contextlib.suppress(LayoutError):
        return bool(check(read_source(Source(name, mutate(SAMPLES[name], chance)))))
    return False


@pytest.mark.parametrize("name", SAMPLES)
def test_mutations(name):
    assert not all([survives(name, seed) for seed in range(50)])  # noqa: C419


LAUGHS = '<!DOCTYPE g [<!ENTITY a "ha"><!ENTITY b "&a;&a;">]><graphml><graph>&b;</graph></graphml>'
NAMES = " ".join(f"n{i}" for i in range(1500))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("x.graphml", LAUGHS, "entities"),
        ("x.drawio", pages(one=compressed(LAUGHS)), "entities"),
        ("x.dot", "digraph " + "{" * 5000, "100 levels of nesting"),
        ("x.gml", "graph [ " * 5000, "100 levels of nesting"),
        ("x.json", "[" * 5000, "100 levels of nesting"),
        ("x.graphml", "<graphml>" + "<graph><node>" * 5000, "100 levels of nesting"),
        ("x.drawio", model(box("a", parent="b"), box("b", parent="a")), "levels of nesting"),
        ("x.dot", f"digraph {{ {{{NAMES}}} -> {{{NAMES}}} }}", "2,000,000 arrows"),
        ("x.csv", "name,to" + ",x" * 2000, "1,000 columns"),
        ("x.csv", " \n", "empty"),
        ("x.dot", b"GIF89a\0" + bytes(range(128, 256)), "encoding"),
        ("x.png", b"\x89PNG\r\n\x1a\n\0" + bytes(range(128, 256)), "only a picture"),
    ],
    ids=lambda value: value[:12],
)
def test_limits(name, content, cause, opened):
    with pytest.raises(LayoutError, match=cause):
        opened(name, content)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("x.dot", "digraph {" + " " * 20_000 + "}"),
        ("x.graphmlz", gzip.compress(b" " * 20_000)),
        ("x.drawio", pages(one=compressed(model(box("a", "x" * 20_000))))),
        ("x.xlsx", workbook(mine=[["name", "to"], ["x" * 20_000]])),
    ],
    ids=["plain", "gzip", "drawio", "xlsx"],
)
def test_sizes(name, content, opened, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 10_000)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 10_000)
    with pytest.raises(LayoutError, match="the limit is 10,000 bytes"):
        opened(name, content)


def test_paths(tmp_path):
    with pytest.raises(LayoutError, match=r"absent\.dot: no such file"):
        load(tmp_path / "absent.dot")
    with pytest.raises(LayoutError, match="a folder"):
        load(tmp_path)


@pytest.mark.parametrize("name", [name for name in SAMPLES if name.startswith("version_1")])
def test_the_format_is_known_without_an_extension(name, opened):
    assert len(opened("mine.txt", SAMPLES[name])) == 3
