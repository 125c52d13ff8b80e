"""Cases in which a study once gave wrong advice."""

import json

import pytest

import netmodel
from netmodel.engines.protocol import Outcome
from netmodel.network.check import check
from netmodel.network.input.overrides import with_settings
from netmodel.studies.execution import context
from netmodel.studies.scenarios.spare_routes import differ_in_spares
from netmodel.studies.sizing.threshold_search import Scale, Threshold
from netmodel.support.progress import watching
from netmodel.views.report.studies import study_sections
from netmodel.views.text.studies import size_text, upgrade_text
from tests.studies.mines import BUNKER_700, DECISIONS, fluid_queue, two_stages
from tests.support import layout

CUT_ALIKE, CUT_ALIKE_OPTIONS = DECISIONS / "cut_alike.dot", DECISIONS / "cut_alike_options.csv"
FEW = {"runs": 10, "hours": 2000}


def codes(result):
    return {warning.code for warning in result.warnings}


def width(figure):
    return figure.bounds[1] - figure.bounds[0]


def test_a_route_that_is_switched_off_takes_no_crews():
    mine, options = netmodel.read(DECISIONS / "unbuilt.dot"), {"runs": 60, "failures": "line"}
    result = netmodel.upgrade(mine, DECISIONS / "unbuilt_options.csv", "2M", **options)
    # Its belts would otherwise keep the one crew busy, and make the gain 113.
    assert result.gain.throughput == pytest.approx(78.4, abs=width(result.gain))
    assert width(result.gain) < 6
    without = mine.copy()
    without.remove_nodes_from(["new1", "new2", "new3"])
    off, absent = (
        netmodel.simulate(form, runs=4, hours=2000, failures="independent")
        for form in (mine, without)
    )
    assert off.throughput == pytest.approx(absent.throughput, rel=1e-12)


def test_interlocked_belts_change_the_choice():
    result = netmodel.upgrade(
        netmodel.read(CUT_ALIKE), CUT_ALIKE_OPTIONS, "1M", runs=80, hours=8760
    )
    assert (result.chosen, round(result.gain.throughput, 1)) == (("Crossovers",), 49.4)
    _, crossovers, faces = result.interlocked.designs
    assert crossovers.gain.throughput == pytest.approx(40.5, abs=width(crossovers.gain))
    assert faces.gain.throughput == pytest.approx(42.6, abs=width(faces.gain))
    assert {"interlocked-differs", "interlocked-choice"} <= codes(result)
    data = json.loads(json.dumps(result.to_dict()))
    assert data["interlocked"]["other_choice"] == "Overhaul faces"
    assert "Overhaul faces (the better choice)" in upgrade_text(result)
    [section] = study_sections([result])
    assert "That changes the answer: Overhaul faces" in repr(section)


def test_there_is_no_check_once_failures_is_set_or_where_nothing_turns_on_it():
    mine = netmodel.read(CUT_ALIKE)
    assert netmodel.upgrade(mine, CUT_ALIKE_OPTIONS, "1M", failures="line").interlocked is None
    assert netmodel.upgrade(mine, CUT_ALIKE_OPTIONS, 5).interlocked is None
    assert netmodel.compare([mine, with_settings(mine, ["N1.mttr=1"])]).interlocked is None
    assert netmodel.size(mine, "Drift.capacity", 0.7).interlocked is None
    mine.graph["модель отказов"] = "линия"
    assert netmodel.upgrade(mine, CUT_ALIKE_OPTIONS, "1M").interlocked is None


def test_a_bypass_is_checked_against_its_markov_chain():
    twin = {"mtbf": 4, "mttr": 1}
    one = layout("face a out", face={"inflow": 100, "mtbf": 2, "mttr": 1}, a=twin)
    two = layout("face a out, face b out", face=one.nodes["face"], a=twin, b=twin)
    result = netmodel.compare({"one": one, "two": two}, runs=20, hours=4000)
    before, after = result.interlocked.designs
    # Interlocked, nothing fails while the flow is stopped, so the chains are reversible.
    alone, paired = 100 / (1 + 0.5 + 0.25), 100 * 1.5 / (1.5 * 1.5 + 0.25**2)
    assert before.throughput == pytest.approx(alone, abs=width(before))
    assert after.gain.throughput == pytest.approx(paired - alone, abs=width(after.gain))
    assert after.default_gain == pytest.approx(100 / 1.5 * (0.96 - 0.8))
    assert "interlocked-differs" in codes(result) and result.interlocked.other_choice is None


