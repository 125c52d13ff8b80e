"""The mine as it is run: cycles, start-ups, rosters, resume levels, causes, cargo and sharing."""

import json
import math
import os
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import netmodel
from netmodel.network.check import check
from netmodel.simulation import simulate, stoppage_log
from netmodel.simulation.assembly import model as models
from netmodel.simulation.replications.experiment import Experiment, Start
from netmodel.simulation.replications.threads import run_experiment
from netmodel.simulation.replications.worker import Worker
from netmodel.simulation.summary import summarise
from tests.simulation.layouts import random_operation, standard_error
from tests.simulation.plain_simulator import PlainSimulator
from tests.support import CASES, layout

OPERATION = CASES / "operation"
EXPECTED = json.loads((OPERATION / "expected.json").read_text(encoding="utf-8"))
SEEDS = range(18 * int(os.environ.get("NETMODEL_SEEDS", "1")))
ASSUMPTIONS = ("line", "independent", "interlocked")


def case(name):
    return netmodel.read(OPERATION / f"{name}.dot")


@pytest.mark.parametrize("name", sorted(set(EXPECTED) - {"belt_size.dot"}))
def test_the_reference_cases(name):
    expected, result = EXPECTED[name], simulate(netmodel.read(OPERATION / name), precision=0.003)
    error = math.hypot(standard_error(result), expected.get("standard_error", 0))
    assert result.throughput == pytest.approx(expected["throughput"], abs=4 * error + 1e-6)
    assert result.inflow == pytest.approx(expected.get("inflow", result.inflow), 1e-12)
    assert result.annual_tonnes == pytest.approx(8760 * result.throughput)
    for outlet, flow in expected.get("outlets", {}).items():
        assert result.outlets[outlet].delivered == pytest.approx(flow, abs=4 * error + 1e-6)


def in_first_state(mine, extras, experiment):
    """A plain simulator in the state that the kernel draws for the experiment's run."""
    model, network = experiment.model, experiment.model.network
    lines = [[network.elements[i].name for i in line] for line in network.lines]
    plain = PlainSimulator(mine, lines, extras, network.failures, network.crews)
    worker = Worker(replace(experiment, hours=1e-12), np.zeros(1, bool))
    worker.run(experiment.runs)
    tables = worker.tables
    names = [network.elements[mode.element].name for mode in model.modes]
    plain.life = dict(zip(names, tables.modes["left"].tolist(), strict=True))
    if (failed := tables.groups[tables.groups["failed"]]).size > network.crews:
        return None
    plain.repair = {names[group["mode"]]: group["repair_time"] for group in failed}
    for cycle in tables.cycles:
        step = int(tables.nodes["step"][cycle["node"]])
        is_cut = tables.steps["rate"][cycle["first_step"] + step] > 0
        plain.cycle[model.names[cycle["node"]]] = [
            step,
            cycle["left"] * (model.unit if is_cut else 1),
        ]
    return plain


