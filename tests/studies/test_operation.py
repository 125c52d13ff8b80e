"""Studies of mines with cycles, start-ups, rosters, causes and cargo."""

import json
import math
import re

import numpy as np
import pytest

import netmodel
from netmodel.analysis.effort import Effort
from netmodel.network.check import check
from netmodel.network.input.overrides import with_settings
from netmodel.studies.comparison.differences import Difference
from netmodel.studies.execution.deliveries import delivered
from netmodel.studies.execution.task import Method, Task, solve
from netmodel.studies.scenarios.variants import Variants
from netmodel.studies.upgrades.option_sets import Choices
from netmodel.studies.upgrades.options_table import read_options
from netmodel.views.text.studies import size_text, sweep_text
from tests.studies.mines import OPERATION, one_belt
from tests.support import layout

ANSWERS = json.loads((OPERATION / "expected.json").read_text(encoding="utf-8"))
SHORT = {"runs": 20, "hours": 4368}


def mine(name):
    return netmodel.read(OPERATION / f"{name}.dot")


def agrees(figure, truth, error=0.0):
    """Within about four standard errors: the whole width of a 95% interval."""
    width = math.hypot(figure.bounds[1] - figure.bounds[0], 4 * error)
    return figure.throughput == pytest.approx(truth, abs=width, rel=1e-9)


@pytest.mark.parametrize(
    "name",
    ["cycle_steps", "cycle_bin", "resume_level", "startup_tree", "roster", "longwall", "derated",
     "power_cut", "campaigns"],
)  # fmt: skip
def test_a_scenario_loses_no_feature_to_its_control_variate(name):
    answer = ANSWERS[f"{name}.dot"]
    [design] = netmodel.sweep(mine(name), "crews=9", **SHORT).rows
    assert agrees(design, answer["throughput"], answer.get("standard_error", 0))
    assert design.bounds[1] - design.bounds[0] < 0.04 * design.throughput


def test_a_trunk_is_sized_for_the_peaks():
    result = netmodel.size(mine("longwall"), "trunk.capacity", "1750 t/h", runs=10, hours=840)
    # A plain simulation gives about 3,350, where the means alone would ask for 2,092.
    assert result.value == pytest.approx(3350, rel=0.04)
    assert not [warning for warning in result.warnings if warning.code == "steady-faces"]


def test_a_bin_is_valued_for_the_peaks():
    gain = (
        netmodel.compare([mine("longwall"), mine("longwall_bin")], runs=20, hours=840)
        .designs[1]
        .gain
    )
    without, with_bin = ANSWERS["longwall.dot"], ANSWERS["longwall_bin.dot"]
    error = math.hypot(without["standard_error"], with_bin["standard_error"])
    assert agrees(gain, with_bin["throughput"] - without["throughput"], error)


def peaked(**belt):
    """It cuts 1,000 t at 2,000 t/h, and pauses for half an hour."""
    face = {"inflow": 1000, "peak_inflow": 2000, "cycle_time": 1, "cycle_cv": 0}
    return layout("face belt", face=face, belt={"gamma": 0, "capacity": 1500, **belt})


def sent(peak, capacity=1500, inflow=1000):
    return inflow / (inflow / min(peak, capacity) + 1 - inflow / peak)


def test_a_peak_is_swept_and_sized():
    rows = netmodel.sweep(peaked(), "face.peak_inflow=900,1000,1400,2000,3000", **SHORT).rows
    assert "below the mean" in rows[0].error
    assert [row.throughput for row in rows[1:]] == pytest.approx(
        [sent(row.values[0]) for row in rows[1:]], rel=1e-3
    )
    result = netmodel.size(peaked(), "face.peak_inflow", f"{sent(2400)} t/h", runs=2, hours=2000)
    assert (result.value, result.more_is_better) == (pytest.approx(2400, rel=0.01), False)
    assert "at most 2" in size_text(result)


