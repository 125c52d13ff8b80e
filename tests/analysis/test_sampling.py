"""Sampled answers against exact ones, on layouts that both can solve."""

import runpy

import numpy as np
import pytest
from numba.core import caching
from pytest import approx

import netmodel
from benchmarks import mines
from netmodel.analysis.monte_carlo import sampler, sampling_kernel
from netmodel.analysis.structure import edge_order
from tests.analysis import oracle


@pytest.fixture
def sampled(monkeypatch):
    """Analyze as if every core were too wide to sweep, with about 20,000 samples."""

    def analyze(mine, **options):
        with monkeypatch.context() as patch:
            patch.setattr(edge_order, "WIDEST", 0)
            return netmodel.analyze(mine, **options)

    monkeypatch.setattr(sampler, "PRECISION", 1)
    monkeypatch.setattr(sampler, "_WORK_FOR_DETAILS", 1e6)
    return analyze


def meshes():
    found = (oracle.random_dag(seed, failing=12) for seed in range(40))
    return [mine for mine in found if "sweep" in netmodel.analyze(mine).method][:6]


@pytest.mark.parametrize("mine", meshes())
def test_every_figure_agrees_with_the_exact_one(mine, sampled):
    exact, result = netmodel.analyze(mine), sampled(mine)
    # No figure varies by more than half the inflow, so this is over four standard errors.
    error = 4 * 0.5 / np.sqrt(20_000)
    assert result.certainty == result.review.certainty == result.certainty_of("loss") == "estimated"
    assert abs(result.throughput - exact.throughput) <= np.ptp(result.bounds)
    assert dict(result.routes) == approx(dict(exact.routes), abs=error)
    assert result.full_flow == approx(exact.full_flow, abs=error)
    flow_error = error * exact.all_working / 2
    for name, element in exact.elements.items():
        assert result.elements[name].loss == approx(element.loss, abs=flow_error)
    gains = dict(exact.review.capacity_gains)
    assert dict(result.review.capacity_gains) == approx(gains, abs=flow_error)
    shares = {(s.element, s.cause): s.shortfall for s in result.review.shares}
    assert sum(shares.values()) == approx(result.inflow - result.throughput)
    for share in exact.review.shares:
        assert shares.get((share.element, share.cause), 0) == approx(
            share.shortfall, abs=flow_error
        )
    assert any(step.rule == "core" for step in result.steps)


def test_the_interval_covers_the_exact_value_about_95_times_in_100(sampled, monkeypatch):
    monkeypatch.setattr(sampler, "_ENOUGH_FOR_A_VARIANCE", 3000)
    mine = mines.trunks(2, 4, seed=1)
    exact = netmodel.analyze(mine).throughput
    intervals = [sampled(mine, seed=seed).bounds for seed in range(300)]
    assert 0.91 <= np.mean([low <= exact <= high for low, high in intervals]) <= 0.99
    assert sampled(mine, seed=7).bounds == intervals[7]


def test_a_wide_mesh_is_sampled_by_itself(monkeypatch):
    monkeypatch.setattr(sampler, "PRECISION", 0.005)
    result = netmodel.analyze(mines.street_grid(16), time_limit=5)
    assert result.certainty == "estimated"
    assert result.bounds[0] < result.throughput < result.bounds[1] < result.all_working


def test_the_kernel_works_where_it_cannot_be_cached(monkeypatch):
    # What numba is left with when neither the package's folder nor the user's can be written.
    monkeypatch.setattr(caching.CacheImpl, "_locator_classes", [])
    kernel = runpy.run_path(sampling_kernel.__file__)
    one_edge = ([0, 1, 2], [0, 1], [1, 0], [0, 1], [[7, -1, -1]], [0, 1], [0])
    graph = kernel["Graph"](*(np.array(row, np.int64) for row in one_edge), np.zeros(1))
    room, scratch = np.array([7, 0], np.int64), np.empty((2, 3), np.int64)
    assert kernel["_fill"](graph, room, *scratch) == 7
