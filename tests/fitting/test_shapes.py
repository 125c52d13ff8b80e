"""Records in the shapes in which sites export them."""

import csv
import json
import re
import shlex
from datetime import datetime, timedelta
from itertools import groupby

import numpy as np
import pytest

from netmodel import LayoutError, fit
from netmodel.formats.tables import write_table
from tests.fitting.support import HEADER, HUNDRED, chain, coded, reasons, warned
from tests.support import DATA

CASES = DATA / "records"
with (CASES / "expected.tsv").open(encoding="utf-8") as stream:
    EXPECTED = list(csv.reader(stream, delimiter="\t"))[1:]


@pytest.mark.parametrize(("arguments", "right", "message"), [row[:3] for row in EXPECTED])
def test_records_with_known_answers(cli, monkeypatch, arguments, right, message):
    monkeypatch.chdir(CASES)
    code, out, err = cli(*shlex.split(arguments), "--json")
    assert code == 0
    assert re.search(message, err.replace("trend.csv", ""))
    for path, value in (pair.split("=") for pair in right.split()):
        found = json.loads(out)
        for key in path.split("."):
            [found] = found.values() if key == "*" else [found[key]]
        assert found == pytest.approx(float(value), rel=2e-4)


FIRST, DAYS, STEP = datetime(2025, 3, 3), 20, 10
NAMES = ("face", "a", "b")
PERIOD = {"since": "2025-03-03", "until": "2025-03-22"}
A_DAY = 24 * 60 // STEP


def draw_mine():
    """Which element of a line is failed in each ten minutes, or -1."""
    random, failed = np.random.default_rng(1), []
    while len(failed) < DAYS * A_DAY - 150:
        failed += [-1] * random.geometric(1 / 18) + [random.integers(3)] * random.geometric(1 / 4)
    return (failed + [-1] * DAYS * A_DAY)[: DAYS * A_DAY]


FAILED = draw_mine()


def at(step):
    return FIRST + timedelta(minutes=STEP * step)


def spells(state_of):
    """(element, first step, last step + 1, state), in order of time."""
    found = []
    for i, name in enumerate(NAMES):
        for state, group in groupby(range(len(FAILED)), lambda t, i=i: state_of(i, FAILED[t])):
            steps = list(group)
            found.append((name, steps[0], steps[-1] + 1, state))
    return sorted(found, key=lambda spell: spell[1])


OWN = spells(lambda i, failed: failed == i)
STOPS = [spell[:3] for spell in OWN if spell[3]]
STATES = spells(lambda i, failed: "Down" if failed == i else "Idle" if failed >= 0 else "Operating")


def totals(steps):
    for first in range(0, len(FAILED), steps):
        for i, name in enumerate(NAMES):
            count = sum(n == name and first <= start < first + steps for n, start, _ in STOPS)
            yield first, name, STEP * FAILED[first : first + steps].count(i), count


def signal(i, t):
    return int(FAILED[t] != i)


