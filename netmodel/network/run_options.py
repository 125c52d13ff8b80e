"""The one table of options that say how to solve a layout: their ranges, defaults and help.

`analyze`, `simulate`, the studies and the command line all check an option here.
"""

from collections.abc import Iterable
from numbers import Real
from typing import Any, NamedTuple, TypedDict

from netmodel.errors import LayoutError, Notice, quoted
from netmodel.network.input.units import Dimension, to_number

MOST_RUNS = 10_000_000
DEFAULT_SEED = 1
DEFAULT_SHIFT = 8.0
DEFAULT_TOLERANCE, DEFAULT_TIME_LIMIT, DEFAULT_MEMORY_LIMIT = 1e-6, 30.0, 2.0
# `Real` alone is slow to test for.
_NUMBER = (float, int, Real)


class RunOption(NamedTuple):
    """`allowed` words the range. With a `dimension`, the value may be text with a unit."""

    metavar: str
    help: str
    low: float
    high: float
    allowed: str
    dimension: Dimension | None = None
    is_whole: bool = False


def _count(metavar: str, help: str, low: int, high: int) -> RunOption:
    return RunOption(metavar, help, low, high, f"a whole number from {low} to {high}", None, True)


RUN_OPTIONS = {
    "tolerance": RunOption("SHARE", "Widest bounds wanted, over the inflow (default 1e-6).",
                           0, 1, "from 0 to 1"),
    "time_limit": RunOption("SECONDS", "For tightening bounds (default 30).",
                            1e-9, 1e9, "a number of seconds above 0"),
    "memory_limit": RunOption("GB", "For tightening bounds (default 2).",
                              0.01, 1e6, "at least 0.01 (GB)"),
    "seed": _count("N", "For what is sampled or simulated (default 1).", 0, 2**64 - 1),
    "jobs": _count("J", "Cores to use (default all). The result is the same.", 1, 4096),
    "runs": _count("R", "The number of simulated runs (default: chosen to suit).", 1, MOST_RUNS),
    "hours": RunOption("H", "Each run's length after warm-up, usually a year.",
                       1e-3, 1e10, "from 0.001 to 1e10 hours", Dimension.TIME),
    "shift": RunOption("H", "A shift's length (default 8 h).",
                       0.25, 24, "from 15 minutes to 24 hours", Dimension.TIME),
    "precision": RunOption("P", "Add runs until K_n is known to this, e.g. 0.05%.", 1e-9, 0.1,
                           "a share of at most 10%, such as 0.001 or '0.1%'", Dimension.RATIO),
}  # fmt: skip


class LayoutSettings(TypedDict, total=False):
    """The keywords that override a layout's graph attributes."""

    failures: str | None
    crews: int | None
    outlets: str | Iterable[str] | None
    operating_hours: float | None


class AnalysisOptions(LayoutSettings, total=False):
    """The keywords of `analyze` that the studies take too."""

    tolerance: float | None
    time_limit: float | None
    memory_limit: float | None
    seed: int | None


class ResultOptions(AnalysisOptions, total=False):
    """All the keywords of `analyze`."""

    precision: float | str | None
    jobs: int | None


def layout_settings(options: Any) -> dict[str, Any]:
    """Those of `options` that override graph attributes."""
    return {key: options[key] for key in LayoutSettings.__annotations__ if key in options}


def checked_options(options: Any) -> dict[str, Any]:
    """Those of `options` that are in the table and not `None`, as numbers. Reports every fault."""
    values, problems = {}, []
    for name, value in options.items():
        if name in RUN_OPTIONS and value is not None:
            try:
                values[name] = _checked(name, value)
            except LayoutError as error:
                problems.append(Notice(str(error), "bad-option", attribute=name))
    if problems:
        raise LayoutError(*problems)
    return values


def _checked(name: str, value: Any) -> float:
    option, number = RUN_OPTIONS[name], value
    if option.dimension:
        try:
            number = to_number(value, option.dimension)
        except LayoutError as error:
            raise error.within(name) from None
    # A unit's conversion may round a value just past the limit.
    high = option.high * (1 + 1e-9) if option.dimension else option.high
    if isinstance(number, _NUMBER) and option.low <= number <= high:  # type: ignore[operator]
        if not option.is_whole:
            return number  # type: ignore[return-value]
        if number == (whole := int(number)):  # type: ignore[arg-type]
            return int(whole)
    raise LayoutError(f"{name} must be {option.allowed}, not {quoted(value)}")
