"""Cycles, rosters, causes and cargo, as people write and miswrite them."""

import pytest

import netmodel
from netmodel.network.check import check
from netmodel.network.input.roster_text import parse_roster
from tests.support import layout

RATES = {"mtbf": 20, "mttr": 1}
CUTTING = {"inflow": 500, "peak_inflow": 900, "cycle_time": 1}


def problem_of(mine):
    with pytest.raises(netmodel.LayoutError) as error:
        check(mine)
    [problem] = error.value.problems
    return problem


@pytest.mark.parametrize(
    ("face", "attribute", "cause"),
    [
        (CUTTING | {"peak_inflow": 400}, "peak_inflow", "below the mean"),
        ({"inflow": 500, "peak_inflow": 900}, "peak_inflow", "needs cycle_time"),
        ({"inflow": 500, "cycle_time": 1}, "cycle_time", "needs peak_inflow"),
        (CUTTING | {"cycle_time": "2 s"}, "cycle_time", "too short to simulate"),
        ({"inflow": 500, "cycle_steps": "1 h @ 900; 1 h @ 0"}, "cycle_steps", "make inflow 450"),
        ({"inflow": 500, "cycle_steps": "fast, then slow"}, "cycle_steps", "21 min @"),
        ({"inflow": 500, "roster": "Mon-Fri 06:00-06:00"}, "roster", "06:00"),
        ({"inflow": 500, "roster": "Mon-Fri 06:00-25:00"}, "roster", "25:00"),
        ({"inflow": 500, "roster": "Moonday 06:00-14:00"}, "roster", "oonday"),
        ({"inflow": 500, "roster": "daily 6-22 except Sun 6-14"}, "roster", "semicolon"),
        ({"inflow": 500, "startup_time": -1}, "startup_time", "-1"),
        ({"inflow": 500, "resume_level": 0.5}, "resume_level", "only a bunker"),
    ],
)
def test_a_bad_way_of_working_names_the_element_and_the_cause(face, attribute, cause):
    problem = problem_of(layout("Лава belt", Лава=face, belt=RATES))
    assert (problem.element, problem.attribute) == ("Лава", attribute)
    assert "Лава" in problem
    assert cause in problem


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("Mon-Fri 06:00-22:00; Sat 06:00-14:00", 88),
        ("monday to friday 6-22, saturday 6-14", 88),
        ("пн–пт 6:00–22:00; сб 6:00–14:00", 88),
        ("Понеділок-П'ятниця 06.00-22.00; Субота 06.00-14.00", 88),
        ("Mon, Wed, Fri 08:00-16:30", 25.5),
        ("Sun 22:00-06:00", 8),
        ("Fri-Mon 00:00-24:00", 96),
        ("06:00-22:00", 112),
        ("Mon-Fri", 120),
        ("Mon-Fri 06:00-14:00; Mon 12:00-16:00", 42),
        ("пн-пт 6:00-22:00, сб, вс - выходные", 80),
        ("пн-пт 6-22; вихідні: сб, нд", 80),
        ("сб, вс выходные, пн-пт 6-22", 80),
        ("будни 6-22, выходные 8-16", 96),
        ("6-22 будни, 8-16 выходные", 96),
        ("круглосуточно, вс выходной", 144),
        ("щодня, крім неділі, 6-22", 96),
        ("daily except Sun; Sun 6-14", 152),
        ("пн-пт с 8-00 до 17-30", 47.5),
        ("Mon-Fri 24/7", 120),
        ("Sun off, Mon-Sat", 144),
        ("Mon-Fri 6-22; Sat 6-14; Sat off", 80),
        ("daily 6-22; Sat 6-14", 104),
        ("Fri 6-10; 11-14; Mon-Fri 6-22", 71),
        ("Mon/Wed/Fri 6-2pm", 24),
        ("Mon-Fri 06:00-02:00", 100),
        ("Mon-Fri 18-7", 65),
    ],
)
def test_a_roster_as_people_type_it(text, hours):
    assert parse_roster(text).hours == pytest.approx(hours)


@pytest.mark.parametrize(
    ("face", "doubted"),
    [
        ({"inflow": 500, "startup_time": 3}, ["startup_time"]),
        (CUTTING | {"cycle_time": 45}, ["cycle_time"]),
        ({"cycle_steps": "21 min @ 900; 13 @ 0"}, ["cycle_steps"]),
        ({"inflow": 500, "roster": "Mon-Fri 9-5"}, ["roster"]),
        ({"inflow": 500, "roster": "Mon-Fri 2-10pm"}, ["roster"]),
        ({"inflow": 500, "roster": "Mon 06:00-02:00; Tue 18-7; Wed 6-2pm; Thu 6-22"}, []),
        (CUTTING | {"cycle_time": 12, "startup_time": "45 min"}, []),
    ],
)
def test_times_that_may_be_meant_otherwise_get_a_warning(face, doubted):
    warnings = check(layout("face belt", face=face | RATES, belt=RATES)).warnings
    assert [(w.attribute, w.elements) for w in warnings] == [(key, ("face",)) for key in doubted]


