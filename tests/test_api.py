"""The public surface: what it holds, and how each kind of result turns into tables."""

import inspect
import json
import sys
from xml.etree import ElementTree

import networkx as nx
import pytest

import netmodel
from tests.support import EXAMPLES, ROOT

NAME = "<b>$x$ & y"


def mine():
    layout = nx.DiGraph([("face", NAME)])
    layout.nodes["face"].update(inflow=600, mtbf=20, mttr=1)
    layout.nodes[NAME].update(mtbf=50, mttr=2, capacity=500)
    return layout


def district():
    return netmodel.read(EXAMPLES / "district.dot")


OPTION = {"option": NAME, "cost": 1, "element": NAME, "attribute": "capacity", "value": 600}
RESULTS = {
    "analyze": lambda: netmodel.analyze(mine()),
    "simulate": lambda: netmodel.simulate(mine(), runs=20),
    "compare": lambda: netmodel.compare({"now": mine(), NAME: mine()}),
    "sweep": lambda: netmodel.sweep(mine(), {f"{NAME}.capacity": [400, 600]}),
    "size": lambda: netmodel.size(mine(), f"{NAME}.capacity", 0.8),
    "upgrade": lambda: netmodel.upgrade(mine(), [OPTION], 5),
    "plan": lambda: netmodel.plan(mine(), [(NAME, NAME, "capacity", 600)]),
    "design": lambda: netmodel.design(mine(), [(NAME, "capacity", "400:600:100", 1, "unit")], 0.7),
    "uncertainty": lambda: netmodel.uncertainty(mine(), spread=0.2, samples=50),
    "fit": lambda: netmodel.fit(EXAMPLES / "stoppages.csv", district()),
    "fit_idlers": lambda: netmodel.fit_idlers(EXAMPLES / "idler_replacements.csv"),
    "idlers": lambda: netmodel.idlers.summarize(
        netmodel.idlers.KOutOfN(idlers=100, life=9000, tolerance=3)
    ),
}


@pytest.mark.parametrize("function", RESULTS)
def test_every_result_gives_json_pandas_and_a_notebook_table(function):
    result = RESULTS[function]()
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert data["format"] == 1 and data["certainty"] and "warnings" in data
    assert [key for key in data if not hasattr(result, key)] == []
    header, *rows = result.to_rows()
    assert rows and all(len(row) == len(header) for row in rows)
    for table in result._TABLES:
        assert len(result.to_pandas(table)) == len(result.to_rows(table)) - 1
    page = ElementTree.fromstring(result._repr_html_())
    assert page.find(".//b") is None and len(page.findall(".//tr")) > len(rows[:40])
    with pytest.raises(netmodel.LayoutError, match="choose from"):
        result.to_rows("nothing")


def test_tables_hold_the_results_own_numbers():
    result = netmodel.analyze(mine())
    assert result.to_pandas().loc[NAME, "loss"] == result.elements[NAME].loss
    levels = result.to_pandas("distribution")
    assert levels.flow @ levels.probability == pytest.approx(result.throughput)
    assert NAME in "".join(ElementTree.fromstring(result._repr_html_()).itertext())


def test_only_to_pandas_needs_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    result = netmodel.analyze(mine())
    assert result.to_rows("routes") == [["name", "chance"], ["face", pytest.approx(1 / 1.09)]]
    with pytest.raises(ImportError, match="to_rows"):
        result.to_pandas()


@pytest.mark.parametrize("name", [name for name in netmodel.__all__ if name != "__version__"])
def test_every_public_name_is_documented(name):
    public = getattr(netmodel, name)
    assert name in (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert ">>>" in public.__doc__ if inspect.isfunction(public) else public.__doc__


def test_a_chart_on_new_axes_shows_in_a_notebook():
    axes = netmodel.charts.plot_losses(netmodel.analyze(mine()))
    assert axes._repr_png_().startswith(b"\x89PNG")
