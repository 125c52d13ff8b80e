"""The `draw` command and function: files, fonts, limits and refusals."""

import io
import json
import os
import shutil
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from matplotlib.image import imread

import netmodel
from netmodel import LayoutError, LayoutWarning, publish
from netmodel.views.diagram import graphviz
from tests.support import EXAMPLES, ROOT, layout
from tests.views.pictures import (
    AWKWARD_NAMES,
    SVG,
    awkward_mine,
    cards,
    groups,
    lines_of,
    small_mine,
    words,
)


@pytest.fixture
def no_analysis(monkeypatch):
    monkeypatch.setattr(publish, "analyze_network", lambda *_: pytest.fail("analysis was started"))


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@pytest.mark.parametrize(
    ("suffix", "start"),
    [(".svg", b"<svg"), (".PNG", b"\x89PNG"), (".pdf", b"%PDF"), (".dot", b"digraph")],
)
def test_each_format_is_written(cli, tmp_path, suffix, start):
    target = tmp_path / f"схема{suffix}"
    code, out, err = cli("draw", EXAMPLES / "fractal.dot", "-o", target)
    assert (code, out) == (0, "")
    assert err.startswith("Wrote")
    assert target.read_bytes().startswith(start)


def test_options_reach_the_analysis(cli, tmp_path):
    netmodel.write(small_mine(), tmp_path / "mine.dot")
    flags = ("--failures", "independent", "--set", "belt.gamma=0.25", "--json")
    outcome = cli("draw", tmp_path / "mine.dot", "-o", tmp_path / "mine.svg", *flags)
    assert json.loads(outcome.out)["k_n"] == pytest.approx(1 / 1.05 / 1.25)
    assert words((tmp_path / "mine.svg").read_bytes(), "heading")[0] == "mine: K_n = 0.7619"
    diagram = netmodel.draw(small_mine(), failures="independent", seed=3)
    assert diagram.result.k_n == pytest.approx(1 / 1.05 / 1.15)


def test_the_readme_picture_is_current():
    drawn = netmodel.draw(netmodel.read(EXAMPLES / "colliery.dot")).svg
    kept = (ROOT / "docs" / "colliery.svg").read_bytes()
    for role in ("heading", "element", "legend"):
        assert words(kept, role) == words(drawn, role), (
            "run: netmodel draw examples/colliery.dot -o docs/colliery.svg"
        )


def test_every_letter_of_an_svg_is_drawn_without_a_font():
    svg = netmodel.draw(awkward_mine()).svg
    card = cards(svg)[AWKWARD_NAMES[-1]]
    letters = "".join(text.text for text in card.iter(f"{SVG}text")).replace(" ", "")
    uses = [use.get("{http://www.w3.org/1999/xlink}href") for use in card.iter(f"{SVG}use")]
    assert "".join(chr(int(use[2:], 16)) for use in uses) == letters
    assert all(f'<path id="{use[1:]}" d="M' in svg for use in uses)


@pytest.mark.long
def test_a_png_is_the_same_with_no_fonts_and_no_graphviz_installed(tmp_path):
    netmodel.write(awkward_mine(), tmp_path / "mine.json")
    (tmp_path / "fonts.conf").write_text("<fontconfig/>")
    bare = {"PATH": str(tmp_path), "FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    run = subprocess.run(
        [sys.executable, "-m", "netmodel", "draw", "mine.json", "-o", "bare.png"],
        cwd=tmp_path,
        env=os.environ | bare,
        capture_output=True,
    )
    assert run.stderr.startswith(b"Wrote"), run.stderr
    netmodel.draw(netmodel.read(tmp_path / "mine.json"), tmp_path / "usual.png")
    assert np.array_equal(imread(tmp_path / "bare.png"), imread(tmp_path / "usual.png"))


@needs("rsvg-convert")
def test_png_and_svg_are_the_same_picture(tmp_path):
    svg = netmodel.draw(awkward_mine(), tmp_path / "mine.png").svg
    ours = imread(tmp_path / "mine.png")[..., :3]
    size = ["-h", str(ours.shape[0]), "-w", str(ours.shape[1])]
    run = subprocess.run(["rsvg-convert", *size], input=svg.encode(), capture_output=True)
    theirs = imread(io.BytesIO(run.stdout))[..., :3]
    assert abs(ours - theirs).mean() < 0.3 * (1 - ours).mean()


@needs("pdftotext")
def test_a_pdf_holds_its_names_as_text(tmp_path):
    netmodel.draw(awkward_mine(), tmp_path / "mine.pdf")
    command = ["pdftotext", "-enc", "UTF-8", tmp_path / "mine.pdf", "-"]
    text = subprocess.run(command, capture_output=True).stdout.decode()
    for name in ("_Лава №1 ґїє γ", "$x^2$ {{ 7*7 }}", "λ 0.05"):
        assert name in text