def test_a_check_that_cannot_be_made_is_said():
    one = layout("face a out", face={"inflow": 100}, a={"gamma": 0.1})
    two = layout("face a out, face b out", face={"inflow": 100}, a={"gamma": 0.1}, b={"gamma": 0.1})
    result = netmodel.compare([one, two])
    assert (result.interlocked, result.warnings[-1].code) == (None, "interlocked-unchecked")
    assert "needs a time scale" in result.warnings[-1]


def test_a_bunker_is_sized_both_ways():
    mine, target = netmodel.read(BUNKER_700), fluid_queue(150) / 500
    result = netmodel.size(mine, "bin.storage", target, **FEW)
    alone = netmodel.size(mine, "bin.storage", target, failures="interlocked", **FEW)
    low, high = alone.value_bounds
    assert low <= result.interlocked_value <= high < result.value
    assert "interlocked-choice" in codes(result) and "If interlocked" in size_text(result)


def test_a_sweep_is_checked_at_its_worst_and_best():
    mine = netmodel.read(CUT_ALIKE)
    result = netmodel.sweep(mine, "X*.capacity=0:500:250", runs=20, hours=8760)
    worst, best = result.interlocked.designs
    assert (worst.name, best.name) == ("X*.capacity = 0", "X*.capacity = 500")
    assert round(best.default_gain, 1) == 49.4 and "interlocked-differs" in codes(result)
    assert best.gain.throughput == pytest.approx(40.5, abs=width(best.gain))


def test_a_bunker_s_range_is_checked_at_its_ends():
    mine = netmodel.read(BUNKER_700)
    result = netmodel.uncertainty(mine, ranges="bin.storage=300:900", samples=20, runs=4, hours=500)
    low, high = result.interlocked.designs
    assert (low.name, high.default_gain) == (
        "bin.storage low",
        pytest.approx(500 * result.inputs[0].swing),
    )


@pytest.mark.parametrize(
    ("setting", "differs"),
    [("X1.capacity=500", True), ("Drift.capacity=900", False), ("N1.mttr=1", False),
     ("N2.storage=100", True), ("N2.capacity=700", False)],
)  # fmt: skip
def test_what_counts_as_a_crossover_or_a_bunker(setting, differs):
    mine = netmodel.read(CUT_ALIKE)
    assert differ_in_spares(check(mine), check(with_settings(mine, [setting]))) == differs


def test_a_feeder_that_can_be_too_large():
    mine, options = netmodel.read(DECISIONS / "size_peak.dot"), {"runs": 20, "failures": "line"}
    result = netmodel.size(mine, "east_bin.capacity", 0.871, **options)
    assert (result.status, "not-monotonic" in codes(result)) == ("reached", True)
    assert 460 < result.value < 550 < result.up_to < 1000
    assert "and at most" in size_text(result)
    inside, beyond = netmodel.sweep(
        mine, "east_bin.capacity=550,4000", runs=100, failures="line"
    ).rows
    assert beyond.bounds[1] < 871 < inside.bounds[0]


@pytest.mark.parametrize("top", [3, 40, 170, 900, 5000])
def test_a_peak_is_found_wherever_it_lies(top):
    def solve(value):
        flow = min(value / top, 0.8 + 0.2 * top / max(value, 1e-9))
        return Outcome(flow, flow, flow, 1.0, "exact")

    search = Threshold(Scale(0.0, 1000.0, 1e6), solve, lambda _: 0.96)
    search.bracket("throughput")
    search.at(1e6)
    search.look_for_peak()
    assert search.bracket("throughput")[1] == pytest.approx(0.96 * top)
    assert search.last_enough() == pytest.approx(1.25 * top)


def test_progress_shows_inside_a_long_scenario(monkeypatch):
    monkeypatch.setattr(context, "_LONG_SECONDS", 0)
    monkeypatch.setattr("netmodel.simulation.replications.threads._PROGRESS_SECONDS", 0.001)
    tasks = set()
    with watching(lambda task, _: tasks.add(task)):
        mine = two_stages("a bin b", bin={"storage": 600})
        netmodel.sweep(mine, "a.mttr=1,2", runs=100, hours=8760)
    assert "Sweeping, 2 of 2: simulating" in tasks
