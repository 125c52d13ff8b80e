"""Whatever a table holds, it is refused plainly, or all its hours and rows are accounted for."""

import json
import os
import random

import pytest

from netmodel import LayoutError, fit, fit_idlers
from netmodel.views.text.fitting import fit_text, idler_fit_text
from tests.fitting.support import fork

WORDS = "motor|planned|no coal|external|running|idle|start-up|off roster|no data|idler|chute|power"


def moment(rng):
    return f"2025-03-{rng.randint(3, 6):02} {rng.randrange(0, 24, 2):02}:00"


CELLS = {
    "element": lambda rng: rng.choice([*"ffaagt", "*", "x", "power"]),
    "start": moment,
    "end": lambda rng: f"{rng.randrange(0, 24):02}:00",
    "date": lambda rng: moment(rng)[:10],
    "duration (h)": lambda rng: rng.choice("0112399"),
    "cause": lambda rng: rng.choice([*WORDS.split("|"), "", "waiting for crew"]),
    "running": lambda rng: rng.choice("011"),
    "stops": lambda rng: rng.choice("01125"),
    "run time (h)": lambda rng: rng.choice("058"),
    "repair start": lambda rng: f"{rng.randrange(0, 24):02}:00",
    "f": lambda rng: rng.choice("011"),
    "g": lambda rng: rng.choice("011"),
    "position": lambda rng: rng.choice("123"),
    "replaced": lambda rng: f"202{rng.randint(0, 4)}-0{rng.randint(1, 9)}-15",
    "age": lambda rng: str(rng.randint(0, 900)),
    "status": lambda rng: rng.choice("FFS"),
}
HEADERS = [
    "element,start,end,cause",
    "element,start,end,cause,repair start",
    "element,start,duration (h),cause,stops",
    "element,date,duration (h),cause",
    "element,date,duration (h),cause,stops,run time (h)",
    "element,start,cause",
    "element,start,running,cause",
    "start,f,g",
    "element,position,replaced,status",
    "age,status,cause",
]


def layouts(rng):
    mine = fork()
    mine.graph["failures"] = rng.choice(["line", "independent"])
    if rng.random() < 0.3:
        mine.add_node("power", kind="cause", mtbf=50, mttr=1)
        mine.add_edges_from(("power", name) for name in rng.choice(["f", "fg"]))
    if rng.random() < 0.3:
        mine.graph["operating_hours"] = 7000
    return rng.choice([mine, mine, None])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("header", HEADERS)
def test_no_table_ends_in_a_traceback_or_loses_an_hour(table, header):
    fitted = 0
    for seed in range(5 * int(os.environ.get("NETMODEL_SEEDS", "1"))):
        rng = random.Random(f"{header} {seed}")
        rows = [
            [CELLS[name](rng) for name in header.split(",")]
            for _ in range(rng.choice([1, 4, 30, 30]))
        ]
        rng.choice(rows)[rng.randrange(len(rows[0]))] = rng.choice(["", "?!", "-1", "1e30"])
        log, mine = table(header, *map(",".join, rows)), layouts(rng)
        options = rng.choice([{}, {}, {"shortest": 1.5}, {"ignore": "motor"}])
        try:
            if "status" in header:
                result = fit_idlers(log, **options)
                assert idler_fit_text(result)
            else:
                period = rng.choice([{}, {"since": "2025-03-04", "until": "2025-03-05"}])
                result = fit(log, mine, by_cause=bool(mine), **period, **options)
                assert fit_text(result)
                for hours in result.account.values():
                    assert sum(hours.to_dict().values()) == pytest.approx(result.hours)
        except LayoutError:
            continue
        json.dumps(result.to_dict(), allow_nan=False)
        assert sum(entry.rows for entry in result.left_out) <= result.rows
        fitted += 1
    assert fitted
