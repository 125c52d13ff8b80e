"""Throughputs against separate reference code and closed forms, and the intervals' coverage."""

import math

import numpy as np
import pytest
from scipy import stats

from netmodel.network.check import check
from netmodel.reliability.confidence_intervals import mean_interval
from netmodel.simulation import api, simulate
from netmodel.simulation.kernel.state import DELIVERY
from netmodel.simulation.replications.run_length import run_means
from netmodel.simulation.replications.traces import trace_of
from tests.simulation.layouts import case, standard_error
from tests.support import EXPECTED, layout

# The benchmarks check the four large ones.
LEFT_OUT = {"gamma_only", "comb_400", "ladder_798", "ladder_mixed_198", "tree_120"}
ANSWERS = {
    (file.removesuffix(".dot"), failures): throughput
    for file, known in EXPECTED.items()
    for failures, throughput in known["throughput"].items()
    if file.removesuffix(".dot") not in LEFT_OUT
}


def assert_meets(result, exact):
    assert abs(result.throughput - exact) <= 4 * standard_error(result)


@pytest.mark.parametrize(("name", "failures"), ANSWERS)
def test_reference_throughput(name, failures):
    result = simulate(case(name), failures=failures, hours=4000, precision=0.002)
    assert result.bounds[1] - result.bounds[0] <= 2 * 0.002 * result.throughput
    assert_meets(result, ANSWERS[name, failures])


@pytest.mark.parametrize(
    ("name", "effort"),
    [("bunker_500", {"hours": 500, "runs": 20}), ("one_crew", {"hours": 20000, "runs": 1})],
)
def test_the_interval_covers_95_times_in_100(name, effort, monkeypatch):
    network, seeds = check(case(name)), 400
    # These take no seed, and would be most of the work.
    model = api.build_model(network)
    start = api.find_warm_up(model)
    monkeypatch.setattr(api, "build_model", lambda _: model)
    monkeypatch.setattr(api, "find_warm_up", lambda *_: start)
    bounds = [api.simulate_network(network, seed=seed, **effort).bounds for seed in range(seeds)]
    covered = sum(low <= ANSWERS[name, "line"] <= high for low, high in bounds)
    fewest, most = stats.binom.interval(0.999, seeds, 0.95)
    assert fewest <= covered <= most


@pytest.mark.parametrize(
    ("name", "failures"),
    [
        ("series", "line"),
        ("series", "interlocked"),
        ("one_crew", "line"),
        ("bunker_500", "line"),
        ("two_bunkers", "line"),
    ],
)
def test_runs_of_one_hour_are_not_biased(name, failures):
    result = simulate(case(name), failures=failures, hours=1, runs=30000)
    assert_meets(result, ANSWERS[name, failures])


def two_stage(storage, capacity):
    """Face and belt are up equally often, and fail equally fast."""
    rates = {"lambda": 0.1, "mu": 0.4}
    face, belt = {"inflow": 500, **rates}, {"capacity": capacity, **rates}
    return layout("a bin b", a=face, bin={"storage": storage}, b=belt)


def test_short_runs_of_a_large_balanced_bunker_are_not_biased():
    storage, rate, lambda_, mu = 20000, 500, 0.1, 0.4
    # Inside the bunker the level's density is flat. Balancing each end's flux gives the share of
    # time starved while the belt works.
    gamma = lambda_ / mu
    starved = 1 / (mu * storage / rate * (1 + gamma) ** 2 / gamma + 2 * (1 + gamma) / gamma)
    result = simulate(two_stage(storage, rate), hours=24, runs=2500)
    assert_meets(result, rate * (1 / (1 + gamma) - starved))
    assert result.bunkers["bin"].mean_level == pytest.approx(storage / 2, rel=0.04)
    assert not result.warnings


