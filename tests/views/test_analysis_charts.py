import networkx as nx
import numpy as np
import pytest

import netmodel
from netmodel.views.charts.analysis import plot_duration, plot_losses, plot_waterfall
from netmodel.views.charts.common import new_figure, rendered
from tests.support import CASES, EXAMPLES, EXPECTED, layout
from tests.views.pictures import awkward_mine

CHARTS = (plot_losses, plot_waterfall, plot_duration)


def labels(ax):
    return [label.get_text() for label in ax.get_yticklabels()]


def test_losses_are_the_reference_values_largest_first():
    expected = EXPECTED["twin_trunk.dot"]["loss"]
    ax = plot_losses(netmodel.analyze(netmodel.read(CASES / "twin_trunk.dot")))
    lengths = [bar.get_width() for bar in ax.patches]
    assert lengths == pytest.approx([expected[name] for name in labels(ax)])
    assert lengths == pytest.approx(sorted(filter(None, expected.values()), reverse=True)[:12])


def test_the_waterfall_falls_without_a_gap_from_inflow_to_throughput():
    result = netmodel.analyze(netmodel.read(EXAMPLES / "colliery.dot"))
    ax = plot_waterfall(result)
    first, *drops, last = [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in ax.patches]
    assert (first[1], last[1]) == (result.inflow, result.throughput)
    assert [end for _, end in drops] + [last[1]] == pytest.approx(
        [first[1], *(s for s, _ in drops)]
    )
    assert labels(ax)[-2].endswith("smaller causes")
    assert "does not start at 0" in ax.get_xlabel()


def test_the_area_under_the_duration_curve_is_the_throughput():
    ax = plot_duration(netmodel.analyze(netmodel.read(CASES / "bottleneck_tree.dot")))
    times, flows = ax.lines[0].get_xydata().T
    assert (np.diff(flows) <= 0).all()
    area = np.diff(times) @ flows[:-1] / 100
    assert area == pytest.approx(EXPECTED["bottleneck_tree.dot"]["throughput"]["line"])


@pytest.mark.parametrize("chart", CHARTS)
def test_estimates_are_marked(chart, simulated):
    ax = new_figure().add_subplot()
    assert chart(simulated, ax) is ax
    assert "(estimated)" in ax.get_title("left") + ax.get_xlabel()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("chart", CHARTS)
def test_odd_layouts_are_drawn(chart):
    flawless = layout("a b", a={"inflow": 5})
    shut = layout("a b", a={"inflow": 5}, b={"capacity": 0})
    not_mathematics = nx.relabel_nodes(awkward_mine(), {"=1+1": "$\\nonsense{$" + "x" * 300})
    for mine in (flawless, shut, not_mathematics):
        assert rendered(chart(netmodel.analyze(mine)), "svg").endswith(b"</svg>\n")
