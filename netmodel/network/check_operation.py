"""Checking how one element is run: its cycle, start-up, roster, resume level and cargo."""

from functools import lru_cache

from netmodel.network.input.attribute_values import Values
from netmodel.network.input.findings import Findings
from netmodel.network.input.roster_text import parse_roster
from netmodel.network.input.sequence_text import cargo_name, parse_cycle_steps
from netmodel.network.model import SHORTEST_CYCLE, Cycle, Element
from netmodel.network.roster import WEEK, Roster

DEFAULT_CYCLE_CV = 0.2
_AGREEMENT = 0.02
# Such hours are more likely minutes that were typed with no unit.
_LONG_STARTUP, _LONG_CYCLE = 1, 12


def with_operation(element: Element, values: Values, findings: Findings) -> Element:
    cycle = _cycle(element, values, findings)

    def doubt(attribute: str, what: str) -> None:
        text = f"{what} is unusual. A bare number is hours: for minutes, write as in '5 min'"
        findings.warn("long-time", text, element.name, attribute)

    if values.get("startup_time", 0) >= _LONG_STARTUP:
        doubt("startup_time", f"a start-up of {_LONG_STARTUP} h or more")
    if cycle and cycle.hours > _LONG_CYCLE:
        key = "cycle_steps" if "cycle_steps" in values else "cycle_time"
        doubt(key, f"a cycle of over {_LONG_CYCLE} h")
    return element._replace(
        inflow=cycle.mean if cycle and "cycle_steps" in values else element.inflow,
        cycle=cycle if cycle and len({rate for _, rate in cycle.steps}) > 1 else None,
        startup_time=values.get("startup_time", 0.0),
        roster=roster_from(str(values["roster"])) if "roster" in values else None,
        resume_level=_resume_level(element, values, findings),
        cargo=cargo_name(values.get("cargo", "")),
        derated_to=values.get("derated_to", 0.0),
    )


@lru_cache(maxsize=256)
def roster_from(text: str) -> Roster | None:
    """`None` for work round the clock."""
    roster = parse_roster(text)
    return roster if roster.hours < WEEK else None


def _cycle(element: Element, values: Values, findings: Findings) -> Cycle | None:
    def refuse(attribute: str, cause: str) -> None:
        findings.refuse("bad-cycle", cause, element.name, attribute)

    inflow, peak, hours = (values.get(key) for key in ("inflow", "peak_inflow", "cycle_time"))
    cv = values.get("cycle_cv", DEFAULT_CYCLE_CV)
    if "cycle_steps" in values:
        cycle = Cycle(parse_cycle_steps(values["cycle_steps"]), cv)
        for key, given, implied, unit in (
            ("inflow", inflow, cycle.mean, "t/h"),
            ("peak_inflow", peak, cycle.peak, "t/h"),
            ("cycle_time", hours, cycle.hours, "h"),
        ):
            if given is not None and abs(given - implied) > _AGREEMENT * implied:
                refuse(
                    "cycle_steps",
                    f"the steps make {key} {implied:.6g} {unit}, but it is given as {given:.6g}. "
                    f"Leave {key} out, or change the steps",
                )
    elif peak is None:
        if hours is not None:
            refuse("cycle_time", "a cycle also needs peak_inflow, the t/h while the face cuts")
        elif "cycle_cv" in values:
            text = "cycle_cv has no effect without peak_inflow or cycle_steps"
            findings.warn("no-effect", text, element.name, "cycle_cv")
        return None
    elif inflow is None:
        refuse("peak_inflow", "a peak also needs inflow, the mean t/h over a cycle")
        return None
    elif peak < inflow:
        refuse(
            "peak_inflow", f"the peak of {peak:g} t/h is below the mean inflow of {inflow:g} t/h"
        )
        return None
    elif peak == inflow or not inflow:
        return None
    elif hours is None:
        refuse("peak_inflow", "a peak also needs cycle_time, from one cut's start to the next")
        return None
    else:
        cutting = hours * inflow / peak
        cycle = Cycle(((cutting, peak), (hours - cutting, 0.0)), cv)
    if cycle.hours < SHORTEST_CYCLE * (1 - 1e-9):
        refuse(
            "cycle_steps" if "cycle_steps" in values else "cycle_time",
            f"a cycle of {cycle.hours * 3600:.3g} s is too short to simulate; the limit is "
            f"{SHORTEST_CYCLE * 3600:g} s. Check the unit, or give a steady inflow",
        )
    return cycle


def _resume_level(element: Element, values: Values, findings: Findings) -> float:
    level: float = values.get("resume_level", 1.0)
    if "resume_level" not in values:
        return level
    if element.kind != "bunker":
        cause = "only a bunker has a resume level: give this element a storage"
    elif level > max(element.storage, 1) and element.storage:
        cause = f"{level:g} t is more than the storage of {element.storage:g} t"
    elif level != 1 and (element.inflow or "cycle_steps" in values):
        cause = "this bunker has an inflow of its own: draw that as a face which feeds it"
    else:
        return level
    findings.refuse("bad-resume-level", cause, element.name, "resume_level")
    return 1.0
