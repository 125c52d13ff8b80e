"""Carried flow, loads and outlets: against linear programmes, closed forms and symmetry."""

import math
import random
from collections import defaultdict
from pathlib import Path

import networkx as nx
import pytest
from pytest import approx

import netmodel
from benchmarks import mines
from netmodel.analysis.measures import carried_flow, outlet_use
from tests.analysis import oracle, state_oracle
from tests.analysis.test_against_enumeration import assumption, close, seeds

EXAMPLES = Path(__file__).parents[2] / "examples"


def by_name(result):
    return dict(zip(result.elements, result._details.loads().values, strict=True))


def prioritised(mine, seed):
    rng = random.Random(seed)
    for name in rng.sample(list(mine), min(seed % 4, len(mine))):
        mine.nodes[name]["priority"] = rng.choice((-1, 1, 1, 2))
    return mine


@seeds(12)
def test_flows_and_loads_follow_the_flow_rule(seed):
    shape = oracle.random_tree if seed % 3 == 0 else oracle.random_layout
    mine = state_oracle.with_causes(prioritised(shape(seed, failing=1), seed), seed, seed % 2)
    result, rule = netmodel.analyze(mine), state_oracle.FlowRule(mine)
    means, peaks, full, held = (defaultdict(float) for _ in range(4))
    for now, failed, chance in state_oracle.states(mine, "line"):
        flows = rule.flows(now, failed)
        for key, flow in flows.items():
            means[key] += chance * flow
            peaks[key] = max(peaks[key], flow)
        for name, data in now.nodes(data=True):
            full[name] += chance * (0 < data.get("capacity", 0) < flows[name] + 1e-3)
            held[name] += chance * (1e-3 < flows[name,] < data.get("inflow", 0) - 1e-3)
    assert result.certainty_of("carried") == result._details.loads().certainty == "exact"
    assert dict(result.carried) == approx({name: means[name] for name in mine}, abs=1e-4)
    assert dict(result.arrow_flows) == approx({a: means[a] for a in rule.arrows}, abs=1e-4)
    for name, load in by_name(result).items():
        assert load.peak == approx(peaks[name], abs=1e-4)
        assert (load.full, load.held_back) == close((full[name], held[name]))


def test_faces_are_cut_back_by_one_fraction_unless_another_belt_holds_them_lower():
    mine = nx.DiGraph([("a", "gate"), ("gate", "trunk"), ("b", "trunk"), ("c", "trunk")])
    nx.set_node_attributes(mine, {"a": 1000, "b": 600, "c": 200}, "inflow")
    nx.set_node_attributes(mine, {"gate": 300, "trunk": 900}, "capacity")
    carried = netmodel.analyze(mine).carried
    assert [carried[face] for face in "abc"] == close([300, 450, 150])
    mine.nodes["gate"]["capacity"] = 800
    carried = netmodel.analyze(mine).carried
    assert [carried[face] for face in "abc"] == close([500, 300, 100])


def test_crossovers_are_nearly_idle():
    result = netmodel.analyze(netmodel.read(EXAMPLES / "crossovers.dot"))
    crossing = [flow for name, flow in result.carried.items() if name.startswith("Cross")]
    assert result.certainty_of("carried") == "exact"
    assert len(crossing) == 4 and 0 < min(crossing) <= max(crossing) < 0.03 * result.throughput


@seeds(10)
def test_names_change_no_carried_flow_even_when_it_is_sampled(seed, monkeypatch):
    monkeypatch.setattr(carried_flow, "_MOST_MESH_STATES", 64)
    mine = prioritised(oracle.random_layout(seed, failing=30 if seed % 2 else 4), seed)
    mine = state_oracle.with_causes(mine, seed, seed % 3)
    other, names = state_oracle.renamed(mine, seed)
    one, two = netmodel.analyze(mine), netmodel.analyze(other)
    assert {names[n]: flow for n, flow in one.carried.items()} == close(dict(two.carried))


