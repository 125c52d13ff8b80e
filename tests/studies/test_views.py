import json
import pickle

import openpyxl
import pytest

import netmodel
from netmodel.views.charts import studies as study_charts
from netmodel.views.charts.common import rendered
from netmodel.views.text import studies as study_text
from tests.studies.mines import BRIEF, COLLIERY
from tests.support import layout

# Broken mathematics for matplotlib, a formula for a spreadsheet, and a code for a terminal.
NAME = "=Лента$\\x_$\x1b[31m"


def mine(**belt):
    return layout(f"face {NAME}", face={"inflow": 600}, **{NAME: {"mtbf": 18, "mttr": 2, **belt}})


CASES = {
    "comparison": lambda: netmodel.compare(
        {"now": mine(), NAME: mine(maintenance_every=24, maintenance_for=1)}, **BRIEF
    ),
    "sweep": lambda: netmodel.sweep(mine(), f"{NAME}.capacity=-1,300,inf"),
    "sweep of two": lambda: netmodel.sweep(mine(), [f"{NAME}.mttr=0,1", "face.inflow=x1,x2"]),
    "size": lambda: netmodel.size(mine(), f"{NAME}.mttr", "4 Mt"),
    "size out of reach": lambda: netmodel.size(mine(), f"{NAME}.capacity", 0.99),
    "upgrade": lambda: netmodel.upgrade(mine(), [(NAME, 5, NAME, "mttr", 1)], 9, target=0.92),
    "uncertainty": lambda: netmodel.uncertainty(mine(), spread=0.2, target=0.9, samples=20),
}


@pytest.mark.parametrize("case", CASES)
def test_text_chart_json_and_pickle(case):
    result, study = CASES[case](), case.split()[0]
    text = getattr(study_text, f"{study}_text")(result)
    assert "=Лента$\\x_$" in text and "\x1b" not in text
    assert result.certainty in text
    chart = getattr(study_charts, f"plot_{study}", study_charts.uncertainty_figure)(result)
    assert result.certainty.encode() in rendered(chart, "svg")
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert data["format"] == 1
    assert pickle.loads(pickle.dumps(result)).to_dict() == data
    assert len({len(row) for row in result.to_rows()}) == 1


def test_a_workbook_and_a_chart_are_written(cli, tmp_path):
    book, chart = tmp_path / "rows.xlsx", tmp_path / "curve.png"
    cli("sweep", COLLIERY, "--vary", "East main.capacity=1000,1200", "-o", book, "--plot", chart)
    header, now, _ = openpyxl.load_workbook(book).active.values
    assert dict(zip(header, now, strict=False))["k_n"] == pytest.approx(
        netmodel.analyze(netmodel.read(COLLIERY)).k_n
    )
    assert chart.read_bytes().startswith(b"\x89PNG")
