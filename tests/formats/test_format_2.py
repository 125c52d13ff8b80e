"""Cycles, start-ups, rosters, causes and cargo, in every format, and files from before them."""

import datetime
from pathlib import Path

import networkx as nx
import openpyxl
import pytest

from netmodel import LayoutError
from netmodel.cli.options import LayoutOptions
from netmodel.formats import load, read, write
from netmodel.network.check import check
from netmodel.network.input.source_location import origin_of
from tests.formats.support import WRITABLE, contents, said, workbook

SAVED = Path(__file__).parent / "saved"
ROSTER, STEPS = "Mon-Fri 06:00-22:00; Sat 06:00-14:00", "21 min @ 3500 t/h; 13 min @ 0 t/h"
PLAIN = "name,to,inflow\nA,B,5\nB,,\n"


def operated_mine():
    mine = nx.DiGraph(roster=ROSTER, campaigns="ore 17 h; waste 6 h", changeover=0.5)
    mine.add_node("Лава", inflow=400, peak_inflow=900, cycle_time=0.75, cycle_cv=0.1, cargo="ore")
    mine.add_node("Heading", cycle_steps=STEPS, cargo="waste", roster="Пн-Пт 8:00-20:00")
    mine.add_node("Bin", storage=500, resume_level=0.8)
    mine.add_node("Trunk", mtbf=50, mttr=2, capacity=900, startup_time=0.05)
    mine.add_node("Drive", kind="cause", mtbf=300, mttr=8, derated_to=0.65)
    mine.add_node("Mill", kind="outlet", cargo="ore")
    mine.add_node("Dump", kind="outlet", cargo="waste")
    nx.add_path(mine, ["Лава", "Bin", "Trunk", "Mill"])
    mine.add_edges_from([("Heading", "Trunk"), ("Drive", "Trunk"), ("Trunk", "Dump")])
    return mine


@pytest.mark.parametrize("suffix", WRITABLE)
def test_files_of_version_2_open_and_are_saved_whole(suffix, tmp_path):
    """The files in `saved` are never written again."""
    write(operated_mine(), tmp_path / f"mine.{suffix}")
    for file in (SAVED / f"version_2.{suffix}", tmp_path / f"mine.{suffix}"):
        layout = read(file)
        assert (contents(layout), origin_of(layout).version) == (contents(operated_mine()), 2)
        assert check(layout).elements == check(operated_mine()).elements


def test_only_a_layout_that_uses_format_2_is_saved_in_it(opened, tmp_path):
    def stamp(layout):
        write(layout, tmp_path / "x.dot")
        return origin_of(load(tmp_path / "x.dot")).version

    assert stamp(opened("x.csv", PLAIN)) == 1
    assert stamp(opened("x.csv", "name,to,inflow,roster\nA,,5,")) == 1
    assert stamp(opened("x.csv", f"roster,6-22\n{PLAIN}")) == 2
    assert stamp(opened("x.csv", "name,to,kind\nA,B,cause\nB,,")) == 2
    assert stamp(LayoutOptions(roster="6-22").load(SAVED / "version_1.dot")) == 2


@pytest.mark.parametrize("suffix", WRITABLE)
def test_notes_in_files_of_version_1_stay_notes(suffix, tmp_path):
    """These were saved by the release before format 2."""
    layout = load(SAVED / f"notes_1.{suffix}")
    for _ in range(2):
        network = check(layout)
        assert {w.attribute for w in network.warnings if w.code == "kept-as-note"} == {
            "roster", "cycle_time", "campaigns",
        }  # fmt: skip
        assert layout.nodes["A"] == {"inflow": 5, "roster": "B crew", "cycle_time": "1,200"}
        assert layout.graph == {"campaigns": "spring", "roster": "see plan"}
        write(layout, tmp_path / f"again.{suffix}")
        layout = load(tmp_path / f"again.{suffix}")


def test_notes_in_an_older_data_table_stay_notes(saved):
    layout = LayoutOptions(data=[SAVED / "notes_1.xlsx"]).load(saved("x.csv", PLAIN))
    assert any(warning.code == "kept-as-note" for warning in check(layout).warnings)


def test_in_a_typed_table_a_bad_roster_is_an_error(opened):
    with pytest.raises(LayoutError, match="'crew' is not a day"):
        check(opened("x.csv", "\ufeffname,to,inflow,roster\nA,,5,crew"))


@pytest.mark.parametrize(
    "row",
    [f"roster,{ROSTER}", f"roster: {ROSTER}", f"# roster = {ROSTER}", f"Режим работы,{ROSTER},,"],
)
@pytest.mark.parametrize("separator", ",;\t")
def test_a_roster_in_a_settings_row(row, separator, opened):
    assert opened("x.csv", f"{row}\n{PLAIN}".replace(",", separator)).graph == {"roster": ROSTER}


def test_cells_as_a_spreadsheet_makes_them(opened):
    def percentages(sheet):
        sheet["E2"].number_format = sheet["F2"].number_format = "0%"

    header = ["name", "to", "cycle time (min)", "startup_time", "resume_level", "derated_to"]
    row = ["A", None, datetime.time(0, 45), datetime.time(2, 30), 0.8, 0.65]
    layout = opened("x.xlsx", workbook(percentages, mine=[header, row]))
    assert list(layout.nodes["A"].values()) == [0.75, 2.5, 0.8, 0.65]
    assert said(layout).endswith("row 2: the time under 'startup_time' was read as 2.5 hours")
    for cell in (datetime.datetime(2026, 6, 14), datetime.time(6)):
        for rows in ([["name", "to", "roster"], ["A", None, cell]], [["roster", cell], header]):
            with pytest.raises(LayoutError, match=r"roster.*format the cell as text"):
                opened("x.xlsx", workbook(mine=rows))


def test_set_and_data(saved, cli, tmp_path):
    data = saved("data.csv", f'campaigns: ore 17 h; waste 6 h\nname;cycle_steps\nA;"{STEPS}"')
    flags = "--data", data, "--set", f"B.roster={ROSTER}", "--set", "B.startup_time=3 min"
    assert cli("convert", saved("x.csv", PLAIN), *flags, "-o", tmp_path / "x.gml").code == 0
    layout = load(tmp_path / "x.gml")
    assert dict(layout.nodes) == {
        "A": {"cycle_steps": STEPS},
        "B": {"roster": ROSTER, "startup_time": 0.05},
    }
    assert layout.graph == {"campaigns": "ore 17 h; waste 6 h"}


def test_a_planner_fills_in_the_starter(cli, tmp_path):
    file = tmp_path / "mine.xlsx"
    cli("new", file)
    book = openpyxl.load_workbook(file)
    header, face, *_ = book["layout"].rows
    cells = {heading.value: cell for heading, cell in zip(header, face, strict=True)}
    examples = {row[0]: row[2] for row in book["guide"].values}
    prompted = {rule.promptTitle for rule in book["layout"].data_validations.dataValidation}
    for heading in ("peak_inflow (t/h)", "cycle_time (h)", "startup_time (h)", "roster"):
        assert heading in prompted
        cells[heading].value = examples[heading.split()[0]]
    assert book["layout"].column_dimensions[cells["roster"].column_letter].number_format == "@"
    book.save(file)
    network = check(load(file))
    element = network.elements[network.index["East face"]]
    assert element.cycle and element.roster.hours == 80
    assert not said(load(file))

    # Though the workbook is stamped with format 1, a slip in it is no note.
    cells["roster"].value = "Mon-Fry"
    book.save(file)
    with pytest.raises(LayoutError, match="'fry' is not a day"):
        check(load(file))
