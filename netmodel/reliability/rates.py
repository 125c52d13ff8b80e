"""The rates of a repairable element with two states, working and failed."""

from typing import NamedTuple


class Rates(NamedTuple):
    """Failure rate λ, repair rate μ and γ = λ/μ. Given γ alone, λ and μ are `None`."""

    lambda_: float | None
    mu: float | None
    gamma: float

    @property
    def availability(self) -> float:
        """Steady-state availability, A = μ/(λ + μ) = 1/(1 + γ)."""
        return 1 / (1 + self.gamma)


NEVER_FAILS = Rates(0.0, None, 0.0)
