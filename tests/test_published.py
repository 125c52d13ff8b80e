"""Systems from the literature. docs/validation.md lists them, and must show what is found here."""

import math

import networkx as nx
import pytest
from pytest import approx

import netmodel
from tests.support import ROOT

PAGE = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")

# Billinton and Allan, Reliability Evaluation of Power Systems (1996), appendix 2.
# (MW, unavailability, units), and the chance of an outage of so many MW or more.
UNITS = [
    (12, 0.02, 5), (20, 0.1, 4), (50, 0.01, 6), (76, 0.02, 4), (100, 0.04, 3),
    (155, 0.04, 4), (197, 0.05, 3), (350, 0.08, 1), (400, 0.12, 2),
]  # fmt: skip
OUTAGES = {
    100: 0.54760141, 200: 0.3813284, 265: 0.33556693, 400: 0.26187364, 556: 0.0845782,
    600: 0.06211297, 950: 0.00749197, 1200: 0.00079125, 1500: 4.043e-05,
}  # fmt: skip

# Zhou, Liu, Yu and Tao (2018), doi:10.1002/oca.2341, tables 1 and 4.
MTBF, MTTR = (20, 20, 30, 22, 30, 30, 20), (7, 10, 7, 5, 5, 8, 8)
# Buffers, the paper's approximation, and a separate simulation with its 95% half-width.
LINES = [
    ((24, 22, 11, 3), 0.616059, 0.6112, 0.0012),
    ((18, 19, 11, 8, 4), 0.60097, 0.5912, 0.0015),
    ((12, 15, 10, 8, 8, 7), 0.576695, 0.5583, 0.0011),
]


def test_the_ieee_reliability_test_system():
    system = nx.DiGraph(failures="independent")
    for size, unavailability, count in UNITS:
        for unit in range(count):
            system.add_node(f"{size} MW {unit}", inflow=size, availability=1 - unavailability)
            system.add_edge(f"{size} MW {unit}", "load")
    result = netmodel.analyze(system)
    assert (result.inflow, result.certainty) == (3405, "exact")
    for outage, published in OUTAGES.items():
        ours = 1 - result.chance_of(3405 - outage + 1)
        assert ours == approx(published, abs=1e-6)
        assert f"| {outage} | {published:.8f} | {ours:.8f} |" in PAGE


def test_the_wind_farm_of_multistatesystems_jl():
    farm = nx.DiGraph([("c1", "c2"), ("c4", "c3"), ("c2", "pcc"), ("c3", "pcc")])
    farm.add_node("wind", inflow=8, availability=0.7)
    for n in range(1, 5):
        farm.add_node(f"T{n}", capacity=2, kind="junction")
        farm.add_node(f"c{n}", capacity=4, availability=0.9)
        nx.add_path(farm, ["wind", f"T{n}", f"c{n}"])
    result = netmodel.analyze(farm, failures="independent")
    published = {0: 0.307, 2: 0.0126, 4: 0.11907, 6: 0.10206, 8: 0.45927}
    assert dict(result.distribution) == approx(published, rel=1e-12)
    assert result.throughput == approx(4.788, rel=1e-12)
    for flow, chance in result.distribution:
        assert f"| {flow:g} | {published[flow]:g} | {chance:g} |" in PAGE


@pytest.mark.parametrize(("buffers", "printed", "simulated", "half_width"), LINES)
def test_transfer_lines(buffers, printed, simulated, half_width):
    line = nx.DiGraph(failures="interlocked")
    line.add_node("M0", inflow=1, capacity=1, mtbf=MTBF[0], mttr=MTTR[0])
    for n, storage in enumerate(buffers, 1):
        line.add_node(f"B{n}", storage=storage)
        line.add_node(f"M{n}", capacity=1, mtbf=MTBF[n], mttr=MTTR[n])
        nx.add_path(line, [f"M{n - 1}", f"B{n}", f"M{n}"])
    result = netmodel.simulate(line, runs=100, hours=25_000)
    ours = (result.bounds[1] - result.bounds[0]) / 2
    # Three standard errors of the difference.
    assert abs(result.throughput - simulated) < 1.5 * math.hypot(half_width, ours) < 0.004
    row = next(row for row in PAGE.splitlines() if f"| {printed:g} |" in row)
    assert float(row.split("|")[-2].split("±")[0]) == approx(result.throughput, abs=3 * ours)
