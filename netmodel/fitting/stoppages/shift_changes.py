"""Finding where one shift closed a stop, and the next opened it again a little later.

A short gap alone shows nothing, since a busy log is full of them. They must pile up at one time of
day, through which few rows run.
"""

import numpy as np
from scipy import special

from netmodel.fitting.time_spans import HAIR, ROUNDING, SECOND, Flags, Integers
from netmodel.support.arrays import Floats

# One shift closes a stop at 07:59 and the next opens it at 08:00.
_HANDOVER = 61 * SECOND
_FEWEST_HANDOVERS = 4
_DAY = 1440
_NEIGHBOURS = 6
_UNLIKELY = 1e-3


def handovers(
    starts: Floats, ends: Floats, gaps: Floats, is_same_cause: Flags
) -> tuple[Floats, list[int]]:
    """For each row, the longest gap before it that a change of shift explains.

    `gaps` run from the end of the element's row before. Also returns the minutes of the day at
    which shifts were found to change.
    """
    minutes = np.round(60 * starts).astype(np.intp) % _DAY
    changes = _shift_changes(starts, ends, minutes, is_same_cause & (np.abs(gaps) <= ROUNDING))
    is_round = np.abs(starts - np.round(2 * starts) / 2) < HAIR
    is_short = (gaps > HAIR) & (gaps <= _HANDOVER)
    # By chance, one short gap in thirty ends on the hour or the half hour.
    stand_out = 4 * (is_short & is_round).sum() > (is_short & ~is_round).sum()
    bridged = np.where(np.isin(minutes, changes), ROUNDING, _HANDOVER * (is_round & stand_out))
    return bridged, changes


def _shift_changes(starts: Floats, ends: Floats, minutes: Integers, goes_on: Flags) -> list[int]:
    begun, going_on = np.bincount(minutes, None, _DAY), np.bincount(minutes, goes_on, _DAY)
    candidates = np.flatnonzero((going_on >= _FEWEST_HANDOVERS) & (2 * going_on > begun))
    if not len(candidates):
        return []
    # Where times are rounded to five minutes, only every fifth minute can be compared.
    others = np.delete(np.arange(_DAY), np.argsort(going_on)[-_NEIGHBOURS:])
    step = next(
        n
        for n in (15, 10, 5, 1)
        if begun[others[others % n == 0]].sum() >= 0.6 * begun[others].sum()
    )
    near = (candidates[:, None] + step * np.r_[-_NEIGHBOURS:0, 1 : _NEIGHBOURS + 1]) % _DAY
    usual, count = going_on[near].sum(axis=1), going_on[candidates]
    # The binomial chance that one minute of these gets so many.
    chance = special.betainc(count, usual + 1, 1 / (2 * _NEIGHBOURS + 1))
    is_change = (chance < _UNLIKELY) & (count > 5 * usual / (2 * _NEIGHBOURS))

    def running_through(minute: int) -> int:
        days_before, days_after = (
            np.floor((moments - minute / 60) / 24)
            for moments in (starts + ROUNDING, ends - ROUNDING)
        )
        return int((np.isfinite(ends) & (days_after > days_before)).sum())

    return [m for m in candidates[is_change].tolist() if running_through(m) < going_on[m]]
