"""Options, messages, the command, the charts and the examples."""

import json
import os
import pickle
import runpy
import subprocess
import sys
import threading

import numba
import pytest

import netmodel
from netmodel import LayoutError
from netmodel.simulation import simulate
from netmodel.simulation.kernel.compile_lock import first_call
from netmodel.support.progress import watching
from netmodel.views.charts.simulation import plot_bunker_levels, plot_tonnage, plot_week
from tests.simulation.layouts import case, failures, random_mine
from tests.support import CASES, EXAMPLES, ROOT, layout

BUNKERS = EXAMPLES / "bunkers.dot"


@pytest.mark.parametrize(("size", "is_tree"), [(8, True), (40, True), (14, False)])
def test_the_result_depends_on_the_seed_and_not_on_jobs(size, is_tree):
    mine = random_mine(3, size, is_tree=is_tree, stops=failures)
    effort = {"hours": 60000 / size, "runs": 25}
    one, three = (simulate(mine, jobs=jobs, **effort) for jobs in (1, 3))
    assert one == three
    assert simulate(mine, seed=2, **effort).throughput != one.throughput


def test_precision_adds_the_runs_that_a_longer_simulation_would_have():
    result = simulate(case("bunker_400"), hours=500, precision="0.3%")
    assert 0.0025 < result.bounds[1] / result.throughput - 1 <= 0.003
    whole = simulate(case("bunker_400"), hours=500, runs=result.runs)
    assert (whole.bounds, whole.tonnes) == (result.bounds, result.tonnes)


@pytest.mark.parametrize("jobs", [1, 2])
def test_ctrl_c_stops_every_thread(jobs):
    def interrupt(task, share):
        if task == "Simulating" and share > 0:
            raise KeyboardInterrupt

    threads = threading.active_count()
    with watching(interrupt), pytest.raises(KeyboardInterrupt):
        simulate(case("two_bunkers"), hours=1e10, runs=4, jobs=jobs)
    assert threading.active_count() == threads


def test_numba_is_loaded_only_to_simulate():
    script = (
        "import sys, netmodel; from netmodel.simulation import simulate;"
        "netmodel.analyze(netmodel.read(sys.argv[1])).to_dict(); sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, CASES / "bridge.dot"], cwd=ROOT, check=True)


def test_a_second_process_waits_for_the_first_ones_compiling(tmp_path):
    notice, waits = tmp_path / "compiling", []
    with first_call(str(tmp_path)):
        numba.njit(lambda: 1)()
        assert notice.exists()
    assert not notice.exists()

    notice.touch()
    # The wait also ends if the other process falls silent.
    with watching(lambda *_: waits.append(os.utime(notice, (0, 0)))), first_call(str(tmp_path)):
        assert len(waits) == 1


def test_gamma_alone_is_refused_by_name():
    mine = layout("a b c", a={"inflow": 5, "gamma": 0.1}, b={"mtbf": 9, "mttr": 1})
    mine.nodes["c"]["availability"] = 0.9
    with pytest.raises(LayoutError, match=r"time scale.* to 'a', 'c'$"):
        simulate(mine)
    with pytest.raises(LayoutError, match="needed for interlocked failures"):
        netmodel.analyze(mine, failures="interlocked")


@pytest.mark.parametrize(
    "routes", ["a bin out", "a bin second narrow", "a bin narrow out, bin out"]
)
def test_a_bunker_with_unlimited_discharge_is_refused(routes):
    known = {"a": {"inflow": 5}, "narrow": {"capacity": 9}}
    known |= {"bin": {"storage": 9}, "second": {"storage": 9}}
    mine = layout(routes, **{name: data for name, data in known.items() if name in routes.split()})
    with pytest.raises(LayoutError, match=r"^'bin': nothing limits.*capacity$"):
        simulate(mine)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hours": 0}, "hours must be"),
        ({"hours": float("nan")}, "hours: 'nan'"),
        ({"hours": "3 t"}, "hours: "),
        ({"runs": 0}, "runs must be"),
        ({"runs": 2.5}, "runs must be"),
        ({"seed": -1}, "seed must be"),
        ({"jobs": 0}, "jobs must be"),
        ({"shift": 30}, "shift must be"),
        ({"precision": 5}, "precision must be"),
        ({"precision": 1e-8}, "less precision"),
        ({"hours": 1e10, "runs": 10**6}, "would take days"),
    ],
)
def test_bad_options_are_refused(options, cause):
    with pytest.raises(LayoutError, match=cause):
        simulate(case("series"), **options)


def test_a_rare_long_stop_that_cannot_be_forced_is_pointed_out():
    worn = {"mtbf": 1e6, "mttr": 1e4, "uptime_law": "weibull", "uptime_cv": 0.5}
    mine = layout("a b", a={"inflow": 5, "mtbf": 10, "mttr": 1}, b=worn)
    assert "'b': too few stops" in simulate(mine, runs=20).warnings[0]
    assert not simulate(mine, hours=1e5, runs=400).warnings


