"""The close of a report: assumptions, warnings, inputs, and how to repeat it."""

from datetime import date
from pathlib import PurePath

from netmodel._version import __version__
from netmodel.formats.values import as_scalar
from netmodel.network.input.headings import recognise
from netmodel.network.input.source_location import Layout
from netmodel.results import Result
from netmodel.views.numbers import whole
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
from netmodel.views.wording import FAILURES

_AS_GIVEN = Style("{:.10g}".format, "General")


def assumptions_section(result: Result) -> Section:
    crews = result.layout.graph.get("crews")
    points = [
        f"Failures are '{result.failures}': {FAILURES[result.failures]}.",
        "Every repair starts at once."
        if crews is None
        else f"Repair crews shared by the whole mine: {crews}.",
        "At each moment the network carries the most that its working elements and their "
        "capacities allow. Rerouting and restarting take no time, nor does travel along a belt.",
        "Where routes or faces would deliver alike, flow goes by priority and then by name.",
        f"Figures are long-run means. A year has {whole(result.operating_hours)} operating hours.",
    ]
    warnings = Points("Warnings", result.warnings or ["None about the layout."])
    return Section("assumptions", "Assumptions and warnings", [Points("", points), warnings])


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
    def given(data: dict[str, object]) -> str:
        known = ((a, as_scalar(v)) for key, v in data.items() if (a := recognise(key)[0]))
        return "; ".join(f"{a.name} {_AS_GIVEN.shown(v)} {a.unit}".strip() for a, v in known)

    rows = [(name, ", ".join(layout[name]), given(data)) for name, data in layout.nodes(data=True)]
    columns = [("Element", TEXT), ("Feeds", TEXT), ("Data", TEXT)]
    return TableBlock("The inputs", "", columns, rows, "folded")