@pytest.mark.parametrize(("flights", "certainty"), [(2, "exact"), (12, "estimated")])
def test_mirror_images_carry_the_same(flights, certainty):
    result = netmodel.analyze(mines.trunks(2, flights))
    assert result.certainty_of("carried") == certainty
    loads = by_name(result)
    for name in result.carried:
        head, _, flight = name.partition("_")
        mirror = head.translate(str.maketrans("01", "10")) + _ + flight
        assert result.carried[name] == close(result.carried[mirror])
        assert vars(loads[name]) == close(vars(loads[mirror]))


@seeds(24)
def test_outlets(seed):
    mine, failures = oracle.random_layout(seed, failing=3), assumption(seed)
    if seed % 4 == 0:
        mine = nx.union(mine, oracle.random_tree(seed, failing=2), rename=("", "other "))
        nx.set_node_attributes(mine, {name: "outlet" for name in mine if not mine[name]}, "kind")
    mine = state_oracle.with_causes(mine, seed, seed % 3)
    result = netmodel.analyze(mine, failures=failures)
    outlets, certainty = result._details.outlets()
    assert certainty == "exact"
    assert set(outlets) == {name for name in mine if not mine[name]}
    for name, use in outlets.items():
        assert use.delivered == close(result.carried[name])
        assert use.annual_tonnes == close(use.delivered * 8760)
        capacity = mine.nodes[name].get("capacity")
        assert use.fed == (close(use.delivered / capacity) if capacity else None)
        assert (use.starved is None) == (not capacity)


@seeds(6)
def test_an_outlet_is_starved_while_it_works_and_gets_nothing(seed):
    mine = oracle.random_layout(seed, failing=2)
    if seed % 4 == 0:
        mine = nx.union(oracle.random_tree(seed, 1), oracle.random_tree(-seed, 1), rename="ab")
    outlets = [name for name in mine if not mine[name]]
    for name in outlets:
        mine.nodes[name]["capacity"] = 450
    mine = state_oracle.with_causes(mine, seed, seed % 2)
    rule, starved = state_oracle.FlowRule(mine), dict.fromkeys(outlets, 0)
    for now, failed, chance in state_oracle.states(mine, "independent"):
        flows = rule.flows(now, failed)
        for name in set(outlets) - failed:
            starved[name] += chance * (flows[name] < 1e-3)
    found = netmodel.analyze(mine, failures="independent")._details.outlets().values
    assert {name: use.starved for name, use in found.items()} == close(starved)


def test_an_outlet_in_a_line_is_starved_while_the_rest_of_it_is_down():
    mine = nx.DiGraph([("face", "mill")])
    mine.nodes["face"].update(inflow=100, gamma=0.2)
    mine.nodes["mill"].update(capacity=150, gamma=0.05)
    [mill] = netmodel.analyze(mine)._details.outlets().values.values()
    assert (mill.delivered, mill.fed, mill.starved) == close((80, 80 / 150, 0.16))


def two_shafts(size):
    """A tree whose coal takes the second shaft only while the first has failed."""
    mine = mines.tree(size)
    mine.add_node("first", kind="outlet", gamma=0.25)
    mine.add_node("second", kind="outlet", priority=-1)
    mine.add_edges_from([("C0", "first"), ("C0", "second")])
    return mine


def test_outlets_are_estimated_where_carried_flow_is_refused(monkeypatch):
    monkeypatch.setattr(carried_flow, "MOST_LINES", outlet_use._MOST_LINES)
    result = netmodel.analyze(two_shafts(1200))
    with pytest.raises(netmodel.LayoutError, match="carried flows need at most"):
        _ = result.carried
    outlets, certainty = result._details.outlets()
    assert certainty == "estimated"
    assert math.fsum(use.delivered for use in outlets.values()) == close(result.throughput)
    assert outlets["second"].delivered == approx(0.2 * result.throughput, rel=0.02)