@pytest.mark.parametrize(("capacity", "fill"), [(400, 1), (700, 0)])
def test_a_bunker_too_large_to_settle_starts_where_it_is_heading(capacity, fill):
    result = simulate(two_stage(1e11, capacity), hours=5000, runs=8)
    assert_meets(result, 0.8 * min(500, capacity))
    assert result.faces["a"].taken == pytest.approx(result.throughput, rel=0.02)
    assert result.bunkers["bin"].mean_level / 1e11 == pytest.approx(fill, abs=1e-6)
    assert "warm-up" in result.warnings[0]


@pytest.mark.parametrize("failures", ["line", "independent", "interlocked"])
def test_a_planned_stop_costs_its_share_even_in_short_runs(failures):
    weekly = {"maintenance_every": 168, "maintenance_for": 16}
    mine = layout("a b", a={"inflow": 100}, b=weekly)
    result = simulate(mine, hours=10, runs=20000, failures=failures)
    assert_meets(result, 100 * (1 - 16 / 168))
    assert result.elements["b"].planned == pytest.approx(result.elements["a"].blocked)
    assert result.crews.busy == 0


def test_short_runs_see_all_that_a_bunker_gathered_in_a_rare_shutdown():
    belt = {"capacity": 5000, "maintenance_every": 4000, "maintenance_for": 200}
    mine = layout("a bin b", a={"inflow": 100}, bin={"storage": 20000}, b=belt)
    assert_meets(simulate(mine, hours=20, runs=100000), 100)


def test_a_shutdown_far_longer_than_a_run_costs_its_share():
    mine = layout("a b", a={"inflow": 100}, b={"maintenance_every": 1000, "maintenance_for": 336})
    assert_meets(simulate(mine, hours=24, runs=5000), 66.4)


@pytest.mark.parametrize(("failures", "owner"), [("independent", "a"), ("line", "b")])
def test_a_planned_stop_pauses_the_clock_and_lets_a_repair_go_on(failures, owner):
    lambda_, mu, work, stop = 0.2, 0.25, 6, 2
    mine = layout("a b", a={"inflow": 100, "lambda": lambda_, "mu": mu})
    mine.nodes[owner].update(maintenance_every=work + stop, maintenance_for=stop)
    # The chance of being down relaxes to its usual value at work, and decays in the stop.
    usual, relaxed = lambda_ / (lambda_ + mu), math.exp(-(lambda_ + mu) * work)
    mended = math.exp(-mu * stop)
    at_start = mended * usual * (1 - relaxed) / (1 - mended * relaxed)
    down = usual * work + (at_start - usual) * (1 - relaxed) / (lambda_ + mu)
    result = simulate(mine, failures=failures, hours=4000, runs=100)
    assert_meets(result, 100 * (work - down) / (work + stop))


def test_times_and_crew_use_are_those_of_the_machine_repair_queue():
    count, gamma = 4, 0.25
    face = {"inflow": 100, "lambda": 0.1, "mu": 0.4}
    mine = layout("a out, b out, c out, d out", a=face, b=face, c=face, d=face)
    weights = np.array([math.perm(count, down) * gamma**down for down in range(count + 1)])
    chances = weights / weights.sum()
    busy, down = 1 - chances[0], chances @ np.arange(count + 1)
    result = simulate(mine, crews=1, runs=100)
    assert_meets(result, 100 * (count - down))
    assert result.crews.utilisation == pytest.approx(busy, rel=0.01)
    assert result.elements["a"].failed == pytest.approx(busy / count, rel=0.02)
    assert result.elements["a"].waiting == pytest.approx((down - busy) / count, rel=0.03)


def test_in_a_line_what_is_upstream_is_blocked_and_what_is_downstream_starved():
    gammas = {"a": 0.05, "b": 0.1, "c": 0.2}
    mine = layout("a b c", **{name: {"gamma": gamma, "mu": 1} for name, gamma in gammas.items()})
    mine.nodes["a"]["inflow"] = 100
    middle = simulate(mine, runs=100).elements["b"]
    shares = (middle.running, middle.starved, middle.failed, middle.blocked)
    assert shares == pytest.approx(np.array([1, 0.05, 0.1, 0.2]) / 1.35, rel=0.02)


