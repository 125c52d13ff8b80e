"""Lines without repair, against enumeration, closed forms and arithmetic to many digits."""

import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import betainc

from netmodel.idlers import KOutOfN, Stages, Standby, Window


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


def enumerated(idlers, window, tolerance, hazard):
    """The chance of each pattern of failed idlers, and its number of windows over the tolerance."""
    patterns = np.arange(2**idlers)[:, None] >> np.arange(idlers) & 1
    over = (sliding_window_view(patterns, window, axis=1).sum(axis=2) > tolerance).sum(axis=1)
    failed = patterns.sum(axis=1)
    return (-math.expm1(-hazard)) ** failed * np.exp(-hazard * (idlers - failed)), over


@pytest.mark.parametrize("idlers", [1, 2, 5, 11])
def test_every_window_of_a_short_line_agrees_with_enumeration(idlers):
    for window in range(1, idlers + 1):
        for tolerance in range(window):
            line = Window(idlers=idlers, life=1, window=window, tolerance=tolerance)
            for hazard in (1e-6, 0.3, 9):
                chances, over = enumerated(idlers, window, tolerance, hazard)
                assert line.reliability(hazard) == close(chances[over == 0].sum())
                assert line.stop_chance(hazard) == close(chances[over > 0].sum())


@pytest.mark.parametrize(("window", "tolerance", "allowed"), [(4, 1, 2), (3, 2, 1), (1, 0, 3)])
def test_several_sections_agree_with_enumeration(window, tolerance, allowed):
    line = Window(idlers=11, life=1, window=window, tolerance=tolerance)
    exact = line.approximations(0.4, failed_sections=allowed)["several-sections"].exact
    chances, over = enumerated(11, window, tolerance, 0.4)
    assert exact["reliability"] == close(chances[over <= allowed].sum())
    assert exact["stop_chance"] == close(chances[over > allowed].sum())


def by_matrix_power(idlers, window, tolerance, hazard):
    """R to 60 digits, from the plain matrix on the last w − 1 idlers."""
    size, p = 2 ** (window - 1), mpmath.exp(-mpmath.mpf(hazard))
    matrix = mpmath.zeros(size)
    for pattern in range(2 * size):
        if pattern.bit_count() <= tolerance:
            matrix[pattern >> 1, pattern % size] = 1 - p if pattern & 1 else p
    return sum((matrix**idlers)[0, :])


@pytest.mark.parametrize(
    ("idlers", "window", "tolerance", "hazard"),
    [
        (100_000, 3, 2, 2e-7),
        (100_000, 3, 2, 0.075),
        (100_000, 4, 1, 6e-11),
        (100_000, 4, 2, 0.02),
        (300, 4, 2, 1.5),
        (60, 2, 1, 12),
    ],
)
def test_long_windows_keep_their_digits(idlers, window, tolerance, hazard):
    line = Window(idlers=idlers, life=1, window=window, tolerance=tolerance)
    with mpmath.workdps(60):
        exact = by_matrix_power(idlers, window, tolerance, hazard)
        assert line.reliability(hazard) == close(float(exact))
        assert line.stop_chance(hazard) == close(float(1 - exact))


@pytest.mark.parametrize("tolerance", [0, 1, 20, 5000, 50_000, 99_999])
@pytest.mark.parametrize("risk", [1e-15, 1e-3, 0.5, 1 - 1e-15])
def test_binomial_tails_and_quantiles_of_100_000_idlers(tolerance, risk):
    line = KOutOfN(idlers=100_000, life=1, tolerance=tolerance)
    time = line.quantile(risk)
    assert line.stop_chance(time) == close(risk)
    assert line.reliability(time) == close(1 - risk)
    if time < 1:
        assert betainc(tolerance + 1, 100_000 - tolerance, -math.expm1(-time)) == close(risk, 1e-8)
    else:
        assert betainc(100_000 - tolerance, tolerance + 1, math.exp(-time)) == close(1 - risk, 1e-8)


@pytest.mark.parametrize("shape", [0.1, 0.5, 1.1, 3, 40, 1e6])
@pytest.mark.parametrize(("idlers", "tolerance"), [(1, 0), (12, 11), (100_000, 0), (100_000, 6)])
def test_weibull_mttf_agrees_with_the_alternating_sum(idlers, tolerance, shape):
    with mpmath.workdps(80):
        exact = sum(
            math.comb(idlers, i) * math.comb(i, j) * (-1) ** j
            * mpmath.mpf(idlers - i + j) ** (-1 / mpmath.mpf(shape))
            for i in range(tolerance + 1)
            for j in range(i + 1)
        )  # fmt: skip
    line = KOutOfN(idlers=idlers, life=700, tolerance=tolerance, shape=shape)
    assert line.mttf == close(700 * float(exact))


