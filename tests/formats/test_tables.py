"""Layouts as people keep them in spreadsheets."""

import io
import zipfile
from datetime import date, datetime, time, timedelta

import pytest

from netmodel import LayoutError
from netmodel.formats.tables import read_table, write_table
from netmodel.network.check import check
from tests.formats.support import contents, said, workbook

CLEAN = "name,to,inflow,mttr\nA,B,1200,0.5\nB,,,2\n"
SAME = [
    "name,to,inflow,MTTR（min）\nA,B,1200,30\nB,,,120\nИтого:,,1200,150",
    "name;to;inflow;mttr\r\nA;B;1 200;0,5\r\nB;;;2\r\n",
    "name\tto\tinflow\tmttr\rA\tB\t1\xa0200\t0,5\rB\t\t\t2",
    "name | to | inflow | mttr\n A | B | 1200 | .5 \nB | - | — | 2",
    "name to inflow mttr\nA   B  1200   0.5\nB   -  -      2",
    'sep=;\nname;to;inflow;mttr\nA;B;"1.200";0,5\nB;;;2',
    'East wing, May,,,\n\n,,,\nName,To,Inflow,MTTR\n\nA, B, "1,200", 0.5\n# checked\nB,,,2',
    "name,to,inflow,mttr\nA,B,1200,0.5,\nB,,,2,\n",
    ",name,to,inflow_tph,MTTR [min]\n0,A,B,1200.0,30\n1,B,,,2 h\n",
    "name,to,inflow,mttr\n,,t/min,(min)\nA,B,20,30\nname,to,inflow,mttr\nB,,,120\n",
    "Назва;Куди;Вантажопотік, т/год;Час відновлення, год\nA;B;1200;0,5\nB;;;2",
    "Название;Куда;Грузопоток (тыс. т/год);Время восстановления в минутах\nA;B;10512;30\nB;;;120",
    'name,to,inflow,mttr\n="A",B,1200,0:30\nB,,,1 h 60 min',
]


@pytest.mark.parametrize("text", SAME)
def test_an_ordinary_table_equals_a_clean_one(text, opened):
    assert contents(opened("mine.csv", text)) == contents(opened("clean.csv", CLEAN))


RUSSIAN = "name;to\nЛава северная;Уклон\nУклон;"
GERMAN = "name;to\nFörderband;Übergabe\nÜbergabe;"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(
            (RUSSIAN, e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1251")
        ),
        ("name;to\nПівнічна лава;Їхній ухил\nЇхній ухил;", "cp1251"),
        (GERMAN, "cp1252"),
    ],
)
def test_encodings_are_detected(text, encoding, opened):
    layout = opened("mine.csv", text.encode(encoding))
    assert list(layout.edges) == [tuple(text.splitlines()[1].split(";"))]
    assert not said(layout)


def test_a_weak_guess_is_announced_and_can_be_overruled(opened):
    assert "'северная' looks wrong" in said(opened("mine.csv", RUSSIAN.encode("cp866")))
    greek = "name,to\nΩ1,".encode("cp1253")
    assert "--encoding" in said(opened("mine.csv", greek))
    assert list(opened("mine.csv", greek, encoding="cp1253")) == ["Ω1"]
    with pytest.raises(LayoutError, match="unknown encoding 'klingon'"):
        opened("mine.csv", greek, encoding="klingon")
    with pytest.raises(LayoutError, match="line 4: the text is not valid utf-8"):
        opened("mine.csv", RUSSIAN.encode() + b"\n\xff;")


