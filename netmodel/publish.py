"""`draw` and `report`: analyze a layout, and hand the result to the views."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any, Literal, TypedDict, Unpack

from netmodel.analysis.effort import Effort
from netmodel.engine import analyze_network
from netmodel.errors import LayoutError, listed
from netmodel.network.check import check
from netmodel.network.model import Network
from netmodel.network.origin import Layout
from netmodel.output import FilePath
from netmodel.results import Result
from netmodel.views.destination import check_destination
from netmodel.views.diagram import Diagram, check_direction, diagram_format
from netmodel.views.diagram.limits import check_size

__all__ = ["Diagram", "draw"]


class AnalysisOptions(TypedDict, total=False):
    """The keywords of `analyze`."""

    failures: str | None
    crews: int | None
    outlets: str | Iterable[str] | None
    operating_hours: float | None
    tolerance: float
    time_limit: float
    memory_limit: float
    seed: int


def draw(
    layout: Layout | Result,
    path: FilePath | None = None,
    *,
    collapsed: bool = False,
    direction: Literal["down", "right"] | None = None,
    **options: Unpack[AnalysisOptions],
) -> Diagram:
    """The annotated diagram of a layout, or of a result of `analyze`. It shows inline in Jupyter.

    With a `path` it is also saved, as `.svg`, `.png`, `.pdf` or `.dot`. `collapsed` shows each
    line and each set of twin routes as one equivalent element. `direction` is that of the flow;
    by default, whichever fits a page better. Other keywords go to `analyze`.

    >>> import networkx as nx
    >>> mine = nx.DiGraph([("face", "belt"), ("belt", "shaft")])
    >>> mine.nodes["face"].update(inflow=600, mtbf=20, mttr=1)
    >>> mine.nodes["belt"].update(gamma=0.15)
    >>> draw(mine)
    <Diagram K_n = 0.8333>
    """
    check_direction(direction)
    if path is not None:
        diagram_format(path)
    network, effort = _checked(layout, options)
    if path is not None:
        check_destination(path, network.file)
    check_size(network, collapsed)
    result = layout if isinstance(layout, Result) else analyze_network(network, effort)
    diagram = Diagram(result, collapsed, direction)
    if path is not None:
        diagram.save(path)
    return diagram


def _checked(layout: Layout | Result, options: AnalysisOptions) -> tuple[Network, Effort]:
    """The first, quick half of `analyze`, after which a refusal still costs nothing."""
    if unknown := sorted(options.keys() - AnalysisOptions.__optional_keys__):
        raise TypeError(f"unexpected keyword argument {listed(unknown)}")
    if isinstance(layout, Result):
        if options:
            raise LayoutError(f"{listed(options)} cannot change a finished result: pass the layout")
        return layout._network, Effort()
    settings: dict[str, Any] = dict(options)
    effort = Effort(**{f.name: settings.pop(f.name) for f in fields(Effort) if f.name in settings})
    return check(layout, **settings), effort
