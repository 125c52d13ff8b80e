from datetime import date, datetime, time, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from netmodel import LayoutError, fit
from netmodel.fitting.reading.dates import read_clock, readings, split_timestamp
from netmodel.formats.tables import write_table

WHEN = ("2025-03-14 21:30", 1.5)


def only_stop(path, until="2030-01-01", **options):
    """Its start and its length."""
    result = fit(path, until=until, **options)
    [element] = result.elements.values()
    return result.since, pytest.approx(element.repair_hours)


def period(path, **options):
    result = fit(path, **options)
    return result.since, result.until


@pytest.mark.parametrize(
    ("start", "end"),
    [
        ("2025-03-14T21:30:00.000", "2025-03-14T23:00:00.000"),
        ("2025/3/14 21:30", "2025/3/14 23:00"),
        ("14.03.2025 21:30", "14.03.2025 23:00"),
        ("14.03.2025 21.30", "14.03.2025 23-00"),
        ("3/14/2025 9:30 PM", "3/14/2025 11 p.m."),
        ("Fri, March 14th, 2025 at 9:30pm", "14 Mar 2025 23:00"),
        ("14 марта 2025 г. 21:30", "пт, 14 мар. 2025 в 23:00"),
        ("14 березня 2025 р. 21:30", "14 бер 2025 о 23:00"),
        ("20250314T2130", "20250314230000"),
        ("21:30 14.03.2025", "23:00 14.03.2025"),
        ("2025-03-14T21:30+02:00", "2025-03-14T21:00Z"),
        ("2025-03-14 21:30", "23:00"),
        ("45730.895833", "45730.958333"),
        ("45730,895833", "45730,958333"),
        ("1741987800", "1741993200"),
    ],
)
def test_moments_as_people_write_them(table, start, end):
    assert only_stop(table("element;start;end", f"belt;{start};{end}")) == WHEN


@given(
    st.datetimes(datetime(1970, 1, 1), datetime(2069, 1, 1)),
    st.sampled_from(
        [
            ("%d.%m.%Y %H:%M:%S", "dmy"),
            ("%m/%d/%y %I:%M:%S %p", "mdy"),
            ("%y-%m-%d %H:%M:%S", "ymd"),
            ("%d-%b-%y %H:%M:%S", "dmy"),
            ("%A, %B %d, %Y %H:%M:%S", "ymd"),
        ]
    ),
)
def test_any_moment_comes_back(timestamp, form):
    day, clock = split_timestamp(timestamp.strftime(form[0]))
    read = datetime.fromordinal(readings(day)[form[1]]) + timedelta(hours=read_clock(clock).hours)
    assert read == timestamp.replace(microsecond=0)


@pytest.mark.parametrize("mark", "./-")
def test_day_and_month_are_never_guessed(table, mark):
    log = table("element,start,end", "belt,01.02.2025 08:00,01.02.2025 09:00".replace(".", mark))
    with pytest.raises(LayoutError, match=r"log\.csv.*2025-02-01 or 2025-01-02.*--dates dmy"):
        fit(log)
    assert only_stop(log, dates="dmy")[0] == "2025-02-01 08:00"
    assert only_stop(log, dates="mdy")[0] == "2025-01-02 08:00"


def test_one_clear_date_settles_the_rest(table):
    log = table("element,start,end", "a,01/02/25 8:00,9:00", "a,01/20/25 8:00,9:00")
    assert period(log) == ("2025-01-02 08:00", "2025-01-20 09:00")


def test_a_short_year_that_may_come_first_needs_the_flag(table):
    log = table("element,start,end", "a,25-03-01 8:00,9:00", "a,25-03-20 8:00,9:00")
    with pytest.raises(LayoutError, match="--dates ymd"):
        fit(log)
    assert period(log, dates="ymd") == ("2025-03-01 08:00", "2025-03-20 09:00")


def test_mixed_orders_are_refused(table):
    log = table("element,start,end", "a,20/01/2025 8:00,9:00", "a,01/21/2025 8:00,9:00")
    with pytest.raises(LayoutError, match="mix two orders"):
        fit(log)


def test_dates_that_a_spreadsheet_half_converted_are_refused(tmp_path):
    rows = [["a", datetime(2025, 12, 3, 8), 1], ["a", "13/03/2025 08:00", 1]]
    write_table(tmp_path / "log.xlsx", [["element", "start", "duration"], *rows])
    with pytest.raises(LayoutError, match="swapped their day and month"):
        fit(tmp_path / "log.xlsx")


def test_a_date_column_and_a_stop_over_midnight(table):
    log = table(
        "Дата;Конвейер;Начало;Окончание", "14.03.2025;Л1;23:30;0:45", "15.03.2025;Л1;8:00;24:00"
    )
    assert period(log) == ("2025-03-14 23:30", "2025-03-16 00:00")
    assert fit(log).elements["Л1"].repair_hours == pytest.approx(17.25)


def test_a_workbook_with_its_own_dates_and_times(tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    book.active.append(["Date", "Belt", "Start time", "Duration"])
    book.active.append([date(2025, 3, 14), 7, time(21, 30), timedelta(minutes=90)])
    book.save(tmp_path / "log.xlsx")
    assert only_stop(tmp_path / "log.xlsx") == WHEN


def test_counted_time(table):
    assert only_stop(table("element,start (min),end", "a,30,90"), until=5) == ("0.5 h", 1)
    result = fit(table("element,start,end", "a,30,90"), since=0)
    assert result.hours == 90
    assert "read as hours" in result.warnings[0]


def test_the_period_takes_in_the_whole_of_its_last_day(table):
    log = table("# since: 2025-03-01", "element,start,end", "a,2025-03-14 21:30,23:00")
    assert fit(log, until=date(2025, 3, 31)).hours == 31 * 24
    assert fit(log, since="2025-03-11", until=datetime(2025, 3, 31)).hours == 20 * 24
    with pytest.raises(LayoutError, match="year first"):
        fit(log, until="04/05/2025")
    with pytest.raises(LayoutError, match="is empty"):
        fit(log, until="2025-02-01")
