"""The reference layouts, whose answers come from separate code."""

import numpy as np
import pytest
from pytest import approx

import netmodel
from tests.analysis.test_against_enumeration import has_exact_levels
from tests.support import CASES, EXPECTED

SOLVED = [name for name in EXPECTED if not any(k in name for k in ("bunker", "crew", "idler"))]


@pytest.mark.parametrize("failures", ["line", "independent"])
@pytest.mark.parametrize("name", SOLVED)
def test_throughput(name, failures):
    result = netmodel.analyze(netmodel.read(CASES / name), failures=failures)
    assert result.certainty == "exact"
    assert has_exact_levels(result)
    assert result.throughput == approx(EXPECTED[name]["throughput"][failures], rel=1e-12)
    assert result.bounds == (result.throughput, result.throughput)
    flows, chances = np.array(result.distribution).T
    assert len(flows) <= 2000
    assert (chances.sum(), flows @ chances) == approx((1, result.throughput), rel=1e-12)


@pytest.mark.parametrize("name", [name for name in SOLVED if "loss" in EXPECTED[name]])
def test_distribution_and_loss(name):
    result = netmodel.analyze(netmodel.read(CASES / name))
    expected = EXPECTED[name]
    assert np.array(result.distribution) == approx(np.array(expected["distribution"]), rel=1e-9)
    losses = {element: result.elements[element].loss for element in expected["loss"]}
    assert losses == approx(expected["loss"], rel=1e-9)
