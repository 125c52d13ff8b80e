"""`netmodel idlers` and its views."""

import json
import math
import shlex

import pytest
from scipy.stats import binom

from netmodel.idlers import Crews, KOutOfN, Stages, Window, summarize
from netmodel.idlers._from_attributes import summary_of
from netmodel.views.charts.idlers import plot_idlers
from tests.support import CASES, EXPECTED

ROW = "--model window --idlers 1000 --life 30000 --window 3 --tolerance 2"
CREWS = "--model crews --idlers 1000 --life 30000 --tolerance 5 --mu 0.04"
LINES = CASES / "idler_lines.dot"


@pytest.fixture
def idlers(cli):
    return lambda flags, *more: cli("idlers", *shlex.split(flags), *more)


def test_approximations_stand_beside_the_exact_value(idlers):
    code, out, _ = idlers(f"{ROW} --time '125 d' --stop '90 min'")
    assert code == 0
    rows = [line.split()[:4] for line in out.splitlines()]
    assert ["in-a-row", "R", "0.422251", "0.458211"] in rows
    assert ["in-a-row-early", "R", "0.367879", "0.458211"] in rows
    assert ["Restart", "rate", "μ", "0.666667"] in rows


def test_json_with_the_attributes_own_names(idlers):
    flags = "--idler-model standby --length 1.2km --idler-spacing 1.2 --idler-lambda '0.024 /d'"
    result = json.loads(idlers(f"{flags} --idler-tolerance 3 --time 1 --json").out)
    assert (result["format"], result["certainty"], result["mu"]) == (1, "exact", None)
    assert result["lambda"] == pytest.approx(1 / 4)
    assert result["survival"]["reliability"] == pytest.approx(0.981012, abs=1e-6)
    assert set(result["approximations"]) == {"leading-term", "damped-term", "normal"}


@pytest.mark.parametrize("name", EXPECTED["idler_lines.dot"]["elements"])
def test_a_line_from_a_layout(idlers, name):
    result = json.loads(idlers("--json", LINES, name).out)
    expected = EXPECTED["idler_lines.dot"]["elements"][name]
    assert {key: result[key] for key in expected} == pytest.approx(expected, rel=1e-9)


def test_flags_and_set_override_the_layout(idlers):
    flags = "--json --lambda 0.001 --set standby.idler_tolerance=9"
    assert json.loads(idlers(flags, LINES, "standby").out)["lambda"] == pytest.approx(1 / 10)


def test_the_only_line_needs_no_name(idlers, tmp_path):
    path = tmp_path / "belt.dot"
    belt = "label=Штрек, idler_model=standby, idlers=10, idler_life=50, idler_tolerance=1"
    path.write_text(f"digraph {{ a -> b [{belt}] }}", encoding="utf-8")
    assert idlers("", path).out.startswith("Штрек: standby, 10 idlers")


def test_planning_answers(idlers):
    design = "--model birth-death --idlers 1000 --lambda '0.6e-7 /s' --tolerance 50 --risk 0.1%"
    assert "1.9786 in a shift of 8 h" in idlers(design).out
    assert "2.592 in a shift of 12 h" in idlers(f"{design} --shift 12").out
    assert "Crews needed  4," in idlers(f"{CREWS} --risk 0.001").out
    assert "43, with 95% confidence (exact)" in idlers(f"{CREWS} --period '6 weeks'").out
    assert "no renewal is needed" in idlers(f"{ROW} --target-mtbf 100").out
    plan = json.loads(idlers(f"{ROW} --risk 0.541789 --target-mtbf 100 --json").out)["renewal_plan"]
    assert plan["interval"] == pytest.approx(3000, rel=1e-6)


def test_stage_rates(idlers):
    result = json.loads(idlers("--stage-rate 1 --stage-rate '48 /d' --time 1 --json").out)
    assert result["survival"]["reliability"] == pytest.approx(2 * math.exp(-1) - math.exp(-2))