def test_letters_that_the_font_lacks_are_reported(tmp_path):
    mine = layout("", **{"采煤": {"inflow": 5}})
    with pytest.warns(LayoutWarning, match="lacks '煤采'"):
        svg = netmodel.draw(mine, tmp_path / "mine.png").svg
    assert cards(svg)["采煤"].find(f"{SVG}text").get("fill-opacity") is None


def test_graphviz_shows_the_names_in_a_dot_file_as_they_are(tmp_path):
    pygraphviz = pytest.importorskip("pygraphviz")
    netmodel.draw(awkward_mine(), tmp_path / "picture.dot")
    graph = pygraphviz.AGraph(string=(tmp_path / "picture.dot").read_text(encoding="utf-8"))
    drawn = graph.draw(format="svg", prog="dot").replace(b"&#160;", b" ")
    labels = [lines_of(node) for node in groups(drawn, "node")]
    assert [label[0] for label in labels] == list(AWKWARD_NAMES)
    assert labels[0][1] == "λ 0.05   μ 1   γ 0.05"
    assert words(drawn, "graph")[0].startswith("K_n = ")


def test_a_dot_picture_cannot_pass_for_a_layout(cli, tmp_path):
    cli("draw", EXAMPLES / "colliery.dot", "-o", tmp_path / "picture.dot")
    assert cli("analyze", tmp_path / "picture.dot").code == 2


def test_without_pygraphviz_the_systems_dot_is_used_or_asked_for(monkeypatch):
    expected, real = netmodel.draw(small_mine()).svg, sys.modules.get("pygraphviz")
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    if real:

        def run_dot(command, input, **_):
            assert command == ["/bin/dot", "-Tplain"]
            plain = real.AGraph(string=input.decode()).draw(format="plain", prog="dot")
            return subprocess.CompletedProcess(command, 0, plain.replace(b"\n", b"\r\n"))

        monkeypatch.setattr(graphviz.shutil, "which", lambda name: f"/bin/{name}")
        monkeypatch.setattr(graphviz.subprocess, "run", run_dot)
    assert netmodel.draw(small_mine()).svg == expected
    monkeypatch.setattr(graphviz.shutil, "which", lambda name: None)
    with pytest.raises(LayoutError, match=r"install Graphviz from graphviz\.org"):
        netmodel.draw(small_mine())._repr_svg_()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["-o", "mine.jpg"], "saved as .svg, .png, .pdf or .dot"),
        (["-o", "nowhere/mine.svg"], "folder does not exist"),
        (["-o", "mine.dot"], "would overwrite the input"),
        (["-o", "../here/mine.dot"], "would overwrite the input"),
        (["-o", "mine.svg", "--direction", "up"], "'down' or 'right'"),
    ],
)
def test_bad_requests_are_refused_before_any_work(
    cli, tmp_path, monkeypatch, no_analysis, flags, cause
):
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    shutil.copy(EXAMPLES / "fractal.dot", "mine.dot")
    outcome = cli("draw", "mine.dot", *flags)
    assert outcome.code == 2
    assert cause in outcome.err
    assert (tmp_path / "here" / "mine.dot").read_bytes() == (EXAMPLES / "fractal.dot").read_bytes()


def test_python_cannot_overwrite_the_input_either(tmp_path):
    netmodel.write(small_mine(), file := tmp_path / "mine.dot")
    mine = netmodel.read(file)
    for attempt in (
        lambda: netmodel.draw(mine, file),
        lambda: netmodel.draw(netmodel.analyze(mine), file),
        lambda: netmodel.draw(mine).save(file),
    ):
        with pytest.raises(LayoutError, match="would overwrite"):
            attempt()


def test_options_are_never_ignored():
    with pytest.raises(TypeError, match="'failure'"):
        netmodel.draw(small_mine(), failure="independent")
    with pytest.raises(LayoutError, match="'failures' cannot change a finished result"):
        netmodel.draw(netmodel.analyze(small_mine()), failures="independent")


def long_line(length):
    mine = nx.path_graph(length, nx.DiGraph)
    nx.set_node_attributes(mine, 1e-4, "gamma")
    mine.nodes[0]["inflow"] = 100
    return mine


def test_too_many_elements_are_refused_before_any_work(no_analysis):
    with pytest.raises(LayoutError, match=r"at most 1000 elements.* 1001 .*--collapsed"):
        netmodel.draw(long_line(1001))


def test_the_collapsed_diagram_of_a_large_layout_may_fit():
    (card,) = cards(netmodel.draw(long_line(1001), collapsed=True).svg).values()
    assert "0, 999 more, 1000" in card.itertext()


def test_a_tangle_is_refused():
    mine = long_line(130)
    mine.add_edges_from((0, head) for head in range(2, 130, 2))
    with pytest.raises(LayoutError, match="arrows may span 3000 rows"):
        netmodel.draw(mine)
