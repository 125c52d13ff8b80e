"""One mine saved in many ways, and broken layouts that must be refused."""

import pytest

import netmodel
from netmodel.formats import load, write
from tests.formats.support import WRITABLE, contents
from tests.support import DATA

TYPED = sorted((DATA / "typed").iterdir())
CAUSES = {
    "bare_decimal_comma.dot": "line 1: lambda: a decimal comma",
    "cycle.dot": "cycle: A -> B -> T -> A",
    "lambda_alone.dot": "alone is not enough",
    "loose_arrow.drawio": "loose arrow: from nothing to 'T'",
    "misspelt_attribute.dot": "Did you mean 'capacity'?",
    "misspelt_name.dot": "Did you mean 'Trunk'?",
    "negative_rate.dot": "negative",
    "no_inflow.dot": "no inflow",
    "not_a_number.dot": "not a number",
    "rates_disagree.dot": "rates disagree",
    "repeated_name.csv": "row 4: 'B': repeated name",
    "stray_dead_end.csv": "row 3: 'p3': a dead end",
    "undirected.dot": "undirected",
    "unknown_target.csv": "row 2: unknown target: 'Trnuk' has no row. Did you mean 'Trunk'?",
    "wrong_unit.dot": "wrong unit 't'",
}


@pytest.mark.parametrize("file", TYPED, ids=lambda file: file.name)
def test_every_spelling_gives_the_same_throughput(file):
    result = netmodel.analyze(load(file))
    assert result.throughput == pytest.approx(538.2720405656, rel=1e-9)
    assert result.warnings == ()


@pytest.mark.parametrize("file", sorted((DATA / "refused").iterdir()), ids=lambda file: file.name)
def test_broken_layouts_name_their_cause(file, cli):
    code, out, err = cli("analyze", file)
    assert (code, out) == (2, "")
    assert file.name in err
    assert CAUSES[file.name] in err


@pytest.mark.parametrize("suffix", WRITABLE)
def test_samples_survive_every_format(suffix, tmp_path):
    for file in [*TYPED, *(DATA / "refused").glob("[ln]*")]:
        layout = load(file)
        write(layout, tmp_path / f"mine.{suffix}")
        assert contents(load(tmp_path / f"mine.{suffix}")) == contents(layout), file.name
