import numpy as np
import pytest

from netmodel import fit
from netmodel.fitting.stoppages.trend import FALSE_ALARMS, trend_of, trend_warnings
from tests.fitting.support import HEADER, coded

LOGS = 2000


def alarms(draw, elements=1, count=LOGS):
    random = np.random.default_rng(1)
    logs = ({str(i): trend_of(*draw(random), 1.0) for i in range(elements)} for _ in range(count))
    return sum(any(trend_warnings({k: t for k, t in log.items() if t}, None)) for log in logs)


def steady(random):
    return np.sort(random.random(random.poisson(40))), None


def in_bunches(random):
    ages = random.gamma(0.25, 4 / 200, 500).cumsum()
    return ages[ages < 1], None


def by_the_day(random):
    return (np.arange(90) + random.random(90)) / 90, random.poisson(4, 90).astype(float)


@pytest.mark.parametrize(("draw", "elements"), [(steady, 3), (in_bunches, 1), (by_the_day, 1)])
def test_the_warning_fires_at_its_stated_rate_when_there_is_no_trend(draw, elements):
    """Only about: allowing for bunches makes it a little rarer where there are none."""
    assert alarms(draw, elements) / LOGS == pytest.approx(FALSE_ALARMS, rel=0.3)


def test_a_sixfold_fall_is_nearly_always_found():
    def falling(random):
        halves = [random.random(random.poisson(mean)) / 2 for mean in (60, 10)]
        return np.sort(np.r_[halves[0], 0.5 + halves[1]]), None

    assert alarms(falling, count=200) > 0.98 * 200


def test_laplace_s_statistic_is_in_running_time(table):
    ages = 100 * np.sqrt(np.arange(1, 21))
    rows = [f"a,{age + 5 * i},{age + 5 * i + 5}," for i, age in enumerate(ages)]
    found = fit(table(HEADER, *rows), since=0, until=560).elements["a"].trend
    assert found.laplace == pytest.approx((ages.mean() - 230) / (460 / np.sqrt(12 * 20)))
    assert (found.first_half, found.second_half) == pytest.approx((5 / 230, 15 / 230))
    # Steady failures in the one half of the period in which the mine worked.
    rows = [f"a,{10 * i + 5},{10 * i + 6}," for i in range(30)]
    assert coded(fit(table(HEADER, *rows), since=0, until=600), "trend")
    assert not coded(fit(table(HEADER, *rows, "*,300,600,"), since=0, until=600), "trend")


def test_elements_with_few_failures_are_tested_together(table):
    rows = [f"e{i % 10},{10 * i},{10 * i + 1}," for i in range(40)]
    [warning] = coded(fit(table(HEADER, *rows), since=0, until=900), "trend")
    assert "together: failures become less frequent" in warning
