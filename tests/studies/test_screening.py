"""Large layouts: what is screened or predicted agrees with what is solved."""

import random

import networkx as nx
import numpy as np
import pytest

import netmodel
from netmodel.analysis.effort import Effort
from netmodel.engines.analytic import AnalyticEngine
from netmodel.studies.execution import task
from netmodel.studies.scenarios.variants import Variants
from netmodel.studies.uncertainty_analysis import study, tornado
from netmodel.studies.uncertainty_analysis.screening import Screen
from netmodel.studies.upgrades.option_sets import Choices, members
from netmodel.studies.upgrades.options_table import read_options
from tests.analysis import oracle
from tests.studies.mines import two_stages
from tests.support import layout


def with_causes(seed):
    graph, rng = oracle.random_layout(seed), random.Random(seed)
    graph.graph["failures"] = "independent" if seed % 4 == 0 else "line"
    limited = sorted(name for name, data in graph.nodes(data=True) if "capacity" in data)
    for number in range(3 * bool(limited)):
        graph.add_node(
            name := f"cause {number}", kind="cause", mu=1, derated_to=0.4 * (number == 2)
        )
        graph.nodes[name]["lambda"] = rng.uniform(0.05, 0.4)
        graph.add_edges_from((name, target) for target in rng.choices(limited, k=1 + number % 2))
    return graph


def solved(network):
    return AnalyticEngine().solve(network, Effort(), None, None).throughput


@pytest.mark.parametrize("seed", range(8))
def test_the_gradient_gives_every_element_s_effect_exactly(seed):
    variants = Variants.of(with_causes(seed))
    screen, now = Screen(variants.network, Effort()), solved(variants.network)
    for i, element in enumerate(variants.network.elements):
        if element.rates.gamma:
            scenario = {i: (("gamma", 0.7),)}
            move = screen.move(variants.elements(scenario))
            assert now + move == pytest.approx(solved(variants.build(scenario)), rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_the_bounds_of_upgrade_hold_with_causes(seed):
    graph, rng = with_causes(seed), random.Random(seed)
    rows = []
    for number in range(5):
        name = rng.choice([n for n in graph if n.startswith("cause")] * 3 + sorted(graph))
        menu = [("derated_to", rng.choice([0, 0.01, 0.9])), ("lambda", rng.uniform(0, 0.5))]
        change = rng.choice(menu) if name.startswith("cause") else ("capacity", rng.randint(0, 900))
        rows.append((f"option {number}", 1, name, *change))
    variants = Variants.of(graph)
    choices = Choices(variants, read_options(rows, variants, None, None)[0])
    assert choices.stays_exact(31)
    masks = [m for m in range(32) if not any(m & choices.rivals[n] for n in members(m))]
    flows = {mask: solved(variants.build(choices.scenario(mask))) for mask in masks}
    gains = choices.most_gains(31)
    for mask, flow in flows.items():
        assert all(flow <= flows[mask ^ 1 << n] + gains[n] + 1e-9 for n in members(mask))
        chosen = mask & rng.randrange(32)
        best = choices.optimistic(chosen, (mask | rng.randrange(32)) & ~chosen)
        assert flow <= solved(variants.build(best)) + 1e-9


def bridged():
    """Its crossover rules out batches."""
    rng = random.Random(1)
    mine = layout("f1 a0, f2 b0, a0 x b1", f1={"inflow": 600}, f2={"inflow": 300})
    for side in "ab":
        nx.add_path(mine, [*(f"{side}{i}" for i in range(4)), "out"])
    for data in mine.nodes.values():
        data.update(mtbf=rng.uniform(10, 90), mttr=rng.uniform(0.5, 3), capacity=700)
    return mine


def test_screened_inputs_and_predicted_draws_agree_with_solved_ones(monkeypatch):
    plain = netmodel.uncertainty(bridged(), spread=0.3, samples=120, jobs=1)
    monkeypatch.setattr(tornado, "FEW_INPUTS", 5)
    monkeypatch.setattr(study, "_BATCHED_SAMPLES", 120)
    quick = netmodel.uncertainty(bridged(), spread=0.3, jobs=1)
    assert [item.name for item in quick.inputs] == [item.name for item in plain.inputs]
    for ours, theirs in zip(quick.inputs, plain.inputs, strict=True):
        assert (ours.k_n_at_low, ours.certainty) == (pytest.approx(theirs.k_n_at_low), "exact")
    assert (quick.samples, quick.predicted_samples) == (120, 88)
    # The draws have the same inputs, so each prediction can be set against its own solution.
    assert np.std(quick.draws - plain.draws) < 0.25 * np.std(plain.draws)
    assert quick.band == pytest.approx(plain.band, abs=0.05 * np.ptp(plain.band))


def test_inputs_that_were_not_simulated_say_so(monkeypatch):
    monkeypatch.setattr(tornado, "FEW_INPUTS", 2)
    monkeypatch.setattr(tornado, "_LEADERS", 2)
    mine = two_stages("a bin b", bin={"storage": 600})
    options = {"samples": 20, "runs": 4, "hours": 500, "failures": "line"}
    result = netmodel.uncertainty(mine, spread=0.3, ranges="bin.storage=300:900", **options)
    assert {item.name for item in result.inputs if item.is_rough} == {"a.lambda", "a.mu"}
    assert "screened-inputs" in [warning.code for warning in result.warnings]


def test_racing_finds_a_bunker_and_the_belt_that_it_needs(monkeypatch):
    monkeypatch.setattr(task, "_QUICK_TO_SIMULATE", 1)
    mine = two_stages("a bin b", bin={"storage": 0})
    mine.nodes["b"]["capacity"] = 400
    mine.nodes["a"].update({"inflow": 400, "lambda": 0.005})
    rows = [("bunker", 5, "bin", "storage", 3000), ("wider", 5, "b", "capacity", 900)]
    rows += [(f"spares {i}", 5 + i, "b", "mu", 0.5 + i / 100) for i in range(4)]
    options = {"runs": 10, "hours": 2000, "failures": "line"}
    result = netmodel.upgrade(mine, rows, 10, **options)
    assert (result.chosen, result.optimal) == (("bunker", "wider"), False)
    assert result.method.startswith("screened exactly")
