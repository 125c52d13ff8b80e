import numpy as np
import pytest
from scipy import stats

from netmodel import fit
from netmodel.fitting.stoppages.trend import FALSE_ALARMS, trend_of, trend_warnings
from tests.fitting.support import HEADER, coded
from tests.support import DATA

LOGS = 1500


def alarms(draw, elements=1):
    random = np.random.default_rng(1)
    logs = ({str(i): trend_of(*draw(random), 1.0) for i in range(elements)} for _ in range(LOGS))
    return sum(any(trend_warnings({k: t for k, t in log.items() if t}, None)) for log in logs)


def steady(random):
    return np.sort(random.random(random.poisson(40))), None


def in_bunches(random):
    ages = random.gamma(0.25, 4 / 200, 500).cumsum()
    return ages[ages < 1], None


def by_the_day(random):
    return (np.arange(90) + random.random(90)) / 90, random.poisson(4, 90).astype(float)


@pytest.mark.parametrize(
    ("draw", "elements"), [(steady, 1), (steady, 5), (in_bunches, 1), (by_the_day, 1)]
)
def test_the_warning_fires_at_its_stated_rate_when_there_is_no_trend(draw, elements):
    low, high = stats.binom.interval(0.999, LOGS, FALSE_ALARMS)
    assert low <= alarms(draw, elements) <= high


def test_a_sixfold_fall_is_nearly_always_found():
    def falling(random):
        halves = [random.random(random.poisson(mean)) / 2 for mean in (60, 10)]
        return np.sort(np.r_[halves[0], 0.5 + halves[1]]), None

    assert alarms(falling) > 0.98 * LOGS


def test_laplace_s_statistic_is_in_running_time(table):
    found = fit(DATA / "records" / "trend.csv").elements["CV1"].trend
    assert found.laplace == pytest.approx(4.26, abs=0.02)
    # Steady failures in the one half of the period in which the mine worked.
    rows = [f"a,{10 * i + 5},{10 * i + 6}," for i in range(30)]
    assert coded(fit(table(HEADER, *rows), since=0, until=600), "trend")
    assert not coded(fit(table(HEADER, *rows, "*,300,600,"), since=0, until=600), "trend")


def test_elements_with_few_failures_are_tested_together(table):
    rows = [f"e{i % 10},{10 * i},{10 * i + 1}," for i in range(40)]
    [warning] = coded(fit(table(HEADER, *rows), since=0, until=900), "trend")
    assert "together: failures become less frequent" in warning