def test_an_inflow_is_sized_no_higher_than_its_peak():
    options = {"runs": 2, "hours": 2000}
    result = netmodel.size(peaked(), "face.inflow", f"{sent(2000, inflow=1200)} t/h", **options)
    assert result.value == pytest.approx(1200, rel=0.01)
    ceiling = netmodel.size(peaked(), "face.inflow", "1600 t/h", **options).ceiling
    assert (ceiling.value, ceiling.throughput) == pytest.approx((2000, 1500))


def test_a_start_up_time_is_swept_and_sized():
    line = layout("face belt", face={"inflow": 600}, belt={"mtbf": 18, "mttr": 2})
    for row in netmodel.sweep(line, "belt.startup_time=0:1.5:0.5", **SHORT).rows:
        assert agrees(row, 600 * 18 / (20 + row.values[0]))
    result = netmodel.size(line, "belt.startup_time", 18 / 21, **SHORT)
    low, high = result.value_bounds
    assert result.value == pytest.approx(1, abs=high - low + 1e-6)


def test_a_derated_share_is_sized_and_swept():
    drive = {"kind": "cause", "gamma": 0.25, "derated_to": 0.5}
    drives = layout("face belt, drive belt", face={"inflow": 800}, drive=drive,
                    belt={"capacity": 1000, "gamma": 0})  # fmt: skip
    # The drive is down for a fifth of the time.
    result = netmodel.size(drives, "drive.derated_to", "760 t/h")
    assert (result.value, result.certainty) == (pytest.approx(0.6), "exact")
    swept = netmodel.sweep(drives, "*.derated_to=0:1:0.25")
    assert swept.throughput == pytest.approx([640, 690, 740, 790, 800])
    assert netmodel.sweep(drives, "*.capacity=1000,1200").throughput == pytest.approx([740, 760])
    assert "nothing to derate" in netmodel.sweep(drives, "belt.capacity=9,inf").rows[1].error


def test_a_cause_is_uncertain_like_any_element():
    result = netmodel.uncertainty(mine("power_cut"), spread="x2", samples=20)
    [gas] = [item for item in result.inputs if item.name == "gas.mu"]
    slow = netmodel.analyze(with_settings(mine("power_cut"), ["gas.mu=0.125"]))
    assert (gas.k_n_at_low, gas.certainty) == (pytest.approx(slow.k_n), "exact")


def test_steady_faces_are_named_when_a_capacity_or_a_bunker_is_sized():
    steady = layout(
        "a belt out, b belt, c belt, d out",
        a={"inflow": 100}, b={"inflow": 100, "peak_inflow": 100},
        c={"cycle_steps": "1 h @ 100 t/h"}, d={"inflow": 100}, belt={"mtbf": 9, "mttr": 1},
    )  # fmt: skip
    [warning] = netmodel.size(steady, "belt.capacity", 0.8).warnings
    assert (warning.code, warning.elements) == ("steady-faces", ("a",))
    assert all(name in warning for name in ("peak_inflow", "cycle_time", "cycle_steps"))
    assert netmodel.size(steady, "belt.mttr", 0.8).warnings == ()
    wider = [{"option": "wider", "cost": 1, "element": "belt", "attribute": "capacity", "value": 9}]
    for result in (
        netmodel.sweep(steady, "belt.capacity=100,200"),
        netmodel.compare({"now": steady, "new": with_settings(steady, ["belt.capacity=200"])}),
        netmodel.upgrade(steady, wider, 1),
    ):
        assert warning in result.warnings
    assert warning not in netmodel.sweep(steady, ["belt.capacity=9", "a.peak_inflow=100"]).warnings
    # A face that is declared steady stays so at any inflow.
    assert netmodel.sweep(steady, "b.inflow=50,300").throughput == pytest.approx([325, 550])


def test_a_resume_level_is_swept_in_shares_or_in_tonnes():
    shares, tonnes = (
        netmodel.sweep(mine("resume_level"), f"bin.resume_level={values}", runs=4, hours=200)
        for values in ("20%,60%", "120 t,360 t")
    )
    assert shares.throughput == pytest.approx(tonnes.throughput)
    assert shares.axes[0].values == (0.2, 0.6)


