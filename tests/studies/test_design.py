"""`design`, against trying every combination, and against published allocations of storage."""

import itertools
import json
import math
import os
import random

import networkx as nx
import pytest

import netmodel
from netmodel.network.input.overrides import with_changes
from netmodel.studies.design_search import proof, search
from netmodel.studies.design_search.local_search import LocalSearch
from netmodel.studies.execution import scheduler
from tests.support import EXAMPLES, layout

SEEDS = int(os.environ.get("NETMODEL_SEEDS", "1"))
ROUTES, PRICES, YEARS = (
    EXAMPLES / f"new_mine{end}" for end in (".dot", "_prices.csv", "_years.csv")
)


def random_problem(seed):
    """A small tree or mesh, with prices that need not rise with what they buy."""
    rng = random.Random(seed)
    mine = nx.DiGraph(failures=rng.choice(["line", "independent"]), density=1)
    mine.add_node("out", kind="outlet")
    belts = []
    for name in (f"b{number}" for number in range(rng.randint(3, 6))):
        onward = rng.sample([*belts, "out"], 1 + (len(belts) > 1 and rng.random() < 0.25))
        mine.add_node(name, mtbf=rng.uniform(5, 50), mttr=1, belt_speed=1, belt_width=1.2)
        mine.add_edges_from((name, head) for head in onward)
        belts.append(name)
    for belt in belts:
        if not mine.in_degree(belt) or rng.random() < 0.3:
            mine.add_node(f"face {belt}", inflow=rng.randrange(100, 500, 50), mtbf=9, mttr=1)
            mine.add_edge(f"face {belt}", belt)
    values = {
        "belt_width": [0.5, 0.65, 0.8, 1.0, 1.2],
        "capacity": [0, 100, 250, 400, 800],
        "mtbf": [4, 10, 30, 100],
        "belt_speed": [0.5, 1, 2],
    }
    pool = [*itertools.product(belts, values), (f"face {belts[-1]}", "inflow")]
    values["inflow"] = [100, 300, 600]
    choices = {}
    for name, attribute in rng.sample(pool, 4):
        offered = sorted(rng.sample(values[attribute], rng.randint(2, 3)))
        costs = [rng.randrange(0, 60, 5) + 25 * step for step in range(len(offered))]
        choices[name, attribute] = list(zip(offered, costs, strict=True))
    return mine, choices, rng


def every_design(mine, choices, periods):
    """The cost of each, and its result in each period, by `analyze` alone."""
    for picks in itertools.product(*choices.values()):
        changes = {}
        for (name, attribute), (value, _) in zip(choices, picks, strict=True):
            changes.setdefault(name, {})[attribute] = value
        designed = with_changes(mine, changes)
        results = [netmodel.analyze(with_changes(designed, period)) for period in periods]
        yield sum(cost for _, cost in picks), results


@pytest.mark.parametrize("how", ["every design", "search and proof", "proof alone"])
@pytest.mark.parametrize("seed", range(8 * SEEDS))
def test_it_matches_trying_every_combination(seed, how, monkeypatch):
    if how != "every design":
        monkeypatch.setattr(search, "FEW_DESIGNS", 0)
    if how == "proof alone":
        monkeypatch.setattr(LocalSearch, "descend", lambda self: None)
        cheapest = lambda self: self._evaluator.try_designs([tuple(d[0] for d in self._domains)])  # noqa: E731
        monkeypatch.setattr(LocalSearch, "exchange", cheapest)
    mine, choices, rng = random_problem(seed)
    rows = [(*key, *offer) for key, offers in choices.items() for offer in offers]
    changes, periods = [{}], None
    if seed % 2:
        changes.append({"b0": {"mttr": 3}})
        periods = [("early", None, None, None), ("late", "b0", "mttr", 3)]
    designs = list(every_design(mine, choices, changes))
    costs = [cost for cost, _ in designs]
    means = [sum(r.throughput for r in results) / len(changes) for _, results in designs]

    budget = rng.choice(costs)
    most = max(mean for cost, mean in zip(costs, means, strict=True) if cost <= budget)
    least = min(cost for cost, mean in zip(costs, means, strict=True) if mean >= most - 1e-9)
    result = netmodel.design(mine, rows, budget=budget, periods=periods)
    assert (result.throughput, result.cost, result.optimal) == (pytest.approx(most), least, True)
    if result.curve_optimal:
        for cost, mean in zip(costs, means, strict=True):
            assert max(p.throughput for p in result.curve if p.cost <= cost) >= mean - 1e-9

    figure = "k_n" if how == "every design" else "throughput"
    worst = [min(getattr(r, figure) for r in results) for _, results in designs]
    needed = rng.choice([value for value in worst if value] or [1])
    unit = "" if figure == "k_n" else " t/h"
    if any(worst):
        result = netmodel.design(mine, rows, f"{needed!r}{unit}", periods=periods)
        enough = (cost for cost, v in zip(costs, worst, strict=True) if v >= needed * (1 - 1e-11))
        assert (result.cost, result.optimal) == (min(enough), True)
        assert netmodel.analyze(result.apply(mine)).throughput == pytest.approx(
            (result.periods[0] if periods else result).throughput
        )
    with pytest.raises(netmodel.LayoutError, match="the target is out of reach"):
        netmodel.design(mine, rows, f"{max(worst) + 1e-4!r}{unit}", periods=periods)


