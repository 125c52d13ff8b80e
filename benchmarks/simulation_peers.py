"""The comb in RePyability and in plain SimPy, and the longwall mine in plain SimPy."""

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


def simpy_longwall(hours):
    """`longwall.dot`, with its interlocks: the mean t/h, and the number of events."""
    import simpy

    env, draw = simpy.Environment(), random.Random(1)
    cycles = [[(21 / 60, 3500), (11 / 60, 1500), (13 / 60, 0)], *[[(0.02, 600), (0.18, 0)]] * 3]
    is_up = {"longwall": True, "gate": True, "trunk": True}
    rates = [0.0] * len(cycles)
    # Each process works something off at a speed, and is interrupted when that changes.
    speeds, processes = {}, {}
    tonnes = since = flow = events = 0

    def update():
        nonlocal tonnes, since, flow, events
        tonnes += flow * (env.now - since)
        since, events = env.now, events + 1
        runs = [all(is_up.values()), *[is_up["trunk"]] * 3]
        offered = sum(rate * on for rate, on in zip(rates, runs, strict=True))
        flow = min(offered, 2500)
        new = {"longwall": runs[0], "gate": runs[0], "trunk": is_up["trunk"]}
        for face, (rate, on) in enumerate(zip(rates, runs, strict=True)):
            new[face] = on and (rate * flow / offered if rate else 1)
        for key, speed in new.items():
            if speed != speeds.get(key):
                speeds[key] = speed
                if processes[key] is not env.active_process and env.now and is_up.get(key, True):
                    processes[key].interrupt()

    def work_off(key, amount):
        while True:
            speed, began = speeds[key], env.now
            try:
                yield env.timeout(max(amount, 0) / speed) if speed else env.event()
                return
            except simpy.Interrupt:
                amount -= speed * (env.now - began)

    def face(number):
        while True:
            for length, rate in cycles[number]:
                rates[number] = rate
                update()
                yield from work_off(number, length * (rate or 1) * draw.gammavariate(25, 0.04))

    def failures(name, lambda_):
        yield env.timeout(0)
        while True:
            yield from work_off(name, draw.expovariate(lambda_))
            is_up[name] = False
            update()
            yield env.timeout(draw.expovariate(1))
            is_up[name] = True
            update()

    processes |= {number: env.process(face(number)) for number in range(len(cycles))}
    for name, lambda_ in (("longwall", 0.16), ("gate", 0.025), ("trunk", 0.025)):
        processes[name] = env.process(failures(name, lambda_))
    env.run(hours)
    return tonnes / hours, events