def test_a_start_up_is_shown_in_minutes():
    line = mine("startup_line")
    swept = sweep_text(netmodel.sweep(line, "belt*.startup_time=1 min,2 min"))
    assert re.search(r"startup_time, min .*\n.*\n +1 .*\n +2 ", swept)
    # γ is 0.3555 without the belts' start-ups, and 21 × 0.125 more for each hour of theirs.
    minutes = 60 * (2000 / 1450 - 1 - 0.3555) / (21 * 0.125)
    sized = size_text(netmodel.size(line, "belt*.startup_time", "1450 t/h"))
    assert float(re.search(r"at most (\S+) min", sized)[1]) == pytest.approx(minutes, rel=1e-3)
    assert re.search(r"Now +1.5 min", sized)


def test_a_bunker_is_never_tried_below_its_resume_level():
    bunker = with_settings(mine("resume_level"), ["bin.resume_level=300 t"])
    result = netmodel.size(bunker, "bin.storage", 0.5, runs=4, hours=1000)
    assert (result.status, result.value) == ("always reached", 300)
    assert (
        "more than the storage"
        in netmodel.sweep(bunker, "bin.storage=200,400", **SHORT).rows[0].error
    )


WEEKDAYS = "Mon-Fri 06:00-18:00"


def rostered():
    return layout("face belt", face={"inflow": 840, "roster": WEEKDAYS}, belt={"gamma": 0})


def test_targets_and_tonnes_follow_the_roster():
    # The face works 60 hours in 168, so it can send 300 t/h of calendar time.
    for target in (0.5, "150 t/h", f"{150 * 8760} t"):
        result = netmodel.size(rostered(), "belt.capacity", target, runs=2, hours=168)
        assert (result.value, result.k_n) == pytest.approx((420, 0.5), rel=1e-3)
        assert result.annual_tonnes == pytest.approx(150 * 8760, rel=1e-3)


def test_a_yearly_flow_is_shared_among_the_hours_worked():
    options = {"ranges": "face.inflow=1.314 Mtpa:3.942 Mtpa", "samples": 20}
    [item] = netmodel.uncertainty(rostered(), runs=2, hours=168, **options).inputs
    assert (item.low, item.high) == pytest.approx((420, 1260))


def test_options_set_a_roster_or_a_cycle():
    rows = [
        ("Saturdays", 2, "face", "roster", f"{WEEKDAYS}; Sat 06:00-18:00"),
        ("Always", 9, "face", "roster", "Mon-Sun 00:00-24:00"),
        ("New shearer", 1, "face", "cycle_steps", "30 min @ 2016 t/h; 30 min @ 0 t/h"),
        ("New shearer", 1, "face", "cycle_cv", 0),
    ]
    result = netmodel.upgrade(rostered(), rows, 3, runs=4, hours=1680)
    assert result.chosen == ("Saturdays", "New shearer")
    assert (result.throughput, result.k_n) == pytest.approx((1008 * 72 / 168, 1), rel=0.005)
    assert result.curve[-1].throughput == pytest.approx(1008, rel=0.005)
    assert netmodel.analyze(result.apply(rostered())).inflow == pytest.approx(1008 * 72 / 168)


@pytest.mark.parametrize(
    ("name", "vary", "cause"),
    [
        ("longwall", "longwall.peak_inflow=3000,4000", "follows from cycle_steps"),
        ("longwall", "*.inflow=x1,x1.01", "follows from cycle_steps"),
        ("longwall", "changeover=0,1", "has no campaigns"),
        ("campaigns", "campaigns.coal=1,2", "no campaign for 'coal': it has 'ore', 'waste'"),
        ("campaigns", "campaigns=1,2", "not a number"),
        ("campaigns", "decline.storage=100,200", "would mix"),
        ("derated", "trips.capacity=1,2", "a cause carries nothing"),
    ],
)
def test_refusals(name, vary, cause):
    with pytest.raises(netmodel.LayoutError, match=cause):
        netmodel.sweep(mine(name), vary, **SHORT)