@pytest.mark.parametrize(
    ("cell", "other", "value"),
    [("1,200", "0,5", 1.2), ("1,200", "0.5", 1200), ("1.200", "0,5", 1200), ("1.200", "0.5", 1.2),
     ("1,200 t/d", "1,000,000", 50), ("1.200", "1.000,5", 1200), ("0,200", "5", 0.2)],
)  # fmt: skip
def test_other_cells_settle_the_decimal_mark(cell, other, value, opened):
    layout = opened("mine.csv", f"name;to;capacity;mttr\n1.5;;{cell};{other}")
    assert layout.nodes["1.5"]["capacity"] == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("name;to;capacity\nA;;1,200", "row 2: 'capacity': '1,200' is ambiguous"),
        ("name;to;capacity\nA;;1.200", "write 1200 or 1.2000"),
        ("name;to;capacity;mu;gamma\nA;;1.200;0,5;0.5", "ambiguous"),
        ("name,to,inflow,lambda,mu\nA,B,1,0,05,\nB,,,,", "row 2: 6 cells.*decimal comma"),
        ('name,to\n"A,B\nB,', "row 2: a double quote is never closed"),
        ('name,to\n"A,B\n"B,', "row 2: a double quote is never closed"),
        ("name,to,mttr\n,,5", "row 2: this row has no name"),
        ("what;where\nA;B", "no header with the columns name and to.*'what', 'where'"),
        ("name,to,inflow (т/год)\nA,,1", "hour in Ukrainian and a year in Russian"),
        ("Название,Куда,inflow (т/год),mttr (хв)\nA,,1,", "hour in Ukrainian"),
        ("name,to,inflow,MTTR (t)\nA,,1,5", "row 2: 'A', mttr: wrong unit 't'"),
        ("name,to,inflow,mttr,MTTR (min)\nA,,1,5,5", "given twice"),
        ("name,to,inflow,availability\nA,,1,1.05", "at most 1"),
        ("name,to,inflow,availability %\nA,,1,0.95", "its heading says percent"),
        ("crew = 2\nname,to,inflow\nA,,1", "Did you mean 'crews'"),
        ("mttr = 2\nname,to,inflow\nA,,1", "belongs to elements"),
        ("name,to,inflow\nA1,А1,1\nА1,,", "look-alike"),
    ],
)
def test_what_is_ambiguous_is_refused(text, cause, opened):
    with pytest.raises(LayoutError, match=cause):
        check(opened("mine.csv", text))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("availability", "95%"),
        ("Availability, %", "95"),
        ("availability", "95"),
        ("готовность", "0,95"),
    ],
)
def test_percent_availability(heading, cell, opened):
    assert opened("x.csv", f"name;to;{heading}\nA;;{cell}").nodes["A"] == {"availability": 0.95}


def test_look_alike_names_are_one_element(opened):
    layout = opened("mine.csv", "name,from,to\nA,east,Р 1\nB,P  1,shaft")
    assert list(layout.pred["B"]) == list(layout["A"]) == ["Р 1"]
    assert "row 3: 'P  1' was taken to be 'Р 1'" in said(layout)


@pytest.mark.parametrize("cell", ["2;3", "2, 3", "2\n3", "2 3", "2.0;3.0"])
def test_several_targets(cell, opened):
    assert list(opened("mine.csv", f'name,to\n1,"{cell}"\n2,\n3,')["1"]) == ["2", "3"]


def test_from_and_to(opened):
    text = "name,from,to,inflow,gamma\nface,,p,5,\nT1,p,q,,0.1\nT2,p,q,,\n,q,shaft,,0.2"
    layout = opened("mine.csv", text)
    assert set(layout["p"]) == set(layout.pred["q"]) == {"T1", "T2"}
    assert layout.nodes["q -> shaft"] == {"gamma": 0.2}
    assert check(layout).warnings == ("no reliability data, so taken never to fail: 'T2'",)


def test_extra_columns_and_settings(opened):
    text = "crews = 2\noutlets: B, C\nname,to,Type,Source,\nA,,1Л100,log,x"
    layout = opened("mine.csv", text)
    assert layout.graph == {"crews": 2, "outlets": "B,C"}
    assert dict(layout.nodes) == {"A": {"Type": "1Л100", "Source": "log"}}
    assert "column E has no heading" in said(layout)
    assert opened("mine.csv", "имя,куда,Тип\nA,,Бункер").nodes["A"] == {"kind": "bunker"}


def test_a_workbook_is_read_as_it_is_shown(opened):
    def change(sheet):
        sheet.merge_cells("A1:E1")
        sheet.merge_cells("B4:B5")
        sheet["C4"].number_format = "0.0%"
        sheet["D5"].number_format = '0" min"'

    rows = [
        ["East wing"],
        [],
        ["Name", "To", "Availability (%)", "MTTR", "Capacity"],
        [1, 3.0, 0.955, time(1, 30), "1,5"],
        [2, None, 90, 45, "1,250"],
        ["3"],
    ]
    layout = opened("mine.xlsx", workbook(change, mine=rows, notes=[["nothing here"]]))
    assert dict(layout.nodes) == {
        "1": {"availability": 0.955, "mttr": 1.5, "capacity": 1.5},
        "2": {"availability": 0.9, "mttr": 0.75, "capacity": 1.25},
        "3": {},
    }
    assert list(layout.pred["3"]) == ["1", "2"]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [("=2*300", "If it is a formula"), (date(2024, 5, 1), "holds the date"), ("#REF!", "number")],
)
def test_cells_that_hold_no_number(cell, cause, opened):
    rows = [["name", "to", "inflow", "capacity"], ["A", None, 1, cell]]
    with pytest.raises(LayoutError, match=f"row 2: .*{cause}"):
        check(opened("mine.xlsx", workbook(mine=rows)))


