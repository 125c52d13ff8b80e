"""The bottleneck of a simulated mine whose faces surge."""

import pytest

import netmodel
from netmodel.views.report.answer import verdict
from netmodel.views.workbench.answer import headline_part
from tests.simulation.layouts import random_operation
from tests.support import layout
from tests.test_closed_forms import briefly, case

# It cuts 1,000 t in 20 minutes, and then pauses as long.
FACE = {"inflow": 1500, "peak_inflow": 3000, "cycle_time": "40 min", "mtbf": 9, "mttr": 1}


def with_bin(storage, gate=4000):
    return layout(
        "face gate bin trunk",
        face=FACE,
        gate={"capacity": gate},
        bin={"storage": storage},
        trunk={"capacity": 2000, "mtbf": 20, "mttr": 2},
    )


@pytest.mark.parametrize(
    ("mine", "expected"),
    [
        # A cut leaves 333 t that the trunk cannot take.
        (with_bin(100), ("trunk",)),
        # The trunk is full whenever the bin drains, but holds nothing back.
        (with_bin(5000), ()),
        (with_bin(5000, gate=2500), ("gate",)),
        (with_bin(100, gate=2500), ("gate", "trunk")),
        (with_bin(100, gate=3000), ("trunk",)),
    ],
)
def test_a_belt_is_a_bottleneck_unless_a_bin_takes_in_the_peaks(mine, expected):
    assert briefly(mine).bottleneck == expected
    [period] = netmodel.plan(mine, [("2031", "face", "mttr", 2)], runs=4, hours=200).periods
    assert period.bottleneck == expected


@pytest.mark.parametrize(("hours", "expected"), [("6-14", ("trunk",)), ("14-22", ())])
def test_peaks_meet_only_on_the_same_shift(hours, expected):
    faces = {"a": FACE | {"roster": "6-14"}, "b": FACE | {"roster": hours}}
    assert briefly(layout("a trunk, b trunk", trunk={"capacity": 4000}, **faces)).bottleneck == (
        expected
    )


def test_a_full_belt_is_no_bottleneck_while_its_twin_has_room():
    belts = {"direct": {"capacity": 1600}, "bypass": {"capacity": 1600, "priority": -1}}
    mine = layout("face direct drift, face bypass drift", face=FACE, **belts)
    mine.nodes["drift"]["capacity"] = 2400
    result = briefly(mine)
    assert result.loads["direct"].full > 0.3
    assert result.bottleneck == ("drift",)


@pytest.mark.parametrize("name", ["peak", "peak_fits", "three_peaks"])
def test_the_closed_form_and_the_simulation_name_the_same(name):
    mine = case(name)
    exact = netmodel.analyze(mine)
    mine.graph["roster"] = "Mon-Fri"
    simulated = briefly(mine)
    assert (exact.certainty, simulated.certainty) == ("exact", "estimated")
    assert simulated.bottleneck == exact.bottleneck


@pytest.mark.parametrize("seed", range(30))
def test_there_is_a_bottleneck_when_wider_belts_would_deliver_more(seed):
    mine, _ = random_operation(seed)
    named = briefly(mine).bottleneck
    for _, data in mine.nodes(data=True):
        for key in set(data) - {"inflow", "cycle_steps", "cycle_cv", "capacity", "storage", "kind"}:
            del data[key]
    before = netmodel.simulate(mine, runs=20, hours=400).throughput
    for _, data in mine.nodes(data=True):
        if "capacity" in data:
            data["capacity"] = 1e5
    gain = netmodel.simulate(mine, runs=20, hours=400).throughput / before - 1
    assert gain > 0.002 if named else gain < 0.02


def test_the_views_name_it_without_the_flow_of_steady_faces():
    result = briefly(with_bin(100))
    assert "the capacity of trunk holds the faces back" in verdict(result)
    shown = headline_part(result, is_final=True)
    assert (shown["bottleneck"], shown["bottlenecks"]) == ("trunk", ("trunk",))
    assert shown["limit"].startswith("at its capacity")