def test_a_search_that_is_not_proved_says_so_and_has_no_better_neighbour(monkeypatch):
    mine = netmodel.read(ROUTES)
    proved = netmodel.design(mine, PRICES, "8 Mt")
    monkeypatch.setattr(proof, "ALWAYS_PROVED", 0)
    monkeypatch.setattr(proof, "_MOST_OPTIONS", -1)
    found = netmodel.design(mine, PRICES, "8 Mt")
    assert (proved.optimal, found.optimal, found.cost) == (True, False, proved.cost)
    assert found.method.startswith("no step of one element is better, nor any exchange of two")


def transfer_line(machines):
    """From Zhou, Liu, Yu and Tao (2018), doi:10.1002/oca.2341, tables 1 and 4."""
    mtbf, mttr = [20, 20, 30, 22, 30, 30, 20], [7, 10, 7, 5, 5, 8, 8]
    printed = {5: [24, 22, 11, 3], 6: [18, 19, 11, 8, 4], 7: [12, 15, 10, 8, 8, 7]}
    line = nx.DiGraph(failures="interlocked")
    for n in range(machines):
        line.add_node(f"m{n}", mtbf=mtbf[n], mttr=mttr[n], capacity=1)
        if n:
            line.add_node(f"buffer{n}", storage=0)
            nx.add_path(line, [f"m{n - 1}", f"buffer{n}", f"m{n}"])
    line.nodes["m0"]["inflow"] = 1
    return line, printed[machines]


def test_storage_is_shared_out_at_least_as_well_as_in_the_literature():
    """The shortest line only. The longer ones need more runs than a test can afford."""
    line, printed = transfer_line(5)
    choices = [("buffer*", "storage", "1:32:1", 1, "unit")]
    result = netmodel.design(line, choices, budget=sum(printed), runs=8, hours=10_000)
    assert result.cost <= sum(printed) and not result.optimal and result.certainty == "estimated"
    theirs = with_changes(line, {f"buffer{n}": {"storage": t} for n, t in enumerate(printed, 1)})
    [_, ours] = netmodel.compare(
        [theirs, result.apply(line)], runs=20, hours=40_000, seed=7
    ).designs
    assert ours.gain.bounds[1] >= 0, (dict(result.chosen), ours.gain)


def cycling():
    face = {"inflow": 400, "peak_inflow": 1000, "cycle_time": 1, "mtbf": 30, "mttr": 1}
    belt = {"mtbf": 40, "mttr": 1, "length": 1000}
    mine = layout("face bin trunk out", face=face, bin={"storage": 0}, trunk=belt)
    mine.graph["failures"] = "line"
    return mine


def test_a_simulated_search_finds_what_trying_everything_does(monkeypatch):
    choices = [("bin", "storage", "0:500:100", 2, "unit")]
    choices += [("trunk", "capacity", "400:1000:100", 1.5, "unit")]
    short = {"runs": 4, "hours": 400}
    whole = netmodel.design(cycling(), choices, 0.9, **short)
    monkeypatch.setattr(search, "FEW_SIMULATED", 0)
    found = netmodel.design(cycling(), choices, 0.9, **short)
    assert found.chosen == whole.chosen and whole.method.startswith("every design was tried: 42")
    assert not whole.optimal and "likeliest exchanges" in found.method
    [searched] = [point for point in whole.curve if point.chosen == whole.chosen]
    assert searched.throughput != whole.throughput


