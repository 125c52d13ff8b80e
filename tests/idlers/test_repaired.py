"""Lines with repair, against closed forms and the matrix exponential."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.stats import binom

from netmodel.idlers import BirthDeath, Crews, crews_needed, repair_design


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


@given(st.integers(2, 25), st.integers(0, 24), st.integers(1, 30), st.integers(1, 400))
def test_crews_agree_with_exact_fractions(idlers, tolerance, crews, life):
    tolerance %= idlers
    weights = [Fraction(1)]
    for j in range(idlers):
        weights.append(weights[-1] * Fraction(idlers - j, life) / Fraction(min(j + 1, crews), 8))
    chances = [weight / sum(weights) for weight in weights]
    stops = chances[tolerance] * Fraction(idlers - tolerance, life)
    line = Crews(idlers=idlers, life=life, tolerance=tolerance, mu=1 / 8, crews=crews)
    assert line.probabilities() == close([float(chance) for chance in chances])
    assert line.stop_rate() == close(float(stops / sum(chances[: tolerance + 1])))
    assert line.restart_rate() == close(float(stops / sum(chances[tolerance + 1 :])))


@pytest.mark.parametrize("time", [0, 0.01, 3, 400, 1e9])
@pytest.mark.parametrize("mu", [0.02, 0.1, 0.3])
def test_birth_death_transients_use_the_whole_lines_rates(mu, time):
    generator = np.diag([12 / 10] * 12, 1) + np.diag([12 * mu] * 12, -1)
    generator -= np.diag(generator.sum(axis=1))
    line = BirthDeath(idlers=12, life=10, tolerance=4, mu=mu)
    expected = expm(generator * min(time, 1e4))[0]
    assert line.probabilities(time) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("time", [0.5, 30, 1e7, None])
@pytest.mark.parametrize("mu", [0.5, 0.004])
def test_simultaneous_repair_of_100_000_is_binomial(mu, time):
    pace = 1 / 30_000 + mu
    failed = -math.expm1(-pace * (time or math.inf)) / 30_000 / pace
    line = Crews(idlers=100_000, life=30_000, tolerance=5, mu=mu, crews=100_000)
    expected = binom.pmf(np.arange(100_001), 100_000, failed)
    matters = expected > 1e-30
    assert line.probabilities(time)[matters] == close(expected[matters])
    assert line.mean_working(time) == close(100_000 * (1 - failed))


def test_a_tiny_stop_chance_keeps_its_digits():
    line = BirthDeath(idlers=100_000, life=1, tolerance=49, mu=2)
    assert line.stop_chance() == close(2**-50)
    assert line.stop_rate() == close(100_000 * 2**-50)
    assert line.restart_rate() == close(100_000)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("mu", "working"), [(1, 50_000), (0.5, 1), (1e-9, 1 / (1e9 - 1))])
def test_failures_that_outpace_repairs_give_the_finite_chain(mu, working):
    line = BirthDeath(idlers=100_000, life=1, tolerance=9, mu=mu)
    assert line.mean_working() == close(working)
    assert line.approximations() == {}


@pytest.mark.parametrize("risk", [1e-15, 0.01, 0.9])
@pytest.mark.parametrize(("idlers", "tolerance"), [(1, 0), (12, 9), (100_000, 50)])
def test_the_design_meets_its_risk(idlers, tolerance, risk):
    design = repair_design(idlers=idlers, life=500, tolerance=tolerance, risk=risk)
    line = BirthDeath(idlers=idlers, life=500, tolerance=tolerance, mu=design.exact_mu)
    assert line.stop_chance() == close(risk, 1e-7)
    assert design.exact_mu <= design.mu * (1 + 1e-12)


@pytest.mark.parametrize("risk", [0.5, 1e-6, 1e-15])
def test_the_crews_needed_are_the_fewest(risk):
    numbers = {"idlers": 100_000, "life": 30_000, "tolerance": 45, "mu": 0.5}
    line = Crews(**numbers, crews=crews_needed(**numbers, risk=risk))
    assert line.stop_chance() <= risk < replace(line, crews=line.crews - 1).stop_chance()