@pytest.mark.parametrize("tolerance", [0, 300, 50_000, 99_999])
def test_quadrature_finds_a_sudden_fall(tolerance):
    line = KOutOfN(idlers=100_000, life=1, tolerance=tolerance)
    assert line.running_time(1e6) == close(
        math.fsum(1 / (100_000 - i) for i in range(tolerance + 1))
    )


@pytest.mark.parametrize("renewal", [1e-20, 1e-9, 0.3, 2, 1e9])
def test_renewal_agrees_with_the_closed_form_for_one_spare(renewal):
    with mpmath.workdps(80):
        tau = mpmath.mpf(renewal)
        exact = (1 - (1 + tau) * mpmath.exp(-tau)) / (2 - (2 + tau) * mpmath.exp(-tau))
    for line in (Standby(idlers=50, life=50, tolerance=1), Stages(rates=[1, 1])):
        assert line.stop_rate(renewal=renewal) == close(float(exact))


@pytest.mark.parametrize(
    "rates", [[1, 2, 4], [1, 1 + 1e-13, 1 + 2e-13, 1 - 1e-9], [1e-6, 1e6, 3], [0.5]]
)
@pytest.mark.parametrize("share_of_mttf", [1e-5, 1, 35])
def test_stages_agree_with_the_sum_of_exponentials(rates, share_of_mttf):
    line = Stages(rates=rates)
    time = share_of_mttf * line.mttf
    with mpmath.workdps(120):
        exact_rates = [mpmath.mpf(rate) for rate in rates]
        exact = sum(
            mpmath.exp(-a * time) * mpmath.fprod(b / (b - a) for b in exact_rates if b != a)
            for a in exact_rates
        )
        assert line.reliability(time) == close(float(exact))
        assert line.stop_chance(time) == close(float(1 - exact))


def test_many_equal_stages_are_poisson():
    times = [20, 150, 280]
    stages, poisson = Stages(rates=[1] * 150), Standby(idlers=100_000, life=100_000, tolerance=149)
    assert stages.stop_chance(times[1:]) == close(poisson.stop_chance(times[1:]))
    assert stages.reliability(times) == close(poisson.reliability(times))


LINES = [
    KOutOfN(idlers=100_000, life=3e4, tolerance=20, shape=2),
    Window(idlers=100_000, life=3e4, window=6, tolerance=2, shape=1.1),
    Standby(idlers=100_000, life=3e4, tolerance=3),
    Stages(rates=[1, 2]),
]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("line", LINES)
def test_the_ends_of_time(line):
    times = np.array([[0, 1e-300], [1e300, math.inf]])
    assert line.reliability(times) == pytest.approx(np.array([[1, 1], [0, 0]]), abs=1e-15)
    assert line.stop_chance(times) == pytest.approx(np.array([[0, 0], [1, 1]]), abs=1e-15)
    assert line.reliability([]).shape == (0,)
    for time in times.flat:
        for formula in line.approximations(time).values():
            assert all(0 <= value < math.inf for value in formula.values.values())


@pytest.mark.parametrize("line", LINES)
def test_the_longest_renewal_just_meets_its_target(line):
    target = 50 * line.mttf
    renewal = line.longest_renewal(mtbf=target)
    assert line.stop_rate(renewal=renewal) == close(1 / target)
    assert line.stop_rate(renewal=1.01 * renewal) > 1 / target
    assert line.longest_renewal(mtbf=0.99 * line.mttf) == math.inf


@given(st.integers(8, 3000), st.integers(2, 7), st.integers(0, 5), st.floats(1e-4, 2))
def test_a_longer_window_or_line_is_never_safer(idlers, window, tolerance, time):
    tolerance %= window

    def running(n, w):
        return Window(idlers=n, life=1, window=w, tolerance=tolerance).reliability(time)

    slack = 1 + 1e-10
    anywhere = KOutOfN(idlers=idlers, life=1, tolerance=tolerance).reliability(time)
    assert anywhere <= running(idlers, window + 1) * slack + 1e-300
    assert running(idlers, window + 1) <= running(idlers, window) * slack + 1e-300
    assert running(idlers + 1, window) <= running(idlers, window) * slack + 1e-300
