"""Earlier work survives, and no failure of the machine ends in a traceback."""

import errno
import io
import os
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import openpyxl
import pytest

import netmodel
from netmodel import LayoutError, LayoutWarning
from netmodel.cli import main
from netmodel.cli.app import build_app
from netmodel.engines.protocol import failure
from tests.support import DATA, ROOT

MISREAD = DATA / "misread"
MINE = MISREAD / "label_figure.dot"
ON_LINUX = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's files")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def copied(name, folder):
    return folder / shutil.copyfile(MISREAD / name, name)


def test_converting_over_a_workbook_keeps_the_users_own_sheet(cli, folder):
    book = copied("own_sheet.xlsx", folder)
    before = book.read_bytes()
    code, _, err = cli("convert", book, "-o", book)
    assert code == 0
    assert "the sheets 'My costing', is kept as own_sheet.backup.xlsx" in err
    assert (folder / "own_sheet.backup.xlsx").read_bytes() == before
    # What is there now is all netmodel's own.
    assert "backup" not in cli("convert", book, "--data", book, "-o", book).err

    edited = openpyxl.load_workbook(book)
    edited["layout"]["A2"].comment = openpyxl.comments.Comment("measured in May", "")
    edited.save(book)
    assert "own_sheet.backup-2.xlsx" in cli("convert", book, "--data", book, "-o", book).err
    assert (folder / "own_sheet.backup.xlsx").read_bytes() == before


def test_comments_in_a_text_file_are_kept_too(cli, folder):
    (folder / "x.dot").write_text(text := "digraph { a -> b /* surveyed */ }")
    assert "x.backup.dot" in cli("convert", "x.dot", "-o", "x.dot").err
    assert (folder / "x.backup.dot").read_text() == text


def test_no_output_takes_a_workbooks_sheets_without_a_backup(cli, folder):
    book = copied("own_sheet.xlsx", folder)
    assert "'My costing'" in cli("sweep", MINE, "--vary", "Gate.mttr=1,2", "-o", book).err
    copied("own_sheet.xlsx", folder)
    with pytest.warns(LayoutWarning, match="own_sheet.backup.xlsx"):
        netmodel.write(netmodel.read(MINE), book)


@pytest.mark.parametrize(
    "arguments",
    [("convert", MINE, "-o"), ("sweep", MINE, "--vary", "Gate.mttr=1,2", "-o"), ("new", "--force")],
)
def test_a_read_only_file_stays_as_it_is(arguments, cli, folder):
    (file := folder / "x.csv").write_text("signed off")
    file.chmod(0o444)
    code, _, err = cli(*arguments, file)
    assert (code, "read-only" in err, file.read_text()) == (2, True, "signed off")


@pytest.mark.parametrize("name", ["x.csv", "x.xlsx"])
def test_a_sweep_that_only_fails_leaves_the_earlier_table(name, folder, monkeypatch):
    mine = netmodel.read(MINE)
    netmodel.sweep(mine, "Gate.mttr=1,2", output=name)
    before = (folder / name).read_bytes()
    monkeypatch.setattr(
        "netmodel.studies.execution.scheduler.solve",
        lambda task, *_: [failure("out of memory") for _ in task.scenarios],
    )
    for output in (name, f"new {name}"):
        with pytest.raises(LayoutError, match="every scenario failed"):
            netmodel.sweep(mine, "Gate.mttr=3,4", output=output)
    assert {file.name: file.read_bytes() for file in folder.iterdir()} == {name: before}


