"""What can carry nothing because something is not built is itself not built."""

import random

import networkx as nx
import pytest

import netmodel
from netmodel.network.check import check
from netmodel.network.unbuilt import idle_elements, without_idle_routes
from tests.studies.mines import DECISIONS
from tests.support import layout

BELT = {"mtbf": 25, "mttr": 2, "capacity": 1200}


def failing(mine):
    return {e.name for e in without_idle_routes(check(mine)).elements if e.rates.gamma}


def test_a_route_is_switched_off_by_any_one_belt():
    mine = netmodel.read(DECISIONS / "unbuilt.dot")
    assert failing(mine) == {"face", "old1", "old2", "old3"}
    mine.nodes["new1"]["capacity"] = 1200
    network = check(mine)
    assert without_idle_routes(network) is network
    mine.nodes["new3"]["capacity"] = 0
    assert failing(mine) == {"face", "old1", "old2", "old3"}


def test_an_idle_element_keeps_its_capacity_and_inflow_and_nothing_else():
    stops = {"maintenance_every": 24, "maintenance_for": 2, "startup_time": 0.1}
    mine = layout(
        "a out, b bin gate out",
        a={"inflow": 500}, b={"inflow": 300, **BELT, **stops}, bin={"storage": 400, **BELT},
        gate={"capacity": 0},
    )  # fmt: skip
    network = without_idle_routes(check(mine))
    face, bunker = (network.elements[network.index[name]] for name in ("b", "bin"))
    assert (network.inflow, face.capacity, bunker.stores) == (800, 1200, False)
    assert (face.rates.gamma, face.maintenance, face.startup_time) == (0, None, 0)


def test_a_cause_is_idle_only_if_all_its_targets_are():
    cause = {"kind": "cause", "mtbf": 100, "mttr": 2}
    mine = layout(
        "face old out, face new1 new2 out, power old, power new2, spare new1, spare new2",
        face={"inflow": 500}, old=BELT, new1={"capacity": 0}, new2=BELT, power=cause, spare=cause,
    )  # fmt: skip
    assert failing(mine) == {"old", "power"}


def test_a_route_whose_own_cargo_has_no_way_out_is_idle():
    mine = layout(
        "ore fork mill, rock gate fork dump",
        ore={"inflow": 500, "cargo": "ore"}, rock={"inflow": 200, "cargo": "waste"}, gate=BELT,
        fork=BELT, mill={"kind": "outlet", "cargo": "ore"},
        dump={"kind": "outlet", "cargo": "waste", "capacity": 0},
    )  # fmt: skip
    assert failing(mine) == {"fork"}


@pytest.mark.parametrize("seed", range(20))
def test_idle_elements_are_those_on_no_built_path(seed):
    chance, mine = random.Random(seed), nx.DiGraph()
    for i in range(10):
        mine.add_edges_from((f"e{i}", f"e{j}") for j in chance.choices(range(i + 1, 11), k=2))
    for name, data in mine.nodes(data=True):
        data.update(BELT, capacity=chance.choice([0, 900, 900, 900]))
        data["inflow"] = 100 * (name == "e0" or chance.random() < 0.2)
    built = mine.subgraph(name for name, data in mine.nodes(data=True) if data["capacity"])
    faces = [name for name in built if built.nodes[name]["inflow"] and "e10" in built]
    paths = [path for face in faces for path in nx.all_simple_paths(built, face, "e10")]
    used = {name for path in paths for name in path} | {"e10"}.intersection(faces)
    network = check(mine)
    assert {network.elements[i].name for i in idle_elements(network)} == set(mine) - used
