"""A workbook means what its author sees."""

import io
import zipfile

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.formatting.rule import FormulaRule
from openpyxl.styles import Font

import netmodel
from netmodel import LayoutError
from netmodel.formats.rich_text import Run, shown_text
from tests.formats.support import said, workbook
from tests.support import DATA

MISREAD = DATA / "misread"
ROWS = [["name", "to", "mttr", "capacity"], ["A", "B", 2, 600], ["B"]]
STRUCK = Font(strike=True)


def edited(name, old, new):
    stream = io.BytesIO()
    with zipfile.ZipFile(MISREAD / name) as before, zipfile.ZipFile(stream, "w") as after:
        parts = {part: before.read(part).decode() for part in before.namelist()}
        assert any(old in text for text in parts.values())
        for part, text in parts.items():
            after.writestr(part, text.replace(old, new))
    return stream.getvalue()


def cell_set(address, **looks):
    def change(sheet):
        for key, value in looks.items():
            setattr(sheet[address], key, value)

    return change


@pytest.mark.parametrize(
    ("runs", "text", "is_doubted"),
    [
        (["600", Run("1)", shift=1)], "600", True),
        (["600", Run("2", shift=-1)], "600", True),
        (["Trunk", Run("a", shift=1)], "Trunk", True),
        (["110", Run("2", shift=1)], "110", True),
        (["10", Run("2", shift=1)], "10²", True),
        (["5·10", Run("-", shift=1), Run("3", shift=1)], "5·10⁻³", False),
        (["ч", Run("–1", shift=1)], "ч⁻¹", False),
        (["t/m", Run("3", shift=1)], "t/m³", False),
        (["1", Run("st", shift=1), " gate"], "1st gate", False),
        (["Т", Run("в", shift=-1)], "Тв", False),
        ([Run("450", is_struck=True), "600"], "600", True),
    ],
)
def test_rich_text(runs, text, is_doubted):
    shown, doubts = shown_text(Run(run) if isinstance(run, str) else run for run in runs)
    assert (shown, bool(doubts)) == (text, is_doubted)


@pytest.mark.parametrize(
    ("looks", "capacity", "doubt"),
    [
        ({"font": STRUCK}, None, "struck-out cells were read as blank: D2"),
        ({"font": Font(strike=False)}, 600, ""),
        (
            {"font": STRUCK, "value": CellRichText("450", TextBlock(InlineFont(sz=9), "600"))},
            600,
            "cell D2: the struck-out '450'",
        ),
        ({"value": 0, "number_format": '0;-0;"–"'}, None, "shows as a dash"),
        ({"value": 0, "number_format": "0;-0;;@"}, None, "shows as a dash"),
        ({"value": 0, "number_format": "#,###"}, None, "shows as a dash"),
        ({"value": 0, "number_format": r'_(* #,##0_);_(* \(#,##0\);_(* "-"_);_(@_)'}, None, "dash"),
        ({"value": 0, "number_format": "#,##0.00;[Red]-#,##0.00"}, 0, ""),
        ({"value": 0, "number_format": '0" t/h"'}, 0, ""),
        ({"value": 600.5, "number_format": '0;-0;"-"'}, 600.5, ""),
        ({"value": 5000, "number_format": '0.0," kt/h"'}, 5000, ""),
    ],
)
def test_how_a_cell_shows(looks, capacity, doubt, opened):
    layout = opened("x.xlsx", workbook(cell_set("D2", **looks), mine=ROWS))
    assert layout.nodes["A"].get("capacity") == capacity
    assert doubt in said(layout) if doubt else not said(layout)


def test_a_sheet_that_shows_no_zeros(opened):
    def change(sheet):
        sheet.sheet_view.showZeros = False

    rows = [["name", "to", "lambda", "mttr", "capacity"], ["A", 0, 0, 2, 0]]
    assert dict(opened("x.xlsx", workbook(change, mine=rows)).nodes) == {
        "A": {"lambda": 0, "mttr": 2}
    }


def test_striking_out_a_name_strikes_out_its_row(opened, saved):
    change = cell_set("A4", font=STRUCK)
    layout = opened("x.xlsx", workbook(change, mine=[*ROWS, ["Old", "B", 1, 50]]))
    assert list(layout) == ["A", "B"]
    with pytest.raises(LayoutError, match="'B' has no row that is not struck out"):
        opened("x.xlsx", workbook(cell_set("A3", font=STRUCK), mine=ROWS))
    options = [["option", "cost", "element", "attribute", "value"]]
    options += [
        [name, 1, "Trunk", "capacity", c] for name, c in zip("abc", (650, 700, 900), strict=True)
    ]
    table = saved("options.xlsx", workbook(change, options=options))
    result = netmodel.upgrade(netmodel.read(MISREAD / "clean.xlsx"), table, budget=1)
    assert result.throughput == pytest.approx(700 / 1.13)


def test_what_is_hidden_or_struck_by_a_rule_is_named(opened):
    def change(sheet):
        sheet.row_dimensions[2].hidden = sheet.column_dimensions["D"].hidden = True
        sheet.conditional_formatting.add("A2:D3", FormulaRule(["$C2>1"], font=STRUCK))

    warnings = said(opened("x.xlsx", workbook(change, mine=ROWS)))
    for words in ("hidden rows were read too: 2", "columns were read too: D", "conditional"):
        assert words in warnings


def merging(*areas):
    # openpyxl's own way would clear the covered cells, which LibreOffice keeps.
    return lambda sheet: [sheet.merged_cells.add(area) for area in areas]


@pytest.mark.parametrize(
    ("rows", "areas", "data", "doubt"),
    [
        ([["name", "to", "capacity"], ["A", None, None, 600]], ["C1:D1"], {"capacity": 600}, ""),
        ([["name", "to", None, "capacity"], ["A", None, 600]], ["C2:D2"], {"capacity": 600}, ""),
        ([ROWS[0], ["A", None, 2, 450]], ["C2:D2"], {"mttr": 2}, "merged across 'mttr', 'cap"),
    ],
)
def test_cells_merged_across_columns(rows, areas, data, doubt, opened):
    layout = opened("x.xlsx", workbook(merging(*areas), mine=rows))
    assert layout.nodes["A"] == data
    assert doubt in said(layout) if doubt else not said(layout)


@pytest.mark.parametrize(
    ("written", "hours"), [("PT26H30M", 26.5), ("P1DT2H", 26), ("1899-12-30T04:30:00", 4.5)]
)
def test_times_in_a_strict_workbook(written, hours, opened):
    content = edited("strict_time.xlsx", "PT4H0M0.000S", written)
    assert opened("x.xlsx", content).nodes["Trunk"]["mttr"] == hours


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        (' fullCalcOnLoad="1"', "", "every formula is saved as 0"),
        ('fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"', "out of date"),
    ],
)
def test_saved_results_that_may_be_stale(old, new, doubt, opened):
    assert doubt in said(opened("x.xlsx", edited("formula_zero.xlsx", old, new)))


def test_saved_results_are_used_and_missing_ones_refused(opened):
    layout = opened("x.xlsx", edited("formula_zero.xlsx", "</f><v>0<", "</f><v>0.05<"))
    assert (layout.nodes["Gate"]["lambda"], said(layout)) == (0.05, "")
    with pytest.raises(LayoutError, match="row 3: the formula '=B2' has no saved result"):
        opened("x.xlsx", workbook(cell_set("A3", value="=B2"), mine=ROWS))
