"""What real logs contain, with answers worked out by hand."""

import math

import pytest
from scipy import stats

from netmodel import LayoutError, fit
from tests.fitting.support import HEADER, HUNDRED, chain, reasons, warned


def test_split_repeated_and_overlapping_rows_are_one_stop(table):
    log = table(HEADER, "a,12,14,", "a,10,12,", "a,10,12,", "a,11,11.5,", "a,13,15,", "a,50,51,")
    result = fit(log, **HUNDRED)
    a = result.elements["a"]
    assert (a.stops, a.running_hours, a.lambda_, a.mu, a.gamma) == pytest.approx(
        (2, 94, 2 / 94, 2 / 6, 6 / 94)
    )
    assert reasons(result) == {
        "repeats another row": 1,
        "joined to a stop that it continues or overlaps": 3,
    }


def test_a_minute_lost_at_a_shift_change_does_not_split_a_stop(table):
    rows = ["a,2025-01-01 07:00,07:59", "a,2025-01-01 08:00,09:10", "a,2025-01-01 09:11,09:20"]
    log = table("element,start,end", *rows, "a,2025-01-02 09:00,10:00")
    assert fit(log).elements["a"].stops == 3
    assert fit(log, join_within="5 min").elements["a"].stops == 2


def test_stops_cut_by_the_period(table):
    log = table(HEADER, "a,-9,-8,", "a,-1,2,", "a,40,41,", "a,97,,")
    result = fit(log, **HUNDRED)
    a = result.elements["a"]
    # Two stops begin in the period and two end in it.
    assert (a.lambda_, a.mu) == pytest.approx((2 / 94, 2 / 6))
    assert reasons(result) == {"outside the period": 1}


def test_a_stop_that_nobody_closed_does_not_last_to_the_end(table):
    result = fit(table(HEADER, "a,10,,", "a,40,41,", "a,60,61,"), **HUNDRED)
    assert result.elements["a"].repair_hours == 2
    assert warned(result, "row 2: it has no end")


def test_an_element_with_only_an_open_stop_has_no_mu(table):
    result = fit(table(HEADER, "a,90,,"), **HUNDRED)
    assert (result.elements["a"].lambda_, result.elements["a"].mu) == (1 / 90, None)
    assert warned(result, "mu is unknown")


@pytest.mark.parametrize(
    ("taken_as", "causes"),
    {
        "planned": "Planned maintenance|scheduled_stop|ППР|ТО-2|плановый ремонт|Планова зупинка",
        "knock-on": "stopped by b|B|b down|downstream belt|no coal|из-за b|"
        "зупинка суміжного конвеєра",
        "waiting": "waiting for crew|ожидание ремонта|очікування бригади",
        "idlers": "seized idler|замена ролика",
        "failure": "unplanned maintenance|non-scheduled|внеплановый ремонт|позаплановий ремонт|a|"
        "blocked chute|выходной вал|планетарный редуктор|interlock switch fault|stopped by rock",
    }.items(),
)
def test_causes(table, taken_as, causes):
    rows = [f"a,{2 * i},{2 * i + 1},{cause}" for i, cause in enumerate(causes.split("|"))]
    found = {cause.cause: cause.taken_as for cause in fit(table(HEADER, *rows), chain()).causes}
    assert found == dict.fromkeys(causes.split("|"), taken_as)


def test_named_causes_outrank_the_usual_words(table):
    log = table(HEADER, "a,1,2,P1", "a,3,4,X-7", "a,5,6,blocked", "a,7,8,motor")
    result = fit(log, planned="p*", knock_on=["x-7", "motr"], failure="blocked", **HUNDRED)
    assert (result.elements["a"].stops, result.elements["a"].running_hours) == (2, 97)
    assert warned(result, "--knock-on 'motr' matches no cause. Did you mean 'motor'?")


