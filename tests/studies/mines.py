"""Small mines, and the closed form of the two-stage fluid queue."""

import numpy as np

from tests.support import CASES, DATA, EXAMPLES, layout

COLLIERY = EXAMPLES / "colliery.dot"
BUNKER_700 = CASES / "bunker_700.dot"
DECISIONS, OPERATION = DATA / "decisions", DATA / "cases" / "operation"
# Enough for simulated figures to a few parts in ten thousand, in a few milliseconds.
# Setting `failures` spares the check with interlocked belts.
BRIEF = {"runs": 40, "hours": 8760, "failures": "line"}


def one_belt(**belt):
    return layout("face belt", face={"inflow": 600}, belt={"mtbf": 18, "mttr": 2, **belt})


def two_stages(route="a b", **more):
    """`bunker_700.dot` without its bunker."""
    a, b = {"lambda": 0.05, "mu": 0.5, "inflow": 500}, {"lambda": 0.08, "mu": 0.4, "capacity": 700}
    return layout(route, a=a, b=b, **more)


def fluid_queue(storage):
    """The t/h of `bunker_700.dot`, from the spectral solution of the level's distribution."""
    a, b = np.array([[-0.05, 0.05], [0.5, -0.5]]), np.array([[-0.08, 0.08], [0.4, -0.4]])
    # The states are: both up, only a up, only b up, neither.
    generator = np.kron(a, np.eye(2)) + np.kron(np.eye(2), b)
    chances = np.kron([0.5, 0.05], [0.4, 0.08]) / (0.55 * 0.48)
    drift = np.array([-200.0, 500, -700])
    # With both down the level stands still, so that state is folded into the others.
    moving = generator[:3, :3] - np.outer(generator[:3, 3], generator[3, :3]) / generator[3, 3]
    rates, shapes = np.linalg.eig((moving / drift).T)

    def below(level):
        return shapes * np.exp(rates * level)

    # A rising level is never at 0, and a falling one never at the top.
    conditions = np.array([below(0)[1], below(storage)[0], below(storage)[2]])
    weights = np.linalg.solve(conditions, [0, chances[0], chances[2]])
    blocked = chances[1] - (below(storage) @ weights)[1]
    return float(500 * (chances[0] + chances[1] - blocked.real))