class Failing(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number = number

    def write(self, text):
        if text:
            raise OSError(self.number, os.strerror(self.number))


@pytest.mark.parametrize(("number", "code"), [(errno.EINVAL, 0), (errno.ENOSPC, 2)])
def test_files_are_written_though_the_output_fails(number, code, folder, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(number))
    monkeypatch.setattr(sys, "stderr", Failing(errno.EPIPE))
    options = MISREAD / "options_unit_column.csv"
    outputs = "--plot", "x.svg", "--upgraded", "x.dot"
    with pytest.raises(SystemExit) as stop:
        main(["upgrade", str(MINE), str(options), "--budget", "1M", *outputs])
    assert (stop.value.code or 0, sorted(f.name for f in folder.iterdir())) == (
        code,
        ["x.dot", "x.svg"],
    )


@ON_LINUX
def test_a_real_closed_pipe_and_a_real_full_disk():
    def run(output):
        command = [sys.executable, "-m", "netmodel", "--version"]
        done = subprocess.run(command, cwd=ROOT, stdout=output, stderr=subprocess.PIPE, text=True)
        return done.returncode, done.stderr

    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe, Path("/dev/full").open("w") as full:
        assert run(pipe) == (0, "")
        assert run(full) == (2, "error: cannot write to standard output: No space left on device\n")


@pytest.mark.parametrize("command", ["convert", "report"])
def test_a_full_temporary_folder(command, cli, folder, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    tempfile.gettempdir()
    monkeypatch.setattr("openpyxl.worksheet._writer.NamedTemporaryFile", full)
    code, _, err = cli(command, MINE, "-o", "x.xlsx")
    assert (code, "room in the temporary folder" in err, [*folder.iterdir()]) == (2, True, [])


LONG = "x" * 300


@pytest.mark.parametrize(
    "arguments",
    [
        ("new", f"{LONG}.csv"),
        ("analyze", f"{LONG}.csv"),
        ("convert", MINE, "-o", f"{LONG}/x.csv"),
        # The name fits, but that of the study's journal does not.
        ("sweep", MINE, "--vary", "Gate.mttr=1,2", "-o", f"{LONG[:250]}.csv"),
    ],
    ids=lambda arguments: arguments[0],
)
@ON_LINUX
def test_a_name_that_is_too_long(arguments, cli):
    code, _, err = cli(*arguments)
    assert (code, "too long" in err) == (2, True)


def test_a_folder_that_cannot_be_entered(cli, monkeypatch):
    stat = os.stat

    def shut(path, **options):
        # Permissions would not stop the administrator, who may be running this.
        if f"shut{os.sep}" in str(path):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return stat(path, **options)

    Path("shut").mkdir()
    monkeypatch.setattr(os, "stat", shut)
    for arguments in (["new"], ["analyze"], ["convert", MINE, "-o"]):
        code, _, err = cli(*arguments, f"shut{os.sep}x.csv")
        assert (code, "Permission denied" in err) == (2, True)


@ON_LINUX
def test_a_file_name_that_is_not_utf8(cli):
    name = os.fsdecode("шахта".encode("cp1251"))
    shutil.copyfile(MINE, f"{name}.dot")
    for command, *rest in (
        ("draw", "-o", "x.svg"),
        ("report", "-o", f"{name}.xlsx"),
        ("compare", MINE, "-o", "x.csv"),
    ):
        assert cli(command, f"{name}.dot", *rest).code == 0


@pytest.mark.parametrize(
    ("name", "missing"), [("analyze", "argument FILE"), ("convert", "option --output")]
)
def test_a_missing_argument_that_typer_lets_through(name, missing):
    [command] = build_app([name]).registered_commands
    values = {"file": None if name == "analyze" else MINE, "output": None}
    with pytest.raises(LayoutError, match=f"missing {missing}"):
        command.callback(**values)


def test_right_to_left_names_are_left_for_the_viewer_to_set():
    svg = netmodel.draw(netmodel.read(MISREAD / "right_to_left.dot")).svg
    for name in ("ناقل رئيسي 1", "מסוע ראשי"):
        opening = svg.partition(f">{name}</text>")[0].rpartition("<text")[2]
        assert 'fill="#' in opening
        assert f'{ord(name[0]):x}"' not in svg


def test_a_chart_names_its_missing_letters_once(cli):
    arguments = "--vary", "主运输带.mttr=1,2", "--plot", "x.png"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        code, _, err = cli("sweep", MISREAD / "right_to_left.dot", *arguments)
    assert (code, err.count("warning: the chart's font lacks '主带输运'")) == (0, 1)
