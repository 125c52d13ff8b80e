"""One month of stops, written down in the ways that dispatchers keep their books."""

import math
import random
from datetime import datetime, timedelta

import pytest

from netmodel import LayoutError, fit

FIRST = datetime(2025, 3, 1)
MONTH = {"since": "2025-03-01", "until": "2025-03-31"}
MINUTE = timedelta(minutes=1)


def draw_stops():
    rng, stops, end = random.Random(1), [], FIRST + timedelta(days=1)
    while end < FIRST + timedelta(days=29):
        start = end + rng.randint(20, 400) * MINUTE
        stops.append((start, end := start + rng.randint(10, 300) * MINUTE))
    return stops


STOPS = draw_stops()
DOWN = sum((end - start for start, end in STOPS), timedelta()) / timedelta(hours=1)


def check(log, **period):
    belt = fit(log, **(period or MONTH)).elements["belt"]
    count = len(STOPS)
    assert belt.stops == count
    assert (belt.lambda_, belt.mu) == pytest.approx((count / (744 - DOWN), count / DOWN), 1e-3)


def split_at_shifts(first_shift, lost=0):
    """Three shifts a day, each of which closes its rows `lost` minutes before it ends."""
    changes = [FIRST + timedelta(hours=first_shift + 8 * n) for n in range(-3, 93)]
    for start, end in STOPS:
        for change in (own for own in changes if start + lost * MINUTE < own < end):
            yield start, change - lost * MINUTE
            start = change
        yield start, end


@pytest.mark.parametrize(("first_shift", "lost"), [(7.75, 1), (6, 5)])
def test_shift_changes_are_found_at_any_time_of_day(table, first_shift, lost):
    rows = [f"belt,{start},{end}" for start, end in split_at_shifts(first_shift, lost)]
    check(table("element,start,end", *rows))


def test_shift_changes_are_found_in_rounded_serial_numbers(table):
    def serial(timestamp):
        return f"{(timestamp - datetime(1899, 12, 30)) / timedelta(days=1):.4f}"

    rows = [f"belt,{serial(start)},{serial(end)}" for start, end in split_at_shifts(8, 1)]
    check(table("element,start,end", *rows))


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("begins", [0, 8, -2])
def test_a_date_may_stand_for_a_working_day(table, begins, step):
    rows = [
        f"{(start - timedelta(hours=begins)).date()},belt,{start:%H:%M},{end:%H:%M}"
        for start, end in split_at_shifts(begins % 8)
    ]
    log = table("date,element,start,end", *rows[::step])
    check(log)
    said = [own for own in fit(log).warnings if "working day" in own]
    assert [f"at {begins % 24:02}:00" in own for own in said] == [True] * bool(begins)


def test_rows_in_no_order_show_no_working_day(table):
    rows = [f"{start.date()},belt,{start:%H:%M},{end:%H:%M}" for start, end in STOPS]
    random.Random(1).shuffle(rows)
    check(table("date,element,start,end", *sorted(rows, key=lambda row: row[:10])))


def test_a_date_written_once_holds_for_the_rows_under_it(table):
    firsts = {start.date(): start for start, _ in reversed(STOPS)}.values()
    rows = [f"{a.date() if a in firsts else ''},belt,{a:%H:%M},{b:%H:%M}" for a, b in STOPS]
    check(table("date,element,start,end", *rows))


def test_a_few_forgotten_dates_are_not_guessed(table):
    rows = [f"{a.date()},belt,{a:%H:%M},{b:%H:%M}" for a, b in STOPS]
    result = fit(table("date,element,start,end", *rows, *[",belt,01:00,02:00"] * 3))
    assert [(own.reason, own.rows) for own in result.left_out] == [("the start has no date", 3)]


@pytest.mark.parametrize("form", ["%H.%M", "%H,%M", "%H%M", "%Hh%M", "%H ч %M мин"])
def test_times_need_no_colon(table, form):
    def clock(timestamp):
        return form.replace("%H", f"{timestamp:%H}").replace("%M", f"{timestamp:%M}")

    rows = [f"{a.date()};belt;{clock(a)};{clock(b)}" for a, b in STOPS]
    check(table("date;element;start;end", *rows))


def test_decimal_hours_are_not_taken_for_hours_and_minutes(table):
    def hours(timestamp):
        return f"{timestamp.hour + timestamp.minute / 60:.2f}"

    rows = [f"{a.date()},belt,{hours(a)},{hours(b)}" for a, b in STOPS]
    with pytest.raises(LayoutError, match="not a date or a time"):
        fit(table("date,element,start,end", *rows))


def test_counted_times_may_carry_their_unit(table):
    rows = [f"belt,{(a - FIRST) // MINUTE} min,{(b - FIRST) // MINUTE} min" for a, b in STOPS]
    check(table("element,start,end", *rows), since=0, until=744)


@pytest.mark.parametrize(
    "header",
    [
        "Belt,Start,Stop",
        "Belt,Stop time,Start time",
        "Belt,Stopped at,Restarted at",
        "Conveyor ID,Start Date/Time,End Date/Time",
        "№ конвейера,Время отказа,Время восстановления",
    ],
)
def test_headings(table, header):
    check(table(header, *(f"belt,{start},{end}" for start, end in STOPS)))


def test_a_stop_column_beside_a_duration_is_the_start(table):
    rows = [f"belt,{start},{(end - start) // MINUTE}" for start, end in STOPS]
    check(table("belt,stopped,duration (min)", *rows))


def test_dates_alone_are_refused(table):
    with pytest.raises(LayoutError, match="lengths are unknown"):
        fit(table("element,start,end", *(f"belt,{a.date()},{b.date()}" for a, b in STOPS)))


def test_swapped_times_get_a_warning(table):
    rows = [f"{a.date()},belt,{b:%H:%M},{a:%H:%M}" for a, b in STOPS[::6]]
    assert any("swapped" in own for own in fit(table("date,element,start,end", *rows)).warnings)


def test_join_within_replaces_the_rule_for_shift_changes(table):
    rows = [f"belt,{start},{end}" for start, end in split_at_shifts(6, 5)]
    log = table("element,start,end", *rows)
    assert any("change at 06:00, 14:00, 22:00" in warning for warning in fit(log).warnings)
    assert fit(log, join_within=0).elements["belt"].stops == len(rows) > len(STOPS)


@pytest.mark.parametrize("rounding", [1, 5])
@pytest.mark.parametrize("seed", range(3))
def test_the_stops_of_a_busy_log_stay_apart(table, seed, rounding):
    rng, rows = random.Random(seed), []
    for day in range(60):
        end = FIRST + timedelta(days=day, hours=6)
        while end.hour < 10:
            start = end + rounding * math.ceil(rng.expovariate(rounding / 4)) * MINUTE
            end = start + rounding * rng.randint(1, 2) * MINUTE
            rows.append(f"belt,{start},{end}")
    assert fit(table("element,start,end", *rows)).elements["belt"].stops == len(rows)
