import csv
import json
import pickle
import shutil
from datetime import datetime, timedelta

import pytest

from netmodel import fit, read
from netmodel.cli.options import LayoutOptions
from netmodel.formats.tables import write_table
from netmodel.network.check import check
from netmodel.views.charts.common import rendered
from netmodel.views.charts.fitting import plot_fit
from tests.support import EXAMPLES

LOG, MINE = EXAMPLES / "stoppages.csv", EXAMPLES / "district.dot"
RECORDS = EXAMPLES / "idler_replacements.csv"
PERIOD = {"since": "2025-01-01", "until": "2025-03-31"}


def rates(result):
    return [x for e in result.elements.values() for x in (e.lambda_, e.mu or 0, e.lambda_high)]


def test_json_accounts_for_every_row(cli):
    code, out, err = cli("fit", LOG, "--layout", MINE, "--json")
    data = json.loads(out)
    assert (code, data["format"], data["certainty"]) == (0, 1, "estimated")
    assert (data["only_in_log"], data["only_in_layout"]) == (["pump_3"], ["drift"])
    assert all(warning in err for warning in data["warnings"])
    stops = sum(element["stops"] for element in data["elements"].values())
    assert stops + sum(entry["rows"] for entry in data["left_out"]) == data["rows"]
    for name, element in data["elements"].items():
        truth = 1 / read(MINE).nodes[name]["mtbf"]
        assert element["lambda_low"] <= truth <= element["lambda_high"]


@pytest.mark.parametrize("name", ["rates.csv", "rates.xlsx", "copy.dot", "copy.xlsx"])
def test_what_is_written_reads_back(cli, tmp_path, name):
    output, is_copy = tmp_path / name, name.startswith("copy")
    assert not cli("fit", LOG, "--layout", MINE, "-o", output, *["--whole-layout"] * is_copy).code
    network = check(read(output) if is_copy else LayoutOptions(data=[output]).load(MINE))
    assert not network.warnings
    elements = {element.name: element for element in network.elements}
    found = fit(LOG, read(MINE)).elements["longwall"]
    assert elements["longwall"].own.rates[:2] == pytest.approx((found.lambda_, found.mu), rel=1e-5)
    assert elements["longwall"].own.repair == (
        "lognormal",
        pytest.approx(found.repair_cv, rel=1e-5),
    )
    assert elements["drift"].own.rates.lambda_ == 1 / 20000


def test_an_input_is_never_overwritten(cli, tmp_path):
    log, mine = (shutil.copy(path, tmp_path) for path in (LOG, MINE))
    for path in (log, mine):
        code, _, err = cli("fit", log, "--layout", mine, "-o", path)
        assert (code, "would overwrite the input" in err) == (2, True)
    assert (tmp_path / LOG.name).read_bytes() == LOG.read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([LOG, "-o", "copy.dot"], "needs --layout"),
        ([LOG, "--set", "a.mu=1"], "--set would have no effect without --layout"),
        ([LOG, "--positions", 5], "no effect without --idlers"),
        ([RECORDS, "--idlers", "--join-within", 1], "no effect with --idlers"),
        ([RECORDS], "add --idlers"),
        ([LOG, "--dates", "dm"], "not one of dmy"),
        ([LOG, "--since", "spring"], "--since: 'spring' is not a date"),
        ([LOG, "--since", "2030-01-01", "--until", "2031-01-01"], "outside the period"),
        ([LOG, "--join-within", "-1"], "--join-within"),
        ([LOG, "--pool", "gate,main"], "no element is named 'gate'"),
        ([LOG, "--plot", "chart.bmp"], "a chart is saved as"),
    ],
)
def test_bad_input(cli, arguments, message):
    code, out, err = cli("fit", *arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_text_and_charts(cli, tmp_path):
    out = cli("fit", LOG, "--layout", MINE, "--plot", tmp_path / "laws.svg").out
    assert all(words in out for words in ("below 0.00172", "lognormal", "184 of 233 rows used"))
    assert "lognormal (chosen)" in (tmp_path / "laws.svg").read_text(encoding="utf-8")
    out = cli("fit", "--idlers", RECORDS, "--layout", MINE, "--plot", tmp_path / "life.svg").out
    assert "1.53 (1.36–1.71)" in out
    assert "Weibull, shape 1.53" in (tmp_path / "life.svg").read_text(encoding="utf-8")


def test_a_name_stays_text_in_a_chart(table):
    log = table("element,start (h),duration (h)", *(f"$\\x$,{9 * i},1" for i in range(12)))
    assert b"constant (chosen)" in rendered(plot_fit(fit(log)), "svg")


def test_a_result_can_be_pickled():
    result = fit(LOG)
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def serial(timestamp):
    return (timestamp - datetime(1899, 12, 30)) / timedelta(days=1)


SAVED = {
    "russian": ("Конвейер;Начало;Окончание;Причина", "cp1251", "{:%d.%m.%Y %H:%M}".format),
    "ukrainian": ("Конвеєр\tДата і час\tКінець\tПричина", "utf-16", "{:%d.%m.%y %H:%M}".format),
    "american": ("Belt,Start Time,End Time,Reason", "utf-8-sig", "{:%m/%d/%Y %I:%M %p}".format),
    "serials": ("element;start;end;cause", "ascii", lambda t: f"{serial(t):.6f}".replace(".", ",")),
    "workbook": ("element,start,end,cause", None, lambda timestamp: timestamp),
    "workbook of serials": ("element,start,end,cause", None, serial),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_sample_gives_the_same_rates_however_it_is_saved(tmp_path, table, way):
    header, encoding, spelt = SAVED[way]
    rows = [
        [name, *(time and spelt(datetime.fromisoformat(time)) for time in times), cause]
        for name, *times, cause in csv.reader(LOG.read_text(encoding="utf-8").splitlines()[:3:-1])
    ]
    if encoding:
        separator = next(mark for mark in ";\t," if mark in header)
        log = table(header, *map(separator.join, rows), encoding=encoding)
    else:
        write_table(log := tmp_path / "log.xlsx", [header.split(","), *rows])
    assert rates(fit(log, **PERIOD)) == pytest.approx(rates(fit(LOG)), rel=1e-9)


def test_the_intervals_feed_uncertainty(cli, tmp_path):
    rates = tmp_path / "rates.csv"
    cli("fit", LOG, "--layout", MINE, "-o", rates)
    steady = ["--set", "longwall.maintenance_for=0"]
    code, out, _ = cli("uncertainty", MINE, "--data", rates, *steady)
    assert (code, "longwall.lambda" in out) == (0, True)


def test_the_log_s_operating_hours_do_not_enter_the_layout_s_copy(cli, tmp_path):
    cli("fit", LOG, "--layout", MINE, "--operating-hours", 8000, "-o", tmp_path / "copy.dot")
    assert "operating_hours" not in read(tmp_path / "copy.dot").graph


def test_records_too_few_to_chart_still_give_their_rates(cli, table, tmp_path):
    log, saved = table("element,start (h),end (h)", "a,0,1", "a,9,10"), tmp_path / "rates.csv"
    code, out, err = cli("fit", log, "--json", "-o", saved, "--plot", tmp_path / "laws.png")
    assert (code, json.loads(out)["elements"]["a"]["mu"], saved.is_file()) == (2, 1, True)
    assert "charted" in err