def test_a_roster_and_operating_hours_cannot_both_be_given():
    mine = layout("face belt", face={"inflow": 500}, belt=RATES)
    mine.graph.update(roster="Mon-Fri", operating_hours=6000)
    assert "operating_hours" in problem_of(mine)


@pytest.mark.parametrize(
    ("routes", "power", "cause"),
    [
        ("face belt", {}, "points at nothing"),
        ("face belt, face power belt", {}, "nothing may point at a cause"),
        ("face belt, power belt", {"derated_to": 0.5}, "nothing to derate"),
    ],
)
def test_a_cause_that_can_do_nothing_is_refused(routes, power, cause):
    mine = layout(routes, face={"inflow": 500}, power={"kind": "cause", **RATES, **power})
    problem = problem_of(mine)
    assert "power" in problem
    assert cause in problem


def test_an_unfed_element_that_looks_like_a_cause_gets_that_hint():
    mine = layout("face a b, substation a, substation b", face={"inflow": 500}, substation=RATES)
    assert any("kind=cause" in warning for warning in check(mine).warnings)


def two_cargoes(shaft=RATES, **settings):
    mine = layout(
        "stope shaft mill, heading shaft dump",
        stope={"inflow": 300, "cargo": "ore"},
        heading={"inflow": 100, "cargo": "waste"},
        shaft=shaft,
        mill={"kind": "outlet", "cargo": "ore"},
        dump={"kind": "outlet", "cargo": "waste"},
    )
    mine.graph.update(settings)
    return mine


@pytest.mark.parametrize(
    ("mine", "named"),
    [
        (two_cargoes(), ("shaft", "campaigns")),
        (two_cargoes(campaigns="ore 8 h"), ("waste",)),
        (two_cargoes({"storage": 500}, campaigns="ore 8 h; waste 2 h"), ("shaft", "bunker")),
    ],
)
def test_cargoes_that_would_mix_are_refused_with_the_way_out(mine, named):
    problem = problem_of(mine)
    assert all(word in problem for word in named)


def test_a_cargo_that_no_outlet_takes_is_refused():
    mine = two_cargoes()
    mine.nodes["heading"]["cargo"] = "slate"
    problem = problem_of(mine)
    assert (problem.element, "slate" in problem) == ("heading", True)


@pytest.mark.parametrize(
    ("face", "settings", "options"),
    [
        ({"inflow": "6 Mtpa"}, {"operating_hours": 6000}, {}),
        ({"inflow": "6 Mtpa"}, {}, {"operating_hours": 5000}),
        ({"Inflow, Mtpa": 6}, {"roster": "Mon-Fri"}, {}),
        ({"inflow": "6 Mtpa", "roster": "06:00-22:00"}, {}, {}),
    ],
)
def test_tonnes_a_year_in_a_graph_made_in_python_are_delivered_in_a_year(face, settings, options):
    mine = layout("face belt", face=dict(face))
    mine.graph.update(settings)
    assert netmodel.analyze(mine, **options).annual_tonnes == pytest.approx(6e6, rel=1e-3)
    assert mine.nodes["face"] == face


def test_tonnes_a_year_in_a_variant(cli, tmp_path):
    file = tmp_path / "mine.dot"
    file.write_text("digraph { operating_hours=6000; face [inflow=500]; face -> belt }")
    assert "6 000 000" in cli("compare", file, "--variant", "face.inflow=6 Mtpa").out


def test_tonnes_a_day_in_a_mine_that_rests_get_a_warning():
    mine = layout("face belt", face={"inflow": "9000 t/d"})
    assert "flow-by-the-day" in [w.code for w in check(mine, operating_hours=6000).warnings]


@pytest.mark.parametrize(
    "roster", ["6-22 Mon-Fri, Sat 6-14", "Mon-Fri 6-22, 6-14 Sat", "пн-пт, выходные: сб, вс"]
)
def test_a_saved_roster_with_two_readings_opens_with_a_warning(roster, tmp_path):
    file = tmp_path / "mine.dot"
    text = f'digraph {{ netmodel_format=2; a [inflow=100, roster="{roster}"]; a -> b }}'
    file.write_text(text, encoding="utf-8")
    mine = netmodel.read(file)
    assert mine.nodes["a"]["roster"] == roster
    assert [w.attribute for w in check(mine).warnings if w.code == "unclear-roster"] == ["roster"]