def test_sheets(opened):
    book = workbook(now=[["name", "to"], ["A"]], planned=[["name", "to"], ["B"]])
    with pytest.raises(LayoutError, match=r"'now', 'planned'\. Choose one with --sheet"):
        opened("mine.xlsx", book)
    assert list(opened("mine.xlsx", book, sheet="planned")) == ["B"]
    with pytest.raises(LayoutError, match="Did you mean 'planned'"):
        opened("mine.xlsx", book, sheet="planed")
    copied = opened("mine.xlsx", workbook(copy=[["name", "to"]], layout=[["name", "to"], ["A"]]))
    assert list(copied) == ["A"]
    assert "and not 'copy'" in said(copied)
    with pytest.raises(LayoutError, match=r"as \.xlsx"):
        opened("mine.xls", b"\xd0\xcf\x11\xe0 an old workbook")
    assert "no effect" in said(opened("mine.csv", CLEAN, sheet="now"))


def test_any_table_keeps_dates_and_digits(tmp_path):
    row = ["a\x01_x0041_", datetime(2024, 1, 2, 3, 4, 5), timedelta(hours=30), 0.1 + 0.2, True]
    write_table(tmp_path / "log.xlsx", [list("abcde"), [], row])
    table = read_table(tmp_path / "log.xlsx", lambda header: "a" in header, "a column a")
    assert table.rows == [(3, row)]


def test_from_and_to_may_name_other_rows(opened):
    layout = opened("mine.csv", 'name,from,to,next\nA,,B,May\nB,A,T,\nC,,,\nD,"A;C",T,\nT,,,')
    assert sorted(map("".join, layout.edges)) == ["AB", "AD", "BT", "CD", "DT"]


def test_names_are_as_they_would_be_typed(opened):
    assert list(opened("mine.csv", "name,to\nЗабои\u0306\xa01,")) == ["Забой 1"]


def test_a_workbook_as_excel_writes_it(saved):
    """Shared strings in runs, saved formula results, a hidden sheet, and dates from 1904."""

    def links(**targets):
        found = (f'<Relationship Id="{k}" Type="x/{k}" Target="{v}"/>' for k, v in targets.items())
        return f"<Relationships>{''.join(found)}</Relationships>"

    parts = {
        "_rels/.rels": links(officeDocument="xl/book.xml"),
        "xl/_rels/book.xml.rels": links(a="1.xml", sharedStrings="/xl/s.xml", styles="f.xml"),
        "xl/book.xml": """<workbook><workbookPr date1904="1"/><sheets><sheet name="now" r:id="a"/>
            <sheet name="old" state="hidden" r:id="a"/></sheets></workbook>""",
        "xl/f.xml": """<styleSheet>
            <cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>""",
        "xl/s.xml": """<sst><si><t>name</t></si>
            <si><r><rPr><b/></rPr><t>Лава </t></r><r><t>1</t></r><rPh><t>x</t></rPh></si></sst>""",
        "xl/1.xml": """<x:worksheet><x:dimension ref="A1"/><x:sheetData>
            <x:row r="2"><x:c r="A2" t="s"><x:v>0</x:v></x:c><x:c r="D2"><x:v>4</x:v></x:c></x:row>
            <x:row><x:c t="s"><x:v>1</x:v></x:c><x:c><x:f>1/4</x:f><x:v>0.25</x:v></x:c>
            <x:c t="str"><x:f>""</x:f><x:v/></x:c><x:c s="1"><x:v>1.5</x:v></x:c></x:row>
            </x:sheetData></x:worksheet>""",
    }
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    table = read_table(saved("mine.xlsx", stream.getvalue()), lambda row: "name" in row, "name")
    assert table.rows == [(3, ["Лава 1", 0.25, None, datetime(1904, 1, 2, 12)])]


def test_the_ends_of_a_range_take_units(opened):
    layout = opened("mine.csv", "name;to;inflow;MTTR low (min);mttr_high\nA;;1;30;1,5")
    assert layout.nodes["A"] == {"inflow": 1, "mttr_low": 0.5, "mttr_high": 1.5}
    assert check(layout).warnings == ()


def test_data_on_a_second_sheet_is_named_and_can_be_joined(cli, tmp_path):
    file = tmp_path / "mine.xlsx"
    shape = [["name", "to", "inflow"], ["A", "B", 100], ["B"]]
    file.write_bytes(workbook(plan=shape, rates=[["name", "gamma"], ["A", 0.25]]))
    assert "the sheet 'rates' has data" in cli("analyze", file).err
    assert "0.8000 (exact)" in cli("analyze", file, "--data", file, "--data-sheet", "rates").out


def test_a_row_that_looks_commented_out_is_not_counted_in_silence(opened):
    mine = opened("mine.csv", "name;to;inflow\n#1 face;T;5\n# old;T;7\nT;;\n")
    assert len(mine) == 3
    assert "'# old' was read as an element" in said(mine) and "#1" not in said(mine)
