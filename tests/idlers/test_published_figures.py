"""The papers' figures, and the right ones where they are misprinted."""

import math

import pytest
from pytest import approx

from netmodel.idlers import BirthDeath, Crews, KOutOfN, Stages, Standby, Window, repair_design

# The mean of a life exp(−αt²) with α = 1.
RAYLEIGH_LIFE = math.sqrt(math.pi) / 2


def six_places(value):
    return approx(value, abs=5e-7)


def reliability(line, name, time, **options):
    return line.approximations(time, **options)[name].values["reliability"]


def test_equation_1_counts_failures():
    p, q = math.exp(-0.05), 1 - math.exp(-0.05)
    section = sum(math.comb(10, i) * q**i * p ** (10 - i) for i in range(4))
    line = Window(idlers=1000, life=1, window=10, tolerance=3)
    assert reliability(line, "independent-sections", 0.05) == approx(section**1000)


def test_equation_2_is_far_from_exact():
    line = Window(idlers=1000, life=1, window=10, tolerance=3)
    formula = line.approximations(0.05)["independent-sections"]
    assert formula.values["reliability"] == six_places(0.391748)
    assert formula.exact["reliability"] == line.reliability(0.05) == six_places(0.734653)


def test_equation_3_allows_as_many_sections_as_named():
    over = (1 - math.exp(-0.1)) ** 3
    up_to_two = sum(math.comb(1000, i) * over**i * (1 - over) ** (1000 - i) for i in range(3))
    line = Window(idlers=1000, life=1, window=3, tolerance=2)
    assert reliability(line, "several-sections", 0.1, failed_sections=2) == approx(up_to_two)


def test_equation_10_has_the_life_and_the_line_after_11_has_k_plus_1():
    line = KOutOfN(idlers=10, life=500, tolerance=2)
    assert line.mttf == approx(500 * (1 / 10 + 1 / 9 + 1 / 8))
    assert line.approximations()["linear-mttf"].values["mttf"] == approx(500 * 3 / 10)


@pytest.mark.parametrize(("k", "mttf"), list(enumerate([0.280250, 0.431844, 0.556050, 0.670537])))
def test_weibull_mttf(k, mttf):
    assert KOutOfN(idlers=10, life=RAYLEIGH_LIFE, shape=2, tolerance=k).mttf == six_places(mttf)


def test_equation_18_loses_its_root_of_pi():
    line = KOutOfN(idlers=10, life=RAYLEIGH_LIFE, shape=2, tolerance=0)
    mended = line.approximations()["gamma-mttf"].values["mttf"]
    assert mended == approx(0.2838, abs=5e-5)
    assert mended * math.sqrt(math.pi) == approx(0.503, abs=5e-4)


@pytest.mark.parametrize(("shape", "life", "time"), [(1, 1, 0.1), (2, RAYLEIGH_LIFE, 0.1**0.5)])
def test_three_in_a_row(shape, life, time):
    line = Window(idlers=1000, life=life, shape=shape, window=3, tolerance=2)
    assert reliability(line, "in-a-row", time) == six_places(0.422251)
    assert reliability(line, "in-a-row-early", time) == six_places(0.367879)
    assert line.reliability(time) == six_places(0.458211)


@pytest.mark.parametrize("line", [Standby(idlers=1, life=1, tolerance=3), Stages(rates=[1] * 4)])
def test_three_spares(line):
    assert reliability(line, "leading-term", 0.1) == six_places(0.999996)
    assert reliability(line, "damped-term", 1) == approx(0.985, abs=5e-4)
    assert line.reliability(0.1) == approx(0.99999615, abs=5e-9)
    assert line.reliability(1) == six_places(0.981012)


def test_equations_24_to_27_with_unequal_rates():
    line = Stages(rates=[1, 2, 4])
    assert reliability(line, "leading-term", 0.1) == approx(1 - 8e-3 / 6)
    assert reliability(line, "damped-term", 0.1) == approx(1 - 8e-3 / 6 * math.exp(-0.7 / 3))
    one_deviation_late = 1.75 + math.sqrt(1 + 1 / 4 + 1 / 16)
    assert reliability(line, "normal", one_deviation_late) == six_places(0.158655)


def test_smirnov_and_manashkin_example():
    design = repair_design(idlers=1000, life=1 / (0.6e-7 * 3600), tolerance=50, risk=0.001)
    assert design.survivability == 0.05
    assert design.theta == six_places(0.873326)
    assert design.mu / 3600 == approx(6.8703e-8, abs=5e-13)
    assert design.replacements_per_shift == approx(1.9786, abs=5e-5)
    assert design.mean_waiting == approx(6.894, abs=5e-4)
    assert design.failures_per_shift == approx(1.728)


@pytest.mark.parametrize(
    ("times_faster", "first", "waiting"),
    [(2, [1 / 2, 1 / 4, 1 / 8], 1), (10, [0.9, 0.09, 0.009], 1 / 9)],
)
def test_repair_one_at_a_time_with_mu_for_repair(times_faster, first, waiting):
    steady = BirthDeath(idlers=1000, life=1, tolerance=2, mu=times_faster)
    assert steady.probabilities()[:3] == approx(first)
    assert steady.mean_working() == approx(1000 - waiting, abs=1e-9)
    assert steady.at_most(9) == approx(1 - times_faster**-10, abs=1e-14)
    formula = Crews(idlers=1000, life=1, tolerance=2, mu=1000 * times_faster).approximations()
    assert formula["geometric"].values["mean_working"] == approx(1000 - waiting, abs=1e-9)
    assert formula["geometric"].values["stop_chance"] == approx(1 - sum(first))
    assert formula["geometric"].exact["mean_waiting"] == approx(waiting, rel=0.01)
