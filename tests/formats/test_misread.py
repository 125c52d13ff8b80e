"""Ordinary files that are easy to misread, each with its right answer or its message."""

import csv
import json
import re

import pytest

from tests.support import DATA

FOLDER = DATA / "misread"
_, *ROWS = csv.reader((FOLDER / "expected.tsv").read_text("utf-8").splitlines(), delimiter="\t")
# These cannot be known from the file. Every other row must give the right figure.
ONLY_A_MESSAGE = ("formula_zero", "_tph", "visio_columns")


@pytest.mark.parametrize(("arguments", "right", "message"), ROWS, ids=[row[0] for row in ROWS])
def test_the_right_figure_or_a_message(arguments, right, message, cli, monkeypatch):
    monkeypatch.chdir(FOLDER)
    code, out, err = cli(*arguments.split(), "--json")
    key, value = right.split("=")
    if any(name in arguments for name in ONLY_A_MESSAGE):
        assert message and re.search(message, err.replace(arguments.split()[1], ""))
    else:
        assert code == 0, err
        assert json.loads(out)[key] == pytest.approx(float(value), abs=0.005)
