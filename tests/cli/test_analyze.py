import json
import os
import subprocess
import sys

import pytest
from pytest import approx

from netmodel.cli.app import COMMANDS
from tests.support import CASES, DATA, EXAMPLES, EXPECTED, ROOT

COLLIERY = EXAMPLES / "colliery.dot"


def test_the_answer_fits_one_screen(cli):
    code, out, err = cli("analyze", COLLIERY)
    assert (code, err) == (0, "")
    lines = out.splitlines()
    assert len(lines) <= 30 and max(map(len, lines)) <= 80
    for part in ("K_n", "(exact)", "bottleneck: East main", "at standstill", "Working route"):
        assert part in out


def test_json_has_the_fixed_keys(cli):
    data = json.loads(cli("analyze", CASES / "twin_trunk.dot", "--json").out)
    expected = EXPECTED["twin_trunk.dot"]
    assert (data["format"], data["certainty"], data["failures"]) == (1, "exact", "line")
    assert (
        data["bounds"] == [data["throughput"]] * 2 == [approx(expected["throughput"]["line"])] * 2
    )
    assert data["k_n"] == approx(data["throughput"] / data["inflow"])
    assert data["elements"]["n1"] == {
        "kind": "conveyor",
        "lambda": 0.04,
        "mu": 0.5,
        "gamma": 0.08,
        "availability": approx(1 / 1.08),
        "loss": approx(expected["loss"]["n1"]),
        "loss_bounds": [approx(expected["loss"]["n1"])] * 2,
    }
    assert [flow for flow, _ in data["distribution"]] == [0, 600, 650, 1000]
    assert data["warnings"] == [] and data["method"]


def test_flags_override_the_layout(cli):
    arguments = ("--set", "*.gamma=0.25", "--failures", "independent", "--operating-hours", "250 d")
    data = json.loads(cli("analyze", CASES / "series.dot", *arguments, "--json").out)
    assert data["annual_tonnes"] == approx(700 * 0.8**3 * 6000)


def test_review_demand_and_steps_come_as_text_and_as_json(cli):
    arguments = ("analyze", CASES / "bridge.dot", "--review", "--explain", "--demand", "12 t/min")
    data = json.loads(cli(*arguments, "--json").out)
    chance = sum(p for flow, p in EXPECTED["bridge.dot"]["distribution"] if flow >= 720)
    assert data["demand"] == {"flow": 720, "chance": approx(chance)}
    assert data["review"]["critical_pairs"] == [[["a"], ["b", "d"]], [["c"], ["d"]]]
    assert [step["rule"] for step in data["steps"]] == ["core", "series"]
    text = cli(*arguments).out
    for part in (
        "core of",
        f"{chance:.1%} at 720.0 t/h or more",
        "a with any of (b, d)",
        "Shortfall of 144.0",
    ):
        assert part in text


@pytest.mark.parametrize(
    "arguments",
    [
        ("missing.dot",),
        (COLLIERY, "--demand", "much"),
        (COLLIERY, "--failures", "never"),
        (COLLIERY, "--crews", "0"),
        (COLLIERY, "--tolerance", "nan"),
        (COLLIERY, "--set", "East main.capacity=-1"),
        (COLLIERY, "--outlets", "Stokpile"),
    ],
)
def test_bad_input_exits_2_with_a_message(cli, arguments):
    code, out, err = cli("analyze", *arguments)
    assert (code, out) == (2, "")
    assert err.startswith("error: ")


def test_a_name_cannot_steer_the_terminal(cli, tmp_path):
    mine = tmp_path / "mine.json"
    node = {"id": "\x1b[2J[bold]a\nb", "inflow": 5, "gamma": 2}
    mine.write_text(json.dumps({"directed": True, "nodes": [node], "edges": []}))
    code, out, err = cli("analyze", mine, "--review", "--explain")
    assert code == 0 and "[bold]a b" in out and "\x1b" not in out + err


def run(*arguments, encoding):
    command = [sys.executable, "-m", "netmodel", *map(str, arguments)]
    environment = {**os.environ, "PYTHONIOENCODING": encoding}
    return subprocess.run(
        command, cwd=ROOT, env=environment, capture_output=True, check=True
    ).stdout


@pytest.mark.long
def test_a_console_that_is_not_utf8_shows_what_it_can():
    file = DATA / "typed" / "cp1251.dot"
    text = run("analyze", file, "--explain", encoding="cp866").decode("cp866")
    assert "Уклон" in text and "lambda" in text and "?" not in text
    assert "Уклон" in json.loads(run("analyze", file, "--json", encoding="cp1252"))["elements"]


@pytest.mark.long
def test_a_closed_pipe_ends_quietly():
    command = [sys.executable, "-m", "netmodel", "analyze", CASES / "comb_400.dot", "--json"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as job:
        job.stdout.close()
        assert job.stderr.read() == b""


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help_with_examples(cli, name):
    code, out, _ = cli(name, "--help")
    assert code == 0 and f"  netmodel {name} " in out.split("Options:")[0]
    assert name in cli("--help").out


def test_a_limit_that_simulation_does_not_use_is_not_ignored_in_silence(cli):
    code, out, err = cli("analyze", CASES / "bunker_700.dot", "--time-limit", "5", "--seed", "2")
    assert code == 0 and "because the layout has bunkers" in out
    assert "warning: time_limit had no effect" in err


def test_the_list_of_commands_is_not_cut_short(cli):
    assert "..." not in cli("--help").out.split("Commands:")[1]
