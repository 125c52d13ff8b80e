"""`plan`, against closed forms and against `analyze` of each period."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import netmodel
from netmodel.network.input.overrides import with_changes
from tests.support import layout

LIFE = [
    ("2030", "*face", "inflow", 0, "6 months"),
    ("2031", "east_face", "inflow", 400),
    ("2033", "west_face", "inflow", 400, "2 y"),
    ("2032", "trunk", "length", "3 km"),
    ("2033", "trunk", "capacity", 600),
]


def mine(**settings):
    face = {"inflow": 300}
    trunk = {"lambda_per_km": 0.05, "length": 1000, "mttr": 2, "capacity": 900}
    graph = layout(
        "east_face trunk out, west_face trunk", east_face=face, west_face=face, trunk=trunk
    )
    graph.graph.update(settings)
    return graph


def test_changes_hold_and_periods_run_in_order_of_first_appearance():
    result = netmodel.plan(mine(operating_hours=5000), LIFE, target="1.9 Mt")
    flows = [0, 400 / 1.1, 600 / 1.1, 600 / 1.3]
    tonnes = [flow * 5000 * years for flow, years in zip(flows, (0.5, 1, 2, 1), strict=True)]
    assert [period.name for period in result.periods] == ["2030", "2031", "2033", "2032"]
    assert [period.tonnes for period in result.periods] == pytest.approx(tonnes)
    assert [period.bottleneck for period in result.periods] == [(), (), ("trunk",), ("trunk",)]
    assert [period.meets_target for period in result.periods] == [None, False, True, True]
    assert (result.first_miss, result.certainty, result.warnings) == ("2031", "exact", ())
    assert result.total_tonnes == pytest.approx(sum(tonnes))
    assert result.annual_tonnes == pytest.approx(sum(tonnes) / 4.5)
    assert result.throughput == pytest.approx(sum(tonnes) / 4.5 / 5000)
    assert math.isnan(result.periods[0].k_n) and result.to_dict()["periods"][0]["k_n"] is None


def test_yearly_flows_settings_and_an_outlets_target():
    life = [
        {"period": 1, "element": "east_face", "attribute": "inflow", "value": "1 Mtpa"},
        {"period": 2, "element": None, "attribute": "operating_hours", "value": 4000},
        {"period": 2, "target": "out: 600 t/h"},
    ]
    first, second = netmodel.plan(mine(), life, operating_hours=5000).periods
    assert (first.inflow, second.inflow) == pytest.approx((500, 550))
    assert second.tonnes == pytest.approx(4000 * 550 / 1.1)
    assert second.delivered.throughput == pytest.approx(500) and second.meets_target is False


def test_a_face_with_steps_can_end_and_start_again():
    graph = layout("a out, b out", a={"cycle_steps": "1 h @ 300; 2 h @ 0"}, b={"inflow": 50})
    result = netmodel.plan(graph, [(1, "a", "inflow", "0 t/h"), (2, "a", "inflow", 100)])
    assert [period.throughput for period in result.periods] == pytest.approx([50, 150])


def test_a_period_with_a_bunker_is_simulated_and_the_rest_stay_exact():
    life = [("before", "trunk", "capacity", 550), ("after", "trunk", "storage", 200)]
    with ThreadPoolExecutor(2) as pool:
        result = netmodel.plan(mine(), life, runs=10, hours=2000, executor=pool)
    before, after = result.periods
    assert (before.certainty, after.certainty, result.certainty) == ("exact", *["estimated"] * 2)
    changed = with_changes(mine(), {"trunk": {"capacity": 550, "storage": 200}})
    simulated = netmodel.simulate(changed, runs=10, hours=5000, seed=5)
    assert simulated.bounds[0] <= after.bounds[1] and after.bounds[0] <= simulated.bounds[1]


@pytest.mark.parametrize(
    ("life", "cause"),
    [
        ([(1, "trunc", "mttr", 1)], "^row 1: no element is named 'trunc'. Did you mean 'trunk'"),
        ([(1, "trunk", "mtr", 1)], "^row 1: .*unknown attribute"),
        ([(1, "trunk", "mttr", 1), (2, "trunk", "mttr", -1)], "period '2'.*'trunk'.* is negative"),
        ([(1, "trunk", "mttr", None)], "the value is blank"),
        ([("", "trunk", "mttr", 1)], "the period has no name"),
        ([(1, "trunk", "mttr", 1, 2)], "Write '2 y' or '2 h'"),
        ([(1, "trunk", "mttr", 1, "1 y"), (1, "trunk", "mtbf", 9, "2 y")], "another duration"),
        ([(1, "*face", "inflow", 0)], "no face has an inflow in any period"),
        ([(n, None, None, None) for n in range(601)], "from 1 to 600"),
        ([], "there are 0 periods"),
    ],
)
def test_refusals(life, cause):
    with pytest.raises(netmodel.LayoutError, match=cause):
        netmodel.plan(mine(), life)


def test_the_command(cli, tmp_path):
    file, years, table = tmp_path / "mine.dot", tmp_path / "years.csv", tmp_path / "out.csv"
    netmodel.write(mine(), file)
    years.write_text(
        "Год;Элемент;Параметр;Значение;Длительность, мес\n"
        "$1$;trunk;mttr;1,5;6\n2;trunk;capacity;400;\n",
        encoding="utf-8",
    )
    flags = ["--column", "period=Год", "--target", "0.8"]
    code, out, _ = cli("plan", file, years, *flags, "-o", table, "--plot", tmp_path / "life.svg")
    assert code == 0 and "first missed in 2" in out and "misses its target" in table.read_text()
    shown = json.loads(cli("plan", file, years, *flags, "--json").out)
    assert shown["total_tonnes"] == pytest.approx((300 + 400) / 1.075 * 8760)
    assert shown["periods"][1].keys() >= {"name", "k_n", "tonnes", "bottleneck"}
