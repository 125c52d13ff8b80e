"""Files of format 1 may hold a newer attribute's name as a note, and must still open."""

from collections.abc import Iterable

from netmodel.errors import Notice
from netmodel.network.input.belts_on_arrows import belts_as_nodes
from netmodel.network.input.headings import canonical, recognise
from netmodel.network.input.source_location import Layout, origin_of


def without_notes(layout: Layout, problems: Iterable[Notice]) -> tuple[Layout, list[Notice]]:
    """A copy without the newer attributes that `problems` concern, and a warning for each.

    It removes nothing unless the file is stamped with format 1, nor what was set after reading it.
    """
    origin = origin_of(layout)
    if origin.version != 1:
        return layout, []
    copy, warnings = belts_as_nodes(layout).copy(), []
    nodes = {str(node): data for node, data in copy.nodes(data=True)}
    for problem in problems:
        for key, names in _concerned(problem, nodes):
            removed = 0
            for name in names:
                data = copy.graph if name is None else nodes.get(name, {})
                for typed in [typed for typed in data if canonical(typed) == key]:
                    if (name, key) not in origin.overrides:
                        del data[typed]
                        removed += 1
            if removed:
                text = f"{problem}. This file is of format 1, so {key} stays a note"
                warnings.append(Notice(text, "kept-as-note", problem.elements, key))
    return copy, warnings


def _concerned(problem: Notice, names: Iterable[str]) -> list[tuple[str, Iterable[str | None]]]:
    """The newer attributes behind a problem, each with the elements whose values are at fault."""
    if problem.code in ("mixed-cargo", "no-outlet-for-cargo"):
        return [("cargo", names)]
    attribute, _ = recognise(problem.attribute)
    if attribute is None or attribute.since == 1:
        return []
    return [(attribute.name, problem.elements or [None])]