def test_a_simulated_winner_holds_on_other_runs():
    choices = [
        ("bin", "storage", "0:400:200", 2, "unit"),
        ("trunk", "capacity", "500:800:300", 1, "unit"),
    ]
    result = netmodel.design(cycling(), choices, 0.9, hours=100)
    assert netmodel.simulate(result.apply(cycling()), runs=20, hours=2000, seed=9).k_n >= 0.9
    assert all(other.cost >= result.cost for other in result.runners_up)
    assert 0 < result.schedule[1].loading < 1


def steady():
    belt = {"mtbf": 19, "mttr": 1, "length": 2000, "belt_speed": 2, "density": 1}
    face = {"inflow": 500, "peak_inflow": 500}
    return layout("face gate trunk out", face=face, gate={"gamma": 0}, trunk=belt)


def test_prices_and_the_schedule():
    choices = [
        ("trunk", "belt_width", "800 mm", "1.5k", "km"),
        ("trunk", "belt_width", 1, 2, "m"),
        ("gate", "capacity", "300:600:150", 10, "unit"),
        ("trunk", "mttr", "30 min", 99, None),
    ]
    result = netmodel.design(steady(), choices, "440 t/h")
    assert result.chosen == {"gate": {"capacity": 600}, "trunk": {"belt_width": 0.8, "mttr": 0.5}}
    assert [item.cost for item in result.schedule] == [6000, 3000, 99]
    assert result.schedule[0].loading == pytest.approx(result.throughput / 600)
    assert result.warnings == () and result.periods == ()
    longer = [("now", None, None, None), ("later", "trunk", "length", "3 km")]
    assert netmodel.design(steady(), choices, "440 t/h", periods=longer).schedule[1].cost == 4500


def test_a_range_in_tonnes_a_year_is_shared_among_the_working_hours():
    choices = [("gate", "capacity", "1 Mtpa:3 Mtpa:1 Mtpa", 1, "t/h")]
    result = netmodel.design(steady(), choices, "1.8 Mt", operating_hours=5000)
    assert result.chosen["gate"]["capacity"] == pytest.approx(400) == result.cost


def test_a_range_of_factors():
    result = netmodel.design(steady(), [("trunk", "mtbf", "x1:x3:1", 7, "unit")], 0.96)
    assert (result.chosen, result.cost) == ({"trunk": {"mtbf": 38}}, 266)


def test_the_layouts_own_attributes_can_be_chosen():
    face = {"inflow": 100, "mtbf": 2, "mttr": 2}
    mine = layout("a out, b out", a=face, b=face)
    result = netmodel.design(mine, [("", "crews", "1:2:1", 5, "unit")], 0.45, runs=4, hours=2000)
    assert result.chosen == {"": {"crews": 2}} and result.apply(mine).graph["crews"] == 2