def test_a_roster_is_not_added_to_operating_hours():
    with pytest.raises(netmodel.LayoutError, match="same hours off twice"):
        rows = [("shifts", 1, "belt", "roster", WEEKDAYS)]
        netmodel.upgrade(one_belt(), rows, 1, operating_hours=6000)


def test_a_batch_does_not_lose_a_cargo():
    ends = {"mill": {"kind": "outlet", "capacity": 300}, "dump": {"kind": "outlet"}}
    two_ways = layout("ore mill, ore dump, rock dump", ore={"inflow": 500, "cargo": "ore"},
                      rock={"inflow": 100, "cargo": "waste"}, **ends)  # fmt: skip
    rows = [("Waste only", 0, "dump", "cargo", "waste")]
    rows += [(f"Mill {size}", size, "mill", "capacity", size) for size in (350, 400, 450)]
    variants = Variants.of(two_ways)
    choices = Choices(variants, read_options(rows, variants, None, None)[0])
    scenarios = [choices.scenario(mask) for mask in (0, 1, 3, 5, 9)]
    outcomes = solve(Task(variants, scenarios, Method(Effort(), None, 5, is_batched=True)))
    assert [outcome.throughput for outcome in outcomes] == pytest.approx([600, 400, 450, 500, 550])


def in_turn():
    """Nothing fails, so each cargo flows for its own share of the timetable."""
    belts = layout(
        "stopes decline mill, drives decline dump",
        stopes={"inflow": 800, "cargo": "ore"}, drives={"inflow": 400, "cargo": "waste"},
        decline={"gamma": 0}, mill={"kind": "outlet", "cargo": "ore"},
        dump={"kind": "outlet", "cargo": "waste"},
    )  # fmt: skip
    belts.graph.update(campaigns="ore 17 h; waste 6 h", changeover=0.5)
    return belts


def flows(ore=17, changeover=0.5):
    hours = ore + 6 + 2 * changeover
    return 800 * ore / hours, 400 * 6 / hours


LONG = {"runs": 2, "hours": 40_000}


def test_campaigns_and_the_changeover_are_swept():
    result = netmodel.sweep(in_turn(), ["campaigns.Ore=12:20:4", "changeover=0:1:0.5"], **LONG)
    assert [(axis.name, axis.present) for axis in result.axes] == [
        ("campaigns.ore", 17), ("changeover", 0.5)
    ]  # fmt: skip
    truth = [sum(flows(*row.values)) for row in result.rows]
    assert result.throughput.ravel() == pytest.approx(truth, rel=5e-4)


def test_a_campaign_is_an_option_and_a_variant(cli, tmp_path):
    rows = [("Longer", 1, "", "campaigns.ore", 20), ("Quicker", 1, "", "changeover", "15 min")]
    result = netmodel.upgrade(in_turn(), rows, 2, **LONG)
    assert result.throughput == pytest.approx(sum(flows(20, 0.25)), rel=5e-4)
    assert result.apply(in_turn()).graph == {"campaigns": "ore 20 h; waste 6 h", "changeover": 0.25}
    netmodel.write(in_turn(), file := tmp_path / "mine.dot")
    variant = "campaigns.ore=20; changeover=15 min; drives.roster=Mon 06:00-14:00; Tue 06:00-08:00"
    text = cli("compare", file, "--variant", variant, "--runs", 2, "--hours", 168).out
    assert "campaigns: ore 17 h; waste 6 h → ore 20 h; waste 6 h" in text
    assert "changeover: 0.5 → 0.25" in text
    assert "drives.roster: none → Mon 06:00-14:00; Tue 06:00-08:00" in text


def test_a_cause_s_arrows_are_differences_and_spellings_are_not():
    moved = mine("power_cut")
    moved.remove_edge("gas", "west")
    moved.add_edge("gas", "a")
    now, later = netmodel.compare([mine("power_cut"), moved]).designs
    assert later.differences == (
        Difference("arrow added", "gas -> a"), Difference("arrow removed", "gas -> west")
    )  # fmt: skip
    assert (now.shift, later.shift) == (0, 0)
    respelt = with_settings(rostered(), ["face.roster=Пн-Пт 6:00-18:00"])
    assert netmodel.compare([rostered(), respelt], runs=2, hours=168).designs[1].differences == ()


