"""The arguments that both fits share."""

from collections.abc import Iterable

from netmodel.network.check import check
from netmodel.network.input.source_location import Layout
from netmodel.network.model import Network


def several(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else [str(item) for item in given]


def network_of(layout: Layout | None, **settings: object) -> Network | None:
    return None if layout is None else check(layout, **settings)


def layout_warnings(network: Network | None) -> list[str]:
    """Those that matter here: missing rates are what a fit is for."""
    warnings = network.warnings if network else ()
    return [warning for warning in warnings if not warning.startswith("no reliability data")]
