"""From any two of λ, μ and γ, in any of their forms, to all three."""

from collections.abc import Mapping

from netmodel.errors import LayoutError
from netmodel.network.input.headings import canonical
from netmodel.reliability.rates import NEVER_FAILS, Rates

# Which of λ, μ and γ each attribute states.
QUANTITY_OF = {
    "lambda": "lambda",
    "mtbf": "lambda",
    "mu": "mu",
    "mttr": "mu",
    "gamma": "gamma",
    "availability": "gamma",
}

_AGREEMENT = 0.02


def subject_of(key: object) -> str:
    """What a key sets: `MTTR (min)` and `mu` both set μ."""
    name = canonical(key)
    return QUANTITY_OF.get(name, name)


def stated_rates(values: Mapping[str, float]) -> tuple[float | None, float | None, float | None]:
    """λ, μ and γ as far as `values` state them."""
    lambda_, mu, gamma = values.get("lambda"), values.get("mu"), values.get("gamma")
    if "mtbf" in values:
        lambda_ = _agreed(lambda_, 1 / values["mtbf"], "lambda", "1/mtbf")
    if "mttr" in values:
        mu = _agreed(mu, 1 / values["mttr"], "mu", "1/mttr")
    if "availability" in values:
        share = values["availability"]
        gamma = _agreed(gamma, (1 - share) / share, "gamma", "1/availability - 1")
    if lambda_ is None and gamma is None and "lambda_per_km" in values:
        # It fails by the kilometre alone.
        lambda_ = 0.0
    return lambda_, mu, gamma


def complete_rates(lambda_: float | None, mu: float | None, gamma: float | None) -> Rates:
    """All three from those given. Nothing given means that the element never fails."""
    if lambda_ is not None and mu is not None:
        return Rates(lambda_, mu, _agreed(lambda_ / mu, gamma, "lambda/mu", "gamma"))
    if gamma is None:
        if mu is not None:
            raise LayoutError("mu (or mttr) alone is not enough: add lambda, mtbf or gamma")
        if lambda_:
            raise LayoutError("lambda (or mtbf) alone is not enough: add mu, mttr or gamma")
        return NEVER_FAILS
    if mu is not None:
        return Rates(gamma * mu, mu, gamma)
    if lambda_ is None:
        return Rates(None, None, gamma) if gamma else NEVER_FAILS
    if bool(lambda_) != bool(gamma):
        raise LayoutError(
            f"the rates disagree: lambda is {lambda_:g} and gamma is {gamma:g}, "
            "but either both are 0 or neither is"
        )
    return Rates(lambda_, lambda_ / gamma, gamma) if gamma else NEVER_FAILS


def _agreed(first: float | None, second: float | None, first_name: str, second_name: str) -> float:
    if first is None:
        assert second is not None
        return second
    if second is not None and abs(first - second) > _AGREEMENT * max(first, second) * (1 + 1e-9):
        raise LayoutError(
            f"the rates disagree by more than 2%: {first_name} is {first:.4g} "
            f"but {second_name} is {second:.4g}"
        )
    return first