@pytest.mark.parametrize("name", ["mill", "Ore"])
def test_a_target_may_name_an_outlet_or_a_cargo(name):
    result = netmodel.size(in_turn(), "campaigns.ore", f"{name}: {flows(21)[0]} t/h", **LONG)
    assert (result.value, result.target.of) == (pytest.approx(21, rel=0.003), name)
    assert (result.delivered.throughput, result.throughput) == pytest.approx(
        (flows(21)[0], sum(flows(21))), rel=1e-3
    )
    assert f"Of that, {name}" in size_text(result)
    assert result.to_rows()[0][-2] == f"{name} (t/h)"


@pytest.mark.parametrize("name", ["mill", "ore"])
def test_an_outlet_s_target_is_exact_where_the_layout_is(name):
    apart = layout(
        "stopes belt mill, drives dump",
        stopes={"inflow": 800, "gamma": 0.25, "cargo": "ore"}, belt={"gamma": 0},
        drives={"inflow": 400, "cargo": "waste"},
        mill={"kind": "outlet", "cargo": "ore"}, dump={"kind": "outlet", "cargo": "waste"},
    )  # fmt: skip
    result = netmodel.size(apart, "belt.capacity", f"{name}: 400 t/h")
    assert (result.value, result.throughput) == pytest.approx((500, 800))
    assert result.delivered.certainty == "exact"


def test_a_sampled_outlet_has_an_interval(monkeypatch):
    """Twenty faces overfill a first outlet, and the rest goes to a second."""
    monkeypatch.setattr("netmodel.studies.execution.deliveries._SEEDS", 3)
    faces = {f"f{i}": {"inflow": 100, "gamma": 0.2 + i / 100} for i in range(20)}
    routes = ", ".join(f"{face} fork" for face in faces) + ", fork mill, fork far dump"
    mill = {"kind": "outlet", "capacity": 1500, "priority": 1}
    network = check(layout(routes, **faces, far={"gamma": 0.1}, mill=mill, dump={"kind": "outlet"}))
    chances = np.ones(1)
    for face in faces.values():
        chances = np.convolve(chances, np.array([face["gamma"], 1]) / (1 + face["gamma"]))
    truth = chances @ np.minimum(100 * np.arange(21), 1500)
    outcome = delivered(network, "mill", Effort(), None, 1)
    assert (outcome.certainty, 0 < outcome.high - outcome.low < 30) == ("estimated", True)
    assert outcome.throughput == pytest.approx(truth, abs=outcome.high - outcome.low)


def test_the_cheapest_set_for_one_outlet_need_not_be_on_the_curve():
    rows = [("More ore", 1, "stopes", "inflow", 1000), ("More waste", 5, "drives", "inflow", 500)]
    result = netmodel.upgrade(in_turn(), rows, 1, target="dump: 120 t/h", **LONG)
    assert (result.chosen, result.reaches_target.chosen) == (("More ore",), ("More waste",))
    assert result.reaches_target.delivered.throughput == pytest.approx(125, rel=1e-3)


def test_the_chance_of_one_outlet_s_target():
    options = {"ranges": "stopes.inflow=600:1000", "samples": 20, "runs": 2, "hours": 240}
    chances = [
        netmodel.uncertainty(in_turn(), target=f"dump: {flow} t/h", **options).chance
        for flow in (99, 101)
    ]
    assert chances == [1, 0]


@pytest.mark.parametrize(
    ("target", "cause"),
    [("decline: 5 t/h", "neither an outlet nor a cargo.*'mill'"), ("mill: 0.9", "give t/h")],
)
def test_bad_named_targets(target, cause):
    with pytest.raises(netmodel.LayoutError, match=cause):
        netmodel.size(in_turn(), "decline.capacity", target)
