"""Studies of mines with cycles, start-ups, rosters, causes and cargo."""

import json
import math

import pytest

import netmodel
from tests.studies.mines import OPERATION

ANSWERS = json.loads((OPERATION / "expected.json").read_text(encoding="utf-8"))
SHORT = {"runs": 20, "hours": 4368}


def mine(name):
    return netmodel.read(OPERATION / f"{name}.dot")


def agrees(figure, truth, error=0.0):
    """Within about four standard errors: the whole width of a 95% interval."""
    width = math.hypot(figure.bounds[1] - figure.bounds[0], 4 * error)
    return figure.throughput == pytest.approx(truth, abs=width, rel=1e-9)


@pytest.mark.parametrize(
    "name",
    ["cycle_steps", "cycle_bin", "resume_level", "startup_tree", "roster", "longwall", "derated",
     "power_cut", "campaigns"],
)  # fmt: skip
def test_a_scenario_loses_no_feature_to_its_control_variate(name):
    answer = ANSWERS[f"{name}.dot"]
    design = netmodel.compare([mine(name)] * 2, **SHORT).designs[0]
    assert agrees(design, answer["throughput"], answer.get("standard_error", 0))
    assert design.bounds[1] - design.bounds[0] < 0.04 * design.throughput