def test_outpaced_repairs_warn_and_still_answer(idlers):
    code, out, err = idlers(f"{CREWS} --mu 0.01 --time 100")
    assert code == 0
    assert "outpace" in err
    assert "Mean number working           300\n" in out
    assert "At 100 h from new" in out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "need an idler_model"),
        (f"{ROW} --life '3 t'", "--idler-life: wrong unit"),
        (f"{ROW} --risk 5", "between 0 and 1"),
        (f"{ROW} --length 900", "only with --idler-spacing"),
        (f"{ROW} --confidence 0.9", "give a period"),
        (f"{ROW} --shift 6", "shift would be ignored"),
        (f"{ROW} --tolerances 1,2", "add --plot"),
        (f"{ROW} --tolerances 1,7 --plot x.png", "idler_tolerance is 7"),
        (f"{ROW} --plot x.bmp", ".png, .svg or .pdf"),
        (f"{ROW} --failed-sections 998", "998 windows"),
        (f"{ROW} --stage-rate 1", "would be ignored"),
        (f"{ROW} --set a.idlers=4", "need a layout"),
        (f"{ROW} --shape 0.2 --risk 1% --target-mtbf 0.001", "misses the target"),
        (f"{CREWS} --target-mtbf 900", "would be ignored"),
        (f"{CREWS} --failed-sections 1", "would be ignored"),
        (f"{CREWS} --risk 1e-9", "no number of crews"),
        ("--stage-rate 1 --period 5", "spares need idlers"),
    ],
)
def test_bad_flags(idlers, flags, message):
    code, out, err = idlers(flags)
    assert (code, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ([], "name one of 'k_out_of_n'"),
        (["windov"], "'window'"),
        (["window", "--tolerance", "8"], "'window': idler_tolerance is 8"),
    ],
)
def test_errors_name_the_file(idlers, more, message):
    code, _, err = idlers("", LINES, *more)
    assert code == 2
    assert "idler_lines.dot" in err
    assert message in err


def test_plot_is_written(idlers, tmp_path):
    assert idlers(f"{ROW} --tolerances 1 --plot", tmp_path / "r.svg").code == 0
    drawing = (tmp_path / "r.svg").read_text(encoding="utf-8")
    assert "tolerance 1" in drawing
    assert "tolerance 0" not in drawing


def test_each_curve_is_its_own_tolerance():
    ax = plot_idlers(summarize(KOutOfN(idlers=50, life=1, tolerance=1)))
    assert len(ax.lines) == 4
    for tolerance, curve in enumerate(ax.lines):
        failed = [-math.expm1(-time) for time in curve.get_xdata()]
        assert curve.get_ydata() == pytest.approx(binom.cdf(tolerance, 50, failed))
        assert curve.get_label().startswith(f"tolerance {tolerance}")


@pytest.mark.parametrize(
    "line", [Window(idlers=9, life=1, window=2, tolerance=1), Stages(rates=[1, 2])]
)
def test_only_possible_tolerances_are_drawn(line):
    assert [curve.tolerance for curve in summarize(line).curves] == [0, 1]


def test_bars_are_the_distribution():
    values = {"idler_model": "crews", "idlers": 6.0, "idler_life": 1.0, "idler_tolerance": 2.0}
    result = summary_of(values | {"idler_mu": 1.0, "idler_crews": 6.0})
    assert result == summarize(Crews(idlers=6, life=1, tolerance=2, mu=1, crews=6))
    heights = [bar.get_height() for bar in plot_idlers(result).patches]
    assert heights == pytest.approx(binom.pmf(range(7), 6, 0.5))


def test_analyze_uses_the_lines_and_explains_them(cli):
    result = json.loads(cli("analyze", LINES, "--json").out)
    expected = EXPECTED["idler_lines.dot"]["throughput"]["line"]
    assert result["throughput"] == pytest.approx(expected, rel=1e-9)
    explained = " ".join(cli("analyze", LINES, "--explain").out.split())
    assert "window 3, tolerance 2, shape 1: λ = 1/MTTF = 1/2937.6" in explained