def test_a_shutdown_that_short_runs_would_miss_is_pointed_out():
    mine = layout("a b", a={"inflow": 5}, b={"maintenance_every": 8760, "maintenance_for": 100})
    assert "'b': too few stops" in simulate(mine, hours=24, runs=20).warnings[0]
    assert not simulate(mine, runs=2).warnings


@pytest.mark.parametrize("law", ["lognormal", "weibull", "gamma"])
def test_repairs_with_a_long_tail_need_more_runs(law):
    mine = layout("a b", a={"inflow": 5, "mtbf": 200, "mttr": 4, "repair_law": law})
    for cv, is_doubted in ((1.5, False), (10, True)):
        mine.nodes["a"]["repair_cv"] = cv
        assert bool(simulate(mine, runs=20).warnings) == is_doubted


def test_slow_wear_does_not_lengthen_a_bunkers_warm_up():
    mine = case("bunker_500")
    usual = simulate(mine, runs=2).warm_up
    mine.nodes["shaft"].update(mtbf=2e4, mttr=1, uptime_law="weibull", uptime_cv=0.5)
    assert simulate(mine, runs=2).warm_up == usual


def test_a_result_can_be_pickled():
    result = simulate(case("two_bunkers"), hours=100, runs=3)
    assert pickle.loads(pickle.dumps(result)).week == result.week


def test_the_command_prints_what_python_returns(cli):
    flags = ("--hours", "30 d", "--runs", 5, "--seed", 3, "--crews", 1, "--jobs", 1)
    printed = json.loads(cli("simulate", BUNKERS, "--json", *flags).out)
    result = simulate(netmodel.read(BUNKERS), hours=720, runs=5, seed=3, crews=1)
    assert printed == result.to_dict()
    assert {"format", "k_n", "throughput", "bounds", "events"} <= printed.keys()


def test_the_command_writes_its_chart_and_log(cli, tmp_path):
    chart, log = tmp_path / "week.svg", tmp_path / "stops.csv"
    outcome = cli(
        "simulate", BUNKERS, "--hours", 200, "--runs", 5,
        "--plot", chart, "--log", log, "--log-start", "2024-05-01",
    )  # fmt: skip
    assert outcome.code == 0
    assert all(word in outcome.out for word in ("estimated", "shaft_bin", "no crew", "Crews"))
    assert chart.read_text(encoding="utf-8").rstrip().endswith("</svg>")
    assert "hoist,2024-05-01 06:00:00,2024-05-01 07:30:00,planned" in log.read_text("utf-8-sig")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--plot", "week.gif"), ".png"),
        (("--log", "stops.doc"), ".csv"),
        (("--log", BUNKERS), "overwrite"),
        (("--log-start", "2024-05-01"), "without --log"),
    ],
)
def test_the_command_refuses_bad_outputs(cli, flags, cause):
    outcome = cli("simulate", BUNKERS, *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err


def test_the_charts_show_the_week_and_keep_names_as_text():
    mine = layout("a _$x$", a={"inflow": 100, "maintenance_every": 24, "maintenance_for": 4})
    mine.nodes["_$x$"].update(storage=200, capacity=90)
    result = simulate(mine, runs=2)
    # The bunker fills by day, and lasts 200/90 h into the stop.
    assert next(hour for hour, flow in result.week.flow if not flow) == pytest.approx(200 / 90)
    assert max(plot_week(result).lines[0].get_ydata()) == pytest.approx(90)
    levels = plot_bunker_levels(result)
    assert max(levels.lines[0].get_ydata()) == pytest.approx(100)
    assert levels.get_legend().get_texts()[0].get_text().strip() == r"_\$x\$, 200 t"
    assert len(plot_tonnage(result).lines) == 4


def test_the_sample_week_is_not_always_the_yearly_shutdown():
    mine = layout("a b", a={"inflow": 100, "maintenance_every": 8760, "maintenance_for": 336})
    weeks = [simulate(mine, runs=2, seed=seed).week for seed in range(10)]
    assert sum(week.flow[0][1] == 100 for week in weeks) >= 7


def test_the_screen_says_when_percentiles_rest_on_few_periods(cli):
    printed = cli("simulate", BUNKERS, "--hours", 730, "--runs", 3).out
    assert "Too few whole periods for sound percentiles: 3 months, 0 years" in printed


def test_the_table_1_experiment_agrees_with_the_recursion():
    rows = runpy.run_path(str(EXAMPLES / "table_1.py"))["experiment"]()
    assert len(rows) == 3
    for _, _, theory, simulated, margin in rows:
        assert abs(simulated - theory) < 2 * margin < 0.002


def test_the_default_effort_stays_small_for_absurdly_fast_rates():
    result = simulate(layout("a b", a={"inflow": 10, "mtbf": 0.002, "mttr": 0.002}))
    assert result.k_n == pytest.approx(0.5, abs=0.002)
    assert result.events < 1e7


def test_a_capacity_that_would_be_rounded_is_refused():
    with pytest.raises(LayoutError, match="'b': the capacity is too small"):
        simulate(layout("a b", a={"inflow": 1e15}, b={"capacity": 507}))
    plenty = layout("a b", a={"inflow": 1e12}, b={"capacity": 507})
    assert simulate(plenty, runs=2).throughput == pytest.approx(507, rel=1e-12)
