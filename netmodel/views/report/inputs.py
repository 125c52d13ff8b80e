"""The layout that a report hands on, so that anyone can repeat it."""

from netmodel.formats.normalise import ready_to_save
from netmodel.network.input.headings import recognise
from netmodel.network.input.source_location import Layout
from netmodel.results import Result


def as_analysed(result: Result, layout: Layout | None) -> Layout:
    """The user's layout with the settings in force; without one, the result's."""
    analysed = result.layout
    copy = ready_to_save(analysed if layout is None else layout)
    kept = {
        key: value
        for key, value in copy.graph.items()
        if not (known := recognise(key)[0]) or known.has_default
    }
    copy.graph.clear()
    copy.graph.update(kept | analysed.graph)
    return copy
