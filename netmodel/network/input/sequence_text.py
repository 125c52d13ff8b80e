"""Attributes that hold a sequence of timed steps: a face's cycle, and the cargo campaigns."""

import re

from netmodel.errors import LayoutError, quoted
from netmodel.network.input.units import Dimension, to_number

MOST_STEPS = 200
_LARGEST = 1e15
_PAUSE = re.compile(r"pause|idle|stop|пауза|простой|простій", re.IGNORECASE)
_CYCLE_FORM = "write steps such as '21 min @ 3500 t/h; 13 min @ 0 t/h'"
_CAMPAIGN_FORM = "write each cargo and its time, as in 'ore 17 h; waste 6 h'"


def cargo_name(value: object) -> str:
    """Case and spacing do not tell cargoes apart."""
    return " ".join(str(value).casefold().split())


def parse_cycle_steps(value: object) -> tuple[tuple[float, float], ...]:
    """(hours, t/h) for each step. Steps of no length are left out."""
    steps = []
    for part in _parts(value):
        pieces = re.split(r"\s*@\s*|\s+(?:at|по|при)\s+", part)
        if len(pieces) == 1 and _PAUSE.search(part):
            pieces = [_PAUSE.sub("", part), "0"]
        if len(pieces) != 2:
            raise LayoutError(f"{quoted(part)} is not a step: {_CYCLE_FORM}")
        hours, rate = _amount(pieces[0], Dimension.TIME), _amount(pieces[1], Dimension.FLOW)
        steps += [(hours, rate)] * bool(hours)
    if not any(rate for _, rate in steps):
        raise LayoutError(f"{quoted(value)} sends nothing: {_CYCLE_FORM}")
    return tuple(steps)


def parse_campaigns(value: object) -> tuple[tuple[str, float], ...]:
    """(cargo, hours) for each campaign."""
    campaigns = []
    for part in _parts(value):
        # A cargo's name may hold a number too, as in `seam 2 17 h`.
        for gap in re.finditer(r"[\s:=]+(?=[-+.]?\d)", part):
            try:
                to_number(part[gap.end() :], Dimension.TIME)
            except LayoutError:
                continue
            hours = _amount(part[gap.end() :], Dimension.TIME)
            campaigns.append((cargo_name(part[: gap.start()]), hours))
            break
        else:
            raise LayoutError(f"{quoted(part)} is not a campaign: {_CAMPAIGN_FORM}")
    if not any(hours for _, hours in campaigns):
        raise LayoutError(f"{quoted(value)} has no hours: {_CAMPAIGN_FORM}")
    return tuple(campaigns)


def _parts(value: object) -> list[str]:
    text = "; ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    # A comma after a digit may be a decimal mark, unless a space follows.
    parts = [part.strip() for part in re.split(r"[;\n]|,\s|(?<!\d),", text) if part.strip()]
    if len(parts) > MOST_STEPS or any(len(part) > 200 for part in parts):
        raise LayoutError(f"there may be at most {MOST_STEPS} steps, of 200 characters each")
    return parts


def _amount(text: str, dimension: Dimension) -> float:
    number = to_number(text, dimension)
    if not 0 <= number <= _LARGEST:
        raise LayoutError(f"{quoted(text)} must be finite, and 0 or more")
    return number
