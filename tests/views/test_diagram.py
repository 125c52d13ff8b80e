"""What a diagram says, and that its parts keep clear of each other."""

import itertools
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import netmodel
from benchmarks import mines
from netmodel.views.diagram.cards import card_size
from netmodel.views.diagram.collapse import clusters
from netmodel.views.diagram.placing import placed
from netmodel.views.diagram.scene import Text
from netmodel.views.diagram.style import loss_colour
from tests.support import CASES, EXAMPLES, layout
from tests.views.pictures import (
    AWKWARD_NAMES,
    SVG,
    awkward_mine,
    cards,
    comb,
    groups,
    lines_of,
    random_mine,
    small_mine,
    words,
)


def test_labels_give_the_figures_worked_by_hand():
    svg = netmodel.draw(small_mine())._repr_svg_()
    assert words(svg, "heading") == [
        "K_n = 0.8333",
        "500.0 of 600.0 t/h delivered, 4 380 000 t a year; exact",
    ]
    assert lines_of(cards(svg)["belt"]) == [
        "belt",
        "λ 0.1   μ 0.667   γ 0.15",
        "carries 500.0 of 800 t/h",
        "up 87.0%   loss 71.4 t/h",
        "1",
    ]
    assert "sends 500.0 of 600 t/h" in lines_of(cards(svg)["face"])
    assert lines_of(cards(svg)["shaft"]) == ["shaft", "delivers 500.0 t/h"]
    assert {"face", "conveyor", "outlet"} <= set(words(svg, "legend"))
    assert "≈" not in svg


def test_each_kind_has_a_shape_of_its_own():
    mine = layout(
        "face belt point bin shaft",
        face={"inflow": 100, "gamma": 0.1},
        belt={"gamma": 0.1},
        point={"kind": "junction"},
        bin={"kind": "bunker", "storage": 0},
    )
    outlines = set()
    for card in cards(netmodel.draw(mine).svg).values():
        paths = [p.get("d") for p in card.findall(f"{SVG}path") if p.get("fill") != "#1c2530"]
        signs = re.sub(r"[\d.]+", lambda number: "1" if float(number[0]) > 3 else "0", str(paths))
        outlines.add((signs, card.find(f"{SVG}path").get("stroke")))
    assert len(outlines) == 5


def test_colour_follows_loss_and_darkens_steadily():
    shades = [bytes.fromhex(loss_colour(loss, 20)[1:]) for loss in range(21)]
    lightness = [np.dot(list(shade), (0.2126, 0.7152, 0.0722)) for shade in shades]
    assert all(np.diff(lightness) < 0)
    drawn = cards(netmodel.draw(small_mine()).svg)
    fills = {name: card.find(f"{SVG}path").get("fill") for name, card in drawn.items()}
    assert fills["belt"] == loss_colour(1, 1)
    assert fills["face"] == loss_colour(600 / 1.15 - 500, 600 / 1.05 - 500)


def test_arrow_width_is_proportional_to_flow():
    mine = layout("a c, b c", a={"inflow": 300}, b={"inflow": 600})
    widths = {
        arrow.findtext(f"{SVG}title"): float(arrow.findall(f"{SVG}path")[1].get("stroke-width"))
        for arrow in groups(netmodel.draw(mine).svg, "arrow")
    }
    assert widths["b → c: 600.0 t/h"] == 2 * widths["a → c: 300.0 t/h"]


def test_bottleneck_and_unbuilt_elements_are_marked():
    mine = layout("f a s, f b s", f={"inflow": 500}, a={"capacity": 300}, b={"capacity": 0})
    drawn = cards(netmodel.draw(mine).svg)
    assert "BOTTLENECK" in lines_of(drawn["a"])
    assert lines_of(drawn["b"]) == ["b", "not built"]


def test_a_simulated_layout_marks_its_estimates(simulated):
    svg = netmodel.draw(simulated).svg
    title, subtitle = words(svg, "heading")
    assert float(title.partition("K_n ≈ ")[2]) == pytest.approx(simulated.k_n, abs=5e-4)
    assert "95% interval" in subtitle
    assert "≈ marks an estimate" in " ".join(words(svg, "legend"))
    assert all("≈" in line for line in words(svg, "element") if "carries" in line)
    assert all("±" in line for line in words(svg, "element") if "loss" in line)
    assert "holds 300 t" in lines_of(cards(svg)["bin"])
    assert "bin" in cards(netmodel.draw(simulated, collapsed=True).svg)


