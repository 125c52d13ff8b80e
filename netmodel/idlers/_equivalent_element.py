"""From a line to the λ and μ of an element."""

from dataclasses import dataclass, fields
from typing import TypeAlias

from netmodel.idlers._birth_death import BirthDeath
from netmodel.idlers._checks import positive, refuse
from netmodel.idlers._crews import Crews
from netmodel.idlers._k_out_of_n import KOutOfN
from netmodel.idlers._non_repairable import NonRepairableLine
from netmodel.idlers._repairable import RepairableLine
from netmodel.idlers._standby import Stages, Standby
from netmodel.idlers._window import Window

Line: TypeAlias = KOutOfN | Window | Standby | Stages | BirthDeath | Crews

# A stop that outlasts any float is given this μ, so that γ = λ/μ stays finite.
_LEAST_MU = 1e-300

_WORDING = {
    "idlers": "{} idlers",
    "life": "mean life {:g} h",
    "shape": "shape {:g}",
    "window": "window {}",
    "tolerance": "tolerance {}",
    "mu": "replacement rate {:g} /h",
    "crews": "crews {}",
}


@dataclass(frozen=True)
class EquivalentElement:
    """The stops that a line causes. `mu` is NaN if the length of a stop is not known."""

    lambda_: float
    mu: float
    description: str
    warnings: tuple[str, ...]


def parameters(line: Line) -> dict[str, float | tuple[float, ...]]:
    return {field.name: getattr(line, field.name) for field in fields(line)}


def described(line: Line) -> str:
    """The model and its numbers, in a few words."""
    if isinstance(line, Stages):
        return f"{line.model}, stage rates {', '.join(f'{rate:g}' for rate in line.rates)} /h"
    numbers = [_WORDING[name].format(value) for name, value in parameters(line).items()]
    return ", ".join([line.model, *numbers])


def as_element(line: Line, stop: float | None, renewal: float | None) -> EquivalentElement:
    if isinstance(line, RepairableLine):
        lambda_, mu, working, warnings = _repaired(line)
    else:
        lambda_, working, warnings = _wearing(line, renewal)
        mu = float("nan")
        if stop is not None:
            refuse(positive("idler_stop", stop))
            mu = 1 / stop
            working += f", μ = 1/{stop:g} = {mu:.6g} /h"
    return EquivalentElement(lambda_, mu, f"{described(line)}: {working}", warnings)


def _wearing(line: NonRepairableLine, renewal: float | None) -> tuple[float, str, tuple[str, ...]]:
    if renewal is None:
        lambda_ = line.stop_rate()
        return lambda_, f"λ = 1/MTTF = 1/{line.mttf:.6g} = {lambda_:.6g} /h", ()
    running, stopped = line.running_time(renewal), line.stop_chance(renewal)
    lambda_ = stopped / running
    working = (
        f"renewed at τ = {renewal:g} h, λ = (1 − R(τ))/(mean run to τ) = "
        f"{stopped:.6g}/{running:.6g} = {lambda_:.6g} /h"
    )
    harm = "idler_renewal makes stops more frequent, since new idlers fail most at a shape below 1"
    return lambda_, working, (harm,) if lambda_ * line.mttf > 1 + 1e-6 else ()


def _repaired(line: RepairableLine) -> tuple[float, float, str, tuple[str, ...]]:
    lambda_, k = line.stop_rate(), line.tolerance
    mu = max(line.restart_rate(), _LEAST_MU * max(lambda_, 1))
    running, stopped = line.at_most(k), line.stop_chance()
    working = (
        f"f = {lambda_ * running:.6g} stops/h, "
        f"λ = f/P(j ≤ {k}) = f/{running:.6g} = {lambda_:.6g} /h, "
        f"μ = f/P(j > {k}) = f/{stopped:.6g} = {mu:.6g} /h"
    )
    if mu > line.restart_rate():
        working += " (a floor: the true μ is smaller still)"
    if line.load < 1 - 1e-12:
        return lambda_, mu, working, ()
    remedy = "idler_mu or idler_crews" if isinstance(line, Crews) else "idler_mu"
    outpaced = (
        f"idler failures outpace repairs (θ = {line.load:.4g}), so {line.mean_waiting():.6g} of "
        f"{line.idlers} idlers wait on average; raise {remedy}"
    )
    return lambda_, mu, working, (outpaced,)
