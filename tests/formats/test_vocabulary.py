"""Units, attribute names and look-alike names."""

import math

import pytest

from netmodel import LayoutError
from netmodel.network.input.attributes import ATTRIBUTES
from netmodel.network.input.headings import DESCRIPTIVE, likely_meant, recognise
from netmodel.network.input.languages import language_of
from netmodel.network.input.spelling import did_you_mean, edit_distance, look_alikes
from netmodel.network.input.units import Dimension, to_number

TIME, RATE, FLOW, RATIO = Dimension.TIME, Dimension.RATE, Dimension.FLOW, Dimension.RATIO


@pytest.mark.parametrize(
    ("text", "dimension", "expected"),
    [
        ("45 min", TIME, 0.75), ("1,5 сут.", TIME, 36), ("90 хв", TIME, 1.5), ("1:30", TIME, 1.5),
        ("1 ч 30 мин", TIME, 1.5), ("1e1h", TIME, 10), ("0.6e-7 /s", RATE, 2.16e-4),
        ("0,6·10⁻⁷ с⁻¹", RATE, 2.16e-4), ("2x10^-2 1/ч", RATE, 0.02), ("12 per day", RATE, 0.5),
        ("3.7 t/min", FLOW, 222), ("1 200 т/ч", FLOW, 1200), ("1’200.5 tph", FLOW, 1200.5),
        ("1.234,5", FLOW, 1234.5), ("8.76 Mtpa", FLOW, 1000), ("2,4 тыс. т в сутки", FLOW, 100),
        ("∞", FLOW, math.inf), ("95 %", RATIO, 0.95), ("3 км", Dimension.LENGTH, 3000),
    ],
)  # fmt: skip
def test_quantities(text, dimension, expected):
    assert to_number(text, dimension) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    "text", ["1,200", "20²", "1½", "2-3", "5 год", "50 t", "nan", "1e999", "1.2.3", "1 2", "", True]
)
def test_doubtful_times_are_refused(text):
    with pytest.raises(LayoutError):
        to_number(text, TIME)


def test_a_clock_time_under_minutes_is_ambiguous():
    with pytest.raises(LayoutError, match="ambiguous"):
        to_number("1:30", TIME, "min")


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("MTTR (min)", "mttr", "min"), ("MTTR / min", "mttr", "min"), ("МТВF, ч", "mtbf", "ч"),
        ("Интенсивность отказов λ, 1/ч", "lambda", "1/ч"), ("Repair rate (µ) [1/h]", "mu", "1/h"),
        ("inflow_t_h", "inflow", "t/h"), ("Availability%", "availability", "%"),
        ("Idler life", "idler_life", ""), ("Ёмкость\nбункера, т", "storage", "т"),
    ],
)  # fmt: skip
def test_headings(heading, name, unit):
    assert recognise(heading) == (ATTRIBUTES[name], unit)


def test_every_alias_names_its_own_attribute():
    for attribute in ATTRIBUTES.values():
        for key in (attribute.name, *attribute.aliases):
            assert recognise(key.upper()) == (attribute, "")
        for choice, aliases in attribute.choices.items():
            assert {attribute.parse(word) for word in (choice, *aliases)} == {choice}
    assert not [key for key in DESCRIPTIVE if recognise(key)[0]]


def test_misspellings():
    assert [likely_meant(key) for key in ("capasity", "MTFB (h)")] == ["capacity", "mtbf"]
    for key in ("owner", "speed", "width", "capacity note", "ширина", "скорость", "участок"):
        assert (recognise(key)[0], likely_meant(key)) == (None, None)
    assert edit_distance("kitten", "sitting") == 3
    assert did_you_mean("Trnuk", ["Trunk", "Gate"]) == ". Did you mean 'Trunk'?"


def test_look_alikes():
    assert look_alikes(["C1", "С1", "a b", "a\xa0 b", "c1"]) == [("C1", "С1"), ("a b", "a\xa0 b")]


def test_languages():
    headers = [["Назва", "Час, год"], ["Имя", "т/ч"], ["Бункер", "год"], ["Имя", "Назва"]]
    assert [language_of(header) for header in headers] == ["uk", "ru", "", ""]
