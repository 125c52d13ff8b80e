"""A published formula's figures, beside the exact ones."""

from collections.abc import Mapping
from dataclasses import dataclass

from netmodel.idlers._numerics import Chances
from netmodel.support.frozen_record import Frozen, Record


@dataclass(frozen=True)
class Approximation(Record):
    """What a paper's formula gives, and the `exact` figures under the same keys.

    The keys are among `reliability`, `stop_chance`, `mttf`, `mean_waiting` and `mean_working`.
    `exact` is empty where the exact figures would take too long.
    """

    source: str
    values: Mapping[str, float]
    exact: Mapping[str, float]


def of_chances(equations: str, printed: Chances, exact: Chances | None) -> Approximation:
    """An approximation to R at one time, from Dmitrieva and Sizin."""
    return Approximation(f"Dmitrieva and Sizin {equations}", _figures(printed), _figures(exact))


def _figures(chances: Chances | None) -> Mapping[str, float]:
    if chances is None:
        return Frozen({})
    return Frozen({"reliability": chances.running.item(), "stop_chance": chances.stopped.item()})
