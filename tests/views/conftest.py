import pytest

import netmodel
from tests.support import layout


@pytest.fixture(scope="session")
def simulated():
    return netmodel.analyze(
        layout(
            "face bin belt shaft",
            face={"inflow": 500, "mtbf": 20, "mttr": 2},
            bin={"storage": 300},
            belt={"capacity": 600, "mtbf": 40, "mttr": 1},
        ),
        seed=7,
    )