SHAPES = {
    "stops": ["element,start,end", *(f"{n},{at(a)},{at(b)}" for n, a, b in STOPS)],
    "unknown headings": [
        "Monthly report,North mine",
        "Ref,Back On,Who,Went Off",
        *(f"{k},{at(b)},{n},{at(a)}" for k, (n, a, b) in enumerate(STOPS)),
    ],
    "minutes lost": [
        "PlantItem;TripTime;Minutes lost",
        *(f"{n};{at(a)};{STEP * (b - a)}" for n, a, b in STOPS),
    ],
    "states": ["Asset,From,To,State", *(f"{n},{at(a)},{at(b)},{s}" for n, a, b, s in STATES)],
    "changes": ["time,equipment,status", *(f"{at(a)},{n},{s}" for n, a, _, s in STATES)],
    "changes, newest first": [
        "Время;Конвейер;Авария",
        *(f"{at(a)};{n};{int(is_down)}" for n, a, _, is_down in OWN[::-1]),
    ],
    "events": [
        "timestamp,machine,Event",
        *(f"{at(a)},{n},{'Stop' if down else 'Running'}" for n, a, _, down in OWN),
    ],
    "starts and stops": [
        "Date,Time,Conveyor,Action",
        *(f"{at(a):%Y-%m-%d,%H:%M},{n},{'Stop' if down else 'Start'}" for n, a, _, down in OWN),
    ],
    "Unix times": [
        "Unit Tag,Stamp A,Stamp B",
        *(f"{n},{1740960000 + 60 * STEP * b},{1740960000 + 60 * STEP * a}" for n, a, b in STOPS),
    ],
    "samples": [
        "time,tag,running",
        *(f"{at(t)},{n},{signal(i, t)}" for t in range(len(FAILED)) for i, n in enumerate(NAMES)),
    ],
    "a column for each": [
        "Sampled," + ",".join(NAMES),
        *(f"{at(t)},{signal(0, t)},{signal(1, t)},{signal(2, t)}" for t in range(len(FAILED))),
    ],
    "days": [
        "Date,Equipment,Downtime (min),Stops",
        *(f"{at(t).date()},{n},{minutes},{count}" for t, n, minutes, count in totals(A_DAY)),
    ],
    "shifts": [
        "Date,Shift,Equipment,Downtime (min),Number of stops",
        *(f"{at(t).date()},{t % A_DAY},{n},{m},{c}" for t, n, m, c in totals(A_DAY // 3)),
    ],
    "shifts by their start": [
        "start,element,duration (min),count",
        *(f"{at(t)},{n},{m},{c}" for t, n, m, c in totals(A_DAY // 2)),
    ],
    "five days at a time": [
        "from,to,element,downtime (min),failures",
        *(
            f"{at(t).date()},{at(t + 4 * A_DAY).date()},{n},{m},{c}"
            for t, n, m, c in totals(5 * A_DAY)
        ),
    ],
}


@pytest.mark.parametrize("shape", SHAPES)
def test_one_mine_gives_the_same_rates_in_every_shape(table, shape):
    result = fit(table(*SHAPES[shape]), chain(), **PERIOD)
    running = FAILED.count(-1) * STEP / 60
    for i, name in enumerate(NAMES):
        count, down = sum(stop[0] == name for stop in STOPS), FAILED.count(i) * STEP / 60
        found, hours = result.elements[name], result.account[name]
        assert (found.stops, found.lambda_, found.mu) == pytest.approx(
            (count, count / running, count / down), rel=1e-6
        )
        assert (hours.failed, sum(hours.to_dict().values())) == pytest.approx((down, 24 * DAYS))
    share = running / (24 * DAYS)
    assert (result.backtest.logged, result.backtest.modelled) == pytest.approx((share,) * 2, 1e-5)
    assert not result.fitted_causes


def test_a_guess_is_told_as_flags_that_settle_it(cli, table):
    log = table(*SHAPES["unknown headings"])
    code, out, err = cli("fit", log, "--json")
    flags = shlex.split(re.search(r"as if by (.*)\. Check", err)[1])
    assert flags[1::2] == ["end=Back On", "element=Who", "start=Went Off"]
    again = cli("fit", log, "--json", *flags)
    assert (code, "as if by" in again.err) == (0, False)
    assert json.loads(again.out)["elements"] == json.loads(out)["elements"]


def test_a_doubtful_guess_is_only_proposed(table):
    log = table("Who,What,A,B", "CV1,motor,2025-03-14 10:00,2025-03-14 11:00")
    with pytest.raises(LayoutError, match=r'--column "start=A" --column "end=B".*check element'):
        fit(log, until="2025-03-15")
    assert fit(log, columns={"element": "Who"}, until="2025-03-15").elements["CV1"].mu == 1
    with pytest.raises(LayoutError, match="check duration"):
        fit(table("element,start,Val", "a,2025-03-14 10:00,30", name="bare.csv"))
    with pytest.raises(LayoutError, match=r"no table has this heading.*'Who'"):
        fit(log, columns=["element=Whom"])
    with pytest.raises(LayoutError, match="is no role"):
        fit(log, columns=["belt speed=Who"])


def test_one_flag_serves_the_log_and_the_layout(cli, table):
    mine = table("Item,Next,inflow", "face,belt,100", "belt,,", name="mine.csv")
    log = table("Who,start (h),N", "belt,10,30", "belt,50,90")
    flags = ["name=Item", "to=Next", "element=Who", "duration (min)=N"]
    out = cli("fit", log, "--layout", mine, "--json", *(f"--column={flag}" for flag in flags)).out
    assert json.loads(out)["elements"]["belt"]["mu"] == 1


def test_a_workbook_of_true_and_false(tmp_path):
    rows = [[at(t), FAILED[t] != 1] for t in range(5 * A_DAY)]
    write_table(tmp_path / "log.xlsx", [["Time", "Running"], *rows])
    found = fit(tmp_path / "log.xlsx", element="a").elements["a"]
    assert found.repair_hours == pytest.approx(FAILED[: 5 * A_DAY].count(1) * STEP / 60)


def test_a_hole_in_a_signal_is_neither_running_nor_failed(table):
    states = dict.fromkeys([*range(30), *range(60, 100)], 1) | {10: 0, 11: 0, 60: 0, 80: "Bad"}
    result = fit(table("time (h),element,running", *(f"{t},a,{s}" for t, s in states.items())))
    hours = result.account["a"]
    assert (hours.running, hours.failed, hours.not_covered) == (66, 3, 31)
    # Nobody saw the second stop begin.
    assert result.elements["a"].lambda_ == 1 / 66
    assert warned(result, "sampled every 60 min")


def test_a_first_change_to_down_follows_running(table):
    log = table("time (h),element,running", "0,a,0", "1,a,1", "20,b,0", "22,b,1", "40,c,1")
    result = fit(log, **HUNDRED)
    found = {name: (e.stops, e.running_hours) for name, e in result.elements.items()}
    assert found == {"a": (0, 99), "b": (1, 98), "c": (0, 60)}


def test_codes_for_states_need_the_running_one_named(table):
    log = table("time (h),element,state", "0,a,3", "10,a,7", "12,a,3", "50,a,9", "60,a,3")
    with pytest.raises(LayoutError, match=r"--running.*'3', '7', '9'"):
        fit(log)
    a = fit(log, running="3", planned="9", **HUNDRED).elements["a"]
    assert (a.stops, a.running_hours, a.mu) == (1, 88, 0.5)


def test_which_flag_means_running_is_told_and_can_be_turned(table):
    log = table("time (h),element,state", "0,a,0", "10,a,1", "12,a,0")
    assert warned(fit(log, **HUNDRED), "1 was taken to mean running")
    a = fit(log, running="0", **HUNDRED).elements["a"]
    assert (a.stops, a.running_hours) == (1, 98)


def test_a_kind_of_delay_is_not_taken_for_running(table):
    log = table(HEADER, "a,10,30,Production", "a,50,51,Mechanical", "a,70,72,Operating")
    assert fit(log, **HUNDRED).elements["a"].stops == 3
    log = table(f"{HEADER},status", "a,10,12,motor,closed", "a,50,51,motor,open")
    assert [cause.cause for cause in fit(log, **HUNDRED).causes] == ["motor"]


def test_a_row_that_says_down_is_not_running(table):
    rows = ["a,0,40,,Operating", "a,40,42,Production,Down", "a,42,50,,Operating"]
    result = fit(table(f"{HEADER},category", *rows), **HUNDRED)
    assert result.elements["a"].lambda_ == 1 / 48
    assert warned(result, "taken to mean running: 'Operating'")


def test_a_stray_running_row_is_not_all_the_running_time(table):
    result = fit(
        table(HEADER, "a,10,12,motor", "a,30,30.5,running", "a,50,52,belt running off"), **HUNDRED
    )
    assert (result.elements["a"].stops, result.elements["a"].running_hours) == (2, 96)
    assert warned(result, "a few rows say running")


def test_states_under_an_unknown_heading_are_not_missed(table):
    rows = ["a,0,40,,Running", "a,40,42,motor,Down", "a,42,50,,Running"]
    result = fit(table(f"{HEADER},Bucket", *rows), **HUNDRED)
    assert (result.elements["a"].lambda_, len(coded(result, "guessed-columns"))) == (1 / 48, 1)


def test_planned_stops_under_an_unknown_heading_are_not_missed(table):
    log = table(f"{HEADER},Group", "a,10,12,motor,Unplanned", "a,40,48,motor,Planned")
    assert fit(log, **HUNDRED).elements["a"].lambda_ == 1 / 90


def test_an_unknown_word_for_running_is_suspected(table):
    log = table(HEADER, "a,0,40,Betrieb", "a,40,42,Störung", "a,42,80,Betrieb")
    assert warned(fit(log, **HUNDRED), "name them with --running")
    assert fit(log, running="betrieb", **HUNDRED).elements["a"].lambda_ == 1 / 78


def test_without_a_layout_only_running_rows_are_running_time(table):
    rows = ["a,0,40,Running", "a,40,50,Standby", "a,50,52,Down", "a,52,90,Running"]
    assert fit(table(HEADER, *rows), **HUNDRED).elements["a"].running_hours == 78


def test_ignored_rows_are_as_if_absent(table):
    result = fit(table(HEADER, "a,10,12,motor", "a,20,30,note 7"), ignore="note*", **HUNDRED)
    assert (result.elements["a"].running_hours, reasons(result)) == (98, {"named by --ignore": 1})


def test_a_summary_row_among_single_stops(table):
    rows = ["a,10,12,2,1", "a,20,21,1,1", "a,30,31,1,1", "a,48,72,4,5"]
    a = fit(table("element,start (h),end (h),duration (h),stops", *rows), **HUNDRED).elements["a"]
    assert (a.stops, a.running_hours, a.mu) == (8, 92, 1)


def test_totals_that_state_their_running_time(table):
    rows = ["2025-03-03,a,motor,1,2,10", "2025-03-03,a,chute,1,1,10", "2025-03-04,a,motor,2,1,14"]
    result = fit(table("date,element,cause,downtime (h),stops,run time (h)", *rows))
    assert (result.elements["a"].lambda_, result.elements["a"].mu) == pytest.approx((4 / 24, 1))
    assert result.account["a"].not_covered == pytest.approx(20)


def test_totals_keep_to_the_roster_and_keep_their_delays(table):
    days = [f"2025-03-0{day}" for day in range(3, 8)]
    rows = [f"{day},{rest}" for day in days for rest in ("a,motor,1,2", "face,no coal,3,1")]
    log = table("date,element,cause,downtime (h),stops", *rows)
    result = fit(log, chain(), roster="Mon-Fri 06:00-14:00", until="2025-03-09")
    # Of the face's 3 h, the belt's stop explains one.
    assert (result.elements["a"].lambda_, result.elements["a"].mu) == pytest.approx((10 / 25, 2))
    assert result.backtest.logged == pytest.approx(25 / 168)


def test_one_machine_takes_the_name_of_its_file(table):
    log = table("start (h),end (h)", "10,12", name="crusher.csv")
    assert warned(fit(log, **HUNDRED), "one machine, 'crusher'")
    with pytest.raises(LayoutError, match="--element"):
        fit(log, chain(), **HUNDRED)
    with pytest.raises(LayoutError, match="--element would have no effect"):
        fit(table(HEADER, "a,1,2,"), element="a")


def test_an_odd_element_costs_only_itself(table):
    good = ["a,10,12,", "a,50,51,"]
    down = fit(table(HEADER, *good, "b,0,100,"), chain(), **HUNDRED)
    unreadable = fit(table(HEADER, *good, *["b,1,?!,"] * 3, "b,3,4,"), **HUNDRED)
    for result in (down, unreadable):
        assert (result.elements["a"].lambda_, "b" in result.elements) == (2 / 97, False)
        assert warned(result, "'b'")