def test_intervals_are_the_textbook_ones(table):
    log = table(HEADER, "a,10,12,", "a,30,31,", "a,50,53,", "a,70,72,")
    a = fit(log, **HUNDRED).elements["a"]
    assert (a.lambda_low, a.lambda_high) == pytest.approx(
        stats.chi2.ppf([0.025, 0.975], [8, 10]) / (2 * 92)
    )
    assert (a.mu_low, a.mu_high) == pytest.approx(stats.chi2.ppf([0.025, 0.975], 8) / (2 * 8))
    assert a.gamma_low == pytest.approx(8 / 92 * stats.f.ppf(0.025, 8, 8))


def test_no_failure_gives_an_upper_bound_or_a_pool(table):
    log = table(HEADER, "a,10,12,", "a,30,32,")
    result = fit(log, chain(), **HUNDRED)
    b = result.elements["b"]
    assert (b.lambda_, b.mu, b.lambda_high) == (0, None, pytest.approx(-math.log(0.025) / 96))
    assert result.only_in_layout == ("face", "b")
    assert result.apply(chain()).nodes["b"] == {}
    pooled = fit(log, chain(), pool="a,b,shaft", **HUNDRED)
    assert pooled.apply(chain()).nodes["b"]["lambda"] == pytest.approx(2 / 192, rel=1e-5)


def test_a_pool_of_unlike_elements_is_doubted(table):
    rows = [f"a,{3 * i},{3 * i + 1}," for i in range(30)]
    assert warned(fit(table(HEADER, *rows, "b,95,96,"), pool="*"), "differ in their failure rates")
    with pytest.raises(LayoutError, match="in two pools"):
        fit(table(HEADER, *rows, "b,95,96,"), pool=["*", "a,b"])


def test_names_that_differ(table):
    result = fit(table(HEADER, "А,1,2,", "a,5,6,", "fase,8,9,"), chain(), **HUNDRED)
    assert result.elements["a"].stops == 2
    assert (result.only_in_log, reasons(result)) == (("fase",), {"not in the layout": 1})
    assert warned(result, "Did you mean 'face'?")
    with pytest.raises(LayoutError, match="The layout has no 'x'"):
        fit(table(HEADER, "x,1,2,"), chain())


def test_a_few_faulty_rows_are_named_and_many_are_refused(table):
    good = [f"a,2025-01-{day} 08:00,09:00" for day in range(10, 20)]
    bad = ["a,2025-02-31 08:00,09:00", "a,2025-01-05 08:00,2025-01-04 08:00"]
    result = fit(table("element,start,end", *good, *bad))
    assert result.elements["a"].stops == 10
    assert warned(result, "row 12: the start is not a date or a time: '2025-02-31 08:00'")
    assert warned(result, "row 13: it ends before it starts")
    with pytest.raises(LayoutError, match=r"(?s)3 of 13 rows.*row 14: no element is named"):
        fit(table("element,start,end", *good, *bad, ",2025-01-25 08:00,09:00"))


def test_mistyped_dates_are_doubted(table):
    rows = [f"a,2025-01-{day} 08:00,09:00" for day in range(10, 30)]
    assert warned(
        fit(table("element,start,end", *rows, "a,2052-01-30 08:00,09:00")), "nothing failed"
    )
    long = "a,2025-01-30 08:00,2025-03-30 09:00"
    assert warned(fit(table("element,start,end", *rows, long)), "row 22: this stop of 'a' lasts")


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("Duration (min)", "90"),
        ("duration_min", "90"),
        ("Downtime", "1 h 30 min"),
        ("duration (h:mm)", "1:30"),
        ("Длительность, ч", "1,5"),
        ("Тривалість, год", "1,5"),
    ],
)
def test_durations(table, heading, value):
    log = table(f"element;start;{heading}", f"a;2025-01-01 08:00;{value}")
    assert fit(log, until="2025-01-02").elements["a"].repair_hours == 1.5


