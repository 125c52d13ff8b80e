"""Nothing that has been released may go: names, arguments, flags and JSON keys.

After adding to them, run `python -m tests.test_compatibility` to record the additions.
"""

import inspect
from collections.abc import Mapping

import typer

import netmodel
from netmodel.cli.app import build_app
from tests.support import DATA
from tests.test_api import NAME, RESULTS

RELEASED = DATA / "released.txt"
MODULES = ("", ".charts", ".fitting", ".idlers", ".simulation", ".studies")
# JSON objects whose keys are the user's names.
BY_NAME = (
    "elements", "routes", "faces", "capacity_gains", "account", "fitted_causes", "outlets", "cargo",
    "loads", "idle", "stock_hours",
)  # fmt: skip


def python_names():
    for suffix in MODULES:
        module = __import__(f"netmodel{suffix}", fromlist=["__all__"])
        for name in module.__all__:
            yield f"{module.__name__}.{name}"
            if inspect.isfunction(function := getattr(module, name)):
                for place, own in enumerate(inspect.signature(function).parameters.values()):
                    if own.kind is own.KEYWORD_ONLY:
                        yield f"{module.__name__}.{name}({own.name}=)"
                    elif own.kind is own.POSITIONAL_OR_KEYWORD:
                        yield f"{module.__name__}.{name}({place}: {own.name})"


def flags():
    for name, command in typer.main.get_command(build_app()).commands.items():
        yield from (f"{name} {flag}" for own in command.params for flag in own.opts if "-" in flag)


def keys(data, path):
    if isinstance(data, list):
        for item in data:
            yield from keys(item, f"{path}[]")
    elif isinstance(data, Mapping):
        by_name = path.endswith(BY_NAME)
        for key, value in data.items():
            yield (inner := f"{path}.{'*' if by_name or key == NAME else key}")
            yield from keys(value, inner)


def surface():
    found = {*python_names(), *flags()}
    for name, make in RESULTS.items():
        found.update(keys(make().to_dict(), f"json {name}"))
    analysis = RESULTS["analyze"]()
    found.update(keys(analysis.review.to_dict(), "json analyze.review"))
    found.update(keys(analysis.ranking[0].to_dict(), "json analyze.ranking[]"))
    found.update(keys(analysis.loads[NAME].to_dict(), "json analyze.loads.*"))
    found.update(keys(analysis.steps[0].to_dict(), "json analyze.steps[]"))
    return found


def test_all_that_was_released_is_still_there():
    released = set(RELEASED.read_text(encoding="utf-8").splitlines())
    now = surface()
    assert not released - now, f"netmodel {netmodel.__version__} has lost these"
    assert not now - released, "these are new: record them, if they are meant to last"


if __name__ == "__main__":
    before = RELEASED.read_text(encoding="utf-8").splitlines() if RELEASED.exists() else []
    RELEASED.write_text("\n".join(sorted({*before, *surface()})) + "\n", encoding="utf-8")
