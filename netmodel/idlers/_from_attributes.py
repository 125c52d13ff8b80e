"""A line from the `idler_*` attributes, which arrive parsed, in hours and metres."""

import math
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Any

from netmodel.errors import LayoutError
from netmodel.idlers._birth_death import BirthDeath, repair_design
from netmodel.idlers._checks import refuse
from netmodel.idlers._crews import Crews, crews_needed
from netmodel.idlers._equivalent_element import EquivalentElement, Line, as_element
from netmodel.idlers._k_out_of_n import KOutOfN
from netmodel.idlers._results import LineResult
from netmodel.idlers._standby import Standby
from netmodel.idlers._summary import summarize
from netmodel.idlers._window import Window

Values = Mapping[str, Any]

_SCHEMES = (KOutOfN, Window, Standby, BirthDeath, Crews)
_WEARING = (KOutOfN.model, Window.model, Standby.model)

# The models that use each attribute, apart from those that all use.
_USERS = {
    "idler_shape": (KOutOfN.model, Window.model),
    "idler_window": (Window.model,),
    "idler_stop": _WEARING,
    "idler_renewal": _WEARING,
    "idler_mu": (BirthDeath.model, Crews.model),
    "idler_crews": (Crews.model,),
}
_NEEDED = {
    "idler_tolerance": "the most failed idlers with which the belt still runs",
    "idler_window": "how many neighbouring idlers the tolerance applies to",
    "idler_stop": "the mean length of a stop caused by idlers",
    "idler_mu": "the replacement rate",
}
_AGREEMENT = 0.02


def equivalent_element(values: Values) -> EquivalentElement:
    """The λ and μ of the stops that an element's idlers cause."""
    return _solved(line_from(values), values.get("idler_stop"), values.get("idler_renewal"))


_solved = lru_cache(maxsize=4096)(as_element)


def summary_of(values: Values) -> LineResult:
    """The figures and curves of an element's line."""
    line = line_from(values)
    return summarize(line, stop=values.get("idler_stop"), renewal=values.get("idler_renewal"))


def line_for_risk(values: Values, risk: float | None) -> Line:
    """A line on its own. If the pace of its repairs is not given, it has what `risk` needs."""
    model = values.get("idler_model")
    if risk is not None and model == BirthDeath.model and "idler_mu" not in values:
        design = repair_design(**_arguments(values, optional={"idler_mu"}), risk=risk)
        values = {**values, "idler_mu": design.mu}
    elif risk is not None and model == Crews.model and "idler_crews" not in values:
        values = {**values, "idler_crews": crews_needed(**_arguments(values), risk=risk)}
    return line_from(values, optional={"idler_stop"})


def line_from(values: Values, optional: Collection[str] = ()) -> Line:
    """The line that `values` describe. The `optional` attributes may be absent."""
    arguments = _arguments(values, optional)
    scheme = next(scheme for scheme in _SCHEMES if scheme.model == values["idler_model"])
    return _shared(scheme(**arguments))


@lru_cache(maxsize=4096)
def _shared(line: Line) -> Line:
    """The first line seen that equals this one, with whatever it has already worked out."""
    return line


def _arguments(values: Values, optional: Collection[str] = ()) -> dict[str, Any]:
    """The arguments of the model's class."""
    model = values.get("idler_model", "")
    problems = _model_problems(model, values, optional)
    arguments = {
        key.removeprefix("idler_"): values[key]
        for key in ("idler_tolerance", "idler_window", "idler_shape", "idler_mu", "idler_crews")
        if key in values and _uses(model, key)
    }
    for name, read in (("idlers", idler_count), ("life", _life)):
        try:
            arguments[name] = read(values)
        except LayoutError as error:
            problems += error.problems
    refuse(*problems)
    return arguments


def _uses(model: str, key: str) -> bool:
    return key not in _USERS or model in _USERS[key]


def _model_problems(model: str, values: Values, optional: Collection[str]) -> list[str]:
    if not model:
        models = ", ".join(scheme.model for scheme in _SCHEMES)
        return [f"idler data need an idler_model: one of {models}"]
    missing = [
        f"the {model} model needs {key}, {meaning}"
        for key, meaning in _NEEDED.items()
        if _uses(model, key) and key not in values and key not in optional
    ]
    ignored = [
        f"the {model} model would ignore {key}: remove it, or set idler_model to "
        + " or ".join(_USERS[key])
        for key in _USERS
        # Every model has shape 1 unless it is told otherwise.
        if key in values and not _uses(model, key) and (key, values[key]) != ("idler_shape", 1)
    ]
    return missing + ignored


def idler_count(values: Values) -> float:
    stated: float | None = values.get("idlers")
    if "idler_spacing" not in values:
        if stated is None:
            raise LayoutError(
                "the number of idlers is missing: give idlers, or length and idler_spacing"
            )
        return stated
    if "length" not in values:
        raise LayoutError("idler_spacing needs the belt's length; or give idlers in its place")
    spaces: float = values["length"] / values["idler_spacing"]
    if stated is not None and abs(stated - spaces) > 1:
        raise LayoutError(
            f"idlers is {stated:.0f}, but length and idler_spacing give {spaces:.0f}: "
            "remove idlers or idler_spacing"
        )
    if spaces < 1:
        raise LayoutError("idler_spacing is more than the length: a bare number is in metres")
    return stated or float(math.floor(spaces + 0.5))


def _life(values: Values) -> float:
    life: float | None = values.get("idler_life")
    rate: float | None = values.get("idler_lambda")
    if life and rate and abs(life * rate - 1) > _AGREEMENT:
        raise LayoutError(
            f"idler_life is {life:g} h, but idler_lambda gives {1 / rate:g} h: remove one of them"
        )
    if rate:
        return 1 / rate
    if life is None:
        raise LayoutError("an idler's life is missing: give idler_life or idler_lambda")
    return life
