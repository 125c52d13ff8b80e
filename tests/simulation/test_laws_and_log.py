"""The time laws and the crews' queue, as the stoppage log shows them."""

import csv
import itertools
import math
from datetime import datetime, timedelta

import numpy as np
import pytest
from scipy import optimize, special, stats

from netmodel import LayoutError
from netmodel.simulation import simulate, stoppage_log
from tests.simulation.layouts import case, standard_error
from tests.support import layout

HOUR = timedelta(hours=1)
LAWS = [
    ("exponential", 1),
    ("normal", 0.2),
    ("normal", 0.6),
    ("normal", 0.9),
    ("lognormal", 1.2),
    ("weibull", 0.4),
    ("weibull", 1.5),
    ("gamma", 0.5),
    ("gamma", 1.3),
]


def one_face(law, cv):
    laws = {"uptime_law": law, "uptime_cv": cv, "repair_law": law, "repair_cv": cv}
    return layout("a", a={"inflow": 100, "mtbf": 60, "mttr": 40, **laws})


def unit_law(law, cv):
    """SciPy's distribution of this cv, at any scale."""
    if law == "normal":
        cut = optimize.brentq(
            lambda a: stats.truncnorm.std(a, np.inf) / (stats.truncnorm.mean(a, np.inf) - a) - cv,
            -8,
            4,
        )
        return stats.truncnorm(cut, np.inf, loc=-cut)
    if law == "weibull":
        shape = optimize.brentq(
            lambda k: special.gamma(1 + 2 / k) / special.gamma(1 + 1 / k) ** 2 - 1 - cv**2, 0.2, 9
        )
        return stats.weibull_min(shape)
    return (
        stats.lognorm(math.sqrt(math.log1p(cv**2))) if law == "lognormal" else stats.gamma(cv**-2)
    )


@pytest.mark.parametrize(("law", "cv"), LAWS)
def test_times_follow_their_law_with_the_mean_given(law, cv):
    stops = stoppage_log(one_face(law, cv), hours=2e6).stops[:-1]
    repairs = np.array([(stop.end - stop.start) / HOUR for stop in stops])
    uptimes = np.array([(b.start - a.end) / HOUR for a, b in itertools.pairwise(stops)])
    expected = unit_law(law, cv)
    for times, mean in ((uptimes, 60), (repairs, 40)):
        assert abs(times.mean() / mean - 1) < 4 * cv / math.sqrt(len(times))
        assert stats.kstest(times / mean * expected.mean(), expected.cdf).pvalue > 1e-4


@pytest.mark.parametrize(("law", "cv"), [*LAWS, ("constant", 0)])
def test_every_law_starts_in_its_long_run_state(law, cv):
    result = simulate(one_face(law, cv), hours=30, runs=60000)
    assert result.warm_up == 0
    assert abs(result.throughput - 60) < 4 * standard_error(result)
    assert result.events / result.runs == pytest.approx(2 * 30 / 100, rel=0.025)


def test_a_normal_law_that_is_too_wide_keeps_its_mean_and_says_so():
    result = simulate(one_face("normal", 2), runs=400)
    assert result.events / result.runs == pytest.approx(2 * 8760 / 100, rel=0.02)
    assert "cv is taken as 0.95" in result.warnings[0]


def test_crews_serve_by_priority_then_in_order_of_failure():
    priority = {"a": 0, "b": 0, "c": 0, "d": 2, "e": 1}
    faces = {
        name: {"inflow": 1, "mtbf": 20, "mttr": 9, "priority": p} for name, p in priority.items()
    }
    mine = layout(",".join(f"{name} out" for name in faces), **faces)
    stops = [stop for stop in stoppage_log(mine, hours=3000, crews=1).stops if stop.end]
    served = sorted(stops, key=lambda stop: stop.repair_start)
    for before, stop in itertools.pairwise(served):
        assert stop.repair_start == max(before.end, stop.start)
        waiting = [
            other for other in stops if other.start <= stop.repair_start <= other.repair_start
        ]
        assert stop == min(waiting, key=lambda other: (-priority[other.element], other.start))
    assert sum(stop.repair_start > stop.start for stop in stops) > 100


def test_idlers_are_a_failure_mode_of_their_own():
    idlers = {"idler_model": "standby", "idlers": 100, "idler_life": 10000, "idler_tolerance": 1}
    belt = {"mtbf": 20, "mttr": 0.5, "repair_law": "constant", "idler_stop": 10, **idlers}
    mine = layout("a b", a={"inflow": 100}, b=belt)
    stops = stoppage_log(mine, hours=3e5, failures="independent").stops[:-1]
    own, by_idlers = (
        [(stop.end - stop.start) / HOUR for stop in stops if stop.cause == cause]
        for cause in ("failure", "idlers")
    )
    assert np.allclose(own, 0.5, atol=1e-3)
    assert np.mean(by_idlers) == pytest.approx(10, rel=0.11)
    assert len(own) / len(by_idlers) == pytest.approx(200 / 20, rel=0.11)
    assert all(a.end <= b.start for a, b in itertools.pairwise(stops))


def test_the_log_is_the_first_run():
    mine = case("one_crew")
    log, result = stoppage_log(mine, hours=900, seed=7), simulate(mine, hours=900, runs=1, seed=7)
    for name, times in result.elements.items():
        own = [stop for stop in log.stops if stop.element == name]
        down = sum(((stop.end or log.end) - stop.start) / HOUR for stop in own)
        assert down == pytest.approx(900 * (times.failed + times.waiting), abs=0.01)


def test_a_written_log_leaves_an_open_stop_blank(tmp_path):
    plan = {"inflow": 1, "maintenance_every": 24, "maintenance_for": 6, "maintenance_start": 22}
    log = stoppage_log(layout("Лава", Лава=plan), hours=48, start=datetime(2024, 2, 28, 8))
    log.write(tmp_path / "log.csv")
    with (tmp_path / "log.csv").open(encoding="utf-8-sig", newline="") as stream:
        assert list(csv.reader(stream)) == [
            ["# Synthetic: written by netmodel simulate"],
            ["# since: 2024-02-28 08:00:00"],
            ["# until: 2024-03-01 08:00:00"],
            ["# operating_hours: 8760"],
            ["element", "start", "end", "cause", "repair_start"],
            ["Лава", "2024-02-29 06:00:00", "2024-02-29 12:00:00", "planned", ""],
            ["Лава", "2024-03-01 06:00:00", "", "planned", ""],
        ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"start": "1/2/2025"}, "must be a date"),
        ({"hours": 1e9}, "fewer hours"),
        ({"start": "9999-12-01"}, "year 9999"),
    ],
)
def test_a_log_that_cannot_be_made_is_refused(options, cause):
    with pytest.raises(LayoutError, match=cause):
        stoppage_log(case("series"), **options)