def test_names_stay_text():
    assert set(cards(netmodel.draw(awkward_mine()).svg)) == set(AWKWARD_NAMES)


def test_a_long_name_keeps_both_ends_and_control_codes_go():
    name = "start\x01\n\uffff" + "x" * 5000 + "end"
    (card,) = cards(netmodel.draw(layout("", **{name: {"inflow": 5}})).svg).values()
    shown = "".join(lines_of(card))
    assert shown.startswith("start")
    assert "xend" in shown
    assert len(shown) < 100


def test_collapsed_lines_and_twins_have_the_papers_rates():
    belt = {"lambda": 0.01, "mu": 0.1}
    mine = layout(
        "face gate a1 a2 shaft, gate b shaft",
        face={"inflow": 600, "lambda": 0.05, "mu": 1},
        gate={"lambda": 0.1, "mu": 2},
        **dict.fromkeys(("a1", "a2", "b"), belt),
    )
    line, twins, shaft = map(lines_of, cards(netmodel.draw(mine, collapsed=True).svg).values())
    assert line[1:3] == ["face, gate", "λ 0.15   μ 1.5   γ 0.1"]
    # Both are stopped with a chance of 0.2/1.2 × 0.1/1.1 = 1/66.
    assert twins[0].endswith("side by side")
    assert twins[2] == f"λ {0.2 / 65:.3g}   μ 0.2   γ {1 / 65:.3g}"
    assert twins[3] == f"carries {600 / 1.1 * 65 / 66:.1f} t/h"
    assert shaft[0] == "shaft"


def test_collapsing_keeps_crossovers():
    mine = netmodel.read(EXAMPLES / "crossovers.dot")
    drawn = cards(netmodel.draw(mine, collapsed=True).svg)
    assert {name for name in mine if name.startswith("Cross")} <= set(drawn)
    assert 4 < len(drawn) < len(mine)


@pytest.mark.parametrize("seed", [248, 329, 439])
def test_collapsing_round_an_element_left_out_of_the_steps_makes_no_loop(seed):
    arrows = netmodel.draw(random_mine(seed), collapsed=True)._content.arrows
    assert nx.is_directed_acyclic_graph(nx.DiGraph([arrow[:2] for arrow in arrows]))


def test_file_order_changes_nothing():
    mine = nx.DiGraph(netmodel.read(CASES / "three_trunks_24.dot"))
    backwards = nx.DiGraph(**mine.graph)
    backwards.add_nodes_from(reversed(list(mine.nodes(data=True))))
    backwards.add_edges_from(reversed(list(mine.edges)))
    assert netmodel.draw(mine).svg == netmodel.draw(backwards).svg


def test_sixty_elements_can_be_read_on_an_a3_page():
    scene = netmodel.draw(comb(20))._scene
    sizes = [mark.size for g in scene.groups for mark in g.marks if isinstance(mark, Text)]
    scale = min(842 / min(scene.width, scene.height), 1191 / max(scene.width, scene.height))
    assert min(sizes) * scale >= 6


def test_a_folded_arrow_is_named_at_both_ends():
    links = words(netmodel.draw(comb(20), direction="down").svg, "link")
    level = int(links[0].removeprefix("to Магістраль "))
    assert links[1:] == [f"from Магістраль {level - 1}"]


def _points_along(strokes):
    pen = np.array(strokes[0][0])
    for stroke in strokes[1:]:
        controls = [pen, *map(np.array, stroke)]
        for t in np.linspace(0, 1, 9):
            points = controls
            while len(points) > 1:
                points = [a + (b - a) * t for a, b in itertools.pairwise(points)]
            yield points[0]
        pen = controls[-1]