@pytest.mark.parametrize(
    ("choices", "keywords", "cause"),
    [
        ([("trunc", "capacity", 1, 1)], {}, "row 1: no element is named 'trunc'. Did you mean"),
        ([("gate", "capacity", 1, 1, "m")], {}, "by the metre, but 'gate' has no length"),
        ([("gate", "capacity", 1, 1, "year")], {}, "per: 'year' must be blank"),
        ([("gate", "capacity", 1, None)], {}, "the cost is blank"),
        ([("gate", "capacity", -1, 1)], {}, "is negative"),
        ([("gate", "belt_width", 1, 1)], {}, "it sets no capacity"),
        (
            [("trunk", "incline", 30, 1), ("trunk", "belt_width", 1, 1)],
            {},
            "with trunk.* too steep",
        ),
        ([("trunk", "belt_width", "800 mm", 1, "unit")], {}, "'unit' is ambiguous"),
        ([("trunk", "mu", 1, 1), ("trunk", "mttr", 2, 1)], {}, "one thing in two ways"),
        ([("trunk", "length", 9, 1), ("trunk", "belt_width", 1, 1, "m")], {}, "a length cannot"),
        ([("gate", "capacity", "0:1e9:1", 1)], {}, "the limit is 1000"),
        ([("gate", "capacity", "1:99:1", 1), ("gate", "gamma", "0:1:.01", 1)], {}, "1000 ways"),
        ([], {}, "there are no choices"),
        ([("face", "inflow", "0:9:9", 1, "unit")], {"target": None, "budget": 5}, "no inflow"),
        ([("gate", "capacity", 100, 1)], {}, "needs 250.0 t/h.* 95.0 t/h.*bottleneck is 'gate'"),
        ([("gate", "capacity", 100, 7)], {"target": None, "budget": 5}, "the cheapest costs 7"),
        ([("gate", "capacity", 100, 7)], {"target": None}, "give a target to reach, or a budget"),
        ([("gate", "capacity", 100, 7)], {"budget": 9}, "not both"),
        ([("gate", "capacity", 100, 7)], {"target": "out: 5 t/h"}, "the whole mine's"),
        ([("trunk", "mtbf", 9, 7)], {"periods": [(1, "trunk", "lambda", 1)]}, "both chosen, and"),
    ],
)
def test_refusals(choices, keywords, cause):
    with pytest.raises(netmodel.LayoutError, match=cause):
        netmodel.design(steady(), choices, **{"target": 0.5} | keywords)


def test_too_many_elements_are_refused():
    mine = layout(" ".join(["face", *(f"b{n}" for n in range(201))]), face={"inflow": 5})
    with pytest.raises(netmodel.LayoutError, match="more than 200 elements"):
        netmodel.design(mine, [("b*", "capacity", 5, 1)], 0.5)


def test_warnings():
    mine = steady()
    del mine.nodes["face"]["peak_inflow"]
    choices = [("trunk", "belt_width", 1, 5), ("trunk", "belt_width", 1, 4)]
    choices += [("gate", "length", 5, 1), ("gate", "length", 6, 2)]
    result = netmodel.design(mine, choices, 0.5)
    assert result.cost == 5
    assert [w.code for w in result.warnings] == ["study", "no-effect", "steady-faces"]


def test_a_killed_search_goes_on(tmp_path, monkeypatch):
    mine, table, solve, calls = netmodel.read(ROUTES), tmp_path / "out.csv", scheduler.solve, []

    def counted(task, jobs=1):
        calls.append(task)
        if len(calls) == stop:
            raise KeyboardInterrupt
        return solve(task, jobs)

    monkeypatch.setattr(scheduler, "solve", counted)
    stop = math.inf
    whole = netmodel.design(mine, PRICES, "9 Mt", jobs=1)
    needed, stop = len(calls), len(calls) + 6
    with pytest.raises(KeyboardInterrupt):
        netmodel.design(mine, PRICES, "9 Mt", jobs=1, output=table)
    assert netmodel.design(mine, PRICES, "9 Mt", jobs=1, output=table) == whole
    assert len(calls) == 2 * needed + 1 and list(tmp_path.iterdir()) == [table]


def test_the_command_and_the_report(cli, tmp_path):
    saved, chart, page = tmp_path / "mine.xlsx", tmp_path / "curve.svg", tmp_path / "study.html"
    more = ["--periods", YEARS, "--designed", saved, "--plot", chart, "--json"]
    code, out, err = cli("design", ROUTES, PRICES, *more)
    shown = json.loads(out)
    assert code == 0 and "warning" not in err and "chosen" in chart.read_text()
    assert shown.keys() >= {"chosen", "cost", "throughput", "bounds", "optimal", "curve"}
    planned = json.loads(cli("plan", saved, YEARS, "--json").out)
    assert planned["periods"] == shown["periods"] and planned["first_miss"] is None
    mine = netmodel.read(saved)
    studies = [
        netmodel.plan(mine, YEARS),
        netmodel.design(mine, PRICES, budget="9M", periods=YEARS),
    ]
    netmodel.report(mine, page, studies=studies)
    netmodel.report(mine, tmp_path / "study.xlsx", studies=studies)
    for title in ("The mine through its life", "The chosen equipment", "The runners-up"):
        assert title in page.read_text(encoding="utf-8")