def test_a_duration_that_contradicts_the_end_is_reported(table):
    result = fit(table("element,start (h),end,duration (h)", "a,1,2,60", "a,5,,2"), **HUNDRED)
    assert result.elements["a"].repair_hours == 3
    assert warned(result, "row 2: the end and the duration disagree")


def test_stops_with_a_date_and_no_time_are_kept_apart(table):
    rows = ["a,2025-01-01,1", "a,2025-01-01,1", "b,2025-01-01,3", "a,2025-01-02,2"]
    a = fit(table("element,date,duration (h)", *rows), chain()).elements["a"]
    assert (a.stops, a.repair_hours, a.running_hours) == pytest.approx((3, 4, 41))


def test_waiting_is_repair_time_unless_the_layout_has_crews(table):
    as_rows = table(HEADER, "a,10,13,waiting for crew", "a,13,14,motor", name="rows.csv")
    as_column = table("element,start (h),end,repair start", "a,10,14,13", name="column.csv")
    for log in (as_rows, as_column):
        assert fit(log, chain(), **HUNDRED).elements["a"].mu == 1 / 4
        with_crews = fit(log, chain(), crews=1, **HUNDRED).elements["a"]
        assert (with_crews.mu, with_crews.lambda_) == (1, 1 / 96)


def test_waits_that_the_log_hides_are_doubted(table):
    log = table(HEADER, "a,10,14,", "b,11,15,")
    result = fit(log, chain(), crews=1, failures="independent", **HUNDRED)
    assert warned(result, "about 38% of the logged repair time")


def test_idler_stops_are_not_counted_twice(table):
    log = table(HEADER, "a,10,12,idler", "a,20,21,motor")
    mine = chain()
    assert fit(log, mine, **HUNDRED).elements["a"].stops == 2
    mine.nodes["a"].update(
        idler_model="k-out-of-n", idlers=50, idler_life=9000, idler_tolerance=2, idler_stop=2
    )
    a = fit(log, mine, **HUNDRED).elements["a"]
    assert (a.lambda_, a.mu) == (1 / 97, 1)


def test_a_total_is_no_element(table):
    result = fit(table("element,start (h),duration (h)", "a,1,2", "a.,5,2", "Total,,4"))
    assert (list(result.elements), reasons(result)) == (["a"], {"the start has no date": 1})


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        ("*,2025-01-01 08:00,1", {}, "no row names an element"),
        ("a,2025-01-01 08:00,1e20", {}, "row 2: the duration is not a time"),
        ("a,5,1", {"until": "inf"}, "--until"),
        ('a,2025-01-01 08:00,"1,500"', {}, "ambiguous"),
    ],
)
def test_logs_that_give_no_rates(table, row, options, message):
    with pytest.raises(LayoutError, match=message):
        fit(table("element,start,duration (h)", row), **options)


def test_one_bad_cell_does_not_cost_a_row_that_has_another_way_to_tell(table):
    rows = ["a,10,12,#VALUE!,", "a,20,#REF!,3,", "a,40,41,1,39"]
    result = fit(table("element,start (h),end,duration (h),repair start", *rows), **HUNDRED)
    assert (result.elements["a"].repair_hours, reasons(result)) == (6, {})
    assert all(warned(result, f"row {number}: the") for number in (2, 3, 4))


def test_rows_of_seconds_get_a_hint_and_shortest_judges_whole_stops(table):
    rows = [f"a,{10 * i},{10 * i + 1}," for i in range(9)]
    log = table(HEADER, *rows, "a,1,1.001,", "a,5,5.001,", "a,15,15.001,")
    assert warned(fit(log, **HUNDRED), "2 of 11 stops last under 10 s")
    result = fit(log, shortest="10s", **HUNDRED)
    assert (result.elements["a"].stops, result.elements["a"].repair_hours) == (
        9,
        pytest.approx(9.001),
    )
    assert reasons(result)["shorter than --shortest"] == 2
