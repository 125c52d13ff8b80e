"""Run `python -m benchmarks [SUITE...]` from the checkout. Each suite yields rows from `run`."""

import sys
from importlib import import_module

SUITES = (
    "decomposition",
    "crossovers",
    "causes",
    "idlers",
    "formats",
    "simulation",
    "first_release",
    "losses",
    "studies",
    "design",
    "fitting",
    "workbench",
)

if __name__ == "__main__":
    for suite in sys.argv[1:] or SUITES:
        if suite not in SUITES:
            sys.exit(f"The suites are: {', '.join(SUITES)}")
        title = suite.capitalize().replace("_", " ")
        print(f"\n## {title}\n\n| work | measured | target | met |\n|---|---|---|---|")
        for row in import_module(f"benchmarks.{suite}").run():
            verdict = "" if row.met is None else "yes" if row.met else "**no**"
            print(f"| {row.work} | {row.measured} | {row.target} | {verdict} |", flush=True)
