"""Invented layouts of any size."""

import itertools
import random

import networkx as nx

RATES = {"lambda": 0.01, "mu": 0.5}


def comb(faces: int, capacity_share: float = 0.6, seed: int | None = None) -> nx.DiGraph:
    """A trunk with a face at each belt. With a seed, the faces' rates are unequal and not round."""
    rng = random.Random(seed)
    inflows = [100 if seed is None else rng.uniform(50, 150) for _ in range(faces)]
    mine = nx.DiGraph()
    for i, inflow in enumerate(inflows):
        mine.add_node(f"F{i}", inflow=inflow, **RATES)
        mine.add_node(f"T{i}", capacity=capacity_share * sum(inflows), **RATES)
        mine.add_edge(f"F{i}", f"T{i}")
    nx.add_path(mine, [f"T{i}" for i in range(faces)])
    return mine


def chain(size: int) -> nx.DiGraph:
    mine = nx.DiGraph()
    mine.add_nodes_from((f"C{i}", {"lambda": 1e-5, "mu": 0.5}) for i in range(size))
    nx.add_path(mine, list(mine))
    mine.nodes["C0"]["inflow"] = 500
    return mine


def tree(size: int, reach: int | None = None) -> nx.DiGraph:
    """Each belt discharges onto a random earlier one; a short `reach` makes the tree deep."""
    rng = random.Random(size)
    mine = nx.DiGraph(
        (f"C{i}", f"C{rng.randrange(max(i - (reach or i), 0), i)}") for i in range(1, size)
    )
    for name, data in mine.nodes(data=True):
        data.update({"lambda": rng.uniform(1e-5, 1e-4), "mu": rng.uniform(0.5, 2)})
        if not mine.in_degree(name):
            data["inflow"] = rng.uniform(100, 600)
    return mine


def trunks(count: int, flights: int, seed: int | None = None) -> nx.DiGraph:
    """Trunks side by side, with a crossover each way between neighbours at every transfer.

    With a seed, the belts differ in rates and capacity.
    """
    rng = random.Random(seed)

    def belt(*capacities: int) -> dict[str, float]:
        if seed is None:
            return {**RATES, "capacity": 100}
        rates = {"lambda": rng.uniform(0.005, 0.06), "mu": rng.uniform(0.4, 2)}
        return {**rates, "capacity": rng.choice(capacities)}

    mine = nx.DiGraph()
    for trunk in range(count):
        names = [f"T{trunk}_{flight}" for flight in range(flights)]
        mine.add_nodes_from((name, belt(800, 1000, 1200)) for name in names)
        mine.nodes[names[0]]["inflow"] = 100 if seed is None else 700
        nx.add_path(mine, [*names, "shaft"])
    for trunk, flight in itertools.product(range(count - 1), range(flights - 1)):
        for one, other in ((trunk, trunk + 1), (trunk + 1, trunk)):
            name = f"X{one}{other}_{flight}"
            mine.add_node(name, **belt(500))
            nx.add_path(mine, [f"T{one}_{flight}", name, f"T{other}_{flight + 1}"])
    return mine


def grid(side: int) -> nx.DiGraph:
    """Faces along the top row and outlets along the bottom; each belt feeds the three below."""
    rng = random.Random(side)
    mine = nx.DiGraph()
    for row, column in itertools.product(range(side), repeat=2):
        rates = {"lambda": rng.uniform(0.005, 0.06), "mu": rng.uniform(0.4, 2)}
        mine.add_node(f"G{row}_{column}", capacity=rng.choice((800, 1000, 1200)), **rates)
        if row:
            above = range(max(column - 1, 0), min(column + 2, side))
            mine.add_edges_from((f"G{row - 1}_{other}", f"G{row}_{column}") for other in above)
    for column in range(side):
        mine.nodes[f"G0_{column}"]["inflow"] = 700
        mine.nodes[f"G{side - 1}_{column}"]["kind"] = "outlet"
    return mine


def street_grid(side: int) -> nx.DiGraph:
    """Faces down the first column and outlets down the last; belts feed across and down."""
    mine = nx.DiGraph()
    rng = random.Random(side)
    for row, column in itertools.product(range(side), repeat=2):
        rates = {"lambda": rng.uniform(0.005, 0.06), "mu": rng.uniform(0.4, 2)}
        mine.add_node(f"G{row}_{column}", capacity=rng.choice((800, 1000, 1200)), **rates)
        mine.add_edge(f"G{row}_{column}", f"G{row}_{column + 1}" if column + 1 < side else "shaft")
        if row:
            mine.add_edge(f"G{row - 1}_{column}", f"G{row}_{column}")
        if not column:
            mine.nodes[f"G{row}_0"]["inflow"] = 700
    return mine


def districts(count: int, causes: bool) -> nx.DiGraph:
    """Twenty elements to a district: four faces with three belts each, a main and a trunk.

    With `causes`, every belt has a drive that derates it, and a substation stops each district.
    """
    rng, mine = random.Random(count), nx.DiGraph()
    for district in range(count):
        belts = {f"M{district}_{n}": 1600 for n in range(2)}
        belts |= {f"T{district}_{n}": 1500 * (district + 1) for n in range(2)}
        nx.add_path(mine, [*belts, f"T{district + 1}_0"][: 4 + (district + 1 < count)])
        faces = [f"F{district}_{n}" for n in range(4)]
        for face in faces:
            gates = [f"{face}_G{n}" for n in range(3)]
            nx.add_path(mine, [face, *gates, f"M{district}_0"])
            mine.add_node(face, inflow=rng.choice((300, 400, 500)), **RATES)
            belts |= dict.fromkeys(gates, 600)
        for belt, capacity in belts.items():
            mine.add_node(belt, capacity=capacity, mtbf=rng.uniform(200, 600), mttr=1)
        if causes:
            for belt in belts:
                drive = {"kind": "cause", "derated_to": 0.65, "mtbf": rng.uniform(2e3, 6e3)}
                mine.add_node(f"{belt} drive", mttr=24, **drive)
                mine.add_edge(f"{belt} drive", belt)
            mine.add_node(f"Substation {district}", kind="cause", mtbf=500, mttr=3)
            mine.add_edges_from((f"Substation {district}", name) for name in [*faces, *belts])
    return mine


def powered_trunks(substations: int) -> nx.DiGraph:
    """Twin trunks with crossovers. Each substation feeds three flights of one trunk."""
    mine = trunks(2, 3 * substations // 2, seed=1)
    for number in range(substations):
        stretch, trunk = divmod(number, 2)
        mine.add_node(name := f"Substation {number}", kind="cause", mtbf=500, mttr=3)
        mine.add_edges_from((name, f"T{trunk}_{3 * stretch + flight}") for flight in range(3))
    return mine
