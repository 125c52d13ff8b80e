"""A weekly roster: the hours in which an element works. Hour 0 is Monday 00:00."""

import math
from collections.abc import Iterable
from typing import NamedTuple

WEEK = 168.0
DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

Window = tuple[float, float]


class Roster(NamedTuple):
    """Working windows as (start, end), in order and apart, between 0 and 168."""

    windows: tuple[Window, ...]

    @classmethod
    def of(cls, windows: Iterable[Window]) -> "Roster":
        """From windows in any order, which may overlap and may pass the end of the week."""
        pieces = []
        for start, end in windows:
            start, end = start % WEEK, start % WEEK + end - start
            pieces += [(start, min(end, WEEK)), *[(0.0, end - WEEK)] * (end > WEEK)]
        merged: list[Window] = []
        # To the second, so that windows which touch on paper do so here.
        for start, end in sorted(
            (round(a * 3600) / 3600, round(b * 3600) / 3600) for a, b in pieces
        ):
            if merged and start <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(merged[-1][1], end)
            elif start < end:
                merged.append((start, end))
        return cls(tuple(merged))

    @property
    def hours(self) -> float:
        """Working hours in a week."""
        return math.fsum([end - start for start, end in self.windows])

    @property
    def share(self) -> float:
        return self.hours / WEEK

    @property
    def breaks(self) -> list[Window]:
        """The times off, as (start, end). The last may run on into the next week."""
        starts = [start for start, _ in self.windows[1:]] + [self.windows[0][0] + WEEK]
        ends = (end for _, end in self.windows)
        return [(end, start) for end, start in zip(ends, starts, strict=True) if end < start]

    @property
    def spells(self) -> list[Window]:
        """The windows, with one that passes Sunday midnight in one piece."""
        first, *rest = self.windows
        if rest and first[0] == 0 and rest[-1][1] == WEEK:
            return [*rest[:-1], (rest[-1][0], WEEK + first[1])]
        return [first, *rest]

    def __str__(self) -> str:
        """As in `Mon-Fri 06:00-22:00; Sat 06:00-14:00`, which reads back the same."""
        days_by_times: dict[str, list[int]] = {}
        long_spells = []
        for start, end in self.spells:
            day = int(start // 24)
            if end - start < 24 or (end - start == 24 and not start % 24):
                times = f"{_clock(start % 24)}-{_clock(end % 24 or 24)}"
                days_by_times.setdefault(times, []).append(day)
            elif start % 24 or end % 24:
                last = DAY_NAMES[int(end // 24) % 7]
                long_spells.append(
                    f"{DAY_NAMES[day]} {_clock(start % 24)}-{last} {_clock(end % 24)}"
                )
            else:
                days_by_times.setdefault("00:00-24:00", []).extend(range(day, int(end // 24)))
        daily = [f"{_days(days)} {times}" for times, days in days_by_times.items()]
        return "; ".join([*daily, *long_spells])


def _clock(hours: float) -> str:
    minutes, seconds = divmod(round(hours * 3600), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)


def _days(days: list[int]) -> str:
    runs: list[list[int]] = []
    for day in days:
        if runs and day == runs[-1][-1] + 1:
            runs[-1].append(day)
        else:
            runs.append([day])
    ends = (dict.fromkeys((run[0] % 7, run[-1] % 7)) for run in runs)
    return ", ".join("-".join(DAY_NAMES[day] for day in pair) for pair in ends)