def test_percentiles_of_a_fixed_calendar():
    mine = layout("a b", a={"inflow": 100, "maintenance_every": 24, "maintenance_for": 6})
    tonnes = simulate(mine, runs=3).tonnes
    assert (tonnes["shift"].p10, tonnes["shift"].p50, tonnes["shift"].p90) == (200, 800, 800)
    assert (tonnes["day"].p10, tonnes["day"].p90, tonnes["day"].count) == (1800, 1800, 3 * 365)
    assert (tonnes["month"].count, tonnes["year"].p50) == (36, 1800 * 365)
    assert simulate(mine, runs=3, shift="12 h").tonnes["shift"].p10 == 600


def test_shifts_keep_to_the_calendar_whatever_the_length_of_a_run():
    mine = layout("a b", a={"inflow": 100, "maintenance_every": 24, "maintenance_for": 8})
    assert set(simulate(mine, hours=101, runs=30).tonnes["shift"]._curve) == {0, 800}


def test_percentiles_of_tiny_rates_are_not_rounded_away():
    assert simulate(layout("a b", a={"inflow": 1e-6}), runs=2).tonnes["shift"].p50 == 8e-6


def test_percentiles_are_those_of_the_runs():
    result = simulate(case("bunker_at_merge"), hours=24, runs=2000)
    days = 24 * run_means(check(case("bunker_at_merge")), hours=24, runs=2000)
    day, expected = result.tonnes["day"], np.percentile(days, [10, 50, 90], method="inverted_cdf")
    assert (day.p10, day.p50, day.p90) == pytest.approx(expected, abs=24 * 750 / 10000)
    assert (result.tonnes["month"].count, result.tonnes["month"].p50) == (0, None)


@pytest.mark.parametrize(("mtbf", "shift"), [(0.2, 8), (9, 7), (300, 8), (300, 0.25)])
def test_each_shift_and_day_holds_what_the_trace_delivered(mtbf, shift):
    """From a hundred stops in a shift to a thousand shifts between stops."""
    face = {"inflow": 100, "mtbf": mtbf, "mttr": mtbf / 4}
    result = simulate(layout("a c, b c", a=face, b=face), hours=2400, runs=1, shift=shift)
    experiment = result._experiment
    steps = trace_of(experiment.plain())
    steps = steps[steps["kind"] == DELIVERY]
    so_far = np.cumsum([0, *steps["value"][:-1] * np.diff(steps["time"])]) * experiment.model.unit
    for name, hours in (("shift", shift), ("day", 24)):
        tonnes = np.diff(np.interp(np.arange(2400 // hours + 1) * hours, steps["time"], so_far))
        ranks = [max(math.ceil(len(tonnes) * point / 200), 1) for point in range(201)]
        expected = np.sort(tonnes)[np.array(ranks) - 1].tolist()
        assert result.tonnes[name].count == len(tonnes)
        assert result.tonnes[name]._curve == pytest.approx(expected, abs=hours * 200 / 10000)


def test_two_designs_meet_the_same_failures():
    small, large = case("bunker_500"), case("bunker_500")
    large.nodes["bin"]["storage"] = 650
    # A newcomer that sorts first must not shift anyone else's random stream.
    large.add_edge("0", "shaft")
    large.nodes["0"].update(mtbf=5, mttr=1)
    networks = check(small), check(large)
    effort = {"hours": 8760, "runs": 100, "warm_up": 64}
    before, after = (run_means(network, **effort) for network in networks)
    assert (after > before).all()
    assert mean_interval(after - before)[1] < mean_interval(before)[1] / 20


def test_a_bunker_that_nothing_disturbs_stays_empty_and_needs_no_long_warm_up():
    mine = layout("a bin out, b out", a={"inflow": 100}, b={"inflow": 50, "mtbf": 9, "mttr": 1})
    mine.nodes["bin"].update(storage=500, capacity=100)
    result = simulate(mine, runs=20)
    assert (result.bunkers["bin"].empty, result.warnings) == (1, ())
    assert result.warm_up < 200
    assert_meets(result, 145)
