"""Very short lives, which are often refits or rows entered twice, and can drive a Weibull fit."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy import special

from netmodel.errors import LayoutError, Notice, quoted
from netmodel.fitting.lifetimes.weibull_fit import Lives, Weibull, mean_of, point_estimate
from netmodel.idlers._from_attributes import equivalent_element

MODELS_WITH_A_SHAPE = ("k-out-of-n", "window")

# The ages tried for the end of a cluster, as shares of the mean age at failure.
_SHARES = (0.005, 0.02, 0.08)
_FEWEST = 3
_DOUBTFUL, _UNLIKELY = 0.1, 1e-4
# The change in the shape or the life that is worth a warning.
_MATERIAL = 0.1


def beyond(lives: Lives, age: float) -> Lives:
    """The lives as if watched only from `age` on. That drops shorter ones, and biases nothing."""
    entries = np.where(lives.entries < age, age, lives.entries)
    watched = lives.watched - np.nan_to_num(entries - lives.entries)
    is_left = (watched > 0) | (entries == lives.entries) | np.isnan(entries)
    return Lives(entries[is_left], watched[is_left], lives.failed[is_left])


def short_life_warnings(
    name: str, lives: Lives, law: Weibull, model: Mapping[str, float | str] | None
) -> Iterator[Notice]:
    """If far more fail young than the law of the others allows, and that law is another."""
    exits = lives.entries + lives.watched
    ages = exits[lives.failed & np.isfinite(exits)]
    found = []
    for share in _SHARES if len(ages) else ():
        limit = float(f"{share * ages.mean():.2g}")
        count = int((ages <= limit).sum())
        # Even the law that they have bent explains few of a cluster. This spares most refits.
        bent = _failures_expected(lives, limit, law.scale.value, law.shape.value)
        if count < max(_FEWEST, 0.01 * len(ages)) or special.pdtrc(count - 1, bent) > _DOUBTFUL:
            continue
        if rest := point_estimate(beyond(lives, limit)):
            # The law of the others is itself an estimate, so it gets the benefit of the doubt.
            chance = special.pdtrc(count - 1, 2 * _failures_expected(lives, limit, *rest))
            found.append((float(chance), count, limit, *rest))
    if not found or min(found)[0] > _UNLIKELY:
        return
    _, count, limit, scale, shape = min(found)
    life = mean_of(scale, shape)
    if max(abs(life / law.mean.value - 1), abs(shape / law.shape.value - 1)) < _MATERIAL:
        return
    before, after = (
        _stop_rate(model, *pair) for pair in ((law.mean.value, law.shape.value), (life, shape))
    )
    effect = (
        f", and the belt's idler stops {after / before:.2g} times as frequent"
        if before and after
        else ""
    )
    yield Notice(
        f"{quoted(name)}: {count} very short lives, under {limit:g} h, drive the fit. Without "
        f"them the life is {life:.0f} h and not {law.mean.value:.0f}, the shape {shape:.2f} and "
        f"not {law.shape.value:.2f}{effect}. If they are refits or repeated entries, give "
        f"--shortest {limit:g}h",
        "short-lives",
        [name],
    )


def _failures_expected(lives: Lives, limit: float, scale: float, shape: float) -> float:
    """The cumulative hazard that the idlers of known age ran up before `limit`."""
    is_young = lives.entries < limit
    entries = lives.entries[is_young]
    exits = np.minimum(entries + lives.watched[is_young], limit)
    return float(((exits / scale) ** shape - (entries / scale) ** shape).sum())


def _stop_rate(model: Mapping[str, float | str] | None, life: float, shape: float) -> float | None:
    if not model or model["idler_model"] not in MODELS_WITH_A_SHAPE:
        return None
    values = {key: value for key, value in model.items() if key != "idler_lambda"}
    try:
        return equivalent_element(values | {"idler_life": life, "idler_shape": shape}).lambda_
    except LayoutError:
        return None
