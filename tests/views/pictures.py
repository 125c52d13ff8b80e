"""Layouts for the tests of pictures, and a way to read an SVG diagram back."""

import random
from xml.etree import ElementTree

import networkx as nx

from tests.support import layout

SVG = "{http://www.w3.org/2000/svg}"

AWKWARD_NAMES = (
    "<img src=x onerror=alert(1)>",
    "</script><b>bold</b>",
    'a "quote" & &amp; \\N \\',
    "$x^2$ {{ 7*7 }}",
    "=1+1",
    "_Лава №1 ґїє γ",
)


def awkward_mine():
    mine = nx.DiGraph()
    nx.add_path(mine, AWKWARD_NAMES)
    for number, name in enumerate(AWKWARD_NAMES):
        mine.nodes[name].update(mtbf=20 + 10 * number, mttr=1)
    mine.nodes[AWKWARD_NAMES[0]]["inflow"] = 500
    return mine


def small_mine():
    """By hand: one line with γ = 0.2 delivers 500 t/h, and the belt's loss is 600/1.05 - 500."""
    return layout(
        "face belt shaft",
        face={"inflow": 600, "mtbf": 20, "mttr": 1},
        belt={"mtbf": 10, "mttr": 1.5, "capacity": 800},
    )


def comb(levels):
    mine = nx.DiGraph()
    for n in range(levels):
        mine.add_node(f"Лава {n}", inflow=100 + n, mtbf=15, mttr=1)
        mine.add_node(f"Штрек {n}", mtbf=40 + 7 * (n % 11), mttr=1.5)
        mine.add_node(f"Магістраль {n}", mtbf=900 + 50 * (n % 7), mttr=2)
        onward = f"Магістраль {n + 1}" if n + 1 < levels else "Ствол"
        nx.add_path(mine, [f"Лава {n}", f"Штрек {n}", f"Магістраль {n}", onward])
    return mine


def random_mine(seed):
    """Long and narrow, with splits, bypasses, several outlets and elements that never fail."""
    chance = random.Random(seed)
    size = chance.choice((2, 5, 9, 14, 40))
    mine = nx.DiGraph()
    mine.add_nodes_from(range(size))
    for tail in range(size - 1):
        ways = chance.choice((0, 1, 1, 1, 1, 1, 2, 2) if size < 20 else (1, 1, 1, 1, 1, 2))
        mine.add_edges_from(
            (tail, chance.randint(tail + 1, min(tail + 3, size - 1))) for _ in range(ways)
        )
    for node, data in mine.nodes(data=True):
        if chance.random() < 0.8:
            data.update(mtbf=chance.randint(10, 200), mttr=1)
        if not mine.in_degree(node) or chance.random() < 0.1:
            data["inflow"] = 100 * chance.randint(1, 5)
        if size < 10 and chance.random() < 0.3:
            data["capacity"] = 100 * chance.randint(0, 6)
        if not mine.out_degree(node):
            data["kind"] = "outlet"
    return mine


def groups(svg, role):
    return [g for g in ElementTree.fromstring(svg).iter(f"{SVG}g") if g.get("class") == role]


def words(svg, role):
    return [text.text for group in groups(svg, role) for text in group.iter(f"{SVG}text")]


def cards(svg):
    """Each element's group, by its name."""
    return {group.findtext(f"{SVG}title"): group for group in groups(svg, "element")}


def lines_of(card):
    return [text.text for text in card.iter(f"{SVG}text")]
