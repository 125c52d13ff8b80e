"""Each model against a small simulation of what it describes, to four standard errors."""

import math

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.stats import poisson

from netmodel.idlers import BirthDeath, Crews, KOutOfN, Stages, Standby, Window, spares_needed

RUNS = 4000


@pytest.fixture
def random():
    return np.random.default_rng(0)


def assert_mean(samples, expected):
    assert abs(np.mean(samples) - expected) < 4 * np.std(samples) / math.sqrt(len(samples))


def lives(random, mean, shape, size):
    return mean / math.gamma(1 + 1 / shape) * random.weibull(shape, size)


def assert_agrees(line, stops):
    assert_mean(stops, line.mttf)
    age = line.quantile(0.3)
    assert_mean(stops <= age, 0.3)
    assert_mean(stops > 1.4 * age, line.reliability(1.4 * age))
    assert_mean((stops <= age) - line.stop_rate(renewal=age) * np.minimum(stops, age), 0)


@pytest.mark.parametrize("shape", [0.7, 1, 2.5])
def test_k_out_of_n(random, shape):
    stops = np.sort(lives(random, 900, shape, (RUNS, 60)))[:, 4]
    assert_agrees(KOutOfN(idlers=60, life=900, tolerance=4, shape=shape), stops)


@pytest.mark.parametrize(("window", "tolerance", "shape"), [(3, 2, 1), (9, 3, 1.6)])
def test_window(random, window, tolerance, shape):
    windows = sliding_window_view(lives(random, 900, shape, (RUNS, 120)), window, axis=1)
    stops = np.sort(windows)[:, :, tolerance].min(axis=1)
    line = Window(idlers=120, life=900, window=window, tolerance=tolerance, shape=shape)
    assert_agrees(line, stops)


def test_standby(random):
    failures = random.exponential(900, (RUNS, 20, 4)).cumsum(axis=2)
    stops = np.sort(failures.reshape(RUNS, -1))[:, 3]
    assert_agrees(Standby(idlers=20, life=900, tolerance=3), stops)


def test_stages(random):
    rates = np.array([0.01, 0.01, 0.03])
    assert_agrees(Stages(rates=rates), random.exponential(1 / rates, (RUNS, 3)).sum(axis=1))


@pytest.mark.parametrize(
    ("line", "failing", "repairing"),
    [
        (
            BirthDeath(idlers=10, life=20, tolerance=2, mu=0.08),
            lambda j: 0.5 * (j < 10),
            lambda j: 0.8 * (j > 0),
        ),
        (
            Crews(idlers=10, life=20, tolerance=2, mu=0.3, crews=2),
            lambda j: (10 - j) / 20,
            lambda j: 0.3 * np.minimum(j, 2),
        ),
    ],
)
def test_lines_with_repair(random, line, failing, repairing):
    waiting, early, clock = np.zeros((3, RUNS))
    up, down, stops = np.zeros((3, RUNS))
    while clock.min() < 300:
        pace = failing(waiting) + repairing(waiting)
        later = clock + random.exponential(1 / pace)
        early = np.where(clock <= 4, waiting, early)
        counted = np.clip(later, 200, 300) - np.clip(clock, 200, 300)
        up += counted * (waiting <= 2)
        down += counted * (waiting > 2)
        fails = random.random(RUNS) * pace < failing(waiting)
        stops += fails & (waiting == 2) & (later > 200) & (later < 300)
        waiting, clock = waiting + np.where(fails, 1, -1), later
    assert_mean(early, line.mean_waiting(4))
    assert_mean(early <= 1, line.at_most(1, 4))
    assert_mean(down / 100, line.stop_chance())
    assert_mean(stops - line.stop_rate() * up, 0)
    assert_mean(stops - line.restart_rate() * down, 0)


@pytest.mark.parametrize(
    ("shape", "renewal", "spans"), [(1, None, [150]), (2, None, [150]), (0.7, 60, [60, 60, 30])]
)
def test_spares_last_as_often_as_promised(random, shape, renewal, spans):
    used = sum(
        (lives(random, 100, shape, (RUNS, 10, 16)).cumsum(axis=2) <= span).sum(axis=(1, 2))
        for span in spans
    )
    spares = spares_needed(
        idlers=10, life=100, shape=shape, period=150, renewal=renewal, confidence=0.9
    )
    error = 4 * math.sqrt(0.9 * 0.1 / RUNS)
    assert np.mean(used <= spares.count) > 0.9 - error
    assert np.mean(used < spares.bounds[0]) < 0.9 + error


@pytest.mark.parametrize("confidence", [0.05, 0.95, 1 - 1e-12])
@pytest.mark.parametrize("idlers", [3, 100_000])
def test_spares_for_a_shape_near_1_are_poisson(idlers, confidence):
    expected = poisson.isf(1 - confidence, idlers * 0.4)
    numbers = {"idlers": idlers, "life": 1000, "period": 400, "confidence": confidence}
    assert spares_needed(**numbers).count == expected
    low, high = spares_needed(**numbers, shape=1 + 1e-12).bounds
    assert low <= expected <= high <= low + 1 + 1e-4 * expected
