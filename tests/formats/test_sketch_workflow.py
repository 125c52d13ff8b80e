"""`convert`, `new` and `--data`."""

import json

import openpyxl
import pytest

import netmodel
from netmodel import LayoutError
from netmodel.formats import join_table, load
from netmodel.network.check import check
from tests.formats.support import WRITABLE, contents, said
from tests.formats.test_drawings import arrow, box, model
from tests.support import EXAMPLES

BELTS_AS_SHAPES = model(
    *(box(name, name) for name in ("face", "gate", "shaft")),
    arrow("e", "face", "gate"),
    arrow("f", "gate", "shaft"),
)
BELTS_AS_ARROWS = model(
    *(box(name, name) for name in ("face", "point", "shaft")),
    arrow("e", "face", "point", "gate"),
    arrow("f", "point", "shaft"),
)


@pytest.mark.parametrize("drawing", [BELTS_AS_SHAPES, BELTS_AS_ARROWS], ids=["shapes", "arrows"])
def test_draw_convert_fill_in_and_analyze(drawing, saved, tmp_path, cli):
    sketch, table = saved("sketch.drawio", drawing), tmp_path / "mine.xlsx"
    assert cli("convert", sketch, "-o", table).code == 0
    book = openpyxl.load_workbook(table)
    header, *rows = book["layout"].rows
    cells = {(row[0].value, h.value): c for row in rows for h, c in zip(header, row, strict=True)}
    cells["face", "inflow (t/h)"].value = 400
    cells["gate", "mtbf (h)"].value = 19
    cells["gate", "mttr (h)"].value = "60 min"
    next(r for r in book["settings"].rows if r[0].value == "failures")[1].value = "independent"
    book.save(table)
    for arguments in ([table], [sketch, "--data", table]):
        result = json.loads(cli("analyze", *arguments, "--json").out)
        assert result["throughput"] == pytest.approx(400 * 19 / 20)
        assert (result["failures"], result["warnings"]) == ("independent", [])


@pytest.fixture
def mine(opened):
    return opened("mine.dot", "digraph { A [inflow=1, mtbf=9, mttr=2]; A -> B -> C }")


def test_blank_cells_change_nothing(mine, saved):
    joined = join_table(mine, saved("data.csv", "Элемент;MTBF;MTTR\nА;5;\nB;;"))
    assert joined.nodes["A"] == {"inflow": 1, "mtbf": 5, "mttr": 2}
    assert "'А' was taken to be 'A'" in said(joined)
    assert (mine.nodes["A"]["mtbf"], said(mine)) == (9, "")


def test_a_row_may_give_a_belt_by_its_ends(mine, saved):
    joined = join_table(mine, saved("data.csv", "from,to,gamma\nB,C,0.1"))
    assert joined.nodes["B -> C"] == {"gamma": 0.1}
    assert mine.edges["B", "C"] == {}


def test_arrows_in_the_table_are_not_ignored_in_silence(mine, saved):
    assert "not used: from 'A'" in said(join_table(mine, saved("data.csv", "name,to\nA,C\nB,C")))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name,mtbf\nZ,5", "data.csv, row 2: the layout has no element 'Z'"),
        ("name,mtbf\nA,5\nA,6", "data.csv, row 3: 'A': repeated name"),
        ("name,mtbf\nA,-5", "data.csv, row 2: 'A', mtbf: -5 is negative"),
        ("name,mtbf,capasity\nA,5,5", "Did you mean 'capacity'"),
        ("name,colour\nA,red", "no header with a column of names and a known attribute"),
    ],
)
def test_faults_in_the_data_name_its_row(text, cause, mine, saved):
    with pytest.raises(LayoutError, match=cause):
        check(join_table(mine, saved("data.csv", text)))


@pytest.mark.parametrize("suffix", WRITABLE)
def test_the_starter_is_ready_to_analyze(suffix, tmp_path, cli):
    assert cli("new", tmp_path / f"mine.{suffix}").code == 0
    result = netmodel.analyze(load(tmp_path / f"mine.{suffix}"))
    assert (result.inflow, result.warnings) == (700, ())


def test_new_copies_examples_and_overwrites_only_by_force(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cli("new", "--example", "colliery").code == 0
    code, _, err = cli("new", "colliery.dot")
    assert code == 2
    assert "--force" in err
    assert (tmp_path / "colliery.dot").read_bytes() == (EXAMPLES / "colliery.dot").read_bytes()
    assert cli("new", "copy.xlsx", "--example", "colliery").code == 0
    assert contents(load("copy.xlsx")) == contents(load("colliery.dot"))
    assert cli("new", "colliery.dot", "--force").code == 0
    assert "Trunk" in load("colliery.dot")
    assert "save it as .csv" in cli("new", "log.dot", "--example", "stoppages").err
    for arguments in ([], ["--example", "nowhere"]):
        code, _, err = cli("new", *arguments)
        assert code == 2
        assert "colliery" in err


def test_a_workbook_made_from_a_filled_drawing_still_joins_the_bare_one(saved, tmp_path):
    sketch = load(saved("sketch.drawio", BELTS_AS_ARROWS))
    figures = "name,from,to,inflow,gamma\nface,,,5,\ngate,,,,0.1\n,point,shaft,,0.2"
    filled = join_table(sketch, saved("data.csv", figures))
    netmodel.write(filled, tmp_path / "mine.xlsx")
    again = join_table(sketch, tmp_path / "mine.xlsx")
    assert (contents(again), said(again)) == (contents(filled), "")
