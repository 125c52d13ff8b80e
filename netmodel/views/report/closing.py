"""The close of a report: assumptions, warnings, inputs, and how to repeat it."""

from datetime import date
from pathlib import PurePath
from typing import Any

from netmodel._version import __version__
from netmodel.formats.values import as_scalar
from netmodel.network.input.attributes import Attribute
from netmodel.network.input.headings import recognise
from netmodel.network.input.source_location import Layout
from netmodel.results import Result
from netmodel.views.numbers import in_minutes, whole
from netmodel.views.report.document import (
    TEXT,
    Block,
    Fact,
    Facts,
    Points,
    Section,
    Style,
    TableBlock,
)
from netmodel.views.wording import FAILURES, some

_AS_GIVEN = Style("{:.10g}".format, "General")
# What is assumed with each feature of the layout, and without it.
_BY_FEATURE = {
    "bunkers": (
        "Where a bunker and a face share a belt, the face goes first until the bunker is full. "
        "Then what passes through the bunker goes first.",
        "",
    ),
    "start-up times": (
        "After a stop, belts start in turn against the flow. Those with no startup_time start at "
        "once.",
        "Belts restart at once after a stop: no startup_time was given.",
    ),
    "rosters": (
        "Hour 0 is Monday 00:00. Flows are means over all hours, and the inflow counts each face "
        "only for its rostered hours.",
        "",
    ),
    "campaigns": ("A belt that two cargoes share carries one at a time, by the timetable.", ""),
}


def assumptions_section(result: Result) -> Section:
    crews = result.layout.graph.get("crews")
    points = [
        f"Failures are '{result.failures}': {FAILURES[result.failures]}.",
        "Every repair starts at once."
        if crews is None
        else f"Repair crews shared by the whole mine: {crews}.",
        "At each moment the network carries the most that its working elements and their "
        "capacities allow. Rerouting takes no time, nor does travel along a belt, and no splitter "
        "keeps a fixed ratio.",
        *_about_faces(result),
        *(
            present if feature in result.features else absent
            for feature, (present, absent) in _BY_FEATURE.items()
            if absent or feature in result.features
        ),
        "Where the choice is open, flow goes by priority and then by the direct route. Faces "
        "behind a full belt are cut back by the same fraction.",
        f"Figures are long-run means. A year has {whole(result.operating_hours)} operating hours.",
    ]
    warnings = Points("Warnings", result.warnings or ["None about the layout."])
    return Section("assumptions", "Assumptions and warnings", [Points("", points), warnings])


def _about_faces(result: Result) -> list[str]:
    faces = {name: data for name, data in result.layout.nodes(data=True) if data.get("inflow")}
    steady = [name for name, data in faces.items() if not {"cycle_steps", "cycle_time"} & {*data}]
    caution = (
        "A real face cuts well above its mean and then pauses, so a belt or bunker that is enough "
        "here may be too small. Give peak_inflow and cycle_time, or cycle_steps."
    )
    if len(steady) == len(faces):
        return [f"Every face sends a steady flow. {caution}"]
    cycles = "A face that is held back takes longer over its tonnes, and keeps its pauses."
    return [cycles, *[f"These faces send a steady flow: {some(steady)}. {caution}"] * bool(steady)]


def repeat_section(result: Result, layout_file: str, inputs: Block) -> Section:
    """`layout_file` is the name under which the reader will find the layout."""
    settings = result.settings
    flags = [f"--{name.replace('_', '-')} {value}" for name, value in settings.items()]
    file = f'"{layout_file}"' if " " in layout_file else layout_file
    facts = [
        Fact("Read from", PurePath(result.file).name or "a graph made in Python"),
        Fact("Version", f"netmodel {__version__}"),
        Fact("Seed", str(settings["seed"])),
        Fact("Written on", date.today().isoformat()),
        Fact("Command", " ".join(["netmodel analyze", file, "--review", *flags])),
    ]
    return Section("repeat", "To repeat this report", [Facts(facts), inputs])


def inputs_table(layout: Layout) -> TableBlock:
    def stated(attribute: Attribute, value: Any) -> str:
        minutes = attribute.unit == "h" and isinstance(value, float) and in_minutes(value)
        return minutes or f"{_AS_GIVEN.shown(value)} {attribute.unit}".strip()

    def given(data: dict[str, object]) -> str:
        known = ((a, as_scalar(v)) for key, v in data.items() if (a := recognise(key)[0]))
        return "; ".join(f"{a.name} {stated(a, v)}" for a, v in known)

    rows = [(name, ", ".join(layout[name]), given(data)) for name, data in layout.nodes(data=True)]
    columns = [("Element", TEXT), ("Feeds", TEXT), ("Data", TEXT)]
    return TableBlock("The inputs", "", columns, rows, "folded")
