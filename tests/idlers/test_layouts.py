"""Idler lines as elements of a network."""

import math
import subprocess
import sys

import pytest

from netmodel import LayoutError
from netmodel.formats import load
from netmodel.idlers import BirthDeath, KOutOfN, Stages, Standby, _window, spares_needed
from netmodel.idlers._from_attributes import equivalent_element
from netmodel.network.check import check
from tests.support import CASES, EXPECTED, ROOT, layout

WINDOW = {
    "idler_model": "window", "idlers": 1000, "idler_life": 30_000, "idler_window": 3,
    "idler_tolerance": 2, "idler_stop": 8,
}  # fmt: skip
REPAIRED = {"idler_model": "birth-death", "idler_window": None, "idler_stop": None}


def checked(**changes):
    return check(layout("face belt shaft", face={"inflow": 100}, belt=WINDOW | changes))


def belt(**changes):
    return checked(**changes).elements[1]


def test_the_reference_lines():
    network, expected = check(load(CASES / "idler_lines.dot")), EXPECTED["idler_lines.dot"]
    for name, rates in expected["elements"].items():
        found = network.elements[network.index[name]].rates
        assert (found.lambda_, found.mu) == pytest.approx((rates["lambda"], rates["mu"]), rel=1e-9)
    gamma = sum(element.rates.gamma for element in network.elements)
    assert 1000 / (1 + gamma) == pytest.approx(expected["throughput"]["line"], rel=1e-9)


def test_idlers_are_in_series_with_the_belts_own_rates():
    element = belt(mtbf=100, mttr=2)
    assert element.rates.lambda_ == pytest.approx(1 / 100 + 1 / 2937.6, rel=1e-6)
    assert element.rates.gamma == pytest.approx(2 / 100 + 8 / 2937.6, rel=1e-6)
    assert "λ = 1/MTTF = 1/2937.6 = 0.000340414 /h, μ = 1/8" in element.idlers.description


@pytest.mark.parametrize(
    "changes",
    [
        {"idlers": None, "length": "1.2 km", "idler_spacing": 1.2},
        {"length": 1200, "idler_spacing": 1.2},
        {"length": 77},
        {"idler_life": None, "idler_lambda": 1 / 30_000},
    ],
)
def test_other_ways_to_say_the_same(changes):
    assert belt(**changes).rates == pytest.approx(belt().rates)


def test_identical_lines_are_computed_once(monkeypatch):
    calls, solve = [], _window.window_chances
    monkeypatch.setattr(_window, "window_chances", lambda *given: calls.append(1) or solve(*given))
    belt(idlers=1234)
    first = len(calls)
    belt(idlers=1234.0, length=50)
    belt(idlers=1234, idler_stop=3)
    assert len(calls) == first > 0


def test_a_layout_with_weibull_lines_does_not_import_scipy():
    script = f"""
import sys
from netmodel.idlers._from_attributes import equivalent_element
values = {WINDOW | {"idler_shape": 1.1, "idler_renewal": 1008}}
equivalent_element(values)
del values["idler_window"]
equivalent_element(values | dict(idler_model="k-out-of-n"))
print("scipy" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b"False"


@pytest.mark.parametrize("mu", [1e-9, 1 / 30_000, 1e3])
def test_rates_stay_finite_when_a_chance_underflows(mu):
    values = {"idler_model": "birth-death", "idlers": 1e5, "idler_life": 3e4}
    element = equivalent_element(values | {"idler_tolerance": 500, "idler_mu": mu})
    assert 0 < element.mu < math.inf
    assert 0 <= element.lambda_ / element.mu < math.inf
    assert bool(element.warnings) == (mu < 1)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (REPAIRED | {"idler_mu": 3e-5}, "outpace repairs"),
        (REPAIRED | {"idler_model": "crews", "idler_mu": 0.01, "idler_crews": 3}, "outpace"),
        ({"idler_shape": 0.2, "idler_renewal": 1e-3}, "idler_renewal makes stops more frequent"),
    ],
)
def test_warnings_name_the_element(changes, warning):
    (found,) = checked(**changes).warnings
    assert warning in found
    assert "'belt'" in found


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"idler_tolerance": 1000}, "make it less than 1000"),
        ({"idler_tolerance": 3}, "2 means 3 in a row"),
        ({"idler_window": 1001}, "longer than the line"),
        ({"idler_window": 60, "idler_tolerance": 5}, "too large.*shorten idler_window to 23"),
        ({"idlers": 1e6, "idler_window": 9e5, "idler_tolerance": 4e5}, "too large to solve"),
        ({"idlers": 1e7}, "from 1 to 1000000"),
        ({"idler_shape": 0.01}, "0.1 or more"),
        ({"idler_mu": 1}, "would ignore idler_mu: remove it, or set idler_model to birth-death"),
        ({"idler_model": "k-out-of-n"}, "would ignore idler_window"),
        ({"idler_model": "standby", "idler_window": None, "idler_shape": 2}, "ignore idler_shape"),
        (REPAIRED | {"idler_mu": 1, "idler_stop": 1}, "would ignore idler_stop"),
        (REPAIRED | {"idler_mu": 1, "idler_renewal": 1}, "would ignore idler_renewal"),
        (REPAIRED | {"idler_mu": 1, "idler_crews": 2}, "would ignore idler_crews"),
        (REPAIRED, "needs idler_mu"),
        ({"idler_model": None}, "need an idler_model"),
        ({"idler_stop": None, "idler_life": None}, "(?s)needs idler_stop.*give idler_life"),
        ({"idlers": None}, "give idlers, or length and idler_spacing"),
        ({"idler_spacing": 1}, "needs the belt's length"),
        ({"idler_spacing": 1, "length": 50}, "length and idler_spacing give 50"),
        ({"idlers": None, "idler_spacing": 1200, "length": 900}, "in metres"),
        ({"idler_lambda": 1e-3}, "idler_lambda gives 1000 h"),
    ],
)
def test_bad_attributes(changes, message):
    with pytest.raises(LayoutError, match=message) as refusal:
        checked(**changes)
    assert all(problem.startswith("'belt'") for problem in refusal.value.problems)


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: KOutOfN(idlers=10.5, life=1, tolerance=1),
        lambda: KOutOfN(idlers="10", life=1, tolerance=1),
        lambda: KOutOfN(idlers=10, life=math.nan, tolerance=1),
        lambda: KOutOfN(idlers=10, life=1, tolerance=1).reliability([1, -1]),
        lambda: KOutOfN(idlers=10, life=1, tolerance=1).quantile(1),
        lambda: KOutOfN(idlers=10, life=1, tolerance=1).stop_rate(renewal=0),
        lambda: Standby(idlers=10, life=1, tolerance=0).longest_renewal(mtbf=1),
        lambda: Stages(rates=[]),
        lambda: Stages(rates=[1, 0]),
        lambda: BirthDeath(idlers=10, life=1, tolerance=1, mu=2).probabilities(math.nan),
        lambda: BirthDeath(idlers=10, life=1, tolerance=1, mu=2).probabilities([1, 2]),
        lambda: spares_needed(idlers=10, life=1, period=1e9),
    ],
)
def test_bad_arguments(attempt):
    with pytest.raises(LayoutError):
        attempt()