@pytest.mark.parametrize("seed", range(30))
def test_nothing_is_lost_and_nothing_overlaps(seed):
    result = netmodel.analyze(random_mine(seed))
    members = [i for part in clusters(result.layout, result) for i in part.members]
    assert sorted(members) == sorted(result.elements)
    diagram = netmodel.draw(result, collapsed=seed % 3 == 0)
    blocks = placed(diagram._rows, "right" if seed % 4 == 0 else "down")
    links = sum(card.look == "link" for block in blocks for card, _ in block.cards)
    assert sum(len(block.cards) for block in blocks) - links == len(diagram._content.cards)
    assert sum(len(block.routes) for block in blocks) - links / 2 == len(diagram._content.arrows)
    for block in blocks:
        centres = np.array([centre for _, centre in block.cards])
        halves = np.array([card_size(card) for card, _ in block.cards]) / 2
        assert (centres - halves > -0.01).all()
        assert (centres + halves < (block.width + 0.01, block.height + 0.01)).all()
        touching = (abs(centres[:, None] - centres) < halves[:, None] + halves).all(axis=2)
        assert touching.sum() == len(centres)
        for route in block.routes:
            points = np.array(list(_points_along(route.shaft)))
            crossed = (abs(points[:, None] - centres) < halves - 0.01).all(axis=2).any(axis=0)
            assert {block.cards[i][0].name for i in np.flatnonzero(crossed)} <= {route.ends[0]}


def test_causes_are_lettered_apart_from_the_flow():
    mine = netmodel.read(Path(__file__).parents[1] / "analysis" / "data" / "power_cut.dot")
    mine.add_node("a drive", kind="cause", derated_to=0.65, gamma=0.01)
    mine.add_edge("a drive", "a")
    diagram = netmodel.draw(mine)
    drawn, losses = cards(diagram.svg), diagram.result.elements
    assert len(groups(diagram.svg, "arrow")) == 6
    assert lines_of(drawn["substation"])[:2] == ["substation", "stops 2 elements"]
    assert [lines_of(drawn[name])[-1] for name in ("gas", "substation")] == ["A", "B"]
    tags = {name: {"A", "B"} & set(lines_of(drawn[name])) for name in ("east", "west", "a", "b")}
    assert tags == {"east": {"A", "B"}, "west": {"A"}, "a": set(), "b": {"B"}}
    assert "a drive" not in drawn
    assert f"▸ drive, to 65%: loss {losses['a drive'].loss:.2f}" in lines_of(drawn["a"])
    dot = diagram.to_pydot()
    assert len(dot.get_edges()) == 6
    assert "east [A] [B]" in dot.to_string()
    assert [node.get_name() for node in dot.get_subgraphs()[0].get_nodes()] == [
        '"gas"',
        '"substation"',
    ]


def test_causes_do_not_change_what_collapses():
    mine = mines.districts(3, causes=True)
    with_them, without = (
        netmodel.draw(each, collapsed=True) for each in (mine, mines.districts(3, causes=False))
    )
    substations = {f"Substation {n}" for n in range(3)}
    assert set(cards(with_them.svg)) == set(cards(without.svg)) | substations
    assert any("3 causes: top loss" in line for line in words(with_them.svg, "element"))


def test_cards_say_how_the_mine_is_run():
    mine = layout(
        "face belt bin hoist",
        face={"cycle_steps": "21 min @ 3500 t/h; 24 min @ 0 t/h", "cargo": "ore"},
        belt={"startup_time": "45 s", "mtbf": 100, "mttr": 1},
        bin={"storage": 400, "resume_level": 0.8},
        hoist={"capacity": 2000, "roster": "Mon-Sat 06:00-22:00", "cargo": "ore"},
    )
    mine.graph["roster"] = "Mon-Fri 06:00-22:00"
    svg = netmodel.draw(mine).svg
    said = {name: lines_of(card) for name, card in cards(svg).items()}
    assert {"peak 3 500 t/h, cycle 45 min", "cargo: ore"} <= set(said["face"])
    # 1,633.3 t/h for 80 hours in 168.
    assert "inflow 1 633.3 t/h on roster" in said["face"]
    assert any(line.endswith("of 777.8 t/h") for line in said["face"])
    assert "starts in 45 s" in said["belt"]
    assert "resumes at 80%" in said["bin"]
    assert {"Mon-Sat 06:00-22:00", "takes ore"} <= set(said["hoist"])
    assert "Roster, unless a card has another: Mon-Fri 06:00-22:00" in words(svg, "legend")
    assert svg.count("Mon-Fri") == 1
