"""The comb, simulated by RePyability and by a plain SimPy model, with independent failures."""

import random

LAMBDA, MU, INFLOW = 0.01, 0.5, 100.0
FACES = 10


def repyability_comb():
    """Its compiled engine at its fastest: it is asked only whether anything gets through."""
    import surpyval
    from repyability import RepairableRBD

    edges = [("in", f"F{i}") for i in range(FACES)] + [(f"F{i}", f"T{i}") for i in range(FACES)]
    edges += [(f"T{i}", f"T{i + 1}") for i in range(FACES - 1)] + [(f"T{FACES - 1}", "out")]
    laws = {
        "reliability": surpyval.Exponential.from_params([LAMBDA]),
        "repairability": surpyval.Exponential.from_params([MU]),
    }
    diagram = RepairableRBD(edges, {f"{kind}{i}": laws for kind in "FT" for i in range(FACES)})

    def simulate(runs):
        options = {"engine": "numba", "control_variate": False, "conditional": False}
        return diagram.availability(8760, mc_samples=runs, seed=1, **options)

    return simulate


def simpy_comb(hours, capacity):
    """The mean t/h, and the number of events."""
    import simpy

    env, draw = simpy.Environment(), random.Random(1)
    faces, trunk = [True] * FACES, [True] * FACES
    tonnes = since = events = 0

    def count():
        nonlocal tonnes, since
        flow = 0.0
        for face_is_up, belt_is_up in zip(faces, trunk, strict=True):
            flow = min(flow + INFLOW * face_is_up, capacity) if belt_is_up else 0.0
        tonnes += flow * (env.now - since)
        since = env.now

    def element(states, i):
        nonlocal events
        while True:
            yield env.timeout(draw.expovariate(LAMBDA if states[i] else MU))
            count()
            states[i] = not states[i]
            events += 1

    for states in (faces, trunk):
        for i in range(FACES):
            env.process(element(states, i))
    env.run(hours)
    count()
    return tonnes / hours, events