@pytest.mark.parametrize("seed", SEEDS)
def test_a_mix_of_everything_follows_the_plain_simulator(seed, monkeypatch):
    monkeypatch.setattr(models, "MOST_STATE_BITS", 99 if seed % 4 else -1)
    mine, extras = random_operation(seed)
    model = models.build_model(check(mine, failures=ASSUMPTIONS[seed % 3], crews=1 + seed % 5 // 2))
    start = Start(0.0, (0.5,) * len(model.tables.bunkers))
    for run in range(100):
        experiment = Experiment(model, start, 30.0, range(run, run + 1), 1, True, from_day_one=True)
        # The first state must not start with a queue, whose order the kernel draws.
        if plain := in_first_state(mine, extras, experiment):
            break
    experiment = replace(experiment, periods=(24.0,))
    result, expected = summarise(experiment, run_experiment(experiment, 1)), plain.run(30.0)
    found = {("flow", name): result.elements[name].carried for name in extras}
    found |= {("taken", name): face.taken for name, face in result.faces.items()}
    found |= {("starting", name): idle.starting for name, idle in result.idle.items()}
    found |= {("full", name): load.full for name, load in result.loads.items()}
    found |= {("held", name): load.held_back for name, load in result.loads.items()}
    assert found == pytest.approx({key: expected[key] for key in found}, abs=1e-4)
    stocked = sum(level - plain.storage[name] / 2 for name, level in plain.level.items()) / 30
    taken = sum(face.taken for face in result.faces.values())
    assert taken == pytest.approx(result.throughput + stocked, abs=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_renaming_moves_no_figure_beyond_sampling_error(seed):
    mine, _ = random_operation(seed)
    for _, data in mine.nodes(data=True):
        data |= {
            "uptime_law": None,
            "repair_law": None,
            "cycle_cv": 0.3 if "cycle_cv" in data else None,
        }
    names = dict(zip(sorted(mine), sorted(mine, reverse=True), strict=True))
    renamed = nx.relabel_nodes(mine, names)
    renamed.graph["outlets"] = [names[name] for name in mine.graph["outlets"]]
    first, second = (simulate(graph, hours=5040, runs=30) for graph in (mine, renamed))
    error = 4 * math.hypot(standard_error(first), standard_error(second))
    for name, other in names.items():
        assert first.elements[name].carried == pytest.approx(
            second.elements[other].carried, abs=error
        )


def taken(mine):
    return {name: face.taken for name, face in simulate(mine, hours=10, runs=2).faces.items()}


@pytest.mark.parametrize("twins", ["", ", trunk x out, trunk y out"])
def test_faces_are_cut_back_by_the_same_fraction(twins):
    faces = {"a": {"inflow": 600}, "b": {"inflow": 300}, "c": {"inflow": 300}}
    mine = layout("a main trunk, b main, c trunk" + twins, **faces, trunk={"capacity": 600})
    assert taken(mine) == pytest.approx({"a": 300, "b": 150, "c": 150})
    mine.nodes["main"]["capacity"] = 360
    assert taken(mine) == pytest.approx({"a": 240, "b": 120, "c": 240})
    # A whole district with one priority shares as before, and goes first.
    nx.set_node_attributes(mine, dict.fromkeys(("a", "b", "main", "trunk"), 1), "priority")
    mine.nodes["main"]["capacity"] = 540
    assert taken(mine) == pytest.approx({"a": 360, "b": 180, "c": 60})


@pytest.mark.parametrize("twins", ["", ", trunk x out, trunk y out"])
def test_bunkers_share_by_their_discharge_capacity(twins):
    face = {"inflow": 500}
    mine = layout("a A trunk, b B trunk" + twins, a=face, b=face, trunk={"capacity": 300})
    mine.nodes["A"].update(storage=1e9, capacity=800)
    mine.nodes["B"].update(storage=1e9, capacity=400)
    experiment = Experiment(
        models.build_model(check(mine)), Start(0, (0.5, 0.5)), 10, range(2), 1, True
    )
    elements = summarise(experiment, run_experiment(experiment, 1)).elements
    assert (elements["A"].carried, elements["B"].carried) == pytest.approx((200, 100))


def test_twins_carry_equal_loads_and_crossovers_wait_until_needed():
    routes = "f n1 n2 out, f s1 s2 out, n1 ns s2, s1 sn n2"
    mine = layout(routes, f={"inflow": 800})
    carried = {n: times.carried for n, times in simulate(mine, hours=10, runs=2).elements.items()}
    assert [carried[n] for n in ("n1", "s1", "n2", "s2", "ns", "sn")] == pytest.approx(
        [400] * 4 + [0] * 2
    )
    mine.nodes["n1"]["capacity"] = mine.nodes["s2"]["capacity"] = 300
    carried = {n: times.carried for n, times in simulate(mine, hours=10, runs=2).elements.items()}
    assert [carried[n] for n in ("n1", "s1", "ns", "sn")] == pytest.approx([300, 500, 0, 200])


def test_more_priorities_than_fit_in_one_objective():
    faces = {f"f{number}": {"inflow": 10, "priority": number + 1} for number in range(60)}
    mine = layout(", ".join(f"{face} hub" for face in faces) + ", hub x out, hub y out", **faces)
    mine.nodes["out"]["capacity"] = 45
    assert len(models.build_model(check(mine)).mesh.arcs) > 1
    assert [taken(mine)[f"f{n}"] for n in (59, 56, 55, 54)] == pytest.approx([10, 10, 5, 0])


def test_shifts_and_days_count_only_when_a_face_is_rostered():
    mine = layout("face belt", face={"inflow": 100})
    mine.graph["roster"] = "Mon-Fri 06:00-22:00"
    result = simulate(mine, runs=4)
    assert (result.k_n, result.per_rostered_hour) == pytest.approx((1, 100))
    for name, tonnes in (("shift", 800), ("day", 1600)):
        period = result.tonnes[name]
        assert (period.p10, period.p90, period.mean) == pytest.approx((tonnes,) * 3)
    assert result.idle["belt"].off_roster == pytest.approx(1 - 80 / 168)


def test_an_element_runs_on_when_one_route_opens_as_another_shuts():
    mine = layout("face day out, face night out", face={"inflow": 100, "startup_time": 1})
    mine.nodes["day"]["roster"], mine.nodes["night"]["roster"] = "06:00-18:00", "18:00-06:00"
    assert simulate(mine, runs=2).k_n == pytest.approx(1, abs=1e-6)


def test_the_log_keeps_to_the_weekdays_and_shows_the_start_in_turn():
    mine = layout("face belt", face={"inflow": 9, "startup_time": 0.25}, belt={"startup_time": 0.5})
    mine.nodes["belt"]["roster"] = "Mon-Fri"
    stops = stoppage_log(mine, hours=168, start="2025-01-01").stops
    assert [(s.element, s.cause, f"{s.start:%a %H:%M} {s.end:%a %H:%M}") for s in stops] == [
        ("belt", "off roster", "Sat 00:00 Mon 00:00"),
        ("belt", "start-up", "Mon 00:00 Mon 00:30"),
        ("face", "start-up", "Mon 00:30 Mon 00:45"),
    ]


def test_splitting_rates_among_causes_changes_nothing():
    belt = {"capacity": 130, "lambda": 0.3, "mu": 1}
    whole = layout("face bin belt", face={"inflow": 100}, bin={"storage": 80}, belt=belt)
    split = whole.copy()
    split.nodes["belt"]["lambda"] = 0.1
    split.add_node("trips", kind="cause", mu=1, **{"lambda": 0.2})
    split.add_edge("trips", "belt")
    first, second = (simulate(mine, failures="independent", runs=100) for mine in (whole, split))
    error = 4 * math.hypot(standard_error(first), standard_error(second))
    assert first.throughput == pytest.approx(second.throughput, abs=error)
    assert second.elements["trips"].failed == pytest.approx(0.2 / 1.3, rel=0.02)


def test_ore_waits_for_the_mill_and_never_goes_to_the_dump():
    result = simulate(case("campaigns"), runs=20)
    delivered = {name: outlet.delivered for name, outlet in result.outlets.items()}
    assert dict(result.cargo) == pytest.approx(
        {"ore": delivered["mill"], "waste": delivered["dump"]}
    )


@pytest.mark.parametrize(
    ("belt", "key"),
    [
        ({"maintenance_every": 1e-6, "maintenance_for": 1e-7}, "maintenance_every"),
        ({"mtbf": 1e-6, "mttr": 1e-7}, "mtbf"),
        ({"storage": 100, "capacity": 50, "resume_level": 0.99999}, "resume_level"),
    ],
)
def test_time_scales_that_cannot_be_simulated_are_refused(belt, key):
    with pytest.raises(netmodel.LayoutError, match=f"'belt', {key}: this repeats every"):
        simulate(layout("face belt", face={"inflow": 100, "mtbf": 9, "mttr": 1}, belt=belt))


@pytest.mark.parametrize("resume_level", [0.2, 0.8, 0.97])
def test_a_bunker_that_keeps_shutting_counts_towards_the_work(resume_level):
    mine = layout(
        "face bin belt",
        face={"inflow": 1500, "mtbf": 10, "mttr": 1},
        bin={"storage": 300, "resume_level": resume_level},
        belt={"capacity": 1000, "mtbf": 50, "mttr": 1},
    )
    expected = 2 * 2000 * models.build_model(check(mine)).events_per_hour
    assert simulate(mine, hours=2000, runs=2).events == pytest.approx(expected, rel=0.2)
