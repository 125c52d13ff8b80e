"""Theory beside simulation, as in Table 1 of Braginets and Mishchenko, "Determination of
coefficient of carrying capacity of the systems of underground conveyer transport of coal mines".

The paper does not give its inputs, so these are invented, and the figures differ from its own.
What is repeated is its claim: K_n depends on the mean times, whatever their laws.
Run it with `python examples/table_1.py`.
"""

import networkx as nx

import netmodel

# Four levels gather five faces. Times are mean hours of running, and of repair.
INFLOWS = [300, 250, 400, 350, 200]
BELTS_OF_A_FACE = [(20, 1.5), (30, 1.2)]
BELTS_OF_A_LEVEL = [(25, 1.5), (40, 1.6)]
# The deviation of a normal time, over its mean.
NORMAL_CV = 0.3
LAWS = [("exponential", "exponential"), ("exponential", "normal"), ("normal", "normal")]


def mine_with(uptime_law, repair_law):
    laws = {"uptime_law": uptime_law, "repair_law": repair_law}
    laws["uptime_cv"] = NORMAL_CV if uptime_law == "normal" else 1
    laws["repair_cv"] = NORMAL_CV if repair_law == "normal" else 1
    mine = nx.DiGraph()

    def add_line(name, belts, end):
        names = [f"{name}, belt {number}" for number in range(1, len(belts) + 1)]
        for belt, (mtbf, mttr) in zip(names, belts, strict=True):
            mine.add_node(belt, mtbf=mtbf, mttr=mttr, **laws)
        nx.add_path(mine, [name, *names, end])

    levels = len(INFLOWS) - 1
    for face, inflow in enumerate(INFLOWS):
        add_line(f"face {face + 1}", BELTS_OF_A_FACE, f"level {max(face, 1)}")
        mine.nodes[f"face {face + 1}"]["inflow"] = inflow
    for level in range(1, levels):
        add_line(f"level {level}", BELTS_OF_A_LEVEL, f"level {level + 1}")
        mine.nodes[f"level {level}"]["kind"] = "junction"
    return mine


def experiment():
    """For each pair of laws: the two laws, K_n in theory and as simulated, and the 95% margin."""
    face, level = (
        sum(mttr / mtbf for mtbf, mttr in belts) for belts in (BELTS_OF_A_FACE, BELTS_OF_A_LEVEL)
    )
    theory = netmodel.fractal_recursion(
        INFLOWS, [face] * len(INFLOWS), [level] * (len(INFLOWS) - 2)
    )
    rows = []
    for laws in LAWS:
        result = netmodel.simulate(mine_with(*laws), hours=8760, runs=200)
        margin = (result.bounds[1] - result.throughput) / result.inflow
        rows.append((*laws, theory, result.k_n, margin))
    return rows


if __name__ == "__main__":
    print(f"{'running':<13}{'repair':<13}{'theory':<8}simulation (95% interval)")
    for uptime_law, repair_law, theory, simulated, margin in experiment():
        print(f"{uptime_law:<13}{repair_law:<13}{theory:<8.4f}{simulated:.4f} +/- {margin:.4f}")
